//! Finding and following points of the deformed surface.

use glam::{Mat3, Quat, Vec3};
use parry3d::{
    bounding_volume::Aabb,
    query::{PointQueryWithLocation, Ray, RayCast},
    shape::Triangle,
};

use super::{Pose, PreparedBody};
use crate::{
    Influence,
    deformer::first_normal,
    elasticity::{cofactor, nearest_rotation},
    geometry::rotation::outer,
    lanes::{Blocks, Lanes},
};

/// A point of the surface that stays with its material however the body moves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Its triangle's place in the surface. One that is not there stands for the last.
    pub triangle: u32,
    /// Its barycentric coordinates.
    pub shares: Vec3,
}

impl SurfacePoint {
    /// The point with barycentric coordinates `shares` in `triangle`.
    pub fn new(triangle: u32, shares: Vec3) -> Self {
        Self { triangle, shares }
    }
}

/// The surface at one point, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceSample {
    /// Where the point is.
    pub position: Vec3,
    /// The unit normal of its triangle.
    pub normal: Vec3,
    /// How the material there has turned from the model at rest.
    pub rotation: Quat,
}

/// Where a ray meets a body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// From the ray's origin, in metres.
    pub distance: f32,
    /// In the world.
    pub position: Vec3,
    /// The unit normal, on the side that the ray came from.
    pub normal: Vec3,
    /// The material that was hit.
    pub point: SurfacePoint,
}

impl PreparedBody {
    /// The first hit on the surface as `pose` deforms it. A ray that meets the body's bounds costs
    /// a pass over all its vertices and triangles.
    pub fn ray_cast(
        &self,
        pose: &Pose,
        origin: Vec3,
        direction: Vec3,
        max_distance: f32,
    ) -> Option<RayHit> {
        let direction = direction.try_normalize().filter(|_| origin.is_finite())?;
        let to_model = pose.placement().inverse();
        let ray = Ray::new(
            to_model.transform_point(origin),
            to_model.rotation * direction,
        );
        let bounds = self.skin().bounds(pose).grown(1e-4 * self.size());
        Aabb::new(bounds.min, bounds.max).cast_local_ray(&ray, max_distance, true)?;

        let mut vertices = Vec::new();
        self.skin().positions(pose, &mut vertices);
        let hits = self.ray_hits(&vertices, ray.origin, ray.dir, max_distance);
        hits.first().map(|&hit| RayHit {
            position: origin + direction * hit.distance,
            normal: pose.rotation * hit.normal,
            ..hit
        })
    }

    /// Every hit, nearest first, on the surface with these `vertices`, in their space. `direction`
    /// must have unit length. Too few vertices give no hit.
    pub fn ray_hits(
        &self,
        vertices: &[Vec3],
        origin: Vec3,
        direction: Vec3,
        max_distance: f32,
    ) -> Vec<RayHit> {
        if vertices.len() < self.surface.positions().len() {
            return Vec::new();
        }
        let ray = Ray::new(origin, direction);
        let cast = |(triangle, corners): (usize, &[u32; 3])| {
            let face = Triangle::from(corners.map(|vertex| vertices[vertex as usize]));
            let hit = face.cast_local_ray_and_get_normal(&ray, max_distance, true)?;
            let position = ray.point_at(hit.time_of_impact);
            Some(RayHit {
                distance: hit.time_of_impact,
                position,
                normal: hit.normal,
                point: nearest_in(triangle, face, position).point,
            })
        };
        let triangles = self.surface.triangles().iter().enumerate();
        let mut hits: Vec<_> = triangles.filter_map(cast).collect();
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        hits
    }

    /// The point of the surface at rest that is nearest to `position`, in model space.
    pub fn nearest_surface_point(&self, position: Vec3) -> SurfacePoint {
        let faces = self.surface.corners().enumerate();
        faces
            .map(|(triangle, corners)| nearest_in(triangle, corners.into(), position))
            .filter(|nearest| nearest.distance.is_finite())
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
            .map_or(SurfacePoint::new(0, Vec3::X), |nearest| nearest.point)
    }

    /// Where `pose` takes `point`. The pose of another body leaves it unbent.
    pub fn surface_point(&self, pose: &Pose, point: SurfacePoint) -> SurfaceSample {
        let [a, b, c] = self
            .corners_of(point)
            .map(|vertex| self.surface.positions()[vertex as usize]);
        let (mut position, mut gradient) =
            (Mat3::from_cols(a, b, c) * point.shares, Mat3::IDENTITY);
        let controls = self.skin().controls_of(pose);
        for influence in self.controls_at(point) {
            let control = controls.at(influence.control as usize);
            position += control * influence.weight;
            gradient += outer(control, influence.gradient);
        }
        SurfaceSample {
            position: pose.placement().transform_point(position),
            normal: pose.rotation
                * (cofactor(gradient) * (b - a).cross(c - a)).normalize_or(Vec3::Y),
            rotation: (pose.rotation * Quat::from_mat3(&nearest_rotation(gradient))).normalize(),
        }
    }

    /// The volume of the material in `pose`, in m³. It needs no closed mesh.
    pub fn posed_volume(&self, pose: &Pose) -> f32 {
        if pose.node_count != self.node_count() {
            return self.volume();
        }
        self.volume() * self.deformer.elasticity.swelling(&pose.shape)
    }

    /// A point between vertices moves with them, as the drawn triangle does. A control may come more than once.
    pub(crate) fn controls_at(&self, point: SurfacePoint) -> impl Iterator<Item = Influence> {
        let corners = self
            .corners_of(point)
            .into_iter()
            .zip(point.shares.to_array());
        corners
            .filter(|&(_, share)| share != 0.0)
            .flat_map(|(vertex, share)| {
                self.skin()
                    .influences(vertex as usize)
                    .map(move |influence| Influence {
                        weight: influence.weight * share,
                        gradient: influence.gradient * share,
                        ..influence
                    })
            })
    }

    /// Those of [`controls_at`](Self::controls_at) that are nodes.
    pub(crate) fn influences_at(&self, point: SurfacePoint) -> impl Iterator<Item = Influence> {
        (self.controls_at(point))
            .filter(|influence| (influence.control as usize) < self.node_count())
    }

    /// The weight of every node at `point`.
    pub(crate) fn weights_at(&self, point: SurfacePoint) -> Vec<Lanes> {
        let mut weights = vec![0.0; self.node_count()];
        for influence in self.influences_at(point) {
            weights[influence.control as usize] += influence.weight;
        }
        Lanes::pack(weights.into_iter())
    }

    /// The weight of every normal of a cage at `point`. It is empty for any other body.
    pub(crate) fn normal_weights_at(&self, point: SurfacePoint) -> Vec<Lanes> {
        if self.deformer.elasticity.face_normals().is_none() {
            return Vec::new();
        }
        let mut weights = vec![0.0; self.skin().control_count()];
        for influence in self.controls_at(point) {
            weights[influence.control as usize] += influence.weight;
        }
        Lanes::pack(weights.drain(first_normal(self.node_count())..))
    }

    fn corners_of(&self, point: SurfacePoint) -> [u32; 3] {
        let triangles = self.surface.triangles();
        triangles[(point.triangle as usize).min(triangles.len() - 1)]
    }
}

struct Nearest {
    point: SurfacePoint,
    distance: f32,
}

fn nearest_in(triangle: usize, face: Triangle, position: Vec3) -> Nearest {
    let (projection, location) = face.project_local_point_and_get_location(position, false);
    let shares = location
        .barycentric_coordinates()
        .map_or(Vec3::X, Vec3::from);
    Nearest {
        point: SurfacePoint::new(triangle as u32, shares),
        distance: projection.point.distance(position),
    }
}
