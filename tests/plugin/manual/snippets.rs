//! The manual's Rust, word for word, in just enough to compile it.

use bevy::prelude::*;
use bevy_pliant::prelude::*;
#[cfg(feature = "rapier")]
use bevy_rapier3d::prelude::{NoUserData, RapierPhysicsPlugin};

fn add_it_to_a_game(app: &mut App) {
    use bevy_pliant::prelude::*;

    app.add_plugins((DefaultPlugins, PliantPlugin::default()));
}

fn move_a_body(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        WorldAssetRoot(assets.load("creature.glb#Scene0")),
        SoftBody::default(),
        KeyframeTrack::new([
            Key::new(0.0).airborne(),
            Key::new(1.0).position(Vec3::X * 2.0).rotation_degrees(Vec3::Z * -360.0),
        ]),
    ));
}

fn bend_it() -> KeyframeTrack {
    KeyframeTrack::new([
        Key::new(0.0),
        Key::new(0.5)
            .hold("feet")
            .handle(PoseHandle::new("head").offset(Vec3::NEG_Y * 0.15)),
        Key::new(1.0),
    ])
    .region("feet", Region::sphere(Vec3::ZERO, 0.15))
    .region("head", Region::sphere(Vec3::Y * 0.6, 0.2))
    .pin(RegionPin::new("feet"))
    .looped()
}

fn put_something_in_its_way(mut commands: Commands) {
    commands.spawn(Obstacle::floor());
    commands.spawn((Obstacle::sphere(0.4), Transform::from_xyz(1.0, 0.4, 0.0)));
}

fn let_physics_in(mut commands: Commands, creature: WorldAssetRoot, track: KeyframeTrack) {
    commands.spawn((creature, track, MotionControl::jiggling(0.6)));

    fn on_hit(hit: On<SoftContactStarted>, mut bodies: Query<&mut MotionControl>) {
        if hit.contact.impulse.length() > 50.0
            && let Ok(mut control) = bodies.get_mut(hit.entity)
        {
            control.release(); // It tumbles. After resume(), it gets up into its next key.
        }
    }
}

fn hear_how_it_went(app: &mut App) {
    app.add_observer(|finished: On<PlaybackFinished>, mut commands: Commands| {
        commands.entity(finished.entity).despawn();
    });
}

fn load_it_from_a_file(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(PliantSceneRoot(assets.load("scenes/bounce.pliant.ron")));
}

fn knock_over(hit: SurfaceHit, mut bodies: Query<(&mut MotionControl, &mut SoftImpulses)>) {
    if let Ok((mut control, mut impulses)) = bodies.get_mut(hit.entity) {
        control.release();
        impulses.apply_at(-hit.normal * 100.0, hit.point);
    }
}

fn level_of_detail(mut commands: Commands, jelly: Handle<Mesh>) {
    commands.spawn((Mesh3d(jelly), SoftBody::default(), LevelOfDetail::new(15.0)));
}

#[derive(Resource)]
struct Target(Vec3);

fn aim(mut track: Single<&mut KeyframeTrack>, target: Res<Target>) {
    track.keys[2].position = target.0;
}

fn key_on_a_moving_entity(platform: Entity) -> Key {
    Key::new(1.0).anchor(platform).position(Vec3::Y * 0.15)
}

fn start_here_and_now(mut commands: Commands, frog: Entity) {
    let jump = KeyframeTrack::new([Key::new(0.0).airborne(), Key::new(0.8).position(Vec3::Z)]).relative();
    commands.entity(frog).insert(jump.clone()); // One metre ahead, wherever it is.
}

fn stages(mut commands: Commands, frog: Mesh3d, track: KeyframeTrack, flight: Vec<ObstacleKey>) {
    let stage = commands.spawn(Stage::default()).id();
    commands.spawn((frog, track, OnStage(stage)));
    commands.spawn((Obstacle::sphere(0.2).keys(flight), OnStage(stage)));
}

#[cfg(feature = "rapier")]
fn rapier(app: &mut App) {
    app.add_plugins((RapierPhysicsPlugin::<NoUserData>::default(), PliantPlugin::default()));
}

fn skeletons(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        WorldAssetRoot(assets.load("fox.glb#Scene0")), // give its AnimationPlayer a graph as usual
        SoftBody::default(),
        MotionControl::jiggling(0.6),
    ));
}

fn get_up(transform: &mut Transform, control: &mut MotionControl, shape: &SoftBodyShape, ground: f32) {
    transform.translation = shape.center_of_mass().with_y(ground);
    control.resume();
}

#[cfg(feature = "editor")]
fn editor(app: &mut App) {
    app.add_plugins((PliantPlugin::default(), PliantEditorPlugin::default()));
}

mod bakes {
    use bevy::prelude::*;
    use bevy_pliant::prelude::*;

    fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
        commands.spawn((
            PliantSceneRoot(assets.load("dance.pliant.ron")),
            Baked(assets.load("dance.pliant.bake")),
        ));
    }
}

mod export {
    use pliant_core::Progress;
    use pliant_io::{GlbExport, GlbReport, Scene};

    fn export() -> Result<GlbReport, Box<dyn std::error::Error>> {
        let (scene, models) = Scene::load_with_models("catch.pliant.ron")?;
        let stage = scene.stage(&models)?;
        let plan = stage.plan(&Progress::default())?;
        let export = GlbExport::new(&scene, &models, &stage, &plan, 30.0)?;
        Ok(export.write("catch.glb", &Progress::default())?)
    }
}
