//! A damped oscillation from one key to the next: Huang et al., section 2.3.
//!
//! The paper meets the second key through Eq. 13, which has no answer where `sin(ω T)` is zero. Here
//! the first velocity is fitted along with the frequency and the decay, the miss at the second key is
//! one more residual, and what is left of it is blended in.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DVec2, DVec3};

use crate::motion::curves::{Hermite, Oscillator};

/// The weights of the residuals, all in 1/s: of a velocity, of the miss, and of retuning.
const VELOCITY_WEIGHT: f64 = 0.7;
const MISS_WEIGHT: f64 = 3.0;
const TUNING_WEIGHT: f64 = 0.5;
const ITERATIONS: usize = 24;
/// A velocity that the fit lacks is made up within this many radians of the key.
const EASE_RADIANS: f64 = 2.0;

/// What one mode must do in one span. Values are measured from the one about which it swings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub duration: f64,
    /// A value and a velocity.
    pub start: DVec2,
    pub end_value: f64,
    pub end_velocity: Option<f64>,
}

/// The solution of Eq. 11.
#[derive(Clone, Copy, Debug)]
struct Free {
    start: DVec2,
    frequency: f64,
    decay: f64,
}

impl Free {
    fn at(&self, time: f64) -> DVec2 {
        let (sine, cosine) = (self.frequency * time).sin_cos();
        let sine_over_frequency = if self.frequency * time > 1e-9 {
            sine / self.frequency
        } else {
            time
        };
        let thrust = self.start.y + self.decay * self.start.x;
        let value = self.start.x * cosine + thrust * sine_over_frequency;
        let velocity = thrust * cosine - self.start.x * self.frequency * sine - self.decay * value;
        DVec2::new(value, velocity) * (-self.decay * time).exp()
    }
}

/// It meets its passage exactly.
pub(super) struct Ringing {
    free: Free,
    passage: Passage,
    /// Where the free oscillation ends.
    reached: DVec2,
    ease_seconds: f64,
}

impl Ringing {
    pub fn fit(oscillator: Oscillator, passage: Passage) -> Self {
        let Passage {
            duration,
            start,
            end_value,
            end_velocity,
        } = passage;
        let natural = oscillator.stiffness.sqrt();
        let decay = oscillator.decay.min(natural);
        let frequency = (oscillator.stiffness - decay * decay).max(0.0).sqrt();
        let rate = natural.max(duration.recip());
        let speed = start.y.abs().max(end_velocity.unwrap_or_default().abs());
        let amplitude = (start.x.abs().max(end_value.abs()))
            .max(speed / rate)
            .max(1e-30);

        // The unknowns are the frequency, the decay and the first velocity over the amplitude.
        let free = |unknowns: DVec3| Free {
            start: DVec2::new(start.x, unknowns.z * amplitude),
            frequency: unknowns.x,
            decay: unknowns.y,
        };
        let wanted = DVec3::new(frequency, decay, start.y / amplitude);
        let residuals = |unknowns: DVec3| {
            let (end, change) = (free(unknowns).at(duration), unknowns - wanted);
            [
                TUNING_WEIGHT * change.x,
                TUNING_WEIGHT * change.y,
                VELOCITY_WEIGHT * change.z,
                MISS_WEIGHT * rate * (end.x - end_value) / amplitude,
                VELOCITY_WEIGHT * end_velocity.map_or(0.0, |velocity| end.y - velocity) / amplitude,
            ]
        };
        // Every half cycle more or less is another local minimum: section 4.2.
        let fits = [0.0, 1.0, -1.0].map(|quarters| {
            let guess = wanted + DVec3::X * (quarters * FRAC_PI_2 / duration);
            levenberg_marquardt(residuals, guess, duration.recip())
        });
        let best = fits.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        let free = free(best.map_or(wanted, |fit| fit.unknowns));
        Self {
            free,
            passage,
            reached: free.at(duration),
            ease_seconds: (EASE_RADIANS / rate).min(duration),
        }
    }

    /// The value and the velocity when `share` of the span is over.
    pub fn at(&self, share: f64) -> DVec2 {
        let Passage {
            duration,
            start,
            end_value,
            end_velocity,
        } = self.passage;
        let (time, ease) = (share * duration, self.ease_seconds);
        let cubic = |share, duration, weight: usize| Hermite::with_rates(share, duration)[weight];
        self.free.at(time)
            + cubic(time / ease, ease, 1) * (start.y - self.free.start.y)
            + cubic(share, duration, 2) * (end_value - self.reached.x)
            + cubic(1.0 - (duration - time) / ease, ease, 3)
                * end_velocity.map_or(0.0, |velocity| velocity - self.reached.y)
    }
}

struct Fit {
    unknowns: DVec3,
    cost: f64,
}

/// Keeps the first two unknowns from falling below zero. `scale` is a telling change in any of them.
fn levenberg_marquardt(residuals: impl Fn(DVec3) -> [f64; 5], guess: DVec3, scale: f64) -> Fit {
    let allowed = |unknowns: DVec3| unknowns.max(DVec3::new(0.0, 0.0, f64::NEG_INFINITY));
    let cost = |residuals: &[f64; 5]| {
        residuals
            .iter()
            .map(|residual| residual * residual)
            .sum::<f64>()
    };
    let (mut unknowns, mut damping) = (allowed(guess), 1e-2);
    let mut present = residuals(unknowns);
    for _ in 0..ITERATIONS {
        let nudge = 1e-6 * scale;
        let nudged = DVec3::AXES.map(|axis| residuals(unknowns + axis * nudge));
        let (mut normal, mut slope) = (DMat3::ZERO, DVec3::ZERO);
        for (index, residual) in present.iter().enumerate() {
            let row = DVec3::from(nudged.map(|nudged| (nudged[index] - residual) / nudge));
            normal += DMat3::from_cols(row * row.x, row * row.y, row * row.z);
            slope += row * *residual;
        }
        let damped = normal + DMat3::from_diagonal(normal.diagonal() * damping);
        let trial = allowed(unknowns - (damped.inverse() * slope).clamp_length_max(scale));
        if trial.distance(unknowns) < 1e-3 * scale {
            break;
        }
        let tried = residuals(trial);
        if cost(&tried) < cost(&present) {
            (unknowns, present, damping) = (trial, tried, damping / 4.0);
        } else {
            damping *= 8.0;
        }
    }
    Fit {
        unknowns,
        cost: cost(&present),
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn keys_on_a_free_oscillation_give_that_oscillation() {
        let exact = |time: f64| (-0.8 * time).exp() * (9.0 * time).cos();
        let oscillator = Oscillator {
            stiffness: 81.64,
            decay: 0.8,
        };
        let passage = Passage {
            duration: 1.3,
            start: DVec2::new(1.0, -0.8),
            end_value: exact(1.3),
            end_velocity: None,
        };
        let ringing = Ringing::fit(oscillator, passage);
        for share in [0.1, 0.35, 0.6, 0.9] {
            assert!((ringing.at(share).x - exact(1.3 * share)).abs() < 1e-6);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), ..Default::default() })]

        #[test]
        fn it_meets_its_keys_and_stays_bounded_where_the_sine_is_zero(
            half_cycles in 0..30u32, decay in prop_oneof![Just(0.0), 0.0..20.0f64],
            values in prop::array::uniform2(-1.0..1.0f64), is_stopped: bool,
        ) {
            let oscillator = Oscillator { stiffness: (PI * f64::from(half_cycles)).powi(2) + decay * decay, decay };
            let passage = Passage {
                duration: 1.0,
                start: DVec2::X * values[0],
                end_value: values[1],
                end_velocity: is_stopped.then_some(0.0),
            };
            let ringing = Ringing::fit(oscillator, passage);
            prop_assert!(ringing.at(0.0).abs_diff_eq(passage.start, 1e-9));
            prop_assert!((ringing.at(1.0).x - values[1]).abs() < 1e-9);
            prop_assert!(!is_stopped || ringing.at(1.0).y.abs() < 1e-9);
            for share in (1..50).map(|step| f64::from(step) / 50.0) {
                prop_assert!(ringing.at(share).x.abs() < 3.0);
                let measured = (ringing.at(share + 1e-4).x - ringing.at(share - 1e-4).x) / 2e-4;
                prop_assert!((measured - ringing.at(share).y).abs() < 0.02 * (1.0 + oscillator.stiffness.sqrt()));
            }
        }
    }
}
