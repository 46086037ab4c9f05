//! The `Modal` planner: Huang et al., "Interactive Shape Interpolation through Controllable Dynamic
//! Deformation".
//!
//! The modes are those of the rest shape, and each has a frequency, an amplitude and a damping of its own.

mod course;
mod preview;
mod ringing;

use std::sync::Arc;

use course::Course;
pub use preview::ModePreview;
use rayon::prelude::*;

use super::{
    carrier::{Carrier, ModeKeys},
    phase::Phase,
    rotation_strain::{CurvedMode, RotationStrain},
    sampling::{Frame, sampled, visibility},
    superposition::{ModeSwing, Superposition},
    vibration::{Pins, Stance},
};
use crate::{
    Cancelled, ModalSettings, ModalVariant, PreparedBody, Progress, lanes::zeroed,
    motion::curves::Oscillator,
};

struct Swinging<'a> {
    mode: &'a CurvedMode,
    keys: ModeKeys,
    course: Course,
    visibility: f64,
    amplitude: f64,
}

pub(super) fn swing(
    phase: &Phase,
    settings: &ModalSettings,
    progress: &Progress,
) -> Result<Vec<Vec<Frame>>, Cancelled> {
    progress.check()?;
    let carrier = match settings.variant {
        ModalVariant::Oscillators | ModalVariant::WigglySplines => Carrier::through_stops(phase),
        ModalVariant::OverSpacetime => Carrier::along_base(phase),
    };
    let modes = modes_at_rest(phase.body, &phase.pins, settings.modes);
    let swinging: Vec<_> = (modes.par_iter().enumerate())
        .filter_map(|(index, mode)| Swinging::new(&carrier, settings, index, mode))
        .collect();
    sampled(phase, progress, |grid| {
        let swings = swinging.iter().map(|swinging| ModeSwing {
            mode: swinging.mode,
            keys: &swinging.keys,
            states: swinging.course.states(grid),
            visibility: swinging.visibility,
            amplitude: swinging.amplitude,
        });
        let mut superposition = Superposition::new(&carrier, grid);
        superposition.add(swings, |_| glam::DVec2::X);
        superposition.finish()
    })
}

/// The slowest first.
fn modes_at_rest(body: &PreparedBody, pins: &Pins, count: u32) -> Arc<Vec<CurvedMode>> {
    let stance = Stance {
        shape: zeroed(body.node_count()),
        pins: pins.clone(),
        modes: count,
    };
    body.swing_memos.modes_at_rest.get(stance, |stance| {
        let space = RotationStrain::of(body, pins);
        Arc::new(CurvedMode::all(
            &space,
            &space.zero(),
            stance.lowest(body).modes(body),
        ))
    })
}

impl<'a> Swinging<'a> {
    /// `None` if it is too fast to swing.
    fn new(
        carrier: &Carrier,
        settings: &ModalSettings,
        index: usize,
        mode: &'a CurvedMode,
    ) -> Option<Self> {
        let (phase, body) = (carrier.phase, carrier.phase.body);
        let [frequency, amplitude, damping] =
            [&settings.frequency, &settings.amplitude, &settings.damping]
                .map(|curve| f64::from(curve.at(index as f32)));
        let natural = mode.linear.stiffness.sqrt();
        let damping_ratio =
            damping * f64::from(body.material.damping_ratio) * natural / body.wobble_rate();
        let oscillator = Oscillator {
            stiffness: (frequency * natural).powi(2),
            decay: damping_ratio * frequency * natural,
        };
        let visibility = visibility(phase, oscillator.stiffness);
        (visibility > 0.0).then(|| {
            let keys = carrier.keys_of(mode);
            Self {
                mode,
                course: Course::new(phase, settings, oscillator, &keys.knots),
                keys,
                visibility,
                amplitude,
            }
        })
    }
}
