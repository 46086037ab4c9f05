use std::path::PathBuf;

use pliant_io::{ExportError, FrameTimes, ObjExport, Unbuilt};
use rayon::prelude::*;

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
    /// The folder to write to. The frames of an earlier export there are replaced
    #[arg(short, long, value_name = "DIR")]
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
    /// A glTF animation (not built yet)
    Glb,
}

impl Export {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        match self.format() {
            Format::Obj => {
                let file = SceneFile::open(&self.scene)?;
                let solution = self.write_obj(&file).map_err(|failure| match failure {
                    Failure::Export(ExportError::Invalid(invalid)) => file.blame(invalid),
                    other => other,
                })?;
                file.report(&solution, console)
            }
            Format::Glb => Err(Failure::Unbuilt {
                output: self.output,
                feature: Unbuilt::GlbExport,
            }),
        }
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(match self.output.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("glb") => Format::Glb,
            _ => Format::Obj,
        })
    }

    fn write_obj(&self, file: &SceneFile) -> Result<Solution, Failure> {
        // Whatever can be refused is refused before the wait for a plan.
        let bodies = &file.scene.bodies;
        let times = FrameTimes::new(file.scene.duration, self.fps).map_err(|e| file.blame(e))?;
        let total = times.total_for(bodies.len()).map_err(|e| file.blame(e))?;
        let mut export = ObjExport::create(&self.output)?;
        let mut clips = Vec::new();
        for body in bodies {
            let surface = body.surface(&file.models).map_err(|e| file.blame(e))?;
            clips.push(export.add_body(&body.name, surface.triangles())?);
        }

        let mut solution = file.solve()?;
        let (bar, actors) = (
            progress::bar("Writing", total),
            solution.stage.actors.clone(),
        );
        file.play(&mut solution, times, |stills| {
            stills.par_iter().try_for_each(|still| {
                bar.inc(1);
                clips[still.actor].write_pose(still.frame, &actors[still.actor].body, &still.pose)
            })
        })?;
        export.commit()?;
        Ok(solution)
    }
}
