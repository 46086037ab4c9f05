use std::sync::LazyLock;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode};
use pliant_core::{
    Actor, Key, ModalSettings, ModeCurve, Pin, Planner, Stage, Track, WigglySettings,
};

use crate::{
    models::{creature, prepare, scene, stage},
    planning::plan,
};

/// A stage, with a body that has never been planned and so remembers nothing.
type Maker = fn() -> Stage;

const CASES: [(&str, Maker); 8] = [
    ("wiggly, 7 keys", || dance(1.0)),
    ("wiggly, 7 keys, soft", || dance(0.01)),
    ("modal, 50 modes", || bow(50)),
    ("modal, 100 modes", || bow(100)),
    ("flapper", || stage("flapper")),
    ("wrung_bar", || stage("wrung_bar")),
    ("jumping_block", || stage("jumping_block")),
    ("whipping_tail", || stage("whipping_tail")),
];

/// The first plan, with its poses and eigen-solves, against another after a key's time has changed.
pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("swing");
    group.sampling_mode(SamplingMode::Flat);
    for (name, make) in CASES {
        group.bench_function(BenchmarkId::new("first", name), |bencher| {
            bencher.iter_batched_ref(make, |stage| plan(stage), BatchSize::PerIteration);
        });
        let planned = LazyLock::new(|| {
            let stage = make();
            plan(&stage);
            stage
        });
        group.bench_function(BenchmarkId::new("edited", name), |bencher| {
            let mut stage = Stage::clone(&planned);
            bencher.iter(|| {
                stage.actors[0].track.keys[0].time -= 1e-6;
                plan(&stage)
            });
        });
    }
}

/// The creature with its feet pinned, in some of the poses of `six_keys`, 0.4 s apart.
fn standing(poses: &[usize], planner: Planner) -> Stage {
    let source = scene("six_keys").bodies.swap_remove(0).track;
    let mut track = Track::new(poses.iter().enumerate().map(|(index, &pose)| {
        let mut key = Key::new(0.4 * index as f64);
        key.handles.clone_from(&source.keys[pose].handles);
        key
    }));
    (track.regions, track.pins) = (source.regions, vec![Pin::new("feet")]);
    (track.looped, track.planner) = (poses.first() == poses.last(), planner);
    Stage::new([Actor::new(prepare(&creature(), 80), track)])
}

/// As Hildebrandt et al.'s flour sack: a loop of seven keys in four poses, and up to 123 dimensions.
/// The softer it is, the more of them are slow enough to swing.
fn dance(stiffness: f32) -> Stage {
    let mut settings = WigglySettings::default();
    (settings.modes, settings.stiffness) = (30, stiffness);
    standing(&[0, 1, 3, 4, 3, 1, 0], Planner::Wiggly(settings))
}

/// As Huang et al.'s examples: from one pose to another, slowed so that every mode swings.
fn bow(modes: u32) -> Stage {
    let mut settings = ModalSettings::default();
    (settings.modes, settings.frequency) = (modes, ModeCurve::level(0.1));
    let mut stage = standing(&[3, 0], Planner::Modal(settings));
    stage.actors[0].track.keys[1].time = 1.0;
    stage
}
