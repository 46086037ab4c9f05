//! The playhead.

/// Times are in seconds.
pub(crate) struct Clock {
    pub time: f64,
    pub is_playing: bool,
    pub repeats: bool,
}

impl Default for Clock {
    fn default() -> Self {
        Self {
            time: 0.0,
            is_playing: false,
            repeats: true,
        }
    }
}

impl Clock {
    /// What the playhead and dragged keys snap to.
    pub const STEP: f64 = 0.05;
    pub const FINE_STEP: f64 = 0.01;

    pub fn snapped(time: f64, step: f64) -> f64 {
        // Dividing gives the double that the decimal would.
        (time / step).round() / step.recip().round() + 0.0
    }

    pub fn toggle(&mut self, duration: f64) {
        if self.is_playing {
            self.pause(duration);
        } else {
            self.is_playing = true;
            self.time = if self.time < duration { self.time } else { 0.0 };
        }
    }

    pub fn pause(&mut self, duration: f64) {
        if std::mem::take(&mut self.is_playing) {
            self.time = Self::snapped(self.time, Self::STEP).min(duration);
        }
    }

    /// It waits at `limit` for the simulation to catch up.
    pub fn advance(&mut self, seconds: f64, duration: f64, limit: f64) {
        if !self.is_playing {
            return;
        }
        self.time = (self.time + seconds).min(limit.max(self.time));
        if self.time >= duration && self.repeats && duration > 0.0 {
            self.time %= duration;
        } else if self.time >= duration {
            (self.time, self.is_playing) = (duration, false);
        }
    }
}
