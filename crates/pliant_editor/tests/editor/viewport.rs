use egui::{Key, Modifiers, Vec2, vec2};
use glam::Vec3;
use pliant_core::Region;

use crate::support::*;

const START: Vec3 = Vec3::new(-2.0, 0.5, 0.0);

/// A point of the ball's near side at its first key.
fn front(x: f32, y: f32) -> Vec3 {
    START + Vec3::new(x, y, (0.25 - x * x - y * y).sqrt())
}

/// Close enough to the ball at its first key to work on it.
fn close_up() -> User {
    let mut user = User::with(&ROLL.replace(", (time: 2, position: (2, 0.5, 0))", ""));
    user.key(Key::Num1);
    user
}

#[test]
fn a_body_is_picked_in_the_viewport_or_the_list() {
    let mut user = User::with(ROLL);
    user.click_at(user.editor().viewport().left_top() + vec2(20.0, 20.0));
    assert!(user.sees("Click a body"));
    user.click_at(user.on_screen(START));
    assert!(user.sees("Position X"));
    user.click("floor");
    assert!(user.sees("It stands still"));
}

#[test]
fn dragging_a_body_keys_it_under_the_pointer_in_one_step() {
    let mut user = User::with(ROLL);
    user.go_to(3.0);
    let (before, taken) = (user.scene(), front(-0.3, -0.2) + Vec3::X * 4.0);
    user.drag(
        user.on_screen(taken),
        user.on_screen(taken + Vec3::new(-1.0, 1.0, 0.0)),
    );
    assert_eq!(user.key_times(), [0.0, 2.0, 3.0]);
    assert_near(user.center(), Vec3::new(1.0, 1.5, 0.0), 0.01);
    let after = user.scene();
    user.tap(CTRL, Key::Z);
    assert_eq!(user.scene(), before);
    user.tap(CTRL | SHIFT, Key::Z);
    assert_eq!(user.scene(), after);
}

#[test]
fn an_arrow_moves_along_its_axis_alone_and_escape_takes_a_drag_back() {
    let mut user = User::with(ROLL);
    let arrow = user.on_screen(START) - vec2(0.0, 50.0);
    user.drag(arrow, arrow + vec2(25.0, -60.0));
    let position = user.body().track.keys[0].position;
    assert!(
        position.with_y(0.5) == START && position.y > 0.7,
        "{position}"
    );

    let (before, arrow) = (user.scene(), user.on_screen(position) - vec2(0.0, 50.0));
    user.press(arrow);
    user.slide(arrow - vec2(0.0, 40.0));
    assert_ne!(user.scene(), before);
    user.key(Key::Escape);
    user.slide(arrow - vec2(0.0, 60.0));
    user.release(arrow - vec2(0.0, 60.0));
    assert_eq!(user.scene(), before);
}

#[test]
fn a_ring_counts_whole_turns_about_the_centre_of_mass() {
    let mut user = close_up();
    user.key(Key::R);
    let (middle, center) = (user.on_screen(START), user.center());
    let on_ring = |degrees: i32| middle + Vec2::angled(-(degrees as f32).to_radians()) * 72.0;
    user.hold(CTRL);
    user.press(on_ring(45));
    (1..=15).for_each(|step| user.slide(on_ring(45 + 30 * step)));
    user.release(on_ring(495));
    assert_eq!(user.body().track.keys[0].rotation, Vec3::Z * 450.0);
    assert_near(user.center(), center, 1e-3);
}

#[test]
fn a_dragged_point_follows_the_pointer_while_the_base_stays_and_no_plan_comes() {
    let mut user = close_up();
    user.click("Pose");
    user.state_mut().is_stalled = true;
    let (rest, taken, shift) = (user.vertices(), front(0.0, 0.4), Vec3::new(0.35, 0.1, 0.0));
    let nearest = |point: Vec3| {
        (0..rest.len())
            .min_by(|&a, &b| rest[a].distance(point).total_cmp(&rest[b].distance(point)))
            .unwrap()
    };
    let (top, bottom) = (nearest(taken), nearest(START.with_y(0.0)));
    user.press(user.on_screen(taken));
    for share in [0.5, 1.0] {
        user.slide(user.on_screen(taken + shift * share));
        assert_near(user.vertices()[top], rest[top] + shift * share, 0.03);
        assert_near(user.vertices()[bottom], rest[bottom], 0.01);
    }
    user.release(user.on_screen(taken + shift));
    assert!(user.sees("Preparing"));

    let live = user.vertices();
    user.state_mut().is_stalled = false;
    user.wait();
    assert!(farthest(&live, &user.vertices()) < 0.02);
    user.click("Partial");
    assert!(user.body().track.keys[0].partial);
}

#[test]
fn regions_are_made_by_box_and_sphere_and_then_held_pinned_and_deleted() {
    let mut user = close_up();
    user.key(Key::O);
    user.drag(
        user.on_screen(front(0.0, 0.3)),
        user.on_screen(front(0.0, 0.3) + Vec3::X * 0.2),
    );
    let Region::Sphere { center, radius } = user.body().track.regions["sphere"] else {
        panic!("it is no sphere");
    };
    assert_near(center, front(0.0, 0.3) - START, 0.01);
    assert!((radius - 0.2).abs() < 0.01);

    user.key(Key::B);
    let corners = [Vec3::new(-0.8, -0.8, 0.0), Vec3::new(0.8, -0.3, 0.0)];
    user.drag(
        user.on_screen(START + corners[0]),
        user.on_screen(START + corners[1]),
    );
    let feet = user.body().track.regions["box"].clone();
    assert!(feet.contains(Vec3::NEG_Y * 0.5) && !feet.contains(Vec3::ZERO));

    user.click("Hold in this key");
    user.click("Pin from here");
    user.set("Name", "feet");
    let track = user.body().track;
    assert_eq!(
        [&track.keys[0].handles[0].region, &track.pins[0].region],
        ["feet"; 2]
    );
    user.drag(
        user.place_of("End of pin: feet"),
        user.place_of("Middle of pin: feet"),
    );
    assert!(
        user.body().track.pins[0]
            .until
            .is_some_and(|until| (1.8..2.4).contains(&until))
    );

    user.click("Delete region");
    let track = user.body().track;
    assert!(track.pins.is_empty() && track.keys[0].handles.is_empty() && track.regions.len() == 1);
}

#[test]
fn the_brush_paints_and_erases_a_region_and_softness() {
    let mut user = close_up();
    let [left, middle, right] = [-0.3, 0.0, 0.3].map(|x| front(x, 0.2));
    user.key(Key::C);
    user.drag(user.on_screen(left), user.on_screen(right));
    let is_painted =
        |user: &User, point: Vec3| user.body().track.regions["painted"].contains(point - START);
    assert!(
        [left, middle, right]
            .iter()
            .all(|&point| is_painted(&user, point))
    );
    assert!(!is_painted(&user, front(0.0, -0.2)));
    user.hold(CTRL);
    user.drag(user.on_screen(middle), user.on_screen(right));
    user.hold(Modifiers::NONE);
    assert!(is_painted(&user, left) && !is_painted(&user, right));

    user.key(Key::W);
    for y in [-0.2, 0.0] {
        user.drag(
            user.on_screen(front(-0.3, y)),
            user.on_screen(front(0.3, y)),
        );
        user.wait();
    }
    let [zone] = &user.body().settings.zones[..] else {
        panic!("two strokes alike make one zone");
    };
    assert!(zone.stiffness == 0.2 && zone.region.contains(front(0.0, -0.2) - START));
    assert!(!user.sees("Problems"));
}

#[test]
fn a_stroke_may_start_beside_the_body() {
    let mut user = close_up();
    user.key(Key::C);
    user.drag(
        user.on_screen(START - Vec3::X * 0.6),
        user.on_screen(front(0.0, 0.0)),
    );
    assert!(user.body().track.regions["painted"].contains(front(-0.2, 0.0) - START));
}

#[test]
fn a_velocity_arrow_is_dragged_and_the_motion_leaves_along_it() {
    let mut user = User::with(&ROLL.replace("(-2, 0.5, 0))", "(-2, 0.5, 0), velocity: (2, 2, 0))"));
    let velocity = Vec3::new(-1.0, 4.0, 0.0);
    user.drag(
        user.on_screen(START + Vec3::new(0.5, 0.5, 0.0)),
        user.on_screen(START + velocity / 4.0),
    );
    assert_near(user.body().track.keys[0].velocity.unwrap(), velocity, 0.02);
    user.go_to(0.05);
    user.wait();
    assert_near(user.center(), START + velocity * 0.05, 0.03);
}

#[test]
fn an_added_obstacle_is_dodged_and_one_on_a_key_is_reported() {
    let mut user = User::with(ROLL);
    user.choose("Add obstacle", "Block");
    user.go_to(1.0);
    user.wait();
    let block = user.scene().obstacles[1].position;
    assert_near(block, Vec3::Y * 0.5, 1e-3);
    let is_inside = |vertex: &Vec3| (*vertex - block).abs().max_element() < 0.49;
    assert!(!user.vertices().iter().any(is_inside) && !user.sees("Problems"));

    let corner = block + Vec3::new(-0.35, -0.35, 0.5);
    user.go_to(0.0);
    user.drag(
        user.on_screen(corner),
        user.on_screen(corner + Vec3::X * 2.0),
    );
    user.wait();
    assert_near(
        user.scene().obstacles[1].position,
        block + Vec3::X * 2.0,
        0.01,
    );
    assert!(user.sees("jelly enters block"));
}

#[test]
fn clicks_and_drags_on_panels_never_reach_the_scene() {
    let mut user = User::with(ROLL);
    let (scene, view) = (user.scene(), user.editor().view());
    let (viewport, body) = (user.editor().viewport(), user.on_screen(START));
    for panel in [
        viewport.left_bottom() - vec2(60.0, 20.0),
        viewport.right_bottom() + vec2(100.0, -10.0),
    ] {
        user.click_at(panel);
        user.drag(panel, body);
    }
    assert!(user.sees("Position X"), "the body is still selected");
    assert_eq!((user.scene(), user.editor().view()), (scene, view));

    let sky = viewport.left_top() + vec2(30.0, 30.0);
    user.drag(sky, sky + vec2(50.0, 0.0));
    assert_ne!(user.editor().view(), view);
}

#[test]
fn a_free_drag_stops_at_the_floor() {
    let mut user = User::with(&ROLL.replace("(-2, 0.5, 0)", "(-2, 1, 0)"));
    let taken = front(0.25, -0.3) + Vec3::Y * 0.5;
    user.drag(
        user.on_screen(taken),
        user.on_screen(taken + Vec3::new(1.0, -1.0, 0.0)),
    );
    assert_near(user.center(), START + Vec3::X, 0.01);
}
