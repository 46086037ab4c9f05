//! Gram-Schmidt with pivoting: what is left of the worst frame becomes the next target.
//!
//! The skin is linear in the control vectors, so frames are kept as those, and not as vertices.
//! Angles and distances are still measured on the surface, which is what is seen.

use glam::Vec3;

use super::{MorphLimits, weight_range::WeightRange};
use crate::{
    Cancelled, Pose, PreparedBody, Progress, Skin,
    lanes::{Blocks, Vectors, WeightMatrix},
};

#[derive(Debug)]
pub(super) struct Basis {
    pub targets: Vec<Target>,
    pub miss: f32,
}

#[derive(Debug)]
pub(super) struct Target {
    /// The frame that it was taken from. No later target has any weight there.
    pub frame: usize,
    /// One for each frame.
    pub weights: Vec<f32>,
    pub range: WeightRange,
    /// One for each point of the skin.
    offsets: Vectors,
}

impl Target {
    pub fn vertex_offsets(&self, skin: &Skin) -> Vec<Vec3> {
        (0..skin.vertex_count() as u32)
            .map(|vertex| self.offsets.at(skin.point_of_vertex(vertex)))
            .collect()
    }
}

impl Basis {
    pub fn greedy(
        body: &PreparedBody,
        poses: &[Pose],
        limits: MorphLimits,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let (mut remainders, mut targets) = (Remainders::new(body, poses), Vec::new());
        loop {
            // A miss that ends the search is reported, so no stale one may hide a worse.
            let is_full = targets.len() >= limits.targets;
            let sure_below = if is_full {
                f32::INFINITY
            } else {
                limits.tolerance
            };
            let Worst { frame, miss } = remainders.worst(sure_below, progress)?;
            if is_full || miss <= limits.tolerance {
                return Ok(Self { targets, miss });
            }
            targets.push(remainders.take_out(frame));
        }
    }
}

/// What the targets so far leave of each frame.
struct Remainders {
    shapes: Vec<Vectors>,
    /// How far each frame's farthest vertex was off, when that was last measured.
    misses: Vec<f32>,
    /// From control vectors to the offsets of the skin's points.
    to_offsets: WeightMatrix,
    /// Its transpose.
    to_pulls: WeightMatrix,
}

#[derive(Default)]
struct Worst {
    frame: usize,
    miss: f32,
}

impl Remainders {
    fn new(body: &PreparedBody, poses: &[Pose]) -> Self {
        let (skin, control_count) = (body.skin(), body.skin().control_count());
        let point_count = skin.points().len();
        let row = |point| (skin.controls_of_point(point)).map(|i| (i.control, i.weight));
        let mut columns = vec![Vec::new(); control_count];
        for point in 0..point_count {
            for (control, weight) in row(point) {
                columns[control as usize].push((point as u32, weight));
            }
        }
        Self {
            shapes: poses
                .iter()
                .map(|pose| skin.controls_of(pose).into_owned())
                .collect(),
            misses: vec![f32::INFINITY; poses.len()],
            to_offsets: WeightMatrix::from_rows(control_count, (0..point_count).map(row)),
            to_pulls: WeightMatrix::from_rows(point_count, columns),
        }
    }

    /// A miss seldom grows, so frames that were better than the worst so far are not measured
    /// again. They all are, if that worst is within `sure_below`.
    fn worst(&mut self, sure_below: f32, progress: &Progress) -> Result<Worst, Cancelled> {
        let mut frames = Vec::from_iter(0..self.shapes.len());
        frames.sort_by(|&a, &b| self.misses[b].total_cmp(&self.misses[a]));
        let mut worst = Worst::default();
        for frame in frames {
            if worst.miss > sure_below && worst.miss >= self.misses[frame] {
                break;
            }
            progress.check()?;
            let miss = self.to_offsets.times(&self.shapes[frame]).longest();
            self.misses[frame] = miss;
            if miss > worst.miss {
                worst = Worst { frame, miss };
            }
        }
        Ok(worst)
    }

    /// Makes a target of what is left of `frame`, and takes from each frame as much of it as fits.
    fn take_out(&mut self, frame: usize) -> Target {
        let shape = self.shapes[frame].clone();
        let offsets = self.to_offsets.times(&shape);
        let pulls = self.to_pulls.times(&offsets);
        let own_overlap = pulls.dot(&shape);
        let mut weights = Vec::with_capacity(self.shapes.len());
        for remainder in &mut self.shapes {
            let weight = (pulls.dot(remainder) / own_overlap) as f32;
            remainder.add_scaled(&shape, -weight);
            weights.push(weight);
        }
        Target {
            frame,
            range: WeightRange::of(&weights),
            weights,
            offsets,
        }
    }
}
