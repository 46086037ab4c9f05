//! A small game, with Rapier: hop over the moving platforms, and shove every crate off the far island.
//!
//! The arrow keys hop to the next stop. Press one again in mid-air to aim for another. Stand about on
//! the far island, and its cannon knocks you flat.
//!
//! `cargo run --example platformer --features rapier`

#[cfg(not(test))]
mod common;

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

/// The seconds from the start of a hop to its take-off, and from there to its landing.
const WIND_UP: f64 = 0.22;
const FLIGHT: f64 = 0.85;
/// Too close to its landing, a hop can no longer be turned.
const LAST_CALL: f64 = 0.35;
/// The creature faces the way ahead, and a little towards the camera.
const HEADING: Vec3 = vec3(0.0, 60.0, 0.0);
const PAD_THICKNESS: f32 = 0.3;
const SECONDS_DOWN: f32 = 1.8;
const CANNON_PATIENCE: f32 = 2.5;

/// Somewhere to stand, on a platform.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub pad: Entity,
    pub offset: Vec3,
}

/// From left to right.
#[derive(Resource, Deref)]
pub(crate) struct Stops(Vec<Stop>);

#[derive(Component)]
pub(crate) struct Player {
    /// Where it stands, or is bound for.
    pub stop: usize,
    pub doing: Doing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doing {
    Standing { seconds: f32 },
    Hopping { landing: f64 },
    Barging,
    Down { seconds: f32 },
    GettingUp,
}

/// Swings a platform about its home.
#[derive(Component)]
struct Sway {
    home: Vec3,
    reach: Vec3,
    period: f32,
}

#[derive(Component)]
pub(crate) struct Crate;

#[derive(Component)]
struct Cannonball;

#[cfg(not(test))]
fn main() -> AppExit {
    common::launch::run(|| Ok(presentation::app()?.add_plugins(plugin).run()))
}

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((
        RapierPhysicsPlugin::<NoUserData>::default(),
        PliantPlugin::default(),
    ))
    .add_systems(Startup, build_level)
    .add_systems(Update, (sway, steer, fire, get_up, clear_fallen).chain())
    .add_observer(knock_down)
    .add_observer(stand_still::<PlaybackFinished>)
    .add_observer(stand_still::<BackOnPlan>);
}

fn build_level(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut solid = |size: Vec3, color: Color, position: Vec3| {
        (
            Collider::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0),
            Mesh3d(meshes.add(Cuboid::from_size(size))),
            MeshMaterial3d(materials.add(StandardMaterial {
                perceptual_roughness: 0.9,
                ..color.into()
            })),
            Transform::from_translation(position),
        )
    };
    let mut stops = Vec::new();
    let (grass, teal) = (Color::srgb(0.45, 0.72, 0.38), Color::srgb(0.16, 0.52, 0.62));
    for (x, size, reach, spots) in [
        (-4.0, vec2(1.6, 1.8), Vec3::ZERO, &[0.0][..]),
        (-2.2, Vec2::splat(1.2), Vec3::Z * 0.8, &[0.0]),
        (-0.5, Vec2::splat(1.2), Vec3::Y * 0.35, &[0.0]),
        (2.5, vec2(3.4, 3.0), Vec3::ZERO, &[-0.9, 1.35]),
    ] {
        let home = vec3(x, -PAD_THICKNESS / 2.0, 0.0);
        let color = if reach == Vec3::ZERO { grass } else { teal };
        let mut pad = commands.spawn(solid(vec3(size.x, PAD_THICKNESS, size.y), color, home));
        if reach != Vec3::ZERO {
            let period = 4.0 + x / 2.0;
            let sway = Sway {
                home,
                reach,
                period,
            };
            pad.insert((sway, RigidBody::KinematicPositionBased, IgnoredByPlans));
        }
        stops.extend(spots.iter().map(|&along| Stop {
            pad: pad.id(),
            offset: vec3(along, PAD_THICKNESS / 2.0, 0.0),
        }));
    }
    for (x, y, z) in [(3.2, 0.2, -0.21), (3.2, 0.2, 0.21), (3.2, 0.6, 0.0)] {
        let wood = Color::srgb(0.80, 0.55, 0.28);
        commands.spawn((
            solid(Vec3::splat(0.4), wood, vec3(x, y, z)),
            (Crate, RigidBody::Dynamic, IgnoredByPlans),
            ColliderMassProperties::Mass(4.0),
        ));
    }

    commands.spawn((
        Name::new("creature"),
        WorldAssetRoot(assets.load("creature.glb#Scene0")),
        SoftBody::default().deformer(Deformer::meshless(46)),
        MotionControl::jiggling(0.8).spring(4.0, 0.4),
        track([at(stops[0], 0.0)]),
        Player {
            stop: 0,
            doing: Doing::Standing { seconds: 0.0 },
        },
    ));
    commands.insert_resource(Stops(stops));
}

/// A key that goes wherever the stop's platform does.
fn at(stop: Stop, time: f64) -> Key {
    (Key::new(time).anchor(stop.pad).position(stop.offset)).rotation_degrees(HEADING)
}

fn squashed(key: Key, by: f32) -> Key {
    (key.hold("feet")).handle(PoseHandle::new("head").offset(Vec3::NEG_Y * by))
}

fn track(keys: impl IntoIterator<Item = Key>) -> KeyframeTrack {
    let feet = Region::between(vec3(-0.2, -0.01, -0.13), vec3(0.2, 0.07, 0.16));
    let head = Region::between(vec3(-0.23, 0.48, -0.18), vec3(0.23, 0.68, 0.21));
    (KeyframeTrack::new(keys).region("feet", feet))
        .region("head", head)
        .starting_now()
}

fn hop(from: Stop, to: Stop) -> KeyframeTrack {
    let landing = WIND_UP + FLIGHT;
    track([
        at(from, 0.0),
        squashed(at(from, WIND_UP * 0.65), 0.1),
        at(from, WIND_UP).airborne().bounce(),
        at(to, landing).bounce(),
        squashed(at(to, landing + 0.08), 0.1),
        at(to, landing + 0.3),
    ])
}

fn sway(mut pads: Query<(&Sway, &mut Transform)>, time: Res<Time>) {
    for (sway, mut transform) in &mut pads {
        let phase = std::f32::consts::TAU * time.elapsed_secs() / sway.period;
        transform.translation = sway.home + sway.reach * phase.sin();
    }
}

fn steer(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    player: Single<(Entity, &mut Player, &mut KeyframeTrack, &Playback)>,
    stops: Res<Stops>,
) {
    let (entity, mut player, mut playing, playback) = player.into_inner();
    let step = isize::from(keys.just_pressed(KeyCode::ArrowRight))
        - isize::from(keys.just_pressed(KeyCode::ArrowLeft));
    let next = player.stop.checked_add_signed(step);
    let Some(next) = next.filter(|&next| step != 0 && next < stops.len()) else {
        return;
    };
    let (from, to) = (stops[player.stop], stops[next]);
    match player.doing {
        Doing::Standing { .. } if from.pad == to.pad => {
            let lean = squashed(at(from, 0.2), 0.08);
            let barge = track([at(from, 0.0), lean, at(to, 0.9), at(to, 1.0)]);
            commands.entity(entity).insert(barge);
            player.doing = Doing::Barging;
        }
        Doing::Standing { .. } => {
            commands.entity(entity).insert(hop(from, to));
            let landing = playback.time() + WIND_UP + FLIGHT;
            player.doing = Doing::Hopping { landing };
        }
        // Editing the track in place keeps its start, and the motion bends to the new keys.
        Doing::Hopping { landing } if playback.time() < landing - LAST_CALL => {
            for key in playing.keys.iter_mut().filter(|key| key.time > WIND_UP) {
                (key.anchor, key.position) = (Some(to.pad), to.offset);
            }
        }
        _ => return,
    }
    player.stop = next;
}

fn stand_still<E: EntityEvent>(done: On<E>, mut players: Query<(&mut Player, &MotionState)>) {
    if let Ok((mut player, MotionState::Held)) = players.get_mut(done.event_target())
        && !matches!(player.doing, Doing::Down { .. })
    {
        player.doing = Doing::Standing { seconds: 0.0 };
    }
}

fn fire(
    mut commands: Commands,
    player: Single<(&mut Player, &Transform)>,
    stops: Res<Stops>,
    time: Res<Time>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let (mut player, transform) = player.into_inner();
    let is_trespassing = stops[player.stop].pad == stops[stops.len() - 1].pad;
    let Doing::Standing { seconds } = &mut player.doing else {
        return;
    };
    *seconds += time.delta_secs();
    if is_trespassing && *seconds > CANNON_PATIENCE {
        *seconds = 0.0;
        let (velocity, flight) = (vec3(0.0, 2.0, 6.0), 0.5);
        let drop = Vec3::Y * 9.81 * flight * flight / 2.0;
        let muzzle = transform.translation + Vec3::Y * 0.65 - velocity * flight + drop;
        commands.spawn((
            (Cannonball, RigidBody::Dynamic, IgnoredByPlans),
            (Collider::ball(0.16), ColliderMassProperties::Mass(12.0)),
            Velocity::linear(velocity),
            Mesh3d(meshes.add(Sphere::new(0.16))),
            MeshMaterial3d(materials.add(Color::srgb(0.18, 0.2, 0.25))),
            Transform::from_translation(muzzle),
        ));
    }
}

fn knock_down(
    started: On<SoftContactStarted>,
    mut commands: Commands,
    mut players: Query<(&mut Player, &mut MotionControl)>,
    balls: Query<(), With<Cannonball>>,
    stops: Res<Stops>,
) {
    if balls.contains(started.contact.other)
        && let Ok((mut player, mut control)) = players.get_mut(started.entity)
    {
        control.release();
        player.doing = Doing::Down { seconds: 0.0 };
        // A ball is spent once it has hit, and may then be lain on.
        commands
            .entity(started.contact.other)
            .remove::<Cannonball>();
        (commands.entity(started.entity)).insert(track([at(stops[player.stop], 0.0)]));
    }
}

fn get_up(
    player: Single<(
        &mut Player,
        &mut MotionControl,
        &mut Transform,
        &mut SoftVelocity,
    )>,
    pads: Query<&GlobalTransform>,
    stops: Res<Stops>,
    time: Res<Time>,
) {
    let (mut player, mut control, mut transform, mut velocity) = player.into_inner();
    let stop = stops[player.stop];
    let Doing::Down { seconds } = &mut player.doing else {
        return;
    };
    *seconds += time.delta_secs();
    if transform.translation.y < -4.0 {
        // It has fallen off. A loose body goes where its `Transform` is put.
        let pad = pads.get(stop.pad).copied().unwrap_or_default();
        transform.translation = pad.transform_point(stop.offset) + Vec3::Y * 1.5;
        (*velocity, *seconds) = default();
    } else if *seconds > SECONDS_DOWN && transform.translation.y > -0.5 {
        control.resume();
        player.doing = Doing::GettingUp;
    }
}

fn clear_fallen(
    mut commands: Commands,
    bodies: Query<(Entity, &Transform, Has<Crate>), With<RigidBody>>,
    crates: Query<(), With<Crate>>,
) {
    let mut left = crates.count();
    for (entity, _, is_crate) in bodies.iter().filter(|(_, at, _)| at.translation.y < -8.0) {
        commands.entity(entity).despawn();
        left -= usize::from(is_crate);
        match (is_crate, left) {
            (false, _) => {}
            (true, 0) => println!("The island is yours."),
            (true, _) => println!("Crates left: {left}"),
        }
    }
}

/// The window, the lights and the camera. With `--screenshots` it also plays by itself.
#[cfg(not(test))]
mod presentation {
    use bevy::{input::InputSystems, prelude::*};

    use crate::common::{
        arguments::Arguments,
        launch,
        screenshots::{self, Screenshots},
        studio::{self, Subject},
    };

    pub fn app() -> Result<App, String> {
        let mut arguments = Arguments::of_program();
        let screenshots = Screenshots::from_arguments(&mut arguments)?;
        arguments.rest(0, &format!("platformer {}", screenshots::USAGE))?;
        let mut app = launch::windowed("Pliant platformer")
            .map_err(|reason| format!("there is {reason} to play on"))?;
        println!("left, right: hop   {}", studio::CONTROLS);
        app.add_plugins(studio::plugin).insert_resource(Subject {
            center: vec3(-0.1, 0.4, 0.0),
            radius: 3.1,
            yaw: 0.1,
            pitch: 0.35,
        });
        if let Some(screenshots) = screenshots {
            screenshots.add_to(&mut app);
            app.add_systems(PreUpdate, play_by_itself.after(InputSystems));
        }
        Ok(app)
    }

    fn play_by_itself(
        mut keys: ResMut<ButtonInput<KeyCode>>,
        time: Res<Time>,
        mut done: Local<usize>,
    ) {
        keys.release_all();
        if [0.5, 2.2, 2.55, 10.5]
            .get(*done)
            .is_some_and(|&at| time.elapsed_secs() >= at)
        {
            *done += 1;
            keys.press(KeyCode::ArrowRight);
        }
    }
}
