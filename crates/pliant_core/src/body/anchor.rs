//! Holding a region of a body to a target.

use faer::{Col, Mat};
use glam::{Mat3, Vec3};
use parry3d::{bounding_volume::Aabb, query::PointQuery, shape::Triangle};

use super::PreparedBody;
use crate::{
    Bounds, Region,
    deformer::MaterialPoint,
    geometry::rotation::outer,
    lanes::{Block, Blocks, Lanes, WeightMatrix},
};

/// The spring on each node's worth of a region, in shear moduli times the body's resolution. A
/// hard constraint would lock the nodes that the region shares with the material around it.
const STIFFNESS: f64 = 100.0;
const MAX_POINTS_PER_NODE: usize = 64;
/// A region with fewer vertices and samples than this also gets points between the vertices.
const FEW_POINTS: usize = 16;

/// Springs from a region's material points to where a target shape has them.
///
/// Both move by the same weights, so the energy is a quadratic form in the difference of the shapes.
#[derive(Debug)]
pub(crate) struct Anchor {
    /// The Hessian along any one axis, in the units of the elastic energy.
    pub stiffness: Mat<f64>,
    pub to_force: WeightMatrix,
    /// The weights that give the mean of the held points.
    pub mean: Vec<Lanes>,
    /// The stiffness against a shift of the whole body.
    pub total: f64,
}

struct Spring {
    point: MaterialPoint,
    stiffness: f64,
}

impl Anchor {
    /// Holds all of `region`, or only its centre if it may swivel. `None` if none of the body is in it.
    pub fn new(body: &PreparedBody, region: &Region, swivel: bool) -> Option<Self> {
        let springs = springs(body, region);
        let total: f64 = springs.iter().map(|spring| spring.stiffness).sum();
        let mut rows = Mat::<f64>::zeros(body.node_count(), springs.len());
        for (column, spring) in springs.iter().enumerate() {
            for (node, weight) in spring.point.weights() {
                rows[(node as usize, column)] = f64::from(weight) * spring.stiffness.sqrt();
            }
        }
        if swivel {
            let shares = center_shares(
                &springs,
                region.center() - body.center_of_mass(),
                body.deformer.resolution,
            );
            rows = &rows
                * Mat::from_fn(springs.len(), 1, |i, _| {
                    shares[i] * (total / springs[i].stiffness).sqrt()
                });
        }
        (total > 0.0).then(|| Self::from_stiffness(&rows * rows.transpose()))
    }

    fn from_stiffness(stiffness: Mat<f64>) -> Self {
        let total = stiffness.sum();
        Self {
            to_force: WeightMatrix::from_dense(stiffness.as_ref()),
            mean: Lanes::pack(
                stiffness
                    .col_iter()
                    .map(|column| (column.sum() / total) as f32),
            ),
            stiffness,
            total,
        }
    }

    /// The same springs, but with next to no hold on where the region is: only on how it is turned.
    pub fn turning_only(&self) -> Self {
        let pull = Col::from_fn(self.stiffness.nrows(), |node| {
            self.stiffness.col(node).sum()
        });
        Self::from_stiffness(
            &self.stiffness - &pull * pull.transpose() * ((1.0 - 1e-6) / self.total),
        )
    }

    /// The energy when the shape is off its target by `difference`. Overwrites `gradient`.
    pub fn energy(&self, difference: &[Block], gradient: &mut [Block]) -> f64 {
        self.to_force.apply(difference, gradient);
        0.5 * difference.dot(gradient)
    }

    /// The root mean square distance of the region from its target.
    pub fn miss(&self, difference: &[Block]) -> f32 {
        (difference.dot(&self.to_force.times(difference)) / self.total)
            .max(0.0)
            .sqrt() as f32
    }
}

/// Points of the region, from the centre of mass. Each node's worth shares one spring, so a finely
/// meshed spot pulls no harder than a coarse one.
fn springs(body: &PreparedBody, region: &Region) -> Vec<Spring> {
    let (skin, center) = (body.skin(), body.center_of_mass());
    // A face that lies on the region's border is in it, however either was rounded.
    let region = region.grown(1e-5 * body.size());
    let vertex = |(point, position): (usize, Vec3)| MaterialPoint {
        position: position - center,
        ..skin.material_point(point)
    };
    let mut points: Vec<_> = skin
        .points()
        .enumerate()
        .filter(|&(_, position)| region.contains(position))
        .map(vertex)
        .collect();
    points.extend(
        body.deformer
            .samples
            .iter()
            .filter(|sample| region.contains(sample.position + center))
            .cloned(),
    );
    if points.len() < FEW_POINTS {
        points.extend(points_between_vertices(body, &region));
    }

    let mut points_of_node = vec![Vec::new(); body.node_count()];
    for point in points {
        points_of_node[point.strongest_control() as usize].push(point);
    }
    let depth = (body.shell()).map_or(body.deformer.resolution.into(), |shell| {
        shell.fabric.thickness
    });
    let node_stiffness = STIFFNESS * depth / f64::from(body.volume());
    let share_out = |points: Vec<MaterialPoint>| {
        let stride = points.len().div_ceil(MAX_POINTS_PER_NODE).max(1);
        let stiffness = node_stiffness / points.len().div_ceil(stride) as f64;
        points
            .into_iter()
            .step_by(stride)
            .map(move |point| Spring { point, stiffness })
    };
    points_of_node.into_iter().flat_map(share_out).collect()
}

/// For a region so small or thin that it may hold no vertex and no sample.
fn points_between_vertices(body: &PreparedBody, region: &Region) -> Vec<MaterialPoint> {
    let (mut positions, bounds) = (Vec::new(), region.bounds());
    for [a, b, c] in body
        .surface
        .corners()
        .filter(|&corners| Bounds::around(corners).overlaps(bounds))
    {
        if let Region::Box { min, max } = *region {
            let mut polygon = vec![a, b, c];
            Aabb::new(min, max).clip_polygon(&mut polygon);
            positions.extend(polygon);
        }
        for ball in region.balls() {
            let nearest = Triangle::new(a, b, c).project_local_point(ball.center, true);
            positions.extend(Some(nearest.point).filter(|&point| ball.contains(point)));
        }
    }
    let (center, voxels) = (region.center(), &body.deformer.voxels);
    if positions.is_empty()
        && region.contains(center)
        && voxels.contains(center - body.center_of_mass())
    {
        positions.push(center);
    }
    let bind = |position: Vec3| {
        let position = position - body.center_of_mass();
        let distance = |sample: &&MaterialPoint| sample.position.distance_squared(position);
        let nearest = body
            .deformer
            .samples
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(nearest.shifted_to(position))
    };
    positions.into_iter().filter_map(bind).collect()
}

/// The blend of the springs' points that follows `center` under any affine motion. A centre that
/// lies outside them is first brought to their bounds, since a long lever would magnify every strain.
fn center_shares(springs: &[Spring], center: Vec3, resolution: f32) -> Vec<f64> {
    let total: f64 = springs.iter().map(|spring| spring.stiffness).sum();
    let weighted = || {
        springs
            .iter()
            .map(|spring| (spring.point.position, (spring.stiffness / total) as f32))
    };
    let mean: Vec3 = weighted().map(|(position, share)| position * share).sum();
    let spread = |(position, share): (Vec3, f32)| {
        let offset = (position - mean) / resolution;
        outer(offset, offset * share)
    };
    let covariance = weighted().map(spread).sum::<Mat3>() + Mat3::IDENTITY * 1e-3;
    let bounds = Bounds::around(weighted().map(|(position, _)| position));
    let tilt = covariance.inverse() * (center.max(bounds.min).min(bounds.max) - mean)
        / (resolution * resolution);
    weighted()
        .map(|(position, share)| f64::from(share * (1.0 + (position - mean).dot(tilt))))
        .collect()
}
