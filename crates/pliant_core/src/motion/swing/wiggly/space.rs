//! The reduced space of some keys, and the dynamics linearised about each: Hildebrandt et al.,
//! sections 3.1 and 5.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use crate::{
    Cancelled, PreparedBody, Progress,
    lanes::{Blocks, Vectors},
    motion::swing::{
        rotation_strain::{CurvedMode, RotationStrain},
        vibration::{Pins, Spectrum, Stance, rigid_motions, whiten, whitened_stiffness, widen},
    },
};

/// A pin that is farther off than this share of the body was put there by a key, and not by its load.
const MAX_GIVE: f32 = 0.005;

/// All that decides a reduced space. Times, velocities, stiffness and damping are no part of it.
#[derive(PartialEq)]
pub(in crate::motion::swing) struct Family {
    /// The keys' distinct shapes.
    pub shapes: Vec<Vectors>,
    pub pins: Pins,
    pub modes: u32,
}

/// The reduced dynamics about one shape, in which no mode acts on another.
pub(in crate::motion::swing) struct Linearization {
    pub(super) modes: Vec<CurvedMode>,
    /// For each mode, the elastic force against it where its coordinate is zero, for a unit mass.
    pub(super) loads: Vec<f64>,
}

impl Family {
    /// One for each shape.
    pub(super) fn linearizations(
        self,
        body: &PreparedBody,
        progress: &Progress,
    ) -> Result<Arc<Vec<Linearization>>, Cancelled> {
        body.swing_memos.linearizations.answer(self, |family| {
            let space = family.space(body, progress)?;
            let energy = |shape: &&Vectors| elastic_force(body, shape).energy;
            let slackest = family
                .shapes
                .iter()
                .min_by(|a, b| energy(a).total_cmp(&energy(b)));
            let slackest = slackest.unwrap_or(&family.shapes[0]);
            let about = |shape| {
                progress.check()?;
                Ok(Linearization::new(
                    body,
                    &space,
                    shape,
                    &family.pins,
                    slackest,
                ))
            };
            family
                .shapes
                .par_iter()
                .map(about)
                .collect::<Result<_, _>>()
                .map(Arc::new)
        })
    }

    /// Orthonormal whitened columns that span each key's lowest modes and the ways between the keys.
    fn space(&self, body: &PreparedBody, progress: &Progress) -> Result<Mat<f64>, Cancelled> {
        let lowest_at = |shape: &Vectors| {
            let stance = Stance {
                shape: shape.clone(),
                pins: self.pins.clone(),
                modes: self.modes,
            };
            body.swing_memos.key_modes.answer(stance, |stance| {
                progress.check()?;
                Ok(Arc::new(stance.lowest(body).columns))
            })
        };
        let modes: Vec<_> = self
            .shapes
            .par_iter()
            .map(lowest_at)
            .collect::<Result<_, _>>()?;
        let mut columns = rigid_motions(body, &self.pins);
        let rigid = columns.ncols();
        for mode in modes.iter().flat_map(|modes| modes.col_iter()) {
            widen(&mut columns, mode);
        }
        for shape in &self.shapes[1..] {
            widen(
                &mut columns,
                whiten(body, &shape.minus(&self.shapes[0])).as_ref(),
            );
        }
        Ok(columns.subcols(rigid, columns.ncols() - rigid).to_owned())
    }
}

impl Linearization {
    /// The pins are at ease where `slackest` has them.
    fn new(
        body: &PreparedBody,
        space: &Mat<f64>,
        shape: &Vectors,
        pins: &Pins,
        slackest: &Vectors,
    ) -> Self {
        let reduced = space.transpose() * (whitened_stiffness(body, shape, pins) * space);
        let mut spectrum = Spectrum::of(reduced.as_ref());
        spectrum.columns = space * spectrum.columns;
        let modes = spectrum.modes(body);

        let mut gradient = elastic_force(body, shape).gradient;
        for anchor in pins
            .anchors()
            .filter(|anchor| anchor.miss(shape, slackest) < MAX_GIVE * body.size())
        {
            gradient.add_scaled(&anchor.tension(shape, slackest).1, 1.0);
        }
        let curved = RotationStrain::of(body, pins);
        let coordinates = curved.measure(shape, &curved.zero());
        let modes = CurvedMode::all(&curved, &coordinates, modes);
        let load = |mode: &CurvedMode| {
            body.wave_speed_squared * mode.linear.shape.dot(&gradient)
                - mode.linear.stiffness * mode.gauge.dot(&coordinates)
        };
        Self {
            loads: modes.iter().map(load).collect(),
            modes,
        }
    }
}

struct ElasticForce {
    energy: f64,
    gradient: Vectors,
}

fn elastic_force(body: &PreparedBody, shape: &Vectors) -> ElasticForce {
    let mut gradient = shape.clone();
    let energy =
        (body.deformer.elasticity).energy(shape, &body.rest_strain, &mut gradient, &mut Vec::new());
    ElasticForce { energy, gradient }
}
