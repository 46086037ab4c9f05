//! Points of a body's surface: finding one with a ray, and asking how fast it moves.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Physics, Simulated};
use crate::SoftBodyShape;

/// A point of a body's material, on its surface. It stays the same point however the body bends.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// One of [`SoftBodyShape::triangles`].
    pub triangle: u32,
    /// The weight of each of its corners. They add up to 1.
    pub barycentric: Vec3,
}

impl SurfacePoint {
    /// The point of `triangle` that has these weights of its corners.
    pub fn new(triangle: u32, barycentric: Vec3) -> Self {
        Self {
            triangle,
            barycentric,
        }
    }

    pub(crate) fn from_core(point: pliant_core::SurfacePoint) -> Self {
        Self::new(point.triangle, point.shares)
    }

    pub(crate) fn to_core(self) -> pliant_core::SurfacePoint {
        pliant_core::SurfacePoint::new(self.triangle, self.barycentric)
    }
}

/// Where a ray meets a soft body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceHit {
    /// The body.
    pub entity: Entity,
    /// From the ray's origin, in metres.
    pub distance: f32,
    /// In world space.
    pub position: Vec3,
    /// Of the surface there, in world space.
    pub normal: Vec3,
    /// The material there, to strike or to [`Grab`](crate::Grab).
    pub point: SurfacePoint,
}

/// Casts rays at the deformed surfaces of soft bodies, as they were last drawn. It needs no renderer.
#[derive(SystemParam)]
pub struct SoftBodyRayCast<'w, 's> {
    shapes: Query<'w, 's, (Entity, &'static SoftBodyShape)>,
}

impl SoftBodyRayCast<'_, '_> {
    /// The nearest hit within `max_distance` metres.
    pub fn cast(&self, ray: Ray3d, max_distance: f32) -> Option<SurfaceHit> {
        self.cast_filtered(ray, max_distance, |_| true)
    }

    /// The nearest hit on a body that `accepts` lets through.
    pub fn cast_filtered(
        &self,
        ray: Ray3d,
        max_distance: f32,
        accepts: impl Fn(Entity) -> bool,
    ) -> Option<SurfaceHit> {
        let shapes = self.shapes.iter().filter(|&(entity, _)| accepts(entity));
        shapes.fold(None, |nearest: Option<SurfaceHit>, (entity, shape)| {
            let reach = nearest.map_or(max_distance, |hit| hit.distance);
            cast_at(entity, shape, ray, reach).or(nearest)
        })
    }
}

fn cast_at(entity: Entity, shape: &SoftBodyShape, ray: Ray3d, reach: f32) -> Option<SurfaceHit> {
    let hit = *shape.ray_hits(ray, reach).first()?;
    Some(SurfaceHit {
        entity,
        distance: hit.distance,
        position: hit.position,
        normal: hit.normal,
        point: SurfacePoint::from_core(hit.point),
    })
}

/// Asks how fast a point of a body's surface moved in the last step.
#[derive(SystemParam)]
pub struct SurfaceVelocities<'w, 's> {
    bodies: Query<'w, 's, &'static Simulated>,
    physics: Res<'w, Physics>,
}

impl SurfaceVelocities<'_, '_> {
    /// In m/s, in world space. `None` if `body` is no soft body, or still waits to start.
    pub fn at(&self, body: Entity, point: SurfacePoint) -> Option<Vec3> {
        let body = self.physics.body(self.bodies.get(body).ok()?)?;
        Some(body.velocity_at(point.to_core()))
    }
}
