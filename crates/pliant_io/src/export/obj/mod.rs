//! A motion as one OBJ file for each body and frame.

mod frames;
mod names;
mod staging;
#[cfg(test)]
mod tests;

use std::path::Path;

use frames::{Clip, Frames};
use pliant_core::{Plan, Progress, Stage};
use rayon::prelude::*;

use super::{ExportError, FrameTimes, Played, Still, play};
use crate::{ModelFiles, Scene};

/// How many stills are gathered before they are written, side by side.
const BATCH: usize = 256;

/// An export of a scene's bodies to `FOLDER/<body>/0000.obj` onward, in world space.
///
/// No frame appears until all are written. They then take the place of any earlier export to the
/// same folder, and other files are never touched. If the export fails or is dropped, the folder is
/// left as it was.
#[derive(Debug)]
pub struct ObjExport<'a> {
    scene: &'a Scene,
    times: FrameTimes,
    frames: Frames,
    /// One for each body.
    clips: Vec<Clip>,
}

impl<'a> ObjExport<'a> {
    /// The most frames, over all bodies.
    pub const MAX_FRAMES: usize = 1_000_000;

    /// Starts an export of `fps` frames a second into `folder`, which is created if need be. It
    /// refuses what it can before the wait for a plan, such as a body named `../cow`.
    pub fn create(
        scene: &'a Scene,
        models: &ModelFiles,
        fps: f64,
        folder: impl AsRef<Path>,
    ) -> Result<Self, ExportError> {
        let times = FrameTimes::new(scene.duration, fps)?;
        times.check_total(scene.bodies.len(), Self::MAX_FRAMES)?;
        let mut frames = Frames::inside(folder.as_ref())?;
        let mut clips = Vec::new();
        for body in &scene.bodies {
            clips.push(frames.add_body(&body.name, body.surface(models)?.triangles())?);
        }
        Ok(Self {
            scene,
            times,
            frames,
            clips,
        })
    }

    /// Plays the scene with its physics, and writes every frame. `stage` and `plan` are the scene's.
    pub fn write(
        self,
        stage: &Stage,
        plan: &Plan,
        progress: &Progress,
    ) -> Result<Played, ExportError> {
        let write = |Still { actor, frame, pose }| {
            self.clips[actor].write_pose(frame, &stage.actors[actor].body, &pose)
        };
        let mut batch = Vec::new();
        let played = play(self.scene, stage, plan, self.times, progress, |still| {
            progress.reach(still.frame as f32 / self.times.count() as f32)?;
            batch.push(still);
            if batch.len() < BATCH {
                return Ok(());
            }
            batch.par_drain(..).try_for_each(write)
        })?;
        batch.into_par_iter().try_for_each(write)?;
        progress.reach(1.0)?;
        self.frames.commit()?;
        Ok(played)
    }
}
