//! The project's own assets, as the benchmarks use them.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use pliant_core::{BodySettings, DeformerSettings, PreparedBody, Progress, Stage, Surface};
use pliant_io::{Model, Scene};

/// The scenes in which the spacetime planner moves one body.
pub const PLANNING_SCENES: [&str; 6] = [
    "somersault",
    "six_keys",
    "bounce",
    "velocity_and_obstacle",
    "dodge",
    "obstacle_course",
];

/// A file or folder in `assets`.
pub fn asset(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../assets")
        .join(path)
}

/// A scene of the gallery.
pub fn scene(name: &str) -> Scene {
    Scene::load(asset(&format!("scenes/{name}.pliant.ron"))).unwrap()
}

/// The same, with its bodies prepared.
pub fn stage(name: &str) -> Stage {
    let scene = scene(name);
    let models = scene.load_models(asset("scenes")).unwrap();
    scene.stage(&models).unwrap()
}

/// The showcase's model.
pub fn creature() -> Surface {
    Model::load(asset("creature.glb"))
        .unwrap()
        .surface(1.0)
        .unwrap()
}

/// The creature with triangles split in four until it has `count` vertices. Splitting only some
/// leaves no gap, since the new vertices lie on the old edges.
pub fn creature_with_vertices(count: usize) -> Surface {
    let creature = creature();
    let (mut positions, mut triangles) =
        (creature.positions().to_vec(), creature.triangles().to_vec());
    while positions.len() < count {
        let mut middles = HashMap::new();
        for [a, b, c] in std::mem::take(&mut triangles) {
            if positions.len() >= count {
                triangles.push([a, b, c]);
                continue;
            }
            let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[from, to]| {
                *middles
                    .entry([from.min(to), from.max(to)])
                    .or_insert_with(|| {
                        positions.push(positions[from as usize].midpoint(positions[to as usize]));
                        positions.len() as u32 - 1
                    })
            });
            triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]);
        }
    }
    Surface::new(positions, triangles).unwrap()
}

/// A meshless body of the default material.
pub fn prepare(surface: &Surface, nodes: u32) -> Arc<PreparedBody> {
    let mut settings = BodySettings::default();
    settings.deformer = DeformerSettings::Meshless { nodes: Some(nodes) };
    Arc::new(PreparedBody::new(surface, &settings, &Progress::default()).unwrap())
}
