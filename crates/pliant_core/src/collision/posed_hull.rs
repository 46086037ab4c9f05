use glam::{Mat3, Vec3};

use super::Proximity;
use crate::{
    Placement, PreparedBody,
    elasticity::cofactor,
    lanes::{Block, Blocks, Lanes, Vectors, WIDTH, vectorized},
};

/// A body's [`Hull`](super::Hull) in one pose. Posing it again reuses its memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct PosedHull {
    /// A block for each patch.
    pub points: Vectors,
    /// A sphere around each patch.
    pub centers: Vectors,
    pub radii: Vec<Lanes>,
    /// Each patch's displacement gradient, once [`fill`](Self::fill) has made it solid.
    gradients: Vectors,
    to_frame: Mat3,
}

/// Where a point is relative to a posed body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyProximity {
    pub proximity: Proximity,
    /// The nearest point of its hull.
    pub point: usize,
}

impl PosedHull {
    /// `placement` takes the body's own axes, about its centre of mass, to the frame to work in.
    pub fn pose(&mut self, body: &PreparedBody, shape: &[Block], placement: Placement) {
        let hull = body.hull();
        self.points.resize(hull.patch_count(), Block::default());
        self.centers
            .resize(hull.patch_count().div_ceil(WIDTH), Block::default());
        self.radii.resize(self.centers.len(), Lanes::default());
        self.to_frame = Mat3::from_quat(placement.rotation);
        hull.to_points.apply(shape, &mut self.points);
        vectorized(
            #[inline(always)]
            || {
                for (patch, (points, rest)) in self.points.iter_mut().zip(&hull.rest).enumerate() {
                    let mut local = *rest;
                    local.add(points);
                    *points = local.transformed(self.to_frame, placement.translation);
                    let points = std::hint::black_box(&*points);
                    let center = points.sum() / WIDTH as f32;
                    self.centers.put(patch, center);
                    self.radii[patch / WIDTH][patch % WIDTH] =
                        points.distances_squared(center).max().sqrt();
                }
            },
        );
    }

    /// Readies it for [`probe`](Self::probe), after [`pose`](Self::pose).
    pub fn fill(&mut self, body: &PreparedBody, shape: &[Block]) {
        let to_gradients = &body.hull().to_gradients;
        self.gradients
            .resize(to_gradients.block_count(), Block::default());
        to_gradients.apply(shape, &mut self.gradients);
    }

    pub fn radius(&self, patch: usize) -> f32 {
        self.radii[patch / WIDTH][patch % WIDTH]
    }

    /// No more than the distance from `position` to any point of the hull.
    pub fn distance_bound(&self, position: Vec3) -> f32 {
        vectorized(
            #[inline(always)]
            || self.nearest_patch(position).1,
        )
    }

    /// Takes `position` back to the body at rest, through the deformation at the nearest point of
    /// the hull, and reads the distance there: Adams et al., Eq. 24.
    pub fn probe(&self, body: &PreparedBody, position: Vec3) -> BodyProximity {
        let (hull, point) = (body.hull(), self.nearest_point(position));
        let solid = hull.solid(body);
        let (group, lane) = (point / WIDTH / WIDTH, point / WIDTH % WIDTH);
        let [x, y, z] = [0, 1, 2].map(|axis| self.gradients[3 * group + axis].get(lane));
        let deformation = self.to_frame * (Mat3::IDENTITY + Mat3::from_cols(x, y, z));
        let volume = deformation.determinant();
        let to_normal = if volume > 0.1 {
            cofactor(deformation) / volume
        } else {
            self.to_frame
        };
        let offset = to_normal.transpose() * (position - self.points.at(point));
        let mut rest = solid.field.probe(hull.rest.at(point) + offset);
        // Well in front of a limb that has moved, the point may land in a part that it has left.
        let in_front = Proximity {
            distance: solid.normals.at(point).dot(offset) - hull.spacing / 2.0,
            normal: solid.normals.at(point),
        };
        if in_front.distance > rest.distance.max(0.0) {
            rest = in_front;
        }
        let (normal, steepness) = (to_normal * rest.normal).normalize_and_length();
        BodyProximity {
            proximity: Proximity {
                distance: rest.distance / steepness,
                normal,
            },
            point,
        }
    }

    /// The patch whose sphere is nearest, and the distance to that sphere.
    #[inline(always)]
    fn nearest_patch(&self, position: Vec3) -> (usize, f32) {
        let mut best = (0, f32::INFINITY);
        for group in 0..self.centers.len() {
            let bounds = self.sphere_distances(group, position);
            let least = bounds.min();
            if least < best.1 {
                best = (
                    group * WIDTH + bounds.lanes_up_to(least).trailing_zeros() as usize,
                    least,
                );
            }
        }
        best
    }

    /// Infinite for the lanes after the last patch.
    #[inline(always)]
    fn sphere_distances(&self, group: usize, position: Vec3) -> Lanes {
        let (squares, radii) = (
            self.centers[group].distances_squared(position),
            self.radii[group],
        );
        let used = (self.points.len() - group * WIDTH).min(WIDTH) as u32;
        let mut distances = Lanes::default();
        for lane in 0..WIDTH {
            distances[lane] = if (lane as u32) < used {
                squares[lane].sqrt() - radii[lane]
            } else {
                f32::INFINITY
            };
        }
        distances
    }

    fn nearest_point(&self, position: Vec3) -> usize {
        vectorized(
            #[inline(always)]
            || {
                let first = self.nearest_patch(position).0;
                let (mut best_patch, mut best) =
                    (first, self.points[first].distances_squared(position).min());
                for group in 0..self.centers.len() {
                    let mut rivals = self
                        .sphere_distances(group, position)
                        .lanes_up_to(best.sqrt());
                    while rivals != 0 {
                        let patch = group * WIDTH + rivals.trailing_zeros() as usize;
                        let least = self.points.get(patch).map_or(f32::INFINITY, |points| {
                            points.distances_squared(position).min()
                        });
                        if least < best {
                            (best_patch, best) = (patch, least);
                        }
                        rivals &= rivals - 1;
                    }
                }
                best_patch * WIDTH
                    + self.points[best_patch]
                        .distances_squared(position)
                        .lanes_up_to(best)
                        .trailing_zeros() as usize
                        % WIDTH
            },
        )
    }
}
