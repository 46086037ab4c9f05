//! A planner's settings, with their defaults.

use pliant_core::{ModalSettings, Planner, SpacetimeSettings, WigglySettings};

use crate::scene::syntax;

pub(super) fn planner(written: &syntax::Planner) -> Planner {
    match *written {
        syntax::Planner::Spline {} => Planner::Spline,
        syntax::Planner::Spacetime {
            flexibility,
            clearance,
            quality,
            max_frames,
        } => {
            let mut settings = SpacetimeSettings::default();
            settings.flexibility = flexibility.unwrap_or(settings.flexibility);
            settings.clearance = clearance.unwrap_or(settings.clearance);
            settings.quality = quality.unwrap_or(settings.quality);
            settings.max_frames = max_frames.unwrap_or(settings.max_frames);
            Planner::Spacetime(settings)
        }
        syntax::Planner::Wiggly {
            modes,
            stiffness,
            damping,
            drag,
            gravity,
            spacetime,
        } => {
            let mut settings = WigglySettings::default();
            settings.modes = modes.unwrap_or(settings.modes);
            settings.stiffness = stiffness.unwrap_or(settings.stiffness);
            settings.damping = damping.unwrap_or(settings.damping);
            settings.drag = drag.unwrap_or(settings.drag);
            settings.gravity = gravity.unwrap_or(settings.gravity);
            settings.spacetime = spacetime;
            Planner::Wiggly(settings)
        }
        syntax::Planner::Modal {
            modes,
            variant,
            ref frequency,
            ref amplitude,
            ref damping,
            rest_offset,
            relax,
            spacetime,
        } => {
            let mut settings = ModalSettings::default();
            settings.modes = modes.unwrap_or(settings.modes);
            settings.variant = variant;
            settings.frequency = frequency.clone();
            settings.amplitude = amplitude.clone();
            settings.damping = damping.clone();
            settings.rest_offset = rest_offset.unwrap_or(settings.rest_offset);
            settings.relax = relax.unwrap_or(settings.relax);
            settings.spacetime = spacetime;
            Planner::Modal(settings)
        }
    }
}
