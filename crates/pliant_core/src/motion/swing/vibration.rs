//! A body's vibration modes about any pose, free or pinned.
//!
//! The work is done in *whitened* coordinates, in which the mass matrix is the identity: a column
//! with all nodes' X, then all Y, then all Z.

use std::sync::Arc;

use faer::{Col, ColRef, Mat, MatRef, Side};
use glam::Vec3;

use crate::{
    PreparedBody,
    body::Anchor,
    geometry::rotation::cross_matrix,
    lanes::{Block, Blocks, Vectors, pack, zeroed},
    solver::whitened,
};

/// The regions that are pinned at one time.
#[derive(Clone, Default)]
pub(super) struct Pins(Vec<Arc<Anchor>>);

impl Pins {
    pub fn new(anchors: impl Iterator<Item = Arc<Anchor>>) -> Self {
        let mut pins = Self::default();
        for anchor in anchors {
            if !pins.has(&anchor) {
                pins.0.push(anchor);
            }
        }
        pins
    }

    fn has(&self, anchor: &Arc<Anchor>) -> bool {
        self.0.iter().any(|own| Arc::ptr_eq(own, anchor))
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|anchor| self.has(anchor))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn anchors(&self) -> impl Iterator<Item = &Anchor> {
        self.0.iter().map(|anchor| &**anchor)
    }

    /// The mean of `vectors` over the regions.
    pub fn mean(&self, vectors: &[Block]) -> Vec3 {
        let of_each = self
            .anchors()
            .map(|anchor| vectors.weighted_sum(&anchor.mean));
        of_each.sum::<Vec3>() / self.0.len().max(1) as f32
    }
}

/// The order counts, since it decides the rounding of sums.
impl PartialEq for Pins {
    fn eq(&self, other: &Self) -> bool {
        (self.0.iter().map(Arc::as_ptr)).eq(other.0.iter().map(Arc::as_ptr))
    }
}

/// All that decides a body's lowest modes.
#[derive(PartialEq)]
pub(super) struct Stance {
    pub shape: Vectors,
    pub pins: Pins,
    pub modes: u32,
}

/// One way in which a body vibrates.
pub(super) struct Mode {
    /// Of unit mass: the root mean square of its displacement is one.
    pub shape: Vectors,
    /// The square of its angular frequency.
    pub stiffness: f64,
}

/// Eigenvalues in rising order, and a unit column for each.
pub(super) struct Spectrum {
    pub values: Vec<f64>,
    pub columns: Mat<f64>,
}

impl Spectrum {
    /// It is empty if the solver fails, and then nothing swings.
    pub fn of(matrix: MatRef<f64>) -> Self {
        let solved = (matrix.nrows() > 0).then(|| matrix.self_adjoint_eigen(Side::Lower).ok());
        match solved.flatten() {
            Some(eigen) => Self {
                values: eigen.S().column_vector().iter().copied().collect(),
                columns: eigen.U().to_owned(),
            },
            None => Self {
                values: Vec::new(),
                columns: Mat::zeros(matrix.nrows(), 0),
            },
        }
    }

    /// The columns must be whitened.
    pub fn modes(&self, body: &PreparedBody) -> Vec<Mode> {
        let nodes = body.node_count();
        let axes = [0, 1, 2]
            .map(|axis| &body.inertia.mass_root * self.columns.subrows(axis * nodes, nodes));
        let mode = |(index, value): (usize, &f64)| Mode {
            shape: pack(
                (0..nodes)
                    .map(|node| Vec3::from(axes.each_ref().map(|axis| axis[(node, index)] as f32))),
            ),
            stiffness: value.max(0.0) * body.wave_speed_squared,
        };
        self.values.iter().enumerate().map(mode).collect()
    }
}

impl Stance {
    /// A free body's rigid motions are left out, since its keys give those.
    pub fn lowest(&self, body: &PreparedBody) -> Spectrum {
        let mut stiffness = whitened_stiffness(body, &self.shape, &self.pins);
        let rigid = rigid_motions(body, &self.pins);
        // Parted from the rest and made the stiffest, they are never among the lowest.
        let pushes = &stiffness * &rigid;
        let ceiling = 2.0 * stiffness.diagonal().column_vector().sum();
        let within = rigid.transpose() * &pushes
            + Mat::<f64>::identity(rigid.ncols(), rigid.ncols()) * ceiling;
        stiffness += (&rigid * within - &pushes) * rigid.transpose() - &rigid * pushes.transpose();
        let Spectrum {
            mut values,
            columns,
        } = Spectrum::of(stiffness.as_ref());
        values.truncate((self.modes as usize).min(stiffness.nrows() - rigid.ncols()));
        Spectrum {
            columns: columns.subcols(0, values.len()).to_owned(),
            values,
        }
    }
}

/// The pins are part of it: a clamped beam rings six times slower than a free one.
pub(super) fn whitened_stiffness(body: &PreparedBody, shape: &[Block], pins: &Pins) -> Mat<f64> {
    let mut stiffness = body.deformer.elasticity.stiffness_at(shape);
    for anchor in pins.anchors() {
        anchor.stiffen(&mut stiffness, shape);
    }
    whitened(stiffness.as_ref(), body.inertia.mass_root.as_ref())
}

pub(super) fn whiten(body: &PreparedBody, shape: &[Block]) -> Col<f64> {
    let nodes = body.node_count();
    let axes = Mat::from_fn(nodes, 3, |node, axis| f64::from(shape.at(node)[axis]));
    let axes = body.inertia.mass_root.transpose() * (&body.deformer.mass * axes);
    Col::from_fn(3 * nodes, |row| axes[(row % nodes, row / nodes)])
}

/// Orthonormal columns for the shifts and small turns of a free body, and none for a pinned one.
pub(super) fn rigid_motions(body: &PreparedBody, pins: &Pins) -> Mat<f64> {
    let mut columns = Mat::zeros(3 * body.node_count(), 0);
    for axis in Vec3::AXES.into_iter().filter(|_| pins.is_empty()) {
        let [mut shift, mut turn] = [(); 2].map(|()| zeroed(body.node_count()));
        shift.add_weighted(&body.inertia.ones, axis);
        turn.add_transformed(&body.inertia.rest, cross_matrix(axis));
        for motion in [shift, turn] {
            widen(&mut columns, whiten(body, &motion).as_ref());
        }
    }
    columns
}

/// Adds to orthonormal `columns` what is new in `candidate`, unless that is next to nothing.
pub(super) fn widen(columns: &mut Mat<f64>, candidate: ColRef<f64>) {
    let mut new = candidate.to_owned();
    // Twice, since rounding spoils the first pass where little is left.
    for _ in 0..2 {
        new -= &*columns * (columns.transpose() * &new);
    }
    let length = new.norm_l2();
    if length > 1e-3 * candidate.norm_l2() {
        columns.resize_with(new.nrows(), columns.ncols() + 1, |row, _| new[row] / length);
    }
}
