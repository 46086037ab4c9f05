//! The plugin, and the order of its work.

use bevy::{
    app::AnimationSystems, asset::AssetEventSystems, prelude::*, transform::TransformSystems,
};

use crate::{
    MeshDeformation, animation, assets, bake, body, error, model, obstacle, physics, render,
    shapes, skeleton, space, status,
};

/// Adds soft bodies to an app. Add it after `DefaultPlugins`, or after `MinimalPlugins` on a server.
#[derive(Clone, Debug, Default)]
pub struct PliantPlugin {
    deformation: MeshDeformation,
}

impl PliantPlugin {
    /// Chooses where meshes are deformed.
    #[must_use]
    pub fn deformation(mut self, deformation: MeshDeformation) -> Self {
        self.deformation = deformation;
        self
    }
}

/// The plugin's work in `PostUpdate`, in order: after Bevy's animation, and before transforms
/// propagate.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PliantSystems {
    /// Spawns scene files, and starts and collects the tasks that prepare bodies and obstacles.
    Prepare,
    /// Starts and collects the tasks that plan motions.
    Plan,
    /// Advances each [`Playback`](crate::Playback), and poses every body for this frame.
    Animate,
    /// Writes `Transform`, [`SoftBodyNodes`](crate::SoftBodyNodes) and
    /// [`SoftBodyStatus`](crate::SoftBodyStatus). Follow a body after this set to have no lag.
    Sync,
    /// Bends meshes to their body's pose, and updates their bounds.
    Deform,
}

/// The plugin's work in `FixedUpdate`, in order.
///
/// Move obstacles and act on bodies before `Drive`; read what came of it after `Report`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimulationSystems {
    /// Hands clocks, controls, loads, pins and obstacles to the simulation.
    Drive,
    /// Steps every body.
    Step,
    /// Writes velocities, contacts and states, triggers their events, and starts to plan ways back.
    Report,
}

/// The order of the small plugins that share one of the public sets.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    RestoreJoints,
    SpawnScenes,
    PaintScenes,
    WatchModels,
    PrepareBodies,
    PrepareObstacles,
    ResolveShapes,
    AdmitBodies,
    AdvanceClocks,
    PoseBodies,
    PoseLiveBodies,
    SnapToPins,
    WriteTransforms,
    WriteNodes,
    CopyMeshes,
    WriteStatus,
    TickClocks,
    DriveBodies,
    FollowLiveTargets,
    GatherColliders,
}

impl Plugin for PliantPlugin {
    fn build(&self, app: &mut App) {
        if !app.world().contains_resource::<AssetServer>() {
            app.add_plugins(AssetPlugin::default());
        }
        if !app.world().contains_resource::<Assets<Mesh>>() {
            app.add_plugins(bevy::mesh::MeshPlugin);
        }
        configure_sets(app);
        app.add_plugins((
            error::plugin,
            space::plugin,
            model::plugin,
            body::plugin,
            obstacle::plugin,
            animation::plugin,
            physics::plugin,
            shapes::plugin,
            skeleton::plugin,
            status::plugin,
            assets::plugin,
            bake::plugin,
            render::DeformPlugin(self.deformation),
            #[cfg(feature = "gizmos")]
            crate::gizmos::plugin,
            #[cfg(feature = "rapier")]
            crate::rapier::RapierPlugin,
        ));
    }
}

fn configure_sets(app: &mut App) {
    use {PliantSystems::*, Step::*};

    app.configure_sets(
        PostUpdate,
        (
            (Prepare, Plan, Animate, Sync, Deform)
                .chain()
                .after(AnimationSystems)
                .before(TransformSystems::Propagate)
                // A mesh made in this frame must reach the renderer in this frame.
                .before(AssetEventSystems),
            (
                SpawnScenes,
                PaintScenes,
                WatchModels,
                PrepareBodies,
                PrepareObstacles,
            )
                .chain()
                .in_set(Prepare),
            (
                AdmitBodies,
                AdvanceClocks,
                PoseBodies,
                PoseLiveBodies,
                SnapToPins,
            )
                .chain()
                .in_set(Animate),
            (WriteTransforms, WriteNodes, CopyMeshes, WriteStatus)
                .chain()
                .in_set(Sync),
        ),
    );
    let drive = SimulationSystems::Drive;
    app.configure_sets(
        FixedUpdate,
        (
            (drive, SimulationSystems::Step, SimulationSystems::Report).chain(),
            (TickClocks, DriveBodies, FollowLiveTargets, GatherColliders)
                .chain()
                .in_set(drive),
        ),
    );
}
