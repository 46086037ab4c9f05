//! Fitting one body to shapes, through a few of its vertices.

use std::collections::BTreeMap;

use faer::{Mat, linalg::solvers::Solve};
use glam::Vec3;

use super::{Shape, ShapePoint, least_squares::LeastSquares};
use crate::{Invalid, Pose, PreparedBody, deformer::MaterialPoint, invalid::require, lanes::pack};

const POINTS_PER_NODE: usize = 8;
/// Two rest positions within this share of the body's size are one point.
const SAME_POINT: f32 = 1e-4;
/// A point farther than this many resolutions from every sample is not in the body.
const OUTSIDE: f32 = 2.0;

/// Finds the pose that brings a body's surface closest to a shape. Making one takes milliseconds,
/// and a fit takes microseconds.
#[derive(Debug)]
pub struct Fitter {
    /// In order of their X at rest.
    vertices: Vec<u32>,
    least_squares: LeastSquares,
}

impl Fitter {
    /// A fitter for `body`, which every other method must be given too.
    pub fn new(body: &PreparedBody) -> Self {
        let (positions, skin) = (body.surface.positions(), body.skin());
        let mut is_corner = vec![false; positions.len()];
        for &vertex in body.surface.triangles().as_flattened() {
            is_corner[vertex as usize] = true;
        }
        let point = |vertex: usize| skin.material_point(skin.point_of_vertex(vertex as u32));
        let strongest = |vertex| point(vertex).strongest_control();
        let corners = (0..positions.len()).filter(|&vertex| is_corner[vertex]);
        let mut vertices = spread_out(corners.map(|v| (strongest(v), v)), |v| positions[v]);
        vertices.sort_by(|&a, &b| positions[a].x.total_cmp(&positions[b].x));

        let points: Vec<_> = (vertices.iter())
            .map(|&vertex| MaterialPoint {
                position: positions[vertex] - body.center_of_mass(),
                ..point(vertex)
            })
            .collect();
        Self {
            vertices: vertices.into_iter().map(|vertex| vertex as u32).collect(),
            least_squares: LeastSquares::new(body, &points),
        }
    }

    /// The vertices of the body's surface that a fit looks at: a few for each node.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// The pose that takes each of [`vertices`](Self::vertices) closest to its `target`, in
    /// whichever space the targets are. It changes smoothly with them, and has no memory.
    pub fn fit(&self, body: &PreparedBody, target: impl Fn(usize) -> Vec3) -> Pose {
        let targets: Vec<_> = self.vertices.iter().map(|&v| target(v as usize)).collect();
        self.least_squares.fit(body, &targets)
    }

    /// The pose of `shape`, in model space. It is exact for a shape captured from this body.
    pub fn fit_shape(&self, body: &PreparedBody, shape: &Shape) -> Result<Pose, Invalid> {
        shape.validate()?;
        if let Some(pose) = captured_pose(body, shape.points()) {
            Ok(pose)
        } else if let Some(targets) = self.targets_among(body, shape.points()) {
            Ok(self.least_squares.fit(body, &targets))
        } else {
            fit_loose_points(body, shape.points())
        }
    }

    /// Where `points` take each of the vertices, if all are among them.
    fn targets_among(&self, body: &PreparedBody, points: &[ShapePoint]) -> Option<Vec<Vec3>> {
        let tolerance = SAME_POINT * body.size();
        let rest: Vec<_> = (self.vertices.iter())
            .map(|&vertex| body.surface.positions()[vertex as usize])
            .collect();
        let mut targets = vec![None; rest.len()];
        for point in points {
            let first = rest.partition_point(|rest| rest.x < point.rest.x - tolerance);
            let end = rest.partition_point(|rest| rest.x <= point.rest.x + tolerance);
            for near in (first..end).filter(|&k| rest[k].abs_diff_eq(point.rest, tolerance)) {
                targets[near].get_or_insert(point.posed);
            }
        }
        targets.into_iter().collect()
    }
}

/// If `points` begin with the body's nodes, the one pose that takes each exactly where it says.
fn captured_pose(body: &PreparedBody, points: &[ShapePoint]) -> Option<Pose> {
    let (nodes, count) = (&body.deformer.nodes, body.node_count());
    let is_at = |(node, point): (&MaterialPoint, &ShapePoint)| {
        (body.center_of_mass() + node.position).abs_diff_eq(point.rest, SAME_POINT * body.size())
    };
    if points.len() < count || !nodes.iter().zip(points).all(is_at) {
        return None;
    }
    // The material at a node moves with its neighbours too, and not by its control vector alone.
    let mut weights = Mat::<f64>::zeros(count, count);
    for (row, node) in nodes.iter().enumerate() {
        for (control, weight) in node.weights() {
            weights[(row, control as usize)] = weight.into();
        }
    }
    let shift = |node: usize, axis| f64::from((points[node].posed - points[node].rest)[axis]);
    let controls = weights
        .partial_piv_lu()
        .solve(Mat::from_fn(count, 3, shift));
    let control = |node| Vec3::from_array([0, 1, 2].map(|axis| controls[(node, axis)] as f32));
    let mut pose = body.rest_pose();
    pose.shape = pack((0..count).map(control));
    body.inertia.factor(&mut pose);
    pose.is_finite().then_some(pose)
}

/// Fits points that are anywhere in the body, such as the nodes that it had with other settings.
fn fit_loose_points(body: &PreparedBody, points: &[ShapePoint]) -> Result<Pose, Invalid> {
    // Each costs a search of the samples, and more than this many add nothing.
    let stride = points.len().div_ceil(64 * body.node_count());
    let points: Vec<_> = points.iter().step_by(stride).collect();
    let mut bound = Vec::new();
    for point in &points {
        let position = point.rest - body.center_of_mass();
        let distance = |sample: &&MaterialPoint| sample.position.distance(position);
        let nearest = (body.deformer.samples.iter())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|sample| distance(sample) <= OUTSIDE * body.deformer.resolution);
        let bounds = body.surface.bounds();
        require(
            nearest.is_some(),
            "shape",
            format_args!(
                "the point {} is not in the body, which spans {} to {}; \
                 the shape is of another model, or of another scale",
                point.rest, bounds.min, bounds.max
            ),
        )?;
        bound.extend(nearest.map(|sample| sample.shifted_to(position)));
    }
    let targets: Vec<_> = points.iter().map(|point| point.posed).collect();
    Ok(LeastSquares::new(body, &bound).fit(body, &targets))
}

/// From each node's vertices, a few that are far from each other.
fn spread_out(
    vertices_by_node: impl Iterator<Item = (u32, usize)>,
    position: impl Fn(usize) -> Vec3,
) -> Vec<usize> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (node, vertex) in vertices_by_node {
        groups.entry(node).or_default().push(vertex);
    }
    let mut chosen = Vec::new();
    for mut group in groups.into_values() {
        // Loaders order vertices differently, and must still get the same fit.
        group.sort_by_cached_key(|&vertex| position(vertex).to_array().map(f32::to_bits));
        let mut gaps = vec![f32::INFINITY; group.len()];
        for _ in 0..POINTS_PER_NODE {
            let widest = gaps.iter().copied().fold(0.0, f32::max);
            let Some(farthest) = gaps.iter().position(|&gap| gap >= widest && gap > 0.0) else {
                break;
            };
            chosen.push(group[farthest]);
            for (gap, &vertex) in gaps.iter_mut().zip(&group) {
                *gap = gap.min(position(vertex).distance_squared(position(group[farthest])));
            }
        }
    }
    chosen
}
