//! Which of a track's pins hold in a step, and where.

use super::{Director, Source};
use crate::{
    Placement, Planner,
    dynamics::{state::State, step::Ties},
};

impl Director {
    /// Whether a region is held where the target does not have it.
    pub(super) fn is_tied_off_target(&self, ties: &Ties) -> bool {
        let is_spline =
            matches!(&self.source, Source::Plan { cues, .. } if *cues.planner() == Planner::Spline);
        ties.iter().count() > if is_spline { 0 } else { ties.pins().count() }
    }

    pub(super) fn update_pins(&self, state: &State, ties: &mut Ties, time: f64) {
        if let Source::Plan { cues, plan } = &self.source {
            // What plants a foot for a while is part of the act, which the game has broken off.
            let is_broken_off = cues.has_keys()
                && (self.control.hold == 0.0
                    || (!self.was_cued && (self.is_loose || self.way_back.is_some())));
            // A spline takes no notice of pins, so they start to hold only when physics does.
            let is_ignored = *cues.planner() == Planner::Spline && self.is_exact();
            let holder = if self.is_loose { state } else { &self.target };
            for (index, (pin, attachment)) in cues.pins().iter().enumerate() {
                ties.set_pin(
                    index,
                    attachment,
                    pin.holds_at(plan.time_on_lap(time))
                        && !is_ignored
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
