use crate::invalid::{Invalid, in_range};

/// How a body follows its target: a plan, or something live such as a skeleton.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// How much of its secondary motion a held body shows, from 0, which plays the target exactly, to 1.
    pub jiggle: f32,
    /// From 1, which follows the target, to 0, which is pure physics.
    pub hold: f32,
    /// The frequency of the spring that pulls the body to its target, in hertz.
    pub frequency_hz: f32,
    /// That spring's damping ratio.
    pub damping_ratio: f32,
    /// The least time, in seconds, that a released body takes to get back.
    pub recovery: f32,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            jiggle: 0.0,
            hold: 1.0,
            frequency_hz: 2.0,
            damping_ratio: 0.3,
            recovery: 1.0,
        }
    }
}

impl Control {
    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Invalid> {
        in_range("jiggle", self.jiggle, 0.0..=1.0)?;
        in_range("hold", self.hold, 0.0..=1.0)?;
        in_range("frequency_hz", self.frequency_hz, 0.01..=1000.0)?;
        in_range("damping_ratio", self.damping_ratio, 0.0..=10.0)?;
        in_range("recovery", self.recovery, 0.01..=1000.0)
    }

    /// Whether the target is played exactly, with no physics.
    pub fn is_exact(&self) -> bool {
        self.jiggle == 0.0 && self.hold == 1.0
    }
}
