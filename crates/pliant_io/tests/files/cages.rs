//! Generated cages, judged by other means than those that make them.

use std::{collections::BTreeSet, fs, path::Path, time::Instant};

use glam::{Vec2, Vec3};
use parry3d::{
    query::{Ray, RayCast},
    shape::Triangle,
};
use pliant_core::{BodySettings, DeformerSettings, PreparedBody, Primitive, Progress, Surface};
use pliant_io::Model;

fn cage_of(model: &Surface, vertices: Option<u32>) -> Surface {
    let mut settings = BodySettings::default();
    settings.deformer = DeformerSettings::Cage { vertices };
    let body = PreparedBody::new(model, &settings, &Progress::default()).unwrap();
    let cage = body.cage().unwrap();
    let budget = vertices.unwrap_or(DeformerSettings::DEFAULT_CAGE_VERTICES);
    assert!(cage.positions().len() <= budget as usize);
    assert_sound(&cage, model);
    cage
}

fn sides(surface: &Surface) -> impl Iterator<Item = [u32; 2]> {
    (surface.triangles().iter()).flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
}

fn assert_sound(cage: &Surface, model: &Surface) {
    let directed: BTreeSet<_> = sides(cage).collect();
    assert_eq!(directed.len(), 3 * cage.triangles().len());
    assert!(
        sides(cage).all(|[a, b]| directed.contains(&[b, a])),
        "it is open"
    );
    assert_eq!(cage.topology().parts, 1);

    // Parry's tolerances are absolute.
    let scale = model.bounds().size().max_element().recip();
    let at = |surface: &Surface, vertex: u32| surface.positions()[vertex as usize] * scale;
    let faces = || {
        cage.triangles().iter().map(|face| {
            let [a, b, c] = face.map(|vertex| at(cage, vertex));
            (face, Triangle::new(a, b, c))
        })
    };
    let hits = |face: &Triangle, [from, to]: [Vec3; 2]| {
        face.intersects_local_ray(&Ray::new(from, to - from), 1.0)
    };
    for side in sides(cage) {
        let mut others = faces().filter(|(face, _)| !side.iter().any(|end| face.contains(end)));
        let ends = side.map(|end| at(cage, end));
        assert!(
            !others.any(|(_, face)| hits(&face, ends)),
            "it crosses itself"
        );
    }
    for side in sides(model) {
        let ends = side.map(|end| at(model, end));
        assert!(
            !faces().any(|(_, face)| hits(&face, ends)),
            "it cuts the model"
        );
        // A ray leaves once more than it enters. One through an edge may miscount, so two of three decide.
        let is_leaving = |way: &Vec3| {
            let crossed = faces().filter(|(_, face)| hits(face, [ends[0], ends[0] + way * 9.0]));
            crossed
                .map(|(_, face)| face.scaled_normal().dot(*way).signum())
                .sum::<f32>()
                == 1.0
        };
        let ways = [[0.3, 0.8, 0.5], [-0.7, 0.2, 0.6], [0.1, -0.4, -0.9]].map(Vec3::from);
        assert!(
            ways.into_iter().filter(is_leaving).count() >= 2,
            "it leaves a vertex out"
        );
    }
}

fn volume(surface: &Surface) -> f32 {
    let cone = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|vertex| surface.positions()[vertex as usize]);
        a.dot(b.cross(c)) / 6.0
    };
    surface.triangles().iter().map(cone).sum()
}

fn tunnels(cage: &Surface) -> usize {
    (cage.triangles().len() / 2 + 2 - cage.positions().len()) / 2
}

#[test]
fn the_creature_gets_a_sound_cage_at_any_budget_and_in_any_unit() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/creature.glb");
    let model = Model::load(path).unwrap();
    let slack = [(8, 1e-4), (24, 1e4), (90, 1.0)].map(|(vertices, scale)| {
        let surface = model.surface(scale).unwrap();
        let cage = cage_of(&surface, Some(vertices));
        assert_eq!(cage.positions().len(), vertices as usize);
        volume(&cage) / volume(&surface)
    });
    assert!(
        slack[0] > slack[1] && slack[1] > slack[2] && slack[2] < 2.5,
        "{slack:?}"
    );
}

#[test]
fn a_ring_keeps_its_hole_if_the_budget_allows() {
    let ring = Primitive::Torus {
        major_radius: 0.4,
        minor_radius: 0.1,
    };
    let ring = ring.surface().unwrap();
    assert_eq!(tunnels(&cage_of(&ring, None)), 1);
    assert_eq!(tunnels(&cage_of(&ring, Some(10))), 0);
}

#[test]
fn sheets_needles_and_loose_triangles_are_enclosed() {
    let sheet = Primitive::Sheet { size: Vec2::ONE }.surface().unwrap();
    let size = Vec3::new(1.0, 1e-3, 1e-3);
    let needle = Primitive::Cuboid { size }.surface().unwrap();
    let scattered = |index: u32| {
        let wave = |rates: Vec3, step: u32| (rates * step as f32).map(f32::sin);
        wave(Vec3::new(1.3, 2.9, 4.1), index / 3) + 0.2 * wave(Vec3::new(7.0, 11.0, 17.0), index)
    };
    let triangles = (0..12).map(|face| [0, 1, 2].map(|corner| 3 * face + corner));
    let soup = Surface::new((0..36).map(scattered).collect(), triangles.collect()).unwrap();
    for model in [sheet, needle, soup] {
        // The box that is the last resort has eight.
        assert!(cage_of(&model, Some(32)).positions().len() > 8);
    }
}

#[test]
#[ignore = "needs a folder of models in MODELS_DIR"]
fn every_model_in_a_folder_is_enclosed() {
    let folder = std::env::var("MODELS_DIR").expect("MODELS_DIR");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let is_model = |path: &Path| {
        (path.extension())
            .is_some_and(|end| ["obj", "glb", "gltf"].iter().any(|known| end == *known))
    };
    let paths: BTreeSet<_> = paths.filter(|path| is_model(path)).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let model = Model::load(&path).unwrap().surface(1.0).unwrap();
        let started = Instant::now();
        let cage = cage_of(&model, None);
        let (vertices, seconds) = (cage.positions().len(), started.elapsed().as_secs_f32());
        println!(
            "{}: {vertices} vertices, {seconds:.1} s with the checks",
            path.display()
        );
        assert!(vertices > 8, "it got only a box");
    }
}
