use glam::{Quat, Vec3};

use super::super::{state::State, step::Stepper};
use crate::{
    Placement, PreparedBody,
    collision::PosedHull,
    lanes::{Block, Blocks, Vectors, vectorized},
};

/// A body's hull at the start of a step, and where its points are going.
/// All is in the world's axes, about the body's centre at the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct SweptHull {
    pub start: PosedHull,
    end: PosedHull,
    drift: Vec3,
    /// For each patch, the most that a point's travel differs from the middle's.
    spreads: Vec<f32>,
    /// The nodes' travel when it was last aimed.
    travel: Vectors,
    /// `start` belongs to this step.
    pub is_posed: bool,
    /// It was aimed anew in the latest search for contacts.
    pub is_news: bool,
    /// The farthest that any point goes, apart from the drift.
    farthest: f32,
    /// For a shell, the normal at each node at the start.
    normals: Vectors,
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
        self.spreads.resize(self.start.points.len(), 0.0);
        vectorized!(
            |simd| for (patch, spread) in self.spreads.iter_mut().enumerate() {
                let middle = simd.vector(self.end.centers.at(patch) - self.start.centers.at(patch));
                let travels =
                    simd.block(&self.end.points[patch]) - simd.block(&self.start.points[patch]);
                *spread = (travels - middle).length_squared().greatest().sqrt();
            }
        );
    }

    /// Drops what it knew of the last step.
    pub fn forget(&mut self) {
        self.is_posed = false;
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

    pub fn travel(&self, point: usize) -> Vec3 {
        self.end.points.at(point) - self.start.points.at(point) + self.drift
    }

    /// No less than the difference between `travel` and any point's.
    pub fn greatest_travel_from(&self, travel: Vec3) -> f32 {
        travel.distance(self.drift) + self.farthest
    }

    pub fn patch_travel(&self, patch: usize) -> Vec3 {
        self.end.centers.at(patch) - self.start.centers.at(patch) + self.drift
    }

    /// The radius of a ball that holds the patch all the way, if it goes with the patch's middle.
    pub fn patch_reach(&self, patch: usize) -> f32 {
        self.start.radius(patch) + self.spreads[patch]
    }
}
