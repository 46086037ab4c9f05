use std::path::PathBuf;

use pliant_io::Unbuilt;

use crate::{
    console::Console,
    outcome::{Failure, Outcome},
    scene_file::SceneFile,
};

#[derive(clap::Args)]
pub struct Solve {
    /// A *.pliant.ron file
    scene: PathBuf,
    /// Write a bake (not built yet)
    #[arg(short, long, value_name = "BAKE")]
    output: Option<PathBuf>,
}

impl Solve {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        if let Some(output) = self.output {
            let feature = Unbuilt::Bake;
            return Err(Failure::Unbuilt { output, feature });
        }
        let file = SceneFile::open(&self.scene)?;
        file.report(&file.solve()?, console)
    }
}
