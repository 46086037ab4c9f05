//! Improving the guess.

use glam::Vec3A;

use super::Stepper;
use crate::{
    PreparedBody,
    dynamics::step::{Twist, compliance::Compliance},
    elasticity::StrainField,
    lanes::{Blocks, Matrices},
};

/// A move that proves this many times too long is partly taken back.
const OVERSHOOT: f32 = 1.7;
const MIN_BOLDNESS: f32 = 1e-3;
/// The most that one round bends a body, as a share of what the step may.
const MAX_BEND: f32 = 0.5;
/// A shell's compliance is kept until a node has moved by this share of the body.
const STALE_SHAPE: f32 = 1e-3;

impl Stepper {
    /// One round: moves the guess by the forces that it leaves unbalanced.
    pub fn relax(&mut self, body: &PreparedBody, relaxed: &StrainField) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        if self.is_spent {
            let rigid = self.find_rigid_forces(&compliance);
            self.last.travel.copy_from_slice(&self.travel);
            return self.advance(body, rigid);
        }
        let mut rigid = self.find_forces(body, &compliance, relaxed);
        let mut momentum = 0.0;
        if self.tangent.is_some() {
            self.follow_guess(body, relaxed);
        } else if let Some(excess) = self.overshoot() {
            let own_excess = excess / (1.0 + self.last.momentum);
            if own_excess > 1.2 {
                self.boldness = (self.boldness * 1.1 / own_excess).max(MIN_BOLDNESS);
            }
            if excess > OVERSHOOT {
                self.next_shape.scale(excess.recip());
                self.next_shape
                    .add_scaled(&self.last.shape, 1.0 - excess.recip());
                self.find_travel(body);
                rigid = self.find_forces(body, &compliance, relaxed);
            } else if excess < 1.0 {
                // The last move fell short, so carry on along it: the farther, the more timid the moves are.
                let timidity = (1.0 - self.boldness.sqrt()) / (1.0 + self.boldness.sqrt());
                momentum = (excess.recip() - 1.0).min(timidity);
            }
        }
        let [forces, bend, last_move] = &mut self.work;
        last_move.set_sum([(&self.next_shape, 1.0), (&self.last.shape, -1.0)]);
        (self.last.count, self.last.momentum) = (self.last.count + 1, momentum);
        self.last.shape.copy_from_slice(&self.next_shape);
        self.last.travel.copy_from_slice(&self.travel);
        self.last.forces.copy_from_slice(forces);

        forces.add_scaled(&self.load, 1.0);
        self.modes.balance(forces);
        if let Some(tangent) = &mut self.tangent {
            tangent.apply(forces, bend);
        } else {
            self.turns.transform_back(forces);
            compliance.apply(forces, bend);
            self.turns.transform(bend);
        }
        self.pressed_bend
            .set_sum([(bend, self.boldness), (last_move, momentum)]);
        self.modes
            .set_part_of(&mut self.pressed_bend, Twist::default());
        let excess = self.pressed_bend.longest() / (MAX_BEND * self.bend_limit);
        self.pressed_bend.scale(excess.max(1.0).recip());
        self.advance(body, rigid);
    }

    /// Brings a shell's compliance up to the blend of shapes that [`find_forces`](Self::find_forces) left in `work[1]`.
    fn follow_guess(&mut self, body: &PreparedBody, relaxed: &StrainField) {
        let (stiffness, slack) = (
            self.scheme.of_next * self.scheme.stiffness,
            STALE_SHAPE * body.size(),
        );
        if let (Some(tangent), Some(shell)) = (&mut self.tangent, body.shell())
            && !tangent.fits(&self.work[1], stiffness, slack)
        {
            tangent.factor(shell, &self.work[1], relaxed, stiffness, &self.modes);
            self.sites.clear();
        }
    }

    /// Leaves all forces but those of contact in `work[0]`, and returns the rigid motion that is called for.
    fn find_forces(
        &mut self,
        body: &PreparedBody,
        compliance: &Compliance,
        relaxed: &StrainField,
    ) -> Twist {
        let rigid = self.find_rigid_forces(compliance);
        let [forces, blend, gradient] = &mut self.work;
        blend.set_sum([(&self.next_shape, 1.0), (&self.shape, -1.0)]);
        blend.scale(self.scheme.of_next);
        blend.add_scaled(&self.blend_so_far, 1.0);
        body.deformer
            .elasticity
            .real_energy(blend, relaxed, gradient, &mut self.scratch);
        forces.add_scaled(gradient, -compliance.scheme.stiffness);
        rigid
    }

    /// The same without the elastic forces, which must have no say in the rigid motion.
    pub(super) fn find_rigid_forces(&mut self, compliance: &Compliance) -> Twist {
        let [forces, inertia, _] = &mut self.work;
        compliance.mass.apply(&self.travel, inertia);
        forces.set_sum([(&self.pull, 1.0), (inertia, -1.0)]);
        self.modes.response(forces) + self.modes.response(&self.load)
    }

    /// The last change of shape over the best one along the same line, if it can be told.
    fn overshoot(&mut self) -> Option<f32> {
        let [forces, change, _] = &mut self.work;
        change.set_sum([(&self.next_shape, 1.0), (&self.last.shape, -1.0)]);
        let is_above_rounding = change.longest() > 4e-6 * self.modes.arms.longest();
        let (before, after, load) = (
            change.dot(&self.last.forces),
            change.dot(forces),
            change.dot(&self.load),
        );
        (self.last.count > 0 && is_above_rounding && before + load > 0.0 && before > after)
            .then(|| ((before - after) / (before + load)) as f32)
    }

    /// How far any node has moved since the forces were last found, apart from a shift of the whole
    /// body, which is always exact. It is not finite if the guess is not.
    pub fn unchecked_move(&mut self) -> f32 {
        let change = &mut self.work[0];
        change.set_sum([(&self.travel, 1.0), (&self.last.travel, -1.0)]);
        self.modes.add_motion(
            Twist {
                shift: -self.modes.part_of(change).shift,
                turn: Vec3A::ZERO,
            },
            change,
        );
        if change.dot(change).is_finite() {
            change.longest()
        } else {
            f32::INFINITY
        }
    }
}
