//! Triangles for each [`Primitive`], fine enough to bend.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3, UVec2, UVec3, Vec2, Vec3};

use super::{Primitive, Surface};
use crate::Invalid;

/// How many quads span a shape's longest side.
const QUADS_ALONG_LONGEST_SIDE: f64 = 28.0;
/// The fewest quads across a side, or around a quarter turn.
const MIN_QUADS: u32 = 4;

/// A primitive's triangles, wound counter-clockwise as seen from outside.
///
/// Vertices are repeated along seams and hard edges, at exactly the same position.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tessellation {
    /// The vertices.
    pub positions: Vec<Vec3>,
    /// The outward unit normal at each vertex.
    pub normals: Vec<Vec3>,
    /// From 0 to 1, with the origin at the top left. Cuboids, spheres and capsules repeat the
    /// square on each of their six sides.
    pub uvs: Vec<Vec2>,
    /// Three vertex indices for each triangle.
    pub triangles: Vec<[u32; 3]>,
}

impl Primitive {
    /// Covers the shape with near-square quads, about 28 along its longest side.
    pub fn tessellate(&self) -> Result<Tessellation, Invalid> {
        self.validate()?;
        Ok(match *self {
            Self::Cuboid { size } => cuboid(size.as_dvec3()),
            Self::Sphere { radius } => capsule(radius.into(), 0.0),
            Self::Capsule { radius, length } => capsule(radius.into(), length.into()),
            Self::Torus {
                major_radius,
                minor_radius,
            } => torus(major_radius.into(), minor_radius.into()),
            Self::Sheet { size } => sheet(size.as_dvec2()),
        })
    }

    /// The positions and triangles of [`tessellate`](Self::tessellate), in the same order.
    pub fn surface(&self) -> Result<Surface, Invalid> {
        let mesh = self.tessellate()?;
        Surface::new(mesh.positions, mesh.triangles).map_err(|error| Invalid::new("size", error))
    }
}

struct Vertex {
    position: DVec3,
    normal: DVec3,
}

impl Tessellation {
    /// Adds a grid of quads. Seen from outside, its x runs to the right and its y runs up.
    fn with_patch(mut self, quads: UVec2, vertex_at: impl Fn(UVec2) -> Vertex) -> Self {
        let first = self.positions.len() as u32;
        for node in grid(quads + 1) {
            let vertex = vertex_at(node);
            let share = node.as_vec2() / quads.as_vec2();
            self.positions.push(vertex.position.as_vec3());
            self.normals.push(vertex.normal.as_vec3());
            self.uvs.push(Vec2::new(share.x, 1.0 - share.y));
        }
        let stride = quads.x + 1;
        for quad in grid(quads) {
            let low = first + quad.y * stride + quad.x;
            let [a, b, c, d] = [low, low + 1, low + stride + 1, low + stride];
            // Alternating diagonals keep the mesh as symmetric as the shape.
            self.triangles.extend(if quad.element_sum() % 2 == 0 {
                [[a, b, c], [a, c, d]]
            } else {
                [[a, b, d], [b, c, d]]
            });
        }
        self
    }

    /// The six sides of a lattice of `cells`. `vertex_at` is given each node as an offset from the
    /// lattice's centre, in whole cells, so that sides agree exactly where they meet.
    fn around_lattice(cells: UVec3, vertex_at: impl Fn(DVec3, Side) -> Vertex) -> Self {
        let size = cells.as_dvec3();
        Side::ALL.into_iter().fold(Self::default(), |mesh, side| {
            let quads = DVec2::new(size.dot(side.right.abs()), size.dot(side.up.abs()));
            let corner = (side.outward() - side.right - side.up) * size / 2.0;
            mesh.with_patch(quads.as_uvec2(), |node| {
                let node = node.as_dvec2();
                vertex_at(corner + side.right * node.x + side.up * node.y, side)
            })
        })
    }
}

/// One side of a box, as seen from outside.
#[derive(Clone, Copy)]
struct Side {
    right: DVec3,
    up: DVec3,
}

impl Side {
    const ALL: [Self; 6] = [
        Self::new(DVec3::NEG_Z, DVec3::Y),
        Self::new(DVec3::Z, DVec3::Y),
        Self::new(DVec3::X, DVec3::NEG_Z),
        Self::new(DVec3::X, DVec3::Z),
        Self::new(DVec3::X, DVec3::Y),
        Self::new(DVec3::NEG_X, DVec3::Y),
    ];

    const fn new(right: DVec3, up: DVec3) -> Self {
        Self { right, up }
    }

    fn outward(self) -> DVec3 {
        self.right.cross(self.up)
    }
}

fn grid(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}

/// The number of quads over `length`. It is even, which puts vertices on the planes of symmetry.
fn quads_over(length: f64, longest_side: f64) -> u32 {
    let pairs = (length / longest_side * QUADS_ALONG_LONGEST_SIDE / 2.0).round();
    (2 * pairs as u32).max(MIN_QUADS)
}

fn cuboid(size: DVec3) -> Tessellation {
    let cells = UVec3::from(size.to_array().map(|l| quads_over(l, size.max_element())));
    Tessellation::around_lattice(cells, |node, side| Vertex {
        position: node / cells.as_dvec3() * size,
        normal: side.outward(),
    })
}

/// A cube blown up into a ball, with a cylinder let in at its equator. Unlike rings of latitude,
/// this has no slivers at the poles.
fn capsule(radius: f64, length: f64) -> Tessellation {
    let longest_side = length + 2.0 * radius;
    let quarter = quads_over(FRAC_PI_2 * radius, longest_side);
    let rows = if length > 0.0 {
        quads_over(length, longest_side)
    } else {
        0
    };
    let half_rows = f64::from(rows / 2);
    let row_height = length / f64::from(rows.max(1));
    Tessellation::around_lattice(UVec3::new(quarter, quarter + rows, quarter), |node, _| {
        let on_axis = DVec3::Y * node.y.clamp(-half_rows, half_rows);
        let angles = (node - on_axis) * FRAC_PI_2 / f64::from(quarter);
        let normal = angles.map(f64::tan).normalize();
        Vertex {
            position: on_axis * row_height + normal * radius,
            normal,
        }
    })
}

fn torus(major_radius: f64, minor_radius: f64) -> Tessellation {
    let longest_side = 2.0 * (major_radius + minor_radius);
    let around = |radius| 4 * quads_over(FRAC_PI_2 * radius, longest_side);
    let quads = UVec2::new(around(major_radius), around(minor_radius));
    Tessellation::default().with_patch(quads, |node| {
        // Wrapping the index, not the angle, closes both seams exactly.
        let angles = (node % quads).as_dvec2() / quads.as_dvec2() * TAU;
        let (ring, tube) = (DVec2::from_angle(angles.x), DVec2::from_angle(angles.y));
        let outward = DVec3::new(ring.y, 0.0, ring.x);
        let normal = outward * tube.x + DVec3::Y * tube.y;
        Vertex {
            position: outward * major_radius + normal * minor_radius,
            normal,
        }
    })
}

fn sheet(size: DVec2) -> Tessellation {
    let quads = UVec2::from(size.to_array().map(|l| quads_over(l, size.max_element())));
    Tessellation::default().with_patch(quads, |node| {
        let point = (node.as_dvec2() / quads.as_dvec2() - 0.5) * size;
        Vertex {
            position: DVec3::new(point.x, 0.0, -point.y),
            normal: DVec3::Y,
        }
    })
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;

    struct Case {
        shape: Primitive,
        size: Vec3,
        volume: f32,
        area: f32,
    }

    fn solids() -> [Case; 4] {
        [
            Case {
                shape: Primitive::Cuboid {
                    size: Vec3::new(0.3, 1.1, 0.7),
                },
                size: Vec3::new(0.3, 1.1, 0.7),
                volume: 0.3 * 1.1 * 0.7,
                area: 2.0 * (0.3 * 1.1 + 1.1 * 0.7 + 0.7 * 0.3),
            },
            Case {
                shape: Primitive::Sphere { radius: 0.7 },
                size: Vec3::splat(1.4),
                volume: 4.0 / 3.0 * PI * 0.7f32.powi(3),
                area: 4.0 * PI * 0.7 * 0.7,
            },
            Case {
                shape: Primitive::Capsule {
                    radius: 0.5,
                    length: 1.25,
                },
                size: Vec3::new(1.0, 2.25, 1.0),
                volume: PI * 0.25 * (1.25 + 4.0 / 3.0 * 0.5),
                area: PI * (1.25 + 1.0),
            },
            Case {
                shape: Primitive::Torus {
                    major_radius: 1.0,
                    minor_radius: 0.5,
                },
                size: Vec3::new(3.0, 1.0, 3.0),
                volume: 2.0 * PI * PI * 0.25,
                area: 4.0 * PI * PI * 0.5,
            },
        ]
    }

    fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
        (b - a).cross(c - a) / 2.0
    }

    #[test]
    fn solids_have_the_volume_and_area_of_their_closed_forms() {
        for case in solids() {
            let surface = case.shape.surface().unwrap();
            let cone = |corners: [Vec3; 3]| corners[0].dot(area_vector(corners)) / 3.0;
            let volume: f32 = surface.corners().map(cone).sum();
            let area: f32 = surface.corners().map(|c| area_vector(c).length()).sum();
            assert!(
                (volume / case.volume - 1.0).abs() < 0.01,
                "{:?}",
                case.shape
            );
            assert!((area / case.area - 1.0).abs() < 0.005, "{:?}", case.shape);
        }
    }

    #[test]
    fn solids_are_closed_and_reach_their_bounds_exactly() {
        for case in solids() {
            let surface = case.shape.surface().unwrap();
            let topology = surface.topology();
            assert_eq!((topology.parts, topology.holes), (1, 0), "{:?}", case.shape);
            assert_eq!(surface.bounds().max, case.size / 2.0);
            assert_eq!(surface.bounds().min, -case.size / 2.0);
        }
    }

    #[test]
    fn triangles_are_well_shaped_and_face_the_way_of_their_normals() {
        for case in solids() {
            let mesh = case.shape.tessellate().unwrap();
            let spacing = case.size.max_element() / 28.0;
            for triangle in &mesh.triangles {
                let corners @ [a, b, c] = triangle.map(|v| mesh.positions[v as usize]);
                for edge in [b - a, c - b, a - c] {
                    assert!((0.4..2.0).contains(&(edge.length() / spacing)));
                }
                let facing = area_vector(corners).normalize();
                for normal in triangle.map(|v| mesh.normals[v as usize]) {
                    assert!(normal.is_normalized() && normal.dot(facing) > 0.98);
                }
            }
        }
    }

    #[test]
    fn a_narrow_sheet_faces_up_and_keeps_four_quads_across() {
        let size = Vec2::new(2.0, 0.01);
        let surface = Primitive::Sheet { size }.surface().unwrap();
        let area: Vec3 = surface.corners().map(area_vector).sum();
        assert!(area.abs_diff_eq(Vec3::Y * 0.02, 1e-6));
        assert_eq!(surface.triangles().len(), 2 * 28 * 4);
        assert_eq!(surface.topology().holes, 1);
    }

    #[test]
    fn unusable_sizes_are_refused() {
        for radius in [0.0, f32::NAN, 1e-20, f32::MAX] {
            assert!(Primitive::Sphere { radius }.surface().is_err());
        }
    }
}
