//! `*.pliant.bake` files as assets.

use std::{fs, path::Path};

use bevy::prelude::*;
use bevy_pliant::{StageMembers, prelude::*};
use pliant_core::{Plan, Progress};
use pliant_io::{Bake, ModelFiles, Scene};
use tempfile::TempDir;

use crate::support::*;

const SCENE: &str = "test.pliant.ron";
const BAKE: &str = "test.pliant.bake";
const WEDGE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
const DODGE: &str = r#"(version: 1, bodies: [
    (name: "ball", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 16),
     keys: [(time: 0, position: (-3, 0.6, 0)), (time: 2, position: (3, 0.6, 0))]),
    (name: "idle", model: File("wedge.obj"), deformer: Meshless(nodes: 12)),
], obstacles: [
    (model: Floor),
    (model: File("wedge.obj"), scale: 0.8, position: (-1, 0, -0.4), rotation: (10, 200, 30)),
    (model: Capsule(radius: 0.1, length: 1), scale: 2,
     keys: [(time: 0, position: (2, 1, -4)), (time: 2, position: (2, 1, 4))]),
])"#;

struct Project(TempDir);

struct Solved {
    scene: Scene,
    models: ModelFiles,
    stage: pliant_core::Stage,
    plan: Plan,
}

impl Solved {
    /// As [`Show::motion`], for the first body.
    fn first_motion(&self) -> Vec<Vec3> {
        let body = &self.stage.actors[0].body;
        let frame = |time| {
            let (mut pose, mut vertices) = (body.rest_pose(), Vec::new());
            self.plan.trajectories[0].sample(time, &mut pose);
            body.skin().positions(&pose, &mut vertices);
            (vertices.into_iter()).map(move |vertex| pose.placement().transform_point(vertex))
        };
        times().flat_map(frame).collect()
    }
}

fn times() -> impl Iterator<Item = f64> {
    (0..=10).map(|step| f64::from(step) / 5.0)
}

impl Project {
    fn new(scene: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write(SCENE, scene);
        project.write("wedge.obj", WEDGE);
        project
    }

    fn baked(scene: &str) -> Self {
        let project = Self::new(scene);
        project.save(&project.solve());
        project
    }

    fn folder(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder().join(name), contents).unwrap();
    }

    fn solve(&self) -> Solved {
        let (scene, models) = Scene::load_with_models(self.folder().join(SCENE)).unwrap();
        let stage = scene.stage(&models).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        Solved {
            scene,
            models,
            stage,
            plan,
        }
    }

    fn save(&self, solved: &Solved) {
        let bake = Bake::new(&solved.scene, &solved.models, &solved.stage, &solved.plan);
        bake.unwrap().save(self.folder().join(BAKE)).unwrap();
    }

    fn open(&self, has_bake: bool) -> Show {
        let mut game = Game::with_assets(self.folder());
        let scene = PliantSceneRoot(game.world().load_asset(SCENE));
        let root = game.spawn((scene, Playback::paused_at(0.0)));
        if has_bake {
            let bake = Baked(game.world().load_asset(BAKE));
            game.entity(root).insert(bake);
        }
        game.time().pause();
        game.run_until(|game| game.has::<StageMembers>(root));
        game.settle();
        Show { game, root }
    }
}

struct Show {
    game: Game,
    root: Entity,
}

impl Show {
    fn member(&self, name: &str) -> Entity {
        let mut cast = self.game.get::<StageMembers>(self.root).iter();
        (cast.find(|&member| self.game.get::<Name>(member).as_str() == name)).unwrap()
    }

    fn status(&self) -> &BakeStatus {
        self.game.get(self.root)
    }

    /// The vertices of one body through the first two seconds.
    fn motion(&mut self, name: &str) -> Vec<Vec3> {
        let body = self.member(name);
        let frame = |time| {
            self.game.seek(self.root, time);
            self.game.vertices(body)
        };
        times().flat_map(frame).collect()
    }

    #[track_caller]
    fn assert_says(&self, words: &[&str]) {
        let status = format!("{:?}", self.status());
        for word in words {
            assert!(status.contains(word), "{word:?} is not in: {status}");
        }
    }
}

#[test]
fn a_bake_serves_a_shell_and_a_scaled_cage_of_ones_own() {
    let project = Project::new(
        r#"(version: 1, bodies: [
            (name: "caged", model: Sphere(radius: 0.1), scale: 1.7, deformer: Cage(file: "cage.obj"),
             keys: [(time: 0), (time: 2, position: (1, 0, 0), rotation: (0, 70, 0))]),
            (name: "cloth", model: Sheet(size: (1, 1)), keys: [(time: 0, position: (0, 3, 0))]),
        ])"#,
    );
    project.write("cage.obj", OCTAHEDRON);
    let solved = project.solve();
    project.save(&solved);
    let mut show = project.open(true);
    assert_eq!(*show.status(), BakeStatus::InUse);
    assert_all_near(&show.motion("caged"), &solved.first_motion(), 1e-5);
}

#[test]
fn a_baked_scene_moves_exactly_as_a_planned_one() {
    let project = Project::baked(DODGE);
    let (mut baked, mut planned) = (project.open(true), project.open(false));
    assert_eq!(*baked.status(), BakeStatus::InUse);
    // The plugin's own plan sees the turned obstacle a rounding away from where the command does.
    assert_all_near(&baked.motion("ball"), &planned.motion("ball"), 1e-3);
    assert_eq!(baked.game.heard::<SoftBodyReady>().len(), 2);
    assert_eq!(baked.game.heard::<MotionPlanned>().len(), 1);

    let project = Project::baked(&DODGE.replace(", rotation: (10, 200, 30)", ""));
    assert!(project.open(true).motion("ball") == project.open(false).motion("ball"));
}

/// The bake holds a body and a motion that preparing and planning would not give.
#[test]
fn with_a_good_bake_nothing_is_prepared_or_planned() {
    let project = Project::new(&DODGE.replace("radius: 0.5", "radius: 0.500002"));
    let mut solved = project.solve();
    let mut detour = solved.stage.clone();
    detour.actors[0].track.keys[1].position.y = 50.0;
    solved.plan = detour.plan(&Progress::default()).unwrap();
    project.save(&solved);
    project.write(SCENE, DODGE);

    let volume = |show: &Show| (show.game.get::<SoftBodyShape>(show.member("ball"))).rest_volume();
    let mut show = project.open(true);
    assert_eq!(*show.status(), BakeStatus::InUse);
    assert_eq!(volume(&show), solved.stage.actors[0].body.volume());
    assert_ne!(volume(&show), volume(&project.open(false)));
    show.game.seek(show.root, 2.0);
    assert_near(
        show.game.position(show.member("ball")),
        vec3(3.0, 50.0, 0.0),
        1e-3,
    );
}

#[test]
fn a_bake_serves_the_meshes_of_bevys_own_gltf_loader() {
    let project = Project::new(
        r#"(version: 1, bodies: [(name: "rigged", model: File("creature-rigged.glb"), scale: 1.7,
            deformer: Meshless(nodes: 20),
            keys: [(time: 0), (time: 2, position: (1, 0, 0), shape: Clip(name: "0", time: 0.2))],
        )], obstacles: [(model: File("creature.glb"), scale: 0.3, position: (0, 0, 5))])"#,
    );
    for model in ["creature.glb", "creature-rigged.glb"] {
        project.write(model, fs::read(project_assets().join(model)).unwrap());
    }
    let solved = project.solve();
    project.save(&solved);
    let mut show = project.open(true);
    assert_eq!(*show.status(), BakeStatus::InUse);
    assert_all_near(&show.motion("rigged"), &solved.first_motion(), 1e-5);
}

#[test]
fn a_stale_bake_is_named_and_the_scene_is_planned() {
    let project = Project::baked(DODGE);
    for (from, to, words) in [
        ("(3, 0.6, 0)", "(3, 0.6, 1)", ["ball", "other keys"]),
        ("radius: 0.5", "radius: 0.4", ["ball", "another model"]),
        ("nodes: 12", "nodes: 14", ["idle", "other settings"]),
        ("(-1, 0, -0.4)", "(-1, 0, 0)", ["obstacles[1]", "moved"]),
    ] {
        project.write(SCENE, DODGE.replace(from, to));
        let mut show = project.open(true);
        show.assert_says(&["Stale", words[0], words[1]]);
        assert!(show.motion("ball") == project.open(false).motion("ball"));
    }
}

#[test]
fn a_damaged_or_missing_bake_is_named_and_the_scene_is_planned_until_it_is_mended() {
    let project = Project::baked(DODGE);
    let (path, planned) = (
        project.folder().join(BAKE),
        project.open(false).motion("ball"),
    );
    let sound = fs::read(&path).unwrap();
    fs::remove_file(&path).unwrap();
    project.open(true).assert_says(&["Unreadable", BAKE]);

    let mut damaged = sound.clone();
    damaged[sound.len() / 2] ^= 1;
    project.write(BAKE, damaged);
    let mut show = project.open(true);
    show.assert_says(&["Unreadable", BAKE, "damaged", "checksum"]);
    assert!(show.motion("ball") == planned);

    project.write(BAKE, sound);
    show.game.world().resource::<AssetServer>().reload(BAKE);
    (show.game).run_until(|game| *game.get::<BakeStatus>(show.root) == BakeStatus::InUse);
    show.game.settle();
}

#[test]
fn an_edit_is_planned_as_usual_and_undoing_it_brings_the_bake_back() {
    let mut show = Project::baked(DODGE).open(true);
    let (ball, baked) = (show.member("ball"), show.motion("ball"));
    show.game.edit::<KeyframeTrack>(ball).keys[1].position.z = 2.0;
    show.game.settle();
    show.assert_says(&["Stale", "ball", "other keys"]);
    show.game.seek(show.root, 2.0);
    assert_near(show.game.position(ball), vec3(3.0, 0.6, 2.0), 1e-4);

    show.game.edit::<KeyframeTrack>(ball).keys[1].position.z = 0.0;
    show.game.settle();
    assert_eq!(*show.status(), BakeStatus::InUse);
    assert!(show.motion("ball") == baked);

    show.game.spawn((
        Name::new("wall"),
        Obstacle::new(bevy_pliant::ObstacleShape::Sphere { radius: 0.1 }),
    ));
    show.game.settle();
    show.assert_says(&["Stale", "wall has been added"]);
}

#[test]
fn bodies_from_code_take_a_bake_with_its_unmet_keys() {
    let project = Project::baked(
        r#"(version: 1, obstacles: [(model: Floor, position: (0, 0.3, 0))], bodies: [
            (name: "sunk", model: File("wedge.obj"), keys: [(time: 0), (time: 1, position: (1, 0, 0))])])"#,
    );
    let mut game = Game::with_assets(project.folder());
    let corners = [[0, 2, 1], [1, 2, 3], [0, 1, 3], [0, 3, 2]].as_flattened();
    let positions = corners
        .iter()
        .map(|&c| [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z][c]);
    let mesh = Mesh::new(bevy::mesh::PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, Vec::from_iter(positions));
    let (mesh, bake) = (game.add_mesh(mesh), Baked(game.world().load_asset(BAKE)));
    let floor = Obstacle::new(bevy_pliant::ObstacleShape::Floor);
    let floor = game.spawn((floor, Transform::from_xyz(0.0, 0.3, 0.0)));
    let track = KeyframeTrack::new([Key::new(0.0), Key::new(1.0).position(Vec3::X)]);
    let keyed = game.spawn((mesh.clone(), SoftBody::default(), track, bake.clone()));
    let loose = game.spawn((mesh.clone(), SoftBody::default(), bake.clone()));
    let other = game.spawn((mesh, coarse(), Name::new("other"), bake));
    game.time().pause();
    game.settle();

    assert_eq!(
        [keyed, loose].map(|body| game.get::<BakeStatus>(body)),
        [&BakeStatus::InUse; 2]
    );
    let unmet = game.heard::<KeysUnmet>();
    let unmet: Vec<_> = unmet.into_iter().map(|u| (u.entity, u.cause)).collect();
    assert_eq!(unmet, [(keyed, UnmetCause::Obstacle(floor))]);
    assert!(matches!(game.get(other), BakeStatus::Stale(cause) if cause.contains("\"other\"")));
}
