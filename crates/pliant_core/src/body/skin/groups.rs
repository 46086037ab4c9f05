//! The weights of a surface's points, in groups of sixteen neighbours that share one list of controls.

use glam::{Mat3, Vec3};
use pulp::Simd;

use crate::{
    Influence,
    lanes::{Block, Blocks, Lanes, Lookup, Registers, Slot, Vectors, WIDTH, WideVec, pack},
};

#[derive(Debug)]
pub(super) struct Groups {
    rest: Vectors,
    /// Where each group's entries start, and where the last end.
    starts: Vec<usize>,
    /// Rising within a group, so that a point's sum does not depend on its neighbours.
    controls: Vec<Slot>,
    weights: Vec<Lanes>,
    /// Along X, Y and Z.
    gradients: [Vec<Lanes>; 3],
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

        let [mut weights, x, y, z] = [0; 4].map(|_| vec![Lanes::default(); controls.len()]);
        let (mut gradients, mut entry_of_control) = ([x, y, z], vec![0; control_count]);
        for (group, ends) in order.chunks(WIDTH).zip(starts.windows(2)) {
            for entry in ends[0]..ends[1] {
                entry_of_control[controls[entry].index()] = entry;
            }
            for (lane, &point) in group.iter().enumerate() {
                for influence in influences(point) {
                    let entry = entry_of_control[influence.control as usize];
                    weights[entry][lane] = influence.weight;
                    for (axis, slopes) in gradients.iter_mut().enumerate() {
                        slopes[entry][lane] = influence.gradient[axis];
                    }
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
                gradient: Vec3::from(self.gradients.each_ref().map(|slopes| slopes[entry][lane])),
            })
            .filter(|influence| influence.weight != 0.0 || influence.gradient != Vec3::ZERO)
    }

    pub fn rest_at(&self, point: usize) -> Vec3 {
        self.rest.at(point)
    }

    #[inline(always)]
    pub fn positions<S: Simd>(&self, simd: Registers<S>, group: usize, controls: Lookup) -> Block {
        (simd.block(&self.rest[group]) + self.sum(simd, group, &self.weights, controls)).block()
    }

    /// One column of each point's deformation gradient.
    #[inline(always)]
    pub fn gradients<S: Simd>(
        &self,
        simd: Registers<S>,
        group: usize,
        axis: usize,
        controls: Lookup,
    ) -> Block {
        let change = self.sum(simd, group, &self.gradients[axis], controls);
        (simd.vector(Mat3::IDENTITY.col(axis)) + change).block()
    }

    #[inline(always)]
    fn sum<S: Simd>(
        &self,
        simd: Registers<S>,
        group: usize,
        factors: &[Lanes],
        controls: Lookup,
    ) -> WideVec<S> {
        let entries = self.starts[group]..self.starts[group + 1];
        controls.weighted_sum(simd, &self.controls[entries.clone()], &factors[entries])
    }
}
