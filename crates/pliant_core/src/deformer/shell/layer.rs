//! Finding the one layer of material in a mesh that may be double-sided, seamed and in several parts.

use glam::Vec3;
use parry3d::{
    bounding_volume::{Aabb, BoundingVolume},
    partitioning::{Bvh, BvhBuildStrategy},
    query::{Ray, RayCast},
    shape::Triangle,
};

use super::patchwork::{Edge, Patchwork};
use crate::{
    Surface,
    geometry::{
        DisjointSets,
        triangle::{area_vector, sides_of},
    },
};

// Lengths, as shares of the longest side.
/// The most that the back of a sheet is from its front.
const LINING: f32 = 0.015;
/// The widest gap that is sewn shut.
const SEAM: f32 = 3e-4;

/// Faces are on the same side of a sheet if the cosine between their normals is above this.
const SMOOTH: f32 = 0.5;
/// How many of a side's faces are tested for lying on another side.
const PROBES: usize = 32;

/// The largest piece of a sheet, with the surface's longest side as the unit of length.
pub(super) struct Layer {
    pub patchwork: Patchwork,
    pub area: f32,
    /// Its share of the area of all the pieces.
    pub share: f32,
}

impl Layer {
    pub fn of(surface: &Surface) -> Self {
        let (welded, size) = (surface.welded(), surface.bounds().size().max_element());
        let points: Vec<_> = welded.points.iter().map(|&point| point / size).collect();
        let faces: Vec<_> = (surface.triangles().iter())
            .map(|face| face.map(|vertex| welded.point_of_vertex[vertex as usize]))
            .collect();
        let front = without_lining(&points, &faces);
        let mut patchwork = Patchwork::new(points, front);
        sew(&mut patchwork);

        let faces: Vec<_> = patchwork.faces().collect();
        let pieces = groups(&patchwork.points, &faces, |_, _| true);
        let total: f32 = pieces.iter().map(|piece| piece.area).sum();
        let largest = pieces.into_iter().next().unwrap_or_default();
        Self {
            area: largest.area,
            share: largest.area / total.max(f32::MIN_POSITIVE),
            patchwork: Patchwork::new(patchwork.points, largest.faces.iter().map(|&f| faces[f])),
        }
    }
}

#[derive(Default)]
struct Group {
    faces: Vec<usize>,
    area: f32,
}

/// A face, by its number, as one of its edges sees it.
#[derive(Clone, Copy)]
struct Side {
    face: usize,
    edge: Edge,
}

/// The faces that are connected across the edges at which they `join`, largest group first.
fn groups(points: &[Vec3], faces: &[[u32; 3]], join: impl Fn(Side, Side) -> bool) -> Vec<Group> {
    let mut all: Vec<_> = (faces.iter().enumerate())
        .flat_map(|(face, &corners)| sides_of(corners).map(|edge| Side { face, edge }))
        .collect();
    let key = |&Side { edge: [a, b], .. }: &Side| [a.min(b), a.max(b)];
    all.sort_by_key(key);
    let mut sets = DisjointSets::new(faces.len());
    for shared in all.chunk_by(|a, b| key(a) == key(b)) {
        for (place, &side) in shared.iter().enumerate() {
            if let Some(other) = shared[..place].iter().rfind(|&&other| join(side, other)) {
                sets.join([side.face as u32, other.face as u32]);
            }
        }
    }
    let mut groups: Vec<_> = faces.iter().map(|_| Group::default()).collect();
    for (face, corners) in faces.iter().enumerate() {
        let group = &mut groups[sets.root(face as u32) as usize];
        group.faces.push(face);
        group.area += area_vector(corners.map(|vertex| points[vertex as usize])).length() / 2.0;
    }
    groups.retain(|group| !group.faces.is_empty());
    groups.sort_by(|a, b| b.area.total_cmp(&a.area));
    groups
}

/// Leaves out each side that lies on a larger one, however the two are cut into triangles.
fn without_lining(points: &[Vec3], faces: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let triangle = |face: usize| Triangle::from(faces[face].map(|vertex| points[vertex as usize]));
    let normal = |face: usize| triangle(face).scaled_normal().normalize_or_zero();
    let boxes: Vec<_> = (0..faces.len())
        .map(|face| triangle(face).local_aabb())
        .collect();
    let tree = Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes);
    let mut is_kept = vec![false; faces.len()];
    let is_same_side =
        |a: Side, b: Side| a.edge != b.edge && normal(a.face).dot(normal(b.face)) > SMOOTH;
    for side in groups(points, faces, is_same_side) {
        let is_covered = |&&face: &&usize| {
            let (center, way) = (triangle(face).center(), normal(face));
            let ray = Ray::new(center - way * LINING, way);
            let path = Aabb::from_points([ray.origin, center + way * LINING]).loosened(SEAM);
            let mut near = tree.intersect_aabb(&path).map(|other| other as usize);
            near.any(|other| {
                is_kept[other]
                    && normal(other).dot(way).abs() > SMOOTH
                    && triangle(other).intersects_local_ray(&ray, 2.0 * LINING)
            })
        };
        let probes = side.faces.iter().step_by(side.faces.len().div_ceil(PROBES));
        if 4 * probes.clone().filter(is_covered).count() < 3 * probes.len() {
            side.faces.iter().for_each(|&face| is_kept[face] = true);
        }
    }
    let kept = faces.iter().zip(is_kept).filter(|&(_, is_kept)| is_kept);
    kept.map(|(&face, _)| face).collect()
}

/// Closes seams whose two sides only nearly meet, or have different vertices.
fn sew(patchwork: &mut Patchwork) {
    for contact in rim_contacts(patchwork) {
        let is_used = |vertex: u32| patchwork.fan(vertex).next().is_some();
        let is_twin = |&end: &u32| is_used(end) && patchwork.length([end, contact.vertex]) < SEAM;
        if let Some(twin) = contact.edge.into_iter().find(is_twin) {
            patchwork.merge([twin, contact.vertex]);
        }
    }
    let mut contacts = rim_contacts(patchwork);
    contacts.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.along.total_cmp(&b.along)));
    for on_edge in contacts.chunk_by(|a, b| a.edge == b.edge) {
        let [mut from, to] = on_edge[0].edge;
        for contact in on_edge.iter().filter(|contact| contact.along.fract() > 0.0) {
            patchwork.split_at([from, to], contact.vertex);
            from = contact.vertex;
        }
    }
}

/// A vertex of the rim that touches another part of it.
struct RimContact {
    vertex: u32,
    edge: Edge,
    /// From 0 at the edge's start to 1 at its end.
    along: f32,
}

fn rim_contacts(patchwork: &Patchwork) -> Vec<RimContact> {
    let mut rim = patchwork.edges();
    rim.retain(|&edge| patchwork.wings(edge).count() == 1);
    let ends = |edge: Edge| edge.map(|vertex| patchwork.point(vertex));
    let boxes: Vec<_> = (rim.iter())
        .map(|&edge| Aabb::from_points(ends(edge)).loosened(SEAM))
        .collect();
    let tree = Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes);
    let mut vertices = rim.concat();
    vertices.sort_unstable();
    vertices.dedup();
    let mut contacts = Vec::new();
    for vertex in vertices {
        let point = patchwork.point(vertex);
        for edge in (tree.intersect_aabb(&Aabb::new(point, point))).map(|edge| rim[edge as usize]) {
            let [from, to] = ends(edge);
            let along = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            // The sides of a thin triangle are close too, but no seam runs between them.
            let is_own = edge.contains(&vertex) || patchwork.wings(edge).any(|wing| wing == vertex);
            if !is_own && point.distance(from.lerp(to, along)) < SEAM {
                contacts.push(RimContact {
                    vertex,
                    edge,
                    along,
                });
            }
        }
    }
    contacts
}
