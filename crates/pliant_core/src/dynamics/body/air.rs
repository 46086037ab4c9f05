//! The air around one body.

use super::SimulatedBody;
use crate::Wind;

#[derive(Clone, Debug, Default)]
pub(super) struct Air {
    wind: Wind,
}

impl SimulatedBody {
    /// Only a shell feels it. A wind that is not [valid](Wind::validate) is ignored.
    pub fn set_wind(&mut self, wind: Wind) {
        if wind.validate().is_ok() {
            self.air.wind = wind;
        }
    }
}
