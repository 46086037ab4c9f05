//! Adding the swing of some modes to the carrier, through one span.
//!
//! A value and its rate are the `x` and `y` of a vector.

use glam::DVec2;

use super::{
    carrier::{Carrier, ModeKeys},
    rotation_strain::CurvedMode,
    sampling::{Grid, MOMENT_STEPS},
    vantage::State,
};
use crate::{
    lanes::{Block, Blocks, Vectors},
    motion::curves::Hermite,
};

/// Keys whose coordinates differ by less than this in each cell are as good as the same.
const LEAST_CHANGE: f64 = 1e-3;

/// What one mode does in a span.
pub(super) struct ModeSwing<'a> {
    pub mode: &'a CurvedMode,
    pub keys: &'a ModeKeys,
    /// Its coordinate at each step.
    pub states: Vec<DVec2>,
    /// The share of it that is slow enough to swing, and the factor on that swing.
    pub visibility: f64,
    pub amplitude: f64,
}

/// What the modes leave out of the change from key to key goes ahead or hangs back as they do.
/// Blended in by time, as Huang et al. have it, it would linger on a body that has swung straight.
pub(super) struct Superposition<'a> {
    carrier: &'a Carrier<'a>,
    grid: &'a Grid,
    /// The change in the coordinates over the span.
    chord: Vectors,
    /// At each step: the Hermite weights, the coordinates, and the share of the chord by which they lead the carrier.
    cubics: Vec<[DVec2; 4]>,
    coordinates: Vec<State>,
    leads: Vec<DVec2>,
}

impl<'a> Superposition<'a> {
    pub fn new(carrier: &'a Carrier<'a>, grid: &'a Grid) -> Self {
        let knots = &carrier.coordinates.knots[grid.span..];
        let mut chord = knots[1].value.minus(&knots[0].value);
        carrier.space.remove_rigid_turn(&mut chord);
        Self {
            carrier,
            grid,
            chord,
            cubics: (0..=grid.steps)
                .map(|step| Hermite::with_rates(grid.share(step), grid.duration))
                .collect(),
            coordinates: grid.inner_times().map(|time| carrier.at(time)).collect(),
            leads: vec![DVec2::ZERO; grid.steps + 1],
        }
    }

    /// Adds how far each of `swings` departs from the carrier, times its `weight` at each step.
    pub fn add<'m>(
        &mut self,
        swings: impl Iterator<Item = ModeSwing<'m>>,
        weight: impl Fn(usize) -> DVec2,
    ) {
        let (first, last) = (self.grid.span, self.grid.span + 1);
        let weights: Vec<_> = (0..=self.grid.steps).map(weight).collect();
        let length_squared = self.chord.dot(&self.chord)
            + self.carrier.space.cell_count() as f64 * LEAST_CHANGE.powi(2);
        let (mut left_out, mut leads) = (self.chord.clone(), vec![DVec2::ZERO; weights.len()]);
        for ModeSwing {
            mode,
            keys,
            states,
            visibility,
            amplitude,
        } in swings
        {
            let start = keys.knots[first].value;
            let rise = keys.knots[last].value - start;
            left_out.add_scaled(&mode.direction, (-visibility * rise) as f32);
            let along_chord = mode.direction.dot(&self.chord) / length_squared;
            for (step, state) in states.into_iter().enumerate() {
                let [_, of_leaving, of_last, of_arriving] = self.cubics[step];
                let carried = DVec2::X * start
                    + of_leaving * keys.carried[first]
                    + of_last * rise
                    + of_arriving * keys.carried[last];
                let departure = product(state - carried, weights[step]) * (visibility * amplitude);
                displace(&mut self.coordinates[step], &mode.direction, departure);
                leads[step] += departure * along_chord;
            }
        }
        self.carrier.space.remove_rigid_turn(&mut left_out);
        for (step, lead) in leads.into_iter().enumerate() {
            let lead = product(lead, self.away_from_stops(step));
            displace(&mut self.coordinates[step], &left_out, lead);
            self.leads[step] += lead;
        }
    }

    /// Falls to zero at the stops, where the chord changes and the velocity must not.
    fn away_from_stops(&self, step: usize) -> DVec2 {
        let moment = self.grid.duration * self.grid.share(MOMENT_STEPS);
        let rise =
            |steps: usize| Hermite::with_rates(steps as f64 / MOMENT_STEPS as f64, moment)[2];
        product(
            rise(step),
            rise(self.grid.steps - step) * DVec2::new(1.0, -1.0),
        )
    }

    /// The nodes' displacements at each step.
    pub fn finish(self) -> Vec<State> {
        let knots = &self.carrier.residual.knots[self.grid.span..];
        let residual_change = knots[1].value.minus(&knots[0].value);
        let steps = (self.grid.inner_times().zip(&self.coordinates)).zip(self.leads);
        let reconstruct = |((time, coordinates), lead)| {
            let mut state = self.carrier.reconstruct(time, coordinates);
            displace(&mut state, &residual_change, lead);
            state
        };
        steps.map(reconstruct).collect()
    }
}

fn product(a: DVec2, b: DVec2) -> DVec2 {
    DVec2::new(a.x * b.x, a.x * b.y + a.y * b.x)
}

fn displace(state: &mut State, direction: &[Block], by: DVec2) {
    // What has rung down to nothing would underflow, which is slow.
    if by.abs().max_element() > 1e-12 {
        state.value.add_scaled(direction, by.x as f32);
        state.rate.add_scaled(direction, by.y as f32);
    }
}
