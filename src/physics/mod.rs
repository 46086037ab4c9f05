//! One simulation for all bodies: it is stepped in `FixedUpdate`, and drawn between its last two states.

mod admission;
mod aim;
mod colliders;
mod contacts;
mod control;
mod detail;
mod drive;
mod loads;
mod pins;
mod posing;
mod report;
mod simulation;
mod surface;
mod way_back;
mod wind;

pub(crate) use admission::AwaitsAdmission;
use bevy::prelude::*;
#[cfg(feature = "rapier")]
pub(crate) use colliders::{Colliders, Layers, Source};
pub use contacts::{SoftContact, SoftContactEnded, SoftContactStarted, SoftContacts};
pub use control::{MotionControl, MotionState};
pub use detail::LevelOfDetail;
pub use loads::{Grab, SoftForce, SoftImpulses, SoftSleep, SoftVelocity};
pub use pins::{CarriedRegion, PinnedTo};
pub use report::{BackOnPlan, SoftBodyReset};
pub(crate) use simulation::{Live, Physics, Simulated};
pub use surface::{SoftBodyRayCast, SurfaceHit, SurfacePoint, SurfaceVelocities};
pub use wind::Wind;

use crate::{SimulationSystems, plugin::Step};

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<MotionControl>()
        .register_type::<MotionState>()
        .register_type::<SoftVelocity>()
        .register_type::<SoftImpulses>()
        .register_type::<SoftForce>()
        .register_type::<SoftSleep>()
        .register_type::<SoftContacts>()
        .register_type::<Grab>()
        .register_type::<PinnedTo>()
        .register_type::<LevelOfDetail>()
        .register_type::<Wind>()
        .init_resource::<Wind>()
        .init_resource::<Physics>()
        .init_resource::<colliders::Colliders>()
        .add_observer(simulation::remove_body)
        .add_observer(admission::dismiss_body)
        .add_observer(detail::restore_detail)
        .add_observer(report::log_reset)
        .add_systems(
            FixedUpdate,
            (
                (
                    control::advance_fades,
                    detail::choose_detail,
                    posing::heed_teleports,
                    way_back::take_ways_back,
                    drive::follow_clocks,
                    pins::carry_regions,
                    drive::apply_loads,
                )
                    .chain()
                    .in_set(Step::DriveBodies),
                colliders::gather_obstacles.in_set(Step::GatherColliders),
                colliders::step.in_set(SimulationSystems::Step),
                (
                    way_back::plan_ways_back,
                    contacts::report_contacts,
                    report::report_motion,
                )
                    .chain()
                    .in_set(SimulationSystems::Report),
            ),
        )
        .add_systems(
            PostUpdate,
            (
                (
                    control::check_controls,
                    pins::resolve_regions,
                    posing::heed_teleports,
                    admission::admit_bodies,
                    admission::hand_over_plans,
                    way_back::notice_ways_back,
                    pins::attach_regions,
                    admission::choose_clock_leaders,
                )
                    .chain()
                    .in_set(Step::AdmitBodies),
                posing::pose_bodies.in_set(Step::PoseBodies),
                pins::snap_to_carriers.in_set(Step::SnapToPins),
            ),
        );
}
