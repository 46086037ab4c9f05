//! From exact playback, through jiggle, to physics, and back.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

/// Along X at 1 m/s for 6 s, 2 m up, with a key every second.
fn cruise() -> KeyframeTrack {
    let key = |time: u8| Key::new(time.into()).position(vec3(time.into(), 2.0, 0.0));
    KeyframeTrack::new((0..=6).map(|time| key(time).velocity(Vec3::X)))
}

fn playing(game: &mut Game, track: KeyframeTrack, control: MotionControl) -> Entity {
    let body = game.spawn_body(ball(), track);
    game.entity(body).insert(control);
    game.begin();
    game.edit::<Playback>(body).play();
    body
}

fn off_plan(game: &Game, body: Entity) -> f32 {
    let time = game.get::<Playback>(body).time() as f32;
    game.position(body).distance(vec3(time, 2.0, 0.0))
}

#[test]
fn a_body_with_no_jiggle_ignores_blows_and_pushes_simulated_ones_aside() {
    let mut game = Game::weightless();
    let bystander = game.spawn_cube(vec3(2.0, 2.0, 0.0));
    let body = playing(&mut game, cruise(), default());
    game.edit::<SoftImpulses>(body).apply(Vec3::Y * 1e4);
    let errors = game.record(3.0, |game| off_plan(game, body));
    assert!(errors.iter().all(|&error| error < 1e-4));
    assert_eq!(game.state(body), MotionState::Exact);
    assert!(game.center(bystander).distance(game.center(body)) > 0.7);
    assert!(game.velocity(bystander).x > 0.5);
}

#[test]
fn jiggle_trails_the_plan_and_settles_on_the_last_key() {
    let mut game = Game::new();
    let [exact, jiggling] = [0.0, 1.0].map(|jiggle| {
        let mut track = bending();
        track.keys[1].time = 0.3;
        (track.keys.iter_mut()).for_each(|key| key.position.z = 3.0 * jiggle);
        let body = game.spawn_body(bar(), track);
        game.entity(body).insert(MotionControl::jiggling(jiggle));
        body
    });
    game.begin();
    for body in [exact, jiggling] {
        game.edit::<Playback>(body).play();
    }
    let gaps = game.record(8.0, |game| {
        let moved: Vec<_> = game
            .vertices(exact)
            .iter()
            .map(|v| v + Vec3::Z * 3.0)
            .collect();
        farthest(&moved, &game.vertices(jiggling))
    });
    assert!(gaps[16..40].iter().any(|&gap| gap > 0.01), "{gaps:?}");
    assert!(gaps[gaps.len() - 1] < 0.003, "{gaps:?}");
    assert_eq!(game.state(jiggling), MotionState::Held);
    assert_eq!(game.heard::<PlaybackFinished>().len(), 2);
}

#[test]
fn release_keeps_the_velocity_and_takes_a_blow_in_the_same_frame() {
    let mut game = Game::weightless();
    let body = playing(&mut game, cruise(), default());
    let mut path = game.path(body, 1.3);
    game.edit::<MotionControl>(body).release();
    path.extend(game.path(body, 0.5));
    assert_eq!(game.state(body), MotionState::Loose);
    assert!(worst_jolt(&path[5..]) < 0.02, "{}", worst_jolt(&path[5..]));
    assert_near(game.velocity(body), Vec3::X, 0.01);

    game.edit::<MotionControl>(body).resume();
    game.edit::<Playback>(body).seek(0.5);
    game.play(0.5);
    assert_eq!(game.state(body), MotionState::Exact);
    let mass = game.mass(body);
    game.edit::<MotionControl>(body).release();
    game.edit::<SoftImpulses>(body).apply(Vec3::Z * mass);
    game.play(0.1);
    assert_near(game.velocity(body), vec3(1.0, 0.0, 1.0), 0.01);
}

#[test]
fn a_way_back_that_comes_frames_late_joins_with_no_jolt() {
    let mut game = Game::weightless();
    let body = playing(&mut game, cruise(), default());
    game.play(0.5);
    let mass = game.mass(body);
    game.edit::<MotionControl>(body).release();
    game.edit::<SoftImpulses>(body).apply(Vec3::Z * mass);
    game.play(1.0);

    let gate = Gate::close();
    game.edit::<MotionControl>(body).resume();
    let mut path = Vec::new();
    for _ in 0..8 {
        game.run(1);
        path.push(game.center(body));
    }
    assert_eq!(game.state(body), MotionState::Resuming);
    drop(gate);
    path.extend(game.path(body, 0.5));
    assert_eq!(game.state(body), MotionState::Returning);
    assert!(game.heard::<BackOnPlan>().is_empty());

    path.extend(game.path(body, 1.5));
    assert!(worst_jolt(&path) < 0.25, "{}", worst_jolt(&path));
    assert_eq!(game.heard::<BackOnPlan>().len(), 1);
    assert_eq!(game.state(body), MotionState::Exact);
    assert!(off_plan(&game, body) < 1e-4);
}

#[test]
fn the_way_back_goes_round_an_obstacle() {
    let mut game = Game::weightless();
    game.spawn((Obstacle::sphere(0.5), Transform::from_xyz(2.0, 0.1, 0.0)));
    let track = KeyframeTrack::new([Key::new(0.0)]);
    let body = playing(&mut game, track, MotionControl::default().recovery(2.0));
    game.edit::<MotionControl>(body).release();
    game.play(0.1);
    game.edit::<Transform>(body).translation.x = 4.0;
    game.play(0.1);
    game.edit::<MotionControl>(body).resume();
    let gaps = game.record(3.0, |game| {
        let vertices = game.vertices(body).into_iter();
        (vertices.map(|v| v.distance(vec3(2.0, 0.1, 0.0)) - 0.5)).fold(f32::MAX, f32::min)
    });
    assert!(gaps.iter().all(|&gap| gap > -0.03), "{gaps:?}");
    assert_near(game.position(body), Vec3::ZERO, 1e-4);
}

#[test]
fn a_simulated_span_lets_go_and_takes_back_in_every_round() {
    let mut game = Game::with_floor();
    let track = cruise().simulate(SimulatedSpan::new(1.0).until(2.5));
    let body = playing(&mut game, track, default());
    game.edit::<Playback>(body).set_repeating(true);
    for _ in 0..2 {
        let readings = game.record(6.0, |game| (game.state(body), game.center(body).y));
        let [before, falling, after] = [25, 70, 200].map(|frame| readings[frame]);
        assert_eq!(
            [before.0, falling.0, after.0],
            [MotionState::Exact, MotionState::Loose, MotionState::Exact]
        );
        assert!(falling.1 < 1.4 && (after.1 - 2.0).abs() < 0.02);
        assert_eq!(game.heard::<BackOnPlan>().len(), 1);
    }
}

#[test]
fn a_fade_takes_its_time() {
    let mut game = Game::new();
    let body = playing(&mut game, cruise(), default());
    game.edit::<MotionControl>(body)
        .fade_hold(0.0, 2.0)
        .fade_jiggle(1.0, 0.5);
    let mut path = game.path(body, 1.0);
    let control = *game.get::<MotionControl>(body);
    assert!((control.hold - 0.5).abs() < 0.01 && control.jiggle == 1.0);
    assert_eq!(game.state(body), MotionState::Held);
    path.extend(game.path(body, 1.1));
    assert_eq!(game.state(body), MotionState::Loose);
    assert!(!game.get::<MotionControl>(body).is_fading());
    assert!(worst_jolt(&path[5..]) < 0.3, "{}", worst_jolt(&path[5..]));
}

#[test]
fn a_control_that_is_out_of_range_is_named_once_and_ignored() {
    let mut game = Game::new();
    let body = playing(&mut game, cruise(), default());
    for _ in 0..5 {
        game.edit::<MotionControl>(body).jiggle = f32::NAN;
        game.run(1);
    }
    let failures = game.heard::<PliantFailed>();
    assert!(matches!(&failures[..], [only] if only.error.to_string().contains("jiggle")));
    assert!(off_plan(&game, body) < 0.03);
}

#[test]
fn keys_are_announced_as_the_clock_passes_them() {
    let mut game = Game::new();
    game.listen::<KeyReached>();
    let keys = [
        Key::new(1.0),
        Key::new(0.0),
        Key::new(0.3).hint(),
        Key::new(0.5).position(Vec3::X),
    ];
    let body = playing(&mut game, KeyframeTrack::new(keys), default());
    let reached = |game: &mut Game, seconds| -> Vec<usize> {
        game.play(seconds);
        game.heard::<KeyReached>()
            .iter()
            .map(|event| event.key)
            .collect()
    };
    assert!(reached(&mut game, 0.48).is_empty());
    assert_eq!(reached(&mut game, 2.0), [3, 0]);
    game.edit::<Playback>(body).set_speed(-1.0);
    assert_eq!(reached(&mut game, 2.0), [3, 1]);
    game.edit::<Playback>(body)
        .set_speed(1.0)
        .seek(0.71)
        .set_repeating(true);
    assert_eq!(reached(&mut game, 0.9), [0, 1, 3]);

    game.edit::<KeyframeTrack>(body).looped = true;
    game.edit::<Playback>(body).set_repeating(false);
    game.settle_frozen();
    assert_eq!(reached(&mut game, 1.2), [0, 1, 3]);
}
