//! Playing a planned scene frame by frame, with its physics.

use std::time::{Duration, Instant};

use pliant_core::{Invalid, Performance, Plan, Pose, Progress, Reset, Shortfall, Stage};

use super::{ExportError, FrameTimes};
use crate::Scene;

/// One body in one frame.
#[derive(Clone, Debug)]
pub(super) struct Still {
    /// The body's place in the scene.
    pub actor: usize,
    /// Counted from 0.
    pub frame: usize,
    /// Where it is, and how it is bent.
    pub pose: Pose,
}

/// What happened while a scene was played.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Played {
    /// Simulation steps. There are none if every body plays its plan exactly.
    pub steps: u64,
    /// Wall time spent on getting the simulation ready.
    pub prepare_time: Duration,
    /// Wall time spent on planning where simulated spans ended.
    pub plan_time: Duration,
    /// Wall time spent on the steps.
    pub simulate_time: Duration,
    /// Where those plans fell short.
    pub shortfalls: Vec<Shortfall>,
    /// The bodies that had to be put back at rest.
    pub resets: Vec<Reset>,
}

/// Hands every body's every frame to `take`, in order. `stage` and `plan` are those of `scene`.
///
/// `progress` only cancels it.
pub(super) fn play(
    scene: &Scene,
    stage: &Stage,
    plan: &Plan,
    times: FrameTimes,
    progress: &Progress,
    mut take: impl FnMut(Still) -> Result<(), ExportError>,
) -> Result<Played, ExportError> {
    if stage.actors.len() != scene.bodies.len() {
        return Err(Invalid::new("bodies", "the stage is that of another scene").into());
    }
    let locate = |error| ExportError::in_scene(scene.locate(error));
    let started = Instant::now();
    let mut performance = Performance::new(stage, plan, scene.step_rate).map_err(locate)?;
    performance.warm_up();
    let (prepare_time, mut playing) = (started.elapsed(), Duration::ZERO);

    for frame in 0..times.count() {
        let started = Instant::now();
        (performance.advance_to(times.time(frame), progress)).map_err(locate)?;
        playing += started.elapsed();
        for (actor, cast) in stage.actors.iter().enumerate() {
            let mut pose = cast.body.rest_pose();
            performance.pose(actor, &mut pose);
            take(Still { actor, frame, pose })?;
        }
    }
    let (steps, plan_time) = (performance.steps(), performance.planning_time());
    Ok(Played {
        steps,
        prepare_time,
        plan_time,
        simulate_time: match steps {
            0 => Duration::ZERO,
            _ => playing.saturating_sub(plan_time),
        },
        shortfalls: performance.shortfalls().to_vec(),
        resets: performance.resets().to_vec(),
    })
}
