//! Scenes that are written, and read again.

use std::{fs, path::Path};

use glam::Vec3;
use pliant_core::{Key, Region, Zone};
use pliant_io::{Comments, Scene};

use crate::assert_refused;

/// No value here is at its default.
const EVERYTHING: &str = r#"(
    version: 1,
    wind: (velocity: (1, 0, -2), gustiness: 0.9, density: 3),
    bodies: [(
        name: "a \"cow\"\\\n é\u{200b}",
        model: File("models/it's a cow.glb"),
        scale: 0.1,
        deformer: Meshless(nodes: 30),
        material: (young_modulus: 1e13, poisson_ratio: 0.1, density: 3.3, damping_ratio: 0.7,
                   friction: 1e-30, yield_strain: 0.2, self_contact: true),
        regions: {
            "feet": Box(min: (-1, -1, -1), max: (1, -0.6, 2)),
            "he\"ad": Sphere(center: (0, 0.6, -0.4), radius: 0.3),
            "ear": Painted([(center: (0, 1, 0), radius: 0.1), (center: (0.1, 1, 0), radius: 0.2)]),
        },
        zones: [(region: "ear", stiffness: 0.2, control: 0.5), (region: "feet")],
        planner: Spacetime(flexibility: 0.1, clearance: 0.2, quality: 0.3, max_frames: 4),
        keys: [
            (time: 0.30000000000000004, position: (1, 2, 3), rotation: (720, 0, -0.1), airborne: true, spin: (0, 0, 0)),
            (time: -1, velocity: (0, 0, 0), bounce: true, partial: true, handles: [
                (region: "he\"ad", offset: (0, -0.3, 0), rotation: (1, 2, 3), swivel: true, velocity: (4, 5, 6)),
            ]),
            (time: 1, hint: true, shape: File("crouch.obj")),
            (time: 2, shape: Morph(target: "puff", weight: 0.5)),
            (time: 3, shape: Clip(name: "run", time: 0.25)),
            (time: 4, shape: Points([(rest: (0, 0, 0), posed: (0, 1, 0))])),
        ],
        looped: true,
        pins: [(region: "feet", from: 0, until: 1), (region: "ear")],
        jiggle: 0.6,
        control: (hold: 0.5, frequency_hz: 3, damping_ratio: 0.9, recovery: 2),
        simulate: [(from: 1.5, until: 2), (from: 5)],
    ), (
        name: "b", material: (wobble_hz: 4), deformer: Meshless(), planner: Spline(),
        model: Mesh(positions: [(0, 0, 0), (1, 0, 0), (0, 0.1, 0)], triangles: [(0, 1, 2)]),
    ), (
        name: "c", model: Sphere(radius: 1), keys: [(time: 0), (time: 1, weight: 0), (time: 2)],
        planner: Wiggly(modes: 3, stiffness: 0.1, damping: 2, drag: 3, gravity: 0, spacetime: (quality: 1)),
    ), (
        name: "d", model: Sphere(radius: 1),
        planner: Modal(modes: 5, variant: OverSpacetime, frequency: [(factor: 2)], damping: [(mode: 3, factor: 0)],
                       amplitude: [(mode: 4.5, factor: 0), (factor: 1.5)], rest_offset: 0.2, relax: 0.3,
                       spacetime: (clearance: 0.1)),
    ), (
        name: "e", model: Sphere(radius: 1), planner: Modal(variant: WigglySplines),
    )],
    obstacles: [
        (model: Floor, position: (0, -1, 0), rotation: (0, 0, 5), friction: 0.1),
        (model: Cuboid(size: (1, 2, 3)), scale: 2, keys: [(time: 1, position: (1, 0, 0), rotation: (0, 9, 0))]),
        (model: Sphere(radius: 1)),
        (model: Capsule(radius: 1, length: 2)),
        (model: Torus(major_radius: 2, minor_radius: 1)),
        (model: Sheet(size: (1, 2))),
    ],
    duration: 0,
    gravity: (1, 2, 3),
    step_rate: 90,
)"#;

fn everything() -> Scene {
    without_warnings(Scene::parse(EVERYTHING.as_bytes()).unwrap())
}

fn without_warnings(mut scene: Scene) -> Scene {
    scene.warnings.clear();
    scene
}

fn reread(scene: &Scene) -> Scene {
    let text = scene.to_text().unwrap();
    without_warnings(Scene::parse(text.as_bytes()).unwrap_or_else(|e| panic!("{e} in {text}")))
}

#[test]
fn every_field_survives_the_round_trip() {
    assert_eq!(reread(&everything()), everything());
    assert_eq!(reread(&Scene::default()), Scene::default());
}

#[test]
fn the_gallery_survives_the_round_trip_with_its_comments() {
    let folder = tempfile::tempdir().unwrap();
    let gallery = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/scenes");
    let mut commented = 0;
    for entry in fs::read_dir(gallery).unwrap() {
        let (original, copy) = (entry.unwrap().path(), folder.path().join("copy.pliant.ron"));
        let (scene, comments) = (
            Scene::load(&original).unwrap(),
            Comments::load(&original).unwrap(),
        );
        scene.save(&copy, &comments).unwrap();
        assert_eq!(Scene::load(&copy).unwrap(), scene, "{original:?}");
        assert_eq!(Comments::load(&copy).unwrap(), comments);
        commented += usize::from(comments != Comments::default());
    }
    assert!(commented > 0);
}

#[test]
fn a_zone_from_code_is_given_a_region_to_name() {
    let mut scene = everything();
    let (center, radius) = (Vec3::ONE, 2.0);
    (scene.bodies[1].settings.zones).push(Zone::new(Region::Sphere { center, radius }));
    assert_eq!(reread(&scene).bodies[1].settings, scene.bodies[1].settings);
}

#[test]
fn a_scene_that_would_not_open_again_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut scene) = (folder.path().join("a.pliant.ron"), everything());
    scene.save(&path, &Comments::default()).unwrap();
    scene.bodies[1].track.keys.push(Key::new(f64::NAN));
    assert_refused(
        scene.save(&path, &Comments::default()),
        &["a.pliant.ron", "keys[0].time"],
    );
    assert_eq!(without_warnings(Scene::load(&path).unwrap()), everything());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_inline_mesh_with_a_bad_index_is_refused() {
    let text = EVERYTHING.replace("(0, 1, 2)]", "(0, 1, 3)]");
    assert_refused(Scene::parse(text.as_bytes()), &["bodies[\"b\"].model"]);
}
