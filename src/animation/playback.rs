//! The clock of a stage.

use bevy::prelude::*;

/// The clock that plays a body's motion, or that of everything on a [`Stage`](crate::Stage).
///
/// It waits for the first motion, and follows Bevy's virtual time, so it pauses and slows with the
/// game. Changing it never plans anything again. It does not stop physics: a paused body still
/// settles, and a released one still falls.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct Playback {
    time: f64,
    speed: f64,
    paused: bool,
    repeats: bool,
    finished: bool,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            time: 0.0,
            speed: 1.0,
            paused: false,
            repeats: false,
            finished: false,
        }
    }
}

impl Playback {
    /// A playback that starts again from 0 whenever it reaches its end. For a loop with no seam, see
    /// [`KeyframeTrack::looped`](crate::KeyframeTrack::looped()).
    pub fn repeating() -> Self {
        Self {
            repeats: true,
            ..default()
        }
    }

    /// A playback that holds the motion at `time` seconds until it is told to [`play`](Self::play).
    pub fn paused_at(time: f64) -> Self {
        *Self::default().pause().seek(time)
    }

    /// Carries on from the current time.
    pub fn play(&mut self) -> &mut Self {
        self.paused = false;
        self
    }

    /// Holds the current time.
    pub fn pause(&mut self) -> &mut Self {
        self.paused = true;
        self
    }

    /// Jumps to `time` seconds. A time that is not finite is ignored.
    pub fn seek(&mut self, time: f64) -> &mut Self {
        if time.is_finite() {
            self.time = time;
            self.finished = false;
        }
        self
    }

    /// Sets how many seconds play in each second; below 0 it runs backwards. A speed that is not
    /// finite is ignored.
    pub fn set_speed(&mut self, speed: f64) -> &mut Self {
        if speed.is_finite() {
            self.speed = speed;
        }
        self
    }

    /// Sets whether it starts again when it reaches its end.
    pub fn set_repeating(&mut self, repeats: bool) -> &mut Self {
        self.repeats = repeats;
        self
    }

    /// In seconds, on the keys' scale. It keeps counting through the rounds of a looped track.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// How many seconds play in each second.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// Whether it holds the current time.
    pub fn is_paused(&self) -> bool {
        self.paused
    }

    /// Whether it starts again when it reaches its end.
    pub fn is_repeating(&self) -> bool {
        self.repeats
    }

    /// Whether it has reached its end.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    pub(super) fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    pub(super) fn arrived_at(self, time: f64, timeline: Timeline) -> Self {
        let end = timeline.end.max(0.0);
        let goes_on = timeline.is_endless || (self.repeats && end > 0.0);
        let is_out = (self.speed > 0.0 && time >= end) || (self.speed < 0.0 && time <= 0.0);
        Self {
            time,
            finished: is_out && !goes_on,
            ..self
        }
    }

    pub(super) fn advanced(mut self, seconds: f64, timeline: Timeline) -> Self {
        let step = seconds * self.speed;
        let time = self.time + step;
        if self.paused || step == 0.0 || !time.is_finite() {
            return self;
        }
        let end = timeline.end.max(0.0);
        (self.time, self.finished) = if self.repeats && end > 0.0 {
            (time.rem_euclid(end), false)
        } else if timeline.is_endless {
            (time, false)
        } else if step > 0.0 {
            // A shorter track may have taken the place of the last, and must not pull the clock back.
            (time.min(end.max(self.time)), time >= end)
        } else {
            (time.max(self.time.min(0.0)), time <= 0.0)
        };
        self
    }
}

/// How long everything on a stage takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Timeline {
    pub end: f64,
    /// Something on it is looped.
    pub is_endless: bool,
}
