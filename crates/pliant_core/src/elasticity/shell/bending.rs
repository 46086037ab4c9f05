//! The energy of bending one triangle against its neighbours.
//!
//! As in Grinspun et al., "Discrete Shells", it is quadratic in the angles of the hinges. Here a
//! triangle's three angles first make its tensor of curvature, so that the energy is that of
//! Kirchhoff's plate, with a true modulus and Poisson ratio.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3};

use super::{Facet, ShellMesh, Squares};
use crate::lanes::Block;

/// A triangle with less than this share of its area left turns no more easily for it.
const CRUSHED: f64 = 0.1;

/// For each side, the curvature across it that a radian of its hinge stands for.
pub(super) fn curvatures(mesh: &ShellMesh, facet: &Facet) -> DVec3 {
    DVec3::from(std::array::from_fn(|side| {
        let [from, to] = facet.ends(side).map(|node| mesh.nodes[node]);
        let height = |node: usize| (mesh.nodes[node] - from).reject_from(to - from).length();
        2.0 / (height(facet.corners[side]) + facet.wings[side].map_or(0.0, height))
    }))
}

/// The Hessian by the three angles, for a plate of unit thickness and shear modulus.
pub(super) fn rigidity(mesh: &ShellMesh, facet: &Facet, poisson_ratio: f64) -> DMat3 {
    let curvatures = curvatures(mesh, facet);
    let across = [0, 1, 2].map(|side| facet.slopes[side].normalize());
    let entry = |a: usize, b: usize| {
        let coupling = across[a].dot(across[b]).powi(2) + poisson_ratio / (1.0 - poisson_ratio);
        curvatures[a] * curvatures[b] * coupling / 6.0
    };
    let mut rigidity =
        DMat3::from_cols_array_2d(&[0, 1, 2].map(|a| [0, 1, 2].map(|b| entry(a, b))));
    // A side on the rim bears no moment: it takes whichever angle costs least.
    for side in (0..3).filter(|&side| facet.wings[side].is_none()) {
        let column = rigidity.col(side);
        rigidity -= super::outer(column, column / column[side]);
    }
    rigidity
}

/// The turns of a triangle's hinges as its energy counts them, and their derivatives by the true ones.
pub(super) struct Folds {
    pub turns: DVec3,
    pub slopes: DVec3,
}

impl Folds {
    /// Turns near `sharp` radians count double and more, so a fold spreads over several hinges.
    pub fn new(turns: DVec3, sharp: f64) -> Self {
        let squares = (turns / sharp) * (turns / sharp);
        Self {
            turns: turns * (1.0 + squares * squares),
            slopes: 1.0 + 5.0 * squares * squares,
        }
    }
}

/// The hinges of one triangle in some shape.
pub(super) struct Hinges {
    /// Its corners, and then its wings. One that is not there is a corner again, and has no effect.
    pub nodes: [usize; 6],
    /// In radians, and zero where it is flat.
    pub angles: DVec3,
    /// Each angle's derivative by each node.
    gradients: [[DVec3; 6]; 3],
}

impl Hinges {
    pub fn new(mesh: &ShellMesh, facet: &Facet, shape: &[Block]) -> Self {
        let nodes: [_; 6] = std::array::from_fn(|place| {
            let wing = place.checked_sub(3).and_then(|side| facet.wings[side]);
            wing.unwrap_or(facet.corners[place % 3])
        });
        let points = nodes.map(|node| mesh.position(shape, node));
        let normal = (points[1] - points[0]).cross(points[2] - points[0]);
        let least = (2.0 * CRUSHED * facet.area).powi(2);
        let (mut angles, mut gradients) = (DVec3::ZERO, [[DVec3::ZERO; 6]; 3]);
        for side in (0..3).filter(|&side| facet.wings[side].is_some()) {
            let [from, to] = [(side + 1) % 3, (side + 2) % 3];
            let (axis, length) = (points[to] - points[from]).normalize_and_length();
            let far_normal = (points[3 + side] - points[from]).cross(axis) * length;
            angles[side] = normal
                .cross(far_normal)
                .dot(axis)
                .atan2(normal.dot(far_normal));
            for (tip, normal) in [(side, normal), (3 + side, far_normal)] {
                let lift = normal * (-1.0 / normal.length_squared().max(least));
                let foot = (points[tip] - points[from]).dot(axis);
                gradients[side][tip] = lift * length;
                gradients[side][from] -= lift * (length - foot);
                gradients[side][to] -= lift * foot;
            }
        }
        Self {
            nodes,
            angles,
            gradients,
        }
    }

    /// How far each is turned from `relaxed`, the short way round.
    pub fn turns_from(&self, relaxed: DVec3) -> DVec3 {
        (self.angles - relaxed).map(|turn| {
            if turn.abs() > PI {
                turn - TAU.copysign(turn)
            } else {
                turn
            }
        })
    }

    /// What `moments` about the hinges come to at each node.
    pub fn gradient(&self, moments: DVec3) -> [DVec3; 6] {
        let [a, b, c] = &self.gradients;
        std::array::from_fn(|node| DMat3::from_cols(a[node], b[node], c[node]) * moments)
    }

    pub fn squares(&self, rigidity: DMat3) -> Squares<6> {
        Squares {
            rows: self.gradients,
            weights: rigidity,
        }
    }
}
