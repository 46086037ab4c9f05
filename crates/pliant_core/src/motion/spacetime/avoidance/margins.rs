//! The gap that a pair must keep. It gives way to keys that touch, or the body would jump off them.

use std::ops::Range;

use super::glimpse::Lookout;
use crate::motion::curves::span_at;

/// The pair's gap at a time when keys leave neither free to move.
struct Bound {
    time: f64,
    gap: f32,
}

pub(super) struct Margins {
    pub clearance: f32,
    bounds: Vec<Bound>,
}

impl Margins {
    pub fn new(lookout: &mut Lookout, window: &Range<f64>) -> Self {
        let clearance = lookout
            .drafts()
            .map(|draft| draft.clearance())
            .fold(0.0, f32::max);
        let keyed = lookout
            .drafts()
            .flat_map(|draft| &draft.guide.stations)
            .map(|station| station.key.time);
        let mut times: Vec<_> = keyed
            .filter(|&time| !lookout.drafts().any(|draft| draft.can_move_at(time)))
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let first = times
            .partition_point(|&time| time <= window.start)
            .saturating_sub(1);
        let last = times.partition_point(|&time| time < window.end);
        let bound = |&time: &f64| {
            let mut glimpse = lookout.glance(time);
            if glimpse.gap < clearance {
                lookout.look_closely(&mut glimpse, clearance, true);
            }
            Bound {
                time,
                gap: glimpse.gap,
            }
        };
        Self {
            clearance,
            bounds: times.iter().take(last + 1).skip(first).map(bound).collect(),
        }
    }

    /// Negative next to a key that is itself inside.
    pub fn at(&self, time: f64) -> f32 {
        let (gaps, share) = match (
            span_at(&self.bounds, |bound| bound.time, time),
            self.bounds.first(),
        ) {
            (Some(span), _) => (
                [self.bounds[span.index].gap, self.bounds[span.index + 1].gap],
                span.share,
            ),
            (None, Some(only)) => ([only.gap; 2], 0.0),
            (None, None) => return self.clearance,
        };
        let level = self.clearance.min(gaps[0]).min(gaps[1]).max(0.0);
        let [from, to] = gaps.map(|gap| gap.min(level));
        from + (to - from) * share
    }
}
