//! Play, pause, seek, speed and repeat.

use std::time::Duration;

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_pliant::prelude::*;

use crate::support::*;

/// A body that is planned, and about to play from 0 to 1 s.
fn cued(track: KeyframeTrack) -> (Game, Entity) {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), track);
    game.settle();
    game.edit::<Playback>(body).play();
    (game, body)
}

#[track_caller]
fn assert_time(game: &Game, body: Entity, expected: f64) {
    let time = game.get::<Playback>(body).time();
    assert!((time - expected).abs() < 1e-6, "{time} is not {expected}");
}

#[test]
fn it_plays_to_the_end_and_says_so_once() {
    let (mut game, body) = cued(travelling(Vec3::ZERO, Vec3::X));
    game.run(25);
    assert_time(&game, body, 0.5);
    assert_near(game.position(body), Vec3::X * 0.5, 0.01);
    assert!(game.heard::<PlaybackFinished>().is_empty());

    game.run(60);
    assert_time(&game, body, 1.0);
    assert!(game.get::<Playback>(body).is_finished());
    assert_eq!(game.heard::<PlaybackFinished>().len(), 1);

    game.edit::<Playback>(body).set_speed(-2.0);
    game.run(10);
    assert_time(&game, body, 0.6);
    game.run(40);
    assert_time(&game, body, 0.0);
    assert_eq!(game.heard::<PlaybackFinished>().len(), 1);
}

#[test]
fn pausing_and_seeking_plan_nothing() {
    let (mut game, body) = cued(travelling(Vec3::ZERO, Vec3::X));
    game.heard::<MotionPlanned>();
    game.edit::<Playback>(body).seek(0.5).pause().seek(f64::NAN);
    game.settle();
    assert_time(&game, body, 0.5);
    assert!(game.heard::<MotionPlanned>().is_empty());
}

#[test]
fn a_repeating_playback_starts_again() {
    let (mut game, body) = cued(travelling(Vec3::ZERO, Vec3::X));
    game.edit::<Playback>(body).set_repeating(true);
    game.run(60);
    assert_time(&game, body, 0.2);
    assert!(game.heard::<PlaybackFinished>().is_empty());
}

#[test]
fn a_looped_track_never_finishes() {
    let keys = [
        Key::new(0.0),
        Key::new(0.5).position(Vec3::Y),
        Key::new(1.0),
    ];
    let (mut game, body) = cued(KeyframeTrack::new(keys).looped());
    game.run(125);
    assert_near(game.position(body), Vec3::Y, 1e-3);
    assert!(game.heard::<PlaybackFinished>().is_empty());
}

#[test]
fn one_key_is_held() {
    let (mut game, body) = cued(KeyframeTrack::new([Key::new(0.2).position(Vec3::Z)]));
    for _ in 0..20 {
        game.run(1);
        assert_near(game.position(body), Vec3::Z, 1e-5);
    }
    assert_eq!(game.heard::<PlaybackFinished>().len(), 1);
}

#[test]
fn it_freezes_and_slows_with_the_game() {
    let (mut game, body) = cued(tumbling());
    game.run(10);
    let frozen = game.drawn(body);
    game.world_mut().resource_mut::<Time<Virtual>>().pause();
    game.run(10);
    assert_eq!(game.drawn(body), frozen);

    let mut time = game.world_mut().resource_mut::<Time<Virtual>>();
    time.unpause();
    time.set_relative_speed(0.25);
    game.run(20);
    assert_time(&game, body, 0.3);
}

#[test]
fn the_motion_does_not_depend_on_the_frame_rate() {
    let [slow, fast] = [5, 250].map(|rate| {
        let (mut game, body) = cued(tumbling());
        game.insert_resource(TimeUpdateStrategy::ManualDuration(
            Duration::from_secs(1) / rate,
        ));
        game.run(rate as usize * 3 / 5);
        game.drawn(body)
    });
    assert_all_near(&slow, &fast, 1e-5);
}

#[test]
fn a_body_that_holds_still_is_not_written_to() {
    let (mut game, body) = cued(tumbling());
    game.entity(body).insert(SoftBodyNodes::default());
    game.run(60);
    let ticks = |game: &mut Game| {
        let body = game.entity(body);
        [
            body.get_change_ticks::<Transform>(),
            body.get_change_ticks::<Mesh3d>(),
            body.get_change_ticks::<SoftBodyNodes>(),
            body.get_change_ticks::<Playback>(),
        ]
        .map(|ticks| ticks.unwrap().changed)
    };
    let before = ticks(&mut game);
    game.run(5);
    assert_eq!(ticks(&mut game), before);
}
