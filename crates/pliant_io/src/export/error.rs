use std::{
    io,
    path::{Path, PathBuf},
};

use pliant_core::{Cancelled, Invalid};

use crate::{FileError, FileErrorCause, SceneError};

/// Why an export failed. Whatever was in its place before is still there.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// A name, a time or a vertex cannot be written.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// A frame would take the place of a file that is not a frame of an earlier export.
    #[error("{}: Pliant did not write this, and will not replace it", .0.display())]
    InTheWay(PathBuf),
    /// The output would take the place of a file that the export is made from.
    #[error("{}: the scene is made from this file, so it is not replaced; choose another name", .0.display())]
    OwnInput(PathBuf),
    /// A file or a folder could not be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl ExportError {
    pub(super) fn in_scene(error: SceneError) -> Self {
        match error {
            SceneError::Invalid(invalid) => invalid.into(),
            SceneError::Cancelled(cancelled) => cancelled.into(),
            other => Invalid::new("scene", other).into(),
        }
    }

    /// For `map_err` on a call that writes to `path`.
    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| FileError::new(path, FileErrorCause::Write(cause)).into()
    }
}
