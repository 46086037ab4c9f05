//! Pushing, pulling and moving a body from outside.

use glam::Vec3;

use super::SimulatedBody;
use crate::{
    Placement, SurfacePoint,
    dynamics::{contact::Grab, step::RigidModes},
    invalid::MAX_MAGNITUDE,
    lanes::{Blocks, Lanes, Vectors, zeroed},
};

/// A load at a point is spread over about this share of the body, as by a fist. At a true point
/// it would all go into one node.
const SPREAD: f32 = 0.25;

impl SimulatedBody {
    /// In m/s².
    pub fn set_gravity(&mut self, gravity: Vec3) {
        if gravity != self.gravity && self.accepts(gravity) {
            self.gravity = gravity;
        }
    }

    /// Moves it rigidly, with its shape, its velocities and its pins.
    pub fn teleport(&mut self, by: Placement) {
        self.is_broken |= !by.is_sound();
        if self.accepts(by.translation) && by.is_sound() {
            let by = Placement {
                rotation: by.rotation.normalize(),
                ..by
            };
            self.state.move_by(by);
            self.was_split = false;
            self.ties.move_pins(by);
            self.contacts.clear();
        }
    }

    /// Sets its rigid motion: m/s, and radians a second about the world's axes.
    pub fn set_velocity(&mut self, linear: Vec3, angular: Vec3) {
        if self.accepts(linear) && self.accepts(angular) {
            (self.state.velocity.linear, self.state.velocity.angular) = (linear, angular);
        }
    }

    /// In N s, at a point of the surface or else evenly over the body.
    pub fn apply_impulse(&mut self, impulse: Vec3, at: Option<SurfacePoint>) {
        if let Some(kick) = self.spread(impulse, at) {
            self.kick.add_scaled(&kick, 1.0);
        }
    }

    /// In newtons, through the next step.
    pub fn apply_force(&mut self, force: Vec3, at: Option<SurfacePoint>) {
        if let Some(acceleration) = self.spread(force, at) {
            self.acceleration.add_scaled(&acceleration, 1.0);
        }
    }

    /// Pulls `point` to a place in the world until [`let_go`](Self::let_go). Call it again to move the place.
    pub fn grab(&mut self, point: SurfacePoint, to: Vec3) {
        if self
            .grab
            .as_ref()
            .is_some_and(|grab| grab.point == point && grab.goal == to)
            || !self.accepts(to)
            || !self.accepts(point.shares)
        {
            return;
        }
        match &mut self.grab {
            Some(grab) if grab.point == point => grab.goal = to,
            _ => {
                self.stepper.forget_site(Grab::site_point(&self.body));
                self.grab = Some(Grab::new(&self.body, point, to));
            }
        }
    }

    /// Ends a [`grab`](Self::grab).
    pub fn let_go(&mut self) {
        if self.grab.take().is_some() {
            self.wake();
        }
    }

    /// Wakes the body for a value that is about to act on it, or marks it for a reset if that is absurd.
    fn accepts(&mut self, value: Vec3) -> bool {
        let is_sound = value.abs().cmple(Vec3::splat(MAX_MAGNITUDE)).all();
        self.is_broken |= !is_sound;
        self.wake();
        is_sound
    }

    /// What `load` does to each node, per unit mass and in the body's axes.
    fn spread(&mut self, load: Vec3, at: Option<SurfacePoint>) -> Option<Vectors> {
        let load = self.state.frame.rotation.inverse() * load / self.body.mass();
        if load == Vec3::ZERO
            || !self.accepts(load)
            || at.is_some_and(|point| !self.accepts(point.shares))
        {
            return None;
        }
        let (inertia, mut field) = (&self.body.inertia, zeroed(self.body.node_count()));
        let Some(point) = at else {
            field.add_weighted(&inertia.ones, load);
            return Some(field);
        };
        let weights = self.body.weights_at(point);
        let (center, width) = (
            inertia.rest.weighted_sum(&weights),
            SPREAD * self.body.size(),
        );
        let nearness =
            |node: usize| (-(inertia.rest.at(node).distance(center) / width).powi(2)).exp();
        let nearness = Lanes::pack((0..self.body.node_count()).map(nearness));
        field.add_weighted(&nearness, load);
        // A light part, such as an ear, goes no more than a few times as fast as the body.
        let share = field.weighted_sum(&inertia.shares).length() / load.length();
        field.scale(share.max(0.25).recip());
        let modes = RigidModes::new(&self.body, &self.state.shape);
        modes.set_part_of(
            &mut field,
            modes.response_at(modes.arms.weighted_sum(&weights).into(), load.into()),
        );
        Some(field)
    }
}
