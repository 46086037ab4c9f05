//! Guessing what a misspelt name stands for.

/// Longer names are not compared, since the work grows with the square of the length.
const MAX_NAME_BYTES: usize = 256;
const MAX_LISTED: usize = 20;

/// The one of `known` that `wanted` is likely a slip for, if any is close.
pub fn closest_name<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = folded(wanted)?;
    let slips_allowed = (wanted.chars().count() / 3).max(1);
    let slips = |name: &'a str| {
        let other = folded(name)?;
        let slips = strsim::osa_distance(&wanted, &other);
        let is_cut_short = wanted.len() >= 3 && other.starts_with(&wanted);
        (slips <= slips_allowed || is_cut_short).then_some((slips, name))
    };
    let (_, name) = (known.into_iter().filter_map(slips)).min_by_key(|&(slips, _)| slips)?;
    Some(name)
}

/// The end of a message that `wanted` does not exist: the closest of `known`, or else a list of them.
pub fn name_advice<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known = Vec::from_iter(known);
    if let Some(name) = closest_name(wanted, known.iter().copied()) {
        return format!("did you mean {name:?}?");
    }
    let listed = Vec::from_iter(
        known
            .iter()
            .take(MAX_LISTED)
            .map(|name| format!("{name:?}")),
    );
    match known.len() {
        0 => "there are none".to_owned(),
        1..=MAX_LISTED => format!("the choices are {}", listed.join(", ")),
        count => format!("the {count} choices start with {}", listed.join(", ")),
    }
}

/// Without case, or the accents that macOS stores as characters of their own.
fn folded(name: &str) -> Option<String> {
    let is_accent = |letter: char| ('\u{300}'..='\u{36f}').contains(&letter);
    (name.len() <= MAX_NAME_BYTES).then(|| name.to_lowercase().replace(is_accent, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_finds_its_name_and_another_word_finds_none() {
        let known = ["position", "rotation", "poisson_ratio", "Te\u{302}te"];
        for (wanted, meant) in [
            ("postion", Some("position")),
            ("rotatoin", Some("rotation")),
            ("POSITION", Some("position")),
            ("poisson", Some("poisson_ratio")),
            ("tête", Some("Te\u{302}te")),
            ("nose", None),
            ("", None),
        ] {
            assert_eq!(closest_name(wanted, known), meant, "{wanted}");
        }
    }

    #[test]
    fn advice_stays_short_however_many_names_there_are() {
        assert_eq!(name_advice("haed", ["head"]), "did you mean \"head\"?");
        assert_eq!(name_advice("x", []), "there are none");
        let many = name_advice("x", ["head"; 1000]);
        assert!(many.starts_with("the 1000 choices") && many.len() < 200);
    }
}
