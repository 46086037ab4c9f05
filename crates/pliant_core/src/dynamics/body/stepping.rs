//! A body's own part in a step.

use super::SimulatedBody;
use crate::{
    dynamics::{
        contact::Surroundings,
        step::{Forcing, parts_of},
    },
    lanes::{Block, Blocks},
};

/// A speed over this many metres, or lengths of a larger body, a second is taken for a fault.
const MAX_SPEED: f32 = 2000.0;
/// The acceleration, in m/s², that tips a compressed sheet out of its plane.
const BUCKLING: f32 = 0.05;

impl SimulatedBody {
    /// Moves its target on, and works out how far it may get.
    pub(in crate::dynamics) fn look_ahead(&mut self, seconds: f32) {
        (self.was_reset, self.was_split) = (false, false);
        let hold = self.director.hold;
        self.director
            .advance(&mut self.state, &mut self.ties, seconds, self.gravity);
        let dragged = self.ties.advance(&self.body);
        self.yields = !self.director.is_exact();
        let target_speed = if self.is_loose() {
            0.0
        } else {
            self.director.target.top_speed(&self.body)
        };
        let blown = self.air.advance(&self.body, seconds);
        if target_speed > 0.0
            || blown > 0.0
            || dragged > 0.0
            || hold != self.director.hold
            || (self.ties.has_changed && self.yields)
        {
            self.wake();
        }
        if !self.yields {
            self.state.velocity.stop();
            self.state
                .velocity
                .accumulate(&self.director.target.velocity, 1.0);
            self.drop_loads();
        }
        self.kick.add_scaled(&self.acceleration, seconds);
        self.acceleration.set_zero();
        let mut speed = self.state.top_speed(&self.body) + self.kick.longest();
        if self.is_broken || (self.yields && !self.is_sane(speed)) {
            self.reset();
            speed = 0.0;
        }
        let speed = speed.max(target_speed) + self.gravity.length() * seconds + blown;
        self.reach =
            self.state.radius(&self.body) + 0.02 * self.body.size() + speed * seconds + dragged;
    }

    fn is_sane(&self, speed: f32) -> bool {
        speed < MAX_SPEED * self.body.size().max(1.0)
    }

    fn drop_loads(&mut self) {
        self.kick.set_zero();
        self.acceleration.set_zero();
    }

    /// Puts it at rest in its own shape where it last was, or on its target.
    fn reset(&mut self) {
        if self.is_loose() {
            self.state.shape.set_zero();
            self.state.velocity.stop();
        } else {
            self.state.assign(&self.director.last_target);
        }
        self.dented.0.copy_from_slice(&self.body.rest_strain.0);
        self.drop_loads();
        self.contacts.clear();
        self.stepper.forget_guess();
        (self.grab, self.is_broken, self.was_reset) = (None, false, true);
        self.wake();
    }

    /// Targets, carriers and the caller's rigid bodies move once a step, so they need it whole.
    pub(in crate::dynamics) fn can_split_step(&self, world: &Surroundings) -> bool {
        let mut near = world.near(self.id, self.state.frame.center, self.reach);
        parts_of(world.seconds) > 1
            && self.stride() == 1
            && self.is_loose()
            && self.ties.is_empty()
            && near.all(|collider| collider.mass.is_none())
    }

    pub(in crate::dynamics) fn open_step(&mut self) {
        self.touches.clear();
        self.chord.assign(&self.state);
    }

    pub(in crate::dynamics) fn close_step(&mut self, seconds: f32, was_split: bool) {
        self.close_touches();
        self.was_split = was_split;
        if was_split {
            self.chord
                .reach(self.state.frame, &self.state.shape, seconds);
        }
    }

    pub(in crate::dynamics) fn begin_step(&mut self, seconds: f32) {
        let Self {
            body,
            state,
            stepper,
            director,
            ..
        } = self;
        if !self.yields {
            return stepper.coast(body, state, seconds);
        }
        let scheme = stepper.tune(body, seconds, &mut self.ties);
        self.push.set_sum([(&self.kick as &[Block], seconds)]);
        self.kick.set_zero();
        self.hint.set_zero();
        self.relaxed.0.copy_from_slice(&self.dented.0);
        if director.hold > 0.0 {
            self.pull
                .add_push(body, director, state, seconds, &mut self.push);
            self.pull
                .relax_to_target(body, director, &scheme, &mut self.relaxed, &mut self.hint);
        }
        self.pull.keep_tone(body, director, &mut self.relaxed);
        if let Some(shell) = body.shell() {
            self.air.add_push(body, state, seconds, &mut self.push);
            let drag = scheme.drag * seconds;
            self.push.add_scaled(&state.velocity.shape, -drag);
            (self.push).add_scaled(&director.target.velocity.shape, director.hold * drag);
            self.scratch.resize(self.push.len(), Block::default());
            shell.buckling_load(&state.shape, &self.relaxed, &mut self.scratch);
            body.inertia.remove_mean(&mut self.scratch);
            (self.push).add_scaled(&self.scratch, BUCKLING * seconds * seconds);
        }
        let forcing = Forcing {
            acceleration: self.gravity * (1.0 - director.hold),
            push: &self.push,
            hint: &self.hint,
            planned_bend: director.hold * director.target.velocity.shape.longest() * seconds,
            ties: &self.ties,
        };
        stepper.begin(body, state, &forcing);
    }

    pub(in crate::dynamics) fn relax(&mut self, seconds: f32) {
        if self.yields {
            self.stepper.relax(&self.body, &self.relaxed);
            self.unchecked_move(seconds);
        }
    }

    /// How far its guess has moved since its forces were last found. A guess that has run away is
    /// dropped at once, and the body sits out the step, so that it takes no other with it.
    pub(in crate::dynamics) fn unchecked_move(&mut self, seconds: f32) -> f32 {
        let moved = if self.yields {
            self.stepper.unchecked_move()
        } else {
            0.0
        };
        if self.is_sane(moved / seconds) {
            return moved;
        }
        self.reset();
        self.state.velocity.stop();
        self.stepper.coast(&self.body, &self.state, seconds);
        self.hull.forget();
        self.yields = false;
        0.0
    }

    pub(in crate::dynamics) fn finish_step(&mut self, seconds: f32) {
        let Self {
            body,
            state,
            stepper,
            ..
        } = self;
        if !self.yields {
            return self.play_exactly();
        }
        if self.touches.is_empty() && self.ties.is_empty() && self.grab.is_none() {
            stepper.restore_momenta(body);
        }
        stepper.audit(body, state, &self.relaxed);
        stepper.finish(body, state, seconds);
        // A held body's strain is its pose, which must not set.
        if let Some(limit) = body.material.yield_strain
            && self.director.is_loose
        {
            body.deformer
                .elasticity
                .flow(&state.shape, limit, &mut self.dented, &mut self.scratch);
        }
    }

    pub(in crate::dynamics) fn play_exactly(&mut self) {
        if self.is_exact() {
            self.state.assign(&self.director.target);
        }
    }
}
