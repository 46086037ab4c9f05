//! The `pliant` command: inspects models, and plans, bakes and exports scenes.

mod commands;
mod console;
mod outcome;
mod progress;
mod report;
mod scene_file;

use std::process::ExitCode;

use clap::Parser;

use crate::{commands::Command, console::Console};

/// Plans the motion of keyframed soft bodies, and bakes or exports it.
#[derive(Parser)]
#[command(name = "pliant", version, after_help = outcome::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    match command.run(Console { json }) {
        Ok(outcome) => outcome.into(),
        Err(failure) => {
            console::error(&failure);
            ExitCode::FAILURE
        }
    }
}
