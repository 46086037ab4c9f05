//! With a window that is never shown, and input that is written as messages.

use std::{fs, path::Path};

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key as Logical, KeyboardInput},
        mouse::MouseButtonInput,
    },
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested},
};
use bevy_pliant::{PliantScene, StageMembers, prelude::*};
use pliant_io::Scene;

use crate::support::*;

fn game(folder: &Path) -> Game {
    let window = WindowPlugin {
        exit_condition: bevy::window::ExitCondition::DontExit,
        ..default()
    };
    // With no renderer Bevy leaves this out, and then panics when a camera is despawned.
    let bevy = (windowless(folder, no_renderer()).set(window))
        .add(bevy::render::sync_world::SyncWorldPlugin);
    let mut game =
        Game::from_plugins((bevy, PliantPlugin::default(), PliantEditorPlugin::default()));
    game.spawn((Camera3d::default(), Transform::from_xyz(1.0, 2.0, 9.0)));
    game
}

impl Game {
    fn only<C: Component>(&mut self) -> Entity {
        let mut query = self.world_mut().query_filtered::<Entity, With<C>>();
        query.single(self.world()).unwrap()
    }

    fn set_key(&mut self, key_code: KeyCode, logical_key: Logical, state: ButtonState) {
        let window = self.only::<PrimaryWindow>();
        self.world_mut().write_message(KeyboardInput {
            key_code,
            logical_key,
            state,
            text: None,
            repeat: false,
            window,
        });
        self.run(2);
    }

    fn tap(&mut self, code: KeyCode, key: Logical) {
        self.set_key(code, key.clone(), ButtonState::Pressed);
        self.set_key(code, key, ButtonState::Released);
    }

    fn control(&mut self, code: KeyCode, letter: &str) {
        self.set_key(KeyCode::ControlLeft, Logical::Control, ButtonState::Pressed);
        self.tap(code, Logical::Character(letter.into()));
        self.set_key(
            KeyCode::ControlLeft,
            Logical::Control,
            ButtonState::Released,
        );
    }

    fn is_editing(&self) -> bool {
        self.world().resource::<PliantEditor>().is_open()
    }

    fn let_editor_work(&mut self) {
        self.run(4);
        self.run_until(|game| !game.world().resource::<PliantEditor>().is_busy());
        self.run(2);
    }

    fn toggle_editor(&mut self) {
        self.tap(KeyCode::F12, Logical::F12);
        self.let_editor_work();
    }

    /// Under the name that is offered, if it has none.
    fn save(&mut self) {
        self.control(KeyCode::KeyS, "s");
        self.tap(KeyCode::Enter, Logical::Enter);
    }

    fn reload(&mut self, scene: &'static str) {
        self.world().resource::<AssetServer>().reload(scene);
        self.run_until(|game| {
            let events = game.world().resource::<Messages<AssetEvent<PliantScene>>>();
            let mut events = events.iter_current_update_messages();
            events.any(|event| matches!(event, AssetEvent::Modified { .. }))
        });
        self.run(2);
    }

    fn named(&mut self, name: &str) -> Entity {
        let mut bodies = self
            .world_mut()
            .query_filtered::<(Entity, &Name), With<SoftBody>>();
        bodies
            .iter(self.world())
            .find(|(_, known)| known.as_str() == name)
            .unwrap()
            .0
    }
}

#[test]
fn it_takes_input_time_and_the_camera_only_while_it_is_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut game = game(folder.path());
    let track = bending().relative().cross_fade(0.7);
    let body = game.spawn_body(bar(), track.clone());
    game.finish_work();
    let (camera, window) = (game.only::<Camera3d>(), game.only::<PrimaryWindow>());
    let place = *game.get::<Transform>(camera);

    for is_open in [false, true, false] {
        if game.is_editing() != is_open {
            game.toggle_editor();
        }
        assert_eq!(game.is_editing(), is_open);
        let (button, state) = (MouseButton::Back, ButtonState::Pressed);
        game.world_mut().write_message(MouseButtonInput {
            button,
            state,
            window,
        });
        game.set_key(KeyCode::KeyQ, Logical::Character("q".into()), state);
        let world = game.world();
        let game_has = [
            world
                .resource::<ButtonInput<KeyCode>>()
                .pressed(KeyCode::KeyQ),
            world.resource::<ButtonInput<MouseButton>>().pressed(button),
            world
                .resource::<bevy::picking::PickingSettings>()
                .is_input_enabled,
            !world.resource::<Time<Virtual>>().is_paused(),
            game.get::<Camera>(camera).viewport.is_none(),
        ];
        assert_eq!(game_has, [!is_open; 5]);
        game.tap(KeyCode::Digit7, Logical::Character("7".into()));
        assert_eq!(*game.get::<Transform>(camera) == place, !is_open);
    }
    assert_eq!(game.get::<KeyframeTrack>(body), &track);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn bodies_from_code_are_saved_as_a_scene_that_moves_alike() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(
        project_assets().join("creature.glb"),
        folder.path().join("creature.glb"),
    )
    .unwrap();
    let mut game = game(folder.path());
    let (bar, stretched) = (
        game.add_mesh(bar()),
        Transform::from_scale(Vec3::new(1.0, 1.5, 1.0)),
    );
    let floppy = coarse().zone(Zone::new(Region::sphere(Vec3::X * 0.3, 0.2)).stiffness(0.5));
    game.spawn((Name::new("bar"), bar, stretched, floppy, bending()));
    let model = WorldAssetRoot(game.world().load_asset("creature.glb#Scene0"));
    let track = travelling(Vec3::new(-3.0, 0.0, 5.0), Vec3::new(3.0, 0.0, 5.0));
    game.spawn((
        Name::new("creature"),
        model,
        Transform::from_scale(Vec3::splat(0.5)),
        coarse(),
        track,
    ));
    let rock = game.add_mesh(ball());
    game.spawn((
        rock,
        Obstacle::mesh(),
        Transform::from_xyz(0.0, 0.2, 5.2).with_scale(Vec3::splat(0.5)),
    ));
    game.finish_work();
    game.toggle_editor();
    game.save();
    game.toggle_editor();
    let text = fs::read_to_string(folder.path().join("untitled.pliant.ron")).unwrap();
    assert!(text.contains(r#"File("creature.glb")"#));

    let mut other = Game::with_assets(folder.path());
    let root = PliantSceneRoot(other.world().load_asset("untitled.pliant.ron"));
    let root = other.spawn(root);
    other.run_until(|game| game.has::<StageMembers>(root));
    other.finish_work();
    for (name, time) in [("bar", 0.6), ("creature", 0.5), ("creature", 1.0)] {
        let (body, twin) = (game.named(name), other.named(name));
        game.seek(body, time);
        other.seek(root, time);
        assert_all_near(&other.vertices(twin), &game.vertices(body), 2e-3);
    }
}

#[test]
fn an_own_cage_is_kept_and_is_saved_in_model_space() {
    let folder = tempfile::tempdir().unwrap();
    let mut game = game(folder.path());
    let (bar, cage) = (
        game.add_mesh(bar()),
        game.meshes().add(Cuboid::new(0.5, 1.2, 0.5)),
    );
    let caged = SoftBody::default().deformer(Deformer::OwnCage(cage));
    let stretched = Transform::from_scale(vec3(1.0, 2.0, 1.0));
    let body = game.spawn((
        bar,
        stretched,
        caged.clone(),
        travelling(Vec3::ZERO, Vec3::X),
    ));
    game.finish_work();
    game.toggle_editor();
    game.save();
    game.toggle_editor();
    assert_eq!(game.get::<SoftBody>(body), &caged);

    let (scene, models) =
        Scene::load_with_models(folder.path().join("untitled.pliant.ron")).unwrap();
    let saved = scene.bodies[0].own_cage(&models).unwrap().unwrap();
    assert_near(saved.bounds().size(), vec3(0.5, 2.4, 0.5), 1e-6);
}

#[test]
fn edits_show_at_once_and_reach_the_components_on_closing() {
    let folder = tempfile::tempdir().unwrap();
    let mut game = game(folder.path());
    let body = game.spawn_body(
        ball(),
        travelling(Vec3::ZERO, Vec3::X * 4.0).cross_fade(0.7),
    );
    game.entity(body).insert(Playback::paused_at(0.0));
    game.finish_work();
    game.toggle_editor();
    game.tap(KeyCode::ArrowUp, Logical::ArrowUp);
    assert_near(game.position(body), Vec3::X * 4.0, 1e-3);

    game.tap(KeyCode::Delete, Logical::Delete);
    assert_eq!(game.get::<Visibility>(body), Visibility::Hidden);
    game.control(KeyCode::KeyZ, "z");
    game.let_editor_work();
    assert_eq!(game.get::<Visibility>(body), Visibility::Inherited);
    game.tap(KeyCode::ArrowLeft, Logical::ArrowLeft);
    game.tap(KeyCode::KeyI, Logical::Character("i".into()));

    game.toggle_editor();
    assert!(game.is_editing(), "it asks first");
    game.tap(KeyCode::Enter, Logical::Enter);
    game.run(2);
    game.tap(KeyCode::Enter, Logical::Enter);
    assert!(!game.is_editing());
    let track = game.get::<KeyframeTrack>(body);
    assert_eq!((track.keys.len(), track.cross_fade), (3, 0.7));

    game.finish_work();
    game.toggle_editor();
    game.control(KeyCode::KeyZ, "z");
    game.save();
    game.toggle_editor();
    assert_eq!(game.get::<KeyframeTrack>(body).keys.len(), 2);
    assert!(game.heard::<PliantFailed>().is_empty());
}

/// A folder with the fixture of the scene format as `level.pliant.ron`.
fn level() -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let fixtures = project_assets().join("../crates/pliant_io/tests/fixtures");
    let (models, file) = (
        folder.path().join("models"),
        folder.path().join("level.pliant.ron"),
    );
    fs::create_dir(&models).unwrap();
    for model in fs::read_dir(fixtures.join("models")).unwrap().flatten() {
        fs::copy(model.path(), models.join(model.file_name())).unwrap();
    }
    fs::copy(fixtures.join("version-1.pliant.ron"), &file).unwrap();
    (folder, file)
}

#[test]
fn what_play_has_done_to_a_level_is_not_saved_and_what_it_despawned_stays_gone() {
    let (folder, file) = level();
    let before = Scene::load(&file).unwrap();
    let mut game = game(folder.path());
    let root = PliantSceneRoot(game.world().load_asset("level.pliant.ron"));
    let root = game.spawn(root);
    game.run_until(|game| game.has::<StageMembers>(root));
    game.finish_work();
    let [post, ring, tent] = ["post", "ring", "tent"].map(|name| game.named(name));
    game.edit::<MotionControl>(post).release();
    game.entity(ring).despawn();
    for _ in 0..2 {
        game.toggle_editor();
        game.world_mut().try_despawn(tent).ok();
        game.let_editor_work();
        game.save();
        game.toggle_editor();
        assert_eq!(Scene::load(&file).unwrap(), before);
        assert_eq!(
            game.world_mut()
                .query::<&SoftBody>()
                .iter(game.world())
                .count(),
            2
        );
        assert_eq!(game.get::<MotionControl>(post).hold, 0.0);
        game.spawn(Stage::default());
    }
}

#[test]
fn a_game_from_code_keeps_its_file_and_is_not_replaced_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let mut game = game(folder.path());
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X * 4.0));
    game.finish_work();
    game.toggle_editor();
    game.save();
    game.control(KeyCode::KeyN, "n");
    game.tap(KeyCode::Escape, Logical::Escape);
    game.toggle_editor();
    assert!(!game.is_editing() && game.has::<SoftBody>(body));

    game.spawn((Obstacle::sphere(0.5), Transform::from_xyz(0.0, 9.0, 0.0)));
    game.finish_work();
    game.toggle_editor();
    game.control(KeyCode::KeyS, "s");
    let saved = Scene::load(folder.path().join("untitled.pliant.ron")).unwrap();
    assert_eq!(saved.obstacles.len(), 1);
}

#[test]
fn a_scene_from_a_file_is_edited_as_that_file() {
    let (folder, file) = level();
    let before = Scene::load(&file).unwrap();
    let mut game = game(folder.path());
    let root = PliantSceneRoot(game.world().load_asset("level.pliant.ron"));
    game.spawn(root);
    game.spawn((Obstacle::sphere(0.1), Transform::from_xyz(9.0, 9.0, 9.0)));
    game.toggle_editor();
    game.toggle_editor();
    assert!(!game.is_editing(), "nothing is unsaved");

    game.toggle_editor();
    game.control(KeyCode::KeyD, "d");
    game.let_editor_work();
    game.save();
    // As a file watcher would, while the editor is still open.
    game.reload("level.pliant.ron");
    game.toggle_editor();
    let mut after = Scene::load(&file).unwrap();
    assert_eq!(after.bodies.pop().unwrap().name, "post 2");
    assert_eq!(after, before);

    game.finish_work();
    assert_eq!(
        game.world_mut()
            .query::<&SoftBody>()
            .iter(game.world())
            .count(),
        5
    );
}

#[test]
fn a_dropped_model_becomes_a_body_and_the_window_closes_only_once_it_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut game = game(folder.path());
    let window = game.only::<PrimaryWindow>();
    game.toggle_editor();
    game.toggle_editor();
    assert_eq!(
        game.world_mut()
            .query::<&Obstacle>()
            .iter(game.world())
            .count(),
        0
    );
    game.toggle_editor();
    let path_buf = project_assets().join("creature.glb");
    game.world_mut()
        .write_message(FileDragAndDrop::DroppedFile { window, path_buf });
    game.let_editor_work();
    let body = game.only::<SoftBody>();
    assert!(game.lowest(body).abs() < 1e-3, "it stands on the floor");

    for (answer, logical) in [
        (KeyCode::Escape, Logical::Escape),
        (KeyCode::Enter, Logical::Enter),
    ] {
        game.world_mut()
            .write_message(WindowCloseRequested { window });
        game.run(5);
        assert!(game.has::<Window>(window));
        game.tap(answer, logical);
    }
    game.run(2);
    game.set_key(KeyCode::Enter, Logical::Enter, ButtonState::Pressed);
    game.run(5);
    assert!(game.world().get_entity(window).is_err());
    assert!(folder.path().join("untitled.pliant.ron").is_file());
}
