//! Turning in free flight, with steady angular momentum: a tucked body spins faster.
//!
//! The momentum is found by shooting: integrate the rotation that it gives, and correct it by
//! Levenberg-Marquardt until the body lands as the next key says.

use std::ops::Range;

use glam::{Mat3, Quat, Vec3};

use super::bending::Bending;
use crate::{
    PreparedBody,
    geometry::rotation::{Turn, cross_sum, inertia_tensor, turn_between},
    lanes::Blocks,
    motion::curves::{Hermite, Spinning},
};

/// The radians of one step, and the limits on their number.
const STEP_TURN: f32 = 0.1;
const STEPS: Range<usize> = 24..4096;

pub(super) struct Tumbling {
    pub time: f64,
    pub spinning: Spinning,
}

/// The keyed rotation at close times through `span`, making as many turns as `turn` does.
/// Given `end_spins` are met too, at some cost to the momentum.
pub(super) fn tumble(
    body: &PreparedBody,
    bending: &Bending,
    span: Range<f64>,
    turn: Turn,
    end_spins: [Option<Vec3>; 2],
) -> Vec<Tumbling> {
    let steps = ((turn.length() / STEP_TURN) as usize).clamp(STEPS.start, STEPS.end);
    let time_at = |share: f64| span.start + (span.end - span.start) * share;
    let postures = (0..=2 * steps)
        .map(|half| Posture::new(body, bending, time_at(half as f64 / (2 * steps) as f64)));
    let flight = Flight {
        postures: postures.collect(),
        turn,
        duration: (span.end - span.start) as f32,
    };
    let path = flight.path(flight.aim());

    // What shooting could not reach is spread smoothly over the span.
    let miss = turn_between(path[steps].rotation, turn.at(1.0));
    let lead_at_end = Quat::from_scaled_axis(miss);
    let start_excess = end_spins[0].map_or(Vec3::ZERO, |spin| spin - path[0].spin);
    let end_excess = end_spins[1].map_or(Vec3::ZERO, |spin| spin - lead_at_end * path[steps].spin);
    let corrected = |(step, spinning): (usize, Spinning)| {
        let share = step as f64 / steps as f64;
        let [landing, spinning_up] = [
            [Vec3::ZERO, miss, Vec3::ZERO],
            [start_excess, Vec3::ZERO, end_excess],
        ]
        .map(|[start, last, end]| {
            let [lead, rate] = [Hermite::value, Hermite::velocity].map(|weights| {
                let Hermite([_, of_start, of_last, of_end]) =
                    weights(share as f32, flight.duration);
                start * of_start + last * of_last + end * of_end
            });
            Spinning::by(lead, rate)
        });
        Tumbling {
            time: time_at(share),
            spinning: spinning_up.after(landing.after(spinning)),
        }
    };
    path.into_iter().enumerate().map(corrected).collect()
}

/// The body at one time, seen from the axes of the keyed rotation, in units of its mass and size.
struct Posture {
    inverse_inertia: Mat3,
    /// The angular momentum of its bending alone.
    own_momentum: Vec3,
}

impl Posture {
    fn new(body: &PreparedBody, bending: &Bending, time: f64) -> Self {
        let nodes = body.inertia.nodes(&bending.shape.value(time));
        let moments = body.inertia.mass.times(&nodes);
        let tilt = bending.tilt.at(time);
        let (axes, unit) = (Mat3::from_quat(tilt.rotation), body.size().powi(-2));
        let inertia = axes * inertia_tensor(moments.outer_sum(&nodes) * unit) * axes.transpose();
        let bending_momentum =
            axes * cross_sum(moments.outer_sum(&bending.shape.velocity(time))) * unit;
        Self {
            inverse_inertia: inertia.inverse(),
            own_momentum: bending_momentum + inertia * tilt.spin,
        }
    }

    fn spin(&self, rotation: Quat, momentum: Vec3) -> Vec3 {
        rotation * (self.inverse_inertia * (rotation.inverse() * momentum - self.own_momentum))
    }
}

struct Flight {
    /// At every half step.
    postures: Vec<Posture>,
    turn: Turn,
    duration: f32,
}

impl Flight {
    /// The midpoint rule.
    fn path(&self, momentum: Vec3) -> Vec<Spinning> {
        let step = 2.0 * self.duration / (self.postures.len() - 1) as f32;
        let mut rotation = self.turn.at(0.0);
        let advance = |postures: &[Posture]| {
            let here = Spinning {
                rotation,
                spin: postures[0].spin(rotation, momentum),
            };
            if let Some(halfway) = postures.get(1) {
                let spin = halfway.spin(
                    Quat::from_scaled_axis(here.spin * (step / 2.0)) * rotation,
                    momentum,
                );
                rotation = (Quat::from_scaled_axis(spin * step) * rotation).normalize();
            }
            here
        };
        self.postures.chunks(2).map(advance).collect()
    }

    fn miss(&self, momentum: Vec3) -> Vec3 {
        self.path(momentum).last().map_or(Vec3::ZERO, |last| {
            turn_between(self.turn.at(1.0), last.rotation)
        })
    }

    /// The momentum that best reaches the end of the turn.
    fn aim(&self) -> Vec3 {
        // Start from the momentum that would turn the body as far if it kept to the keyed way.
        let (mut response, mut wanted) = (Mat3::ZERO, Vec3::ZERO);
        let step = self.duration / self.postures.len() as f32;
        for (half, posture) in self.postures.iter().enumerate() {
            let share = half as f32 / (self.postures.len() - 1) as f32;
            let axes = Mat3::from_quat(self.turn.at(share));
            response += axes * posture.inverse_inertia * axes.transpose() * step;
            wanted += (self.turn.rate(share) / self.duration
                - posture.spin(self.turn.at(share), Vec3::ZERO))
                * step;
        }
        // The unknown is in radians, so that one limit on a step keeps the number of turns.
        let to_momentum = response.inverse();
        let miss = |turn: Vec3| self.miss(to_momentum * turn);
        let (mut turn, mut residual, mut damping) = (wanted, miss(wanted), 1e-2);
        for _ in 0..40 {
            if residual.length() < 1e-4 {
                break;
            }
            let [x, y, z] = Vec3::AXES.map(|axis| (miss(turn + axis * 2e-3) - residual) / 2e-3);
            let jacobian = Mat3::from_cols(x, y, z);
            let normal = jacobian.transpose() * jacobian + Mat3::IDENTITY * damping;
            let trial =
                turn - (normal.inverse() * (jacobian.transpose() * residual)).clamp_length_max(0.5);
            let trial_residual = miss(trial);
            if trial_residual.length() < residual.length() {
                (turn, residual, damping) = (trial, trial_residual, (damping / 4.0).max(1e-5));
            } else {
                damping *= 8.0;
            }
        }
        to_momentum * turn
    }
}
