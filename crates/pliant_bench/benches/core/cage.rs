use std::sync::{Arc, LazyLock};

use criterion::Criterion;
use pliant_core::{BodySettings, DeformerSettings, PreparedBody, Progress, Surface};

use crate::{
    models::creature,
    stepping::{AWAKE, bench_steps},
};

/// The size of Martin et al.'s goblin: 168 unknowns, and with them 200 points of integration.
const VERTICES: u32 = 56;

/// Making a caged body, and one step of it on one thread.
pub fn bench(criterion: &mut Criterion) {
    let model = LazyLock::new(creature);
    let mut group = criterion.benchmark_group("cage");
    group.bench_function("prepare", |bencher| bencher.iter(|| prepare(&model)));
    bench_steps(&mut group, &LazyLock::new(|| prepare(&model)), AWAKE);
    group.finish();
}

fn prepare(model: &Surface) -> Arc<PreparedBody> {
    let mut settings = BodySettings::default();
    settings.deformer = DeformerSettings::Cage {
        vertices: Some(VERTICES),
    };
    let body = PreparedBody::new(model, &settings, &Progress::default()).unwrap();
    assert_eq!(body.node_count(), VERTICES as usize);
    Arc::new(body)
}
