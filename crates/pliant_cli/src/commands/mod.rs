//! One module for each subcommand: its arguments, and what it does.

mod export;
mod inspect;
mod solve;

use crate::{
    console::Console,
    outcome::{Failure, Outcome},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Describe a model, and the soft body that it would make
    Inspect(inspect::Inspect),
    /// Plan a scene's motion, report on it, and bake it
    Solve(solve::Solve),
    /// Play a scene, and write it as a glTF animation or as OBJ frames
    Export(export::Export),
}

impl Command {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        match self {
            Self::Inspect(command) => command.run(console),
            Self::Solve(command) => command.run(console),
            Self::Export(command) => command.run(console),
        }
    }
}

fn positive_number(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|&n: &f64| n > 0.0 && n.is_finite());
    number.ok_or("must be a number above 0")
}
