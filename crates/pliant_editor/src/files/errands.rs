//! Reading a model, baking and exporting, each in the background.

use std::{
    error::Error,
    path::{Path, PathBuf},
};

use pliant_core::{Bounds, Progress};
use pliant_io::{Bake, GlbExport, Model, ModelSource, Scene};

use super::{FileKind, file_name, paths};
use crate::{session::Role, task::Task};

/// Frames a second of an exported animation.
const EXPORT_RATE: f64 = 60.0;

/// A file that is made from the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Bake,
    Animation,
}

impl Output {
    pub fn kind(self) -> FileKind {
        match self {
            Self::Bake => FileKind::Bake,
            Self::Animation => FileKind::Animation,
        }
    }
}

pub(crate) struct Errand {
    /// Such as "Writing hop.glb".
    pub label: String,
    pub task: Option<Task<Done>>,
}

pub(crate) enum Done {
    Read {
        model: ModelSource,
        bounds: Bounds,
        role: Role,
    },
    Wrote {
        path: PathBuf,
        warnings: Vec<String>,
    },
}

impl Errand {
    pub fn read_model(path: &Path, role: Role) -> Self {
        let (_, path) = paths::split(path);
        Self {
            label: format!("Reading {}", file_name(&path)),
            task: Some(Task::spawn(move |_| {
                let model = Model::load(&path).map_err(|error| error.to_string())?;
                Ok(Done::Read {
                    bounds: Bounds::around(model.positions),
                    model: paths::model_source(&path),
                    role,
                })
            })),
        }
    }

    pub fn write(output: Output, scene: Scene, path: PathBuf) -> Self {
        Self {
            label: format!("Writing {}", file_name(&path)),
            task: Some(Task::spawn(move |progress| {
                let warnings = write(output, &scene, &path, progress);
                let warnings = warnings.map_err(|error| error.to_string())?;
                Ok(Done::Wrote { path, warnings })
            })),
        }
    }
}

/// From the scene alone, so that the file is the one that the command writes. Gives warnings.
fn write(
    output: Output,
    scene: &Scene,
    path: &Path,
    progress: &Progress,
) -> Result<Vec<String>, Box<dyn Error>> {
    let (_, target) = paths::split(path);
    if scene.model_files().contains(&*paths::written(&target)) {
        return Err(format!(
            "{} is a model of this scene; choose another name",
            path.display()
        )
        .into());
    }
    let models = scene.load_models("")?;
    let stage = scene.stage(&models)?;
    let plan = (stage.plan(&progress.for_part())).map_err(|error| scene.locate(error))?;
    let unmet = (!plan.shortfalls.is_empty()).then(|| "its motion has problems".to_owned());
    let mut warnings = Vec::from_iter(unmet);
    match output {
        Output::Bake => Bake::new(scene, &models, &stage, &plan)?.save(path)?,
        Output::Animation => {
            let export = GlbExport::new(scene, &models, &stage, &plan, EXPORT_RATE)?;
            let report = export.write(path, progress)?;
            warnings.extend(report.warnings.iter().map(ToString::to_string));
        }
    }
    Ok(warnings)
}
