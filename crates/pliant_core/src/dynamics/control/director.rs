//! Where a body's target is at each step, and how firmly the body is held to it.

use std::sync::Arc;

use glam::Vec3;

use super::{
    super::{state::State, step::Ties},
    Control, Cues, WayBack,
    offset::Offset,
};
use crate::{
    Placement, Pose, PreparedBody, Trajectory, geometry::rotation::turn_between, lanes::Blocks,
};

/// The seconds in which the difference between two motions that should have met dies away.
const JOIN: f32 = 0.25;
/// The least seconds in which physics fades from the picture.
const FADE: f32 = 0.15;

#[derive(Clone, Debug)]
pub(super) enum Source {
    None,
    Plan {
        cues: Cues,
        plan: Arc<Trajectory>,
    },
    /// Where the target is, and where it will be after the next step.
    Live {
        now: State,
        next: Pose,
    },
}

/// A time at the start and at the end of the last step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clock {
    pub before: f64,
    pub now: f64,
}

impl Clock {
    fn advance_to(&mut self, time: f64) {
        *self = Self {
            before: self.now,
            now: time,
        };
    }

    fn at(self, share: f32) -> f64 {
        self.now + (self.before - self.now) * f64::from(1.0 - share)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Director {
    pub control: Control,
    pub next_time: f64,
    /// How far the plan is moved at the start and the end of the next step, and of the last.
    pub next_shift: [Vec3; 2],
    pub(super) shift: [Vec3; 2],
    pub(super) source: Source,
    pub(super) clock: Clock,
    /// The length of the last step, and all steps' sum.
    pub seconds: f32,
    pub(super) age: Clock,
    way_back: Option<WayBack>,
    offset: Option<Offset>,
    /// The target at the end of the last step, and at its start.
    pub(in crate::dynamics) target: State,
    pub(in crate::dynamics) last_target: State,
    /// As [`Control::hold`], but zero while the body is loose.
    pub hold: f32,
    /// The share of the body's difference from its target that is drawn, at the start and end of the last step.
    shown: [f32; 2],
    pub is_loose: bool,
    /// It was a simulated span, and not the game, that let the body go.
    pub(super) was_cued: bool,
    /// Counts the changes after which a way back is out of date.
    pub(super) epoch: u64,
    /// The clock has jumped, and the velocities wait for its speed to be known.
    has_jumped: bool,
    sample: Pose,
}

impl Director {
    pub fn new(pose: &Pose) -> Self {
        Self {
            control: Control::default(),
            next_time: 0.0,
            next_shift: [Vec3::ZERO; 2],
            shift: [Vec3::ZERO; 2],
            source: Source::None,
            clock: Clock::default(),
            seconds: 1.0 / 60.0,
            age: Clock::default(),
            way_back: None,
            offset: None,
            target: State::still(pose),
            last_target: State::still(pose),
            hold: 0.0,
            shown: [1.0; 2],
            is_loose: true,
            was_cued: false,
            epoch: 0,
            has_jumped: false,
            sample: pose.clone(),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.shown == [0.0; 2]
    }

    pub fn is_returning(&self) -> bool {
        self.way_back.is_some()
            || (matches!(self.source, Source::Live { .. }) && self.offset.is_some())
    }

    /// The plan that the body follows, if it follows one.
    pub fn motion(&self) -> Option<&Arc<Trajectory>> {
        match &self.source {
            Source::Plan { plan, .. } if !self.is_loose && self.way_back.is_none() => Some(plan),
            _ => None,
        }
    }

    /// Seconds of the clock in a second.
    pub(super) fn speed(&self) -> f32 {
        (self.clock.now - self.clock.before) as f32 / self.seconds
    }

    fn shift_velocity(&self) -> Vec3 {
        (self.shift[1] - self.shift[0]) / self.seconds
    }

    /// The hold that is called for at `time`.
    pub(super) fn wanted_hold(&self, time: f64) -> f32 {
        match &self.source {
            Source::Plan { cues, .. } if cues.has_keys() && cues.span_at(time).is_none() => {
                self.control.hold
            }
            Source::Live { .. } => self.control.hold,
            _ => 0.0,
        }
    }

    pub(in crate::dynamics) fn direct(
        &mut self,
        cues: Cues,
        plan: Arc<Trajectory>,
        blend: f32,
        state: &mut State,
        ties: &mut Ties,
    ) {
        let (had_keys, keeps_pins) = match &self.source {
            Source::Plan { cues: old, .. } => {
                (old.has_keys(), old.has_same_pins(&cues) && self.is_loose)
            }
            _ => (false, false),
        };
        let is_first =
            !had_keys && (matches!(self.source, Source::None) || blend <= 0.0 || self.is_loose);
        self.source = Source::Plan { cues, plan };
        (self.shift, self.next_shift) = (self.next_shift, [self.next_shift[1]; 2]);
        (self.way_back, self.offset, self.epoch) = (None, None, self.epoch + 1);
        if !keeps_pins {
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

    pub fn is_live(&self) -> bool {
        matches!(self.source, Source::Live { .. })
    }

    /// Moves a live target rigidly, with its past, so that the move is not taken for a motion.
    pub fn move_live_target(&mut self, by: Placement) {
        if let Source::Live { now, next } = &mut self.source {
            next.move_by(by);
            for state in [now, &mut self.target, &mut self.last_target] {
                state.move_by(by);
            }
            if let Some(offset) = &mut self.offset {
                offset.turn_axes(by.rotation);
            }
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

    fn take_hold(&mut self, state: &mut State) {
        state.assign(&self.target);
        (self.is_loose, self.hold) = (false, self.control.hold);
        self.shown = [self.wanted_showing(); 2];
    }

    fn wanted_showing(&self) -> f32 {
        1.0 - self.hold * (1.0 - self.control.jiggle)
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

    /// Keeps the target as it is, though its source has changed.
    fn join(&mut self, duration: f32) {
        let mut new = self.target.clone();
        if let Source::Live { now, .. } = &self.source {
            new.assign(now);
        } else if let Some(cursor) = self.cursor(1.0) {
            new.jump_to(&cursor.motion.pose(cursor.time));
            cursor
                .motion
                .sample_velocity(cursor.time, &mut new.velocity);
            new.velocity.scale(cursor.speed);
            new.frame.center += cursor.shift.as_dvec3();
            new.velocity.linear += self.shift_velocity();
        }
        self.offset = Some(Offset::between(&self.target, &new, duration));
    }

    /// The motion that the target follows, `share` of the way through the last step.
    fn cursor(&self, share: f32) -> Option<Cursor<'_>> {
        let Source::Plan { plan, .. } = &self.source else {
            return None;
        };
        let time = self.clock.at(share);
        let on_plan = Cursor {
            motion: plan,
            time,
            speed: self.speed(),
            shift: self.shift[0].lerp(self.shift[1], share),
        };
        let Some(way_back) = &self.way_back else {
            return Some(on_plan);
        };
        let (motion, time) = (
            &*way_back.bridge,
            way_back.time_at(time, self.age.at(share)),
        );
        let shift = on_plan.shift - way_back.shift;
        Some(match way_back.started {
            Some(_) => Cursor {
                motion,
                time,
                speed: 1.0,
                shift,
            },
            None if time < motion.end() => Cursor {
                motion,
                shift,
                ..on_plan
            },
            None => on_plan,
        })
    }

    /// Moves on by one step. `state` is still at its start.
    pub(in crate::dynamics) fn advance(
        &mut self,
        state: &mut State,
        ties: &mut Ties,
        seconds: f32,
        gravity: Vec3,
    ) {
        self.offset.take_if(|offset| offset.is_over());
        let is_over = |way_back: &mut WayBack| {
            way_back.time_at(self.clock.now, self.age.now) >= way_back.bridge.end()
        };
        if self
            .way_back
            .take_if(is_over)
            .is_some_and(|way_back| way_back.started.is_some())
        {
            self.join(JOIN);
        }
        self.seconds = seconds;
        self.clock.advance_to(self.next_time);
        (self.shift, self.next_shift) = (self.next_shift, [self.next_shift[1]; 2]);
        self.age.advance_to(self.age.now + f64::from(seconds));
        let middle = self.clock.at(0.5);
        let wanted = self.wanted_hold(middle);
        if std::mem::take(&mut self.has_jumped)
            && let Source::Plan { plan, .. } = &self.source
        {
            plan.sample_velocity(self.clock.before, &mut self.target.velocity);
            self.target
                .velocity
                .scale((self.clock.now - self.clock.before) as f32 / seconds);
            state.assign(&self.target);
        }
        self.update_pins(state, ties, middle);
        if !self.is_loose && self.shift[0] != self.shift[1] {
            ties.move_pins(Placement {
                translation: self.shift[1] - self.shift[0],
                ..Placement::default()
            });
        }

        if wanted == 0.0 && !self.is_loose {
            self.let_go(state, gravity);
        } else if wanted > 0.0 && self.is_loose && matches!(self.source, Source::Live { .. }) {
            self.target.assign(state);
            self.take_hold(state);
            self.join(self.control.recovery);
        }
        if wanted == 0.0 {
            (self.epoch, self.was_cued) = (self.epoch + 1, self.control.hold > 0.0);
        }
        self.hold = if self.is_loose { 0.0 } else { wanted };
        let (was_shown, showing) = (self.shown[1], self.wanted_showing());
        self.shown = [
            was_shown.max(showing),
            showing.max(was_shown - seconds / FADE),
        ];
        if showing > was_shown {
            // The picture must not jump, so the body is where it was drawn.
            state.draw_near(&self.target, was_shown / showing);
        }
        self.move_target();
    }

    fn update_pins(&self, state: &State, ties: &mut Ties, time: f64) {
        if let Source::Plan { cues, plan } = &self.source {
            // What plants a foot for a while is part of the act, which the game has broken off.
            let is_broken_off = cues.has_keys()
                && (self.control.hold == 0.0
                    || (!self.was_cued && (self.is_loose || self.way_back.is_some())));
            let holder = if self.is_loose { state } else { &self.target };
            for (index, (pin, attachment)) in cues.pins().iter().enumerate() {
                ties.set_pin(
                    index,
                    attachment,
                    pin.holds_at(plan.time_on_lap(time))
                        && !(is_broken_off && (pin.from.is_some() || pin.until.is_some())),
                    holder,
                );
            }
        }
    }

    fn let_go(&mut self, state: &mut State, gravity: Vec3) {
        state.draw_near(&self.target, self.shown[1]);
        // A span starts from the plan's velocity at its own time, which may be a key's and may lie between steps.
        if let Source::Plan { cues, plan } = &self.source
            && let Some(span) = cues.span_at(self.clock.at(0.5))
            && self.way_back.is_none()
            && self.offset.is_none()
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
            // A state's velocity is that of half a step ago.
            state.velocity.linear -= gravity * (self.seconds / 2.0);
        }
        (self.is_loose, self.shown) = (true, [1.0; 2]);
        (self.way_back, self.offset) = (None, None);
    }

    fn move_target(&mut self) {
        if let Source::Live { now, next } = &mut self.source {
            now.step_to(next, self.seconds);
        }
        if self.is_loose {
            return;
        }
        if let Some(offset) = &mut self.offset {
            offset.elapsed += self.seconds;
        }
        let mut sample = std::mem::replace(&mut self.sample, Pose::empty());
        self.draw_target(1.0, &mut sample);
        self.last_target.assign(&self.target);
        self.target.step_to(&sample, self.seconds);
        self.sample = sample;
    }

    fn draw_target(&self, share: f32, pose: &mut Pose) {
        let ago = (1.0 - share) * self.seconds;
        if let Some(cursor) = self.cursor(share) {
            cursor.motion.sample(cursor.time, pose);
            pose.center += cursor.shift;
        } else if let Source::Live { now, .. } = &self.source {
            now.write_after(-ago, pose);
        } else {
            self.target.write_after(-ago, pose);
        }
        if let Some(offset) = &self.offset {
            offset.add_to(ago, pose);
        }
    }

    /// Overwrites `pose` with what is drawn `share` of the way through the last step.
    pub(in crate::dynamics) fn draw(
        &self,
        body: &PreparedBody,
        state: &State,
        share: f32,
        pose: &mut Pose,
    ) {
        let (shown, ago) = (
            self.shown[0] + (self.shown[1] - self.shown[0]) * share,
            (1.0 - share) * self.seconds,
        );
        state.pose_after(body, -ago, pose);
        if shown == 1.0 {
            return;
        }
        self.draw_target(share, pose);
        if shown > 0.0 {
            let frame = state.frame_after(-ago);
            pose.center += (frame.center - pose.center.as_dvec3()).as_vec3() * shown;
            pose.turn_by(turn_between(pose.rotation, frame.rotation) * shown);
            pose.shape.scale(1.0 - shown);
            pose.shape.add_scaled(&state.shape, shown);
            pose.shape.add_scaled(&state.velocity.shape, -ago * shown);
        }
    }

    /// Adds to `pose` how far `live` is ahead of the target that the last step saw.
    pub fn catch_up(&self, share: f32, live: &Pose, pose: &mut Pose) {
        let Source::Live { now, .. } = &self.source else {
            return;
        };
        let ago = (1.0 - share) * self.seconds;
        let seen = now.frame_after(-ago);
        // A body that is only starting back has not yet taken up its target's pace.
        let hold = self.hold
            * self
                .offset
                .as_ref()
                .map_or(1.0, |offset| offset.share_done(ago));
        pose.center += (live.center.as_dvec3() - seen.center).as_vec3() * hold;
        pose.turn_by(turn_between(seen.rotation, live.rotation) * hold);
        pose.shape.add_scaled(&live.shape, hold);
        pose.shape.add_scaled(&now.shape, -hold);
        pose.shape.add_scaled(&now.velocity.shape, ago * hold);
    }
}

struct Cursor<'a> {
    motion: &'a Trajectory,
    time: f64,
    speed: f32,
    shift: Vec3,
}
