//! The coarse triangles of a shell at rest.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec3};

use crate::lanes::{Block, Blocks};

/// A triangle whose area is less than this share of its longest side squared has no usable gradient.
const LEAST_FULLNESS: f64 = 1e-5;

#[derive(Debug)]
pub(crate) struct ShellMesh {
    pub nodes: Vec<DVec3>,
    pub facets: Vec<Facet>,
    /// The two ends of each.
    pub edges: Vec<[usize; 2]>,
    pub area: f64,
}

/// One triangle. Its sides are numbered by the corners that they face.
#[derive(Debug)]
pub(crate) struct Facet {
    pub corners: [usize; 3],
    pub edges: [usize; 3],
    /// The far corner of the triangle across each side, unless that is on the rim.
    pub wings: [Option<usize>; 3],
    pub area: f64,
    pub normal: DVec3,
    /// Orthonormal axes in its plane, and the gradient of each corner's weight along them.
    pub tangents: [DVec3; 2],
    pub slopes: [DVec2; 3],
    /// Whether its normal agrees with that of each corner, as 1 or -1. A sheet need not have two sides.
    pub signs: [f64; 3],
}

impl Facet {
    fn new(corners: [usize; 3], nodes: &[DVec3]) -> Option<Self> {
        let [a, b, c] = corners.map(|corner| nodes[corner]);
        let sides = [c - b, a - c, b - a];
        let (normal, doubled_area) = (b - a).cross(c - a).normalize_and_length();
        let longest = sides
            .map(DVec3::length_squared)
            .into_iter()
            .fold(0.0, f64::max);
        let along = (b - a).try_normalize()?;
        let tangents = [along, normal.cross(along)];
        let slope = |side: DVec3| {
            DVec2::from(tangents.map(|tangent| tangent.dot(normal.cross(side)))) / doubled_area
        };
        (doubled_area > 2.0 * LEAST_FULLNESS * longest).then(|| Self {
            corners,
            edges: [0; 3],
            wings: [None; 3],
            area: doubled_area / 2.0,
            normal,
            tangents,
            slopes: sides.map(slope),
            signs: [1.0; 3],
        })
    }

    /// The two ends of a side, in the order of the winding.
    pub fn ends(&self, side: usize) -> [usize; 2] {
        [1, 2].map(|step| self.corners[(side + step) % 3])
    }

    /// The gradient of a corner's weight, in space.
    pub fn gradient(&self, corner: usize) -> DVec3 {
        self.tangents[0] * self.slopes[corner].x + self.tangents[1] * self.slopes[corner].y
    }

    /// Where `shape` takes its two tangents.
    pub fn deformed_tangents(&self, shape: &[Block]) -> [DVec3; 2] {
        let mut tangents = self.tangents;
        for (&corner, slope) in self.corners.iter().zip(self.slopes) {
            let displacement = shape.at(corner).as_dvec3();
            tangents[0] += displacement * slope.x;
            tangents[1] += displacement * slope.y;
        }
        tangents
    }

    /// Its normal in `shape`, times its area there over that at rest.
    pub fn swollen_normal(&self, shape: &[Block]) -> DVec3 {
        let [first, second] = self.deformed_tangents(shape);
        first.cross(second)
    }
}

impl ShellMesh {
    /// `None` if a triangle is all but flat, or a node is in none. Every corner must exist.
    pub fn new(nodes: &[Vec3], triangles: &[[u32; 3]]) -> Option<Self> {
        let nodes: Vec<_> = nodes.iter().map(|node| node.as_dvec3()).collect();
        let facet = |corners: &[u32; 3]| Facet::new(corners.map(|c| c as usize), &nodes);
        let mut facets: Vec<_> = triangles.iter().map(facet).collect::<Option<_>>()?;

        let mut sides_of_edge = BTreeMap::<_, Vec<_>>::new();
        let mut references = vec![None; nodes.len()];
        for (index, facet) in facets.iter_mut().enumerate() {
            for corner in 0..3 {
                let [a, b] = facet.ends(corner);
                let sides = sides_of_edge.entry([a.min(b), a.max(b)]).or_default();
                sides.push((index, corner));
                let reference = references[facet.corners[corner]].get_or_insert(DVec3::ZERO);
                facet.signs[corner] = if reference.dot(facet.normal) < 0.0 {
                    -1.0
                } else {
                    1.0
                };
                *reference += facet.normal * (facet.signs[corner] * facet.area);
            }
        }
        for (edge, sides) in sides_of_edge.values().enumerate() {
            // Where three or more triangles meet, each is hinged to the next.
            for (&(own, side), &(next, far)) in sides.iter().zip(sides.iter().cycle().skip(1)) {
                facets[own].edges[side] = edge;
                facets[own].wings[side] = (next != own).then_some(facets[next].corners[far]);
            }
        }
        references.iter().all(Option::is_some).then(|| Self {
            area: facets.iter().map(|facet| facet.area).sum(),
            edges: sides_of_edge.into_keys().collect(),
            nodes,
            facets,
        })
    }

    /// Where `shape` takes `node`.
    pub fn position(&self, shape: &[Block], node: usize) -> DVec3 {
        self.nodes[node] + shape.at(node).as_dvec3()
    }

    /// Overwrites `normals` with the unit normal at each node.
    pub fn node_normals(&self, shape: &[Block], normals: &mut [Block]) {
        normals.set_zero();
        for facet in &self.facets {
            let normal = facet.swollen_normal(shape) * (facet.area / self.area);
            for (&node, sign) in facet.corners.iter().zip(facet.signs) {
                normals.add_at(node, (normal * sign).as_vec3());
            }
        }
        for node in 0..self.nodes.len() {
            normals.put(node, normals.at(node).normalize_or_zero());
        }
    }
}
