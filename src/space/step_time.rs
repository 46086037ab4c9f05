//! Between the fixed steps and the frames.

use bevy::{ecs::system::SystemParam, prelude::*};

/// Where the present fixed step lies in time.
///
/// A step starts at Bevy's fixed time and ends one step later, so every frame falls inside the last
/// step. What is drawn between its ends is then the motion at that very frame, with no lag.
#[derive(SystemParam)]
pub(crate) struct StepTime<'w> {
    fixed: Res<'w, Time<Fixed>>,
    frame: Res<'w, Time<Virtual>>,
}

impl StepTime<'_> {
    /// The length of a step.
    pub fn seconds(&self) -> f64 {
        self.fixed.timestep().as_secs_f64()
    }

    /// How long after the last drawn frame the step starts.
    pub fn lead(&self) -> f64 {
        self.frame.delta_secs_f64() - self.fixed.overstep().as_secs_f64()
    }

    /// How far through the last step this frame is, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.fixed.overstep_fraction_f64().min(1.0)
    }

    /// The game time since the last drawn frame.
    pub fn frame_seconds(&self) -> f64 {
        self.frame.delta_secs_f64()
    }
}
