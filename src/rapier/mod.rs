//! Shares one world with bevy_rapier3d: its colliders hinder soft bodies, which push back.

mod ballast;
mod characters;
mod coupling;
mod outline;
mod payment;
mod proxy;
mod scenery;
mod screw;

use bevy::{
    app::FixedMainScheduleOrder,
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};
use bevy_rapier3d::{
    plugin::systems::sync_removals,
    prelude::{CollisionGroups, PhysicsSet, SolverGroups},
};
pub use scenery::IgnoredByPlans;
pub(crate) use scenery::Scenery;

use crate::{PliantSystems, SimulationSystems, SoftBody, physics::Layers, plugin::Step};

pub(crate) struct RapierPlugin;

/// Whether Rapier steps once for each fixed step, or once for each frame.
#[derive(Resource, Clone, Copy, PartialEq)]
enum Pace {
    Steps,
    Frames,
}

impl Plugin for RapierPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<IgnoredByPlans>()
            .init_resource::<scenery::Shapes>()
            .init_resource::<scenery::Ground>();
    }

    /// By now Rapier's plugin has been added, if it ever is, and has chosen its schedule.
    fn finish(&self, app: &mut App) {
        let Some(schedule) = schedule_of_rapier(app.world()) else {
            return;
        };
        let fixed = &app.world().resource::<FixedMainScheduleOrder>().labels;
        let pace = if fixed.contains(&schedule) {
            Pace::Steps
        } else {
            Pace::Frames
        };
        if schedule == FixedUpdate.intern() {
            app.configure_sets(
                FixedUpdate,
                SimulationSystems::Drive.after(PhysicsSet::SyncBackend),
            );
        }
        if schedule == PostUpdate.intern() {
            // Pins and keys are then drawn on this frame's rigid bodies.
            app.configure_sets(
                PostUpdate,
                (
                    Step::RestoreJoints.before(PhysicsSet::SyncBackend),
                    PliantSystems::Prepare.after(PhysicsSet::Writeback),
                ),
            );
        } else {
            app.configure_sets(
                PostUpdate,
                (
                    Step::RestoreJoints.before(sync_removals),
                    PliantSystems::Prepare.after(sync_removals),
                ),
            );
        }
        app.insert_resource(pace)
            .init_resource::<coupling::Accounts>()
            .init_resource::<proxy::Proxies>()
            .add_systems(
                FixedUpdate,
                (
                    coupling::gather_colliders
                        .after(Step::GatherColliders)
                        .in_set(SimulationSystems::Drive),
                    coupling::book_reactions
                        .after(SimulationSystems::Step)
                        .before(SimulationSystems::Report),
                ),
            )
            .add_systems(
                schedule,
                (
                    (proxy::move_proxies, payment::apply_reactions)
                        .chain()
                        .after(PhysicsSet::SyncBackend)
                        .after(SimulationSystems::Report)
                        .before(PhysicsSet::StepSimulation),
                    payment::withdraw_reactions
                        .after(PhysicsSet::StepSimulation)
                        .before(PhysicsSet::Writeback),
                ),
            )
            .add_systems(
                PostUpdate,
                (read_groups, scenery::watch_ground)
                    .chain()
                    .after(Step::PrepareObstacles)
                    .in_set(PliantSystems::Prepare),
            );
    }
}

fn schedule_of_rapier(world: &World) -> Option<InternedScheduleLabel> {
    let mut schedules = world.get_resource::<Schedules>()?.iter().map(|(_, s)| s);
    let steps =
        |schedule: &&Schedule| (schedule.graph().system_sets).contains(PhysicsSet::StepSimulation);
    schedules.find(steps).map(Schedule::label)
}

/// A soft body's groups are given as a collider's are.
fn read_groups(
    mut commands: Commands,
    bodies: Query<
        (
            Entity,
            Option<&CollisionGroups>,
            Option<&SolverGroups>,
            Option<&Layers>,
        ),
        With<SoftBody>,
    >,
) {
    for (entity, collision, solver, known) in &bodies {
        let layers = scenery::layers([
            collision.copied().unwrap_or_default().into(),
            solver.copied().unwrap_or_default().into(),
        ]);
        if known.copied().unwrap_or_default() != layers {
            commands.entity(entity).try_insert(layers);
        }
    }
}
