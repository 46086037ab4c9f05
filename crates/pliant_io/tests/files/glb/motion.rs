use glam::Vec3;
use pliant_core::{Performance, Progress};
use pliant_io::GlbExport;

use super::{Exported, FPS, Project};

const CREATURE: &[u8] = include_bytes!("../../../../../assets/creature.glb");

/// The farthest that a vertex of `body` is from where the scene has it, as a share of its size.
fn miss(project: &Project, exported: &Exported, body: usize, share_of_frame: f32) -> f32 {
    let Project {
        scene, stage, plan, ..
    } = project;
    let mut performance = Performance::new(stage, plan, scene.step_rate).unwrap();
    let prepared = &stage.actors[body].body;
    let (mut pose, mut wanted, mut miss) = (prepared.rest_pose(), Vec::new(), 0.0_f32);
    for frame in 0..exported.report.frames {
        let time = (frame as f64 + f64::from(share_of_frame)) / FPS;
        performance.advance_to(time, &Progress::default()).unwrap();
        performance.pose(body, &mut pose);
        prepared.skin().positions(&pose, &mut wanted);
        let found = exported.vertices(body, frame, share_of_frame);
        assert_eq!(found.len(), wanted.len());
        for (found, &wanted) in found.iter().zip(&wanted) {
            let distance = found.distance(pose.placement().transform_point(wanted));
            assert!(distance.is_finite());
            miss = miss.max(distance / prepared.size());
        }
    }
    miss
}

#[test]
fn planned_and_simulated_bodies_are_within_the_tolerance_in_every_frame() {
    let project = Project::new(
        r#"bodies: [
            (name: "falls", model: File("creature.glb"), scale: 2, deformer: Meshless(nodes: 40),
             keys: [(time: 0, position: (4, 1, 0), rotation: (50, 0, 20))], simulate: [(from: 0)]),
            (name: "bows", model: Capsule(radius: 0.2, length: 1), deformer: Meshless(nodes: 30), jiggle: 0.5,
             regions: {"foot": Sphere(center: (0, -0.7, 0), radius: 0.3), "top": Sphere(center: (0, 0.7, 0), radius: 0.3)},
             keys: [(time: 0, position: (0, 2, 0)), (time: 1, position: (0, 2, 2), rotation: (0, 400, 0),
                handles: [(region: "foot"), (region: "top", offset: (0.6, -0.4, 0), rotation: (0, 0, -90))])]),
        ], obstacles: [(model: Floor)], duration: 1.5"#,
        &[("creature.glb", CREATURE)],
    );
    let exported = project.write("two-bodies");
    let report = &exported.report;
    assert_eq!((report.frames, report.played.steps), (31, 90));
    assert_eq!(report.warnings, [""; 0]);
    for (index, name) in ["falls", "bows"].into_iter().enumerate() {
        assert_eq!(exported.json["nodes"][index]["name"], name);
        let (miss, body) = (miss(&project, &exported, index, 0.0), report.bodies[index]);
        assert!(miss <= GlbExport::TOLERANCE + 1e-5, "{miss}");
        assert!((miss - body.miss).abs() < 1e-5, "{miss} {body:?}");
        assert!((2..25).contains(&body.morph_targets), "{body:?}");
    }
}

#[test]
fn between_frames_a_body_far_from_its_origin_turns_about_its_own_centre() {
    let wedge = "v 50 0 0\nv 51 0 0\nv 50 1 0\nv 50 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    let project = Project::new(
        r#"bodies: [(name: "wedge", model: File("wedge.obj"), deformer: Meshless(nodes: 12), planner: Spline(),
            keys: [(time: 0), (time: 2, rotation: (0, 360, 0))])]"#,
        &[("wedge.obj", wedge.as_bytes())],
    );
    let exported = project.write("rigid");
    assert_eq!(exported.report.bodies[0].morph_targets, 0);
    assert!(miss(&project, &exported, 0, 0.0) < 1e-4);
    assert!(miss(&project, &exported, 0, 0.5) < 0.005);
}

#[test]
fn a_scene_of_one_frame_shows_its_pose_with_no_animation_playing() {
    let project = Project::new(
        r#"bodies: [(name: "bar", model: Cuboid(size: (2, 0.5, 0.5)), deformer: Meshless(nodes: 20),
            regions: {"a": Sphere(center: (-1, 0, 0), radius: 0.4), "b": Sphere(center: (1, 0, 0), radius: 0.4)},
            keys: [(time: 0, position: (0, 3, 0), handles: [(region: "a"), (region: "b", offset: (0.5, 0, 0))])])]"#,
        &[],
    );
    let exported = project.write("one-frame");
    assert!(miss(&project, &exported, 0, 0.0) < 1e-4);
    assert_eq!(
        exported.json["meshes"][0]["weights"],
        serde_json::json!([1.0, 1.0])
    );
    let (center, ..) = exported
        .file
        .nodes()
        .next()
        .unwrap()
        .transform()
        .decomposed();
    assert!(Vec3::from(center).distance(Vec3::new(0.25, 3.0, 0.0)) < 0.02);
}
