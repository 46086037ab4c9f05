//! An exported GLB, played by Bevy's own loader and `AnimationPlayer`.

use bevy::prelude::*;
use pliant_core::{Performance, Progress};
use pliant_io::{GlbExport, Scene};

use crate::support::*;

const FPS: f64 = 30.0;
const SCENE: &str = r#"(version: 1, duration: 2, obstacles: [(model: Floor)], bodies: [
    (name: "creature", model: File("creature.glb"), scale: 1.5, deformer: Meshless(nodes: 46), jiggle: 0.6,
     regions: {"feet": Box(min: (-1, -1, -1), max: (1, 0.1, 1)), "head": Sphere(center: (0, 0.9, 0), radius: 0.3)},
     keys: [
        (time: 0),
        (time: 0.4, airborne: true, handles: [(region: "feet"), (region: "head", offset: (0, -0.2, 0.2), rotation: (30, 0, 0))]),
        (time: 1.2, position: (0, 0.5, 2), rotation: (330, 0, 0)),
     ],
     simulate: [(from: 1.2)]),
    (name: "ring", model: Torus(major_radius: 0.4, minor_radius: 0.12), deformer: Meshless(nodes: 30),
     keys: [(time: 0, position: (3, 1.5, 0), rotation: (70, 0, 0))], simulate: [(from: 0)]),
])"#;

#[test]
fn bevy_plays_an_export_within_half_a_percent_of_every_frame() {
    let scene = Scene::parse(SCENE.as_bytes()).unwrap();
    let models = scene.load_models(project_assets()).unwrap();
    let (stage, progress) = (scene.stage(&models).unwrap(), Progress::default());
    let plan = stage.plan(&progress).unwrap();
    let path = exports().join("played-by-bevy.glb");
    let export = GlbExport::new(&scene, &models, &stage, &plan, FPS).unwrap();
    let report = export.write(&path, &progress).unwrap();
    assert!(report.bodies.iter().all(|body| body.morph_targets > 2));

    let mut player = GlbPlayer::open(&path);
    let mut performance = Performance::new(&stage, &plan, scene.step_rate).unwrap();
    for frame in 0..report.frames {
        let time = frame as f64 / FPS;
        player.seek(time);
        performance.advance_to(time, &progress).unwrap();
        for (index, body) in scene.bodies.iter().enumerate() {
            let prepared = &stage.actors[index].body;
            let (mut pose, mut expected) = (prepared.rest_pose(), Vec::<Vec3>::new());
            performance.pose(index, &mut pose);
            prepared.skin().positions(&pose, &mut expected);
            for vertex in &mut expected {
                *vertex = pose.placement().transform_point(*vertex);
            }
            assert_all_near(
                &player.vertices(&body.name),
                &expected,
                0.005 * prepared.size(),
            );
        }
    }
}
