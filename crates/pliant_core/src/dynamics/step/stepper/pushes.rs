//! What contact needs: cheap pushes on single points, between two rounds. All in the world's axes.

use glam::{Mat3A, Vec3A};
use pulp::Simd;

use super::Stepper;
use crate::{
    PreparedBody,
    lanes::{Blocks, Lanes, Registers},
};

impl Stepper {
    /// `point` is one of the hull's, or the one after them.
    pub fn site(&mut self, body: &PreparedBody, point: usize, weights: &[Lanes]) -> usize {
        let Some(compliance) = &self.compliance else {
            return 0;
        };
        self.sites
            .reserve(body.hull().nodes.len() + 1, weights.len());
        let place =
            self.sites
                .place_of(point, weights, self.step, |bends| match &mut self.tangent {
                    Some(tangent) => tangent.apply_at(weights, bends),
                    None => compliance.apply_at(weights, &self.turns, bends),
                });
        let site = &mut self.sites.sites[place];
        if site.step != self.step {
            (site.step, site.arm) = (self.step, self.modes.arms.weighted_sum(weights).into());
        }
        place
    }

    /// Whether it bent all that it may, and met its contacts as a rigid body.
    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    fn softness(&self) -> f32 {
        if self.is_spent { 0.0 } else { self.boldness }
    }

    pub fn forget_site(&mut self, point: usize) {
        self.sites.forget(point);
    }

    /// From a force on `site` to how far it moves.
    pub fn compliance_at(&self, site: usize) -> Mat3A {
        let site = &self.sites.sites[site];
        let own = self.modes.compliance_at(site.arm) + site.compliance * self.softness();
        self.to_world * own * self.to_body
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: Registers<S>, place: usize, force: Vec3A) {
        let force = self.to_body * force;
        self.sites.push(simd, place, force * self.softness());
        self.pressed = self.pressed + self.modes.response_at(self.sites.sites[place].arm, force);
    }

    /// How far the pushes so far have moved a site.
    #[inline(always)]
    pub fn pressed_at<S: Simd>(&self, simd: Registers<S>, place: usize) -> Vec3A {
        let moved = self.pressed.at(self.sites.sites[place].arm) + self.sites.bend_at(simd, place);
        self.to_world * moved
    }

    /// Moves the guess by all the pushes.
    pub fn give_way(&mut self, body: &PreparedBody) {
        self.sites.take_bend(&mut self.pressed_bend);
        // A bent body's bends are not quite free of rigid motion, which must not pile up in its shape.
        let stray = self.modes.part_of(&self.pressed_bend);
        self.modes.add_motion(stray * -1.0, &mut self.pressed_bend);
        let rigid = std::mem::take(&mut self.pressed) + stray;
        let bend = &mut self.work[0];
        bend.set_sum([
            (&self.next_shape, 1.0),
            (&self.shape, -1.0),
            (&self.pressed_bend, 1.0),
        ]);
        let excess = bend.longest() / self.bend_limit;
        if excess > 1.0 && self.pressed_bend.longest() > 0.1 * self.bend_limit {
            self.next_shape.copy_from_slice(&self.shape);
            self.pressed_bend.set_sum([(bend, excess.recip())]);
            self.is_spent = true;
        }
        self.advance(body, rigid);
    }
}
