//! Which of a track's pins hold in a step, and where.

use super::{Director, Source};
use crate::{
    Placement,
    dynamics::{state::State, step::Ties},
};

impl Director {
    pub(super) fn update_pins(&self, state: &State, ties: &mut Ties, time: f64) {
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
        if !self.is_loose && self.shift[0] != self.shift[1] {
            ties.move_pins(Placement {
                translation: self.shift[1] - self.shift[0],
                ..Placement::default()
            });
        }
    }
}
