//! Even triangles over a sheet, by splitting, collapsing and flipping edges and by smoothing.

use glam::Vec3;
use parry3d::{
    query::PointQuery,
    shape::{Polyline, TriMesh},
};

use super::patchwork::{Edge, Patchwork};
use crate::{Cancelled, Progress, geometry::triangle::area_vector};

/// A rim that turns by more than this, as one less the cosine, has a corner that must stay put.
const CORNER: f32 = 0.15;
/// The least cosine by which a collapse turns a face. The next is tried when no edge is left to collapse.
const TURN_LIMITS: [f32; 3] = [0.5, 0.0, -2.0];
/// Edges this many times longer than the mean are split, and others collapsed to make up for it.
const LONG: f32 = 1.3;
const ROUNDS: usize = 12;
const SMOOTHINGS: usize = 4;

/// The sheet as it was, onto which moved vertices are put back.
struct Original {
    surface: TriMesh,
    rim: Option<Polyline>,
}

/// Leaves `sheet` with `count` vertices, or with more if its holes and branches need them.
pub(super) fn remesh(
    sheet: &mut Patchwork,
    count: usize,
    progress: &Progress,
) -> Result<(), Cancelled> {
    let mut rim = sheet.edges();
    rim.retain(|&edge| sheet.is_rim(edge));
    let spacing = spacing(sheet, &rim, count);
    let Ok(surface) = TriMesh::new(sheet.points.clone(), sheet.faces().collect()) else {
        return Ok(());
    };
    let original = Original {
        surface,
        rim: (!rim.is_empty()).then(|| Polyline::new(sheet.points.clone(), Some(rim))),
    };
    while split_longer_than(sheet, 0.7 * spacing) {
        progress.check()?;
    }
    for round in 0..ROUNDS {
        // A fringe makes the spacing too wide, and so leaves too few.
        while sheet.vertices().count() < count
            && split_longer_than(sheet, 0.99 * mean_length(sheet))
        {}
        for limit in TURN_LIMITS {
            while collapse_shortest(sheet, count, limit) {
                progress.check()?;
            }
        }
        even_out(sheet, &original);
        if round + 2 < ROUNDS {
            split_longer_than(sheet, LONG * mean_length(sheet));
            even_out(sheet, &original);
        }
    }
    Ok(())
}

/// The side of equal triangles that would cover the sheet with `count` vertices.
fn spacing(sheet: &Patchwork, rim: &[Edge], count: usize) -> f32 {
    let areas = sheet
        .faces()
        .map(|face| area_vector(sheet.corners(face)).length());
    let inside = areas.sum::<f32>() / 3f32.sqrt();
    let along_rim = rim.iter().map(|&edge| sheet.length(edge)).sum::<f32>() / 4.0;
    let count = count as f32;
    (along_rim + (along_rim * along_rim + inside * count).sqrt()) / count
}

fn mean_length(sheet: &Patchwork) -> f32 {
    let edges = sheet.edges();
    edges.iter().map(|&edge| sheet.length(edge)).sum::<f32>() / edges.len() as f32
}

/// Returns whether there was any.
fn split_longer_than(sheet: &mut Patchwork, length: f32) -> bool {
    let mut edges = sheet.edges();
    edges.retain(|&edge| sheet.length(edge) > length);
    edges.sort_by(|&a, &b| sheet.length(b).total_cmp(&sheet.length(a)));
    edges.iter().for_each(|&edge| sheet.split(edge));
    !edges.is_empty()
}

/// How sharply the rim turns at `vertex`, from 0 to 2. `None` if it is not on the rim.
fn sharpness(sheet: &Patchwork, vertex: u32) -> Option<f32> {
    let way = |to: u32| (sheet.point(to) - sheet.point(vertex)).normalize_or_zero();
    match sheet.rim_neighbors(vertex)[..] {
        [] => None,
        [before, after] => Some(1.0 + way(before).dot(way(after))),
        _ => Some(2.0),
    }
}

struct Collapse {
    edge: Edge,
    position: Vec3,
    cost: f32,
}

impl Collapse {
    /// It keeps the outline. `None` if it would pinch the sheet.
    fn of(sheet: &Patchwork, edge: Edge, sharpness: [Option<f32>; 2]) -> Option<Self> {
        let ([first, second], length) = (edge.map(|end| sheet.point(end)), sheet.length(edge));
        let (along, cost) = match sharpness {
            [None, None] => (0.5, length),
            [Some(_), None] => (0.0, length),
            [None, Some(_)] => (1.0, length),
            [Some(_), Some(_)] if !sheet.is_rim(edge) => return None,
            [Some(a), Some(b)] if a.max(b) < CORNER => (0.5, length),
            [Some(a), Some(b)] => (f32::from(b > a), length * (1.0 + 2.0 * a.min(b))),
        };
        Some(Self {
            edge,
            position: first.lerp(second, along),
            cost,
        })
    }

    /// Whether the sheet stays joined as it is, except that a hole with three sides closes.
    fn keeps_topology(&self, sheet: &Patchwork) -> bool {
        let [a, b] = self.edge;
        let is_open = |edge: Edge| sheet.wings(edge).count() == 1;
        let (near, far) = (sheet.neighbors(a), sheet.neighbors(b));
        let mut shared = near.iter().filter(|vertex| far.contains(vertex));
        shared.all(|&vertex| {
            sheet.wings(self.edge).any(|wing| wing == vertex)
                || [self.edge, [a, vertex], [b, vertex]]
                    .into_iter()
                    .all(is_open)
        })
    }

    fn turns_within(&self, sheet: &Patchwork, least_cosine: f32) -> bool {
        let around = self.edge.into_iter().flat_map(|end| sheet.fan(end));
        let mut left = around.filter(|face| !self.edge.iter().all(|end| face.contains(end)));
        left.all(|face| {
            let moved = face.map(|vertex| match self.edge.contains(&vertex) {
                true => self.position,
                false => sheet.point(vertex),
            });
            let [before, after] = [sheet.corners(face), moved].map(area_vector);
            // A sliver faces no way in particular.
            before.length() < 1e-3 * after.length()
                || before.normalize_or_zero().dot(after.normalize_or_zero()) > least_cosine
        })
    }
}

/// Collapses some of the shortest edges, down to `count` vertices. Returns whether there was any.
fn collapse_shortest(sheet: &mut Patchwork, count: usize, least_cosine: f32) -> bool {
    let excess = sheet.vertices().count().saturating_sub(count);
    if excess == 0 {
        return false;
    }
    let sharpnesses: Vec<_> = (0..sheet.points.len() as u32)
        .map(|v| sharpness(sheet, v))
        .collect();
    let collapse =
        |edge: Edge| Collapse::of(sheet, edge, edge.map(|end| sharpnesses[end as usize]));
    let mut collapses: Vec<_> = sheet.edges().into_iter().filter_map(collapse).collect();
    collapses.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let (mut is_moved, mut done, mut limit) = (vec![false; sheet.points.len()], 0, None);
    for collapse in collapses {
        // Longer edges wait, since those that have just been made may be shorter.
        if done > excess / 3 || limit.is_some_and(|limit| collapse.cost > limit) {
            break;
        }
        if collapse.edge.iter().all(|&end| !is_moved[end as usize])
            && collapse.keeps_topology(sheet)
            && collapse.turns_within(sheet, least_cosine)
        {
            sheet.merge(collapse.edge);
            sheet.points[collapse.edge[0] as usize] = collapse.position;
            (collapse.edge.iter()).for_each(|&end| is_moved[end as usize] = true);
            limit.get_or_insert(2.0 * collapse.cost);
            done += 1;
        }
    }
    done > 0
}

fn even_out(sheet: &mut Patchwork, original: &Original) {
    for _ in 0..SMOOTHINGS {
        for edge in sheet.edges() {
            flip_if_better(sheet, edge);
        }
        for vertex in Vec::from_iter(sheet.vertices()) {
            if let Some(position) = smoothed(sheet, vertex, original) {
                sheet.points[vertex as usize] = position;
            }
        }
    }
}

/// By Delaunay's rule, unless that would fold the sheet.
fn flip_if_better(sheet: &mut Patchwork, edge: Edge) {
    let Ok(wings) = <[u32; 2]>::try_from(Vec::from_iter(sheet.wings(edge))) else {
        return;
    };
    let ([a, b], [c, d]) = (edge.map(|v| sheet.point(v)), wings.map(|v| sheet.point(v)));
    let flatness = |first, second| {
        area_vector(first)
            .normalize_or_zero()
            .dot(area_vector(second).normalize_or_zero())
    };
    let facing_angles = (a - c).angle_between(b - c) + (a - d).angle_between(b - d);
    if facing_angles > std::f32::consts::PI + 1e-3
        && sheet.wings(wings).next().is_none()
        && flatness([a, d, c], [b, c, d]) > flatness([a, b, c], [b, a, d]) - 0.3
    {
        sheet.flip(edge, wings);
    }
}

/// The middle of what is around `vertex`. `None` if it must stay.
fn smoothed(sheet: &Patchwork, vertex: u32, original: &Original) -> Option<Vec3> {
    if let Some(sharpness) = sharpness(sheet, vertex) {
        let rim = original.rim.as_ref().filter(|_| sharpness < CORNER)?;
        let ends = sheet
            .rim_neighbors(vertex)
            .into_iter()
            .map(|end| sheet.point(end));
        return Some(
            rim.project_local_point(ends.sum::<Vec3>() / 2.0, false)
                .point,
        );
    }
    let (mut moment, mut total) = (Vec3::ZERO, 0.0);
    for corners in sheet.fan(vertex).map(|face| sheet.corners(face)) {
        let area = area_vector(corners).length();
        moment += corners.iter().sum::<Vec3>() * area;
        total += 3.0 * area;
    }
    (total > 0.0).then(|| {
        original
            .surface
            .project_local_point(moment / total, false)
            .point
    })
}
