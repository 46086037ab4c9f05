//! The planner's unknowns: a change to the value and the velocities at each frame.
//!
//! Keys are left out of them, and so are met exactly.

use std::sync::Arc;

use glam::{Mat3, Quat, Vec3};

use super::{
    basis::Basis,
    contacts::Touches,
    draft::{Draft, Frame},
    preconditioner::Preconditioner,
};
use crate::{
    body::Inertia,
    lanes::{Block, Blocks, Vectors, zeroed},
    motion::guide::Parts,
};

/// A change to the centre and the shape, or a cost's gradient with respect to them.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub center: Vec3,
    pub shape: Vectors,
}

impl Change {
    pub fn zero(node_count: usize) -> Self {
        Self {
            center: Vec3::ZERO,
            shape: zeroed(node_count),
        }
    }

    pub fn set_zero(&mut self) {
        self.center = Vec3::ZERO;
        self.shape.set_zero();
    }

    pub fn add_scaled(&mut self, other: &Self, scale: f32) {
        self.center += other.center * scale;
        self.shape.add_scaled(&other.shape, scale);
    }

    /// Overwrites it with `base` plus the blend of a span's ends. What is absent counts as zero.
    pub fn set_blend(&mut self, base: Option<&Self>, ends: [Option<&Self>; 4], weights: [f32; 4]) {
        let terms = [
            (base, 1.0),
            (ends[0], weights[0]),
            (ends[1], weights[1]),
            (ends[2], weights[2]),
            (ends[3], weights[3]),
        ];
        self.center = terms
            .iter()
            .filter_map(|&(term, weight)| Some(term?.center * weight))
            .sum();
        self.shape.set_sum(
            terms.map(|(term, weight)| (term.map_or(&[][..], |term| &term.shape), weight)),
        );
    }

    /// About the most that any point moves.
    pub fn reach(&self) -> f32 {
        self.center.length() + self.shape.longest()
    }
}

/// One value or velocity that may change.
pub(super) struct Slot {
    parts: Parts,
    pub basis: Arc<Basis>,
    /// Takes the nodes' mean change to the centre's. Under a pin it is the body's own rotation, so
    /// that the modes see the pin; elsewhere it is constant, so that they see the acceleration.
    pub axes: Mat3,
}

/// The slots at one frame.
#[derive(Clone, Copy, Default)]
pub(super) struct FrameSlots {
    pub value: Option<usize>,
    pub arriving: Option<usize>,
    pub leaving: Option<usize>,
}

/// The velocity that arrives at a loop's end is the one that leaves its start, turned by the lap.
struct Seam {
    start: usize,
    lap: Quat,
}

pub(super) struct Unknowns {
    slots: Vec<Slot>,
    pub frames: Vec<FrameSlots>,
    /// Its change comes after the slots'.
    seam: Option<Seam>,
    factor: Preconditioner,
    node_count: usize,
    /// The variables are the nodes' own changes, as in the paper.
    #[cfg(feature = "baseline")]
    pub is_nodal: bool,
}

impl Unknowns {
    pub fn new(draft: &Draft, touches: &Touches) -> Self {
        let (mut slots, mut frames, mut axes) = (Vec::new(), Vec::new(), Mat3::IDENTITY);
        let last = draft.frames.len() - 1;
        for (index, frame) in draft.frames.iter().enumerate() {
            let spans = index.saturating_sub(1)..(index + 1).min(last);
            let pins: Vec<_> = spans
                .flat_map(|span| draft.pins_in_span(span))
                .map(|pinned| pinned.goal.anchor.clone())
                .collect();
            let grips = draft
                .station_at(index)
                .filter(|station| station.key.partial)
                .map_or(&[][..], |station| &station.grips);
            if !pins.is_empty() || !grips.is_empty() {
                axes = Mat3::from_quat(draft.trajectory.spinning(frame.time).rotation);
            }
            let mut add = |parts: Parts, anchors: &Vec<_>| {
                (parts != Parts::NONE).then(|| {
                    slots.push(Slot {
                        parts,
                        basis: draft.bases.get(&draft.body, anchors.clone()),
                        axes,
                    });
                    slots.len() - 1
                })
            };
            let (freedom, held) = (
                frame.freedom,
                pins.iter()
                    .cloned()
                    .chain(grips.iter().map(|grip| grip.anchor.clone()))
                    .collect(),
            );
            // This order keeps every span's four slots next to each other.
            let has_own_arrival = index > 0
                && if index == last {
                    !draft.guide.is_seamless
                } else {
                    freedom.is_corner
                };
            let own_arrival = if has_own_arrival {
                add(freedom.arriving, &pins)
            } else {
                None
            };
            let value = add(freedom.value, &held);
            let leaving = if index < last {
                add(freedom.leaving, &pins)
            } else {
                None
            };
            frames.push(FrameSlots {
                value,
                arriving: if has_own_arrival || index == 0 {
                    own_arrival
                } else {
                    leaving
                },
                leaving,
            });
        }
        let lap = draft.trajectory.lap.filter(|_| draft.guide.is_seamless);
        let seam = lap.zip(frames[0].leaving).map(|(lap, start)| Seam {
            start,
            lap: lap.rotation,
        });
        if seam.is_some() {
            frames[last].arriving = Some(slots.len());
        }
        let factor = Preconditioner::new(draft, &slots, &frames, touches);
        Self {
            slots,
            frames,
            seam,
            factor,
            node_count: draft.body.node_count(),
            #[cfg(feature = "baseline")]
            is_nodal: false,
        }
    }

    /// The length of the minimiser's vector.
    pub fn block_count(&self) -> usize {
        self.slots.len() * self.factor.blocks_per_row()
    }

    /// A zero for each index that [`frames`](Self::frames) holds.
    pub fn zero_changes(&self) -> Vec<Change> {
        vec![Change::zero(self.node_count); self.slots.len() + usize::from(self.seam.is_some())]
    }

    /// `modes` is working memory as long as `variables`.
    pub fn decode(
        &self,
        inertia: &Inertia,
        variables: &[Block],
        modes: &mut [Block],
        changes: &mut [Change],
    ) {
        self.to_nodes(variables, modes, changes);
        for (slot, change) in self.slots.iter().zip(changes.iter_mut()) {
            change.center = slot.axes * inertia.remove_mean(&mut change.shape);
            slot.restrict(change);
        }
        if let (Some(seam), Some((end, others))) = (&self.seam, changes.split_last_mut()) {
            end.center = seam.lap * others[seam.start].center;
            end.shape.copy_from_slice(&others[seam.start].shape);
        }
    }

    /// The transpose of [`decode`](Self::decode). It spoils `forces`.
    pub fn encode(&self, inertia: &Inertia, forces: &mut [Change], gradient: &mut [Block]) {
        if let (Some(seam), Some((end, others))) = (&self.seam, forces.split_last_mut()) {
            end.center = seam.lap.inverse() * end.center;
            others[seam.start].add_scaled(end, 1.0);
        }
        for (slot, force) in self.slots.iter().zip(forces.iter_mut()) {
            slot.restrict(force);
            let on_mean =
                slot.axes.transpose() * force.center - force.shape.weighted_sum(&inertia.ones);
            force.shape.add_weighted(&inertia.shares, on_mean);
        }
        self.to_variables(forces, gradient);
    }

    fn to_nodes(&self, variables: &[Block], modes: &mut [Block], changes: &mut [Change]) {
        let row = self.factor.blocks_per_row();
        #[cfg(feature = "baseline")]
        if self.is_nodal {
            let rows = changes.iter_mut().zip(variables.chunks(row));
            return rows.for_each(|(change, nodes)| change.shape.copy_from_slice(nodes));
        }
        modes.copy_from_slice(variables);
        self.factor.solve_upper(modes);
        for ((slot, modes), change) in self.slots.iter().zip(modes.chunks(row)).zip(changes) {
            slot.basis.to_nodes.apply(modes, &mut change.shape);
        }
    }

    fn to_variables(&self, forces: &[Change], gradient: &mut [Block]) {
        let rows = gradient
            .chunks_mut(self.factor.blocks_per_row())
            .zip(forces);
        #[cfg(feature = "baseline")]
        if self.is_nodal {
            return rows.for_each(|(nodes, force)| nodes.copy_from_slice(&force.shape));
        }
        for (slot, (modes, force)) in self.slots.iter().zip(rows) {
            slot.basis.to_modes.apply(&force.shape, modes);
        }
        self.factor.solve_lower(gradient);
    }

    /// About the most that `changes` move any point at any time.
    pub fn reach(&self, changes: &[Change], draft: &Draft) -> f32 {
        let in_span = |(frame, [first, last]): (usize, &[Frame; 2])| {
            // A velocity at one end of a cubic moves it by at most 4/27 of a span's worth.
            let lever = (last.time - first.time) as f32 * 4.0 / 27.0;
            let ends = span_slots(&self.frames, frame)
                .into_iter()
                .zip([1.0, lever, 1.0, lever]);
            ends.filter_map(|(slot, weight)| Some(changes[slot?].reach() * weight))
                .fold(0.0, f32::max)
        };
        draft
            .frames
            .array_windows()
            .enumerate()
            .map(in_span)
            .fold(0.0, f32::max)
    }

    /// Adds `changes` to the draft's motion.
    pub fn apply(&self, changes: &[Change], draft: &mut Draft) {
        let knots = draft
            .trajectory
            .center
            .knots
            .iter_mut()
            .zip(&mut draft.trajectory.shape.knots);
        for (slots, (center, shape)) in self.frames.iter().zip(knots) {
            for (slot, center, shape) in [
                (slots.value, &mut center.value, &mut shape.value),
                (slots.arriving, &mut center.arriving, &mut shape.arriving),
                (slots.leaving, &mut center.leaving, &mut shape.leaving),
            ] {
                if let Some(slot) = slot {
                    *center += changes[slot].center;
                    shape.add_scaled(&changes[slot].shape, 1.0);
                }
            }
        }
    }
}

impl Slot {
    fn restrict(&self, change: &mut Change) {
        if !self.parts.center {
            change.center = Vec3::ZERO;
        }
        if !self.parts.shape {
            change.shape.set_zero();
        }
    }

    pub fn moves(&self, mode: usize) -> bool {
        !self.basis.is_free()
            || if mode == 0 {
                self.parts.center
            } else {
                self.parts.shape
            }
    }
}

/// The slots of the span that starts at `frame`, in the order of its Hermite weights.
pub(super) fn span_slots(frames: &[FrameSlots], frame: usize) -> [Option<usize>; 4] {
    [
        frames[frame].value,
        frames[frame].leaving,
        frames[frame + 1].value,
        frames[frame + 1].arriving,
    ]
}
