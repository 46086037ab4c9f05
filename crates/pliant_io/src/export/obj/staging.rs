//! Changes to a folder that are made either all together or not at all.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use tempfile::TempDir;

use crate::ExportError;

/// How the name of a staging folder begins.
pub(super) const PREFIX: &str = ".pliant-staging-";
const LOCK_FILE: &str = "lock";
const NEW_FILES: &str = "new";

/// A hidden folder inside the output folder, where new files wait. Being inside, it is on the same
/// file system, so putting them in place takes only renames.
///
/// Dropping it without a [`commit`](Self::commit) undoes everything.
#[derive(Debug)]
pub(super) struct Staging {
    // Fields drop in this order, and each needs the one before it gone.
    moves: Moves,
    _lock: File,
    scratch: TempDir,
    made_folders: MadeFolders,
}

impl Staging {
    /// Creates `output` too, if need be.
    pub fn inside(output: &Path) -> Result<Self, ExportError> {
        let mut made_folders = MadeFolders::default();
        made_folders.create(output)?;
        remove_abandoned(output);
        let start = || {
            let scratch = tempfile::Builder::new().prefix(PREFIX).tempdir_in(output)?;
            let lock = File::create(scratch.path().join(LOCK_FILE))?;
            // Where there are no locks, no other export can take this one either.
            let _ = lock.try_lock();
            fs::create_dir(scratch.path().join(NEW_FILES))?;
            Ok(Self {
                moves: Moves::default(),
                _lock: lock,
                scratch,
                made_folders,
            })
        };
        start().map_err(ExportError::writing(output))
    }

    /// Where new files are written.
    pub fn new_files(&self) -> PathBuf {
        self.scratch.path().join(NEW_FILES)
    }

    pub fn create_folder(&mut self, folder: &Path) -> Result<(), ExportError> {
        self.made_folders.create(folder)
    }

    /// Takes `file` out of the output folder.
    pub fn remove(&mut self, file: &Path) -> Result<(), ExportError> {
        let aside = self.scratch.path().join(self.moves.0.len().to_string());
        (self.moves.make(file, &aside)).map_err(ExportError::writing(file))
    }

    /// Moves a new file to `destination`, where there must be nothing.
    pub fn place(&mut self, new_file: &Path, destination: &Path) -> Result<(), ExportError> {
        if destination.symlink_metadata().is_ok() {
            return Err(ExportError::InTheWay(destination.to_owned()));
        }
        (self.moves.make(new_file, destination)).map_err(ExportError::writing(destination))
    }

    pub fn commit(mut self) {
        self.moves.0.clear();
        self.made_folders.0.clear();
    }
}

/// Clears away the staging folders of exports that were killed, and so hold no lock.
fn remove_abandoned(output: &Path) {
    for entry in fs::read_dir(output).into_iter().flatten().flatten() {
        let is_abandoned = entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.path().join(NEW_FILES).is_dir()
            && File::open(entry.path().join(LOCK_FILE)).is_ok_and(|lock| lock.try_lock().is_ok());
        if is_abandoned {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Renames that are reversed on drop.
#[derive(Debug, Default)]
struct Moves(Vec<Move>);

#[derive(Debug)]
struct Move {
    from: PathBuf,
    to: PathBuf,
}

impl Moves {
    fn make(&mut self, from: &Path, to: &Path) -> std::io::Result<()> {
        fs::rename(from, to)?;
        let (from, to) = (from.to_owned(), to.to_owned());
        self.0.push(Move { from, to });
        Ok(())
    }
}

impl Drop for Moves {
    fn drop(&mut self) {
        for Move { from, to } in self.0.iter().rev() {
            let _ = fs::rename(to, from);
        }
    }
}

/// New folders that are removed on drop, if they are empty.
#[derive(Debug, Default)]
struct MadeFolders(Vec<PathBuf>);

impl MadeFolders {
    fn create(&mut self, folder: &Path) -> Result<(), ExportError> {
        let missing = folder.ancestors().take_while(|path| !path.exists());
        let missing: Vec<_> = missing.map(Path::to_owned).collect();
        self.0.extend(missing.into_iter().rev());
        if folder.is_file() {
            return Err(ExportError::InTheWay(folder.to_owned()));
        }
        fs::create_dir_all(folder).map_err(ExportError::writing(folder))
    }
}

impl Drop for MadeFolders {
    fn drop(&mut self) {
        for folder in self.0.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
