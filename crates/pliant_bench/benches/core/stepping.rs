use std::{
    ops::Deref,
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use criterion::{BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, measurement::WallTime};
use glam::{Quat, Vec3};
use pliant_core::{
    Collider, ObstacleShape, Performance, Placement, PreparedBody, Progress, SimulatedBody,
    Simulation,
};

use crate::{
    models::{creature, prepare, scene, stage},
    planning::plan,
};

const STEP: f32 = 1.0 / 60.0;
/// How many steps are timed, after which the body starts again.
const STEPS: u32 = 120;

pub struct Situation {
    name: &'static str,
    height: f32,
    /// The steps before the timed ones.
    settling: u32,
    can_sleep: bool,
}

pub const AWAKE: [Situation; 3] = [
    Situation {
        name: "flying",
        height: 100.0,
        settling: 1,
        can_sleep: false,
    },
    Situation {
        name: "landing",
        height: 1.0,
        settling: 15,
        can_sleep: false,
    },
    Situation {
        name: "resting",
        height: 1.0,
        settling: 600,
        can_sleep: false,
    },
];
const ASLEEP: Situation = Situation {
    name: "asleep",
    height: 1.0,
    settling: 1200,
    can_sleep: true,
};

/// One step of one body on one thread, and whole scenes.
pub fn bench(criterion: &mut Criterion) {
    let body = LazyLock::new(|| prepare(&creature(), 85));
    let mut group = criterion.benchmark_group("step");
    bench_steps(&mut group, &body, AWAKE.into_iter().chain([ASLEEP]));
    group.finish();

    let mut group = criterion.benchmark_group("play");
    group.sampling_mode(SamplingMode::Flat);
    for name in ["catch", "five_bodies", "pile"] {
        let staged = LazyLock::new(|| stage(name));
        let planned = LazyLock::new(|| plan(&staged));
        group.bench_function(BenchmarkId::from_parameter(name), |bencher| {
            let (stage, plan, duration) = (&*staged, &*planned, scene(name).duration);
            bencher.iter(|| {
                Performance::new(stage, plan, 60.0)
                    .unwrap()
                    .advance_to(duration, &Progress::default())
                    .unwrap()
            });
        });
    }
}

/// One step of `body` in each situation.
pub fn bench_steps(
    group: &mut BenchmarkGroup<WallTime>,
    body: &impl Deref<Target = Arc<PreparedBody>>,
    situations: impl IntoIterator<Item = Situation>,
) {
    for situation in situations {
        let start = LazyLock::new(|| situation.set_up(body));
        group.bench_function(situation.name, |bencher| {
            bencher.iter_custom(|count| {
                let mut total = Duration::ZERO;
                for _ in 0..count {
                    let mut simulation = Simulation::clone(&start);
                    let started = Instant::now();
                    run(&mut simulation, STEPS);
                    total += started.elapsed();
                }
                total / STEPS
            });
        });
    }
}

impl Situation {
    fn set_up(&self, body: &Arc<PreparedBody>) -> Simulation {
        let placement = Placement {
            translation: Vec3::Y * self.height,
            rotation: Quat::from_rotation_x(1.2),
        };
        let mut simulated = SimulatedBody::new(body.clone(), &body.rest_pose().placed(placement));
        simulated.set_velocity(Vec3::X, Vec3::Y * 3.0);
        simulated.set_can_sleep(self.can_sleep);
        let mut simulation = Simulation::default();
        let id = simulation.add(simulated);
        run(&mut simulation, self.settling);
        assert_eq!(simulation.get(id).unwrap().is_asleep(), self.can_sleep);
        simulation
    }
}

fn run(simulation: &mut Simulation, steps: u32) {
    let floor = [Collider::new(0, ObstacleShape::Floor, Placement::default())];
    (0..steps).for_each(|_| simulation.step(STEP, &floor));
}
