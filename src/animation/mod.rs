//! Directing bodies: tracks are checked into scripts, stages plan them, and playback poses them.

mod convert;
mod events;
mod key;
mod motion;
mod plan_job;
mod planning;
mod playback;
mod script;
mod stage;
mod track;

use bevy::prelude::*;
pub use events::{KeysUnmet, MotionPlanned, PlaybackFinished, UnmetCause};
pub use key::{Key, PoseHandle};
#[cfg(feature = "gizmos")]
pub(crate) use motion::Motion;
pub(crate) use planning::StagePlan;
pub use playback::Playback;
pub(crate) use script::Script;
pub(crate) use stage::stage_of;
pub use stage::{Cast, OnStage, Stage};
pub use track::{KeyframeTrack, Planner, Region, RegionPin, SpacetimeSettings};

use crate::PliantSystems;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<KeyframeTrack>()
        .register_type::<Playback>()
        .register_type::<Stage>()
        .register_type::<OnStage>()
        .register_type::<Cast>()
        .add_observer(events::log_unmet_keys)
        .add_observer(script::forget_script)
        .add_observer(motion::forget_motion)
        .add_systems(
            PostUpdate,
            (
                (
                    script::check_tracks,
                    planning::start_planning,
                    planning::collect_plans,
                )
                    .chain()
                    .in_set(PliantSystems::Plan),
                (
                    playback::advance_clocks,
                    motion::pose_bodies,
                    motion::move_obstacles,
                )
                    .chain()
                    .in_set(PliantSystems::Animate),
            ),
        );
}
