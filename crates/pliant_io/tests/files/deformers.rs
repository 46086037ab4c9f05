//! Every deformer does every job: each planner, simulation, fitting, bakes and morph targets.

use std::sync::Arc;

use glam::Vec3;
use pliant_core::{
    Fitter, MorphAnimation, MorphLimits, Performance, Plan, Pose, PreparedBody, Progress, Shape,
    Stage,
};
use pliant_io::{Bake, ModelFiles, Scene};

use crate::{assert_refused, bake::played};

const BAR: &str = "model: Cuboid(size: (1, 0.2, 0.2))";
/// Each is 1 m long, along X.
const BODIES: [(&str, &str, &str); 4] = [
    ("meshless", BAR, "deformer: Meshless(nodes: 32)"),
    ("cage", BAR, "deformer: Cage(vertices: 32)"),
    ("cage", BAR, "deformer: Cage(model: Mesh(CAGE))"),
    (
        "shell",
        "model: Sheet(size: (1, 0.3))",
        "deformer: Shell(thickness: 0.02, nodes: 48)",
    ),
];
const PLANNERS: [&str; 4] = ["Spline", "Spacetime", "Wiggly", "Modal"];
const LIFT: Vec3 = Vec3::new(-0.06, 0.28, 0.0);
const END: Vec3 = Vec3::new(0.0, 0.5, 1.0);

/// A square tube of seven rings around the bar, with its ends closed.
fn cage() -> String {
    let ring = |x| {
        [
            [x, -0.15, -0.15],
            [x, 0.15, -0.15],
            [x, 0.15, 0.15],
            [x, -0.15, 0.15],
        ]
    };
    let positions = (0..7).flat_map(|index| ring(index as f32 * 0.19 - 0.57));
    let sides = (0..24)
        .map(|a| [a, a / 4 * 4 + (a + 1) % 4])
        .map(|[a, b]| [a, b, b + 4, a + 4]);
    let quads = sides.chain([[3, 2, 1, 0], [24, 25, 26, 27]]);
    let triangles = quads.flat_map(|[a, b, c, d]| [(a, b, c), (a, c, d)]);
    format!(
        "positions: {:?}, triangles: {:?}",
        Vec::from_iter(positions.map(<(f32, f32, f32)>::from)),
        Vec::from_iter(triangles)
    )
}

/// It bends its tip up while it moves, and has a floor 0.5 m below it.
fn scene(model: &str, deformer: &str, more: &str) -> Scene {
    let deformer = deformer.replace("CAGE", &cage());
    let text = format!(
        r#"(version: 1, duration: 3, obstacles: [(model: Floor)], bodies: [(
            name: "body", {model}, {deformer}, {more},
            regions: {{
                "root": Box(min: (-1, -1, -1), max: (-0.42, 1, 1)),
                "tip": Box(min: (0.42, -1, -1), max: (1, 1, 1)),
            }},
            keys: [
                (time: 0, position: (0, 0.5, 0)),
                (time: 1, position: (0, 0.5, 1), handles: [
                    (region: "root"), (region: "tip", offset: (-0.06, 0.28, 0), rotation: (0, 0, 30)),
                ]),
            ],
        )])"#
    );
    Scene::parse(text.as_bytes()).unwrap()
}

fn solve(scene: &Scene) -> (Stage, Plan) {
    let stage = scene.stage(&ModelFiles::new()).unwrap();
    let plan = stage.plan(&Progress::default()).unwrap();
    assert_eq!(plan.shortfalls, []);
    (stage, plan)
}

fn pose_at((stage, plan): &(Stage, Plan), time: f64) -> Pose {
    let mut pose = stage.actors[0].body.rest_pose();
    plan.trajectories[0].sample(time, &mut pose);
    pose
}

fn vertices(body: &PreparedBody, pose: &Pose) -> Vec<Vec3> {
    let mut vertices = Vec::new();
    body.skin().positions(pose, &mut vertices);
    Vec::from_iter(
        vertices
            .iter()
            .map(|&v| pose.placement().transform_point(v)),
    )
}

fn farthest(a: &[Vec3], b: &[Vec3]) -> f32 {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.distance(*b))
        .fold(0.0, f32::max)
}

/// Over the area at rest.
fn area(body: &PreparedBody, vertices: &[Vec3]) -> f32 {
    let [now, rest] = [vertices, body.surface().positions()].map(|points| {
        let corners = body
            .surface()
            .triangles()
            .iter()
            .map(|t| t.map(|v| points[v as usize]));
        corners
            .map(|[a, b, c]| (b - a).cross(c - a).length())
            .sum::<f32>()
    });
    now / rest
}

fn each_bent_body(check: impl Fn(&str, &Arc<PreparedBody>, &(Stage, Plan))) {
    for (_, model, deformer) in BODIES {
        let solved = solve(&scene(model, deformer, "planner: Spline()"));
        check(deformer, &solved.0.actors[0].body, &solved);
    }
}

#[test]
fn every_planner_meets_the_keys_of_every_deformer_and_keeps_its_area() {
    for (name, model, deformer) in BODIES {
        for planner in PLANNERS {
            let solved = solve(&scene(model, deformer, &format!("planner: {planner}()")));
            let (body, case) = (&solved.0.actors[0].body, format!("{deformer}, {planner}"));
            assert_eq!(body.deformer_name(), name);
            for tenths in 0..=10 {
                let area = area(
                    body,
                    &vertices(body, &pose_at(&solved, f64::from(tenths) / 10.0)),
                );
                assert!((area - 1.0).abs() < 0.1, "{case}: {area}");
            }
            let turn = glam::Quat::from_rotation_z(30_f32.to_radians());
            let (pivot, last) = (Vec3::X * 0.71, vertices(body, &pose_at(&solved, 1.0)));
            for (&rest, &posed) in body.surface().positions().iter().zip(&last) {
                let wanted = match rest.x {
                    ..-0.45 => rest,
                    0.45.. => pivot + LIFT + turn * (rest - pivot),
                    _ => continue,
                };
                let miss = posed.distance(END + wanted);
                assert!(miss < 0.015, "{case}: {miss}");
            }
        }
    }
}

#[test]
fn every_deformer_jiggles_is_let_go_and_comes_to_rest_on_the_floor() {
    for (_, model, deformer) in BODIES {
        let (stage, plan) = solve(&scene(
            model,
            deformer,
            "jiggle: 0.5, simulate: [(from: 1)]",
        ));
        let (body, all) = (&stage.actors[0].body, played(&stage, &plan, 4.0));
        let frames = Vec::from_iter(all.chunks(body.skin().vertex_count()));
        let lowest = |points: &[Vec3]| points.iter().map(|p| p.y).fold(f32::INFINITY, f32::min);
        assert!(lowest(frames[10]) > 0.3, "{deformer}");
        assert!(lowest(&all) > -0.01, "{deformer}: {}", lowest(&all));
        assert!(lowest(frames[40]) < 0.02, "{deformer}");
        assert!(farthest(frames[39], frames[40]) < 0.002, "{deformer}");
        assert!((area(body, frames[40]) - 1.0).abs() < 0.05, "{deformer}");
    }
}

#[test]
fn every_deformer_comes_back_from_a_bake_to_the_bit() {
    for (name, model, deformer) in BODIES {
        let (scene, models) = (
            scene(model, deformer, "simulate: [(from: 1)]"),
            ModelFiles::new(),
        );
        let (stage, plan) = solve(&scene);
        let bytes = Bake::new(&scene, &models, &stage, &plan)
            .unwrap()
            .to_bytes()
            .unwrap();
        let bake = Bake::parse(&bytes).unwrap();
        let restored = bake.restore(&scene, &models).unwrap();
        assert_eq!(restored.stage.actors[0].body.deformer_name(), name);
        assert!(
            played(&restored.stage, &restored.plan, 2.0) == played(&stage, &plan, 2.0),
            "{deformer}"
        );

        let other = self::scene(
            model,
            "deformer: Cage(vertices: 33)",
            "simulate: [(from: 1)]",
        );
        assert_refused(bake.restore(&other, &models), &["other settings"]);
    }
}

#[test]
fn every_deformer_is_fitted_to_its_own_surface_and_to_its_captured_shape() {
    each_bent_body(|deformer, body, solved| {
        let (pose, fitter) = (pose_at(solved, 1.0), Fitter::new(body));
        let wanted = vertices(body, &pose);
        let miss = farthest(
            &vertices(body, &fitter.fit(body, |vertex| wanted[vertex])),
            &wanted,
        );
        assert!(miss < 0.01, "{deformer}: {miss}");

        let captured = fitter
            .fit_shape(body, &Shape::capture(body, &pose))
            .unwrap();
        let miss = farthest(&vertices(body, &captured.placed(pose.placement())), &wanted);
        assert!(miss < 1e-3, "{deformer}: {miss}");
    });
}

#[test]
fn every_deformer_is_within_its_bounds_and_its_morph_targets() {
    each_bent_body(|deformer, body, solved| {
        let poses = [0.0, 0.3, 0.6, 1.0].map(|time| pose_at(solved, time));
        let limits = MorphLimits {
            tolerance: 1e-3,
            targets: 16,
        };
        let morphs = MorphAnimation::fit(body, &poses, limits, &Progress::default()).unwrap();
        let (targets, mut bent) = (morphs.position_offsets(), Vec::new());
        for (frame, pose) in poses.iter().enumerate() {
            body.skin().positions(pose, &mut bent);
            let mut morphed = body.surface().positions().to_vec();
            for (offsets, weight) in targets.iter().zip(morphs.weights(frame)) {
                morphed
                    .iter_mut()
                    .zip(offsets)
                    .for_each(|(point, &offset)| *point += offset * weight);
            }
            assert!(farthest(&morphed, &bent) < 1.1e-3, "{deformer}");
            let bounds = body.skin().bounds(pose);
            let held = Vec::from_iter(bent.iter().map(|v| v.clamp(bounds.min, bounds.max)));
            assert!(farthest(&held, &bent) < 1e-5, "{deformer}");
        }
    });
}

#[test]
fn the_difference_of_two_poses_moves_every_deformer_from_one_to_the_other() {
    each_bent_body(|deformer, body, solved| {
        let [from, to] = [0.6, 1.0].map(|time| pose_at(solved, time));
        let mut moved = Vec::new();
        body.skin().positions(
            &body.difference(&to, &from, glam::Quat::IDENTITY),
            &mut moved,
        );
        let starts = vertices(body, &from)
            .into_iter()
            .zip(body.surface().positions());
        moved
            .iter_mut()
            .zip(starts)
            .for_each(|(point, (start, &rest))| *point += start - rest);
        let miss = farthest(&moved, &vertices(body, &to));
        assert!(miss < 1e-4, "{deformer}: {miss}");
    });
}

#[test]
fn pinned_cloth_swings_between_its_keys_and_is_not_thrown_about() {
    let pinned = r#"planner: Wiggly(), pins: [(region: "root")]"#;
    let mut scene = scene("model: Sheet(size: (1, 0.3))", "deformer: Shell()", pinned);
    scene.bodies[0].track.keys[1].position = Vec3::Y * 0.5;
    let solved = solve(&scene);
    let body = &solved.0.actors[0].body;
    for tenths in 0..=10 {
        let points = vertices(body, &pose_at(&solved, f64::from(tenths) / 10.0));
        assert!((area(body, &points) - 1.0).abs() < 0.05);
        assert!(
            points.iter().all(|point| (0.4..0.9).contains(&point.y)),
            "{tenths}"
        );
    }
}

#[test]
fn a_ribbon_of_any_width_falls_on_to_the_floor() {
    for (width, name) in [(0.004, "meshless"), (0.011, "shell"), (0.03, "shell")] {
        let text = format!(
            r#"(version: 1, obstacles: [(model: Floor)], bodies: [(
                name: "ribbon", model: Sheet(size: (1, {width})), simulate: [(from: 0)],
                keys: [(time: 0, position: (0, 0.5, 0), rotation: (30, 0, 20))],
            )])"#
        );
        let (stage, plan) = solve(&Scene::parse(text.as_bytes()).unwrap());
        let mut performance = Performance::new(&stage, &plan, 60.0).unwrap();
        performance.advance_to(2.0, &Progress::default()).unwrap();
        let mut pose = stage.actors[0].body.rest_pose();
        performance.pose(0, &mut pose);
        assert_eq!(stage.actors[0].body.deformer_name(), name);
        assert_eq!(performance.resets(), []);
        assert!(pose.center_of_mass().y.abs() < 0.03, "{width}");
    }
}
