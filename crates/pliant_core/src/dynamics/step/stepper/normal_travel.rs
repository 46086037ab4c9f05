//! What a cage's normals add to the travel of its surface.
//!
//! Contacts push on the nodes' weights alone, but measure the true surface anew in each round.

use std::sync::Arc;

use glam::{Mat3, Quat, Vec3};

use crate::{
    PreparedBody,
    deformer::{FaceNormals, Normals},
    lanes::{Block, Blocks, Lanes, Vectors, zeroed},
};

/// It is empty for a body with no cage.
#[derive(Clone, Debug)]
pub(crate) struct NormalTravel {
    normals: Option<Arc<FaceNormals>>,
    start: Vectors,
    end: Vectors,
    travel: Vectors,
}

impl NormalTravel {
    pub fn new(body: &PreparedBody) -> Self {
        let normals = body.deformer.elasticity.face_normals().cloned();
        let zeros = zeroed(normals.as_ref().map_or(0, |normals| normals.count()));
        Self {
            normals,
            start: zeros.clone(),
            end: zeros.clone(),
            travel: zeros,
        }
    }

    pub fn start_from(&mut self, shape: &[Block]) {
        if let Some(normals) = &self.normals {
            normals.derive(shape, &mut self.start);
        }
    }

    /// The step ends with `shape`, turned by `rotation`.
    pub fn aim(&mut self, shape: &[Block], rotation: Quat) {
        if let Some(normals) = &self.normals {
            normals.derive(shape, &mut self.end);
            self.travel.set_sum([(&self.start, -1.0)]);
            (self.travel).add_transformed(&self.end, Mat3::from_quat(rotation));
        }
    }

    /// What they add to a point's position at the start of the step.
    pub fn start_at(&self, weights: &[Lanes]) -> Vec3 {
        self.start.weighted_sum(weights)
    }

    pub fn at(&self, weights: &[Lanes]) -> Vec3 {
        (self.normals.as_ref()).map_or(Vec3::ZERO, |_| self.travel.weighted_sum(weights))
    }
}
