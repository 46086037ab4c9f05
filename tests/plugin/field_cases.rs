//! What games do to simulated bodies. None of these apps has a renderer.

use std::time::Duration;

use bevy::{mesh::VertexAttributeValues, prelude::*, time::TimeUpdateStrategy};
use bevy_pliant::prelude::*;

use crate::support::*;

const THROW: SoftVelocity = SoftVelocity {
    linear: vec3(1.0, 0.0, 0.3),
    angular: vec3(0.0, 0.0, -2.0),
};

fn relative(game: &Game, body: Entity, origin: Vec3) -> Vec<Vec3> {
    game.drawn(body)
        .iter()
        .map(|vertex| vertex - origin)
        .collect()
}

#[test]
fn writing_a_far_transform_teleports_the_body_with_its_shape_and_velocity() {
    let mut game = Game::weightless();
    let [moved, twin] = [0.0, 5.0].map(|z| game.spawn_cube(Vec3::Z * z));
    game.spawn((
        Obstacle::cuboid(vec3(0.1, 50.0, 50.0)),
        Transform::from_xyz(100.0, 0.0, 0.0),
    ));
    game.begin();
    let point = game.cast(vec3(-3.0, 0.2, 0.1), Dir3::X).unwrap().point;
    for body in [moved, twin] {
        game.edit::<SoftImpulses>(body)
            .apply_at(Vec3::X * 100.0, point);
    }
    game.set_frame_rate(240.0);
    game.play(0.1);

    game.edit::<Transform>(moved).translation.x += 200.0;
    game.record(1.0, |game| {
        let there = relative(game, moved, Vec3::X * 200.0);
        assert_all_near(&there, &relative(game, twin, Vec3::Z * 5.0), 1e-3);
    });

    let (velocity, turn) = (game.velocity(moved), Quat::from_rotation_y(1.0));
    game.edit::<Transform>(moved).rotate(turn);
    game.play(0.1);
    assert_near(game.velocity(moved), turn * velocity, 1e-3);
}

#[test]
fn under_any_parent_a_body_falls_as_it_does_from_the_equal_world_placement() {
    let placed = Transform::from_xyz(5.0, 1.5, 1.0).with_rotation(Quat::from_rotation_z(0.4));
    for scale in [Vec3::ONE, vec3(2.0, 1.0, 0.5), vec3(-1.0, 1.0, 1.0)] {
        let [under, alone] = [true, false].map(|has_parent| {
            let mut game = Game::with_floor();
            let mut mesh = block(Vec3::splat(0.5));
            let parent = game.spawn(placed.with_scale(scale));
            let body = if has_parent {
                let mesh = game.add_mesh(mesh);
                game.spawn((mesh, coarse(), THROW, ChildOf(parent)))
            } else {
                mesh.scale_by(scale);
                if scale.x < 0.0 {
                    mesh.invert_winding().unwrap();
                }
                let mesh = game.add_mesh(mesh);
                game.spawn((mesh, coarse(), THROW, placed))
            };
            game.time().pause();
            game.begin();
            game.record(0.8, |game| {
                game.edit::<Transform>(parent).rotate_y(0.05);
                game.edit::<Transform>(parent).translation.z += 0.1;
                game.drawn(body)
            })
        });
        assert_all_near(&under.concat(), &alone.concat(), 2e-3);
    }
}

/// A jiggling body that is let go in mid-air, and tumbles on the floor.
fn tumbler() -> (Game, Entity) {
    let mut game = Game::with_floor();
    let mut track = tumbling().simulate(SimulatedSpan::new(0.5));
    (track.keys.iter_mut()).for_each(|key| key.position.y += 1.0);
    let body = game.spawn_body(bar(), track);
    let stage = Stage::default().duration(60.0);
    game.entity(body)
        .insert((MotionControl::jiggling(1.0), Playback::default(), stage));
    game.time().pause();
    game.settle_frozen();
    (game, body)
}

#[test]
fn the_motion_is_the_same_at_30_60_and_240_frames_a_second() {
    let [slow, usual, fast] = [30.0, 60.0, 240.0].map(|rate| {
        let (mut game, body) = tumbler();
        game.set_frame_rate(rate);
        let stills = (0..6).map(|_| {
            game.play(0.3);
            game.drawn(body)
        });
        stills.collect::<Vec<_>>().concat()
    });
    assert_all_near(&slow, &usual, 1e-4);
    assert_all_near(&fast, &usual, 1e-4);
}

#[test]
fn between_steps_it_is_drawn_with_no_judder() {
    for rate in [30.0, 60.0, 240.0] {
        let mut game = Game::weightless();
        let body = game.spawn_cube(Vec3::ZERO);
        game.entity(body).insert(SoftVelocity::linear(Vec3::X));
        game.set_frame_rate(rate);
        game.begin();
        for [a, b] in game.record(1.0, |game| game.position(body)).array_windows() {
            assert_near((b - a) * rate as f32, Vec3::X, 1e-3);
        }
    }
}

#[test]
fn it_freezes_and_slows_with_the_game() {
    let [(mut steady, twin), (mut game, body)] = [tumbler(), tumbler()];
    game.play(0.7);
    let frozen = game.drawn(body);
    game.time().pause();
    game.run(20);
    assert_eq!(game.drawn(body), frozen);

    game.time().unpause();
    game.time().set_relative_speed(0.25);
    game.run(100);
    steady.play(1.2);
    assert_all_near(&game.drawn(body), &steady.drawn(twin), 1e-4);
}

#[test]
fn a_frame_that_takes_a_second_starts_no_spiral() {
    let [(mut steady, twin), (mut game, body)] = [tumbler(), tumbler()];
    game.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1)));
    game.run(4);
    // Bevy lets a quarter of a second of each through.
    steady.play(1.0);
    assert_all_near(&game.drawn(body), &steady.drawn(twin), 1e-4);
}

#[test]
fn a_body_waits_for_a_mesh_ground_and_does_not_pass_through_it_at_speed() {
    let mut game = Game::new();
    let body = game.spawn_cube(vec3(0.3, 3.0, 0.2));
    game.entity(body)
        .insert(SoftVelocity::linear(Vec3::NEG_Y * 50.0));
    let late = game.meshes().reserve_handle();
    game.spawn((Obstacle::mesh(), Mesh3d(late.clone())));
    game.settle();
    game.play(0.5);
    assert_eq!(game.state(body), MotionState::Waiting);

    let mut ground = Plane3d::default()
        .mesh()
        .size(200.0, 200.0)
        .subdivisions(150)
        .build();
    if let Some(VertexAttributeValues::Float32x3(all)) =
        ground.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        all.iter_mut()
            .for_each(|[x, y, z]| *y = terrain_height(*x, *z));
    }
    game.meshes().insert(&late, ground).unwrap();
    game.begin();
    let lows = game.record(20.0, |game| game.center(body).y);
    assert!(lows.iter().all(|&height| height > -0.1));
    assert!(game.velocity(body).length() < 0.01 && game.center(body).y < 0.4);
    assert!(game.heard::<SoftBodyReset>().is_empty());
}

#[test]
fn a_sleeping_body_wakes_when_it_is_moved_or_hit_or_loses_its_support() {
    type Disturbance = fn(&mut Game, Entity, Entity);
    let disturbances: [Disturbance; 6] = [
        |game, body, _| game.edit::<Transform>(body).translation.y += 1.0,
        |game, body, _| _ = game.edit::<SoftImpulses>(body).apply(Vec3::Y * 400.0),
        |game, _, table| game.entity(table).despawn(),
        |game, _, table| game.edit::<Transform>(table).translation.y -= 0.5,
        |game, _, _| game.world_mut().resource_mut::<DefaultGravity>().y *= -1.0,
        |game, _, _| {
            let missile = game.spawn_cube(vec3(-0.8, 0.4, 0.0));
            game.entity(missile)
                .insert(SoftVelocity::linear(Vec3::X * 6.0));
            game.begin();
        },
    ];
    for (index, disturb) in disturbances.into_iter().enumerate() {
        let mut game = Game::new();
        let table = game.spawn((
            Obstacle::cuboid(vec3(9.0, 1.0, 9.0)),
            Transform::from_xyz(0.0, -0.5, 0.0),
        ));
        let body = game.spawn_cube(Vec3::Y * 0.25);
        game.begin();
        game.play(6.0);
        assert!(game.is_asleep(body));
        let written = game
            .entity(body)
            .get_change_ticks::<Transform>()
            .unwrap()
            .changed;
        game.play(0.2);
        assert_eq!(
            game.entity(body)
                .get_change_ticks::<Transform>()
                .unwrap()
                .changed,
            written
        );

        disturb(&mut game, body, table);
        let speeds = game.record(0.3, |game| game.velocity(body).length());
        assert!(
            speeds.iter().any(|&speed| speed > 1.0),
            "disturbance {index}"
        );
    }
}

#[test]
fn sleep_can_be_broken_off_and_forbidden() {
    let mut game = Game::with_floor();
    let [free, restless] = [0.0, 3.0].map(|x| game.spawn_cube(vec3(x, 0.25, 0.0)));
    game.entity(restless).insert(SoftSleep::never());
    game.begin();
    game.play(6.0);
    assert!(game.is_asleep(free) && !game.is_asleep(restless));
    game.edit::<SoftSleep>(free).wake();
    game.play(0.1);
    assert!(!game.is_asleep(free));
}

#[test]
fn far_from_the_origin_a_body_behaves_as_it_does_there() {
    let far = vec3(8192.0, 0.0, -8192.0);
    let [here, there] = [Vec3::ZERO, far].map(|origin| {
        let mut game = Game::new();
        let below = Transform::from_translation(origin - Vec3::Y * 0.5);
        game.spawn((Obstacle::cuboid(vec3(20.0, 1.0, 20.0)), below));
        let body = game.spawn_cube(origin + Vec3::Y * 0.6);
        game.entity(body).insert(THROW);
        game.time().pause();
        game.begin();
        game.play(8.0);
        assert!(game.is_asleep(body));
        relative(&game, body, origin)
    });
    // Out there, an `f32` is good to a millimetre.
    assert_all_near(&there, &here, 0.005);
}

#[test]
fn a_body_that_is_given_nonsense_is_reported_and_reset_and_its_neighbour_carries_on() {
    let mut game = Game::with_floor();
    let [victim, neighbour] = [0.0, 0.52].map(|x| game.spawn_cube(vec3(x, 0.25, 0.0)));
    game.begin();
    game.play(3.0);
    let before = [victim, neighbour].map(|body| game.center(body));
    for nonsense in [f32::NAN, f32::INFINITY, 1e20, 1e9] {
        game.edit::<SoftImpulses>(victim).apply(Vec3::X * nonsense);
        game.play(1.0);
        let resets = game.heard::<SoftBodyReset>();
        assert!(
            matches!(&resets[..], [only] if only.entity == victim),
            "{nonsense}: {resets:?}"
        );
    }
    game.edit::<SoftVelocity>(victim).angular = Vec3::NAN;
    game.edit::<Transform>(victim).translation = Vec3::NAN;
    game.play(1.0);
    assert_eq!(game.heard::<SoftBodyReset>().len(), 1);
    assert_all_near(
        &[victim, neighbour].map(|body| game.center(body)),
        &before,
        0.03,
    );
    assert!(game.position(victim).is_finite());
}

#[test]
fn a_body_that_is_prepared_again_or_despawned_leaves_nothing_behind() {
    let mut game = Game::with_floor();
    let [lower, upper] = [0.25, 0.75].map(|y| game.spawn_cube(Vec3::Y * y));
    game.begin();
    game.play(2.0);
    *game.edit(lower) = coarse().deformer(Deformer::meshless(30));
    game.settle_frozen();
    game.play(2.0);
    assert_eq!(game.get::<SoftBodyShape>(lower).node_count(), 30);
    assert_near(game.center(upper), Vec3::Y * 0.7, 0.1);
    game.entity(lower).despawn();
    game.play(3.0);
    assert!(game.lowest(upper) < 0.01);
}
