use std::{fs, path::PathBuf};

use pliant_core::Progress;
use pliant_io::{ExportError, GlbExport, ObjExport};

use crate::{
    console::Console,
    outcome::{Failure, Outcome},
    progress,
    scene_file::{SceneFile, Solution},
};

#[derive(clap::Args)]
pub struct Export {
    /// A *.pliant.ron file
    scene: PathBuf,
    /// A .glb file, or a folder for OBJ frames. An earlier export there is replaced
    #[arg(short, long, value_name = "FILE.glb|DIR")]
    output: PathBuf,
    /// [default: glb if the output ends in .glb, and otherwise obj]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Frames a second
    #[arg(long, value_name = "N", default_value_t = 30.0, value_parser = super::positive_number)]
    fps: f64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One file for each body and frame: DIR/BODY/0000.obj onward
    Obj,
    /// One glTF animation, with the models' materials and textures
    Glb,
}

impl Export {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        let file = SceneFile::open(&self.scene)?;
        let written = match self.format() {
            Format::Obj => self.write_obj(&file),
            Format::Glb => self.write_glb(&file),
        };
        let solution = written.map_err(|failure| match failure {
            Failure::Export(ExportError::Invalid(invalid)) => file.blame(invalid),
            other => other,
        })?;
        file.report(&solution, console)
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(match self.output.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("glb") => Format::Glb,
            _ => Format::Obj,
        })
    }

    fn write_glb(&self, file: &SceneFile) -> Result<Solution, Failure> {
        let SceneFile { scene, models, .. } = file;
        GlbExport::check(scene, models, self.fps, &self.output)?;
        if let [Ok(input), Ok(output)] = [&self.scene, &self.output].map(fs::canonicalize)
            && input == output
        {
            return Err(ExportError::OwnInput(self.output.clone()).into());
        }

        let mut solution = file.solve()?;
        let export = GlbExport::new(scene, models, &solution.stage, &solution.plan, self.fps)?;
        let writing = Progress::default();
        let write = || export.write(&self.output, &writing);
        let report = progress::watch("Writing", || writing.fraction(), write)?;
        (solution.played, solution.warnings) = (report.played, report.warnings);
        Ok(solution)
    }

    fn write_obj(&self, file: &SceneFile) -> Result<Solution, Failure> {
        let export = ObjExport::create(&file.scene, &file.models, self.fps, &self.output)?;
        let mut solution = file.solve()?;
        let writing = Progress::default();
        let write = || export.write(&solution.stage, &solution.plan, &writing);
        solution.played = progress::watch("Writing", || writing.fraction(), write)?;
        Ok(solution)
    }
}
