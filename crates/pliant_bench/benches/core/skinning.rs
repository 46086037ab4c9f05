use criterion::Criterion;
use glam::Vec3;
use pliant_core::{DeformerSettings, Influence, Poser};

use crate::models::{creature_with_vertices, prepare, scene};

/// 100,000 vertices, against the same sums in a plain loop over each vertex's influences.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("skin");
    let surface = creature_with_vertices(100_000);
    let (body, track) = (
        prepare(&surface, DeformerSettings::DEFAULT_NODES),
        scene("six_keys").bodies.remove(0).track,
    );
    let pose = Poser::new(body.clone())
        .solve(&track.regions, &track.keys[1].handles)
        .unwrap();
    let (mut positions, mut vertices) = (Vec::new(), Vec::new());

    let controls: Vec<_> = body.skin().control_vectors(&pose).collect();
    let weights = |vertex| {
        body.skin()
            .influences(vertex)
            .map(
                |Influence {
                     control, weight, ..
                 }| (control, weight),
            )
            .collect()
    };
    let weights: Vec<Vec<_>> = (0..surface.positions().len()).map(weights).collect();
    group.bench_function("plain loop", |bencher| {
        bencher.iter(|| {
            let shift = |weights: &[(u32, f32)]| {
                weights
                    .iter()
                    .map(|&(control, weight)| controls[control as usize] * weight)
                    .sum::<Vec3>()
            };
            positions.clear();
            positions.extend(
                surface
                    .positions()
                    .iter()
                    .zip(&weights)
                    .map(|(rest, weights)| rest + shift(weights)),
            );
        });
    });
    group.bench_function("positions", |bencher| {
        bencher.iter(|| body.skin().positions(&pose, &mut positions))
    });
    group.bench_function("with normals", |bencher| {
        bencher.iter(|| body.skin().vertices(&pose, &mut vertices))
    });
}
