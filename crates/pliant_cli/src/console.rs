//! Results go to standard output and remarks to standard error. Unlike `println!`, neither panics
//! when the reader has gone.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
};

use serde::Serialize;

use crate::outcome::Failure;

/// Standard output.
#[derive(Clone, Copy)]
pub struct Console {
    pub json: bool,
}

impl Console {
    pub fn print(self, result: &(impl Serialize + Display)) -> Result<(), Failure> {
        match self.write(result, io::stdout().lock()) {
            // A reader such as `head` has all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(Failure::Output),
        }
    }

    fn write(self, result: &(impl Serialize + Display), mut out: impl Write) -> io::Result<()> {
        if self.json {
            serde_json::to_writer(&mut out, result)?;
        } else {
            write!(out, "{result}")?;
        }
        writeln!(out)?;
        out.flush()
    }
}

pub fn warning(message: impl Display) {
    remark("warning", message);
}

pub fn error(message: impl Display) {
    remark("error", message);
}

fn remark(kind: &str, message: impl Display) {
    // If standard error fails, there is nowhere left to say so.
    let _ = writeln!(io::stderr().lock(), "{kind}: {message}");
}
