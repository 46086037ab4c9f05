use egui::{Key, Modifiers, vec2};
use glam::Vec3;

use crate::support::*;

#[test]
fn the_ruler_scrubs_and_play_loops_or_stops_at_the_end() {
    let mut user = User::with(ROLL);
    let (at, ruler) = (user.timeline(), user.place_of("Ruler"));
    user.drag(at(0.3, ruler), at(1.0, ruler));
    assert_eq!(user.editor().time(), 1.0);
    assert!(user.center().x.abs() < 0.01);

    user.click("Play or pause");
    user.until(|user| user.editor().time() > 3.5);
    user.until(|user| user.editor().time() < 1.0);
    user.click("Loop");
    user.until(|user| user.editor().time() == 4.0);
    assert_near(user.center(), Vec3::new(2.0, 0.5, 0.0), 0.01);
}

#[test]
fn a_new_key_leaves_the_body_as_it_was_seen() {
    let turning = ROLL.replace("(2, 0.5, 0))", "(2, 0.5, 0), rotation: (0, 0, -720))");
    let mut user = User::with(&turning);
    user.go_to(1.2);
    let seen = user.vertices();
    user.key(Key::I);
    user.wait();
    assert_eq!(user.key_times(), [0.0, 1.2, 2.0]);
    assert!(farthest(&seen, &user.vertices()) < 0.01);
    assert!((-600.0..-360.0).contains(&user.body().track.keys[1].rotation.z));
}

#[test]
fn keys_are_dragged_copied_pasted_and_deleted() {
    let mut user = User::with(ROLL);
    let (at, row) = (user.timeline(), user.place_of("jelly row"));
    user.drag(at(2.0, row), at(1.5, row));
    assert_eq!(user.key_times(), [0.0, 1.5]);

    user.hold(CTRL);
    user.drag(at(0.0, row), at(2.5, row));
    user.hold(Modifiers::NONE);
    assert_eq!(user.key_times(), [0.0, 1.5, 2.5]);
    assert_eq!(user.body().track.keys[2].position.x, -2.0);

    user.drag(at(1.2, row), at(2.8, row) + vec2(0.0, 4.0));
    user.tap(CTRL, Key::C);
    user.go_to(3.5);
    user.tap(CTRL, Key::V);
    assert_eq!(user.key_times(), [0.0, 1.5, 2.5, 3.5, 4.5]);
    assert_eq!(user.scene().duration, 4.5);

    user.click("jelly key at 1.50 s");
    user.hold(SHIFT);
    user.click("jelly key at 3.50 s");
    user.hold(Modifiers::NONE);
    user.key(Key::Delete);
    assert_eq!(user.key_times(), [0.0, 2.5, 4.5]);
}

#[test]
fn a_key_that_is_dragged_past_another_leaves_it() {
    let mut user = User::with(ROLL);
    let (at, row) = (user.timeline(), user.place_of("jelly row"));
    user.press(at(0.0, row));
    [1.0, 2.0, 3.0]
        .into_iter()
        .for_each(|time| user.slide(at(time, row)));
    user.release(at(3.0, row));
    assert_eq!(user.key_times(), [2.0, 3.0]);
    user.tap(CTRL, Key::Z);
    assert_eq!(user.key_times(), [0.0, 2.0]);
}

#[test]
fn an_airborne_key_flies_a_parabola_and_a_hint_clears_the_other_flags() {
    let mut user = User::with(&ROLL.replace("(2, 0.5, 0))", "(2, 0.5, 0), velocity: (1, 0, 0))"));
    user.click("Airborne");
    user.click("Bounce");
    assert!(user.body().track.keys[0].bounce);
    user.go_to(1.0);
    user.wait();
    assert_near(user.center(), Vec3::Y * (0.5 + 9.81 / 2.0), 0.02);

    user.go_to(0.0);
    user.click("Hint");
    let key = user.body().track.keys.remove(0);
    assert!(key.hint && !key.airborne && !key.bounce);
}

#[test]
fn a_flight_gets_a_bounce_only_where_it_lands_on_the_floor() {
    for (end, lands) in [("(2, 0.5, 0)", true), ("(2, 1.5, 0)", false)] {
        let mut user = User::with(&ROLL.replace("(2, 0.5, 0)", end));
        user.click("Airborne");
        assert_eq!(user.body().track.keys[1].bounce, lands);
    }
}

#[test]
fn a_key_with_no_pose_is_refused_as_partial_with_the_reason() {
    let mut user = User::with(ROLL);
    user.click("Partial");
    assert!(!user.body().track.keys[0].partial);
    assert!(user.sees("a partial key needs a handle"));
}

#[test]
fn a_simulated_span_is_dragged_and_its_state_keyed() {
    let mut user = User::with(&ROLL.replace(", 0.5, 0)", ", 3, 0)"));
    let at = user.timeline();
    user.go_to(2.5);
    user.click("Simulate from here");
    let line = user.place_of("Middle of simulated");
    user.drag(user.place_of("End of simulated"), at(3.5, line));
    user.drag(user.place_of("Start of simulated"), at(2.2, line));
    user.drag(at(3.0, line), at(3.3, line));
    let span = user.body().track.simulate[0];
    assert_eq!((span.from, span.until), (2.5, Some(3.8)));

    // It lands at 3.21 s, and is at its flattest just after.
    user.go_to(3.25);
    user.wait();
    let squashed = user.vertices();
    assert!(user.center().y < 0.45);
    user.click("Key simulation");
    user.click("Middle of simulated");
    user.key(Key::Delete);
    user.wait();
    assert_eq!(user.body().track.simulate, []);
    assert!(farthest(&squashed, &user.vertices()) < 0.005);
}

#[test]
fn a_duplicate_never_takes_the_place_of_a_key() {
    let mut user = User::with(&ROLL.replace("time: 2", "time: 0.5"));
    user.click("jelly key at 0.00 s");
    user.tap(SHIFT, Key::D);
    assert_eq!(user.key_times(), [0.0, 0.5, 1.0]);
}
