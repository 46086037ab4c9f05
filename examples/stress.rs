//! A thousand soft bodies hop in a wave. Far ones are stepped less often, and L turns that off.
//!
//! `cargo run --example stress -- [--bodies COUNT] [--frames COUNT | --headless]`
//!
//! With `--frames` it is a benchmark of the GPU: it draws that many frames, prints what Bevy's
//! diagnostics have measured, and exits. With `--headless` it needs no window, and measures what the
//! plugin adds to the cost of the simulation.

mod common;
#[path = "stress/crowd.rs"]
mod crowd;
#[path = "stress/headless.rs"]
mod headless;
#[path = "stress/report.rs"]
mod report;

use std::{num::NonZeroU32, time::Duration};

use bevy::{prelude::*, window::PresentMode};
use bevy_pliant::prelude::*;
use common::{
    arguments::Arguments,
    launch,
    screenshots::{self, Screenshots},
    studio::{self, Subject},
};
use crowd::Crowd;

/// In seconds, and in m/s.
const WAVE_PERIOD: f32 = 4.0;
const WAVE_SPEED: f32 = 7.0;
const HOP_SPEED: f32 = 4.5;

fn main() -> AppExit {
    launch::run(|| {
        let mut arguments = Arguments::of_program();
        let screenshots = Screenshots::from_arguments(&mut arguments)?;
        let count = arguments.value("--bodies")?.map_or(1000, NonZeroU32::get);
        let frames = arguments.value("--frames")?;
        let is_headless = arguments.flag("--headless");
        let usage = "stress [--bodies COUNT] [--frames COUNT | --headless]";
        arguments.rest(0, &format!("{usage} {}", screenshots::USAGE))?;
        if is_headless {
            return headless::measure(Crowd { count }).map(|()| AppExit::Success);
        }

        let mut app = launch::windowed("Pliant: stress")
            .map_err(|reason| format!("there is {reason}; try --headless"))?;
        println!("L: level of detail   {}", studio::CONTROLS);
        app.add_plugins((PliantPlugin::default(), studio::plugin, report::plugin))
            .insert_resource(Crowd { count })
            .insert_resource(report::BenchmarkFrames(frames))
            // A machine that cannot keep up then slows the game, and takes no more steps in a frame.
            .insert_resource(Time::<Virtual>::from_max_delta(Duration::from_millis(32)))
            .add_systems(Startup, spawn_crowd)
            .add_systems(FixedUpdate, make_waves.before(SimulationSystems::Drive))
            .add_systems(Update, toggle_detail);
        if let Some(screenshots) = screenshots {
            screenshots.add_to(&mut app);
        }
        Ok(app.run())
    })
}

fn spawn_crowd(
    mut commands: Commands,
    crowd: Res<Crowd>,
    mut window: Single<&mut Window>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    window.present_mode = PresentMode::AutoNoVsync;
    commands.insert_resource(Subject {
        center: Vec3::Z * 0.12 * crowd.width(),
        radius: 0.2 * crowd.width() + 1.0,
        yaw: 0.35,
        pitch: 0.38,
    });
    commands.spawn((
        Obstacle::floor(),
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::splat(500.0)))),
        MeshMaterial3d(materials.add(Color::srgb(0.80, 0.83, 0.87))),
    ));
    let shapes = crowd::shapes().map(|mesh| meshes.add(mesh));
    let paints =
        [0, 1, 2, 3, 4, 5, 6].map(|hue| materials.add(Color::hsl(hue as f32 * 51.0, 0.8, 0.55)));
    for (index, member) in crowd.members().enumerate() {
        commands.spawn((
            member.body(&shapes),
            Transform::from_translation(member.home),
            MeshMaterial3d(paints[index % paints.len()].clone()),
            detail(&crowd),
        ));
    }
}

/// About the nearest quarter of the crowd keeps the full rate.
fn detail(crowd: &Crowd) -> LevelOfDetail {
    LevelOfDetail::new(0.7 * crowd.width())
}

/// Rings spread from the middle, and toss each body that they pass.
fn make_waves(mut bodies: Query<(&Transform, &mut SoftVelocity)>, time: Res<Time>) {
    for (transform, mut velocity) in &mut bodies {
        let place = transform.translation.with_y(0.0);
        let since_wave = time.elapsed_secs() - place.length() / WAVE_SPEED;
        if since_wave > 0.0 && since_wave % WAVE_PERIOD < time.delta_secs() {
            velocity.linear = Vec3::Y * HOP_SPEED;
            velocity.angular = Vec3::Y.cross(place.normalize_or(Vec3::X)) * 3.0;
        }
    }
}

fn toggle_detail(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    crowd: Res<Crowd>,
    bodies: Query<(Entity, Has<LevelOfDetail>), With<SoftBody>>,
) {
    if !keys.just_pressed(KeyCode::KeyL) {
        return;
    }
    for (body, has_detail) in &bodies {
        if has_detail {
            commands.entity(body).remove::<LevelOfDetail>();
        } else {
            commands.entity(body).insert(detail(&crowd));
        }
    }
}
