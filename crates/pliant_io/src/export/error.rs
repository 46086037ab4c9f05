use std::{
    io,
    path::{Path, PathBuf},
};

use pliant_core::Invalid;

/// Why an export failed. Whatever was in the output folder before is still there.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// A name, a time or a vertex cannot be written.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// A frame would take the place of a file that is not a frame of an earlier export.
    #[error("{}: Pliant did not write this, and will not replace it", .0.display())]
    InTheWay(PathBuf),
    /// The file system refused.
    #[error("{}: cannot be written: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
}

impl ExportError {
    /// For `map_err` on a call that writes to `path`.
    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write {
            path: path.to_owned(),
            cause,
        }
    }
}
