//! How time and memory grow when each size of a problem is ten times as large, on one thread.
//!
//! `cargo bench -p pliant_bench --bench growth` prints all of it; names of sections after `--` print those.

mod cost;

use std::{hint::black_box, sync::Arc};

use cost::{kept_bytes, print_growth};
use glam::Vec3;
use pliant_bench::{
    herd::{Herd, STEP},
    models::{creature, creature_with_vertices, prepare, stage},
    timing::{is_wanted, on_threads},
};
use pliant_core::{Actor, DeformerSettings, Key, Performance, PreparedBody, Progress, Stage};

const NODES: u32 = DeformerSettings::DEFAULT_NODES;
const SECTIONS: [&str; 6] = ["vertices", "bodies", "keys", "duration", "nodes", "bytes"];

fn main() {
    cost::print_head();
    for section in SECTIONS
        .into_iter()
        .filter(|name| is_wanted(name, &SECTIONS))
    {
        on_threads(1, || match section {
            "vertices" => vertices(),
            "bodies" => bodies(),
            "keys" => keys(),
            "duration" => duration(),
            "nodes" => nodes(),
            _ => bytes(),
        });
    }
}

fn vertices() {
    print_growth("preparing", "vertices", 30_000, |count| {
        let surface = creature_with_vertices(count as usize);
        move || drop(prepare(&surface, NODES))
    });
    print_growth("skinning", "vertices", 30_000, |count| {
        let body = prepare(&creature_with_vertices(count as usize), NODES);
        let (pose, mut positions) = (body.rest_pose(), Vec::new());
        move || body.skin().positions(&pose, black_box(&mut positions))
    });
}

fn bodies() {
    let body = prepare(&creature(), NODES);
    print_growth("stepping for 3 s", "bodies", 16, |count| {
        stepping(body.clone(), count)
    });
    let alone = stage("six_keys").actors.remove(0);
    print_growth("planning `six_keys` side by side", "bodies", 10, |count| {
        let beside = |place: u32| {
            let mut actor = alone.clone();
            for key in &mut actor.track.keys {
                key.position += Vec3::Z * 2.0 * place as f32;
            }
            actor
        };
        planning(Stage::new((0..count).map(beside)))
    });
}

fn keys() {
    let actor = stage("six_keys").actors.remove(0);
    print_growth("planning 30 s", "keys", 6, |count| {
        planning(rekeyed(&actor, count, 30))
    });
}

fn duration() {
    let actor = stage("six_keys").actors.remove(0);
    print_growth("planning 6 keys", "s", 3, |seconds| {
        planning(rekeyed(&actor, 6, seconds))
    });
    print_growth("playing them with jiggle", "s", 3, |seconds| {
        let mut stage = rekeyed(&actor, 6, seconds);
        stage.actors[0].control.jiggle = 1.0;
        let plan = stage.plan(&Progress::default()).unwrap();
        stage.actors[0].body.warm_up(STEP);
        move || {
            let mut performance = Performance::new(&stage, &plan, 60.0).unwrap();
            performance
                .advance_to(seconds.into(), &Progress::default())
                .unwrap();
        }
    });
}

fn nodes() {
    let (model, actor) = (creature(), stage("six_keys").actors.remove(0));
    print_growth("preparing", "nodes", 30, |count| {
        let model = &model;
        move || prepare(model, count).warm_up(STEP)
    });
    print_growth("stepping for 3 s", "nodes", 30, |count| {
        stepping(prepare(&model, count), 1)
    });
    print_growth("planning `six_keys`", "nodes", 30, |count| {
        let actor = Actor::new(prepare(&model, count), actor.track.clone());
        planning(Stage::new([actor]))
    });
}

fn bytes() {
    let prepared = |count| {
        let surface = creature_with_vertices(count);
        kept_bytes(|| prepare(&surface, NODES))
    };
    let [few, many] = [30_000, 130_000];
    let (small, large) = (prepared(few), prepared(many));
    let per_vertex = (large - small) / (many - few);
    let (body, herd) = (prepare(&creature(), NODES), Herd::apart(16));
    let for_physics = kept_bytes(|| body.warm_up(STEP));
    let fresh = kept_bytes(|| herd.simulation(&body));
    let landed = kept_bytes(|| {
        let mut simulation = herd.simulation(&body);
        herd.run(&mut simulation);
        simulation
    });
    println!("\n| at {NODES} nodes | bytes |\n|---|---|");
    for (what, bytes) in [
        ("each vertex", per_vertex),
        ("a prepared body, besides", small - few * per_vertex),
        ("what it adds for physics", for_physics),
        ("an instance's pose", kept_bytes(|| body.rest_pose())),
        ("a simulated instance", fresh / herd.bodies as usize),
        ("the same after landing", landed / herd.bodies as usize),
    ] {
        println!("| {what} | {bytes} |");
    }
}

fn stepping(body: Arc<PreparedBody>, count: u32) -> impl FnMut() {
    let herd = Herd::apart(count);
    body.warm_up(STEP);
    move || herd.run(&mut herd.simulation(&body))
}

/// With its poses already solved, which the first plan does.
fn planning(stage: Stage) -> impl FnMut() {
    let plan = move || drop(stage.plan(&Progress::default()).unwrap());
    plan();
    plan
}

/// The keys of `actor` over and over, `count` in all and spread evenly over `seconds`.
fn rekeyed(actor: &Actor, count: u32, seconds: u32) -> Stage {
    let timed = |(index, key): (u32, &Key)| {
        let mut key = key.clone();
        key.time = f64::from(index * seconds) / f64::from(count - 1);
        key.position.x = index as f32;
        key
    };
    let mut rekeyed = actor.clone();
    let keys = actor.track.keys.iter().cycle();
    rekeyed.track.keys = (0..count).zip(keys).map(timed).collect();
    Stage::new([rekeyed])
}
