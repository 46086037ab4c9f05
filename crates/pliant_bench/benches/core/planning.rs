use std::sync::LazyLock;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use pliant_core::{Plan, Progress, Stage};

use crate::models::{PLANNING_SCENES, stage};

/// Each scene from its keys, against planning it from that plan after its first key moves by 2 cm.
/// The body remembers its poses either way.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("plan");
    group.sampling_mode(SamplingMode::Flat);
    for name in PLANNING_SCENES {
        let anew = LazyLock::new(|| stage(name));
        let edited = LazyLock::new(|| {
            let mut edited = Stage::clone(&anew);
            edited.actors[0].previous = plan(&anew).trajectories.pop();
            edited.actors[0].track.keys[0].position.x += 0.02;
            edited
        });
        group.bench_function(BenchmarkId::new("anew", name), |bencher| {
            let stage = &*anew;
            bencher.iter(|| plan(stage));
        });
        group.bench_function(BenchmarkId::new("edited", name), |bencher| {
            let stage = &*edited;
            bencher.iter(|| plan(stage));
        });
    }
}

/// A hundred bodies. It takes as long as all the rest, so it is a group of its own.
pub fn bench_crowd(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("crowd");
    group.sampling_mode(SamplingMode::Flat);
    let swap = LazyLock::new(|| stage("swap"));
    group.bench_function("swap", |bencher| {
        let stage = &*swap;
        bencher.iter(|| plan(stage));
    });
}

pub fn plan(stage: &Stage) -> Plan {
    stage.plan(&Progress::default()).unwrap()
}
