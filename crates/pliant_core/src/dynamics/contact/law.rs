//! The force of one contact: it only pushes, and stays within Coulomb's cone.

use glam::{Vec3, Vec3A};

use super::{Contact, Far};
use crate::SimulatedBody;

/// In multiples of the force that would get a lone contact out of its overlap.
const ESCAPE_EFFORT: f32 = 2.0;
/// The most slip that is remembered, as a share of the body.
const MAX_SLIP: f32 = 1e-3;

impl Contact {
    /// A better force, if the present one leaves it going by `travel`. `None` if it stays out of touch.
    #[inline(always)]
    pub(super) fn force_after(&self, travel: Vec3A) -> Option<Vec3A> {
        let (row, gap) = (&self.row, self.gap);
        let [normal, force, slip] = [
            self.normal.into(),
            self.force.into(),
            Vec3A::from(self.slip),
        ];
        let (was_pressing, closing) = (normal.dot(force), normal.dot(travel));
        let needed = |gap: f32| was_pressing - (gap + closing) * row.normal_stiffness;
        // Two overlaps may call for opposite moves, so getting out of one is worth only so much force.
        let effort = 0.9 * self.first_force - ESCAPE_EFFORT * gap * row.normal_stiffness;
        let pressing = needed(gap).min(effort).max(needed(gap.max(0.0)));
        if pressing <= 0.0 {
            return self.presses().then_some(Vec3A::ZERO);
        }
        // A contact that sticks is solved outright, along all three axes at once.
        let error = travel + slip.reject_from_normalized(normal) + normal * gap;
        let stuck = force - row.stiffness * error;
        let holding = normal.dot(stuck);
        let is_in_cone = holding > 0.0
            && (stuck - normal * holding).length_squared() < (self.friction * holding).powi(2);
        if is_in_cone && (gap >= 0.0 || holding <= effort) {
            return Some(stuck);
        }
        let travel = travel + row.compliance * normal * (pressing - was_pressing);
        let sticking =
            (force - (travel + slip) * row.tangent_stiffness).reject_from_normalized(normal);
        Some(normal * pressing + sticking.clamp_length_max(self.friction * pressing))
    }

    /// Notes, at the end of a step, how far it has slipped though friction should have held it.
    /// The solver stops a little short each step, and this keeps that from adding up to creep.
    pub(super) fn note_slip(&mut self, member: &SimulatedBody) {
        let is_stuck = self.force.reject_from_normalized(self.normal).length()
            < 0.99 * self.friction * self.force.dot(self.normal);
        self.slip = match self.far {
            Far::Fixed { travel } if is_stuck => {
                let slid = member
                    .stepper
                    .hull_travel(&member.body, self.point as usize)
                    - travel;
                // Taking back all of it at once would give the body a kick.
                (self.slip + 0.5 * slid.reject_from_normalized(self.normal))
                    .clamp_length_max(MAX_SLIP * member.body.size())
            }
            _ => Vec3::ZERO,
        };
    }
}
