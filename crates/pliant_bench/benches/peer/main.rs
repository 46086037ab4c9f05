//! Pliant beside Rapier's own soft bodies and two baselines, in one process, as a table of ratios.
//!
//! `cargo bench -p pliant_bench --features peer --bench peer` prints all of it. After `--` may come
//! the names of sections, and a closed model to use in place of the creature in those that step.

mod baseline;
mod cantilever;
mod planning;
mod rapier;
mod skinning;
mod stepping;
mod table;

use std::path::Path;

use pliant_bench::{
    models::creature,
    timing::{is_wanted, on_threads},
};
use pliant_io::Model;

const SECTIONS: [&str; 9] = [
    "floor",
    "pile",
    "plan",
    "crowd",
    "baseline",
    "pose",
    "skin",
    "threads",
    "cantilever",
];

fn main() {
    let path = (std::env::args().skip(1)).find(|argument| Path::new(argument).is_file());
    let model = path.map_or_else(creature, |path| {
        Model::load(path).unwrap().surface(1.0).unwrap()
    });
    table::print_head();
    for section in SECTIONS
        .into_iter()
        .filter(|name| is_wanted(name, &SECTIONS))
    {
        on_threads(1, || match section {
            "floor" => stepping::on_a_floor(&model),
            "pile" => stepping::in_a_pile(&model),
            "plan" => planning::six_keys(),
            "crowd" => planning::crowd(),
            "baseline" => baseline::each_scene(),
            "pose" => planning::warm_pose(),
            "skin" => skinning::against_streaming(),
            "threads" => stepping::on_two_threads(&model),
            _ => cantilever::print_sags(),
        });
    }
}
