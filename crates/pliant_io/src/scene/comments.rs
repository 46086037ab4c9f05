//! The comments of a scene file, which saving it again must not lose.

use std::{fmt, path::Path};

use super::Scene;
use crate::{FileError, file, text};

/// Every comment of a scene file, in order. [`Scene::save`] puts them at the head of the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comments(Vec<String>);

impl Comments {
    /// Reads those of the file at `path`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes = file::read(path, Scene::MAX_BYTES).map_err(|e| FileError::new(path, e))?;
        Ok(Self::of(&text::decode(&bytes)))
    }

    fn of(mut text: &str) -> Self {
        let mut comments = Vec::new();
        while let Some(first) = text.chars().next() {
            let (token, rest) = text.split_at(if text.starts_with("//") {
                text.find('\n').unwrap_or(text.len())
            } else if text.starts_with("/*") {
                block_length(text)
            } else {
                string_length(text).unwrap_or(first.len_utf8())
            });
            if first == '/' && token.len() > 1 {
                comments.push(token.trim_end().to_owned());
            }
            text = rest;
        }
        Self(comments)
    }
}

impl fmt::Display for Comments {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (self.0.iter()).try_for_each(|comment| writeln!(formatter, "{comment}"))
    }
}

/// Block comments nest.
fn block_length(text: &str) -> usize {
    let (mut depth, mut place) = (0, 0);
    while let Some(pair) = text.as_bytes().get(place..place + 2) {
        (depth, place) = match pair {
            b"/*" => (depth + 1, place + 2),
            b"*/" if depth == 1 => return place + 2,
            b"*/" => (depth - 1, place + 2),
            _ => (depth, place + 1),
        };
    }
    text.len()
}

/// `None` if `text` starts with neither a string nor a raw string.
fn string_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r') {
        let fence = &raw[..raw.len() - raw.trim_start_matches('#').len()];
        let inside = raw[fence.len()..].strip_prefix('"')?;
        let end = format!("\"{fence}");
        return Some(text.len() - inside.len() + inside.find(&end)? + end.len());
    }
    let mut bytes = text.strip_prefix('"')?.bytes().enumerate();
    loop {
        match bytes.next()? {
            (place, b'"') => return Some(place + 2),
            (_, b'\\') => bytes.next(),
            _ => continue,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_found_and_strings_are_not() {
        let text = "// é\r\n(a: \"x\\\"//y\", /* b /* c */ */ d: r#\"\"//\"#, e: r\"\\\") // \"f";
        assert_eq!(Comments::of(text).0, ["// é", "/* b /* c */ */", "// \"f"]);
    }
}
