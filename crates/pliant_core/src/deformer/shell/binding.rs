//! Carrying points on the coarse mesh.

use std::collections::BTreeMap;

use glam::{Mat3, Vec3};
use parry3d::{query::PointQueryWithLocation, shape::TriMesh};

use crate::{
    Influence,
    deformer::MaterialPoint,
    elasticity::{ShellMesh, ShellNormals},
    geometry::rotation::outer,
};

/// The least cosine between a triangle's normal and its corners' by which an offset is divided.
const LEAST_LEAN: f32 = 0.05;

pub(super) struct Binder<'a> {
    mesh: &'a ShellMesh,
    normals: &'a ShellNormals,
    triangles: TriMesh,
    /// Each node, with the mean gradient of the triangles around it.
    pub nodes: Vec<MaterialPoint>,
}

impl<'a> Binder<'a> {
    pub fn new(mesh: &'a ShellMesh, normals: &'a ShellNormals) -> Option<Self> {
        let points = mesh.nodes.iter().map(|node| node.as_vec3());
        let faces = mesh.facets.iter().map(|f| f.corners.map(|c| c as u32));
        let node = |node| bind_node(mesh, node, normals.at_rest(node));
        Some(Self {
            triangles: TriMesh::new(points.collect(), faces.collect()).ok()?,
            nodes: (0..mesh.nodes.len()).map(node).collect(),
            mesh,
            normals,
        })
    }

    /// The point of a flat triangle that has `shares` of its corners.
    pub fn on_facet(&self, facet: usize, shares: Vec3) -> MaterialPoint {
        let facet = &self.mesh.facets[facet];
        let signed = |corner: usize| shares[corner] * facet.signs[corner] as f32;
        let up: Vec3 = (0..3)
            .map(|corner| self.normals.at_rest(facet.corners[corner]) * signed(corner))
            .sum();
        // An offset is split into a part along the triangle, and a height along the blend of its corners' normals.
        let normal = facet.normal.as_vec3();
        let to_height = normal / normal.dot(up).max(LEAST_LEAN);
        let of_node = |corner: usize| {
            let gradient = facet.gradient(corner).as_vec3();
            influence(
                facet.corners[corner],
                shares[corner],
                gradient - to_height * gradient.dot(up),
            )
        };
        let of_normal =
            |corner: usize| influence(facet.corners[corner], 0.0, to_height * signed(corner));
        let [a, b, c] = facet.corners.map(|node| self.nodes[node].position);
        MaterialPoint {
            position: Mat3::from_cols(a, b, c) * shares,
            influences: (0..3).map(of_node).collect(),
            normals: (0..3).map(of_normal).collect(),
        }
    }

    /// A point of the drawn surface. It follows the rounded triangle nearest to it, and its gradient is a
    /// blend of the corners', so that shading shows no facets.
    pub fn bind(&self, position: Vec3) -> MaterialPoint {
        let (_, (index, location)) =
            (self.triangles).project_local_point_and_get_location(position, false);
        let shares = location
            .barycentric_coordinates()
            .map_or(Vec3::X, Vec3::from);
        let facet = &self.mesh.facets[index as usize];
        let bulges = [0, 1, 2].map(|side| {
            let weight = shares[(side + 1) % 3] * shares[(side + 2) % 3];
            influence(self.normals.of_edge(facet.edges[side]), weight, Vec3::ZERO)
        });
        let rise = |bulge: &Influence| self.normals.at_rest(bulge.control as usize) * bulge.weight;
        let flat = (self.on_facet(index as usize, shares))
            .shifted_to(position - bulges.iter().map(rise).sum::<Vec3>());

        let blend = |part: fn(&MaterialPoint) -> &[Influence]| {
            let weights = part(&flat).iter().map(|&own| Influence {
                gradient: Vec3::ZERO,
                ..own
            });
            let gradients = (0..3).flat_map(|corner| {
                (part(&self.nodes[facet.corners[corner]]).iter()).map(move |own| {
                    influence(own.control as usize, 0.0, own.gradient * shares[corner])
                })
            });
            weights.chain(gradients).collect::<Vec<_>>()
        };
        MaterialPoint {
            position,
            influences: summed(blend(|point| &point.influences)),
            normals: summed(blend(|point| &point.normals).into_iter().chain(bulges)),
        }
    }
}

/// Its gradient is the one that best fits the triangles around it and its `normal`.
fn bind_node(mesh: &ShellMesh, node: usize, normal: Vec3) -> MaterialPoint {
    let around = || {
        mesh.facets
            .iter()
            .filter(|facet| facet.corners.contains(&node))
    };
    let area: f64 = around().map(|facet| facet.area).sum();
    let (mut seen, mut slopes) = (outer(normal, normal), Vec::new());
    for facet in around() {
        let (share, across) = (facet.area / area, facet.normal.as_vec3());
        seen += (Mat3::IDENTITY - outer(across, across)) * share as f32;
        slopes.extend((0..3).map(|c| (facet.corners[c], (facet.gradient(c) * share).as_vec3())));
    }
    let fit = seen.inverse();
    let gradients = slopes
        .into_iter()
        .map(|(other, slope)| influence(other, 0.0, fit * slope));
    MaterialPoint {
        position: mesh.nodes[node].as_vec3(),
        influences: summed(gradients.chain([influence(node, 1.0, Vec3::ZERO)])),
        normals: vec![influence(node, 0.0, fit * normal)],
    }
}

fn influence(control: usize, weight: f32, gradient: Vec3) -> Influence {
    Influence {
        control: control as u32,
        weight,
        gradient,
    }
}

/// One for each control that has any effect.
fn summed(influences: impl IntoIterator<Item = Influence>) -> Vec<Influence> {
    let mut sums = BTreeMap::<u32, Influence>::new();
    for term in influences {
        if term.weight != 0.0 || term.gradient != Vec3::ZERO {
            let add = |sum: &mut Influence| {
                sum.weight += term.weight;
                sum.gradient += term.gradient;
            };
            sums.entry(term.control).and_modify(add).or_insert(term);
        }
    }
    sums.into_values().collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{
        deformer::Normals,
        lanes::{Blocks, pack, zeroed},
    };

    #[test]
    fn points_off_a_curved_sheet_turn_with_it_exactly() {
        let nodes = [
            Vec3::Y * 0.4,
            Vec3::X,
            Vec3::Z,
            Vec3::NEG_X,
            Vec3::new(0.2, -0.3, -1.0),
        ];
        let mesh = Arc::new(
            ShellMesh::new(&nodes, &[[0, 1, 2], [0, 3, 2], [0, 3, 4], [0, 4, 1]]).unwrap(),
        );
        let normals = ShellNormals::new(mesh.clone());
        let change = Mat3::from_axis_angle(Vec3::new(0.6, 0.0, 0.8), 2.0) - Mat3::IDENTITY;
        let (shape, mut derived) = (
            pack(nodes.iter().map(|&node| change * node)),
            zeroed(normals.count()),
        );
        normals.derive(&shape, &mut derived);
        let binder = Binder::new(&mesh, &normals).unwrap();
        for position in [
            Vec3::new(0.3, 0.4, 0.2),
            Vec3::new(-0.2, 0.0, -0.3),
            Vec3::new(0.9, 0.1, 0.9),
        ] {
            let point = binder.bind(position);
            let (mut shift, mut gradient) = (Vec3::ZERO, Mat3::ZERO);
            for (influences, controls) in [(&point.influences, &shape), (&point.normals, &derived)]
            {
                for influence in influences {
                    shift += controls.at(influence.control as usize) * influence.weight;
                    gradient += outer(controls.at(influence.control as usize), influence.gradient);
                }
            }
            assert!(shift.abs_diff_eq(change * position, 1e-5));
            assert!(gradient.abs_diff_eq(change, 1e-5));
        }
    }
}
