use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use pliant_io::{Bake, BakeError, FileError, FileErrorCause, Restored, Scene};

use crate::{
    console::Console,
    outcome::{Failure, Outcome},
    scene_file::{SceneFile, Solution},
};

#[derive(clap::Args)]
pub struct Solve {
    /// A *.pliant.ron file
    scene: PathBuf,
    /// Write the prepared bodies and their motion to a *.pliant.bake file
    #[arg(short, long, value_name = "BAKE")]
    output: Option<PathBuf>,
    /// Report on this bake instead of planning, and fail if it is stale or damaged
    #[arg(long, value_name = "BAKE", conflicts_with = "output")]
    check: Option<PathBuf>,
}

impl Solve {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        let file = SceneFile::open(&self.scene)?;
        if let Some(bake) = &self.check {
            return file.report(&restore(&file, bake)?, console);
        }
        let Some(output) = &self.output else {
            return file.report(&file.solve()?, console);
        };
        self.spare_inputs(&file.scene, output)?;
        let solution = file.solve()?;
        Bake::new(&file.scene, &file.models, &solution.stage, &solution.plan)
            .map_err(|error| FileError::new(&self.scene, error))?
            .save(output)?;
        file.report(&solution, console)
    }

    /// The scene and its bake have nearly the same name, so a slip is easy.
    fn spare_inputs(&self, scene: &Scene, output: &Path) -> Result<(), FileError> {
        let Ok(target) = fs::canonicalize(output) else {
            return Ok(());
        };
        let folder = self.scene.parent().unwrap_or(&self.scene);
        let models = scene
            .model_files()
            .into_iter()
            .map(|model| folder.join(model));
        let mut inputs = models.chain([self.scene.clone()]);
        if inputs.any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
            let cause = io::Error::other("it is the scene, or one of its models");
            return Err(FileError::new(output, FileErrorCause::Write(cause)));
        }
        Ok(())
    }
}

fn restore(file: &SceneFile, path: &Path) -> Result<Solution, Failure> {
    let started = Instant::now();
    let restored = Bake::load(path)?.restore(&file.scene, &file.models);
    let Restored { stage, plan, .. } = restored.map_err(|error| match error {
        BakeError::Scene(error) => file.blame(error),
        error => FileError::new(path, error).into(),
    })?;
    Ok(Solution {
        stage,
        plan,
        prepare_time: started.elapsed(),
        plan_time: Duration::ZERO,
        played: Default::default(),
        warnings: Vec::new(),
    })
}
