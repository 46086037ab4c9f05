//! Obstacles as components.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

/// How deep the surface may go into an obstacle: 2% of the ball.
const SLACK: f32 = 0.02;

fn spawn_crossing(game: &mut Game) -> Entity {
    game.spawn_body(ball(), travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.0))
}

/// The least `distance` of any vertex over the whole motion.
fn closest(game: &mut Game, body: Entity, distance: impl Fn(&Game, Vec3) -> f32) -> f32 {
    let gaps = (0..=100).map(|step| {
        game.seek(body, f64::from(step) / 100.0);
        let vertices = game.vertices(body).into_iter();
        vertices
            .map(|vertex| distance(game, vertex))
            .fold(f32::MAX, f32::min)
    });
    gaps.fold(f32::MAX, f32::min)
}

/// The body must get by, and not by so much that the obstacle could be any other size or shape.
#[track_caller]
fn assert_skirts(mut game: Game, distance: impl Fn(Vec3) -> f32) {
    let body = spawn_crossing(&mut game);
    game.settle();
    let gap = closest(&mut game, body, |_, point| distance(point));
    assert!((-SLACK..0.2).contains(&gap), "the least gap is {gap}");
    assert!(game.heard::<KeysUnmet>().is_empty());
}

fn game_with(obstacle: impl Bundle) -> Game {
    let mut game = Game::new();
    game.spawn(obstacle);
    game
}

fn to_box(point: Vec3, size: Vec3) -> f32 {
    let beyond = point.abs() - size / 2.0;
    beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0)
}

#[test]
fn a_sphere_is_placed_and_scaled_by_its_parents() {
    let mut game = Game::new();
    let parent = game.spawn(Transform::from_xyz(0.0, 2.0, 0.0).with_scale(Vec3::splat(2.0)));
    game.spawn((
        Obstacle::sphere(0.4),
        Transform::from_xyz(0.0, -1.1, 0.0),
        ChildOf(parent),
    ));
    assert_skirts(game, |point| point.distance(Vec3::NEG_Y * 0.2) - 0.8);
}

#[test]
fn a_turned_and_stretched_cuboid() {
    let (turn, size) = (Quat::from_rotation_x(0.5), vec3(0.5, 3.0, 1.0));
    let transform = Transform::from_rotation(turn).with_scale(size);
    let game = game_with((Obstacle::cuboid(Vec3::ONE), transform));
    assert_skirts(game, |point| to_box(turn.inverse() * point, size));
}

#[test]
fn a_capsule() {
    let game = game_with(Obstacle::capsule(0.3, 4.0));
    assert_skirts(game, |point| {
        point.distance(Vec3::Y * point.y.clamp(-2.0, 2.0)) - 0.3
    });
}

#[test]
fn a_torus() {
    let game = game_with(Obstacle::torus(0.7, 0.2));
    assert_skirts(game, |point| {
        vec2(point.xz().length() - 0.7, point.y).length() - 0.2
    });
}

#[test]
fn an_unevenly_scaled_sphere() {
    let radii = vec3(0.4, 1.0, 0.8);
    let game = game_with((Obstacle::sphere(1.0), Transform::from_scale(radii)));
    // Exact on the surface, and to first order near it.
    assert_skirts(game, |point| {
        let scaled = (point / radii).length();
        scaled * (scaled - 1.0) / (point / (radii * radii)).length()
    });
}

#[test]
fn the_meshes_below_an_entity() {
    let mut game = Game::new();
    let root = game.spawn((Obstacle::mesh(), Transform::from_xyz(0.0, 5.0, 0.0)));
    let mesh = game.add_mesh(Cuboid::new(0.5, 2.0, 1.0).into());
    let part = game.spawn((
        mesh.clone(),
        Transform::from_xyz(0.0, -5.0, 0.0),
        ChildOf(root),
    ));
    game.run(1);
    assert_eq!(game.get::<Mesh3d>(part), &mesh);
    assert_skirts(game, |point| to_box(point, vec3(0.5, 2.0, 1.0)));
}

#[test]
fn a_floor_and_a_mirrored_one() {
    for up in [1.0, -1.0] {
        let level = Transform::from_xyz(0.0, -0.8 * up, 0.0).with_scale(vec3(1.0, up, 1.0));
        let mut game = game_with((Obstacle::floor(), level));
        let mut dive = travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.0);
        dive.keys[0].velocity = Some(vec3(4.0, -6.0 * up, 0.0));
        let body = game.spawn_body(ball(), dive);
        game.settle();
        let gap = closest(&mut game, body, |_, point| point.y * up + 0.8);
        assert!((-SLACK..0.2).contains(&gap), "the least gap is {gap}");
    }
}

#[test]
fn a_keyed_obstacle_follows_the_clock_of_its_stage_and_is_dodged() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::ZERO));
    let flight = [(0.0, -5.0), (1.0, 5.0)]
        .map(|(time, z)| ObstacleKey::new(time).position(vec3(0.1, 0.0, z)));
    let shot = game.spawn((Obstacle::sphere(0.3).keys(flight), OnStage(body)));
    game.settle();

    game.seek(body, 0.25);
    assert_near(game.position(shot), vec3(0.1, 0.0, -2.5), 1e-5);
    let gap = closest(&mut game, body, |game, point| {
        point.distance(game.position(shot)) - 0.3
    });
    assert!(gap > -SLACK, "the least gap is {gap}");
}

#[test]
fn an_obstacle_on_a_stage_hinders_only_that_stage() {
    let mut game = Game::new();
    let [hindered, free] = [(); 2].map(|()| spawn_crossing(&mut game));
    game.spawn((Obstacle::sphere(0.6), OnStage(hindered)));
    game.settle();
    game.seek(hindered, 0.5);
    game.seek(free, 0.5);
    assert!(game.position(hindered).length() > 0.6);
    assert_near(game.position(free), Vec3::ZERO, 0.05);
}

#[test]
fn moving_an_obstacle_plans_once_it_rests_and_removing_it_clears_the_way() {
    let mut game = Game::new();
    let body = spawn_crossing(&mut game);
    let rock = game.spawn((Obstacle::sphere(0.6), Transform::from_xyz(0.0, 20.0, 0.0)));
    game.settle();
    game.heard::<MotionPlanned>();
    game.seek(body, 0.5);

    for height in (0..20).rev() {
        game.edit::<Transform>(rock).translation.y = height as f32;
        game.run(1);
        assert_eq!(game.status(body), SoftBodyStatus::Ready);
    }
    game.settle();
    assert_eq!(game.heard::<MotionPlanned>().len(), 1);
    assert!(game.position(body).length() > 0.6);

    game.entity(rock).remove::<Obstacle>();
    game.settle();
    assert_near(game.position(body), Vec3::ZERO, 0.05);
}
