//! Reading from the disk.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use crate::{ModelError, SceneError};

/// A file that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: FileErrorCause,
}

/// What is wrong with the file in a [`FileError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileErrorCause {
    /// It cannot be read.
    #[error("cannot be read: {0}")]
    Read(#[from] io::Error),
    /// It is not a usable scene.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// It is not a usable model.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl FileError {
    /// An error in the file at `path`.
    pub fn new(path: impl Into<PathBuf>, cause: impl Into<FileErrorCause>) -> Self {
        Self {
            path: path.into(),
            cause: cause.into(),
        }
    }
}

/// Reads a whole file, having first checked that it has an end and is within `limit` bytes.
pub(crate) fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let size = metadata.len();
    if size > limit as u64 {
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it has {size} bytes; the limit is {limit}"),
        ));
    }
    fs::read(path)
}

/// A path written inside a file, with the one separator that every system takes.
pub(crate) fn with_forward_slashes(path: &str) -> String {
    path.replace('\\', "/")
}
