//! The energy of stretching one triangle in its own plane.
//!
//! With principal Green strains `a ≥ b`, plane stress stores `(1 + ν) a² + (b + ν a)² / (1 - ν)` shear
//! moduli. Each square is that of a stress, and gives way where that stress would wrinkle the sheet.

use glam::{DMat3, DVec2, DVec3};

use super::{Facet, Squares};
use crate::lanes::Block;

/// The share of its stiffness that a wrinkled triangle has left.
const WRINKLED: f64 = 0.005;
/// Wrinkles press on each other as they close, or a triangle could be crushed to a line.
const CROWDING: f64 = 1.0;

/// How a triangle resists stress.
#[derive(Clone, Copy)]
pub(super) struct Membrane {
    pub poisson_ratio: f64,
    /// The compression past which it wrinkles, finer than the mesh can show. Without that, a coarse
    /// mesh could fold only along its edges, like paper.
    pub wrinkling: f64,
}

/// One of the two squares.
struct Term {
    energy: f64,
    slope: f64,
    /// No less than the second derivative, so that a step does not overshoot.
    curvature: f64,
}

impl Membrane {
    fn term(self, strain: f64) -> Term {
        let excess = -strain - self.wrinkling;
        if excess <= 0.0 {
            return Term {
                energy: strain * strain,
                slope: 2.0 * strain,
                curvature: 2.0,
            };
        }
        let crowding = CROWDING * excess * excess;
        let push = self.wrinkling + (WRINKLED + crowding) * excess;
        Term {
            energy: self.wrinkling * (self.wrinkling + 2.0 * excess)
                + (WRINKLED + crowding / 2.0) * excess * excess,
            slope: -2.0 * push,
            curvature: 2.0 * (push / -strain + 2.0 * crowding),
        }
    }
}

/// The Green strain of a triangle along its two tangents, and its shear between them.
pub(super) fn strain([first, second]: [DVec3; 2]) -> DVec3 {
    DVec3::new(
        first.length_squared() - 1.0,
        second.length_squared() - 1.0,
        first.dot(second),
    ) / 2.0
}

/// A stretched triangle, along its principal axes.
pub(super) struct Stretch {
    poisson_ratio: f64,
    /// The greater and the lesser strain.
    pub strains: [f64; 2],
    /// For each axis, where it points now, and each corner's slope along it.
    ways: [DVec3; 2],
    slopes: [DVec2; 3],
    terms: [Term; 2],
}

impl Stretch {
    pub fn new(facet: &Facet, membrane: Membrane, shape: &[Block], relaxed: DVec3) -> Self {
        let tangents = facet.deformed_tangents(shape);
        let strain = strain(tangents) - relaxed;
        let (mean, deviation) = (
            strain.x.midpoint(strain.y),
            DVec2::new((strain.x - strain.y) / 2.0, strain.z),
        );
        let radius = deviation.length();
        // Two forms of the eigenvector, each of which cancels where the other does not.
        let axis = if deviation.x > 0.0 {
            DVec2::new(radius + deviation.x, deviation.y)
        } else {
            DVec2::new(deviation.y, radius - deviation.x)
        }
        .normalize_or(DVec2::X);
        let (axes, ratio) = ([axis, axis.perp()], membrane.poisson_ratio);
        let [greater, lesser] = [mean + radius, mean - radius];
        Self {
            poisson_ratio: ratio,
            strains: [greater, lesser],
            ways: axes.map(|axis| tangents[0] * axis.x + tangents[1] * axis.y),
            slopes: (facet.slopes).map(|slope| axes.map(|axis| axis.dot(slope)).into()),
            terms: [(1.0 + ratio) * greater, lesser + ratio * greater].map(|e| membrane.term(e)),
        }
    }

    pub fn energy(&self) -> f64 {
        let [along, across] = &self.terms;
        along.energy / (1.0 + self.poisson_ratio) + across.energy / (1.0 - self.poisson_ratio)
    }

    fn stresses(&self) -> DVec2 {
        let across = self.terms[1].slope / (1.0 - self.poisson_ratio);
        DVec2::new(self.terms[0].slope + self.poisson_ratio * across, across)
    }

    /// The energy's derivative by each corner.
    pub fn gradient(&self) -> [DVec3; 3] {
        let stresses = self.stresses();
        self.slopes.map(|slope| {
            let pull = slope * stresses;
            self.ways[0] * pull.x + self.ways[1] * pull.y
        })
    }

    /// The Hessian, but for [`tautness`](Self::tautness).
    pub fn squares(&self) -> Squares<3> {
        let ([along, across], ratio) = (self.ways, self.poisson_ratio);
        let (stresses, spread) = (self.stresses(), self.strains[0] - self.strains[1]);
        let shear = if spread > 1e-9 {
            ((stresses.x - stresses.y) / spread).max(0.0)
        } else {
            self.terms[1].curvature
        };
        Squares {
            rows: [
                self.slopes.map(|slope| along * slope.x),
                (self.slopes).map(|slope| across * slope.y + along * (ratio * slope.x)),
                (self.slopes).map(|slope| along * slope.y + across * slope.x),
            ],
            weights: DMat3::from_diagonal(DVec3::new(
                self.terms[0].curvature * (1.0 + ratio),
                self.terms[1].curvature / (1.0 - ratio),
                shear / 2.0,
            )),
        }
    }

    /// How tension joins two corners, alike in every direction. Compression counts as tension, which
    /// keeps the Hessian definite and lets a buckle grow by degrees.
    pub fn tautness(&self, [first, second]: [usize; 2]) -> f64 {
        (self.slopes[first] * self.slopes[second]).dot(self.stresses().abs())
    }
}
