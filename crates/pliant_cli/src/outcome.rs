//! How a command ends.

use std::{io, path::PathBuf, process::ExitCode};

use pliant_io::{ExportError, FileError};

pub const HELP: &str = "\
Exit status:
  0  done
  1  bad input or a failed write; earlier output is untouched
  2  wrong usage
  3  the keys cannot all be met; the best motion is written

RAYON_NUM_THREADS sets the number of threads, and never changes a result.";

/// A command that ran to its end.
pub enum Outcome {
    Done,
    KeysNotMet,
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Done => Self::SUCCESS,
            Outcome::KeysNotMet => Self::from(3),
        }
    }
}

/// A command that did not: exit status 1.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{}: {cause}", path.display())]
    Unpreparable {
        path: PathBuf,
        cause: pliant_core::PrepareError,
    },
    #[error(transparent)]
    Export(#[from] ExportError),
    #[error("standard output cannot be written: {0}")]
    Output(io::Error),
}
