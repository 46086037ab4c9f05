//! What a plan knew of an obstacle: enough to tell whether it is still the same.

use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{Change, Fingerprint, checks::index};
use crate::{Invalid, Obstacle, ObstacleMesh, ObstacleShape};

/// What an engine's round trip through its transforms may leave: in a quaternion, and as a share of
/// a position.
const ROTATION_TOLERANCE: f32 = 1e-4;
const POSITION_TOLERANCE: f32 = 1e-6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ObstacleRecord {
    shape: ShapeRecord,
    motion: MotionRecord,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum ShapeRecord {
    Floor,
    Primitive(Fingerprint),
    /// Its place among the stage's meshes.
    Mesh(u32),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum MotionRecord {
    Still { position: Vec3, rotation: Quat },
    Keyed(Fingerprint),
}

impl ObstacleRecord {
    pub fn new(
        obstacle: &Obstacle,
        mut number_of: impl FnMut(&Arc<ObstacleMesh>) -> u32,
    ) -> Result<Self, Invalid> {
        let shape = match &obstacle.shape {
            ObstacleShape::Floor => ShapeRecord::Floor,
            &ObstacleShape::Primitive(primitive) => {
                ShapeRecord::Primitive(Fingerprint::of_primitive(primitive))
            }
            ObstacleShape::Mesh(mesh) => ShapeRecord::Mesh(number_of(mesh)),
            ObstacleShape::Parry(_) => {
                return Err(Invalid::new("model", "a collider cannot be recorded"));
            }
        };
        let motion = MotionRecord::of(obstacle);
        Ok(Self { shape, motion })
    }

    pub fn validate(&self, mesh_count: usize) -> Result<(), Invalid> {
        match self.shape {
            ShapeRecord::Mesh(mesh) => index("shape", mesh, mesh_count),
            ShapeRecord::Floor | ShapeRecord::Primitive(_) => Ok(()),
        }
    }

    /// How an obstacle with this `shape` and `motion` differs, if it does.
    pub fn change(
        &self,
        shape: &ObstacleShape,
        motion: MotionRecord,
        is_mesh: impl FnOnce(&Arc<ObstacleMesh>, u32) -> bool,
    ) -> Option<Change> {
        self.motion.change(motion).or_else(|| {
            let is_same = match (self.shape, shape) {
                (ShapeRecord::Floor, ObstacleShape::Floor) => true,
                (ShapeRecord::Primitive(known), &ObstacleShape::Primitive(primitive)) => {
                    known == Fingerprint::of_primitive(primitive)
                }
                (ShapeRecord::Mesh(number), ObstacleShape::Mesh(mesh)) => is_mesh(mesh, number),
                _ => false,
            };
            (!is_same).then_some(Change::Model)
        })
    }
}

impl MotionRecord {
    pub fn of(obstacle: &Obstacle) -> Self {
        if !obstacle.keys.is_empty() {
            return Self::Keyed(Fingerprint::of_obstacle_keys(&obstacle.keys));
        }
        let placement = obstacle.placement_at(0.0);
        Self::Still {
            position: placement.translation,
            rotation: placement.rotation,
        }
    }

    fn change(self, now: Self) -> Option<Change> {
        match (self, now) {
            (Self::Keyed(known), Self::Keyed(keys)) if known == keys => None,
            (
                Self::Still { position, rotation },
                Self::Still {
                    position: moved,
                    rotation: turned,
                },
            ) => {
                let slack = POSITION_TOLERANCE * moved.abs().max_element();
                let is_alike = |turned| rotation.abs_diff_eq(turned, ROTATION_TOLERANCE);
                let is_in_place =
                    position.abs_diff_eq(moved, slack) && (is_alike(turned) || is_alike(-turned));
                (!is_in_place).then_some(Change::Placement)
            }
            _ => Some(Change::Keys),
        }
    }
}
