//! Lights, an orbit camera, and keys for the passing of time.

use bevy::{
    light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, NotShadowCaster},
    prelude::*,
    render::view::{ColorGrading, ColorGradingGlobal},
};
use bevy_panorbit_camera::{PanOrbitCamera, PanOrbitCameraPlugin};
use bevy_pliant::prelude::*;

pub const CONTROLS: &str = "drag: orbit   wheel: zoom   space: pause   S: slow motion   G: gizmos";
/// Brighter than white, since tone mapping dims it.
const SKY: Color = Color::srgb(1.05, 1.3, 1.45);

/// What the camera looks at. The shadows and the haze are fitted to it.
#[derive(Resource, Clone, Copy)]
pub struct Subject {
    pub center: Vec3,
    /// Of a ball around everything of interest.
    pub radius: f32,
    /// Where the camera is, in radians round from +Z and above the horizon.
    pub yaw: f32,
    pub pitch: f32,
}

pub fn plugin(app: &mut App) {
    app.add_plugins(PanOrbitCameraPlugin)
        .insert_resource(GlobalAmbientLight::NONE)
        .insert_resource(DirectionalLightShadowMap { size: 2048 })
        .add_systems(Startup, spawn_studio)
        .add_systems(
            Update,
            (
                frame_subject.run_if(resource_exists_and_changed::<Subject>),
                control_time,
            ),
        );
}

#[derive(Component)]
struct Sun;

fn spawn_studio(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    // Unlike a clear colour, a dome is tone mapped as the haze is, so no horizon shows.
    commands.spawn((
        Mesh3d(meshes.add(Sphere::new(900.0))),
        MeshMaterial3d(materials.add(StandardMaterial {
            base_color: SKY,
            unlit: true,
            cull_mode: None,
            ..default()
        })),
        NotShadowCaster,
    ));

    let (above, around, below) = (
        Color::srgb(0.78, 0.87, 1.0),
        Color::srgb(0.92, 0.90, 0.92),
        Color::srgb(0.62, 0.56, 0.52),
    );
    commands.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection {
            fov: 30_f32.to_radians(),
            ..default()
        }),
        ColorGrading {
            global: ColorGradingGlobal {
                post_saturation: 1.15,
                ..default()
            },
            ..default()
        },
        EnvironmentMapLight {
            intensity: 800.0,
            ..EnvironmentMapLight::hemispherical_gradient(&mut images, above, around, below)
        },
    ));
    commands.spawn((
        Sun,
        DirectionalLight {
            color: Color::srgb(1.0, 0.94, 0.85),
            illuminance: 6000.0,
            shadow_maps_enabled: true,
            ..default()
        },
        Transform::from_xyz(0.3, 7.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let rim = DirectionalLight {
        color: Color::srgb(0.75, 0.85, 1.0),
        illuminance: 1500.0,
        ..default()
    };
    commands.spawn((
        rim,
        Transform::from_xyz(1.0, 0.6, -4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

fn frame_subject(
    mut commands: Commands,
    subject: Res<Subject>,
    camera: Single<Entity, With<Camera3d>>,
    sun: Single<Entity, With<Sun>>,
) {
    let distance = subject.radius / 15_f32.to_radians().tan();
    commands.entity(*camera).insert((
        PanOrbitCamera {
            focus: subject.center,
            radius: Some(distance),
            yaw: Some(subject.yaw),
            pitch: Some(subject.pitch),
            ..default()
        },
        DistanceFog {
            color: SKY,
            falloff: FogFalloff::Linear {
                start: distance * 1.3,
                end: distance * 3.5,
            },
            ..default()
        },
    ));
    let shadows = CascadeShadowConfigBuilder {
        num_cascades: 2,
        minimum_distance: distance * 0.02,
        first_cascade_far_bound: distance * 1.35,
        maximum_distance: distance * 4.0,
        ..default()
    };
    commands.entity(*sun).insert(shadows.build());
}

fn control_time(
    keys: Res<ButtonInput<KeyCode>>,
    mut time: ResMut<Time<Virtual>>,
    mut gizmos: ResMut<GizmoConfigStore>,
) {
    if keys.just_pressed(KeyCode::Space) {
        time.toggle();
    }
    if keys.just_pressed(KeyCode::KeyS) {
        let speed = if time.relative_speed() < 1.0 {
            1.0
        } else {
            0.2
        };
        time.set_relative_speed(speed);
    }
    if keys.just_pressed(KeyCode::KeyG) {
        gizmos.config_mut::<PliantGizmos>().1.draw_all ^= true;
    }
}
