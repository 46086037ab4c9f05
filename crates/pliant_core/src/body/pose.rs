use glam::{Quat, Vec3};

use crate::{
    Placement,
    lanes::{Blocks, Vectors, zeroed},
};

/// A body at one instant: a rigid motion, and a shape within it.
#[derive(Clone, Debug, PartialEq)]
pub struct Pose {
    /// The centre of mass.
    pub(crate) center: Vec3,
    pub(crate) rotation: Quat,
    /// The displacement of each node, in the body's own axes. It leaves the centre of mass in place.
    pub(crate) shape: Vectors,
    pub(crate) node_count: usize,
    /// The centre of mass in model space.
    pub(crate) rest_center: Vec3,
}

impl Pose {
    /// The rigid part, from model space to the world.
    pub fn placement(&self) -> Placement {
        Placement::taking(self.rest_center, self.center, self.rotation)
    }

    /// The centre of mass in the world.
    pub fn center_of_mass(&self) -> Vec3 {
        self.center
    }

    /// How far each node is from its place at rest, in model space.
    pub fn displacements(&self) -> impl ExactSizeIterator<Item = Vec3> {
        (0..self.node_count).map(|node| self.shape.at(node))
    }

    /// A pose of no body, to be overwritten. It owns no memory.
    pub(crate) fn empty() -> Self {
        Self {
            center: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            shape: Vec::new(),
            node_count: 0,
            rest_center: Vec3::ZERO,
        }
    }

    /// Turns it about its centre of mass by a rotation vector in the world's axes.
    pub(crate) fn turn_by(&mut self, turn: Vec3) {
        self.rotation = (Quat::from_scaled_axis(turn) * self.rotation).normalize();
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.center.is_finite()
            && self.rotation.is_finite()
            && self.shape.dot(&self.shape).is_finite()
    }

    pub(crate) fn move_by(&mut self, placement: Placement) {
        self.center = placement.transform_point(self.center);
        self.rotation = placement.rotation * self.rotation;
    }

    /// The same shape, moved rigidly.
    #[must_use]
    pub fn placed(&self, placement: Placement) -> Self {
        let mut moved = self.clone();
        moved.move_by(placement);
        moved
    }
}

/// The rate at which a [`Pose`] changes.
#[derive(Clone, Debug)]
pub(crate) struct Velocity {
    pub linear: Vec3,
    /// Radians a second, about the world's axes.
    pub angular: Vec3,
    pub shape: Vectors,
}

impl Velocity {
    /// Adds `factor` times `other`.
    pub fn accumulate(&mut self, other: &Self, factor: f32) {
        self.linear += other.linear * factor;
        self.angular += other.angular * factor;
        self.shape.add_scaled(&other.shape, factor);
    }

    pub fn scale(&mut self, factor: f32) {
        self.linear *= factor;
        self.angular *= factor;
        self.shape.scale(factor);
    }

    pub fn stop(&mut self) {
        (self.linear, self.angular) = (Vec3::ZERO, Vec3::ZERO);
        self.shape.set_zero();
    }

    pub fn zero(node_count: usize) -> Self {
        Self {
            linear: Vec3::ZERO,
            angular: Vec3::ZERO,
            shape: zeroed(node_count),
        }
    }
}
