//! The weights of a surface's points, in groups of sixteen neighbours that share one list of controls.

use glam::Vec3;
use pulp::Simd;

use crate::{
    Influence,
    lanes::{Block, Blocks, Lanes, Lookup, MatrixBlock, Registers, Slot, Vectors, WIDTH, pack},
};

#[derive(Debug)]
pub(super) struct Groups {
    rest: Vectors,
    /// Where each group's entries start, and where the last end.
    starts: Vec<usize>,
    /// Rising within a group, so that a point's sum does not depend on its neighbours.
    controls: Vec<Slot>,
    weights: Vec<Lanes>,
    gradients: Vectors,
}

impl Groups {
    /// `order` lists the points as they are to be stored.
    pub fn new<Influences: Iterator<Item = Influence>>(
        order: &[usize],
        points: &[Vec3],
        influences: impl Fn(usize) -> Influences,
        control_count: usize,
    ) -> Self {
        let (mut starts, mut controls) = (vec![0], Vec::new());
        let mut is_used = vec![false; control_count];
        for group in order.chunks(WIDTH) {
            for influence in group.iter().flat_map(|&point| influences(point)) {
                is_used[influence.control as usize] = true;
            }
            let used = (0..control_count).filter(|&control| std::mem::take(&mut is_used[control]));
            controls.extend(used.map(Slot::of));
            starts.push(controls.len());
        }
        controls.shrink_to_fit();

        let mut weights = vec![Lanes::default(); controls.len()];
        let mut gradients = vec![Block::default(); controls.len()];
        let mut entry_of_control = vec![0; control_count];
        for (group, ends) in order.chunks(WIDTH).zip(starts.windows(2)) {
            for entry in ends[0]..ends[1] {
                entry_of_control[controls[entry].index()] = entry;
            }
            for (lane, &point) in group.iter().enumerate() {
                for influence in influences(point) {
                    let entry = entry_of_control[influence.control as usize];
                    weights[entry][lane] = influence.weight;
                    gradients[entry].set(lane, influence.gradient);
                }
            }
        }
        Self {
            rest: pack(order.iter().map(|&point| points[point])),
            starts,
            controls,
            weights,
            gradients,
        }
    }

    pub fn influences(&self, point: usize) -> impl Iterator<Item = Influence> {
        let (group, lane) = (point / WIDTH, point % WIDTH);
        (self.starts[group]..self.starts[group + 1])
            .map(move |entry| Influence {
                control: self.controls[entry].index() as u32,
                weight: self.weights[entry][lane],
                gradient: self.gradients[entry].get(lane),
            })
            .filter(|influence| influence.weight != 0.0 || influence.gradient != Vec3::ZERO)
    }

    pub fn rest_at(&self, point: usize) -> Vec3 {
        self.rest.at(point)
    }

    #[inline(always)]
    pub fn positions<S: Simd>(&self, simd: Registers<S>, group: usize, controls: Lookup) -> Block {
        let entries = self.starts[group]..self.starts[group + 1];
        let mut moves = simd.vector(Vec3::ZERO);
        for (&slot, weights) in self.controls[entries.clone()]
            .iter()
            .zip(&self.weights[entries])
        {
            moves += controls.spread(simd, slot) * simd.lanes(weights);
        }
        (simd.block(&self.rest[group]) + moves).block()
    }

    /// Each point's deformation gradient.
    #[inline(always)]
    pub fn gradients<S: Simd>(
        &self,
        simd: Registers<S>,
        group: usize,
        controls: Lookup,
    ) -> MatrixBlock {
        let entries = self.starts[group]..self.starts[group + 1];
        let (mut x, mut y, mut z) = (
            simd.vector(Vec3::X),
            simd.vector(Vec3::Y),
            simd.vector(Vec3::Z),
        );
        for (&slot, slopes) in self.controls[entries.clone()]
            .iter()
            .zip(&self.gradients[entries])
        {
            let (control, slopes) = (controls.spread(simd, slot), simd.block(slopes));
            (x, y, z) = (
                x + control * slopes.x,
                y + control * slopes.y,
                z + control * slopes.z,
            );
        }
        [x.block(), y.block(), z.block()]
    }
}
