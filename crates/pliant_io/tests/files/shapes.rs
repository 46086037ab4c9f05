//! Keys that take their pose from a copy, a morph target, a clip or points.

use glam::{Quat, Vec3, vec3};
use pliant_core::{Progress, Stage};
use pliant_io::Scene;
use serde_json::json;

use crate::{assert_refused, gltf_builder::Gltf};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const TRIANGLE: [[f32; 3]; 3] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[test]
fn each_shape_in_the_version_1_fixture_puts_the_apex_where_it_says() {
    let (scene, models) =
        Scene::load_with_models(format!("{FIXTURES}/version-1.pliant.ron")).unwrap();
    let index = scene.bodies.iter().position(|body| body.name == "tent");
    let tent = scene.stage(&models).unwrap().actors.remove(index.unwrap());
    let body = tent.body.clone();
    let plan = Stage::new([tent]).plan(&Progress::default()).unwrap();

    let leaning = Quat::from_rotation_z(-30_f32.to_radians()) * Vec3::Y * 2.0;
    let apexes = [Vec3::Y * 1.2, Vec3::Y * 2.5, leaning, vec3(0.0, 2.0, 0.5)];
    let (mut pose, mut vertices) = (body.rest_pose(), Vec::new());
    for (time, apex) in apexes.into_iter().enumerate() {
        plan.trajectories[0].sample(time as f64, &mut pose);
        body.skin().positions(&pose, &mut vertices);
        for (vertex, wanted) in [(0, vec3(-1.0, 0.0, -1.0)), (4, apex)] {
            let found = pose.placement().transform_point(vertices[vertex]) + Vec3::X * 6.0;
            assert!(found.distance(wanted) < 1e-3, "{found} at {time} s");
        }
    }
}

#[test]
fn a_shape_that_cannot_be_found_names_its_key_and_what_there_is() {
    let (tent, ball) = (r#"File("models/tent.gltf")"#, "Sphere(radius: 1)");
    for (model, shape, words) in [
        (
            tent,
            r#"Clip(name: "Run", time: 0)"#,
            r#"no clip "Run"; the model has ["Lean"]"#,
        ),
        (tent, r#"Clip(name: "0", time: 2)"#, "lasts from 0 to 1 s"),
        (
            tent,
            r#"Morph(target: "1")"#,
            r#"no morph target "1"; the model has ["tall"]"#,
        ),
        (tent, r#"Morph(target: "tall", weight: inf)"#, "not finite"),
        (tent, r#"Clip(name: "Lean", time: NaN)"#, "not finite"),
        (
            tent,
            r#"Clip(name: "lean", time: 0)"#,
            r#"did you mean "Lean"?"#,
        ),
        (ball, r#"Clip(name: "Run", time: 0)"#, "the model has []"),
        (
            ball,
            r#"File("models/pyramid.obj")"#,
            "pyramid.obj: the copy has 6 triangles",
        ),
    ] {
        let keys = format!("[(time: 0), (time: 1, shape: {shape})]");
        let text = format!(r#"(version: 1, bodies: [(name: "b", model: {model}, keys: {keys})])"#);
        let scene = Scene::parse(text.as_bytes());
        let stage = scene.and_then(|scene| scene.stage(&scene.load_models(FIXTURES).unwrap()));
        assert_refused(stage, &[r#"bodies["b"].keys[1].shape"#, words]);
    }
}

/// A triangle whose node has one curve, with keys at 1 s and 3 s.
fn animated(path: &str, interpolation: &str, output: impl FnOnce(&mut Gltf) -> usize) -> Gltf {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let (input, output) = (gltf.floats(&[[1.0], [3.0]]), output(&mut gltf));
    gltf.json["animations"] = json!([{
        "channels": [{"sampler": 0, "target": {"node": 0, "path": path}}],
        "samplers": [{"input": input, "output": output, "interpolation": interpolation}],
    }]);
    gltf
}

#[test]
fn clips_are_sampled_by_their_interpolation() {
    let along_z = |numbers: &[f32]| Vec::from_iter(numbers.iter().map(|&z| [0.0, 0.0, z]));
    // The cubic is z = t³, whose slope is 3 at 1 s and 27 at 3 s.
    for (interpolation, values, at_2_seconds) in [
        ("STEP", along_z(&[1.0, 27.0]), 1.0),
        ("LINEAR", along_z(&[1.0, 27.0]), 14.0),
        (
            "CUBICSPLINE",
            along_z(&[9.0, 1.0, 3.0, 27.0, 27.0, 9.0]),
            8.0,
        ),
    ] {
        let gltf = animated("translation", interpolation, |gltf| gltf.floats(&values));
        let model = gltf.parse().unwrap();
        let heights = [0.0, 2.0, 3.0].map(|time| model.at_clip("0", time).unwrap().positions[0].z);
        assert_eq!(heights, [1.0, at_2_seconds, 27.0], "{interpolation}");
    }
}

#[test]
fn a_clip_moves_morph_weights_and_a_damaged_one_is_refused() {
    let mut gltf = animated("weights", "LINEAR", |gltf| gltf.floats(&[[0.0], [1.0]]));
    let raised = gltf.floats(&[[0.0, 0.0, 4.0]; 3]);
    gltf.primitive()["targets"] = json!([{"POSITION": raised}]);
    let frame = gltf.parse().unwrap().at_clip("0", 2.0).unwrap();
    assert_eq!(frame.positions[0], Vec3::Z * 2.0);

    let short = animated("scale", "LINEAR", |gltf| gltf.floats(&[[1.0; 3]]));
    let frame = short.parse().unwrap().at_clip("0", 2.0);
    assert_refused(frame, &["accessors[2]", "2 times"]);
}
