//! No damage to a model or a scene makes a reader, or what follows it, panic or hang.

use std::fs;

use pliant_core::{BodySettings, DeformerSettings, PreparedBody};
use pliant_io::{Model, Scene};

use crate::{
    bake::fixture,
    fuzzing::{damaged, fuzz},
    gltf::morphed_and_skinned,
    model_writers::{binary_ply, binary_stl, parse},
    version_1::SCENE,
};

const OBJ: &str = "mtllib a.mtl\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 1\nvt 0 1\nvn 0 0 1\n\
    usemtl a\nf 3/1/1 4/1/1 5/1/1 \\\n6/1/1 1/1/1 2/1/1\nf -1 1 2\nf 7//1 6//1 1//1\n";

fn models() -> Vec<(&'static str, Vec<u8>)> {
    let read = |name| fs::read(fixture("models").join(name)).unwrap();
    let cage = Model::load(fixture("models/cage.ply")).unwrap();
    vec![
        ("obj", OBJ.into()),
        ("stl", read("wedge.stl")),
        ("stl", binary_stl(&cage)),
        ("ply", read("cage.ply")),
        ("ply", binary_ply(&cage, "big", "\n")),
        ("gltf", read("tent.gltf")),
        ("glb", morphed_and_skinned().to_glb()),
    ]
}

#[test]
fn a_damaged_model_is_refused_or_sound() {
    let models = models();
    fuzz(4000, |chance, _| {
        let (extension, file) = chance.choice(&models).unwrap();
        let Ok(model) = parse(damaged(file, chance), extension) else {
            return false;
        };
        let posed = [model.at_clip("0", 0.5), model.morphed("0", 1.0)];
        assert!(
            posed
                .iter()
                .flatten()
                .all(|posed| posed.positions.len() == model.positions.len())
        );
        assert!(model.positions.iter().all(|point| point.is_finite()));
        assert!(
            model
                .triangles
                .as_flattened()
                .iter()
                .all(|&v| (v as usize) < model.positions.len())
        );
        let normals = (model.normals.clone()).unwrap_or_else(|| model.smooth_normals());
        assert!(normals.iter().all(|normal| normal.is_normalized()));
        assert_eq!(normals.len(), model.positions.len());
        true
    });
}

#[test]
fn a_damaged_model_that_is_read_makes_a_body_or_an_error() {
    let models = models();
    fuzz(60, |chance, progress| {
        let (extension, file) = chance.choice(&models).unwrap();
        let model = parse(damaged(file, chance), extension).ok();
        let Some(surface) = model.and_then(|model| model.surface(1.0).ok()) else {
            return false;
        };
        let (mut settings, nodes) = (BodySettings::default(), Some(12));
        settings.deformer = match chance.u8(..3) {
            0 => DeformerSettings::Meshless { nodes },
            1 => DeformerSettings::Cage { vertices: nodes },
            _ => DeformerSettings::Shell {
                thickness: None,
                nodes,
            },
        };
        let body = PreparedBody::new(&surface, &settings, progress);
        (body.inspect(|body| assert!(body.mass() > 0.0 && body.frequencies()[0] > 0.0))).is_ok()
    });
}

#[test]
fn a_damaged_scene_is_refused_or_can_be_saved_and_read_again() {
    let file = fs::read(fixture(SCENE)).unwrap();
    fuzz(1000, |chance, _| {
        let Ok(scene) = Scene::parse(&damaged(&file, chance)) else {
            return false;
        };
        let again = Scene::parse(scene.to_text().unwrap().as_bytes()).unwrap();
        assert_eq!(
            (again.bodies, again.obstacles),
            (scene.bodies, scene.obstacles)
        );
        true
    });
}
