//! The `Wiggly` planner: Hildebrandt et al., "Interactive Spacetime Control of Deformable Objects".
//!
//! About each key the dynamics are linear, and every mode follows a wiggly spline. Between two keys
//! their two motions are blended. The modes are followed in rotation-strain space, and not along
//! straight lines, on which a beam that swings back from a bend of 30° swells by a quarter.

mod loose_keys;
mod problem;
mod space;

use glam::{DVec2, Vec3};
use problem::{Forces, ModeProblem};
use rayon::prelude::*;
pub(super) use space::{Family, Linearization};

use super::{
    carrier::Carrier,
    phase::Phase,
    sampling::{Frame, Grid, sampled},
    superposition::{ModeSwing, Superposition},
};
use crate::{Cancelled, Progress, WigglySettings, motion::curves::Hermite};

/// Each key's own motion has this share of a span to itself: section 4.3.
const UNBLENDED: f64 = 0.25;

pub(super) fn swing(
    phase: &Phase,
    settings: WigglySettings,
    gravity: Vec3,
    progress: &Progress,
) -> Result<Vec<Vec<Frame>>, Cancelled> {
    let mut shapes = Vec::new();
    let place_of = |shape| {
        shapes
            .iter()
            .position(|known| *known == shape)
            .unwrap_or_else(|| {
                shapes.push(shape);
                shapes.len() - 1
            })
    };
    let places: Vec<_> = (phase.stops.iter())
        .map(|stop| phase.keyed_shape(stop))
        .map(place_of)
        .collect();
    let family = Family {
        shapes,
        pins: phase.pins.clone(),
        modes: settings.modes,
    };
    let linearizations = family.linearizations(phase.body, progress)?;
    let about_stops: Vec<_> = places.iter().map(|&place| &linearizations[place]).collect();
    let (mut carrier, forces) = (
        Carrier::through_stops(phase),
        Forces::new(phase, settings, gravity),
    );
    loose_keys::choose_poses(&mut carrier, &forces, &about_stops, progress)?;

    let motion_about = |about| {
        let problems = forces.problems(&carrier, about).into_iter();
        problems
            .map(|problem| (problem.solve(), problem))
            .collect::<Vec<_>>()
    };
    let motions: Vec<_> = linearizations.par_iter().map(motion_about).collect();
    sampled(phase, progress, |grid| {
        let swings = |place: usize| {
            motions[place].iter().map(|(spline, problem)| ModeSwing {
                mode: problem.mode,
                keys: &problem.keys,
                states: spline.states(grid.span, grid.steps),
                visibility: problem.visibility,
                amplitude: 1.0,
            })
        };
        let mut superposition = Superposition::new(&carrier, grid);
        let [from, to] = [places[grid.span], places[grid.span + 1]];
        if from == to {
            superposition.add(swings(from), |_| DVec2::X);
        } else {
            superposition.add(swings(from), |step| DVec2::X - blend(grid, step));
            superposition.add(swings(to), |step| blend(grid, step));
        }
        superposition.finish()
    })
}

/// The share of the later key's motion, and its rate.
fn blend(grid: &Grid, step: usize) -> DVec2 {
    let width = 1.0 - 2.0 * UNBLENDED;
    Hermite::with_rates(
        (grid.share(step) - UNBLENDED) / width,
        width * grid.duration,
    )[2]
}
