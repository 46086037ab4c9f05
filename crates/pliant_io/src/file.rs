//! Reading from the disk, and writing to it.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use pliant_core::closest_name;

use crate::{BakeError, ModelError, SceneError};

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
    /// It cannot be written. What was there before is untouched.
    #[error("cannot be written: {0}")]
    Write(io::Error),
    /// It is not a usable scene.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// It is not a usable model.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// It is not a usable bake.
    #[error(transparent)]
    Bake(#[from] BakeError),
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
    let metadata = fs::metadata(path).map_err(|error| with_suggestion(path, error))?;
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

/// Names the neighbour that a missing file or folder is likely a slip for. A path from Windows or
/// macOS is often right but for its case.
fn with_suggestion(path: &Path, error: io::Error) -> io::Error {
    let suggestion = || {
        let missing = path.ancestors().take_while(|part| !part.exists());
        let missing = missing.filter(|part| part.file_name().is_some()).last()?;
        let entries = fs::read_dir(Path::new(".").join(missing.parent()?)).ok()?;
        let mut names = Vec::from_iter(entries.flatten().flat_map(|e| e.file_name().into_string()));
        names.sort_unstable();
        let wanted = missing.file_name()?.to_str()?;
        let others = names
            .iter()
            .map(String::as_str)
            .filter(|&name| name != wanted);
        closest_name(wanted, others).map(str::to_owned)
    };
    match (error.kind() == io::ErrorKind::NotFound)
        .then(suggestion)
        .flatten()
    {
        Some(name) => io::Error::new(error.kind(), format!("{error}; did you mean {name:?}?")),
        None => error,
    }
}

/// Replaces the file at `path` whole, or leaves it as it was. Missing folders are made.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes).map_err(|error| FileError::new(path, FileErrorCause::Write(error)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link keeps pointing at the file.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a file"));
    }
    let permissions = old.map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // Made as any new file is, and not for its owner alone.
    let mut draft = tempfile::Builder::new()
        .prefix(".pliant-")
        .make_in(folder, |draft| fs::File::create_new(draft))?;
    draft.write_all(bytes)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|error| error.error)
}

/// A path written inside a file, with the one separator that every system takes.
pub(crate) fn with_forward_slashes(path: &str) -> String {
    path.replace('\\', "/")
}
