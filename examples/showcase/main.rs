//! A character crouches, somersaults and lands. Click it, and it falls over, gets up and carries on.
//!
//! `cargo run --example showcase -- MODEL` does the same with your own glTF, OBJ, STL or PLY file.
//! With no display or no GPU it runs without a window, and writes a GLB to `target/showcase`.

#[path = "../common/mod.rs"]
mod common;
mod export;
mod knock;
mod performer;
mod somersault;

use bevy::{input::InputSystems, prelude::*};
use bevy_pliant::prelude::*;
use common::{
    arguments::Arguments,
    launch,
    screenshots::{self, Screenshots},
    studio::{self, Subject},
};
use performer::Performer;

fn main() -> AppExit {
    launch::run(|| Ok(app()?.run()))
}

fn app() -> Result<App, String> {
    let mut arguments = Arguments::of_program();
    let screenshots = Screenshots::from_arguments(&mut arguments)?;
    // Clicks the middle of the window at that time, for screenshots of the fall.
    let click = arguments.value::<f32>("--click")?;
    let usage = format!("showcase [MODEL] [--click SECONDS] {}", screenshots::USAGE);
    let performer = match arguments.rest(1, &usage)?.first() {
        None => Performer::Creature,
        Some(path) => Performer::load(path.as_ref())?,
    };

    let mut app = match (launch::windowed("Pliant"), screenshots) {
        (Ok(mut app), screenshots) => {
            println!("click: knock it over   {}", studio::CONTROLS);
            app.add_plugins((studio::plugin, knock::plugin));
            if let Some(screenshots) = screenshots {
                screenshots.add_to(&mut app);
            }
            if let Some(seconds) = click {
                let is_due = move |time: Res<Time>| time.elapsed_secs() >= seconds;
                let click = click_middle.run_if(is_due.and_then(run_once));
                app.add_systems(PreUpdate, click.after(InputSystems));
            }
            app
        }
        (Err(reason), Some(_)) => return Err(format!("there is {reason} to take screenshots on")),
        (Err(reason), None) => {
            println!("There is {reason}, so this runs without a window.");
            let mut app = launch::windowless();
            let folder = std::path::Path::new(launch::ROOT).join("target/showcase");
            app.add_plugins(export::plugin)
                .insert_resource(export::Output(folder));
            app
        }
    };
    app.add_plugins((PliantPlugin::default(), performer::plugin))
        .insert_resource(performer)
        .insert_resource(Subject {
            center: Vec3::Y * 0.8,
            radius: 1.22,
            yaw: 0.75,
            pitch: 0.2,
        })
        .add_systems(Startup, spawn_floor)
        .add_observer(report);
    Ok(app)
}

fn click_middle(mut window: Single<&mut Window>, mut buttons: ResMut<ButtonInput<MouseButton>>) {
    let middle = window.size() * vec2(0.5, 0.6);
    window.set_cursor_position(Some(middle));
    buttons.press(MouseButton::Left);
    buttons.release(MouseButton::Left);
}

fn spawn_floor(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut matte = |base_color| {
        MeshMaterial3d(materials.add(StandardMaterial {
            base_color,
            perceptual_roughness: 0.9,
            reflectance: 0.2,
            ..default()
        }))
    };
    commands.spawn((Name::new("the floor"), Obstacle::floor()));
    // A rug, and no podium: a body that is knocked off it lies on the same floor.
    for (radius, top, color) in [
        (0.85, 0.0, Color::srgb(0.93, 0.90, 0.84)),
        (0.95, -0.004, Color::srgb(0.16, 0.52, 0.58)),
        (100.0, -0.008, Color::srgb(0.45, 0.68, 0.82)),
    ] {
        commands.spawn((
            Mesh3d(meshes.add(Cylinder::new(radius, 0.1).mesh().resolution(128))),
            matte(color),
            Transform::from_xyz(0.0, top - 0.05, 0.0),
        ));
    }
}

fn report(planned: On<MotionPlanned>, bodies: Query<(&Name, &SoftBodyShape, &KeyframeTrack)>) {
    if let Ok((name, shape, track)) = bodies.get(planned.entity) {
        println!(
            "Planned a {} s somersault for {name}: {} triangles, {} nodes, {} keys, {} frames.",
            somersault::DURATION,
            shape.triangles().len(),
            shape.node_count(),
            track.keys.len(),
            planned.frames,
        );
    }
}
