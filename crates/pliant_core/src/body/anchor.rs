//! Holding a region of a body to a target.

use std::{borrow::Cow, sync::Arc};

use faer::{Col, Mat};
use glam::{Mat3, Vec3};
use parry3d::{bounding_volume::Aabb, query::PointQuery, shape::Triangle};

use super::PreparedBody;
use crate::{
    Bounds, Influence, Region,
    deformer::{FaceNormals, MaterialPoint, Normals, first_normal},
    geometry::rotation::outer,
    lanes::{Block, Blocks, Lanes, Vectors, WeightMatrix},
};

/// The spring on each node's worth of a region, in shear moduli times the body's resolution. A
/// hard constraint would lock the nodes that the region shares with the material around it.
const STIFFNESS: f64 = 100.0;
const MAX_POINTS_PER_NODE: usize = 64;
/// A region with fewer vertices and samples than this also gets points between the vertices.
const FEW_POINTS: usize = 16;

/// Springs from a region's material points to where a target shape has them.
///
/// Both move by the same weights, so the energy is a quadratic form in the difference of their control vectors.
#[derive(Debug)]
pub(crate) struct Anchor {
    /// The Hessian over the nodes along any one axis, in the units of the elastic energy.
    pub stiffness: Mat<f64>,
    pub to_force: WeightMatrix,
    /// The weights that give the mean of the held points.
    pub mean: Vec<Lanes>,
    /// The stiffness against a shift of the whole body.
    pub total: f64,
    with_normals: Option<WithNormals>,
}

/// The same Hessian over all control vectors, for a cage.
#[derive(Debug)]
struct WithNormals {
    normals: Arc<FaceNormals>,
    stiffness: Mat<f64>,
    isotropic: Mat<f64>,
    to_pulls: WeightMatrix,
}

/// A shape, as an anchor compares it with its target.
#[derive(Clone, Copy)]
pub(crate) struct Departure<'a> {
    pub shape: &'a [Block],
    /// The shape less the target's, with any shift of the whole body.
    pub difference: &'a [Block],
    /// From [`Anchor::normals_of`].
    pub target_normals: &'a [Block],
}

struct Spring {
    point: MaterialPoint,
    stiffness: f64,
}

/// A point of a region. Most of a fine mesh's get no spring, so their weights are not copied.
enum Candidate<'a> {
    OfSkin { point: usize, position: Vec3 },
    Bound(Cow<'a, MaterialPoint>),
}

impl Candidate<'_> {
    fn strongest_node(&self, body: &PreparedBody) -> u32 {
        let is_node = |influence: &Influence| (influence.control as usize) < body.node_count();
        match self {
            Self::Bound(point) => point.strongest_control(),
            &Self::OfSkin { point, .. } => (body.skin().controls_of_point(point).filter(is_node))
                .max_by(|a, b| a.weight.total_cmp(&b.weight))
                .map_or(0, |influence| influence.control),
        }
    }

    fn into_point(self, body: &PreparedBody) -> MaterialPoint {
        match self {
            Self::Bound(point) => point.into_owned(),
            Self::OfSkin { point, position } => MaterialPoint {
                position: position - body.center_of_mass(),
                ..body.skin().material_point(point)
            },
        }
    }
}

impl Anchor {
    /// Holds all of `region`, or only its centre if it may swivel. `None` if none of the body is in it.
    pub fn new(body: &PreparedBody, region: &Region, swivel: bool) -> Option<Self> {
        let springs = springs(body, region);
        let total: f64 = springs.iter().map(|spring| spring.stiffness).sum();
        let nodes = body.node_count();
        let normals = body.deformer.elasticity.face_normals().cloned();
        let controls = normals
            .as_ref()
            .map_or(nodes, |normals| first_normal(nodes) + normals.count());
        let mut rows = Mat::<f64>::zeros(controls, springs.len());
        for (column, spring) in springs.iter().enumerate() {
            let influences = spring.point.controls(first_normal(nodes));
            for influence in influences.filter(|influence| (influence.control as usize) < controls)
            {
                rows[(influence.control as usize, column)] =
                    f64::from(influence.weight) * spring.stiffness.sqrt();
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
        (total > 0.0).then(|| Self::from_stiffness(&rows * rows.transpose(), nodes, normals))
    }

    /// `whole` is over all control vectors.
    fn from_stiffness(whole: Mat<f64>, nodes: usize, normals: Option<Arc<FaceNormals>>) -> Self {
        let stiffness = whole.get(..nodes, ..nodes).to_owned();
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
            with_normals: normals.map(|normals| WithNormals {
                isotropic: normals.isotropic(&whole),
                normals,
                to_pulls: WeightMatrix::from_dense(whole.as_ref()),
                stiffness: whole,
            }),
        }
    }

    /// The same springs, but with next to no hold on where the region is: only on how it is turned.
    pub fn turning_only(&self) -> Self {
        let (nodes, with_normals) = (self.stiffness.nrows(), self.with_normals.as_ref());
        let whole = with_normals.map_or(&self.stiffness, |with| &with.stiffness);
        let pull = Col::from_fn(whole.nrows(), |control| whole.get(..nodes, control).sum());
        Self::from_stiffness(
            whole - &pull * pull.transpose() * ((1.0 - 1e-6) / self.total),
            nodes,
            with_normals.map(|with| with.normals.clone()),
        )
    }

    /// A stand-in for its whole Hessian that is alike along every axis.
    pub fn isotropic_stiffness(&self) -> &Mat<f64> {
        (self.with_normals.as_ref()).map_or(&self.stiffness, |with| &with.isotropic)
    }

    /// Adds its Hessian at `shape` to one whose rows are all nodes' X, then all Y, then all Z.
    pub fn stiffen(&self, hessian: &mut Mat<f64>, shape: &[Block]) {
        let nodes = self.stiffness.nrows();
        let Some(WithNormals {
            normals, stiffness, ..
        }) = &self.with_normals
        else {
            for start in [0, nodes, 2 * nodes] {
                let mut block = hessian.submatrix_mut(start, start, nodes, nodes);
                block += &self.stiffness;
            }
            return;
        };
        let (jacobian, controls) = (normals.jacobian(shape), stiffness.nrows());
        for axis in 0..3 {
            let rows = jacobian.subrows(axis * controls, controls);
            *hessian += rows.transpose() * (stiffness * rows);
        }
    }

    /// The normals of a target's shape, of which there may be none.
    pub fn normals_of(&self, target: &[Block]) -> Vectors {
        (self.with_normals.as_ref()).map_or(Vectors::new(), |with| with.normals.of(target))
    }

    /// Adds to `force` what the springs pull on the nodes' weights because the normals of `shape` are not the target's.
    pub fn add_pull_of_normals(
        &self,
        shape: &[Block],
        target: &[Block],
        force: &mut [Block],
        scratch: &mut Vec<Block>,
    ) {
        let Some(WithNormals {
            normals, to_pulls, ..
        }) = &self.with_normals
        else {
            return;
        };
        scratch.resize(2 * to_pulls.block_count(), Block::default());
        let (differences, present) = scratch.split_at_mut(to_pulls.block_count());
        let (of_nodes, of_normals) = differences.split_at_mut(shape.len());
        of_nodes.set_zero();
        normals.derive(target, of_normals);
        normals.derive(shape, &mut present[shape.len()..]);
        of_normals.add_scaled(&present[shape.len()..], -1.0);
        to_pulls.add_product(differences, force);
    }

    /// Overwrites `gradient`.
    pub fn energy(
        &self,
        departure: Departure,
        gradient: &mut [Block],
        scratch: &mut Vec<Block>,
    ) -> f64 {
        let Departure {
            shape,
            difference,
            target_normals,
        } = departure;
        let Some(WithNormals {
            normals, to_pulls, ..
        }) = &self.with_normals
        else {
            self.to_force.apply(difference, gradient);
            return 0.5 * difference.dot(gradient);
        };
        scratch.resize(2 * to_pulls.block_count(), Block::default());
        let (differences, pulls) = scratch.split_at_mut(to_pulls.block_count());
        let (of_nodes, of_normals) = differences.split_at_mut(shape.len());
        of_nodes.copy_from_slice(difference);
        normals.derive(shape, of_normals);
        of_normals.add_scaled(target_normals, -1.0);
        to_pulls.apply(differences, pulls);
        let (on_nodes, on_normals) = pulls.split_at(shape.len());
        gradient.copy_from_slice(on_nodes);
        normals.pull_back(shape, on_normals, gradient);
        0.5 * differences.dot(pulls)
    }

    /// The energy and its gradient, for two shapes in one frame.
    pub fn tension(&self, shape: &[Block], target: &[Block]) -> (f64, Vectors) {
        let departure = Departure {
            shape,
            difference: &shape.minus(target),
            target_normals: &self.normals_of(target),
        };
        let mut gradient = shape.to_vec();
        (
            self.energy(departure, &mut gradient, &mut Vec::new()),
            gradient,
        )
    }

    /// The root mean square distance of the region from where `target` has it.
    pub fn miss(&self, shape: &[Block], target: &[Block]) -> f32 {
        (2.0 * self.tension(shape, target).0 / self.total)
            .max(0.0)
            .sqrt() as f32
    }
}

/// Points of the region, from the centre of mass. Each node's worth shares one spring, so a finely
/// meshed spot pulls no harder than a coarse one.
fn springs<'a>(body: &'a PreparedBody, region: &Region) -> Vec<Spring> {
    let (skin, center) = (body.skin(), body.center_of_mass());
    // A face that lies on the region's border is in it, however either was rounded.
    let region = region.grown(1e-5 * body.size());
    let mut points: Vec<_> = skin
        .points()
        .enumerate()
        .filter(|&(_, position)| region.contains(position))
        .map(|(point, position)| Candidate::OfSkin { point, position })
        .collect();
    points.extend(
        body.deformer
            .samples
            .iter()
            .filter(|sample| region.contains(sample.position + center))
            .map(|sample| Candidate::Bound(Cow::Borrowed(sample))),
    );
    if points.len() < FEW_POINTS {
        let between = points_between_vertices(body, &region).into_iter();
        points.extend(between.map(|point| Candidate::Bound(Cow::Owned(point))));
    }

    let mut points_of_node = Vec::from_iter((0..body.node_count()).map(|_| Vec::new()));
    for point in points {
        points_of_node[point.strongest_node(body) as usize].push(point);
    }
    let depth = (body.shell()).map_or(body.deformer.resolution.into(), |shell| {
        shell.fabric.thickness
    });
    let node_stiffness = STIFFNESS * depth / f64::from(body.volume());
    let share_out = |points: Vec<Candidate<'a>>| {
        let stride = points.len().div_ceil(MAX_POINTS_PER_NODE).max(1);
        let stiffness = node_stiffness / points.len().div_ceil(stride) as f64;
        points.into_iter().step_by(stride).map(move |point| Spring {
            point: point.into_point(body),
            stiffness,
        })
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
