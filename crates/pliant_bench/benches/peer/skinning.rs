//! Skinning on the CPU, against merely reading and writing as many bytes.

use std::hint::black_box;

use glam::Vec3;
use pliant_bench::{
    models::{creature_with_vertices, prepare, scene},
    timing::{in_turns, least_of, time},
};
use pliant_core::{DeformerSettings, Poser, SkinnedVertex};

use crate::table::Row;

const TURNS: u32 = 5;
/// In each turn, of which the first only fills the cache.
const RUNS: u32 = 8;

/// The bytes that skinning cannot do without. Padding and the numbers of the nodes do not count.
struct Traffic {
    read: usize,
    written: usize,
}

impl Traffic {
    fn print_beside(&self, work: String, mut skin: impl FnMut()) {
        let words = |bytes: usize| vec![1u64; bytes / size_of::<u64>()];
        let (input, mut output) = (words(self.read), words(self.written));
        let mut stream = || {
            let sum = black_box(&input).iter().fold(0, |sum, word| sum ^ word);
            black_box(&mut output).fill(sum | 2);
        };
        let [ours, theirs] = in_turns(
            TURNS,
            [&mut || least_of(RUNS, || time(&mut skin)), &mut || {
                least_of(RUNS, || time(&mut stream))
            }],
        );
        Row {
            work,
            ours,
            against: format!("streaming {} MB", (self.read + self.written) / 1_000_000),
            theirs,
            goal: 0.5,
        }
        .print();
    }
}

pub fn against_streaming() {
    let track = scene("six_keys").bodies.remove(0).track;
    for (name, count) in [("100,000", 100_000), ("1,000,000", 1_000_000)] {
        let body = prepare(
            &creature_with_vertices(count),
            DeformerSettings::DEFAULT_NODES,
        );
        let pose = Poser::new(body.clone())
            .solve(&track.regions, &track.keys[1].handles)
            .unwrap();
        let (skin, mut positions, mut vertices) = (body.skin(), Vec::new(), Vec::new());
        let influences: usize = (0..count).map(|v| skin.influences(v).count()).sum();
        // Each vertex has a place at rest and an index.
        let own = count * (size_of::<Vec3>() + size_of::<u32>());
        Traffic {
            read: own + influences * size_of::<f32>(),
            written: count * size_of::<Vec3>(),
        }
        .print_beside(format!("skinning {name} positions"), || {
            skin.positions(&pose, &mut positions)
        });
        Traffic {
            read: own + influences * (size_of::<f32>() + size_of::<Vec3>()),
            written: count * size_of::<SkinnedVertex>(),
        }
        .print_beside("the same with gradients, for normals".into(), || {
            skin.vertices(&pose, &mut vertices)
        });
    }
}
