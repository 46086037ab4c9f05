//! Bodies that are far from the camera.

use bevy::{prelude::*, reflect::GetPath};
use bevy_pliant::prelude::*;

use crate::support::*;

fn watch_from(game: &mut Game, eye: Vec3) -> Entity {
    game.spawn((Camera3d::default(), Transform::from_translation(eye)))
}

fn spawn_detailed(game: &mut Game, position: Vec3) -> Entity {
    let body = game.spawn_cube(position);
    (game.entity(body)).insert((LevelOfDetail::new(10.0), SoftSleep::never()));
    body
}

fn interval(game: &Game, body: Entity) -> u32 {
    game.get::<LevelOfDetail>(body).interval()
}

#[test]
fn the_interval_doubles_with_the_distance_to_the_nearest_camera() {
    let mut game = Game::weightless();
    let bodies = [5.0, 15.0, 30.0, 300.0].map(|x| spawn_detailed(&mut game, Vec3::X * x));
    game.begin();
    let intervals = |game: &mut Game| {
        game.play(0.4);
        bodies.map(|body| interval(game, body))
    };
    assert_eq!(intervals(&mut game), [1; 4]);
    let camera = watch_from(&mut game, Vec3::ZERO);
    assert_eq!(intervals(&mut game), [1, 2, 4, 4]);

    // Just past a threshold, a body keeps what it had.
    game.edit::<Transform>(camera).translation.x = -5.5;
    assert_eq!(intervals(&mut game), [1, 2, 4, 4]);
    game.edit::<Transform>(camera).translation.x = -8.0;
    assert_eq!(intervals(&mut game), [2, 4, 4, 4]);

    watch_from(&mut game, Vec3::X * 32.0);
    *(game
        .edit::<LevelOfDetail>(bodies[3])
        .path_mut("max_interval"))
    .unwrap() = 8_u32;
    game.edit::<LevelOfDetail>(bodies[0]).full_rate_within = f32::NAN;
    assert_eq!(intervals(&mut game), [1, 2, 1, 8]);
}

#[test]
fn a_far_body_moves_evenly_in_every_frame_even_as_the_camera_comes_and_goes() {
    let mut game = Game::weightless();
    game.set_frame_rate(144.0);
    let camera = watch_from(&mut game, Vec3::Z * 100.0);
    let body = spawn_detailed(&mut game, Vec3::ZERO);
    game.entity(body).insert(SoftVelocity {
        linear: Vec3::X * 1.44,
        angular: Vec3::Y,
    });
    game.begin();

    let mut path = Vec::new();
    for (distance, expected) in [(100.0, 4), (2.0, 1), (15.0, 2), (100.0, 4)] {
        game.edit::<Transform>(camera).translation.z = distance;
        path.extend(game.path(body, 0.43));
        assert_eq!(interval(&game, body), expected);
    }
    for &[from, to] in path.array_windows() {
        assert_near(to - from, Vec3::X * 0.01, 1e-4);
    }
}

#[test]
fn far_bodies_land_and_stack_where_near_ones_do() {
    let mut game = Game::with_floor();
    watch_from(&mut game, Vec3::Y);
    let [near, far] =
        [2.0, 60.0].map(|x| [0.5, 1.4].map(|y| spawn_detailed(&mut game, vec3(x, y, 0.0))));
    game.begin();
    game.record(3.0, |game| {
        assert!(game.lowest(far[0]) > -0.015);
        assert!(game.center(far[1]).y - game.center(far[0]).y > 0.4);
    });
    for (near, far) in near.into_iter().zip(far) {
        assert_eq!([interval(&game, near), interval(&game, far)], [1, 4]);
        assert!((game.center(far).y - game.center(near).y).abs() < 0.01);
        assert!(game.velocity(far).length() < 0.05);
    }
    assert!(game.get::<SoftContacts>(far[1]).with(far[0]).is_some());
    assert!(game.heard::<SoftBodyReset>().is_empty());
}

#[test]
fn a_body_at_the_full_rate_hits_a_far_one_as_it_would_any_other() {
    let velocities = [false, true].map(|is_far| {
        let mut game = Game::weightless();
        watch_from(&mut game, Vec3::Z * if is_far { 100.0 } else { 3.0 });
        let target = spawn_detailed(&mut game, Vec3::ZERO);
        let shot = game.spawn_cube(Vec3::X * -3.0);
        game.entity(shot)
            .insert(SoftVelocity::linear(Vec3::X * 3.0));
        game.begin();
        game.play(0.4);
        assert_eq!(interval(&game, target), if is_far { 4 } else { 1 });
        game.play(1.2);
        [shot, target].map(|body| game.velocity(body))
    });
    assert!(velocities[1][1].x > 1.4);
    assert_all_near(&velocities[0], &velocities[1], 0.05);
}

#[test]
fn a_far_body_with_keys_drops_its_jiggle_and_gets_it_back_with_no_jump() {
    let mut game = Game::weightless();
    let camera = watch_from(&mut game, Vec3::Z * 3.0);
    let body = game.spawn_body(bar(), travelling(Vec3::ZERO, Vec3::X).looped());
    (game.entity(body)).insert((
        LevelOfDetail::new(10.0),
        MotionControl::jiggling(1.0),
        Playback::default(),
    ));
    game.begin();
    game.play(1.0);

    let mut path = Vec::new();
    for (distance, state) in [
        (50.0, MotionState::Exact),
        (3.0, MotionState::Held),
        (50.0, MotionState::Exact),
    ] {
        game.edit::<Transform>(camera).translation.z = distance;
        path.extend(game.path(body, 0.5));
        assert_eq!(game.state(body), state);
    }
    game.entity(body).remove::<LevelOfDetail>();
    path.extend(game.path(body, 0.2));
    assert_eq!(game.state(body), MotionState::Held);
    assert!(worst_jolt(&path) < 0.05, "{}", worst_jolt(&path));
}
