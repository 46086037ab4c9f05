//! Herds of the same model, material and node count on both sides.

use pliant_bench::{
    herd::Herd,
    models::prepare,
    timing::{in_turns, on_threads},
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
    let [ours, theirs] = in_turns(4, [&mut || herd.time(&body), &mut peer.timer(herd, &body)]);
    Row {
        work: format!("a step of {bodies} bodies of {nodes} nodes, {place}"),
        ours: ours / herd.steps,
        against: "Rapier, the same".into(),
        theirs: theirs / herd.steps,
        goal,
    }
    .print();
}

pub fn on_two_threads(model: &Surface) {
    let (herd, body) = (Herd::apart(100), prepare(model, NODES));
    let on = |threads| on_threads(threads, || herd.time(&body)) / herd.steps;
    let [ours, theirs] = in_turns(5, [&mut || on(2), &mut || on(1)]);
    Row {
        work: format!("a step of {} bodies on two threads", herd.bodies),
        ours,
        against: "one thread".into(),
        theirs,
        goal: 1.7,
    }
    .print();
}
