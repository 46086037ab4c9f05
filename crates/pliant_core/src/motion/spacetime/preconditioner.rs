//! A change of variables in which the planner's Hessian is near the identity.
//!
//! In space it takes modes, which makes mass, stiffness and pins diagonal. In time it takes a banded
//! Cholesky factor for each mode. The free body's translation gets one of its own, with all three
//! axes, since contacts make it far stiffer along their normals than across them.

use std::sync::Arc;

use super::{
    banded::{BAND, BandedCholesky, BandedFactor, SymmetricBand},
    contacts::Touches,
    draft::Draft,
    span_cost::hessians,
    unknowns::{FrameSlots, Slot, span_slots},
};
use crate::lanes::Block;

pub(super) struct Preconditioner {
    modes: BandedFactor,
    translation: BandedCholesky<{ 3 * BAND }>,
}

impl Preconditioner {
    /// Slots in different bases, or across a loop's seam, are left uncoupled. That costs a few iterations.
    pub fn new(draft: &Draft, slots: &[Slot], frames: &[FrameSlots], touches: &Touches) -> Self {
        // Each pair of a span's ends that is coupled, with their slots.
        let couplings = |frame: usize| {
            let ends = span_slots(frames, frame);
            (0..4)
                .flat_map(|a| (0..=a).map(move |b| (a, b)))
                .filter_map(move |(a, b)| match (ends[a]?, ends[b]?) {
                    (end, _) if end == slots.len() => frames[0]
                        .leaving
                        .filter(|_| a == b)
                        .map(|start| ([a, b], [start, start])),
                    (row, column) => Arc::ptr_eq(&slots[row].basis, &slots[column].basis)
                        .then_some(([a, b], [row, column])),
                })
        };
        let [mut acceleration, mut potential, mut drag] =
            [(); 3].map(|()| SymmetricBand::<BAND>::zero(slots.len()));
        for frame in 0..frames.len() - 1 {
            let (of_acceleration, of_potential) =
                hessians(draft.frames[frame + 1].time - draft.frames[frame].time);
            let (weight, drag_weight) = (draft.elastic_weight(frame), draft.drag_weight(frame));
            for ([a, b], [row, column]) in couplings(frame) {
                acceleration.add(row, column, of_acceleration[a][b]);
                potential.add(row, column, weight * of_potential[a][b]);
                drag.add(row, column, drag_weight * of_potential[a][b]);
            }
        }
        let mut contact = SymmetricBand::<{ 3 * BAND }>::zero(3 * slots.len());
        for pressure in touches.pressures() {
            for ([a, b], [row, column]) in couplings(pressure.frame) {
                let block = slots[row].axes.transpose()
                    * pressure.stiffness
                    * slots[column].axes
                    * (pressure.ends[a] * pressure.ends[b]);
                for (i, j) in (0..3)
                    .flat_map(|i| (0..3).map(move |j| (i, j)))
                    .filter(|(i, j)| row != column || j <= i)
                {
                    contact.add(3 * row + i, 3 * column + j, block.col(j)[i].into());
                }
            }
        }

        let translates = |slot: usize| slots[slot].basis.is_free();
        let both_move = |mode: usize, row: usize, column: usize| {
            slots[row].moves(mode) && slots[column].moves(mode)
        };
        let modes = BandedFactor::new(slots.len(), draft.body.node_count(), |mode, row, column| {
            if mode == 0 && (translates(row) || translates(column)) {
                return Some(f64::from(row == column));
            }
            both_move(mode, row, column).then(|| {
                acceleration.get(row, column)
                    + slots[row].basis.eigenvalues[mode] * potential.get(row, column)
            })
        });
        let translation = BandedCholesky::new(3 * slots.len(), |row, column| {
            if !translates(row / 3) || !translates(column / 3) {
                return Some(f64::from(row == column));
            }
            let inertia = if row % 3 == column % 3 {
                acceleration.get(row / 3, column / 3) + drag.get(row / 3, column / 3)
            } else {
                0.0
            };
            // The contacts' part is rounded to single precision, and a little on the diagonal covers that.
            let rounding = if row == column {
                (0..3)
                    .map(|axis| row / 3 * 3 + axis)
                    .map(|row| contact.get(row, row))
                    .sum()
            } else {
                0.0
            };
            both_move(0, row / 3, column / 3)
                .then(|| inertia + contact.get(row, column) + 1e-6 * rounding)
        });
        Self { modes, translation }
    }

    pub fn blocks_per_row(&self) -> usize {
        self.modes.blocks_per_row()
    }

    /// Takes a gradient from modes to variables.
    pub fn solve_lower(&self, values: &mut [Block]) {
        self.modes.solve_lower(values);
        self.on_first_modes(values, BandedCholesky::solve_lower);
    }

    /// Takes variables to modes.
    pub fn solve_upper(&self, values: &mut [Block]) {
        self.on_first_modes(values, BandedCholesky::solve_upper);
        self.modes.solve_upper(values);
    }

    fn on_first_modes(
        &self,
        values: &mut [Block],
        solve: fn(&BandedCholesky<{ 3 * BAND }>, &mut [f32]),
    ) {
        let mut first_modes: Vec<_> = values
            .iter()
            .step_by(self.blocks_per_row())
            .map(|block| block.get(0))
            .collect();
        solve(
            &self.translation,
            bytemuck::cast_slice_mut(&mut first_modes),
        );
        for (block, first_mode) in values
            .iter_mut()
            .step_by(self.blocks_per_row())
            .zip(first_modes)
        {
            block.set(0, first_mode);
        }
    }
}
