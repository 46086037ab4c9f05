//! Numbers in the formats that are lines of words.

use glam::Vec3;

/// How much of a word a message shows.
const SHOWN_CHARACTERS: usize = 40;

pub(super) fn vector<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Vec3, String> {
    let mut next = || number(words.next());
    Ok(Vec3::new(next()?, next()?, next()?))
}

pub(super) fn number(word: Option<&str>) -> Result<f32, String> {
    let word = word.ok_or("a coordinate is missing")?;
    let value = word.parse().ok().filter(|value: &f32| value.is_finite());
    value.ok_or_else(|| expected("a finite number such as -1.5", word))
}

pub(super) fn expected(what: &str, word: &str) -> String {
    let shown = String::from_iter(word.chars().take(SHOWN_CHARACTERS));
    format!("expected {what}, but found {shown:?}")
}
