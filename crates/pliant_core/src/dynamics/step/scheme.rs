use super::super::state::State;
use crate::{
    PreparedBody,
    lanes::{Block, Blocks},
};

/// A body that turns more radians of its lowest vibration in a step is softened to this. It then
/// sags by micrometres, and single precision still holds.
const MAX_PHASE: f32 = 20.0;
/// The least [`Scheme::lead`]. With none, vibrations too fast for the step would never die.
const MIN_LEAD: f32 = 0.03;
/// Between these radians a step, the lowest vibration itself becomes too fast to show, and is damped away.
const UNRESOLVED_PHASE: [f32; 2] = [1.0, 3.0];

/// Into how many parts a step is split where it can be. A violent bend cannot be solved in a long one.
pub(crate) fn parts_of(seconds: f32) -> u32 {
    if seconds < 1.0 / 45.0 {
        1
    } else {
        (60.0 * seconds - 0.01).ceil() as u32
    }
}

/// The constants of the step for one body and one step length.
///
/// It is Newmark's method in its three-level form: second order, and stable at any stiffness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    pub seconds: f32,
    /// What turns the gradient of the elastic energy into a force.
    pub stiffness: f32,
    /// The weight of the next shape in the blend.
    pub of_next: f32,
    /// How many steps ahead of the present the blend lies, which is Rayleigh's damping of the stiffness.
    lead: f32,
    /// The share of its change of shape that a shell loses in a step, for the damping that the lead cannot give.
    pub drag: f32,
}

impl Scheme {
    pub fn new(body: &PreparedBody, seconds: f32) -> Self {
        let true_phase = body.wobble_rate() as f32 * seconds;
        let phase = true_phase.min(MAX_PHASE);
        let [clear, lost] = UNRESOLVED_PHASE;
        let least = ((phase - clear) / (lost - clear)).clamp(MIN_LEAD, 1.0);
        let lead = (2.0 * body.material.damping_ratio / phase).max(least);
        // A blend of a sheet's shapes that lay beyond the next one would be stretched, though none of them is.
        let (lead, drag) = if body.shell().is_some() && lead > 1.0 {
            (1.0, ((lead - 1.0) * phase * phase).min(1.0))
        } else {
            (lead, 0.0)
        };
        let stiffness = body.wave_speed_squared as f32 * (seconds * phase / true_phase).powi(2);
        Self {
            seconds,
            stiffness,
            of_next: 0.0,
            lead: 0.0,
            drag,
        }
        .leading_by_at_least(lead)
    }

    /// A lead of one is backward Euler, which takes energy out of any vibration.
    pub fn leading_by_at_least(self, lead: f32) -> Self {
        let lead = lead.max(self.lead);
        // This damps the fastest vibrations most for a given lead.
        let of_next = if lead < 1.0 {
            (1.0 + lead).powi(2) / 4.0
        } else {
            lead
        };
        Self {
            of_next,
            lead,
            ..self
        }
    }

    /// Overwrites `blend` with all of it but the next shape's part, which is `of_next` times its change.
    pub(in crate::dynamics) fn blend_so_far(&self, state: &State, blend: &mut [Block]) {
        let of_last = self.of_next - self.lead;
        blend.set_sum([
            (&state.shape, 1.0),
            (&state.velocity.shape, -of_last * self.seconds),
        ]);
    }
}
