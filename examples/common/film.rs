//! Winds game time on by hand, so that a recording does not depend on the machine's speed.

use std::time::Duration;

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_pliant::prelude::*;

const LONGEST_FRAME: f64 = 1.0 / 60.0;

/// Time stands still unless this is wound on, and whenever a body waits for a task.
#[derive(Resource, Default)]
pub struct Film {
    goal: f64,
    now: f64,
    is_ready: bool,
}

impl Film {
    /// Plays on to `time`, in seconds since every body was ready.
    pub fn wind_to(&mut self, time: f64) {
        self.goal = time;
    }

    pub fn has_arrived(&self) -> bool {
        self.is_ready && self.now >= self.goal - 1e-6
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Film>()
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO))
        .add_systems(Last, wind_on);
}

pub fn wind_on(
    mut film: ResMut<Film>,
    mut next_frame: ResMut<TimeUpdateStrategy>,
    time: Res<Time<Real>>,
    bodies: Query<(&SoftBodyStatus, &MotionState)>,
) {
    film.now = time.elapsed_secs_f64();
    let is_ready =
        |(&status, &state)| status == SoftBodyStatus::Ready && state != MotionState::Resuming;
    film.is_ready = !bodies.is_empty() && bodies.iter().all(is_ready);
    let left = if film.is_ready {
        film.goal - film.now
    } else {
        0.0
    };
    let seconds = Duration::from_secs_f64(left.clamp(0.0, LONGEST_FRAME));
    *next_frame = TimeUpdateStrategy::ManualDuration(seconds);
}
