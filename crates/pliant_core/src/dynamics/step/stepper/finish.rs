//! Ending a step.

use glam::{Mat3, Quat};

use super::Stepper;
use crate::{
    PreparedBody,
    dynamics::state::State,
    elasticity::StrainField,
    geometry::rotation::{turn_between, turning_at_most},
    lanes::{Block, Blocks},
};

/// A step that makes this share of the body's inner energy out of nothing sets off the alarm in full.
const ALARMING_GAIN: f32 = 0.05;
/// The share of the alarm that is left after a step.
const CALMING: f32 = 0.7;
/// The most radians by which a body's axes follow its shape in a step. The best fit to a folded body
/// can flip, and shapes on either side of a flip cannot be blended.
const MAX_REFIT: f32 = 0.15;
/// And in a second. The shape turns back as far, along a chord, and a short step makes that error a great speed.
const MAX_REFIT_SPEED: f32 = 9.0;

impl Stepper {
    /// Takes out what the rounds left of any error in the momenta, so that in flight it cannot add up.
    pub fn restore_momenta(&mut self, body: &PreparedBody) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        let error = self.find_rigid_forces(&compliance);
        let motion = &mut self.work[0];
        motion.set_zero();
        self.modes.add_motion(error, motion);
        self.next_shape
            .add_transformed(motion, Mat3::from_quat(self.next.rotation.inverse()));
        self.find_travel(body);
    }

    /// Compares the work that the elastic forces did with the energy that they gave up, and raises
    /// the alarm if they made some. `state` is still that of the step's start.
    pub(in crate::dynamics) fn audit(
        &mut self,
        body: &PreparedBody,
        state: &State,
        relaxed: &StrainField,
    ) {
        self.alarm = if self.is_spent {
            1.0
        } else {
            self.alarm * CALMING
        };
        // A step that is solved at once is linear, and so exact.
        let Some(compliance) = self.compliance.clone().filter(|_| self.last.count > 2) else {
            return;
        };
        self.find_rigid_forces(&compliance);
        let [forces, middle, gradient] = &mut self.work;
        forces.add_scaled(&self.load, 1.0);
        self.modes.balance(forces);
        let work = -(forces.dot(&self.travel) + forces.dot(&self.last_travel)) / 2.0;
        let mut energy = |middle: &[Block]| {
            f64::from(self.scheme.stiffness)
                * body
                    .deformer
                    .elasticity
                    .real_energy(middle, relaxed, gradient, &mut self.scratch)
        };
        state.shape_after(-self.scheme.seconds / 2.0, middle);
        let before = energy(middle);
        middle.set_sum([(&self.shape, 0.5), (&self.next_shape, 0.5)]);
        let after = energy(middle);
        middle.set_sum([(&self.next_shape, 1.0), (&self.shape, -1.0)]);
        body.inertia.mass.apply(middle, gradient);
        let inner = after + middle.dot(gradient) / 2.0 + (1e-5 * f64::from(body.size())).powi(2);
        let gain = ((work + after - before) / inner) as f32;
        self.alarm = (self.alarm + gain.max(0.0) / ALARMING_GAIN).min(1.0);
    }

    /// Makes the guess the body's state.
    pub(in crate::dynamics) fn finish(
        &mut self,
        body: &PreparedBody,
        state: &mut State,
        seconds: f32,
    ) {
        let mut fit = body.inertia.best_fit(&self.next_shape);
        fit.rotation = turning_at_most(fit.rotation, MAX_REFIT.min(MAX_REFIT_SPEED * seconds));
        body.inertia
            .displace(&self.next_shape, fit.inverse(), &mut state.shape);
        let rigid = self.next * fit;
        let (shift, turn) = (
            self.drift + self.to_world * rigid.translation,
            self.to_world * turn_between(Quat::IDENTITY, rigid.rotation),
        );
        state.frame = state.frame.nudged(shift, turn);
        (state.velocity.linear, state.velocity.angular) = (shift / seconds, turn / seconds);
        state
            .velocity
            .shape
            .set_sum([(&state.shape, 1.0), (&self.shape, -1.0)]);
        state.velocity.shape.scale(seconds.recip());
    }
}
