use criterion::{BenchmarkId, Criterion, SamplingMode};
use pliant_core::DeformerSettings;

use crate::models::{creature_with_vertices, prepare};

/// The creature as it is, against finer copies of it.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("prepare");
    group.sampling_mode(SamplingMode::Flat);
    for count in [13_000, 100_000] {
        let surface = creature_with_vertices(count);
        group.bench_function(BenchmarkId::new("vertices", count), |bencher| {
            bencher.iter(|| prepare(&surface, DeformerSettings::DEFAULT_NODES))
        });
    }
}
