//! The way of one mode through a phase.

use glam::DVec2;

use super::ringing::{Passage, Ringing};
use crate::{
    ModalSettings, ModalVariant,
    motion::{
        curves::{Oscillator, WigglyKnot, WigglySpan, WigglySpline},
        swing::{phase::Phase, sampling::Grid},
    },
};

pub(super) enum Course {
    /// For each span, the value about which it rings, and how.
    Ringing(Vec<(f64, Ringing)>),
    Wiggly(WigglySpline),
}

impl Course {
    pub fn new(
        phase: &Phase,
        settings: &ModalSettings,
        oscillator: Oscillator,
        knots: &[WigglyKnot],
    ) -> Self {
        let spans = 0..knots.len() - 1;
        // Huang et al., section 4.3.
        let rest = |span: usize| {
            let [from, to] = [knots[span].value, knots[span + 1].value];
            let relax = if phase.stops[span].is_held {
                0.0
            } else {
                settings.relax
            };
            (from + (to - from) * f64::from(settings.rest_offset)) * f64::from(1.0 - relax)
        };
        if settings.variant == ModalVariant::WigglySplines {
            let span = |span: usize| WigglySpan {
                duration: phase.duration(span),
                load: -oscillator.stiffness * rest(span),
            };
            let spans: Vec<_> = spans.map(span).collect();
            return Self::Wiggly(WigglySpline::new(
                oscillator,
                knots,
                &spans,
                phase.is_cyclic,
            ));
        }
        // Each span starts with the velocity that the last one ends with.
        let lap = |mut velocity: f64, last_velocity: Option<f64>| {
            let ring = |span: usize| {
                let is_last = span + 1 == spans.end;
                let passage = Passage {
                    duration: phase.duration(span),
                    start: DVec2::new(knots[span].value - rest(span), velocity),
                    end_value: knots[span + 1].value - rest(span),
                    end_velocity: if is_last {
                        last_velocity
                    } else {
                        knots[span + 1].velocity
                    },
                };
                let ringing = Ringing::fit(oscillator, passage);
                velocity = ringing.at(1.0).y;
                (rest(span), ringing)
            };
            spans.clone().map(ring).collect::<Vec<_>>()
        };
        Self::Ringing(if phase.is_cyclic {
            // A first lap finds the velocity at the seam.
            let seam = lap(0.0, None)[spans.end - 1].1.at(1.0).y;
            lap(seam, Some(seam))
        } else {
            lap(
                knots[0].velocity.unwrap_or_default(),
                knots[spans.end].velocity,
            )
        })
    }

    pub fn states(&self, grid: &Grid) -> Vec<DVec2> {
        match self {
            Self::Wiggly(spline) => spline.states(grid.span, grid.steps),
            Self::Ringing(spans) => {
                let (rest, ringing) = &spans[grid.span];
                (0..=grid.steps)
                    .map(|step| ringing.at(grid.share(step)) + DVec2::X * *rest)
                    .collect()
            }
        }
    }
}
