//! Setting up a step, and its first guess.

use glam::{Mat3A, Quat, Vec3};

use super::{MAX_TURN, Stepper};
use crate::{
    Placement, PreparedBody,
    dynamics::{
        state::State,
        step::{Scheme, Ties, Twist},
    },
    lanes::{Block, Blocks},
};

/// The nodes' turns are kept until an entry of one is off by this much, and with them the sites' responses.
const STALE_TURN: f32 = 0.05;
/// A body 1 m long bends at no more than this many m/s, and by no more than this share in a step.
/// Past that it collides as a rigid body would, or its inside would go through what its surface hit.
const MAX_BEND_SPEED: f32 = 9.0;
const MAX_STEP_BEND: f32 = 0.25;
/// Material with less than this share of its volume left is crushed.
const CRUSHED_VOLUME: f32 = 0.2;
/// Boldness grows by this factor from step to step.
const RECOVERY: f32 = 1.3;

/// What acts on a body through a step, besides contact.
pub(crate) struct Forcing<'a> {
    /// In the world's axes, in m/s².
    pub acceleration: Vec3,
    /// How much farther each node would go than its velocity takes it.
    pub push: &'a [Block],
    /// How much more the shape is expected to change than it did in the last step.
    pub hint: &'a [Block],
    /// The most that the target's shape changes.
    pub planned_bend: f32,
    pub ties: &'a Ties,
}

impl Stepper {
    /// Readies it for steps of `seconds` under `ties`.
    pub fn tune(&mut self, body: &PreparedBody, seconds: f32, ties: &mut Ties) -> Scheme {
        let has_changed = std::mem::take(&mut ties.has_changed);
        self.compliance
            .take_if(|known| has_changed || known.scheme.seconds != seconds);
        let compliance = self.compliance.get_or_insert_with(|| {
            self.sites.clear();
            ties.find_followers(body);
            let held: Vec<_> = ties.iter().map(|tie| &tie.attachment).collect();
            let compliance = body.compliances.get(body, seconds, &held);
            self.tangent.clone_from(&compliance.tangent);
            compliance
        });
        let scheme = compliance.scheme.leading_by_at_least(self.alarm);
        self.boldness = match self.tangent {
            Some(_) => 1.0,
            None => (self.boldness * RECOVERY).min(compliance.scheme.of_next / scheme.of_next),
        };
        self.scheme = scheme;
        scheme
    }

    /// Makes the guess a steady motion from `state`. For a body that nothing can push, that is the whole step.
    pub(in crate::dynamics) fn coast(&mut self, body: &PreparedBody, state: &State, seconds: f32) {
        self.step += 1;
        self.to_world = Mat3A::from_quat(state.frame.rotation);
        self.to_body = self.to_world.transpose();
        self.drift = state.velocity.linear * seconds;
        self.next = Placement {
            translation: Vec3::ZERO,
            rotation: Quat::from_scaled_axis(state.own_spin() * seconds),
        };
        self.shape.copy_from_slice(&state.shape);
        state.shape_after(seconds, &mut self.next_shape);
        self.update_turns(body);
        self.normal_travel.start_from(&self.shape);
        self.load.set_zero();
        self.find_travel(body);
    }

    fn update_turns(&mut self, body: &PreparedBody) {
        let least_volume = body.deformer.elasticity.measure_turns(
            &self.shape,
            &mut self.fresh_turns,
            &mut self.scratch,
        );
        self.is_crushed = least_volume < CRUSHED_VOLUME;
        if self
            .fresh_turns
            .as_flattened()
            .farthest_from(self.turns.as_flattened())
            > STALE_TURN
        {
            std::mem::swap(&mut self.turns, &mut self.fresh_turns);
            self.sites.clear();
        }
    }

    /// It must be tuned.
    pub(in crate::dynamics) fn begin(
        &mut self,
        body: &PreparedBody,
        state: &State,
        forcing: &Forcing,
    ) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        let seconds = compliance.scheme.seconds;
        self.coast(body, state, seconds);
        self.modes
            .update(body, &state.shape, &compliance.mass, &compliance.masses);
        self.scheme.blend_so_far(state, &mut self.blend_so_far);

        let [free, goal, force] = &mut self.work;
        state.last_travel(body, seconds, free, goal);
        // The shape's own mean is only rounding, which must not add up.
        body.inertia.remove_mean(free);
        let turn = Vec3::from(self.modes.part_of(free).turn);
        let possible = turn.clamp_length_max(MAX_TURN.sin());
        self.modes.add_motion(Twist::turning(possible - turn), free);
        self.last_travel.copy_from_slice(free);
        free.add_scaled(forcing.push, 1.0);
        let pushed = forcing.push.weighted_sum(&body.inertia.shares);
        free.add_weighted(&body.inertia.ones, -pushed);
        self.drift += forcing.acceleration * seconds.powi(2) + self.to_world * pushed;
        body.inertia.mass.apply(free, &mut self.pull);
        let drifted = state.frame.nudged(self.drift, Vec3::ZERO);
        for (tie, &hold) in forcing.ties.iter().zip(&compliance.holds) {
            body.inertia
                .displace(&tie.shape, tie.frame.seen_from(drifted), goal);
            let anchor = &tie.attachment.anchor;
            force.set_zero();
            anchor.add_pull_of_normals(&state.shape, goal, force, &mut self.scratch);
            goal.add_scaled(&state.shape, -1.0);
            anchor.to_force.add_product(goal, force);
            self.pull.add_scaled(force, hold);
        }
        // Rounds that stop short keep what they start from, and from a rigid guess that is a loss and not a gain.
        let calm = 1.0 - self.alarm;
        self.next_shape.set_sum([
            (&state.shape, 1.0),
            (&state.velocity.shape, calm * seconds),
            (forcing.hint, calm),
        ]);
        let turn = possible.lerp(state.own_spin() * seconds, calm);
        self.next.rotation = Quat::from_scaled_axis(turn.clamp_length_max(MAX_TURN));
        self.find_travel(body);
        let size = body.size();
        self.bend_limit = (MAX_BEND_SPEED * size.sqrt() * seconds).min(MAX_STEP_BEND * size)
            + forcing.planned_bend;
        (self.last.count, self.is_spent) = (0, false);
    }
}
