use glam::{Mat3, Mat3A, Vec3, Vec3A};
use pulp::Simd;

use super::{Hull, Proximities, Proximity, hull::RestSolid};
use crate::{
    Bounds, Placement, PreparedBody,
    lanes::{
        Block, Blocks, LaneSet, Lanes, Lowest, Registers, Vectors, WIDTH, Wide, place_in,
        vectorized,
    },
};

/// A body's [`Hull`](super::Hull) in one pose. Posing it again reuses its memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct PosedHull {
    /// A block for each patch.
    pub points: Vectors,
    /// A sphere around each patch.
    pub centers: Vectors,
    pub radii: Vec<Lanes>,
    /// Each patch's displacement gradient, and its inverse, once [`fill`](Self::fill) has made it solid.
    gradients: Vectors,
    inverses: Vec<Inverse>,
    to_frame: Mat3,
    /// Room to derive control vectors in.
    controls: Vectors,
}

/// The deformation at a patch, undone.
#[derive(Clone, Copy, Debug)]
struct Inverse {
    /// Takes an offset to the body at rest.
    to_rest: Mat3A,
    /// Its transpose, which brings a normal back.
    to_normal: Mat3A,
}

/// Where a point is relative to a posed body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyProximity {
    pub proximity: Proximity,
    /// The nearest point of its hull.
    pub point: usize,
}

/// Sixteen [`BodyProximity`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BodyProximities {
    pub proximities: Proximities,
    pub points: [u32; WIDTH],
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
        let to_frame = Mat3A::from(self.to_frame);
        let inverse = |patch: usize| {
            let column = |axis: usize| {
                let gradients = &self.gradients[3 * (patch / WIDTH) + axis];
                to_frame * (Vec3A::AXES[axis] + Vec3A::from(gradients.get(patch % WIDTH)))
            };
            let (x, y, z) = (column(0), column(1), column(2));
            let cofactor = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y));
            let volume = x.dot(cofactor.x_axis);
            let to_normal = if volume > 0.1 {
                cofactor * volume.recip()
            } else {
                to_frame
            };
            Inverse {
                to_rest: to_normal.transpose(),
                to_normal,
            }
        };
        self.inverses.clear();
        self.inverses.extend((0..self.points.len()).map(inverse));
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

    /// Whether [`distance_bound`](Self::distance_bound) is at most `distance`.
    #[inline(always)]
    pub fn may_be_within<S: Simd>(
        &self,
        simd: Registers<S>,
        position: Vec3,
        distance: f32,
    ) -> bool {
        let mut near = LaneSet::NONE;
        for group in 0..self.centers.len() {
            near = near | self.spheres_within(simd, group, position, distance);
        }
        !near.is_empty()
    }

    /// A box around the patches' spheres.
    pub fn bounds(&self) -> Bounds {
        vectorized!(|simd| {
            let [mut low, mut high] = [Vec3::INFINITY, Vec3::NEG_INFINITY].map(|v| simd.vector(v));
            for (centers, radii) in self.centers.iter().zip(&self.radii) {
                let (centers, radii) = (simd.block(centers), simd.lanes(radii));
                let radii = simd.vector(Vec3::ONE) * radii;
                (low, high) = (low.min(centers - radii), high.max(centers + radii));
            }
            Bounds {
                min: Vec3::new(low.x.least(), low.y.least(), low.z.least()),
                max: Vec3::new(high.x.greatest(), high.y.greatest(), high.z.greatest()),
            }
        })
    }

    /// Takes `position` back to the body at rest, through the deformation at the nearest point of
    /// the hull, and reads the distance there: Adams et al., Eq. 24.
    pub fn probe(&self, body: &PreparedBody, position: Vec3) -> BodyProximity {
        let (hull, solid) = (body.hull(), body.hull().solid(body));
        vectorized!(|simd| {
            let point = self.nearest_point(simd, position);
            let offset = self.offset_at_rest(point, position);
            let at_rest = probe_at_rest(hull, solid, point, offset);
            BodyProximity {
                proximity: self.deformed(point, at_rest),
                point,
            }
        })
    }

    /// The same for the `wanted` ones of `positions`. Each stage is a loop of its own, in which no probe waits for another.
    pub fn probe_each(
        &self,
        body: &PreparedBody,
        positions: &Block,
        wanted: LaneSet,
        found: &mut BodyProximities,
    ) {
        let (hull, solid) = (body.hull(), body.hull().solid(body));
        let BodyProximities {
            proximities,
            points,
        } = found;
        vectorized!(|simd| {
            for lane in wanted.lanes() {
                points[lane] = self.nearest_point(simd, positions.get(lane)) as u32;
            }
            let mut offsets = [Vec3A::ZERO; WIDTH];
            for lane in wanted.lanes() {
                offsets[lane] = self.offset_at_rest(points[lane] as usize, positions.get(lane));
            }
            for lane in wanted.lanes() {
                let at_rest = probe_at_rest(hull, solid, points[lane] as usize, offsets[lane]);
                proximities.set(lane, at_rest);
            }
            for lane in wanted.lanes() {
                let deformed = self.deformed(points[lane] as usize, proximities.get(lane));
                proximities.set(lane, deformed);
            }
        })
    }

    #[inline(always)]
    fn offset_at_rest(&self, point: usize, position: Vec3) -> Vec3A {
        self.inverses[point / WIDTH].to_rest * Vec3A::from(position - self.points.at(point))
    }

    #[inline(always)]
    fn deformed(&self, point: usize, at_rest: Proximity) -> Proximity {
        let slope = self.inverses[point / WIDTH].to_normal * Vec3A::from(at_rest.normal);
        let flatness = slope.length_recip();
        Proximity {
            distance: at_rest.distance * flatness,
            normal: (slope * flatness).into(),
        }
    }

    /// The patches of `group` whose spheres come within `distance` of `position`.
    #[inline(always)]
    fn spheres_within<S: Simd>(
        &self,
        simd: Registers<S>,
        group: usize,
        position: Vec3,
        distance: f32,
    ) -> LaneSet {
        let squares = (simd.block(&self.centers[group]) - simd.vector(position)).length_squared();
        let reaches = simd.lanes(&self.radii[group]) + simd.splat(distance);
        // The sign is kept, so that the lanes after the last patch stay out.
        squares.at_most(reaches * reaches.max(simd.splat(1e-10)))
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

    #[inline(always)]
    fn nearest_point<S: Simd>(&self, simd: Registers<S>, position: Vec3) -> usize {
        // A patch's centre is the mean of its points, so one of them is on this side of it.
        let mut reaches = simd.splat(f32::INFINITY);
        for (centers, radii) in self.centers.iter().zip(&self.radii) {
            let squares = (simd.block(centers) - simd.vector(position)).length_squared();
            reaches = reaches.min(squares + simd.lanes(radii) * simd.lanes(radii));
        }
        let (reach, mut rivals) = (1.0001 * reaches.least().sqrt(), 0u128);
        for group in (0..self.centers.len()).rev() {
            let near = self.spheres_within(simd, group, position, reach);
            rivals = rivals << WIDTH | u128::from(near.bits());
        }
        let mut nearest = simd.splat(f32::INFINITY);
        while rivals != 0 {
            let patch = rivals.trailing_zeros() as usize;
            let squares =
                (simd.block(&self.points[patch]) - simd.vector(position)).length_squared();
            nearest = nearest.min(squares.marked(patch));
            rivals &= rivals - 1;
        }
        place_in(nearest.least()).min(self.points.len() * WIDTH - 1)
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

/// At `offset` from `point` of the hull.
#[inline(always)]
fn probe_at_rest(hull: &Hull, solid: &RestSolid, point: usize, offset: Vec3A) -> Proximity {
    let in_field = solid.field.probe(Vec3A::from(hull.rest.at(point)) + offset);
    // Well in front of a limb that has moved, the point may land in a part that it has left.
    let normal = solid.normals.at(point);
    let distance = offset.dot(normal.into()) - hull.spacing / 2.0;
    if distance > in_field.distance.max(0.0) {
        Proximity { distance, normal }
    } else {
        in_field
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{solver::testing::noise, testing::bar};

    #[test]
    fn a_probe_finds_the_nearest_point_alone_or_among_sixteen() {
        let body = bar();
        let (shape, mut hull) = (noise(body.node_count(), 0.03, 1), PosedHull::default());
        hull.pose(&body, &shape, Placement::default());
        hull.fill(&body, &shape);
        let mut found = BodyProximities::default();
        for positions in noise(320, 0.7, 2).iter().chain(&hull.points[..2]) {
            hull.probe_each(&body, positions, LaneSet::ALL, &mut found);
            for lane in 0..WIDTH {
                let alone = hull.probe(&body, positions.get(lane));
                assert_eq!(alone.point, found.points[lane] as usize);
                assert_eq!(alone.proximity.distance, found.proximities.distances[lane]);
                let distance = |point| hull.points.at(point).distance(positions.get(lane));
                let points = 0..hull.points.len() * WIDTH;
                let least = points.map(distance).fold(f32::INFINITY, f32::min);
                assert!(distance(alone.point) <= 1.0002 * least);
            }
        }
    }
}
