//! Linear modes, carried on in rotation-strain space: Huang et al., section 2.2.

use faer::Mat;

use super::RotationStrain;
use crate::{
    lanes::{Block, Blocks, Vectors, WIDTH},
    motion::swing::vibration::Mode,
    solver::inverse_root,
};

pub(in crate::motion::swing) struct CurvedMode {
    pub linear: Mode,
    /// What a unit of it adds to the coordinates.
    pub direction: Vectors,
    /// Its row of the pseudoinverse: the product with any coordinates is how much of it they hold.
    pub gauge: Vectors,
}

impl CurvedMode {
    /// For the `modes` of the shape whose coordinates are `at`.
    pub fn all(space: &RotationStrain, at: &[Block], modes: Vec<Mode>) -> Vec<Self> {
        let mut directions: Vec<_> = modes
            .iter()
            .map(|mode| space.rates(at, &mode.shape))
            .collect();
        // A free body's turn as a whole must not be taken for a bend.
        directions.extend(space.rigid_turns.iter().cloned());
        let gauges = pseudoinverse(space, &directions);
        let modes = modes.into_iter().zip(directions).zip(gauges);
        modes
            .map(|((linear, direction), gauge)| Self {
                linear,
                direction,
                gauge,
            })
            .collect()
    }
}

/// For least squares over the body's volume.
fn pseudoinverse(space: &RotationStrain, directions: &[Vectors]) -> Vec<Vectors> {
    let weigh = |direction: &Vectors| {
        let mut weighted = direction.clone();
        for index in 0..direction.len() * WIDTH {
            let volume = space
                .volumes
                .get(index % space.stride)
                .copied()
                .unwrap_or_default();
            weighted.put(index, direction.at(index) * volume as f32);
        }
        weighted
    };
    let weighted: Vec<_> = directions.iter().map(weigh).collect();
    let gram = Mat::from_fn(directions.len(), directions.len(), |row, column| {
        // A little on the diagonal covers rounding, and modes that the cells cannot tell apart.
        weighted[row].dot(&directions[column]) * if row == column { 1.0 + 1e-4 } else { 1.0 }
    });
    let Some(root) = inverse_root(gram.as_ref()) else {
        return vec![space.zero(); directions.len()];
    };
    let inverse = &root * root.transpose();
    let row = |index: usize| {
        let mut gauge = space.zero();
        for (weighted, factor) in weighted.iter().zip(inverse.col(index).iter()) {
            gauge.add_scaled(weighted, *factor as f32);
        }
        gauge
    };
    (0..directions.len()).map(row).collect()
}
