//! Random sessions in the real panels.

use std::cell::Cell;

use egui::{Key, Modifiers, Vec2, accesskit::Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use pliant_io::Scene;
use proptest::{
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};

use crate::support::*;

#[derive(Clone, Debug)]
enum Action {
    Tap(Modifiers, Key),
    /// With a tool, from this far off the first body's centre, by this much.
    Stroke(Key, Vec2, Vec2),
    /// Clicks, or drags by this much, one of the controls in the inspector or the timeline.
    Use(Index, Option<Vec2>),
    Add(&'static str),
}

fn action() -> impl Strategy<Value = Action> {
    let offset = |reach: f32| (-reach..reach, -reach..reach).prop_map(|(x, y)| vec2(x, y));
    let plain = [
        Key::I,
        Key::Delete,
        Key::A,
        Key::ArrowUp,
        Key::ArrowRight,
        Key::Space,
    ]
    .map(|key| (Modifiers::NONE, key));
    let held = [Key::C, Key::V, Key::X, Key::D, Key::Z, Key::Y].map(|key| (CTRL, key));
    let keys = [&plain[..], &held, &[(SHIFT, Key::I)]].concat();
    let tools = vec![Key::G, Key::R, Key::P, Key::B, Key::O, Key::C, Key::W];
    prop_oneof![
        4 => select(keys).prop_map(|(modifiers, key)| Action::Tap(modifiers, key)),
        4 => (select(tools), offset(45.0), offset(120.0)).prop_map(|(tool, at, by)| Action::Stroke(tool, at, by)),
        8 => (any::<Index>(), proptest::option::of(offset(90.0))).prop_map(|(which, by)| Action::Use(which, by)),
        1 => select(vec!["Add body", "Add obstacle"]).prop_map(Action::Add),
    ]
}

fn perform(user: &mut User, action: Action) {
    match action {
        Action::Tap(modifiers, key) => user.tap(modifiers, key),
        Action::Stroke(tool, at, by) => {
            let (editor, viewport) = (user.editor(), user.editor().viewport());
            let posed = editor
                .document()
                .bodies()
                .find_map(|(id, _)| editor.pose(id));
            let body = posed
                .and_then(|posed| editor.view().project(viewport, posed.pose.center_of_mass()));
            let from = viewport
                .shrink(10.0)
                .clamp(body.unwrap_or(viewport.center()) + at);
            user.key(tool);
            user.drag(from, from + by);
        }
        Action::Use(which, by) => {
            let viewport = user.editor().viewport();
            let roles = [Role::Button, Role::CheckBox, Role::Slider, Role::SpinButton];
            let places: Vec<_> = (user.query_all_by(|node| roles.contains(&node.role())))
                .filter(|node| !node.accesskit_node().is_disabled())
                .map(|node| node.rect().center())
                .filter(|place| {
                    place.y > 30.0 && (place.x > viewport.right() || place.y > viewport.bottom())
                })
                .collect();
            let place = *which.get(&places);
            match by {
                Some(by) => user.drag(place, place + by),
                None => user.click_at(place),
            }
            user.key(Key::Escape);
        }
        Action::Add(menu) => user.choose(menu, "Capsule"),
    }
}

#[test]
fn any_sequence_of_edits_undone_gives_back_the_first_document() {
    const LENGTH: usize = 30;
    let config = Config {
        cases: 16,
        rng_seed: RngSeed::Fixed(6),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let edits = Cell::new(0);
    let outcome =
        TestRunner::new(config).run(&prop::collection::vec(action(), LENGTH), |actions| {
            let mut user = User::with(ROLL);
            let first = user.editor().document().clone();
            for action in actions {
                let before = user.scene();
                perform(&mut user, action);
                edits.set(edits.get() + usize::from(user.scene() != before));
                let mut saved = Scene::parse(user.scene().to_text().unwrap().as_bytes()).unwrap();
                saved.warnings.clear();
                prop_assert_eq!(saved, user.scene());
            }
            // Whatever was undone on the way is redone first, so that the last document is the newest.
            let repeat = |user: &mut User, key| {
                (0..LENGTH).for_each(|_| user.key_press_modifiers(CTRL, key));
                user.step();
                user.editor().document().clone()
            };
            let last = repeat(&mut user, Key::Y);
            prop_assert_eq!(repeat(&mut user, Key::Z), first);
            prop_assert_eq!(repeat(&mut user, Key::Y), last);
            Ok(())
        });
    outcome.unwrap();
    assert!(
        edits.get() > 100,
        "only {} actions changed anything",
        edits.get()
    );
}
