use egui::{Event, Key};
use egui_kittest::kittest::Queryable;
use glam::Vec3;
use pliant_core::{DeformerSettings, Planner, Stiffness};

use crate::support::*;

#[test]
fn a_deformer_is_chosen_and_a_cage_file_that_does_not_fit_is_reported() {
    let mut user = User::with(ROLL);
    user.click("Body");
    for (kind, built) in [("Shell", "shell, "), ("Cage", "cage, ")] {
        user.choose("Kind", kind);
        user.wait();
        assert!(user.sees(built), "{kind}");
    }
    let wedge = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    let path = user.path("wedge.obj");
    std::fs::write(&path, wedge).unwrap();
    user.click("Use a cage file…");
    user.enter_path(&path);
    user.wait();
    assert!(user.body().cage_file().unwrap().ends_with("/wedge.obj"));
    assert!(user.sees("outside"));

    user.click("Generate the cage");
    user.wait();
    assert!(user.body().cage.is_none() && !user.sees("outside"));
}

#[test]
fn each_tab_edits_its_settings() {
    let mut user = User::with(ROLL);
    user.set("Position Y", "1.25");
    user.click("Set spin");
    user.click("Body");
    user.set("Name", "blob g x");
    user.set("Density", "250");
    user.click("Wobble");
    user.choose("Kind", "Auto");
    user.click("Planner");
    user.click("Spline");
    user.click("Motion");
    user.click("Jiggle");
    user.set("Gravity Y", "-1.62");
    user.set("Wind X", "4");

    let body = user.body();
    assert_eq!(
        (&*body.name, body.settings.material.density),
        ("blob g x", 250.0)
    );
    assert_eq!(
        (body.track.keys[0].position.y, body.track.keys[0].spin),
        (1.25, Some(Vec3::ZERO))
    );
    assert!(matches!(
        body.settings.material.stiffness,
        Stiffness::WobbleHz(_)
    ));
    assert_eq!(
        (body.settings.deformer.clone(), body.track.planner.clone()),
        (DeformerSettings::Auto, Planner::Spline)
    );
    assert!(body.control.jiggle > 0.0);
    assert_eq!(user.scene().gravity.y, -1.62);
    assert_eq!(user.scene().wind.velocity, Vec3::X * 4.0);
}

#[test]
fn looking_at_every_tab_and_layer_changes_nothing() {
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../pliant_io/tests/fixtures/version-1.pliant.ron"
    );
    let mut user = User::blank();
    user.state_mut().editor.open(fixture.as_ref());
    user.wait();
    let opened = user.scene();
    assert_eq!(opened.bodies.len(), 4);
    user.click("Nodes");
    user.click("Strain");
    for body in ["post", "pyramid", "ring", "tent"] {
        let listed = user.get_all_by_label(body).next().unwrap().rect().center();
        user.click_at(listed);
        assert!(user.sees(&format!("{body} row")), "it scrolls into view");
        user.key(Key::ArrowUp);
        ["Key", "Regions", "Body", "Planner", "Motion", "Energy"]
            .into_iter()
            .for_each(|tab| user.click(tab));
    }
    ["floor", "capsule", "sheet", "ball"]
        .into_iter()
        .for_each(|obstacle| user.click(obstacle));
    assert_eq!(user.scene(), opened);
    assert!(!user.sees("unsaved"));
}

#[test]
fn a_name_that_is_taken_is_refused() {
    let mut user = User::with(ROLL);
    user.click("jelly");
    user.tap(SHIFT, Key::D);
    user.click("Body");
    user.set("Name", "jelly");
    assert_eq!(user.scene().bodies[1].name, "jelly 2");
    assert!(user.sees("is also named"));
}

#[test]
fn a_body_whose_key_is_at_fault_is_named_and_the_others_play_on() {
    let broken = r#"), (name: "odd", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 24),
        regions: {"air": Sphere(center: (9, 9, 9), radius: 1)}, keys: [(time: 0, handles: [(region: "air")])])])"#;
    let mut user = User::with(&ROLL.replace("\n)])", broken));
    assert!(user.sees("odd: keys[0].handles[0].region"));
    user.go_to(2.0);
    assert_near(user.center(), Vec3::new(2.0, 0.5, 0.0), 0.01);
}

fn start_typing(user: &mut User, field: &str, text: &str) {
    user.click(field);
    user.tap(CTRL, Key::A);
    user.event(Event::Text(text.into()));
    user.run_steps(2);
}

#[test]
fn a_field_that_is_only_clicked_or_is_escaped_changes_nothing() {
    let mut user = User::with(&ROLL.replace("(-2, 0.5", "(-2.12345, 0.5"));
    let scene = user.scene();
    user.click("Position X");
    user.key(Key::Tab);
    user.click("jelly row");
    user.click("jelly key at 0.00 s");
    start_typing(&mut user, "Position Y", "3");
    user.key(Key::Escape);
    user.click("Body");
    start_typing(&mut user, "Name", "other");
    user.key(Key::Escape);
    user.run_steps(3);
    assert_eq!(user.scene(), scene);
}

#[test]
fn what_is_typed_goes_to_its_own_key_however_the_field_is_left() {
    let heights =
        |scene: &pliant_io::Scene| [0, 1].map(|key| scene.bodies[0].track.keys[key].position.y);
    for away in ["jelly key at 2.00 s", "Ruler", "floor", "Motion"] {
        let mut user = User::with(ROLL);
        start_typing(&mut user, "Position Y", "3");
        user.click(away);
        assert_eq!(heights(&user.scene()), [3.0, 0.5], "{away}");
    }
    let mut user = User::with(ROLL);
    start_typing(&mut user, "Position Y", "3");
    user.tap(CTRL, Key::S);
    let saved = pliant_io::Scene::load(user.path("scene.pliant.ron")).unwrap();
    assert_eq!(heights(&saved), [3.0, 0.5]);
}
