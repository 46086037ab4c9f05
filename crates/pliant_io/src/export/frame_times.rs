use pliant_core::Invalid;

/// Keeps the last frame when rounding leaves `duration * fps` just short of a whole number.
const ROUNDING_IN_FRAMES: f64 = 1e-6;

/// When an export's frames are: frame `k` is at `k / fps`, up to and including the duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FrameTimes {
    fps: f64,
    count: usize,
}

impl FrameTimes {
    /// The frames of `duration` seconds. There is always one at time 0.
    pub fn new(duration: f64, fps: f64) -> Result<Self, Invalid> {
        if !(fps > 0.0 && fps.is_finite()) {
            let cause = format!("must be a finite number above 0, but is {fps}");
            return Err(Invalid::new("fps", cause));
        }
        if !(duration >= 0.0 && duration.is_finite()) {
            let cause = format!("must be a finite number from 0 up, but is {duration}");
            return Err(Invalid::new("duration", cause));
        }
        let count = ((duration * fps + ROUNDING_IN_FRAMES) as usize).saturating_add(1);
        Ok(Self { fps, count })
    }

    /// The number of frames.
    pub fn count(self) -> usize {
        self.count
    }

    /// Refuses more than `limit` frames over so many `bodies`.
    pub fn check_total(self, bodies: usize, limit: usize) -> Result<(), Invalid> {
        let (total, fps) = (self.count.saturating_mul(bodies.max(1)), self.fps);
        if total > limit {
            let cause = format!("at {fps} fps it makes {total} frames; the limit is {limit}");
            return Err(Invalid::new("duration", cause));
        }
        Ok(())
    }

    /// The time of `frame`, in seconds.
    pub fn time(self, frame: usize) -> f64 {
        frame as f64 / self.fps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_at_the_duration_is_included_despite_rounding() {
        let count = |duration, fps| FrameTimes::new(duration, fps).unwrap().count();
        assert_eq!(count(0.0, 30.0), 1);
        assert_eq!(count(0.99, 10.0), 10);
        assert_eq!(count(1.0, 10.0), 11);
        assert_eq!(count(0.29, 100.0), 30);
    }

    #[test]
    fn too_many_frames_and_senseless_rates_are_refused() {
        for (duration, fps) in [(1e6, 30.0), (1e300, 1e300), (1.0, 0.0), (f64::NAN, 30.0)] {
            let times = FrameTimes::new(duration, fps);
            assert!(times.and_then(|t| t.check_total(0, 1_000_000)).is_err());
        }
        let times = FrameTimes::new(100.0, 30.0).unwrap();
        assert_eq!(times.check_total(2, 6002), Ok(()));
        assert!(times.check_total(2, 6001).is_err());
    }
}
