//! How far behind the frames the steps follow an animation.

/// At this many frames a second or more, the lag is the same, and so is the motion.
const STEADY_RATE: f64 = 30.0;
/// The seconds in which it adapts to slower frames. A quick change would be felt as a jerk.
const SETTLING: f64 = 0.5;

/// A frame's steps run before its animation does, so they can know only the frames before it.
/// Guessing ahead would shake the body, so they follow a little late; what is drawn does not.
pub(super) struct Lag {
    /// The length of a frame, smoothed once and twice.
    frame: [f64; 2],
}

impl Default for Lag {
    fn default() -> Self {
        Self {
            frame: [STEADY_RATE.recip(); 2],
        }
    }
}

impl Lag {
    /// Moves on by one step in a frame of `frame_seconds`, and gives the lag in seconds.
    pub fn advance(&mut self, step_seconds: f64, frame_seconds: f64) -> f64 {
        let mut wanted = frame_seconds.max(STEADY_RATE.recip());
        for smoothed in &mut self.frame {
            *smoothed += (wanted - *smoothed) * (step_seconds / SETTLING).min(1.0);
            wanted = *smoothed;
        }
        wanted
    }
}
