//! Soft bodies among Rapier's colliders and rigid bodies.

mod colliders;
mod coupling;
mod queries;

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Pace {
    Fixed,
    /// In its default schedule, at this many frames a second.
    Frames(f64),
}

fn game(pace: Pace, gravity: f32) -> Game {
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        TransformPlugin,
        unwatched_assets(),
        PliantPlugin::default(),
    ));
    let rapier = RapierPhysicsPlugin::<NoUserData>::default();
    let (rapier, rate) = match pace {
        Pace::Fixed => {
            app.insert_resource(TimestepMode::Fixed {
                dt: STEP,
                substeps: 1,
            });
            (rapier.in_fixed_schedule(), 50.0)
        }
        Pace::Frames(rate) => (rapier, rate),
    };
    app.add_plugins(rapier)
        .insert_resource(DefaultGravity(Vec3::NEG_Y * gravity));
    let mut game = Game::start(app);
    game.set_frame_rate(rate);
    game.run(1);
    let mut configurations = game.world_mut().query::<&mut RapierConfiguration>();
    configurations.single_mut(game.world_mut()).unwrap().gravity = Vec3::NEG_Y * gravity;
    game
}

fn on_ground(pace: Pace) -> Game {
    let mut game = game(pace, GRAVITY);
    game.spawn((
        Collider::cuboid(20.0, 0.5, 20.0),
        Transform::from_xyz(0.0, -0.5, 0.0),
    ));
    game
}

fn cast(game: &mut Game, origin: Vec3, direction: Vec3) -> Option<(Entity, f32)> {
    let cast = move |rapier: ReadRapierContext| {
        (rapier.single().unwrap()).cast_ray(origin, direction, 100.0, true, default())
    };
    game.world_mut().run_system_once(cast).unwrap()
}

/// Runs until Rapier can see `body`, which is over the origin.
fn wait_for_proxy(game: &mut Game, body: Entity) {
    game.run_until(|game| {
        cast(game, Vec3::Y * 5.0, Vec3::NEG_Y).is_some_and(|(hit, _)| hit == body)
    });
}
