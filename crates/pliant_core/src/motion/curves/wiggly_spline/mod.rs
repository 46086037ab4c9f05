//! The curve through given values that an oscillator follows with the least force: the wiggly
//! spline of Kass and Anderson, solved exactly as in Hildebrandt et al., section 4.2.
//!
//! It minimises the integral of `(x'' + 2 δ x' + λ x + g)²`. The paper lists six bases of
//! exponentials, which overflow for stiff modes and degenerate between the cases. Here the same
//! curve is written with the oscillator's own flow `E` and its Gramian `W`, which have no cases: to
//! end a span `miss` away from where it would coast to costs `missᵀ W⁻¹ miss`.
//!
//! A state is a value and a velocity, as the `x` and `y` of a vector.

use glam::{DMat2, DVec2};

/// Enough for double precision over half a radian.
const SERIES_TERMS: u32 = 18;

/// `x'' + 2 decay x' + stiffness x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oscillator {
    /// In 1/s². Below zero the flow grows, and precision falls with its square.
    pub stiffness: f64,
    /// In 1/s.
    pub decay: f64,
}

/// What an oscillator does in a given time.
#[derive(Clone, Copy, Debug)]
struct Flow {
    coasting: DMat2,
    /// Where a unit force takes it from rest.
    pushed: DVec2,
    gramian: DMat2,
}

impl Oscillator {
    /// Sums the exponential series over a short time, and doubles that.
    fn flow(self, duration: f64) -> Flow {
        let radians = duration * (2.0 * self.decay + self.stiffness.abs().sqrt());
        let doublings = (2.0 * radians).max(1.0).log2().ceil() as i32;
        let time = duration * 0.5f64.powi(doublings);
        let change = DMat2::from_cols_array(&[0.0, -self.stiffness, 1.0, -2.0 * self.decay]) * time;
        let mut term = Flow {
            coasting: DMat2::IDENTITY,
            pushed: DVec2::Y * time,
            gramian: DMat2::from_diagonal(DVec2::Y * time),
        };
        let mut flow = term;
        for order in (1..SERIES_TERMS).map(f64::from) {
            let spread = change * term.gramian;
            term = Flow {
                coasting: change * term.coasting * order.recip(),
                pushed: change * term.pushed * (order + 1.0).recip(),
                gramian: (spread + spread.transpose()) * (order + 1.0).recip(),
            };
            flow.coasting += term.coasting;
            flow.pushed += term.pushed;
            flow.gramian += term.gramian;
        }
        (0..doublings).fold(flow, |half, _| Flow {
            coasting: half.coasting * half.coasting,
            pushed: half.pushed + half.coasting * half.pushed,
            gramian: half.gramian + half.coasting * half.gramian * half.coasting.transpose(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WigglyKnot {
    pub value: f64,
    /// `None` leaves it to the spline.
    pub velocity: Option<f64>,
}

/// What acts on the oscillator from one knot to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WigglySpan {
    pub duration: f64,
    /// The `g` of the integral.
    pub load: f64,
}

struct Piece {
    span: WigglySpan,
    flow: Flow,
    resistance: DMat2,
}

impl Piece {
    /// The derivatives of half the cost by the first state and by the last.
    fn pulls(&self, first: DVec2, last: DVec2) -> [DVec2; 2] {
        let Self { span, flow, .. } = self;
        let coasted = flow.coasting * first - flow.pushed * span.load;
        let on_last = self.resistance * (last - coasted);
        [-(flow.coasting.transpose() * on_last), on_last]
    }
}

pub(crate) struct WigglySpline {
    oscillator: Oscillator,
    pieces: Vec<Piece>,
    /// At each knot.
    states: Vec<DVec2>,
}

impl WigglySpline {
    /// There is one more knot than spans. A cycle chooses one velocity for both its ends.
    pub fn new(
        oscillator: Oscillator,
        knots: &[WigglyKnot],
        spans: &[WigglySpan],
        is_cyclic: bool,
    ) -> Self {
        let piece = |&span: &WigglySpan| {
            let flow = oscillator.flow(span.duration);
            Piece {
                span,
                flow,
                resistance: flow.gramian.inverse(),
            }
        };
        let mut spline = Self {
            oscillator,
            pieces: spans.iter().map(piece).collect(),
            states: Vec::new(),
        };
        if is_cyclic {
            // The pull on the seam's velocity is linear in it, so two trials find its zero.
            let (mut knots, last) = (knots.to_vec(), spans.len());
            let mut pull_at = |velocity: f64| {
                (knots[0].velocity, knots[last].velocity) = (Some(velocity), Some(velocity));
                spline.choose_velocities(&knots);
                spline.pull(0).y + spline.pull(last).y
            };
            let (still, moving) = (pull_at(0.0), pull_at(1.0));
            pull_at(still / (still - moving));
        } else {
            spline.choose_velocities(knots);
        }
        spline
    }

    /// The cost is quadratic in the velocities and couples only neighbours: a tridiagonal system.
    fn choose_velocities(&mut self, knots: &[WigglyKnot]) {
        self.states = (knots.iter())
            .map(|knot| DVec2::new(knot.value, knot.velocity.unwrap_or_default()))
            .collect();
        // The first velocity has no effect at all on a mode that dies out within its span.
        let mut diagonal = vec![f64::MIN_POSITIVE; knots.len()];
        let mut next = vec![0.0; knots.len()];
        for (index, piece) in self.pieces.iter().enumerate() {
            let carried = piece.flow.coasting.y_axis;
            let resisted = piece.resistance * carried;
            diagonal[index] += carried.dot(resisted);
            diagonal[index + 1] += piece.resistance.y_axis.y;
            if knots[index].velocity.is_none() && knots[index + 1].velocity.is_none() {
                next[index] = -resisted.y;
            }
        }
        let mut changes: Vec<_> = (knots.iter().enumerate())
            .map(|(index, knot)| knot.velocity.map_or(-self.pull(index).y, |_| 0.0))
            .collect();
        for index in 1..knots.len() {
            let factor = next[index - 1] / diagonal[index - 1];
            diagonal[index] -= factor * next[index - 1];
            changes[index] -= factor * changes[index - 1];
        }
        let mut later = 0.0;
        for index in (0..knots.len()).rev() {
            later = (changes[index] - next[index] * later) / diagonal[index];
            self.states[index].y += later;
        }
    }

    /// The derivative of half the cost by the state at `knot`.
    pub fn pull(&self, knot: usize) -> DVec2 {
        let on = |span: usize, end: usize| {
            Some(
                self.pieces
                    .get(span)?
                    .pulls(self.states[span], self.states[span + 1])[end],
            )
        };
        let arriving = knot.checked_sub(1).and_then(|span| on(span, 1));
        arriving.unwrap_or_default() + on(knot, 0).unwrap_or_default()
    }

    /// The states at the `steps + 1` even times through `span`.
    pub fn states(&self, span: usize, steps: usize) -> Vec<DVec2> {
        let (piece, first, last) = (&self.pieces[span], self.states[span], self.states[span + 1]);
        let step = piece.span.duration / steps as f64;
        let flow = self.oscillator.flow(step);
        // The force runs backward in time and the state forward: each the way in which it decays.
        let mut states = vec![piece.pulls(first, last)[1]; steps + 1];
        for index in (1..steps).rev() {
            states[index] = flow.coasting.transpose() * states[index + 1];
        }
        let mut state = first;
        for slot in &mut states[1..] {
            state = flow.coasting * state - flow.pushed * piece.span.load + flow.gramian * *slot;
            *slot = state;
        }
        (states[0], states[steps]) = (first, last);
        states
    }
}

#[cfg(test)]
mod tests;
