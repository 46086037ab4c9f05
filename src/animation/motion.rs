//! Poses bodies and moves obstacles to the time of their stage.

use std::sync::Arc;

use bevy::prelude::*;
use pliant_core::Trajectory;

use super::{OnStage, Playback, stage_of};
use crate::{
    SoftBodyShape,
    body::{Binding, Prepared},
    obstacle::Solid,
    space::{Placed, isometry},
};

/// The trajectory that a body plays, and the preparation that it was planned for.
#[derive(Component)]
#[require(Placed::new(Isometry3d::IDENTITY))]
pub(crate) struct Motion {
    pub trajectory: Arc<Trajectory>,
    pub binding: Binding,
    sampled_at: Option<f64>,
}

impl Motion {
    pub(super) fn new(trajectory: Arc<Trajectory>, binding: Binding) -> Self {
        Self {
            trajectory,
            binding,
            sampled_at: None,
        }
    }

    /// The same for all times at which the body holds one key.
    fn distinct_time(&self, time: f64) -> f64 {
        if self.trajectory.is_looped() {
            time
        } else {
            time.max(self.trajectory.start()).min(self.trajectory.end())
        }
    }
}

pub(super) fn forget_motion(removed: On<Remove, Prepared>, mut commands: Commands) {
    (commands.entity(removed.entity)).try_remove::<(Motion, Placed)>();
}

fn time_of(member: Entity, on_stage: Option<&OnStage>, clocks: &Query<&Playback>) -> f64 {
    let clock = clocks.get(stage_of(member, on_stage)).ok();
    (clock.map(Playback::time))
        .filter(|time| time.is_finite())
        .unwrap_or_default()
}

pub(super) fn pose_bodies(
    mut bodies: Query<(
        Entity,
        Option<&OnStage>,
        &mut Motion,
        &mut SoftBodyShape,
        &mut Placed,
    )>,
    clocks: Query<&Playback>,
) {
    bodies
        .par_iter_mut()
        .for_each(|(body, on_stage, mut motion, mut shape, mut placed)| {
            let time = motion.distinct_time(time_of(body, on_stage, &clocks));
            if motion.sampled_at != Some(time) {
                motion.sampled_at = Some(time);
                shape.set_pose(&motion.binding, |pose| motion.trajectory.sample(time, pose));
                placed.placement = shape.placement();
            }
        });
}

pub(super) fn move_obstacles(
    mut obstacles: Query<(Entity, &OnStage, &Solid, &mut Placed)>,
    clocks: Query<&Playback>,
) {
    for (entity, on_stage, solid, placed) in &mut obstacles {
        if let Some(obstacle) = solid.obstacle() {
            let time = time_of(entity, Some(on_stage), &clocks);
            (placed.map_unchanged(|placed| &mut placed.placement))
                .set_if_neq(isometry(obstacle.placement_at(time)));
        }
    }
}
