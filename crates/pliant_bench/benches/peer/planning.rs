//! Planning and posing, against the time that the peer takes merely to simulate.

use std::time::Duration;

use glam::Vec3;
use pliant_bench::{
    herd::{Herd, STEP},
    models::{creature, prepare, scene, stage},
    timing::{least_of, time},
};
use pliant_core::{Poser, Progress, Stage};

use crate::{rapier::Peer, table::Row};

/// As many bodies as `stage` has, for as long as it lasts, with no more particles than it has nodes.
struct Simulated {
    name: String,
    time: Duration,
}

impl Simulated {
    fn like(stage: &Stage, runs: u32) -> Self {
        let (actor, bodies) = (&stage.actors[0], stage.actors.len() as u32);
        let seconds = actor.track.keys.last().unwrap().time;
        let peer = Peer::new(actor.body.surface(), actor.body.node_count() as u32);
        let herd = Herd {
            steps: (seconds / f64::from(STEP)).round() as u32,
            ..Herd::apart(bodies)
        };
        let particles = peer.particles();
        Self {
            name: format!("Rapier, simulating {bodies} × {particles} particles for {seconds} s"),
            time: least_of(runs, peer.timer(herd, &actor.body)),
        }
    }

    fn print_beside(&self, work: &str, ours: Duration, goal: f64) {
        Row {
            work: work.into(),
            ours,
            against: self.name.clone(),
            theirs: self.time,
            goal,
        }
        .print();
    }
}

fn time_to_plan(stage: &Stage) -> Duration {
    time(|| stage.plan(&Progress::default()).unwrap())
}

pub fn six_keys() {
    let first = stage("six_keys");
    let peer = Simulated::like(&first, 5);
    // A body remembers its poses, so each run has a new one.
    let cold = least_of(5, || time_to_plan(&stage("six_keys")));
    peer.print_beside("planning `six_keys` from cold: 46 nodes, 3 s", cold, 4.0);

    let mut edited = first.clone();
    edited.actors[0].previous = first.plan(&Progress::default()).unwrap().trajectories.pop();
    edited.actors[0].track.keys[2].position.y += 0.1;
    let again = least_of(20, || time_to_plan(&edited));
    peer.print_beside("again, after a key moves 10 cm", again, 20.0);
}

pub fn crowd() {
    let swap = stage("swap");
    let ours = least_of(2, || time_to_plan(&swap));
    Simulated::like(&swap, 1).print_beside("planning `swap`: 100 bodies of 20 nodes", ours, 2.0);
}

/// The head is dragged round a circle, 1 cm at a time.
pub fn warm_pose() {
    const DRAGS: u32 = 63;
    let (model, track) = (creature(), scene("six_keys").bodies.remove(0).track);
    let (peer, body) = (Peer::new(&model, 100), prepare(&model, 100));
    let (mut poser, mut handles) = (Poser::new(body.clone()), track.keys[1].handles.clone());
    let mut drag = |step: u32| {
        let (sine, cosine) = (step as f32 * 0.1).sin_cos();
        handles[1].offset = Vec3::new(cosine, -0.3, sine) * 0.1;
        poser.solve(&track.regions, &handles).unwrap();
    };
    let herd = Herd::apart(1);
    Row {
        work: "a warm pose solve at 100 nodes".into(),
        ours: least_of(5, || time(|| (0..DRAGS).for_each(&mut drag))) / DRAGS,
        against: format!("Rapier, a step of {} particles", peer.particles()),
        theirs: least_of(3, peer.timer(herd, &body)) / herd.steps,
        goal: 1.0,
    }
    .print();
}
