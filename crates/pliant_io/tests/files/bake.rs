//! Bakes give back what was planned, and know when they no longer do.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use glam::Vec3;
use pliant_core::{Performance, Plan, Progress, ShortfallCause, Stage, Surface};
use pliant_io::{Bake, BakeError, ModelFiles, Restored, Scene};

use crate::assert_refused;

pub fn fixture(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    folder.join(name)
}

pub struct Solved {
    pub scene: Scene,
    pub models: ModelFiles,
    stage: Stage,
    plan: Plan,
}

pub static SOLVED: LazyLock<Solved> = LazyLock::new(|| Solved::new(&fixture("baked.pliant.ron")));

impl Solved {
    fn new(path: &Path) -> Self {
        let (scene, models) = Scene::load_with_models(path).unwrap();
        let stage = scene.stage(&models).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        Self {
            scene,
            models,
            stage,
            plan,
        }
    }

    /// By way of its bytes.
    fn bake(&self) -> Bake {
        let bake = Bake::new(&self.scene, &self.models, &self.stage, &self.plan).unwrap();
        Bake::parse(&bake.to_bytes().unwrap()).unwrap()
    }
}

/// Every vertex of every body, ten times a second, with physics.
pub fn played(stage: &Stage, plan: &Plan, seconds: f64) -> Vec<Vec3> {
    let mut performance = Performance::new(stage, plan, 60.0).unwrap();
    let (mut all, mut vertices) = (Vec::new(), Vec::new());
    for frame in 0..=(10.0 * seconds) as u32 {
        let time = f64::from(frame) / 10.0;
        performance.advance_to(time, &Progress::default()).unwrap();
        for (index, actor) in stage.actors.iter().enumerate() {
            let mut pose = actor.body.rest_pose();
            performance.pose(index, &mut pose);
            actor.body.skin().positions(&pose, &mut vertices);
            all.extend(
                vertices
                    .iter()
                    .map(|&v| pose.placement().transform_point(v)),
            );
        }
    }
    all
}

fn edited(from: &str, to: &str) -> Scene {
    let text = fs::read_to_string(fixture("baked.pliant.ron")).unwrap();
    assert!(text.contains(from), "{from}");
    Scene::parse(text.replacen(from, to, 1).as_bytes()).unwrap()
}

#[test]
fn a_restored_scene_plays_and_simulates_to_the_bit() {
    let catch = Solved::new(&crate::gallery::folder().join("catch.pliant.ron"));
    let flag = Solved::new(&crate::gallery::folder().join("flag.pliant.ron"));
    for solved in [&*SOLVED, &catch, &flag] {
        let Solved {
            scene,
            models,
            stage,
            plan,
        } = solved;
        let restored = solved.bake().restore(scene, models).unwrap();
        let again = played(&restored.stage, &restored.plan, scene.duration);
        assert!(again == played(stage, plan, scene.duration));
        assert_eq!(restored.plan.shortfalls, plan.shortfalls);
    }
}

#[test]
fn a_restored_body_plans_new_keys_to_the_bit() {
    let Solved {
        scene,
        models,
        stage,
        ..
    } = &*SOLVED;
    let restored = SOLVED.bake().restore(scene, models).unwrap().stage;
    let [fresh, restored] = [stage.clone(), restored].map(|mut stage| {
        stage.actors[0].track.keys[1].handles[1].offset.z = 0.2;
        played(&stage, &stage.plan(&Progress::default()).unwrap(), 1.5)
    });
    assert!(fresh == restored);
}

#[test]
fn a_bake_of_version_1_opens_and_serves_its_scene() {
    let bake = Bake::load(fixture("version-1.pliant.bake")).unwrap();
    let Restored { stage, plan, .. } = bake.restore(&SOLVED.scene, &SOLVED.models).unwrap();
    let body = &stage.actors[0].body;
    assert_eq!(body.node_count(), 8);
    assert!((body.frequencies()[0] - 4.0).abs() < 1e-4);

    let tip_at = |actor: usize, time| {
        let (mut pose, mut vertices) = (body.rest_pose(), Vec::new());
        plan.trajectories[actor].sample(time, &mut pose);
        stage.actors[actor]
            .body
            .skin()
            .positions(&pose, &mut vertices);
        pose.placement().transform_point(vertices[4])
    };
    for (actor, time, expected) in [
        (0, 0.25, Vec3::new(0.05713, 0.9755, -0.0009)),
        (0, 0.9, Vec3::new(0.37535, 0.56818, -1.17058)),
        (1, 2.4, Vec3::new(7.4, 1.1792, 0.0)),
    ] {
        let tip = tip_at(actor, time);
        assert!(tip.abs_diff_eq(expected, 2e-5), "{tip}");
    }
    let causes: Vec<_> = plan.shortfalls.iter().map(|s| &s.cause).collect();
    assert!(causes.contains(&&ShortfallCause::Obstacle { index: 1 }));
}

#[test]
fn a_stale_bake_names_what_has_changed() {
    let bake = SOLVED.bake();
    let (leaper, walker) = ("body \"leaper\"", "body \"walker\"");
    let (floor, extra) = (
        "(model: Floor),",
        "(name: \"new\", model: Sphere(radius: 1)),",
    );
    for (from, to, subject, change) in [
        ("nodes: 8", "nodes: 9", leaper, "other settings"),
        ("wobble_hz: 4", "wobble_hz: 5", leaper, "other settings"),
        ("stiffness: 0.5", "stiffness: 0.6", leaper, "other settings"),
        (
            "\"walker\",",
            "\"walker\", scale: 1.001,",
            walker,
            "another model",
        ),
        ("(0, 0, -3)", "(0, 0, -3.001)", leaper, "other keys"),
        ("(1, 0.1, 1)", "(1, 0.2, 1)", leaper, "other keys"),
        ("until: 0.5", "until: 0.4", leaper, "other keys"),
        ("from: 1.5", "from: 1.4", leaper, "other keys"),
        ("looped: true", "looped: false", walker, "other keys"),
        ("(0, 0.7, 0)", "(0, 0.701, 0)", walker, "other keys"),
        (
            "bodies: [",
            &format!("bodies: [{extra}"),
            "body \"new\"",
            "added",
        ),
        (
            "scale: 0.5",
            "scale: 0.501",
            "obstacles[1]",
            "another model",
        ),
        ("(0, 30, 0)", "(0, 30.1, 0)", "obstacles[1]", "moved"),
        (
            "radius: 0.2)",
            "radius: 0.3)",
            "obstacles[2]",
            "another model",
        ),
        ("(-4, 1, 4)", "(-4, 1, 5)", "obstacles[2]", "other keys"),
        (floor, "", "obstacles[0]", "removed"),
        (floor, &floor.repeat(2), "obstacles[1]", "added"),
        ("(0, -8, 0)", "(0, -9, 0)", "the stage", "gravity"),
    ] {
        let restored = bake.restore(&edited(from, to), &SOLVED.models);
        assert_refused(restored, &["stale", subject, change]);
    }

    let mut scene = SOLVED.scene.clone();
    scene.bodies.remove(0);
    assert_refused(bake.restore(&scene, &SOLVED.models), &[leaper, "removed"]);
    let mut models = SOLVED.models.clone();
    (models.values_mut()).for_each(|model| model.triangles[0].swap(0, 1));
    assert_refused(
        bake.restore(&SOLVED.scene, &models),
        &[leaper, "another model"],
    );
}

#[test]
fn one_dab_of_a_painted_region_makes_a_bake_stale() {
    let painted = |radius: f32| {
        let dabs =
            format!("(center: (0, 1, 0), radius: 0.3), (center: (0, 0.7, 0), radius: {radius})");
        edited(
            "Sphere(center: (0, 1, 0), radius: 0.3)",
            &format!("Painted([{dabs}])"),
        )
    };
    let (scene, models) = (painted(0.1), &SOLVED.models);
    let stage = scene.stage(models).unwrap();
    let plan = stage.plan(&Progress::default()).unwrap();
    let bake = Bake::new(&scene, models, &stage, &plan).unwrap();
    assert_refused(bake.restore(&painted(0.2), models), &["stale", "leaper"]);
}

#[test]
fn what_does_not_change_the_plan_leaves_a_bake_fresh() {
    let (bake, mut models) = (SOLVED.bake(), SOLVED.models.clone());
    models.insert("moved.obj".into(), models["models/pyramid.obj"].clone());
    let unused = "regions: {\"unused\": Sphere(center: (0, 0, 0), radius: 1),";
    for (from, to) in [
        (
            "(time: 0, velocity",
            "/* at rest */ (time: -0.0, position: (0, 0, 0),\r\n velocity",
        ),
        ("models/pyramid.obj", "moved.obj"),
        ("\"leaper\"", "\"renamed\""),
        ("regions: {", unused),
        ("jiggle: 0.5", "jiggle: 1"),
        ("duration: 2", "duration: 9, step_rate: 30"),
        ("model: Floor", "model: Floor, friction: 0.1"),
    ] {
        let restored = bake.restore(&edited(from, to), &models);
        assert_eq!(restored.err(), None, "{to}");
    }
}

#[test]
fn motions_and_shortfalls_follow_their_bodies_and_obstacles_into_another_order() {
    let mut scene = SOLVED.scene.clone();
    scene.bodies.reverse();
    scene.bodies[1].track.keys.reverse();
    scene.obstacles.swap(0, 1);
    let plan = SOLVED.bake().restore(&scene, &SOLVED.models).unwrap().plan;
    let center = |plan: &Plan, actor: usize| plan.trajectories[actor].center_of_mass(0.7);
    assert_eq!(center(&plan, 1), center(&SOLVED.plan, 0));
    let mut shortfalls = plan.shortfalls.iter().map(|s| (s.actor, s.cause.clone()));
    assert!(shortfalls.any(|found| found == (1, ShortfallCause::Obstacle { index: 0 })));
}

#[test]
fn a_body_is_restored_on_vertices_that_another_loader_has_reordered_and_rounded() {
    let (body, prepared) = (&SOLVED.scene.bodies[0], &SOLVED.stage.actors[0].body);
    let surface = body.surface(&SOLVED.models).unwrap();
    let corners: Vec<_> = (surface.triangles().iter().rev().flatten())
        .map(|&vertex| vertex as usize)
        .collect();
    let rounded = |&vertex: &usize| surface.positions()[vertex].map(f32::next_up);
    let triangles = (0..corners.len() as u32 / 3).map(|t| [3 * t + 1, 3 * t + 2, 3 * t]);
    let other = Surface::new(corners.iter().map(rounded).collect(), triangles.collect()).unwrap();
    let restored = SOLVED.bake().body(&other, &body.settings).unwrap();

    let (mut pose, mut expected, mut found) = (prepared.rest_pose(), Vec::new(), Vec::new());
    SOLVED.plan.trajectories[0].sample(0.5, &mut pose);
    prepared.skin().positions(&pose, &mut expected);
    restored.skin().positions(&pose, &mut found);
    assert!(
        expected[4].distance(surface.positions()[4]) > 0.05,
        "it is bent"
    );
    assert_eq!(found.len(), corners.len());
    for (found, vertex) in found.into_iter().zip(corners) {
        assert!(found.abs_diff_eq(expected[vertex], 1e-6));
    }
}

#[test]
fn the_checks_on_a_bake_pass_the_most_extreme_bodies() {
    for fields in [
        "model: Sheet(size: (1, 1))",
        "model: Cuboid(size: (10, 0.001, 0.001))",
        "model: Sphere(radius: 1e-6), material: (wobble_hz: 0.01)",
        "model: Sphere(radius: 4e5), material: (young_modulus: 1e13, density: 0.001)",
    ] {
        let body = format!("(name: \"odd\", deformer: Meshless(nodes: 8), {fields})");
        let scene = Scene::parse(format!("(version: 1, bodies: [{body}])").as_bytes()).unwrap();
        let models = ModelFiles::new();
        let stage = scene.stage(&models).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        assert_eq!(
            Bake::new(&scene, &models, &stage, &plan).err(),
            None,
            "{fields}"
        );
    }
}

#[test]
fn a_stage_from_before_an_edit_is_not_baked() {
    let Solved {
        models,
        stage,
        plan,
        ..
    } = &*SOLVED;
    let bake = Bake::new(&edited("(0, 0, -3)", "(0, 0, -4)"), models, stage, plan);
    assert!(matches!(bake, Err(BakeError::Unbakeable(_))));
    assert_refused(bake, &["leaper", "other keys"]);

    let mut short = plan.clone();
    short.trajectories.pop();
    assert_refused(
        Bake::new(&SOLVED.scene, models, stage, &short),
        &["trajectories"],
    );
}

#[test]
fn a_swing_is_restored_and_any_of_its_settings_makes_it_stale() {
    let modal = [
        "modes: 5",
        "variant: WigglySplines",
        "frequency: [(factor: 2)]",
        "amplitude: [(factor: 2)]",
        "damping: [(factor: 2)]",
        "rest_offset: 0",
        "relax: 1",
    ];
    let wiggly = [
        "modes: 5",
        "stiffness: 2",
        "damping: 2",
        "drag: 2",
        "gravity: 2",
    ];
    for (planner, edits) in [("Modal", &modal[..]), ("Wiggly", &wiggly)] {
        let with = |setting: &str| edited("Spline()", &format!("{planner}({setting})"));
        let (scene, models) = (with(""), &SOLVED.models);
        let stage = scene.stage(models).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        let bytes = Bake::new(&scene, models, &stage, &plan).unwrap().to_bytes();
        let bake = Bake::parse(&bytes.unwrap()).unwrap();
        let restored = bake.restore(&scene, models).unwrap();
        assert!(played(&restored.stage, &restored.plan, 1.0) == played(&stage, &plan, 1.0));
        for edit in edits.iter().chain(&["spacetime: (quality: 1)"]) {
            assert_refused(bake.restore(&with(edit), models), &["stale", "walker"]);
        }
    }
}
