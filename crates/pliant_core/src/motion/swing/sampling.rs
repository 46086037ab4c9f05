//! From a swing to the knots of a trajectory.

use std::f64::consts::TAU;

use glam::Vec3;
use rayon::prelude::*;

use super::{
    phase::{Pace, Phase},
    vantage::{Carriage, State},
};
use crate::{
    Cancelled, Progress, Trajectory,
    lanes::{Blocks, Vectors},
    motion::curves::{Hermite, Knot, Linear, Side, Spline},
};

const STEPS_PER_SECOND: f64 = 120.0;
/// The fewest and the most in one span.
const STEPS: [usize; 2] = [16, 4096];
/// In cycles a step: from 12 to 20 Hz a mode's swing fades out, since frames could not show it.
const FADE: [f64; 2] = [0.1, 1.0 / 6.0];
/// About the time that the modes which are too fast to swing need to catch up.
pub(super) const MOMENT_STEPS: usize = 8;
/// A knot is dropped if the motion stays within this share of the body's size without it.
const TOLERANCE: f32 = 5e-4;

/// Even times through one span of a phase.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub span: usize,
    pub steps: usize,
    pub duration: f64,
    start: f64,
    end: f64,
}

impl Grid {
    fn new(phase: &Phase, span: usize) -> Self {
        let duration = phase.duration(span);
        Self {
            span,
            steps: ((duration * STEPS_PER_SECOND).ceil() as usize).clamp(STEPS[0], STEPS[1]),
            duration,
            start: phase.stops[span].time,
            end: phase.stops[span + 1].time,
        }
    }

    pub fn share(&self, step: usize) -> f64 {
        step as f64 / self.steps as f64
    }

    fn time(&self, step: usize) -> f64 {
        if step == self.steps {
            self.end
        } else {
            self.start + self.duration * self.share(step)
        }
    }

    /// The times at which to ask other curves, which may have corners at its ends.
    pub fn inner_times(&self) -> impl Iterator<Item = f64> {
        let [first, last] = [
            Side::Leaving.just_beside(self.start),
            Side::Arriving.just_beside(self.end),
        ];
        (0..=self.steps).map(move |step| self.time(step).clamp(first, last))
    }
}

/// The share of its swing that a mode keeps, if `stiffness` is its angular frequency squared.
pub(super) fn visibility(phase: &Phase, stiffness: f64) -> f64 {
    let spans = 0..phase.stops.len() - 1;
    let longest = spans.map(|span| phase.duration(span)).fold(0.0, f64::max);
    let step = (longest / STEPS[1] as f64).max(STEPS_PER_SECOND.recip());
    ((FADE[1] - step * stiffness.sqrt() / TAU) / (FADE[1] - FADE[0])).clamp(0.0, 1.0)
}

/// The two curves of a trajectory at one time.
pub(super) struct Frame {
    center: Knot<Vec3>,
    shape: Knot<Vectors>,
}

/// The frames of each span of `phase`, where `swing` gives what its vantage sees on a grid.
pub(super) fn sampled(
    phase: &Phase,
    progress: &Progress,
    swing: impl Fn(&Grid) -> Vec<State> + Sync,
) -> Result<Vec<Vec<Frame>>, Cancelled> {
    let in_span = |span: usize| {
        progress.check()?;
        let grid = Grid::new(phase, span);
        let mut states = swing(&grid);
        kick(phase, &grid, &mut states);
        let frames: Vec<_> = (states.iter().zip(grid.inner_times()).enumerate())
            .map(|(step, (state, inner))| frame(phase, state, grid.time(step), inner))
            .collect();
        let mut is_kept = vec![true; frames.len()];
        thin(&frames, &mut is_kept, TOLERANCE * phase.body.size());
        let frames = frames.into_iter().zip(is_kept);
        Ok(frames
            .filter_map(|(frame, is_kept)| is_kept.then_some(frame))
            .collect())
    };
    (0..phase.stops.len() - 1)
        .into_par_iter()
        .map(in_span)
        .collect()
}

/// Makes up, in a moment, what the swing lacks of a known velocity at either end.
fn kick(phase: &Phase, grid: &Grid, states: &mut [State]) {
    let window = (grid.duration * grid.share(MOMENT_STEPS)) as f32;
    // The stop, its step, the window's first step, and the place of its velocity among Hermite weights.
    for (stop, end, first, weight) in [
        (grid.span, 0, 0, 1),
        (grid.span + 1, grid.steps, grid.steps - MOMENT_STEPS, 3),
    ] {
        let Pace::Known(velocity) = &phase.stops[stop].pace else {
            continue;
        };
        let lack = velocity.minus(&states[end].rate);
        for (step, state) in states[first..=first + MOMENT_STEPS].iter_mut().enumerate() {
            let share = step as f32 / MOMENT_STEPS as f32;
            state
                .value
                .add_scaled(&lack, Hermite::value(share, window).0[weight]);
            state
                .rate
                .add_scaled(&lack, Hermite::velocity(share, window).0[weight]);
        }
    }
}

/// Splits `state` into a centre and a shape in the base's axes.
fn frame(phase: &Phase, state: &State, time: f64, inner_time: f64) -> Frame {
    let (inertia, vantage) = (&phase.body.inertia, phase.vantage.at(inner_time));
    let axes = Carriage {
        spinning: phase.base.spinning(inner_time),
        ..vantage
    };
    let State {
        mut value,
        mut rate,
    } = axes.sees(inertia, state, &vantage);
    let center = axes.shifted(
        inertia.remove_mean(&mut value),
        inertia.remove_mean(&mut rate),
    );
    Frame {
        center: smooth_knot(time, center.position, center.velocity),
        shape: smooth_knot(time, value, rate),
    }
}

fn smooth_knot<T: Clone>(time: f64, value: T, velocity: T) -> Knot<T> {
    Knot {
        time,
        value,
        arriving: velocity.clone(),
        leaving: velocity,
    }
}

/// Drops the frames between the first and the last if one cubic passes them all, or else tries each half.
fn thin(frames: &[Frame], is_kept: &mut [bool], tolerance: f32) {
    let [first, between @ .., last] = frames else {
        return;
    };
    let duration = last.center.time - first.center.time;
    let (mut center, mut shape) = (Vec3::ZERO, first.shape.value.clone());
    let mut is_passed = |frame: &Frame| {
        let share = (frame.center.time - first.center.time) / duration;
        let weights = Hermite::value(share as f32, duration as f32);
        weights.blend(&first.center, &last.center, &mut center);
        weights.blend(&first.shape, &last.shape, &mut shape);
        center.distance(frame.center.value) + shape.farthest_from(&frame.shape.value) <= tolerance
    };
    let middle = frames.len() / 2;
    if between.is_empty() || (is_passed(&frames[middle]) && between.iter().all(is_passed)) {
        is_kept[1..=between.len()].fill(false);
    } else {
        thin(&frames[..=middle], &mut is_kept[..=middle], tolerance);
        thin(&frames[middle..], &mut is_kept[middle..], tolerance);
    }
}

/// `base`, with the centre and the shape of `spans`.
pub(super) fn joined(base: &Trajectory, spans: impl Iterator<Item = Vec<Frame>>) -> Trajectory {
    fn append<T: Linear>(spline: &mut Spline<T>, knot: Knot<T>) {
        match spline.knots.last_mut() {
            Some(last) if last.time == knot.time => last.leaving = knot.leaving,
            _ => spline.knots.push(knot),
        }
    }
    let (mut center, mut shape) = (Spline { knots: Vec::new() }, Spline { knots: Vec::new() });
    for frame in spans.flatten() {
        append(&mut center, frame.center);
        append(&mut shape, frame.shape);
    }
    Trajectory {
        center,
        shape,
        turn: base.turn.clone(),
        tilt: base.tilt.clone(),
        ..*base
    }
}
