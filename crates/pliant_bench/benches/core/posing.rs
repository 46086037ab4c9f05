use std::sync::LazyLock;

use criterion::{BenchmarkId, Criterion};
use glam::Vec3;
use pliant_core::Poser;

use crate::models::{creature, prepare, scene};

/// A solve from rest, against one that follows the head as it is dragged 1 cm further round a circle.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("pose");
    let track = scene("six_keys").bodies.remove(0).track;
    let dragged = |step: u32| {
        let mut handles = track.keys[1].handles.clone();
        let (sine, cosine) = (step as f32 * 0.1).sin_cos();
        handles[1].offset = Vec3::new(cosine, -0.3, sine) * 0.1;
        handles
    };
    for nodes in [20, 50, 100, 200] {
        let body = LazyLock::new(|| prepare(&creature(), nodes));
        group.bench_function(BenchmarkId::new("cold", nodes), |bencher| {
            LazyLock::force(&body);
            bencher.iter(|| {
                Poser::new(body.clone())
                    .solve(&track.regions, &dragged(0))
                    .unwrap()
            });
        });
        group.bench_function(BenchmarkId::new("warm", nodes), |bencher| {
            let (mut poser, mut steps) = (Poser::new(body.clone()), 0..);
            let mut drag = || {
                poser
                    .solve(&track.regions, &dragged(steps.next().unwrap()))
                    .unwrap()
            };
            drag();
            bencher.iter(drag);
        });
    }
}
