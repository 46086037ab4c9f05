//! An app to drive by hand, and bodies to put in it.

mod gate;
mod glb_player;
mod physics;
mod rigged;
mod shapes;

use std::{
    path::Path,
    time::{Duration, Instant},
};

use bevy::{
    app::PluginGroupBuilder,
    log::LogPlugin,
    mesh::VertexAttributeValues,
    prelude::*,
    render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin, settings::WgpuSettings},
    time::TimeUpdateStrategy,
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_pliant::prelude::*;
pub use gate::Gate;
pub use glb_player::*;
pub use physics::*;
pub use rigged::*;
pub use shapes::*;

/// Each update moves the clock this far.
pub const FRAME: Duration = Duration::from_millis(20);
/// Only so that a test that would hang fails.
const PATIENCE: Duration = Duration::from_secs(900);

#[derive(Deref, DerefMut)]
pub struct Game(App);

#[derive(Resource)]
struct Heard<E>(Vec<E>);

/// Bevy's default plugins with no window, reading assets from `folder`.
pub fn windowless(folder: &Path, wgpu: WgpuSettings) -> PluginGroupBuilder {
    DefaultPlugins
        .set(AssetPlugin {
            file_path: folder.display().to_string(),
            watch_for_changes_override: Some(false),
            ..default()
        })
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin {
            render_creation: wgpu.into(),
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .disable::<WinitPlugin>()
        .disable::<LogPlugin>()
        .disable::<PipelinedRenderingPlugin>()
}

pub fn no_renderer() -> WgpuSettings {
    WgpuSettings {
        backends: None,
        ..default()
    }
}

pub fn project_assets() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/assets"))
}

impl Game {
    /// With no renderer at all, so that meshes are deformed on the CPU.
    pub fn new() -> Self {
        Self::with(PliantPlugin::default())
    }

    pub fn with(pliant: PliantPlugin) -> Self {
        Self::from_plugins((MinimalPlugins, TransformPlugin, unwatched_assets(), pliant))
    }

    /// With Bevy's loaders, but still no renderer.
    pub fn with_assets(folder: &Path) -> Self {
        Self::from_plugins((windowless(folder, no_renderer()), PliantPlugin::default()))
    }

    pub fn from_plugins<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let mut app = App::new();
        app.add_plugins(plugins);
        Self::start(app)
    }

    pub fn start(mut app: App) -> Self {
        app.insert_resource(TimeUpdateStrategy::ManualDuration(FRAME));
        app.finish();
        app.cleanup();
        let mut game = Self(app);
        game.listen::<SoftBodyReady>();
        game.listen::<MotionPlanned>();
        game.listen::<KeysUnmet>();
        game.listen::<PlaybackFinished>();
        game.listen::<PliantFailed>();
        game.listen::<SoftBodyReset>();
        game.listen::<BackOnPlan>();
        game
    }

    pub fn listen<E: Event + Clone>(&mut self) {
        self.insert_resource(Heard::<E>(Vec::new()))
            .add_observer(|on: On<E>, mut heard: ResMut<Heard<E>>| heard.0.push(on.clone()));
    }

    /// Takes the events since the last call.
    pub fn heard<E: Event>(&mut self) -> Vec<E> {
        std::mem::take(&mut self.world_mut().resource_mut::<Heard<E>>().0)
    }

    pub fn run(&mut self, frames: usize) {
        for _ in 0..frames {
            self.update();
            assert_eq!(self.should_exit(), None, "the app ended");
        }
    }

    pub fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        self.run(1);
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "it never happened");
            std::thread::sleep(Duration::from_millis(2));
            self.run(1);
        }
    }

    pub fn run_to_exit(&mut self) -> AppExit {
        let start = Instant::now();
        loop {
            self.update();
            if let Some(exit) = self.should_exit() {
                return exit;
            }
            assert!(start.elapsed() < PATIENCE, "it never ended");
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// Runs until every body is ready or has failed.
    pub fn finish_work(&mut self) {
        // Long enough for asset events to arrive, and for a moved obstacle to count as at rest.
        self.run(8);
        self.run_until(|game| {
            let mut statuses = game.world_mut().query::<&SoftBodyStatus>();
            (statuses.iter(game.world()))
                .all(|status| matches!(status, SoftBodyStatus::Ready | SoftBodyStatus::Failed))
        });
    }

    /// Runs until every body is ready, and insists that nothing fails.
    pub fn settle(&mut self) {
        self.finish_work();
        let failures = self.heard::<PliantFailed>();
        assert!(failures.is_empty(), "{failures:?}");
    }

    /// Holds a stage at `time`.
    pub fn seek(&mut self, stage: Entity, time: f64) {
        self.edit::<Playback>(stage).pause().seek(time);
        self.run(1);
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world_mut().entity_mut(entity)
    }

    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        (self.world().get(entity))
            .unwrap_or_else(|| panic!("{entity} has no {}", std::any::type_name::<C>()))
    }

    pub fn has<C: Component>(&self, entity: Entity) -> bool {
        self.world().get::<C>(entity).is_some()
    }

    pub fn edit<C>(&mut self, entity: Entity) -> Mut<'_, C>
    where
        C: Component<Mutability = bevy::ecs::component::Mutable>,
    {
        self.world_mut().get_mut(entity).unwrap()
    }

    pub fn meshes(&mut self) -> Mut<'_, Assets<Mesh>> {
        self.world_mut().resource_mut()
    }

    pub fn add_mesh(&mut self, mesh: Mesh) -> Mesh3d {
        Mesh3d(self.meshes().add(mesh))
    }

    /// A body of its own `mesh`, held at time 0.
    pub fn spawn_body(&mut self, mesh: Mesh, track: KeyframeTrack) -> Entity {
        let mesh = self.add_mesh(mesh);
        self.spawn((mesh, coarse(), track, Playback::paused_at(0.0)))
    }

    /// The mesh that `entity` shows.
    pub fn mesh(&self, entity: Entity) -> &Mesh {
        let meshes = self.world().resource::<Assets<Mesh>>();
        meshes.get(self.get::<Mesh3d>(entity)).unwrap()
    }

    /// Where Bevy would draw the vertices of `entity`, on the CPU path.
    pub fn drawn(&self, entity: Entity) -> Vec<Vec3> {
        let transform = self.get::<GlobalTransform>(entity);
        (vectors(self.mesh(entity), Mesh::ATTRIBUTE_POSITION).into_iter())
            .map(|position| transform.transform_point(position))
            .collect()
    }

    pub fn vertices(&self, body: Entity) -> Vec<Vec3> {
        self.get::<SoftBodyShape>(body).vertices()
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.get::<GlobalTransform>(entity).translation()
    }

    pub fn status(&self, body: Entity) -> SoftBodyStatus {
        *self.get(body)
    }
}

pub fn unwatched_assets() -> AssetPlugin {
    AssetPlugin {
        watch_for_changes_override: Some(false),
        ..default()
    }
}

pub fn vectors(mesh: &Mesh, attribute: bevy::mesh::MeshVertexAttribute) -> Vec<Vec3> {
    match mesh.attribute(attribute) {
        Some(VertexAttributeValues::Float32x3(all)) => all.iter().map(|&v| v.into()).collect(),
        Some(VertexAttributeValues::Float32x4(all)) => {
            all.iter().map(|v| Vec3::from_slice(v)).collect()
        }
        other => panic!("{} is {other:?}", attribute.name),
    }
}

/// The greatest distance between matching points, or NaN if any is.
pub fn farthest(a: &[Vec3], b: &[Vec3]) -> f32 {
    assert_eq!(a.len(), b.len());
    (a.iter().zip(b).map(|(a, b)| a.distance(*b).abs()))
        .max_by(f32::total_cmp)
        .expect("there are no points")
}

#[track_caller]
pub fn assert_near(actual: Vec3, expected: Vec3, tolerance: f32) {
    assert_all_near(&[actual], &[expected], tolerance);
}

#[track_caller]
pub fn assert_all_near(actual: &[Vec3], expected: &[Vec3], tolerance: f32) {
    let distance = farthest(actual, expected);
    let (first, wanted) = (actual[0], expected[0]);
    assert!(
        distance <= tolerance,
        "off by {distance}, where {tolerance} is allowed; the first is {first}, for {wanted}"
    );
}
