//! Between the world space that the core works in and Bevy's hierarchy of transforms.

mod frame;
mod placement;
mod settled;
mod step_time;
mod tracked;

use bevy::prelude::*;
pub(crate) use frame::{Frame, Hierarchy};
pub(crate) use placement::{Placed, core_placement, isometry, within};
pub(crate) use settled::Settled;
pub(crate) use step_time::StepTime;
pub(crate) use tracked::Tracked;

use crate::plugin::Step;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        placement::write_transforms.in_set(Step::WriteTransforms),
    )
    .add_systems(
        RunFixedMainLoop,
        tracked::see_frames.in_set(RunFixedMainLoopSystems::BeforeFixedMainLoop),
    )
    .add_systems(FixedUpdate, tracked::track_steps.in_set(Step::TickClocks));
}
