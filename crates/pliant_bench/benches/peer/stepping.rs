//! Herds of the same model, material and node count on both sides.

use pliant_bench::{
    herd::Herd,
    models::prepare,
    timing::{least_of, on_threads},
};
use pliant_core::Surface;

use crate::{rapier::Peer, table::Row};

const NODES: u32 = 85;

pub fn on_a_floor(model: &Surface) {
    compare(model, Herd::apart(16), "on a floor", 10.0);
}

pub fn in_a_pile(model: &Surface) {
    compare(model, Herd::PILE, "in a pile", 5.0);
}

fn compare(model: &Surface, herd: Herd, place: &str, goal: f64) {
    let peer = Peer::new(model, NODES);
    let body = prepare(model, peer.particles());
    let (bodies, nodes) = (herd.bodies, body.node_count());
    Row {
        work: format!("a step of {bodies} bodies of {nodes} nodes, {place}"),
        ours: least_of(3, || herd.time(&body)) / herd.steps,
        against: "Rapier, the same".into(),
        theirs: peer.time(herd, &body, 1) / herd.steps,
        goal,
    }
    .print();
}

pub fn on_two_threads(model: &Surface) {
    let (herd, body) = (Herd::apart(100), prepare(model, NODES));
    let step = |threads| on_threads(threads, || least_of(3, || herd.time(&body))) / herd.steps;
    Row {
        work: format!("a step of {} bodies on two threads", herd.bodies),
        ours: step(2),
        against: "one thread".into(),
        theirs: step(1),
        goal: 1.7,
    }
    .print();
}
