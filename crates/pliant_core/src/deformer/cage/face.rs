//! How one face of a cage is stretched and turned.

use glam::Vec3;

use crate::lanes::{Block, Blocks};

/// With less area than this share of its squared stretch, a face's normal shrinks with it, and so
/// passes smoothly through zero where it would flip.
const CRUSHED: f32 = 0.2;
const MIN_STRETCH: f32 = 1e-6;

#[derive(Debug)]
pub(super) struct Face {
    vertices: [u32; 3],
    /// Orthonormal.
    pub rest: Tangents,
    /// For each tangent, its share of the sides from the first corner to the other two.
    shares: [[f32; 2]; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tangents([Vec3; 2]);

impl Face {
    pub fn new(vertices: [u32; 3], [a, b, c]: [Vec3; 3]) -> Self {
        let (along, base) = (b - a).normalize_and_length();
        let foot = along.dot(c - a);
        let (across, height) = (c - a - along * foot).normalize_and_length();
        Self {
            vertices,
            rest: Tangents([along, across]),
            shares: [[1.0 / base, 0.0], [-foot / base / height, 1.0 / height]],
        }
    }

    /// Adds to `gradient` what one over the tangents comes to.
    pub fn share_out(&self, [along, across]: [Vec3; 2], gradient: &mut [Block]) {
        let [b, c] = [0, 1].map(|i| along * self.shares[0][i] + across * self.shares[1][i]);
        for (vertex, pull) in self.vertices.into_iter().zip([-b - c, b, c]) {
            gradient.put(vertex as usize, gradient.at(vertex as usize) + pull);
        }
    }

    pub fn tangents(&self, shape: &[Block]) -> Tangents {
        let [a, b, c] = self.vertices.map(|vertex| shape.at(vertex as usize));
        Tangents([0, 1].map(|tangent| {
            let [first, second] = self.shares[tangent];
            self.rest.0[tangent] + (b - a) * first + (c - a) * second
        }))
    }
}

impl Tangents {
    /// Eq. 10, for tangents that are orthonormal at rest.
    fn stretch(self) -> f32 {
        let [along, across] = self.0.map(Vec3::length_squared);
        along.midpoint(across).sqrt().max(MIN_STRETCH)
    }

    fn area(self) -> Vec3 {
        self.0[0].cross(self.0[1])
    }

    pub fn scaled_normal(self) -> Vec3 {
        let (stretch, area) = (self.stretch(), self.area());
        let (length, least) = (area.length(), CRUSHED * stretch * stretch);
        if length > least {
            area * (stretch / length)
        } else {
            area * (2.0 * stretch * least / (least * least + length * length))
        }
    }

    /// The gradient, by each tangent, of `pull` times the scaled normal.
    pub fn pull_back(self, pull: Vec3) -> [Vec3; 2] {
        let (stretch, area) = (self.stretch(), self.area());
        let (length, least) = (area.length(), CRUSHED * stretch * stretch);
        let (on_stretch, on_area) = if length > least {
            let normal = area / length;
            let aside = pull.reject_from_normalized(normal);
            (pull.dot(normal), aside * (stretch / length))
        } else {
            let squares = least * least + length * length;
            let (factor, along_area) = (2.0 * stretch * least / squares, pull.dot(area));
            (
                along_area * factor / stretch * (3.0 - 4.0 * least * least / squares),
                (pull - area * (2.0 * along_area / squares)) * factor,
            )
        };
        self.chain(on_stretch, on_area)
    }

    /// Its area over its stretch, which is 1 at rest.
    pub fn width(self) -> f32 {
        self.area().length() / self.stretch()
    }

    /// The gradient, by each tangent, of `pull` times the width.
    pub fn widening(self, pull: f32) -> [Vec3; 2] {
        let pull = pull / self.stretch();
        self.chain(-pull * self.width(), self.area().normalize_or_zero() * pull)
    }

    fn chain(self, on_stretch: f32, on_area: Vec3) -> [Vec3; 2] {
        let [along, across] = self.0;
        let on_tangent = on_stretch / (2.0 * self.stretch());
        [
            along * on_tangent + across.cross(on_area),
            across * on_tangent + on_area.cross(along),
        ]
    }
}
