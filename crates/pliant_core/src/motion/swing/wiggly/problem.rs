//! The spacetime problem of a phase, linearised about one key: Hildebrandt et al., section 4.1.

use glam::Vec3;

use super::Linearization;
use crate::{
    PreparedBody, WigglySettings,
    lanes::Blocks,
    motion::{
        curves::{Oscillator, WigglySpan, WigglySpline},
        swing::{
            carrier::{Carrier, ModeKeys},
            phase::Phase,
            rotation_strain::CurvedMode,
            sampling::visibility,
        },
    },
};

/// One mode's share of the problem, which depends on no other's.
pub(super) struct ModeProblem<'a> {
    pub mode: &'a CurvedMode,
    pub visibility: f64,
    pub keys: ModeKeys,
    oscillator: Oscillator,
    spans: Vec<WigglySpan>,
    is_cyclic: bool,
}

impl ModeProblem<'_> {
    pub fn solve(&self) -> WigglySpline {
        WigglySpline::new(
            self.oscillator,
            &self.keys.knots,
            &self.spans,
            self.is_cyclic,
        )
    }
}

/// Cloth is held up by tension, of which its modes know nothing: gravity would throw it into ripples.
fn hangs_limp(body: &PreparedBody, gravity: Vec3) -> bool {
    // Held at one end, a strip sags this many times g / ω², with ω its lowest vibration when free.
    const CANTILEVER_SAG: f64 = 62.0;
    let sag = CANTILEVER_SAG * f64::from(gravity.length()) / body.wobble_rate().powi(2);
    body.shell().is_some() && sag > body.size().into()
}

/// What acts on the body, whichever key it is linearised about.
pub(super) struct Forces {
    settings: WigglySettings,
    /// For each span, in the vantage's axes.
    gravities: Vec<Vec3>,
}

impl Forces {
    pub fn new(phase: &Phase, settings: WigglySettings, gravity: Vec3) -> Self {
        // Gravity pulls on a free body evenly, and so does not bend it.
        let gravity = gravity * settings.gravity;
        let sags = !phase.pins.is_empty() && !hangs_limp(phase.body, gravity);
        let gravity = gravity * f32::from(sags);
        let gravities = phase.stops.array_windows().map(|[first, last]| {
            let carriage = phase.vantage.at(first.time.midpoint(last.time));
            carriage.spinning.rotation.inverse() * gravity
        });
        Self {
            settings,
            gravities: gravities.collect(),
        }
    }

    /// For each mode that is slow enough to swing.
    pub fn problems<'a>(
        &self,
        carrier: &Carrier,
        about: &'a Linearization,
    ) -> Vec<ModeProblem<'a>> {
        let (phase, body) = (carrier.phase, carrier.phase.body);
        let firmness = f64::from(self.settings.stiffness);
        let damping_ratio = f64::from(body.material.damping_ratio * self.settings.damping);
        let problem = |(mode, load): (&'a CurvedMode, &f64)| {
            let stiffness = firmness * mode.linear.stiffness;
            let visibility = Some(visibility(phase, stiffness)).filter(|&share| share > 0.0)?;
            let keys = carrier.keys_of(mode);
            let shift = mode.linear.shape.weighted_sum(&body.inertia.shares);
            let span = |(span, gravity): (usize, &Vec3)| {
                // A hold swings about its pose, and does not relax.
                let elastic = if phase.stops[span].is_held {
                    -stiffness * keys.knots[span].value
                } else {
                    firmness * load
                };
                WigglySpan {
                    duration: phase.duration(span),
                    load: elastic - f64::from(gravity.dot(shift)),
                }
            };
            // Rayleigh's damping, with the material's ratio at the free body's lowest vibration.
            let viscous =
                damping_ratio * firmness.sqrt() * mode.linear.stiffness / body.wobble_rate();
            let decay = viscous + f64::from(self.settings.drag) / 2.0;
            Some(ModeProblem {
                mode,
                visibility,
                oscillator: Oscillator { stiffness, decay },
                spans: self.gravities.iter().enumerate().map(span).collect(),
                keys,
                is_cyclic: phase.is_cyclic,
            })
        };
        about
            .modes
            .iter()
            .zip(&about.loads)
            .map_while(problem)
            .collect()
    }
}
