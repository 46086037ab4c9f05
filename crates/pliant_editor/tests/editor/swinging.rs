use egui::{Key, vec2};
use pliant_core::Planner;

use crate::support::*;

/// A post that is pinned at its foot, and leans by the second key.
const LEAN: &str = r#"(version: 1, bodies: [(
    name: "post", model: Cuboid(size: (0.2, 1, 0.2)), deformer: Meshless(nodes: 24),
    material: (wobble_hz: 10, damping_ratio: 0.02), pins: [(region: "foot")],
    regions: {"foot": Box(min: (-1, -1, -1), max: (1, -0.4, 1)), "top": Sphere(center: (0, 0.5, 0), radius: 0.2)},
    keys: [(time: 0), (time: 1.5, handles: [(region: "foot"), (region: "top", offset: (0.3, 0, 0), swivel: true)]), (time: 3)],
)])"#;

fn with_planner(name: &str) -> User {
    let mut user = User::with(LEAN);
    user.click("Planner");
    user.click(name);
    user.go_to(0.3);
    user.wait();
    user
}

#[test]
fn each_planner_is_chosen_and_gives_another_motion() {
    let users = ["Spacetime", "Wiggly", "Modal"].map(with_planner);
    assert!(matches!(users[1].body().track.planner, Planner::Wiggly(_)));
    assert!(matches!(users[2].body().track.planner, Planner::Modal(_)));
    for [a, b] in [[0, 1], [1, 2], [2, 0]] {
        assert!(farthest(&users[a].vertices(), &users[b].vertices()) > 0.01);
    }
}

#[test]
fn the_motion_follows_a_curve_while_it_is_dragged() {
    let mut user = with_planner("Modal");
    user.click("Reach");
    let (scene, swinging, middle) = (user.scene(), user.vertices(), user.place_of("Reach curve"));
    user.press(middle);
    user.slide(middle + vec2(0.0, 20.0));
    user.slide(middle + vec2(0.0, 90.0));
    user.wait();
    assert!(farthest(&swinging, &user.vertices()) > 0.05);
    user.release(middle + vec2(0.0, 90.0));
    user.click_at(middle + vec2(90.0, -60.0));
    let Planner::Modal(settings) = user.body().track.planner else {
        panic!("it is not Modal");
    };
    assert_eq!(
        [0.0, 23.0].map(|mode| settings.amplitude.at(mode)),
        [0.0, 4.0]
    );

    user.tap(CTRL, Key::Z);
    user.tap(CTRL, Key::Z);
    user.wait();
    assert_eq!((user.scene(), user.vertices()), (scene, swinging));
}

#[test]
fn a_previewed_mode_swings_about_the_pin_and_is_no_edit() {
    let mut user = with_planner("Modal");
    user.go_to(0.0);
    let (scene, rest) = (user.scene(), user.vertices());
    user.click("Preview mode");
    user.wait();
    let mut widest: f32 = 0.0;
    for _ in 0..28 {
        user.step();
        for (rest, swung) in rest.iter().zip(user.vertices()) {
            widest = widest.max(rest.distance(swung));
            assert!(rest.y > -0.45 || rest.distance(swung) < 0.01);
        }
    }
    assert!((0.15..0.3).contains(&widest), "{widest}");
    user.click("Key");
    assert_eq!((user.scene(), user.vertices()), (scene, rest));
}

#[test]
fn a_wiggly_key_is_given_a_weight_that_another_planner_drops() {
    let mut user = with_planner("Wiggly");
    user.click("post key at 1.50 s");
    user.click("Key");
    user.click("Only pull");
    assert_eq!(user.body().track.keys[1].weight, Some(0.5));
    user.click("Planner");
    user.click("Modal");
    assert_eq!(user.body().track.keys[1].weight, None);
}
