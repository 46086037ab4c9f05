//! Where a body's target is at each step, and how firmly the body is held to it.

mod drawing;
mod hand_offs;
mod pins;
mod target;

use std::sync::Arc;

use glam::Vec3;

use super::{Control, Cues, WayBack, offset::Offset};
use crate::{
    Pose, Trajectory,
    dynamics::{state::State, step::Ties},
};

/// The seconds in which the difference between two motions that should have met dies away.
const JOIN: f32 = 0.25;
/// The least seconds in which physics fades from the picture.
const FADE: f32 = 0.15;
/// The seconds in which a limp body forgets the pose of its live target.
const SLACKENING: f32 = 1.5;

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
    /// How much of a live target's pose the body keeps. It fades after the hold has gone.
    pub tone: f32,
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
            tone: 0.0,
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

    pub(super) fn shift_velocity(&self) -> Vec3 {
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

    pub fn is_live(&self) -> bool {
        matches!(self.source, Source::Live { .. })
    }

    fn wanted_showing(&self) -> f32 {
        1.0 - self.hold * (1.0 - self.control.jiggle)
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
            // It has come to rest on the plan, though its last step was still moving.
            self.target.velocity.stop();
            self.target.velocity.linear = self.shift_velocity();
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
        self.tone = if self.is_live() {
            self.hold.max(self.tone - seconds / SLACKENING)
        } else {
            0.0
        };
        let (was_shown, mut showing) = (self.shown[1], self.wanted_showing());
        if showing > 0.0 && self.is_tied_off_target(ties) {
            // A blend with the target would draw that region off its place.
            showing = 1.0;
        }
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
}
