use glam::{Mat3, Vec3};
use pulp::Simd;

use super::Proximity;
use crate::{
    Placement, PreparedBody,
    elasticity::cofactor,
    lanes::{Block, Blocks, Lanes, Lowest, Registers, Vectors, WIDTH, Wide, vectorized},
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
    /// Room to derive control vectors in.
    controls: Vectors,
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
        let controls = body.skin().controls(shape, &mut self.controls);
        hull.to_points.apply(controls, &mut self.points);
        // The lanes after the last patch are infinitely far from everything.
        self.radii.fill(Lanes([f32::NEG_INFINITY; WIDTH]));
        vectorized!(|simd| for (patch, (block, rest)) in
            self.points.iter_mut().zip(&hull.rest).enumerate()
        {
            let points = (simd.block(rest) + simd.block(block)).transformed(self.to_frame)
                + simd.vector(placement.translation);
            let center = points.sum() / WIDTH as f32;
            *block = points.block();
            self.centers.put(patch, center);
            self.radii[patch / WIDTH][patch % WIDTH] = (points - simd.vector(center))
                .length_squared()
                .greatest()
                .sqrt();
        });
    }

    /// Readies it for [`probe`](Self::probe), after [`pose`](Self::pose).
    pub fn fill(&mut self, body: &PreparedBody, shape: &[Block]) {
        let to_gradients = &body.hull().to_gradients;
        self.gradients
            .resize(to_gradients.block_count(), Block::default());
        let controls = body.skin().controls(shape, &mut self.controls);
        to_gradients.apply(controls, &mut self.gradients);
    }

    pub fn radius(&self, patch: usize) -> f32 {
        self.radii[patch / WIDTH][patch % WIDTH]
    }

    /// No more than the distance from `position` to any point of the hull.
    pub fn distance_bound(&self, position: Vec3) -> f32 {
        vectorized!(|simd| {
            let mut bounds = simd.splat(f32::INFINITY);
            for group in 0..self.centers.len() {
                bounds = bounds.min(self.sphere_distances(simd, group, position));
            }
            bounds.least()
        })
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

    #[inline(always)]
    fn sphere_distances<S: Simd>(
        &self,
        simd: Registers<S>,
        group: usize,
        position: Vec3,
    ) -> Wide<S> {
        (simd.block(&self.centers[group]) - simd.vector(position))
            .length_squared()
            .sqrt()
            - simd.lanes(&self.radii[group])
    }

    fn nearest_point(&self, position: Vec3) -> usize {
        vectorized!(|simd| {
            // A patch's centre is the mean of its points, so one of them is on this side of it.
            let mut reaches = simd.splat(f32::INFINITY);
            for (centers, radii) in self.centers.iter().zip(&self.radii) {
                let (squares, radii) = (
                    (simd.block(centers) - simd.vector(position)).length_squared(),
                    simd.lanes(radii),
                );
                reaches = reaches.min(squares + radii * radii);
            }
            let (reach, mut best_patch, mut best) = (reaches.least().sqrt(), 0, f32::INFINITY);
            for group in 0..self.centers.len() {
                let mut rivals = self
                    .sphere_distances(simd, group, position)
                    .lanes_up_to(reach);
                while rivals != 0 {
                    let patch = (group * WIDTH + rivals.trailing_zeros() as usize)
                        .min(self.points.len() - 1);
                    let least = (simd.block(&self.points[patch]) - simd.vector(position))
                        .length_squared()
                        .least();
                    if least < best {
                        (best_patch, best) = (patch, least);
                    }
                    rivals &= rivals - 1;
                }
            }
            best_patch * WIDTH
                + (simd.block(&self.points[best_patch]) - simd.vector(position))
                    .length_squared()
                    .lane_of(best)
        })
    }

    /// The point of `patch` that reaches least far along `way`.
    pub fn lowest_of_patch(&self, patch: usize, way: Vec3) -> Lowest {
        let lowest = self.points[patch..=patch].lowest_along(way);
        Lowest {
            index: patch * WIDTH + lowest.index,
            ..lowest
        }
    }
}
