//! Distances to the shapes of a rigid-body engine, which gives a nearest point but no normal.

use glam::Vec3;
use parry3d::{
    partitioning::BvhNode,
    query::PointQueryWithLocation,
    shape::{Compound, ConvexPolyhedron, HeightField, Shape, Triangle, TypedShape},
};

use super::{Proximity, shape::probe_box};
use crate::Bounds;

const FAR: Proximity = Proximity {
    distance: f32::MAX,
    normal: Vec3::Y,
};

pub(super) fn probe(shape: &dyn Shape, point: Vec3) -> Proximity {
    let rounded = |inner: &dyn Shape, radius: f32| {
        let mut proximity = probe(inner, point);
        proximity.distance -= radius;
        proximity
    };
    match shape.as_typed_shape() {
        TypedShape::Ball(ball) => Proximity::around(point, ball.radius),
        TypedShape::Cuboid(cuboid) => probe_box(point, cuboid.half_extents),
        TypedShape::Capsule(capsule) => {
            let nearest = nearest_point(&capsule.segment, point);
            Proximity::around(point - nearest, capsule.radius)
        }
        TypedShape::HalfSpace(half_space) => Proximity {
            distance: point.dot(half_space.normal),
            normal: half_space.normal,
        },
        TypedShape::Triangle(triangle) => {
            off_sheet(triangle, nearest_point(triangle, point), point)
        }
        TypedShape::TriMesh(mesh) => mesh
            .project_local_point_and_get_location_with_max_dist(point, false, f32::MAX)
            .map_or(FAR, |(nearest, (triangle, _))| {
                off_sheet(&mesh.triangle(triangle), nearest.point, point)
            }),
        TypedShape::HeightField(field) => probe_height_field(field, point),
        TypedShape::ConvexPolyhedron(hull) => probe_hull(hull, point),
        TypedShape::Compound(compound) => probe_compound(compound, point),
        TypedShape::RoundCuboid(round) => rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundTriangle(round) => rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundCylinder(round) => rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundCone(round) => rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundConvexPolyhedron(round) => {
            rounded(&round.inner_shape, round.border_radius)
        }
        _ => probe_any(shape, point),
    }
}

/// `None` if it has no end.
pub(super) fn bounds(shape: &dyn Shape) -> Option<Bounds> {
    let aabb = shape.compute_local_aabb();
    (aabb.extents().max_element() < 1e30).then_some(Bounds {
        min: aabb.mins,
        max: aabb.maxs,
    })
}

/// Triangle meshes and height fields are hollow, as they are to the rigid bodies that meet them.
pub(super) fn is_two_sided(shape: &dyn Shape) -> bool {
    match shape.as_typed_shape() {
        TypedShape::Triangle(_) | TypedShape::TriMesh(_) | TypedShape::HeightField(_) => true,
        TypedShape::Compound(compound) => {
            (compound.shapes().iter()).any(|(_, part)| is_two_sided(part.as_ref()))
        }
        _ => false,
    }
}

fn nearest_point(shape: &dyn Shape, point: Vec3) -> Vec3 {
    shape.project_local_point(point, false).point
}

fn off_sheet(triangle: &Triangle, nearest: Vec3, point: Vec3) -> Proximity {
    let offset = point - nearest;
    let face_normal = triangle.scaled_normal().normalize_or(Vec3::Y);
    let height = offset.dot(face_normal);
    // Over the face, whatever part of the offset lies along it is rounding.
    let rounding = 1e-5 * point.abs().max(triangle.a.abs()).max_element();
    if (offset - face_normal * height).length() <= rounding {
        Proximity {
            distance: height.abs(),
            normal: face_normal * height.signum(),
        }
    } else {
        Proximity::around(offset, 0.0)
    }
}

fn probe_height_field(field: &HeightField, point: Vec3) -> Proximity {
    let mut aabb = *field.root_aabb();
    let span = aabb.extents().length();
    // From afar the box is as good an answer, and a search would visit every cell.
    let outside = point - point.clamp(aabb.mins, aabb.maxs);
    let cell = field.cell_width().abs().max(field.cell_height().abs());
    if !outside.is_finite() || outside.length() > span {
        return Proximity::around(outside, 0.0);
    }
    let mut reach = outside.length() + 0.25 * cell.max(1e-4 * span);
    loop {
        let mut best = FAR;
        (aabb.mins, aabb.maxs) = (point - reach, point + reach);
        field.map_elements_in_local_aabb(&aabb, &mut |_, triangle| {
            let found = off_sheet(triangle, nearest_point(triangle, point), point);
            if found.distance < best.distance {
                best = found;
            }
        });
        if best.distance <= reach || reach >= 2.0 * span {
            return best;
        }
        reach = best.distance.min(3.0 * reach);
    }
}

fn probe_hull(hull: &ConvexPolyhedron, point: Vec3) -> Proximity {
    let (mut plane, mut edge) = (
        Proximity {
            distance: f32::MIN,
            ..FAR
        },
        FAR,
    );
    for face in hull.faces() {
        let first = face.first_vertex_or_edge as usize;
        let corners = &hull.vertices_adj_to_face()[first..][..face.num_vertices_or_edges as usize];
        let corner = |place: usize| hull.points()[corners[place % corners.len()] as usize];
        let height = Proximity {
            distance: face.normal.dot(point - corner(0)),
            normal: face.normal,
        };
        if height.distance > plane.distance {
            plane = height;
        }
        // From outside, the nearest point is on a face that looks this way: within it, or on its rim.
        if height.distance > 0.0 && height.distance < edge.distance {
            let mut is_over_face = true;
            for place in 0..corners.len() {
                let (offset, side) = (point - corner(place), corner(place + 1) - corner(place));
                if side.cross(offset).dot(face.normal) < 0.0 {
                    is_over_face = false;
                    let along = (offset.dot(side) / side.length_squared()).clamp(0.0, 1.0);
                    let found = Proximity::around(offset - side * along, 0.0);
                    edge = if found.distance < edge.distance {
                        found
                    } else {
                        edge
                    };
                }
            }
            if is_over_face {
                return height;
            }
        }
    }
    if plane.distance > 0.0 { edge } else { plane }
}

fn probe_compound(compound: &Compound, point: Vec3) -> Proximity {
    // Inside, the deepest part counts. The search wants costs of 0 or more, and no box to beat a part.
    let depth = compound.local_aabb().extents().length().min(1e3);
    let of_box = |node: &BvhNode, _| {
        let aabb = node.aabb();
        let distance = point.distance(point.clamp(aabb.mins, aabb.maxs));
        if distance > 0.0 {
            distance + depth
        } else {
            0.0
        }
    };
    let of_part = |index: u32, _| {
        let (pose, part) = compound.shapes().get(index as usize)?;
        let mut found = probe(part.as_ref(), pose.inverse_transform_point(point));
        found.normal = pose.rotation * found.normal;
        Some(((found.distance + depth).max(0.0), found))
    };
    (compound.bvh().find_best(f32::MAX, of_box, of_part)).map_or(FAR, |(_, (_, found))| found)
}

fn probe_any(shape: &dyn Shape, point: Vec3) -> Proximity {
    let signed = |point: Vec3| {
        let nearest = shape.project_local_point(point, false);
        let side = if nearest.is_inside { -1.0 } else { 1.0 };
        let offset = point - nearest.point;
        Proximity {
            distance: offset.length() * side,
            normal: (offset * side).normalize_or(Vec3::Y),
        }
    };
    let mut found = signed(point);
    // On the surface the offset is mostly rounding, so the normal is taken a little further out.
    let aabb = shape.compute_local_aabb();
    let nudge = 1e-3 * aabb.extents().length();
    if found.distance.abs() < 0.01 * nudge {
        found.normal = signed(point + (point - aabb.center()).normalize_or(Vec3::Y) * nudge).normal;
    }
    found
}

#[cfg(test)]
mod tests {
    use parry3d::{math::Pose, shape::SharedShape, utils::Array2};

    use super::*;
    use crate::{lanes::Blocks, solver::testing::noise};

    fn shapes() -> Vec<SharedShape> {
        let (corners, faces) = parry3d::shape::Cuboid::new(Vec3::splat(0.5)).to_trimesh();
        let leaning = corners
            .iter()
            .map(|&corner| corner + Vec3::X * 0.3 * corner.y);
        let cloud: Vec<_> = leaning.chain([Vec3::new(0.1, 0.8, 0.1)]).collect();
        let heights = (0..25).map(|index| (index as f32).sin() * 0.2).collect();
        let turned = Pose::new(Vec3::X * 0.5, Vec3::new(0.3, 0.5, 0.1));
        vec![
            SharedShape::ball(0.6),
            SharedShape::cuboid(0.6, 0.3, 0.4),
            SharedShape::round_cuboid(0.4, 0.2, 0.3, 0.1),
            SharedShape::capsule(Vec3::splat(-0.3), Vec3::X * 0.4, 0.3),
            SharedShape::cylinder(0.5, 0.4),
            SharedShape::cone(0.5, 0.5),
            SharedShape::halfspace(Vec3::new(0.6, 0.8, 0.0)),
            SharedShape::convex_hull(&cloud).unwrap(),
            SharedShape::trimesh(corners, faces).unwrap(),
            SharedShape::heightfield(Array2::new(5, 5, heights), Vec3::new(2.0, 1.0, 2.0)),
            SharedShape::compound(vec![
                (
                    Pose::from_translation(Vec3::NEG_X * 0.5),
                    SharedShape::ball(0.3),
                ),
                (turned, SharedShape::cuboid(0.3, 0.2, 0.3)),
            ]),
        ]
    }

    #[test]
    fn the_distance_is_parrys_own_and_the_normal_leads_to_the_surface_and_holds_there() {
        let points = noise(300, 1.0, 3);
        for shape in shapes() {
            let kind = shape.shape_type();
            // Parry's answer for a hull is iterated, and for the hull's own mesh exact.
            let exact = shape.as_convex_polyhedron().map_or(shape.clone(), |hull| {
                let (corners, faces) = hull.to_trimesh();
                SharedShape::trimesh(corners, faces).unwrap()
            });
            let mut steady = 0;
            for point in (0..300).map(|index| points.at(index)) {
                let found = probe(shape.as_ref(), point);
                let truth = point.distance(nearest_point(exact.as_ref(), point));
                assert!(
                    (found.distance.abs() - truth).abs() < 2e-3,
                    "{kind:?} at {point}"
                );
                let is_inside = !is_two_sided(shape.as_ref()) && shape.contains_local_point(point);
                assert_eq!(found.distance < 0.0, is_inside, "{kind:?} at {point}");

                let foot = probe(shape.as_ref(), point - found.normal * found.distance);
                assert!(foot.distance.abs() < 2e-3, "{kind:?} at {point}");
                steady += usize::from(foot.normal.dot(found.normal).abs() > 0.99);
            }
            // The rest are nearest to an edge or a corner, where the normal has no one value.
            assert!(steady > 60, "{kind:?}: {steady}");
        }
    }

    #[test]
    fn only_a_half_space_has_no_bounds() {
        for shape in shapes() {
            assert_eq!(
                bounds(shape.as_ref()).is_none(),
                shape.as_halfspace().is_some()
            );
        }
    }
}
