use faer::{Col, Mat, linalg::solvers::Solve};
use proptest::{prelude::*, test_runner::RngSeed};
use serde::Deserialize;

use super::*;

const STEP: f64 = 0.01;
const TIMES: [f64; 4] = [0.0, 0.5, 0.8, 1.5];

#[derive(Clone, Debug, Deserialize)]
struct Case {
    lambda: f64,
    delta: f64,
    g: f64,
    key_values: Vec<f64>,
    /// `None` for a cycle.
    end_velocities: Option<[f64; 2]>,
}

impl Case {
    fn new(lambda: f64, delta: f64, is_cyclic: bool) -> Self {
        Self {
            lambda,
            delta,
            g: 5.0,
            key_values: vec![0.3, -1.0, 0.6, 0.3],
            end_velocities: (!is_cyclic).then_some([-1.5, 0.5]),
        }
    }

    /// At every [`STEP`].
    fn states(&self, times: &[f64]) -> Vec<DVec2> {
        let knot = |&value| WigglyKnot {
            value,
            velocity: None,
        };
        let mut knots: Vec<_> = self.key_values.iter().map(knot).collect();
        if let Some([first, last]) = self.end_velocities {
            (knots[0].velocity, knots[times.len() - 1].velocity) = (Some(first), Some(last));
        }
        let span = |[from, to]: &[f64; 2]| WigglySpan {
            duration: to - from,
            load: self.g,
        };
        let spans: Vec<_> = times.array_windows().map(span).collect();
        let oscillator = Oscillator {
            stiffness: self.lambda,
            decay: self.delta,
        };
        let spline = WigglySpline::new(oscillator, &knots, &spans, self.end_velocities.is_none());
        let mut states = Vec::new();
        for (index, span) in spans.iter().enumerate() {
            states.pop();
            states.extend(spline.states(index, (span.duration / STEP).round() as usize));
        }
        states
    }

    /// The same by brute force: least squares over cubic elements one [`STEP`] long.
    fn by_finite_elements(&self) -> Vec<DVec2> {
        let node = |time: f64| (time / STEP).round() as usize;
        let elements = node(TIMES[3]);
        let nodes = elements + usize::from(self.end_velocities.is_some());
        let (mut matrix, mut side) = (Mat::zeros(2 * nodes, 2 * nodes), Col::zeros(2 * nodes));
        let gauss = [
            (0.339_981_043_584_856, 0.652_145_154_862_546),
            (0.861_136_311_594_053, 0.347_854_845_137_454),
        ];
        let points = gauss.map(|(x, weight)| [(0.5 - x / 2.0, weight), (0.5 + x / 2.0, weight)]);
        let cubics = [
            [1.0, 0.0, -3.0, 2.0],
            [0.0, STEP, -2.0 * STEP, STEP],
            [0.0, 0.0, 3.0, -2.0],
            [0.0, 0.0, -STEP, STEP],
        ];
        for &(s, weight) in points.as_flattened() {
            let forces = cubics.map(|[a, b, c, d]| {
                (2.0 * c + 6.0 * d * s) / (STEP * STEP)
                    + 2.0 * self.delta * (b + 2.0 * c * s + 3.0 * d * s * s) / STEP
                    + self.lambda * (a + b * s + c * s * s + d * s * s * s)
            });
            for element in 0..elements {
                let unknown = |end: usize| (2 * element + end) % (2 * nodes);
                for row in 0..4 {
                    side[unknown(row)] -= weight * forces[row] * self.g;
                    for column in 0..4 {
                        matrix[(unknown(row), unknown(column))] +=
                            weight * forces[row] * forces[column];
                    }
                }
            }
        }
        let values = (TIMES.iter().zip(&self.key_values))
            .map(|(&time, &value)| (2 * (node(time) % nodes), value));
        let velocities = [1, 2 * nodes - 1]
            .into_iter()
            .zip(self.end_velocities.into_iter().flatten());
        let scale = matrix.norm_max();
        for (unknown, value) in values.chain(velocities) {
            matrix.row_mut(unknown).fill(0.0);
            (matrix[(unknown, unknown)], side[unknown]) = (scale, scale * value);
        }
        let solved: Col<f64> = matrix.partial_piv_lu().solve(&side);
        (0..=elements)
            .map(|node| DVec2::new(solved[2 * (node % nodes)], solved[2 * (node % nodes) + 1]))
            .collect()
    }
}

fn gap(a: &[DVec2], b: &[DVec2]) -> f64 {
    assert_eq!(a.len(), b.len());
    assert!(a.iter().chain(b).all(|state| state.is_finite()));
    let gaps = a.iter().zip(b).map(|(a, b)| (*a - *b).abs().max_element());
    gaps.fold(0.0, f64::max)
}

#[test]
fn every_kind_of_oscillator_matches_a_direct_minimisation() {
    for (lambda, delta) in [
        (0.0, 0.0),
        (0.0, 2.0),
        (80.0, 0.0),
        (150.0, 2.0),
        (36.0, 6.0),
        (9.0, 7.0),
        (-20.0, 0.0),
        (-20.0, 3.0),
    ] {
        for is_cyclic in [false, true] {
            let case = Case::new(lambda, delta, is_cyclic);
            let error = gap(&case.states(&TIMES), &case.by_finite_elements());
            assert!(error < 5e-5, "{case:?} is off by {error}");
        }
    }
}

#[test]
fn a_stiff_mode_rests_under_its_load_between_keys() {
    let states = Case::new(1e8, 5e3, false).states(&TIMES);
    assert!(states[25].abs_diff_eq(DVec2::X * -5e-8, 1e-14));
}

/// `.ci/run` says where the table is.
#[test]
#[ignore = "needs the path of a table of exact values in WIGGLY_SPLINE_TABLE"]
fn it_matches_a_table_of_exact_values() {
    #[derive(Deserialize)]
    struct Table {
        key_times: Vec<f64>,
        sample_times: Vec<f64>,
        cases: Vec<Row>,
    }
    #[derive(Deserialize)]
    struct Row {
        #[serde(flatten)]
        case: Case,
        x: Vec<f64>,
        dx: Vec<f64>,
    }
    let text = std::fs::read_to_string(std::env::var("WIGGLY_SPLINE_TABLE").unwrap()).unwrap();
    let table: Table = serde_json::from_str(&text).unwrap();
    assert!(!table.cases.is_empty());
    for Row { case, x, dx } in table.cases {
        let states = case.states(&table.key_times);
        let at = |time: &f64| states[(time / STEP).round() as usize];
        let found: Vec<_> = table.sample_times.iter().map(at).collect();
        let exact: Vec<_> = x.into_iter().zip(dx).map(DVec2::from).collect();
        let error = gap(&found, &exact);
        println!("{error:.1e} for {case:?}");
        assert!(error < 1e-6);
    }
}

/// A stiffness and a decay where two of the paper's cases meet.
fn border() -> impl Strategy<Value = (f64, f64)> {
    let rate = || (-4.0..3.0f64).prop_map(|power| 10f64.powf(power));
    prop_oneof![
        Just((0.0, 0.0)),
        rate().prop_map(|rate| (rate * rate, 0.0)),
        rate().prop_map(|rate| (rate * rate, rate)),
        rate().prop_map(|rate| (0.0, rate)),
        (-60.0..0.0f64).prop_map(|stiffness| (stiffness, 0.0)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn it_is_finite_and_continuous_across_every_border(
        (lambda, delta) in border(), power in -14.0..-6.0f64, is_cyclic: bool,
    ) {
        let on = Case::new(lambda, delta, is_cyclic).states(&TIMES);
        let size = gap(&on, &vec![DVec2::ZERO; on.len()]);
        let nudge = 10f64.powf(power);
        for (stiffer, damper) in [(nudge, 0.0), (-nudge, 0.0), (0.0, nudge), (-nudge, nudge)] {
            let rate = 1.0 + lambda.abs().sqrt();
            let beside = Case::new(lambda + stiffer * rate, delta + damper, is_cyclic).states(&TIMES);
            prop_assert!(gap(&on, &beside) < (10.0 * nudge + 1e-9) * size);
        }
    }
}
