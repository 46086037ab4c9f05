use std::{fs, path::Path};

use egui::Key;
use pliant_editor::{Document, Editor};
use pliant_io::{Bake, Model, Scene};

use crate::support::*;

const PYRAMID: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../pliant_io/tests/fixtures/models/pyramid.obj"
);

fn edited() -> User {
    let mut user = User::with(&format!("// Mine.\n{ROLL}"));
    user.go_to(1.0);
    user.key(Key::I);
    assert!(user.sees("scene (unsaved)"));
    user
}

fn keys_in(file: &Path) -> usize {
    Scene::load(file).unwrap().bodies[0].track.keys.len()
}

#[test]
fn a_model_is_saved_by_its_relative_path_and_opens_to_the_same_motion() {
    let mut user = User::blank();
    let model = user.path("my models/pyramid.obj");
    fs::create_dir(user.path("my models")).unwrap();
    fs::copy(PYRAMID, &model).unwrap();
    user.tap(CTRL, Key::O);
    user.enter_path(&model);
    user.wait();
    user.go_to(1.0);
    user.key(Key::I);
    user.set("Position X", "2");
    user.tap(CTRL, Key::S);
    user.enter("scenes/hop");
    user.go_to(0.4);
    user.wait();
    let (scene, seen, file) = (
        user.scene(),
        user.vertices(),
        user.path("scenes/hop.pliant.ron"),
    );
    assert!(
        fs::read_to_string(&file)
            .unwrap()
            .contains(r#"File("../my models/pyramid.obj")"#)
    );
    assert!(!user.sees("unsaved"));

    user.tap(CTRL, Key::N);
    assert_eq!(user.scene().bodies, []);
    user.tap(CTRL, Key::O);
    user.enter_path(&file);
    user.go_to(0.4);
    user.wait();
    assert_eq!((user.scene(), user.vertices()), (scene, seen));
}

#[test]
fn closing_with_unsaved_work_asks_first() {
    let mut user = edited();
    let file = user.path("scene.pliant.ron");
    for (answer, closes, keys) in [
        ("Cancel", false, 2),
        ("Don't save", true, 2),
        ("Save", true, 3),
    ] {
        user.state_mut().editor.request_close();
        user.run_steps(3);
        assert!(!user.state_mut().editor.take_closed());
        user.click(answer);
        assert_eq!(
            (user.state_mut().editor.take_closed(), keys_in(&file)),
            (closes, keys)
        );
    }
    assert!(fs::read_to_string(&file).unwrap().starts_with("// Mine.\n"));
    assert_eq!(fs::read_dir(user.folder.path()).unwrap().count(), 1);
    user.state_mut().editor.request_close();
    user.step();
    assert!(user.state_mut().editor.take_closed());
}

#[test]
fn a_failed_save_keeps_the_old_file_and_the_edits_and_does_not_close() {
    let mut user = edited();
    let (file, scene) = (user.path("scene.pliant.ron"), user.scene());
    let mut permissions = fs::metadata(&file).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&file, permissions).unwrap();
    user.state_mut().editor.request_close();
    user.run_steps(3);
    user.click("Save");
    assert!(user.sees("read-only") && user.sees("unsaved"));
    assert!(!user.state_mut().editor.take_closed());
    assert_eq!((keys_in(&file), user.scene()), (2, scene));
}

#[test]
fn a_file_that_does_not_open_is_named_and_the_work_stays() {
    let mut user = User::with(ROLL);
    let scene = user.scene();
    for name in ["torn.pliant.ron", "torn.glb", "notes.txt"] {
        let file = user.path(name);
        fs::write(&file, "(version: 1, bod").unwrap();
        user.state_mut().editor.open(&file);
        user.wait();
        assert!(user.sees(name));
        assert_eq!(user.scene(), scene);
    }
}

#[test]
fn another_file_is_replaced_only_after_a_warning() {
    let mut user = edited();
    let other = user.path("other.pliant.ron");
    fs::write(&other, ROLL).unwrap();
    user.tap(CTRL | SHIFT, Key::S);
    user.enter("other");
    assert_eq!(keys_in(&other), 2);
    user.click("Replace");
    assert_eq!(keys_in(&other), 3);
}

#[test]
fn an_autosave_survives_a_crash_with_or_without_a_file() {
    for has_file in [true, false] {
        let mut user = if has_file { edited() } else { User::blank() };
        user.choose("Add obstacle", "Ring");
        let name = if has_file { "scene" } else { "untitled" };
        let (autosave, scene) = (
            user.path(&format!("{name}.pliant.ron.autosave")),
            user.scene(),
        );
        user.until(|_| Scene::load(&autosave).is_ok_and(|saved| saved.obstacles.len() == 2));
        let folder = user.folder.clone();
        drop(user);

        let editor = match has_file {
            true => Editor::load(&folder.path().join("scene.pliant.ron")).unwrap(),
            false => Editor::new(Document::blank(), folder.path()),
        };
        let mut user = User::at(editor, folder);
        user.click("Recover");
        assert_eq!(user.scene(), scene);
        assert!(user.sees("unsaved"));
        user.tap(CTRL | SHIFT, Key::S);
        user.enter("kept");
        assert!(!autosave.exists());
    }
}

#[test]
fn the_buttons_write_a_bake_and_an_animation() {
    let mut user = edited();
    for item in ["Bake…", "Export glTF…"] {
        user.choose("File", item);
        user.run_steps(2);
        user.key(Key::Enter);
        user.wait();
    }
    Bake::load(user.path("scene.pliant.bake")).unwrap();
    let exported = Model::load(user.path("scene.glb")).unwrap();
    let moved = exported.at_clip("0", 2.0).unwrap();
    let middle = pliant_core::Bounds::around(moved.positions).center();
    assert_near(middle, glam::Vec3::new(2.0, 0.5, 0.0), 0.01);
}

#[test]
fn closing_waits_for_a_model_that_is_being_read_and_then_asks() {
    let mut user = User::blank();
    user.state_mut().editor.open(PYRAMID.as_ref());
    user.state_mut().editor.request_close();
    user.wait();
    assert!(user.sees("Save your changes?") && !user.state_mut().editor.take_closed());
}

#[test]
fn a_crashed_runs_autosave_is_left_alone_until_the_user_has_answered() {
    let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
    let autosave = folder.path().join("untitled.pliant.ron.autosave");
    fs::write(&autosave, ROLL).unwrap();
    let mut user = User::at(Editor::new(Document::blank(), folder.path()), folder);
    user.state_mut().editor.open(PYRAMID.as_ref());
    user.state_mut().editor.request_close();
    user.wait();
    user.run_steps(60);
    assert!(user.sees("Recover your work?"));
    assert_eq!(fs::read_to_string(autosave).unwrap(), ROLL);
}
