use std::{fmt::Display, io};

use pliant_core::{SurfaceError, closest_name};

use super::Model;

/// Why some bytes are not a [`Model`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The extension is not that of a model.
    #[error("the extension is {0:?}, but a model must be .gltf, .glb, .obj, .stl or .ply")]
    UnknownFormat(String),
    /// The file is compressed, or of another kind than its name says.
    #[error("it is {kind}, which Pliant does not read; {remedy}")]
    #[non_exhaustive]
    NotAModel {
        /// What it is, such as "compressed with gzip".
        kind: &'static str,
        /// What to do about it.
        remedy: &'static str,
    },
    /// The file is past [`Model::MAX_BYTES`].
    #[error("the model has {0} bytes; the limit is {limit}", limit = Model::MAX_BYTES)]
    TooLarge(usize),
    /// The file needs a glTF extension, such as a kind of compression, that is not read.
    #[error("it needs {0}, which Pliant does not read; export the model without it")]
    Extension(String),
    /// The file breaks its format's rules.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// A line, a facet, or a path into a glTF document.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// A buffer that is kept in another file cannot be read.
    #[error("its buffer {path:?} cannot be read: {cause}")]
    #[non_exhaustive]
    ExternalBuffer {
        /// The other file, relative to the model.
        path: String,
        /// The resolver's error.
        cause: io::Error,
    },
    /// A clip or a morph target was asked for that the model does not have.
    #[error(
        "there is no {kind} {name:?}; the model has {known:?}{}",
        suggestion(name, known)
    )]
    #[non_exhaustive]
    NotFound {
        /// "clip" or "morph target".
        kind: &'static str,
        /// What was asked for.
        name: String,
        /// The names of those that it has, or the numbers of those that have none.
        known: Vec<String>,
    },
    /// A frame was asked for that a clip does not have.
    #[error("the clip lasts from 0 to {duration} s, so it has no frame at {time} s")]
    #[non_exhaustive]
    OutsideClip {
        /// What was asked for.
        time: f32,
        /// When the clip ends.
        duration: f32,
    },
    /// The file is sound, but its mesh cannot be used.
    #[error(transparent)]
    Surface(#[from] SurfaceError),
}

fn suggestion(name: &str, known: &[String]) -> String {
    let closest = closest_name(name, known.iter().map(String::as_str));
    closest.map_or_else(String::new, |name| format!("; did you mean {name:?}?"))
}

impl ModelError {
    /// For a model whose lists were changed after it was read, and no longer match.
    pub(super) fn altered() -> Self {
        Self::damaged(
            "its mesh",
            "vertices or triangles were added or removed after it was read",
        )
    }

    pub(super) fn on_line(line: usize, cause: impl Display) -> Self {
        Self::damaged(format_args!("line {line}"), cause)
    }

    pub(super) fn damaged(place: impl Display, cause: impl Display) -> Self {
        Self::Damaged {
            place: place.to_string(),
            cause: cause.to_string(),
        }
    }
}
