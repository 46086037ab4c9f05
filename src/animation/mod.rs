//! Directing bodies: tracks are checked into scripts, stages plan them, and clocks play them.

mod clock;
mod convert;
mod directions;
mod events;
mod key;
mod motion;
mod plan_job;
mod plan_request;
mod planner;
mod planning;
mod playback;
mod props;
mod region;
mod script;
mod stage;
mod track;

use bevy::prelude::*;
pub(crate) use clock::StepClock;
pub(crate) use directions::Directions;
pub use events::{KeyReached, KeysUnmet, MotionPlanned, PlaybackFinished, UnmetCause};
pub use key::{Key, PoseHandle};
pub(crate) use motion::{Motion, time_of};
pub use planner::{
    ModalSettings, ModalVariant, ModeCurve, ModePoint, Planner, SpacetimeSettings, WigglySettings,
};
pub(crate) use planning::StagePlan;
pub use playback::Playback;
#[cfg(feature = "rapier")]
pub(crate) use props::Prop;
pub(crate) use props::Props;
pub use region::{PaintedSphere, Region};
pub(crate) use script::Script;
pub(crate) use stage::stage_of;
pub use stage::{DefaultGravity, OnStage, Stage, StageMembers};
pub use track::{KeyframeTrack, RegionPin, SimulatedSpan};

use crate::{PliantSystems, plugin::Step};

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<KeyframeTrack>()
        .register_type::<Playback>()
        .register_type::<Stage>()
        .register_type::<OnStage>()
        .register_type::<StageMembers>()
        .register_type::<DefaultGravity>()
        .init_resource::<DefaultGravity>()
        .add_observer(script::begin_take)
        .add_observer(events::log_unmet_keys)
        .add_observer(script::forget_script)
        .add_observer(motion::forget_motion)
        .add_systems(
            PostUpdate,
            (
                (
                    script::check_tracks.before(Step::ResolveShapes),
                    planning::start_planning.after(Step::ResolveShapes),
                    planning::collect_plans,
                    clock::notice_seeks,
                )
                    .chain()
                    .in_set(PliantSystems::Plan),
                (
                    clock::advance_clocks,
                    motion::announce_keys,
                    motion::move_obstacles,
                )
                    .chain()
                    .in_set(Step::AdvanceClocks),
            ),
        )
        .add_systems(FixedUpdate, clock::tick_clocks.in_set(Step::TickClocks));
}
