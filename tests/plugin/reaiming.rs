//! Changing where a body is going while it is on its way.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

fn playing(game: &mut Game, track: KeyframeTrack) -> Entity {
    let body = game.spawn_body(ball(), track);
    game.begin();
    game.edit::<Playback>(body).play();
    body
}

fn leap(to: Key) -> KeyframeTrack {
    KeyframeTrack::new([Key::new(0.0).airborne(), to])
}

/// Plays until the clock stops, and gives the path before the abrupt stop.
fn finish(game: &mut Game, body: Entity) -> Vec<Vec3> {
    let mut path = Vec::new();
    while {
        game.run(1);
        !game.get::<Playback>(body).is_finished()
    } {
        path.push(game.center(body));
    }
    path.pop();
    path
}

#[test]
fn a_key_that_is_moved_in_flight_is_met_with_no_jolt() {
    for (when, limit) in [(0.5, 0.6), (1.1, 1.5)] {
        let mut game = Game::new();
        let track = leap(Key::new(1.5).position(Vec3::X * 3.0)).cross_fade(0.6);
        let body = playing(&mut game, track);
        let mut path = game.path(body, when);
        game.edit::<KeyframeTrack>(body).keys[1].position.z = 1.0;
        game.settle_frozen();
        path.extend(finish(&mut game, body));
        // Jumping to the new plan would be a jolt of more than 15 m/s.
        assert!(worst_jolt(&path) < limit, "{}", worst_jolt(&path));
        assert_near(game.position(body), vec3(3.0, 0.0, 1.0), 0.005);
    }
}

#[test]
fn a_moved_key_is_still_met_if_another_plan_arrives_during_the_fade() {
    let mut game = Game::new();
    let track = leap(Key::new(1.5).position(Vec3::X * 3.0)).cross_fade(0.6);
    let body = playing(&mut game, track);
    let mut path = game.path(body, 1.1);
    // The second plan differs from the first as little as a finished one does from its draft.
    for z in [1.0, 1.001] {
        game.edit::<KeyframeTrack>(body).keys[1].position.z = z;
        game.settle_frozen();
        path.extend(game.path(body, 0.06));
    }
    path.extend(finish(&mut game, body));
    assert!(worst_jolt(&path) < 1.5, "{}", worst_jolt(&path));
    assert_near(game.position(body), vec3(3.0, 0.0, 1.001), 0.005);
}

#[test]
fn one_track_fades_into_the_next() {
    let mut game = Game::new();
    let body = playing(&mut game, travelling(Vec3::ZERO, Vec3::X));
    let mut path = game.path(body, 0.5);
    let next = travelling(vec3(0.5, 0.0, 0.5), Vec3::Z * 2.0);
    game.entity(body)
        .insert(next.starting_now().cross_fade(0.6));
    game.settle_frozen();
    let fading = finish(&mut game, body);
    assert!(fading[0].z < 0.02 && (47..=50).contains(&fading.len()));
    path.extend(fading);
    assert!(worst_jolt(&path) < 0.4, "{}", worst_jolt(&path));
    assert_near(game.position(body), Vec3::Z * 2.0, 1e-4);
}

#[test]
fn one_relative_jump_serves_anywhere_and_facing_any_way() {
    let flip = Key::new(0.8)
        .position(Vec3::Z)
        .rotation_degrees(vec3(360.0, 90.0, 0.0));
    let roll = Key::new(0.8)
        .position(Vec3::Z)
        .rotation_degrees(vec3(0.0, 90.0, 1e-4));
    for (landing, jiggle) in [(flip.clone(), 0.0), (flip, 1.0), (roll, 0.0)] {
        let mut game = Game::new();
        let (jump, mesh) = (leap(landing).relative(), game.add_mesh(ball()));
        let start = Transform::from_xyz(5.0, 1.0, 0.0)
            .with_rotation(Quat::from_rotation_y(90_f32.to_radians()));
        let body = game.spawn((mesh, coarse(), start, MotionControl::jiggling(jiggle)));
        for corner in [
            vec3(6.0, 1.0, 0.0),
            vec3(6.0, 1.0, -1.0),
            vec3(5.0, 1.0, -1.0),
        ] {
            game.entity(body).insert(jump.clone());
            game.settle_frozen();
            let top = finish(&mut game, body)
                .iter()
                .map(|at| at.y)
                .fold(0.0, f32::max);
            assert!(top > 1.6);
            game.play(3.0);
            assert_near(game.position(body), corner, 0.01);
        }
    }
}

#[derive(Component)]
struct Raft;

#[test]
fn a_key_on_a_moving_entity_is_met_and_ridden_with_no_more_planning() {
    for (jiggle, tolerance) in [(0.0, 0.015), (1.0, 0.05)] {
        let mut game = Game::new();
        let raft = game.spawn((Raft, Transform::from_xyz(3.0, 0.0, 0.0)));
        let body = playing(
            &mut game,
            leap(Key::new(1.2).position(Vec3::Y).anchor(raft)),
        );
        game.entity(body).insert(MotionControl::jiggling(jiggle));
        game.heard::<MotionPlanned>();
        let drift =
            |mut raft: Single<&mut Transform, With<Raft>>, time: Res<Time>, mut age: Local<f32>| {
                *age += time.delta_secs();
                raft.translation.z = 1.0 - age.cos();
            };
        game.add_systems(Update, drift);
        let path = finish(&mut game, body);
        assert!(worst_jolt(&path[15..]) < 0.4, "{}", worst_jolt(&path[15..]));
        game.play(3.0 * jiggle);
        game.record(2.0, |game| {
            assert_near(
                game.position(body),
                game.position(raft) + Vec3::Y,
                tolerance,
            );
        });
        assert!(game.heard::<MotionPlanned>().is_empty());

        // It comes back to the raft as well, wherever that has got to.
        game.edit::<MotionControl>(body).release();
        game.play(0.3);
        game.edit::<MotionControl>(body).resume();
        let path = game.path(body, 4.0);
        assert!(worst_jolt(&path) < 0.6, "{}", worst_jolt(&path));
        assert_near(
            game.position(body),
            game.position(raft) + Vec3::Y,
            tolerance,
        );

        let last = game.position(body);
        game.entity(raft).despawn();
        game.play(3.0);
        assert_near(game.position(body), last, 0.1);
    }
}

#[test]
fn what_cannot_be_aimed_at_is_named() {
    let mut game = Game::new();
    let nowhere = game.spawn(());
    let rolls = leap(Key::new(1.0).rotation_degrees(Vec3::Z * 360.0)).relative();
    for (track, field) in [
        (leap(Key::new(1.0).anchor(nowhere)), "keys[1].anchor"),
        (rolls, "keys[1].rotation"),
        (leap(Key::new(1.0)).cross_fade(-1.0), "cross_fade"),
    ] {
        game.spawn_body(ball(), track);
        game.run(1);
        assert!(
            game.heard::<PliantFailed>()[0]
                .error
                .to_string()
                .starts_with(field)
        );
    }
}
