//! How far one body's centre leaves the spline through its keys: the unknowns of routing.

use glam::{DVec3, Vec3};

use crate::motion::{
    curves::{Hermite, Knot},
    spacetime::{
        banded::{BAND, BandedCholesky, SymmetricBand},
        draft::{Draft, Frame},
        span_cost::hessians,
    },
};

/// Where a sample time falls among the rows.
struct Sample {
    first_row: usize,
    weights: [f32; 4],
}

/// Each frame has two rows: its value, then its velocity.
pub(super) struct Course {
    pub actor: usize,
    is_free: Vec<bool>,
    /// The Hessians of half the squared acceleration, and of half the squared shift.
    acceleration: SymmetricBand<BAND>,
    potential: SymmetricBand<BAND>,
    factor: BandedCholesky<BAND>,
    samples: Vec<Sample>,
    /// The change that the draft has, the one at which the variables are zero, and the one that they give.
    drafted: Vec<Vec3>,
    start: Vec<Vec3>,
    change: Vec<Vec3>,
    gradient: Vec<Vec3>,
    work: Vec<f32>,
}

impl Course {
    pub fn new(actor: usize, draft: &Draft, times: &[f64]) -> Self {
        let rows = 2 * draft.frames.len();
        let is_free = |Frame { freedom, .. }: &Frame| {
            let can_steer = freedom.arriving.center && freedom.leaving.center;
            [freedom.value.center, can_steer && !freedom.is_corner]
        };
        let [mut acceleration, mut potential] = [(); 2].map(|()| SymmetricBand::zero(rows));
        for (frame, [from, to]) in draft.frames.array_windows().enumerate() {
            let (of_acceleration, of_potential) = hessians(to.time - from.time);
            for (a, b) in (0..4).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                acceleration.add(2 * frame + a, 2 * frame + b, of_acceleration[a][b]);
                potential.add(2 * frame + a, 2 * frame + b, of_potential[a][b]);
            }
        }
        let sample = |&time: &f64| {
            let span = draft.trajectory.center.span_at(time)?;
            Some(Sample {
                first_row: 2 * span.index,
                weights: Hermite::value(span.share, span.duration).0,
            })
        };
        let keyed = &draft.guide.trajectory.center;
        let detour = |(knot, frame): (&Knot<Vec3>, &Frame)| {
            let detours = [
                knot.value - keyed.value(knot.time),
                knot.leaving - keyed.velocity(knot.time),
            ];
            detours
                .into_iter()
                .zip(is_free(frame))
                .map(|(detour, is_free)| detour * f32::from(is_free))
        };
        let drafted: Vec<_> = (draft.trajectory.center.knots.iter().zip(&draft.frames))
            .flat_map(detour)
            .collect();
        Self {
            actor,
            is_free: draft.frames.iter().flat_map(is_free).collect(),
            acceleration,
            potential,
            factor: BandedCholesky::new(0, |_, _| None),
            samples: times.iter().filter_map(sample).collect(),
            start: drafted.clone(),
            change: drafted.clone(),
            drafted,
            gradient: vec![Vec3::ZERO; rows],
            work: vec![0.0; rows],
        }
    }

    /// Puts the variables' zero at the present change, and scales them for neighbours that hold
    /// the body about as a spring of `stiffness` would.
    pub fn restart(&mut self, stiffness: f32) {
        self.start.clone_from(&self.change);
        self.factor = BandedCholesky::new(self.is_free.len(), |row, column| {
            (self.is_free[row] && self.is_free[column]).then(|| {
                self.acceleration.get(row, column)
                    + f64::from(stiffness) * self.potential.get(row, column)
            })
        });
    }

    /// All rows' X, then their Y, then their Z.
    pub fn variable_count(&self) -> usize {
        3 * self.change.len()
    }

    pub fn decode(&mut self, variables: &[f32]) {
        for (axis, variables) in variables.chunks(self.work.len()).enumerate() {
            self.work.copy_from_slice(variables);
            self.factor.solve_upper(&mut self.work);
            for ((change, start), step) in self.change.iter_mut().zip(&self.start).zip(&self.work) {
                change[axis] = start[axis] + step;
            }
        }
    }

    /// How far the centre is from the draft's at each sample time.
    pub fn shifts(&self) -> impl Iterator<Item = Vec3> {
        self.samples.iter().map(|sample| {
            let rows = (sample.first_row..).zip(sample.weights);
            rows.map(|(row, weight)| self.shift(row) * weight).sum()
        })
    }

    /// The cost of the change, whose gradient is kept for [`encode`](Self::encode). The spline
    /// through the keys has the least acceleration, so there is no cross term.
    pub fn acceleration(&mut self) -> f64 {
        let (rows, mut cost) = (self.change.len(), 0.0);
        for (row, gradient) in self.gradient.iter_mut().enumerate() {
            let columns = row.saturating_sub(BAND - 1)..(row + BAND).min(rows);
            let force: DVec3 = columns
                .map(|column| self.change[column].as_dvec3() * self.acceleration.get(row, column))
                .sum();
            cost += 0.5 * force.dot(self.change[row].as_dvec3());
            *gradient = force.as_vec3();
        }
        cost
    }

    /// Overwrites `gradient`, given the slope of the other costs at each sample time.
    pub fn encode(&mut self, slopes: impl Iterator<Item = Vec3>, gradient: &mut [f32]) {
        for (sample, slope) in self.samples.iter().zip(slopes) {
            for (row, weight) in self.gradient[sample.first_row..]
                .iter_mut()
                .zip(sample.weights)
            {
                *row += slope * weight;
            }
        }
        for (axis, gradient) in gradient.chunks_mut(self.work.len()).enumerate() {
            for (entry, row) in gradient.iter_mut().zip(&self.gradient) {
                *entry = row[axis];
            }
            self.factor.solve_lower(gradient);
        }
    }

    pub fn apply(&self, draft: &mut Draft) {
        for (frame, knot) in draft.trajectory.center.knots.iter_mut().enumerate() {
            knot.value += self.shift(2 * frame);
            knot.arriving += self.shift(2 * frame + 1);
            knot.leaving += self.shift(2 * frame + 1);
        }
    }

    fn shift(&self, row: usize) -> Vec3 {
        self.change[row] - self.drafted[row]
    }
}
