use glam::{Quat, Vec3};
use pulp::Simd;

use super::super::{state::State, step::Stepper};
use crate::{
    Bounds, Placement, PreparedBody,
    collision::PosedHull,
    lanes::{Block, Blocks, Lanes, Registers, Vectors, WIDTH, WideVec, vectorized},
};

/// A body's hull at the start of a step, and where its points are going.
/// All is in the world's axes, about the body's centre at the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct SweptHull {
    pub start: PosedHull,
    end: PosedHull,
    pub drift: Vec3,
    /// For each sixteen patches.
    pub balls: Vec<Balls>,
    /// Around `start`, if it is a solid for other bodies.
    pub bounds: Option<Bounds>,
    /// The nodes' travel when it was last aimed.
    travel: Vectors,
    /// `start` belongs to this step.
    pub is_posed: bool,
    /// It was aimed anew in the latest search for contacts.
    pub is_news: bool,
    /// The farthest that any point goes, apart from the drift.
    pub farthest: f32,
    /// For a shell, the normal at each node at the start.
    normals: Vectors,
}

/// Sixteen balls, each of which holds a patch all through the step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Balls {
    pub centers: Block,
    pub travels: Block,
    /// Negative in the lanes after the last patch.
    pub radii: Lanes,
}

impl SweptHull {
    /// Aims it at the stepper's present guess. `as_solid` readies it for other bodies' points.
    pub(in crate::dynamics) fn aim(
        &mut self,
        body: &PreparedBody,
        state: &State,
        stepper: &Stepper,
        as_solid: bool,
    ) {
        let turned = |rotation: Quat| Placement {
            translation: Vec3::ZERO,
            rotation,
        };
        if !std::mem::replace(&mut self.is_posed, true) {
            self.start
                .pose(body, &state.shape, turned(state.frame.rotation));
            if let Some(shell) = body.shell() {
                self.normals.resize(state.shape.len(), Block::default());
                shell.mesh.node_normals(&state.shape, &mut self.normals);
                for node in 0..body.node_count() {
                    let normal = state.frame.rotation * self.normals.at(node);
                    self.normals.put(node, normal);
                }
            } else if as_solid {
                self.start.fill(body, &state.shape);
                self.bounds = Some(self.start.bounds());
            }
        }
        self.end.pose(
            body,
            &stepper.next_shape,
            turned(state.frame.rotation) * stepper.next,
        );
        self.drift = stepper.drift;
        self.farthest = self.end.points.farthest_from(&self.start.points);
        self.note(stepper);
        self.balls
            .resize(self.start.centers.len(), Balls::default());
        vectorized!(
            |simd| for (group, balls) in self.balls.iter_mut().enumerate() {
                let centers = self.start.centers[group];
                let shifts = simd.block(&self.end.centers[group]) - simd.block(&centers);
                let (mut spreads, shift) = (Lanes::default(), shifts.block());
                for (lane, patch) in (0..WIDTH).zip(group * WIDTH..self.start.points.len()) {
                    let travels =
                        simd.block(&self.end.points[patch]) - simd.block(&self.start.points[patch]);
                    let strays = travels - simd.vector(shift.get(lane));
                    spreads[lane] = strays.length_squared().greatest();
                }
                *balls = Balls {
                    centers,
                    travels: (shifts + simd.vector(self.drift)).block(),
                    radii: (simd.lanes(&self.start.radii[group]) + simd.lanes(&spreads).sqrt())
                        .lanes,
                };
            }
        );
    }

    /// Drops what it knew of the last step.
    pub fn forget(&mut self) {
        (self.is_posed, self.bounds) = (false, None);
        self.travel.clear();
    }

    /// Remembers the stepper's guess, for [`has_strayed`](Self::has_strayed).
    pub fn note(&mut self, stepper: &Stepper) {
        self.travel.resize(stepper.travel.len(), Block::default());
        self.travel.copy_from_slice(&stepper.travel);
    }

    /// Whether the guess has moved by more than `distance` since it was noted, or has not been.
    pub fn has_strayed(&self, stepper: &Stepper, distance: f32) -> bool {
        self.travel.is_empty() || self.travel.farthest_from(&stepper.travel) > distance
    }

    /// The unit normal of a shell at `point`, at the start, to either side.
    pub fn sheet_normal(&self, body: &PreparedBody, point: usize) -> Vec3 {
        let hull = body.hull();
        (self.normals.weighted_sum(hull.weights(point))).normalize_or(Vec3::Y)
    }

    #[inline(always)]
    pub fn travel(&self, point: usize) -> Vec3 {
        self.end.points.at(point) - self.start.points.at(point) + self.drift
    }

    /// That of each point of `patch`.
    #[inline(always)]
    pub fn travels<S: Simd>(&self, simd: Registers<S>, patch: usize) -> WideVec<S> {
        simd.block(&self.end.points[patch]) - simd.block(&self.start.points[patch])
            + simd.vector(self.drift)
    }

    pub fn patch_travel(&self, patch: usize) -> Vec3 {
        self.balls[patch / WIDTH].travels.get(patch % WIDTH)
    }

    /// The radius of a ball that holds the patch all the way, if it goes with the patch's middle.
    pub fn patch_reach(&self, patch: usize) -> f32 {
        self.balls[patch / WIDTH].radii[patch % WIDTH]
    }
}
