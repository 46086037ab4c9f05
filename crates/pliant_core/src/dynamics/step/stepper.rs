//! Solving one body's step by a quasi-Newton method.
//!
//! Rigid motion is solved apart, and turns the body exactly. Bending uses the compliance at rest,
//! turned at each node as the material is, so one round solves a small vibration outright.

use std::sync::Arc;

use glam::{Mat3, Quat, Vec3};

use super::{super::state::State, RigidModes, Ties, Twist, compliance::Compliance, sites::Sites};
use crate::{
    Placement, PreparedBody,
    elasticity::StrainField,
    geometry::rotation::turn_between,
    lanes::{Block, Blocks, Lanes, Matrices, MatrixBlock, Vectors, WIDTH, matrix_in, zeroed},
};

/// The most radians that a body turns in a step.
const MAX_TURN: f32 = 0.8;
/// A move that proves this many times too long is partly taken back.
const OVERSHOOT: f32 = 1.7;
/// The nodes' turns are kept until an entry of one is off by this much, and with them the sites' responses.
const STALE_TURN: f32 = 0.05;
/// A step that ends this share of the body from its solution keeps half of its bending velocity,
/// since the error might otherwise feed on itself.
const UNSOLVED: f32 = 0.02;
const MIN_BOLDNESS: f32 = 1e-3;
/// Boldness grows by this factor from step to step.
const RECOVERY: f32 = 1.3;
/// The most that a round bends a body, as a share of its size.
const MAX_BEND: f32 = 0.1;

/// What acts on a body through a step, besides contact.
pub(crate) struct Forcing<'a> {
    /// In the world's axes, in m/s².
    pub acceleration: Vec3,
    /// How much farther each node would go than its velocity takes it.
    pub push: &'a [Block],
    /// How much more the shape is expected to change than it did in the last step.
    pub hint: &'a [Block],
    pub ties: &'a Ties,
}

/// A guess at the next pose, as seen from the present one after its drift.
#[derive(Clone, Debug)]
pub(crate) struct Stepper {
    compliance: Option<Arc<Compliance>>,
    step: u64,
    /// From the body's present axes to the world's.
    pub to_world: Mat3,
    /// How far the centre would go if nothing touched the body, in the world's axes.
    pub drift: Vec3,
    pub next: Placement,
    pub next_shape: Vectors,
    /// How far each node goes, after the drift.
    pub travel: Vectors,
    /// The forces of contact.
    pub load: Vectors,
    shape: Vectors,
    modes: RigidModes,
    turns: Vec<MatrixBlock>,
    fresh_turns: Vec<MatrixBlock>,
    /// The forces on a body that does not move from where it drifts to.
    pull: Vectors,
    blend_so_far: Vectors,
    /// The share of the compliance's answer that is trusted, since a strained body is stiffer than one at rest.
    boldness: f32,
    last: Round,
    /// What contacts have changed since `travel` was last worked out.
    pressed: Twist,
    pressed_bend: Vectors,
    sites: Sites,
    work: [Vectors; 3],
    scratch: Vectors,
}

/// The guess when its forces were last found.
#[derive(Clone, Debug)]
struct Round {
    count: u32,
    /// The share of the move before that its own move carried on with.
    momentum: f32,
    shape: Vectors,
    travel: Vectors,
    /// All but those of contact.
    forces: Vectors,
}

impl Stepper {
    pub fn new(body: &PreparedBody) -> Self {
        let zeros = || zeroed(body.node_count());
        Self {
            compliance: None,
            step: 1,
            to_world: Mat3::IDENTITY,
            drift: Vec3::ZERO,
            next: Placement::default(),
            next_shape: zeros(),
            travel: zeros(),
            load: zeros(),
            shape: zeros(),
            modes: RigidModes::new(body, &zeros()),
            turns: vec![MatrixBlock::default(); zeros().len()],
            fresh_turns: vec![MatrixBlock::default(); zeros().len()],
            pull: zeros(),
            blend_so_far: zeros(),
            boldness: 1.0,
            last: Round {
                count: 0,
                momentum: 0.0,
                shape: zeros(),
                travel: zeros(),
                forces: zeros(),
            },
            pressed: Twist::default(),
            pressed_bend: zeros(),
            sites: Sites::default(),
            work: [zeros(), zeros(), zeros()],
            scratch: Vec::new(),
        }
    }

    /// Readies it for steps of `seconds` under `ties`.
    pub fn tune(&mut self, body: &PreparedBody, seconds: f32, ties: &mut Ties) -> super::Scheme {
        let has_changed = std::mem::take(&mut ties.has_changed);
        self.compliance
            .take_if(|known| has_changed || known.scheme.seconds != seconds);
        let compliance = self.compliance.get_or_insert_with(|| {
            self.sites.clear();
            ties.find_followers(body);
            let held: Vec<_> = ties.iter().map(|tie| &tie.attachment).collect();
            body.compliances.get(body, seconds, &held)
        });
        compliance.scheme
    }

    /// Makes the guess a steady motion from `state`. For a body that nothing can push, that is the whole step.
    pub(in crate::dynamics) fn coast(&mut self, body: &PreparedBody, state: &State, seconds: f32) {
        self.step += 1;
        self.to_world = Mat3::from_quat(state.frame.rotation);
        self.drift = state.velocity.linear * seconds;
        self.next = Placement {
            translation: Vec3::ZERO,
            rotation: Quat::from_scaled_axis(state.own_spin() * seconds),
        };
        self.shape.copy_from_slice(&state.shape);
        state.shape_after(seconds, &mut self.next_shape);
        self.update_turns(body);
        self.load.set_zero();
        self.find_travel(body);
    }

    fn update_turns(&mut self, body: &PreparedBody) {
        body.deformer.elasticity.measure_turns(
            &self.shape,
            &mut self.fresh_turns,
            &mut self.scratch,
        );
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
        state: &mut State,
        forcing: &Forcing,
    ) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        let seconds = compliance.scheme.seconds;
        state.velocity.angular = state.velocity.angular.clamp_length_max(MAX_TURN / seconds);
        self.coast(body, state, seconds);
        self.next_shape.add_scaled(forcing.hint, 1.0);
        self.find_travel(body);
        self.modes
            .update(body, &state.shape, &compliance.mass, &compliance.masses);
        compliance
            .scheme
            .blend_so_far(state, &mut self.blend_so_far);

        let [free, goal, force] = &mut self.work;
        state.last_travel(body, seconds, free, goal);
        // The shape's own mean is only rounding, which must not add up.
        body.inertia.remove_mean(free);
        free.add_scaled(forcing.push, 1.0);
        let pushed = forcing.push.weighted_sum(&body.inertia.shares);
        free.add_weighted(&body.inertia.ones, -pushed);
        self.drift += forcing.acceleration * seconds.powi(2) + self.to_world * pushed;
        body.inertia.mass.apply(free, &mut self.pull);
        let drifted = state.frame.nudged(self.drift, Vec3::ZERO);
        for (tie, &hold) in forcing.ties.iter().zip(&compliance.holds) {
            body.inertia
                .displace(&tie.shape, tie.frame.seen_from(drifted), goal);
            goal.add_scaled(&state.shape, -1.0);
            tie.attachment.anchor.to_force.apply(goal, force);
            self.pull.add_scaled(force, hold);
        }
        (self.last.count, self.boldness) = (0, (self.boldness * RECOVERY).min(1.0));
    }

    /// One round: moves the guess by the forces that it leaves unbalanced.
    pub fn relax(&mut self, body: &PreparedBody, relaxed: &StrainField) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        let mut rigid = self.find_forces(body, &compliance, relaxed);
        let mut momentum = 0.0;
        if let Some(excess) = self.overshoot() {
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
        self.turns.transform_back(forces);
        compliance.apply(forces, bend);
        self.turns.transform(bend);
        self.pressed_bend
            .set_sum([(bend, self.boldness), (last_move, momentum)]);
        self.modes
            .set_part_of(&mut self.pressed_bend, Twist::default());
        let excess = self.pressed_bend.longest() / (MAX_BEND * body.size());
        self.pressed_bend.scale(excess.max(1.0).recip());
        self.advance(body, rigid);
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
        blend.scale(compliance.scheme.of_next);
        blend.add_scaled(&self.blend_so_far, 1.0);
        body.deformer
            .elasticity
            .energy(blend, relaxed, gradient, &mut self.scratch);
        forces.add_scaled(gradient, -compliance.scheme.stiffness);
        rigid
    }

    /// The same without the elastic forces, which must have no say in the rigid motion.
    fn find_rigid_forces(&mut self, compliance: &Compliance) -> Twist {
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

    /// Moves the guess by `rigid`, and by `pressed_bend`, which it uses up.
    fn advance(&mut self, body: &PreparedBody, rigid: Twist) {
        self.next_shape.add_scaled(&self.pressed_bend, 1.0);
        self.pressed_bend.set_zero();
        let pivot = self.next.transform_point(self.modes.center) + rigid.shift;
        let mut rotation =
            self.next.rotation * Quat::from_scaled_axis(rigid.turn.clamp_length_max(MAX_TURN));
        if rotation.w < (MAX_TURN / 2.0).cos() {
            rotation = Quat::from_scaled_axis(
                turn_between(Quat::IDENTITY, rotation).clamp_length_max(MAX_TURN),
            );
        }
        self.next = Placement::taking(self.modes.center, pivot, rotation.normalize());
        self.find_travel(body);
    }

    fn find_travel(&mut self, body: &PreparedBody) {
        body.inertia
            .displace(&self.next_shape, self.next, &mut self.travel);
        self.travel.add_scaled(&self.shape, -1.0);
    }

    /// How far any node has moved since the forces were last found, apart from a shift of the whole
    /// body, which is always exact. It is not finite if the guess is not.
    pub fn unchecked_move(&mut self) -> f32 {
        let change = &mut self.work[0];
        change.set_sum([(&self.travel, 1.0), (&self.last.travel, -1.0)]);
        self.modes.add_motion(
            Twist {
                shift: -self.modes.part_of(change).shift,
                turn: Vec3::ZERO,
            },
            change,
        );
        if change.dot(change).is_finite() {
            change.longest()
        } else {
            f32::INFINITY
        }
    }

    /// Solves the rigid motion to rounding, so that a body in flight keeps its momenta.
    pub fn restore_momenta(&mut self, body: &PreparedBody) {
        let Some(compliance) = self.compliance.clone() else {
            return;
        };
        for _ in 0..8 {
            let rigid = self.find_rigid_forces(&compliance);
            if rigid.turn.length() <= 1e-5 * self.next.rotation.xyz().length() + 1e-8 {
                break;
            }
            self.advance(body, rigid);
        }
        let mean = self.travel.weighted_sum(&body.inertia.shares);
        self.next.translation -= mean;
    }

    /// Makes the guess the body's state.
    pub(in crate::dynamics) fn finish(
        &mut self,
        body: &PreparedBody,
        state: &mut State,
        seconds: f32,
    ) {
        let unsolved = self.unchecked_move() / (UNSOLVED * body.size());
        let rigid = self.next * body.inertia.split(&self.next_shape, &mut state.shape);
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
        state
            .velocity
            .shape
            .scale((seconds * (1.0 + unsolved * unsolved)).recip());
    }

    /// Wipes all that one step leaves for the next, after a guess that was not finite.
    pub fn forget_guess(&mut self) {
        (self.pressed, self.boldness) = (Twist::default(), 1.0);
        self.pressed_bend.set_zero();
        self.last.shape.set_zero();
    }

    /// How far the point with `weights` goes, in the world's axes.
    pub fn travel_at(&self, weights: &[Lanes]) -> Vec3 {
        self.drift + self.to_world * self.travel.weighted_sum(weights)
    }

    /// How the material around `node` is turned, within the body's axes.
    pub fn turn_at(&self, node: usize) -> Mat3 {
        matrix_in(&self.turns[node / WIDTH], node % WIDTH)
    }
}

/// What contact needs: cheap pushes on single points, between two rounds. All in the world's axes.
impl Stepper {
    /// `point` is one of the hull's, or the one after them.
    pub fn site(&mut self, body: &PreparedBody, point: usize, weights: &[Lanes]) -> usize {
        let Some(compliance) = &self.compliance else {
            return 0;
        };
        self.sites
            .reserve(body.hull().nodes.len() + 1, weights.len());
        let place = self.sites.place_of(point, weights, self.step, |bends| {
            compliance.apply_at(weights, &self.turns, bends)
        });
        let site = &mut self.sites.sites[place];
        if site.step != self.step {
            (site.step, site.arm) = (self.step, self.modes.arms.weighted_sum(weights));
        }
        place
    }

    pub fn forget_site(&mut self, point: usize) {
        self.sites.forget(point);
    }

    /// From a force on `site` to how far it moves.
    pub fn compliance_at(&self, site: usize) -> Mat3 {
        let site = &self.sites.sites[site];
        let own = self.modes.compliance_at(site.arm) + site.compliance * self.boldness;
        self.to_world * own * self.to_world.transpose()
    }

    pub fn push(&mut self, place: usize, force: Vec3) {
        let (site, force) = (&self.sites.sites[place], self.to_world.transpose() * force);
        self.pressed = self.pressed + self.modes.response_at(site.arm, force);
        self.sites
            .bends(place)
            .add_images(force * self.boldness, &mut self.pressed_bend);
    }

    /// How far the pushes so far have moved a site.
    pub fn pressed_at(&self, place: usize) -> Vec3 {
        let site = &self.sites.sites[place];
        self.to_world
            * (self.pressed.at(site.arm)
                + self.pressed_bend.weighted_sum(self.sites.weights(place)))
    }

    /// Moves the guess by all the pushes.
    pub fn give_way(&mut self, body: &PreparedBody) {
        // A bent body's bends are not quite free of rigid motion, which must not pile up in its shape.
        let stray = self.modes.part_of(&self.pressed_bend);
        self.modes.add_motion(stray * -1.0, &mut self.pressed_bend);
        let rigid = std::mem::take(&mut self.pressed) + stray;
        self.advance(body, rigid);
    }
}
