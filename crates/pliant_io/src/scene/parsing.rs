//! From text to [`syntax`], with messages for those who write scenes by hand.

use pliant_core::{Invalid, name_advice};
use ron::{Options, error::SpannedError, extensions::Extensions};
use serde::Deserialize;

use super::{SceneError, syntax};

/// Why a Windows path often goes wrong.
pub(super) const BACKSLASH_ADVICE: &str = r"in a path, write / or \\ between folders";
/// How much of the text at a mistake its message shows.
const SHOWN_CHARACTERS: usize = 24;

/// The one field that every version has.
#[derive(Deserialize)]
#[serde(rename = "Scene")]
struct Header {
    version: u32,
}

pub(super) fn parse(text: &str) -> Result<syntax::Scene, SceneError> {
    if text.trim().is_empty() {
        return Err(SceneError::Empty);
    }
    let ron = Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    match ron.from_str::<syntax::Scene>(text) {
        Ok(scene) => check_version(scene.version).map(|()| scene),
        Err(error) => {
            // In a file of another version, the version is the news, not the first unknown field.
            if let Ok(header) = ron.from_str::<Header>(text) {
                check_version(header.version)?;
            }
            Err(reworded(error, text))
        }
    }
}

fn check_version(version: u32) -> Result<(), SceneError> {
    if version != syntax::VERSION {
        let known = syntax::VERSION;
        let cause = format!("this Pliant reads version {known}, but the file is {version}");
        return Err(Invalid::new("version", cause).into());
    }
    Ok(())
}

fn reworded(SpannedError { code, span }: SpannedError, text: &str) -> SceneError {
    use ron::Error::*;

    let (line, column) = (span.end.line, span.end.col);
    let unknown = |kind, name: &str, known: &[&str]| {
        let advice = name_advice(name, known.iter().copied());
        format!("there is no {kind} {name:?} here; {advice}")
    };
    let cause = match &code {
        NoSuchStructField {
            expected, found, ..
        } => unknown("field", found, expected),
        NoSuchEnumVariant {
            expected, found, ..
        } => unknown("variant", found, expected),
        MissingStructField { field, .. } => format!("the field {field:?} is missing"),
        DuplicateStructField { field, .. } => format!("the field {field:?} is given twice"),
        InvalidEscape(_) => format!("{code}; {BACKSLASH_ADVICE}"),
        Message(message) => message.clone(),
        // The text shows what the eye misses, such as a curly quote or a space that does not break.
        _ => {
            let whole = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
            let rest = whole.chars().skip(column.saturating_sub(1));
            let shown = String::from_iter(rest.take(SHOWN_CHARACTERS));
            let wording = match &code {
                ExpectedNamedStructLike(_) => "Expected opening `(`".to_owned(),
                other => other.to_string(),
            };
            match shown.as_str() {
                "" => wording,
                _ => format!("{wording}, before {shown:?}"),
            }
        }
    };
    SceneError::Syntax {
        line,
        column,
        cause,
    }
}
