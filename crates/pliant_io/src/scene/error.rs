use pliant_core::{Cancelled, Invalid};

use super::Scene;

/// Why a scene cannot be read, or cannot be played.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The file is past [`Scene::MAX_BYTES`].
    #[error("the scene has {0} bytes; the limit is {limit}", limit = Scene::MAX_BYTES)]
    TooLarge(usize),
    /// The file has nothing in it.
    #[error("the file is empty")]
    Empty,
    /// The text is not RON, or has a field that is unknown, missing or of the wrong type.
    #[error("line {line}, column {column}: {cause}")]
    #[non_exhaustive]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A value cannot be used.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// How messages spell the place of a body.
pub(super) fn body_field(name: &str) -> String {
    format!("bodies[{name:?}]")
}

/// How messages spell the place of an obstacle.
pub(super) fn obstacle_field(index: usize) -> String {
    format!("obstacles[{index}]")
}
