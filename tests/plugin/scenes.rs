//! `*.pliant.ron` files as assets.

use std::{fs, path::Path};

use bevy::prelude::*;
use bevy_pliant::{StageMembers, prelude::*};
use pliant_core::{Performance, Progress};
use pliant_io::Scene;
use tempfile::TempDir;

use crate::support::*;

const SCENE: &str = "test.pliant.ron";
const WEDGE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

fn folder_with(scene: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(SCENE), scene).unwrap();
    fs::create_dir(folder.path().join("models")).unwrap();
    fs::write(folder.path().join("models/wedge.obj"), WEDGE).unwrap();
    let creature = folder.path().join("models/creature.glb");
    fs::copy(project_assets().join("creature.glb"), creature).unwrap();
    folder
}

fn server(folder: &Path, watches: bool) -> Game {
    let assets = AssetPlugin {
        file_path: folder.canonicalize().unwrap().display().to_string(),
        watch_for_changes_override: Some(watches),
        ..default()
    };
    Game::from_plugins((
        MinimalPlugins,
        TransformPlugin,
        assets,
        PliantPlugin::default(),
    ))
}

fn spawn_root(game: &mut Game) -> Entity {
    let scene = game.world().load_asset(SCENE);
    game.spawn((PliantSceneRoot(scene), Playback::paused_at(0.0)))
}

fn open(game: &mut Game) -> Entity {
    let root = spawn_root(game);
    game.run_until(|game| {
        let failures = game.heard::<PliantFailed>();
        assert!(failures.is_empty(), "{failures:?}");
        game.has::<StageMembers>(root)
    });
    game.settle();
    root
}

fn find(game: &Game, root: Entity, name: &str) -> Option<Entity> {
    (game.get::<StageMembers>(root).iter())
        .find(|&member| game.get::<Name>(member).as_str() == name)
}

/// Plans the file as `pliant export` does, and compares every vertex over the whole motion.
fn assert_same_as_the_command(mut game: Game, folder: &Path, tolerance: f32) {
    let root = open(&mut game);
    let scene = Scene::load(folder.join(SCENE)).unwrap();
    let stage = scene.stage(&scene.load_models(folder).unwrap()).unwrap();
    let plan = stage.plan(&Progress::default()).unwrap();

    for step in 0..=20 {
        let time = scene.duration * f64::from(step) / 20.0;
        game.seek(root, time);
        for (index, body) in scene.bodies.iter().enumerate() {
            let prepared = &stage.actors[index].body;
            let (mut pose, mut expected) = (prepared.rest_pose(), Vec::new());
            plan.trajectories[index].sample(time, &mut pose);
            prepared.skin().positions(&pose, &mut expected);
            for vertex in &mut expected {
                *vertex = pose.placement().transform_point(*vertex);
            }
            let entity = find(&game, root, &body.name).unwrap();
            assert_all_near(&game.vertices(entity), &expected, tolerance);
            if game.has::<Mesh3d>(entity) {
                assert_all_near(&game.drawn(entity), &expected, tolerance);
            }
        }
    }
}

#[test]
fn a_scene_moves_as_it_does_in_the_command() {
    let folder = folder_with(
        r#"(version: 1, gravity: (0, -4, 0), bodies: [
            (name: "bar", model: Cuboid(size: (0.3, 1, 0.3)), scale: 1.5,
             deformer: Meshless(nodes: 24), material: (wobble_hz: 2, poisson_ratio: 0.3),
             regions: {
                "foot": Box(min: (-1, -1, -1), max: (1, -0.6, 1)),
                "top": Sphere(center: (0, 0.7, 0), radius: 0.3),
             },
             keys: [
                (time: 0),
                (time: 0.5, airborne: true,
                 handles: [(region: "foot"), (region: "top", offset: (0.3, -0.2, 0), swivel: true)]),
                (time: 1.5, position: (0, 0, -3), rotation: (-360, 0, 0)),
             ]),
            (name: "wedge", model: File("models/wedge.obj"), deformer: Meshless(nodes: 20),
             planner: Spline(), looped: true,
             keys: [(time: 0, position: (5, 0, 0)), (time: 0.5, position: (5, 1, 0)), (time: 1, position: (5, 0, 0))]),
        ])"#,
    );
    assert_same_as_the_command(server(folder.path(), false), folder.path(), 1e-5);
}

#[test]
fn cages_and_shells_move_as_they_do_in_the_command() {
    let bent = r#"planner: Spline(), regions: {
            "left": Box(min: (-1, -1, -1), max: (-0.1, 1, 1)), "right": Box(min: (0.1, -1, -1), max: (1, 1, 1))},
        keys: [(time: 0), (time: 1, handles: [(region: "left"), (region: "right", offset: (-0.02, 0.05, 0))])]"#;
    let folder = folder_with(&format!(
        r#"(version: 1, bodies: [
            (name: "own", model: Sphere(radius: 0.1), scale: 2, deformer: Cage(file: "cage.obj"), {bent}),
            (name: "generated", model: Sphere(radius: 0.2), deformer: Cage(vertices: 20), {bent}),
            (name: "sheet", model: Sheet(size: (0.5, 0.5)), {bent}),
        ])"#
    ));
    fs::write(folder.path().join("cage.obj"), OCTAHEDRON).unwrap();
    assert_same_as_the_command(server(folder.path(), false), folder.path(), 1e-5);
}

#[test]
fn a_scene_with_obstacles_moves_as_it_does_in_the_command() {
    let folder = folder_with(
        r#"(version: 1, bodies: [
            (name: "a", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 20),
             keys: [(time: 0, position: (-4, 0.6, 0)), (time: 2, position: (4, 0.6, 0))]),
            (name: "b", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 20),
             keys: [(time: 0, position: (4, 0.6, 0.3)), (time: 2, position: (-4, 0.6, 0.3))]),
        ], obstacles: [
            (model: Floor),
            (model: File("models/wedge.obj"), scale: 0.8, position: (-2, 0, -0.4)),
            (model: Capsule(radius: 0.1, length: 1), scale: 2,
             keys: [(time: 0, position: (2, 1, -4)), (time: 2, position: (2, 1, 4), rotation: (0, 0, 30))]),
        ])"#,
    );
    assert_same_as_the_command(server(folder.path(), false), folder.path(), 1e-5);
}

#[test]
fn a_gltf_model_moves_as_it_does_in_the_command_with_or_without_bevys_loader() {
    let folder = folder_with(
        r#"(version: 1, bodies: [(name: "creature", model: File("models/creature.glb"), scale: 2,
            deformer: Meshless(nodes: 30),
            regions: {
                "feet": Box(min: (-1, -1, -1), max: (1, 0.14, 1)),
                "head": Sphere(center: (0, 1.2, 0), radius: 0.4),
            },
            keys: [(time: 0), (time: 1, handles: [(region: "feet"), (region: "head", offset: (0.3, -0.2, 0))])],
        )])"#,
    );
    for game in [
        Game::with_assets(folder.path()),
        server(folder.path(), false),
    ] {
        assert_same_as_the_command(game, folder.path(), 1e-5);
    }
}

#[test]
fn a_simulated_scene_moves_as_it_does_in_the_command() {
    let folder = folder_with(
        r#"(version: 1, step_rate: 64, gravity: (0, -8, 0), duration: 2.5, bodies: [
            (name: "caught", model: Cuboid(size: (0.3, 1, 0.3)), deformer: Meshless(nodes: 24),
             material: (wobble_hz: 5, friction: 0.3),
             regions: {"top": Box(min: (-1, 0.2, -1), max: (1, 1, 1))},
             zones: [(region: "top", stiffness: 0.5, control: 0.4)],
             jiggle: 0.7, control: (frequency_hz: 3), simulate: [(from: 0.5, until: 1.25)],
             keys: [(time: 0, position: (0, 1, 0)), (time: 0.5, position: (1, 1.5, 0)), (time: 2, position: (3, 1, 0))]),
            (name: "dropped", model: Sphere(radius: 0.4), deformer: Meshless(nodes: 20),
             simulate: [(from: 0)], keys: [(time: 0, position: (0, 1, 4), velocity: (1, 0, 0))]),
            (name: "hung", model: Cuboid(size: (1, 0.2, 0.2)), deformer: Meshless(nodes: 20),
             regions: {"end": Box(min: (-1, -1, -1), max: (-0.35, 1, 1))}, pins: [(region: "end", until: 1)]),
        ], obstacles: [
            (model: Floor, position: (0, -1, 0), friction: 0.9),
            (model: Cuboid(size: (3, 0.2, 3)), keys: [(time: 0, position: (0, 0, 4)), (time: 2, position: (1, 0.3, 4))]),
        ])"#,
    );
    let scene = Scene::load(folder.path().join(SCENE)).unwrap();
    let stage = (scene.stage(&scene.load_models(folder.path()).unwrap())).unwrap();
    let plan = stage.plan(&Progress::default()).unwrap();
    let mut performance = Performance::new(&stage, &plan, 64.0).unwrap();

    let mut game = server(folder.path(), false);
    game.set_frame_rate(128.0);
    game.time().pause();
    let root = open(&mut game);
    game.time().unpause();
    game.edit::<Playback>(root).play();
    while !game.get::<Playback>(root).is_finished() {
        game.play(1.0 / 128.0);
        let time = game.get::<Playback>(root).time();
        performance.advance_to(time, &Progress::default()).unwrap();
        for (index, body) in scene.bodies.iter().enumerate() {
            let prepared = &stage.actors[index].body;
            let (mut pose, mut expected) = (prepared.rest_pose(), Vec::new());
            performance.pose(index, &mut pose);
            prepared.skin().positions(&pose, &mut expected);
            for vertex in &mut expected {
                *vertex = pose.placement().transform_point(*vertex);
            }
            let shown = game.vertices(find(&game, root, &body.name).unwrap());
            let gap = farthest(&shown, &expected);
            // The two differ by rounding, which can change where the solver stops.
            assert!(gap < 1e-3, "{} is {gap} m off at {time} s", body.name);
        }
    }
    assert_eq!(game.heard::<BackOnPlan>().len(), 1);

    let hung = find(&game, root, "hung").unwrap();
    assert!(game.position(hung).y < -0.5);
    game.seek(root, 0.0);
    assert_near(game.position(hung), Vec3::ZERO, 1e-4);
}

fn balls(bodies: &[(&str, f32)], obstacles: &str) -> String {
    let bodies = bodies.iter().map(|(name, x)| {
        format!(
            "(name: {name:?}, model: Sphere(radius: 0.5), deformer: Meshless(nodes: 20), \
             keys: [(time: 0, position: ({x}, 1, 0))]),"
        )
    });
    let bodies: String = bodies.collect();
    format!("(version: 1, bodies: [{bodies}], obstacles: [{obstacles}])")
}

fn replace(file: &Path, contents: &str) {
    let partial = file.with_extension("partial");
    fs::write(&partial, contents).unwrap();
    fs::rename(partial, file).unwrap();
}

#[test]
fn saving_the_file_updates_the_running_scene() {
    let folder = folder_with(&balls(&[("kept", 0.0), ("dropped", 2.0)], "(model: Floor)"));
    let mut game = server(folder.path(), true);
    let root = open(&mut game);
    let [kept, dropped] = ["kept", "dropped"].map(|name| find(&game, root, name).unwrap());
    assert!(
        game.get::<SoftBodyShape>(kept)
            .shares_preparation_with(game.get(dropped))
    );
    assert_eq!(game.get::<StageMembers>(root).len(), 3);

    replace(
        &folder.path().join(SCENE),
        &balls(&[("new", 5.0), ("kept", -3.0)], ""),
    );
    game.run_until(|game| find(game, root, "new").is_some());
    game.settle();
    assert_near(game.position(kept), vec3(-3.0, 1.0, 0.0), 1e-4);
    let new = find(&game, root, "new").unwrap();
    assert_eq!(**game.get::<StageMembers>(root), [new, kept]);
    assert!(game.world().get_entity(dropped).is_err());

    replace(&folder.path().join(SCENE), "(version: 1,\n bodys: [])");
    let error = next_failure(&mut game);
    assert!(error.contains(SCENE) && error.contains("bodys"), "{error}");
    assert_eq!(game.status(kept), SoftBodyStatus::Ready);
}

#[test]
fn saving_a_model_prepares_its_bodies_again() {
    let folder = folder_with(
        r#"(version: 1, bodies: [(name: "wedge", model: File("models/wedge.obj"),
            deformer: Meshless(nodes: 20), keys: [(time: 0)])])"#,
    );
    let mut game = server(folder.path(), true);
    let root = open(&mut game);
    let body = find(&game, root, "wedge").unwrap();

    replace(
        &folder.path().join("models/wedge.obj"),
        &WEDGE.replace("v 0 1 0", "v 0 2 0"),
    );
    game.run_until(|game| game.get::<SoftBodyShape>(body).rest_bounds().max.y == 2.0);
    assert!(game.drawn(body).iter().any(|vertex| vertex.y > 1.99));
}

fn next_failure(game: &mut Game) -> String {
    let mut failures = Vec::new();
    game.run_until(|game| {
        failures = game.heard::<PliantFailed>();
        !failures.is_empty()
    });
    failures[0].error.to_string()
}

#[test]
fn a_bad_file_is_reported_with_its_cause() {
    let with_body =
        |fields| format!("(version: 1, bodies: [(name: \"a\", keys: [(time: 0)], {fields})])");
    for (scene, cause) in [
        (with_body(r#"model: File("missing.obj")"#), "missing.obj"),
        (with_body(r#"model: File("missing.glb")"#), "missing.glb"),
        (with_body("model: Sphere(radius: -1)"), "radius"),
        (with_body("model: Sphere(radius: 1), colour: 3"), "colour"),
    ] {
        let folder = folder_with(&scene);
        let mut game = Game::with_assets(folder.path());
        spawn_root(&mut game);
        let error = next_failure(&mut game);
        assert!(error.contains(SCENE) && error.contains(cause), "{error}");
    }
}

#[test]
fn the_shapes_of_keys_move_as_they_do_in_the_command_with_or_without_bevys_loader() {
    let folder = folder_with(
        r#"(version: 1, bodies: [
            (name: "creature", model: File("models/rigged.glb"), scale: 2, deformer: Meshless(nodes: 30), planner: Spline(),
             keys: [(time: 0, shape: Morph(target: "blink")), (time: 1, shape: Clip(name: "Run", time: 0.17))]),
            (name: "wedge", model: File("models/wedge.obj"), deformer: Meshless(nodes: 20), planner: Spline(),
             keys: [(time: 0), (time: 1, shape: File("models/tall.obj"))]),
        ])"#,
    );
    let models = folder.path().join("models");
    fs::copy(project_assets().join(RIGGED), models.join("rigged.glb")).unwrap();
    fs::write(
        models.join("tall.obj"),
        WEDGE.replace("v 0 1 0", "v 0.3 2 0"),
    )
    .unwrap();
    for game in [
        Game::with_assets(folder.path()),
        server(folder.path(), false),
    ] {
        assert_same_as_the_command(game, folder.path(), 1e-4);
    }
}
