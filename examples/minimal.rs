//! A creature crouches, hops two metres, and wobbles.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, PliantPlugin::default()))
        .add_systems(Startup, setup)
        .run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    let duck = PoseHandle::new("head").offset(Vec3::NEG_Y * 0.15);
    commands.spawn((
        WorldAssetRoot(assets.load("creature.glb#Scene0")), // or any Mesh3d
        SoftBody::default(),
        KeyframeTrack::new([
            Key::new(0.0),
            Key::new(0.5).hold("feet").handle(duck),
            Key::new(0.7).airborne().bounce(),
            Key::new(1.5).position(Vec3::X * 2.0).bounce(),
            Key::new(2.0).position(Vec3::X * 2.0),
        ])
        .region("feet", Region::sphere(Vec3::ZERO, 0.15))
        .region("head", Region::sphere(Vec3::Y * 0.6, 0.2)),
        MotionControl::jiggling(0.6),
        Playback::repeating(),
    ));
    let eye = Transform::from_xyz(1.0, 1.5, 4.0).looking_at(vec3(1.0, 0.7, 0.0), Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight::default(), eye));
}
