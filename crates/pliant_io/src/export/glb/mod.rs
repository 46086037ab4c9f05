//! A motion as one glTF animation: each body moves rigidly, and bends by morph targets.

mod buffer;
mod document;
mod materials;
mod mesh;

use std::{fmt::Display, fs, path::Path};

pub use buffer::GlbBuffer;
use document::Document;
use materials::Copier;
use mesh::PaintedModel;
use pliant_core::{Invalid, MorphAnimation, MorphError, MorphLimits, Plan, Pose, Progress, Stage};

use super::{ExportError, FrameTimes, Played, play};
use crate::{Model, ModelFiles, ModelSource, Scene, SceneBody, file, model::Appearance};

/// The share of the progress that playing the scene stands for.
const PLAYING_SHARE: f32 = 0.6;

/// An export of a scene's bodies, with their materials and textures, to one `.glb` file.
///
/// It owns what it needs, so it can be sent to another thread to be written.
#[derive(Debug)]
pub struct GlbExport {
    scene: Scene,
    models: ModelFiles,
    stage: Stage,
    plan: Plan,
    times: FrameTimes,
}

/// What [`GlbExport::write`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GlbReport {
    /// In the scene's order.
    pub bodies: Vec<ExportedBody>,
    /// How many frames each body has.
    pub frames: usize,
    /// The size of the file.
    pub bytes: usize,
    /// What the file lacks: a texture that could not be read, or accuracy.
    pub warnings: Vec<String>,
    /// What happened while the scene was played.
    pub played: Played,
}

/// One body of a [`GlbReport`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExportedBody {
    /// How many morph targets bend it.
    pub morph_targets: usize,
    /// The farthest that a vertex is from its place in any frame, as a share of the body's size.
    pub miss: f32,
}

impl GlbExport {
    /// Targets are added until no vertex is farther from its place than this share of its body's size.
    pub const TOLERANCE: f32 = 0.0025;
    /// The most morph targets that a body gets. Bevy plays no more.
    pub const MAX_MORPH_TARGETS: usize = 256;
    /// The most frames, over all bodies. They are all in memory at once.
    pub const MAX_FRAMES: usize = 200_000;
    /// The size of the largest file that is written.
    pub const MAX_BYTES: usize = 1 << 30;

    /// `stage` and `plan` are those of `scene`. There are `fps` frames a second. This does none of
    /// the work.
    pub fn new(
        scene: &Scene,
        models: &ModelFiles,
        stage: &Stage,
        plan: &Plan,
        fps: f64,
    ) -> Result<Self, ExportError> {
        let times = frame_times(scene, fps)?;
        if stage.actors.len() != scene.bodies.len() {
            return Err(Invalid::new("bodies", "the stage is that of another scene").into());
        }
        Ok(Self {
            scene: scene.clone(),
            models: models.clone(),
            stage: stage.clone(),
            plan: plan.clone(),
            times,
        })
    }

    /// Refuses what can be refused before the wait for a plan. An export checks all this itself.
    pub fn check(
        scene: &Scene,
        models: &ModelFiles,
        fps: f64,
        path: impl AsRef<Path>,
    ) -> Result<(), ExportError> {
        frame_times(scene, fps)?;
        check_destination(models, path.as_ref())
    }

    /// Plays the scene with its physics, and replaces the file at `path` whole. If it fails or is
    /// cancelled, that file is as it was.
    pub fn write(
        &self,
        path: impl AsRef<Path>,
        progress: &Progress,
    ) -> Result<GlbReport, ExportError> {
        let path = path.as_ref();
        check_destination(&self.models, path)?;
        let (scene, frames) = (&self.scene, self.times.count());
        let mut poses = vec![Vec::new(); scene.bodies.len()];
        let played = play(
            scene,
            &self.stage,
            &self.plan,
            self.times,
            progress,
            |still| {
                poses[still.actor].push(still.pose);
                Ok(progress.reach(PLAYING_SHARE * still.frame as f32 / frames as f32)?)
            },
        )?;

        let mut writing = Writing {
            export: self,
            document: Document::new(self.times),
            painted: Vec::new(),
            warnings: Vec::new(),
            progress,
        };
        let mut bodies = Vec::new();
        for (actor, poses) in poses.into_iter().enumerate() {
            bodies.push(writing.add_body(actor, &poses)?);
            // The last share is the disk's.
            let share = bodies.len() as f32 / (scene.bodies.len() as f32 * 1.1);
            progress.reach(PLAYING_SHARE + (1.0 - PLAYING_SHARE) * share)?;
        }
        let bytes = (writing.document.into_bytes()).filter(|bytes| bytes.len() <= Self::MAX_BYTES);
        let bytes = bytes.ok_or_else(too_large)?;
        file::write(path, &bytes)?;
        // It is too late to cancel.
        let _ = progress.reach(1.0);
        Ok(GlbReport {
            bodies,
            frames,
            bytes: bytes.len(),
            warnings: writing.warnings,
            played,
        })
    }
}

fn frame_times(scene: &Scene, fps: f64) -> Result<FrameTimes, Invalid> {
    if scene.bodies.is_empty() {
        return Err(Invalid::new("bodies", "there is none to export"));
    }
    let times = FrameTimes::new(scene.duration, fps)?;
    times.check_total(scene.bodies.len(), GlbExport::MAX_FRAMES)?;
    if times.count() > 1 && !(times.time(1) as f32).is_normal() {
        return Err(Invalid::new(
            "fps",
            "the frames are too close together for glTF",
        ));
    }
    Ok(times)
}

/// `frog.glb` is a likely name for both a model and its export.
fn check_destination(models: &ModelFiles, path: &Path) -> Result<(), ExportError> {
    let Ok(existing) = fs::canonicalize(path) else {
        return Ok(());
    };
    let mut inputs = models
        .values()
        .filter_map(Model::path)
        .flat_map(fs::canonicalize);
    if inputs.any(|input| input == existing) {
        return Err(ExportError::OwnInput(path.to_owned()));
    }
    Ok(())
}

fn too_large() -> Invalid {
    let limit = GlbExport::MAX_BYTES;
    let cause =
        format!("the file would pass the limit of {limit} bytes; use fewer or lighter models");
    Invalid::new("bodies", cause)
}

/// The work of [`GlbExport::write`] once the scene has been played.
struct Writing<'a> {
    export: &'a GlbExport,
    document: Document,
    painted: Vec<(&'a ModelSource, PaintedModel)>,
    warnings: Vec<String>,
    progress: &'a Progress,
}

impl<'a> Writing<'a> {
    fn add_body(&mut self, actor: usize, poses: &[Pose]) -> Result<ExportedBody, ExportError> {
        let export = self.export;
        let (body, prepared) = (
            &export.scene.bodies[actor],
            &export.stage.actors[actor].body,
        );
        let surface = body.surface(&export.models)?;
        if surface.positions().len() != prepared.skin().vertex_count() {
            return Err(in_body(body, "it was prepared from another model").into());
        }
        let limits = MorphLimits {
            tolerance: GlbExport::TOLERANCE * prepared.size(),
            targets: GlbExport::MAX_MORPH_TARGETS,
        };
        let morphs = match MorphAnimation::fit(prepared, poses, limits, self.progress) {
            Ok(morphs) => morphs,
            Err(MorphError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(other) => return Err(in_body(body, other).into()),
        };
        let (morph_targets, miss) = (morphs.target_count(), morphs.miss() / prepared.size());
        if morphs.miss() > limits.tolerance {
            let percent = miss * 100.0;
            let cause = format!(
                "with the limit of {morph_targets} morph targets it is off by up to {percent:.2}% of its size; export a shorter motion"
            );
            self.warnings.push(in_body(body, cause).to_string());
        }

        let model = self.paint(body)?;
        let ((_, model), buffer) = (&self.painted[model], &mut self.document.buffer);
        let targets_size = model.target_size().saturating_mul(morph_targets);
        if buffer.size().saturating_add(targets_size) > GlbExport::MAX_BYTES {
            return Err(too_large().into());
        }
        let center = prepared.center_of_mass();
        let positions = Vec::from_iter(surface.positions().iter().map(|&point| point - center));
        let mesh = model.write(&positions, &morphs, buffer, self.progress)?;
        self.document.add_body(&body.name, mesh, poses, &morphs);
        Ok(ExportedBody {
            morph_targets,
            miss,
        })
    }

    /// The place in `painted` of the body's model, whose materials are copied the first time.
    fn paint(&mut self, body: &'a SceneBody) -> Result<usize, Invalid> {
        if let Some(known) = (self.painted.iter()).position(|&(source, _)| *source == body.model) {
            return Ok(known);
        }
        let appearance = appearance(body, &self.export.models)?;
        let (materials, buffer) = (&mut self.document.materials, &mut self.document.buffer);
        let mut copier = Copier::new(&appearance.palette, materials, buffer);
        let model = PaintedModel::new(appearance.pieces, &mut copier);
        for warning in appearance.warnings.into_iter().chain(copier.warnings) {
            self.warnings.push(in_model(body, warning).to_string());
        }
        self.painted.push((&body.model, model));
        Ok(self.painted.len() - 1)
    }
}

fn appearance(body: &SceneBody, models: &ModelFiles) -> Result<Appearance, Invalid> {
    let appearance = if let Some(model) = body.model.file().and_then(|path| models.get(path)) {
        model.appearance()
    } else if let ModelSource::Primitive(primitive) = body.model {
        Model::primitive(primitive)?.appearance()
    } else {
        Model::bare(&body.surface(models)?).appearance()
    };
    appearance.map_err(|error| in_model(body, error))
}

fn in_body(body: &SceneBody, cause: impl Display) -> Invalid {
    Invalid::new(format_args!("bodies[{:?}]", body.name), cause)
}

fn in_model(body: &SceneBody, cause: impl Display) -> Invalid {
    let file = body.model.file().unwrap_or("its model");
    in_body(body, format_args!("{file}: {cause}"))
}
