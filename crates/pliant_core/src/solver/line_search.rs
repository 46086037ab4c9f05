//! A step along a line that meets Wolfe's conditions: Nocedal and Wright, sections 3.1 and 3.5.

/// The step must give this share of the fall that the first slope promises.
const FALL: f64 = 1e-4;
/// And leave no more than this share of that slope.
const FLATTENING: f64 = 0.9;
const MAX_TRIALS: usize = 20;
/// A fall of less than this share of the cost is lost in single precision.
const ROUNDING: f64 = 1e-8;

/// The cost at one point of the line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub length: f64,
    pub cost: f64,
    pub slope: f64,
}

/// Tries lengths, from one, and returns whether the last that it tried is a step worth taking.
pub(super) fn search(start: Trial, mut try_length: impl FnMut(f64) -> Trial) -> bool {
    let (mut short, mut long, mut length) = (start, None, 1.0);
    for _ in 0..MAX_TRIALS {
        let is_promising = (short.length - length) * start.slope > ROUNDING * start.cost.abs();
        if !is_promising {
            break;
        }
        let trial = try_length(length);
        let has_fallen = trial.cost <= start.cost + FALL * length * start.slope
            && trial.cost < short.cost
            && trial.slope.is_finite();
        if !has_fallen {
            long = Some(trial);
        } else if trial.slope >= FLATTENING * start.slope {
            return true;
        } else {
            short = trial;
        }
        length = long.map_or(4.0 * length, |long| between(short, long));
    }
    short.length > 0.0 && try_length(short.length).cost < start.cost
}

/// The lowest point of the cubic through two trials, kept away from both.
fn between(short: Trial, long: Trial) -> f64 {
    let width = long.length - short.length;
    let bend = short.slope + long.slope - 3.0 * (long.cost - short.cost) / width;
    let root = (bend * bend - short.slope * long.slope).sqrt();
    let share = 1.0 - (long.slope + root - bend) / (long.slope - short.slope + 2.0 * root);
    let share = if share.is_finite() { share } else { 0.1 };
    short.length + width * share.clamp(0.02, 0.9)
}
