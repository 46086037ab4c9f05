use std::sync::LazyLock;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use pliant_core::{Progress, Stage};

use crate::models::{asset, scene};

const SCENES: [&str; 7] = [
    "bounce",
    "dodge",
    "obstacle_course",
    "six_keys",
    "somersault",
    "velocity_and_obstacle",
    "swap",
];

/// Each scene from cold, against planning it again after its first body's first key moves by 2 cm.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("plan");
    group.sampling_mode(SamplingMode::Flat);
    let plan = |stage: &Stage| stage.plan(&Progress::default()).unwrap();
    for name in SCENES {
        let stage = LazyLock::new(|| {
            let scene = scene(name);
            scene
                .stage(&scene.load_models(asset("scenes")).unwrap())
                .unwrap()
        });
        let edited = LazyLock::new(|| {
            let mut edited = Stage::clone(&stage);
            for (actor, previous) in edited.actors.iter_mut().zip(plan(&stage).trajectories) {
                actor.previous = Some(previous);
            }
            edited.actors[0].track.keys[0].position.x += 0.02;
            edited
        });
        group.bench_function(BenchmarkId::new("cold", name), |bencher| {
            let stage = &*stage;
            bencher.iter(|| plan(stage));
        });
        group.bench_function(BenchmarkId::new("edited", name), |bencher| {
            let stage = &*edited;
            bencher.iter(|| plan(stage));
        });
    }
}
