//! Giving a body a target, letting it go and taking it back.

use std::sync::Arc;

use glam::Vec3;

use super::{Clock, Director, JOIN, Source};
use crate::{
    Cues, Pose, Trajectory, WayBack,
    dynamics::{
        state::State,
        step::{Ties, parts_of},
    },
};

impl Director {
    pub(in crate::dynamics) fn direct(
        &mut self,
        cues: Cues,
        plan: Arc<Trajectory>,
        blend: f32,
        state: &mut State,
        ties: &mut Ties,
    ) {
        let (had_keys, has_same_pins) = match &self.source {
            Source::Plan { cues: old, .. } => (old.has_keys(), old.has_same_pins(&cues)),
            _ => (false, false),
        };
        let is_first =
            !had_keys && (matches!(self.source, Source::None) || blend <= 0.0 || self.is_loose);
        let still_leads_there = |way_back: &WayBack| {
            let end = if way_back.started.is_some() {
                self.clock.now
            } else {
                way_back.bridge.end()
            };
            self.plan()
                .is_some_and(|old| old.pose(end) == plan.pose(end))
        };
        let way_back = self
            .way_back
            .as_ref()
            .filter(|_| cues.has_keys())
            .map(still_leads_there);
        self.source = Source::Plan { cues, plan };
        match way_back {
            Some(true) if has_same_pins => return,
            // It may be far from the new plan, so it needs a new way back.
            Some(_) => self.slacken(state),
            None => {}
        }
        (self.shift, self.next_shift) = (self.next_shift, [self.next_shift[1]; 2]);
        (self.way_back, self.offset, self.epoch) = (None, None, self.epoch + 1);
        if !(has_same_pins && self.is_loose) {
            ties.drop_pins();
        }
        if is_first || (blend <= 0.0 && !self.is_loose) {
            self.seek(self.next_time, state, ties);
        } else if !self.is_loose {
            self.join(blend);
        }
    }

    pub fn undirect(&mut self, ties: &mut Ties) {
        (self.source, self.epoch) = (Source::None, self.epoch + 1);
        (self.way_back, self.offset) = (None, None);
        ties.drop_pins();
    }

    pub(in crate::dynamics) fn follow(&mut self, pose: &Pose, state: &mut State) {
        if let Source::Live { next, .. } = &mut self.source {
            (next.center, next.rotation) = (pose.center, pose.rotation);
            next.shape.copy_from_slice(&pose.shape);
            return;
        }
        let is_first = self.age.now == 0.0 && self.control.hold > 0.0;
        self.source = Source::Live {
            now: State::still(pose),
            next: pose.clone(),
        };
        (self.way_back, self.offset) = (None, None);
        if is_first {
            self.target = State::still(pose);
            self.take_hold(state);
        } else if !self.is_loose {
            self.join(self.control.recovery);
        }
    }

    /// A body that the game has let go stays where it is.
    pub(in crate::dynamics) fn seek(&mut self, time: f64, state: &mut State, ties: &mut Ties) {
        (self.clock, self.next_time) = (
            Clock {
                before: time,
                now: time,
            },
            time,
        );
        (self.way_back, self.offset, self.epoch) = (None, None, self.epoch + 1);
        if let Source::Plan { cues, plan } = &self.source
            && cues.has_keys()
            && self.control.hold > 0.0
        {
            self.shift = [self.next_shift[0]; 2];
            plan.sample(time, &mut self.sample);
            self.sample.center += self.shift[0];
            self.target.jump_to(&self.sample);
            self.target.velocity.stop();
            self.take_hold(state);
            self.has_jumped = true;
            ties.drop_pins();
        }
    }

    pub(super) fn take_hold(&mut self, state: &mut State) {
        state.assign(&self.target);
        (self.is_loose, self.hold) = (false, self.control.hold);
        self.shown = [self.wanted_showing(); 2];
    }

    /// Returns whether `way_back` still applies.
    pub(in crate::dynamics) fn resume(&mut self, way_back: &WayBack, state: &mut State) -> bool {
        if way_back.epoch != self.epoch
            || self.wanted_hold(self.clock.now + f64::from(self.seconds) / 2.0) == 0.0
        {
            return false;
        }
        if self.is_loose {
            self.target.assign(state);
            self.take_hold(state);
        }
        let (bridge, now) = (
            &way_back.bridge,
            way_back.time_at(self.clock.now, self.age.now),
        );
        let (late, left) = ((now - bridge.start()) as f32, (bridge.end() - now) as f32);
        (self.way_back, self.epoch) = (Some(way_back.clone()), self.epoch + 1);
        // The later it comes, the farther the body has strayed from it. It must still meet its key.
        let duration = JOIN + 2.0 * late;
        self.join(if left > 0.0 {
            duration.min(left).max(2.0 * self.seconds)
        } else {
            duration
        });
        true
    }

    pub(super) fn let_go(&mut self, state: &mut State, gravity: Vec3) {
        let was_on_plan = self.way_back.is_none() && self.offset.is_none();
        self.slacken(state);
        // A span starts from the plan's velocity at its own time, which may be a key's and may lie between steps.
        if let Source::Plan { cues, plan } = &self.source
            && let Some(span) = cues.span_at(self.clock.at(0.5))
            && was_on_plan
        {
            let Clock { before, now } = self.clock;
            let from = if (span.from - before).abs() <= now - before {
                span.from
            } else {
                before
            };
            let speed = if now == before { 1.0 } else { self.speed() };
            let carried = self.shift_velocity();
            let leaving = &mut self.last_target.velocity;
            plan.sample_velocity(from, leaving);
            let start = plan.center_of_mass(from) + leaving.linear * (before - from) as f32;
            leaving.scale(speed);
            leaving.linear += carried;
            state.frame.center += (start + self.shift[0]).as_dvec3() - self.target.frame.center;
            state.velocity.accumulate(leaving, 1.0);
            state.velocity.accumulate(&self.target.velocity, -1.0);
            let early = (before - from) as f32;
            state.frame.center += (gravity * early * early / 2.0).as_dvec3();
            // A state's velocity is that of half a step ago.
            state.velocity.linear +=
                gravity * (early - self.seconds / parts_of(self.seconds) as f32 / 2.0);
        }
    }

    /// Leaves the body loose, where it is drawn.
    fn slacken(&mut self, state: &mut State) {
        state.draw_near(&self.target, self.shown[1]);
        (self.is_loose, self.shown) = (true, [1.0; 2]);
        (self.way_back, self.offset) = (None, None);
    }

    fn plan(&self) -> Option<&Trajectory> {
        match &self.source {
            Source::Plan { plan, .. } => Some(plan),
            _ => None,
        }
    }
}
