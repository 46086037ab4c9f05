//! Asking where the surface of a body is, as it is drawn.

use bevy::{math::bounding::RayCast3d, prelude::*};
use pliant_core::{Bounds, RayHit, SkinnedVertex};

use super::SoftBodyShape;
use crate::{SurfacePoint, model::transformed_box, space::isometry};

/// A quick box that has grown by more than this share of the body gives way to a tighter, slower one.
const MAX_SLACK: f32 = 0.5;

/// A body's surface at one point, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceSample {
    /// Where the point is.
    pub position: Vec3,
    /// The surface's unit normal.
    pub normal: Vec3,
    /// How the material there is turned from the model at rest.
    pub rotation: Quat,
}

impl SoftBodyShape {
    /// Every vertex of every mesh, in world space. This deforms them all on the CPU.
    pub fn vertices(&self) -> Vec<Vec3> {
        let (mut vertices, placement) = (self.model_vertices(), self.model_placement());
        for vertex in &mut vertices {
            *vertex = placement * *vertex;
        }
        vertices
    }

    /// The point of the surface at rest that is nearest to `position`, in model space. This visits
    /// every triangle, so keep the answer: it stays the same point of the material.
    pub fn point_near(&self, position: Vec3) -> SurfacePoint {
        SurfacePoint::from_core(self.body().nearest_surface_point(position))
    }

    /// Where `point` is now. `None` if the body has no such triangle.
    pub fn sample(&self, point: SurfacePoint) -> Option<SurfaceSample> {
        let corners = self.triangles().get(point.triangle as usize)?;
        let Some(overlay) = self.overlay() else {
            // A body that waits is drawn at its `Transform`, and not where its pose is.
            let to_drawn = self.placement() * isometry(self.pose().placement()).inverse();
            let sample = self.body().surface_point(self.pose(), point.to_core());
            return Some(SurfaceSample {
                position: to_drawn * sample.position,
                normal: to_drawn.rotation * sample.normal,
                rotation: (to_drawn.rotation * sample.rotation).normalize(),
            });
        };
        let [a, b, c] = corners.map(|vertex| overlay.vertex(&self.binding().rig, vertex as usize));
        let shares = point.barycentric;
        let blend = SkinnedVertex {
            position: Mat3::from_cols(a.position, b.position, c.position) * shares,
            gradient: a.gradient * shares.x + b.gradient * shares.y + c.gradient * shares.z,
        };
        let normal = (b.position - a.position).cross(c.position - a.position);
        Some(SurfaceSample {
            position: overlay.placement * blend.position,
            normal: overlay.placement.rotation * normal.normalize_or(Vec3::Y),
            rotation: overlay.placement.rotation * blend.rotation(),
        })
    }

    /// The volume of its material now, in m³. It needs no closed mesh.
    pub fn volume(&self) -> f32 {
        self.body().posed_volume(self.pose())
    }

    /// The volume of its material at rest, in m³.
    pub fn rest_volume(&self) -> f32 {
        self.body().volume()
    }

    /// Where `ray` crosses the surface within `reach`, nearest first, in world space.
    pub(crate) fn ray_hits(&self, ray: Ray3d, reach: f32) -> Vec<RayHit> {
        let placement = self.model_placement();
        let origin = placement.inverse_transform_point(ray.origin);
        let direction = placement.rotation.inverse() * ray.direction;
        let bounds = transformed_box(self.model_bounds(), default());
        if (RayCast3d::new(origin, direction, reach).aabb_intersection_at(&bounds)).is_none() {
            return Vec::new();
        }
        let vertices = self.model_vertices();
        let mut hits = (self.body()).ray_hits(&vertices, origin.into(), *direction, reach);
        for hit in &mut hits {
            (hit.position, hit.normal) =
                (ray.get_point(hit.distance), placement.rotation * hit.normal);
        }
        hits
    }

    /// A box around the surface, in the model space of its entity. It visits no vertex.
    pub(crate) fn model_bounds(&self) -> Bounds {
        let rig = &self.binding().rig;
        if let Some(overlay) = self.overlay() {
            return overlay.bounds(rig);
        }
        let loose = rig.reach.bounds(&rig.body, rig.rest_bounds, self.pose());
        let slack = (loose.size() - rig.rest_bounds.size()).max_element();
        if slack < MAX_SLACK * rig.body.size() {
            loose
        } else {
            rig.body.skin().bounds(self.pose())
        }
    }

    fn model_vertices(&self) -> Vec<Vec3> {
        let mut vertices = Vec::new();
        self.body().skin().positions(self.bending(), &mut vertices);
        if let Some(overlay) = self.overlay() {
            overlay.articulate(&self.binding().rig, &mut vertices);
        }
        vertices
    }

    fn model_placement(&self) -> Isometry3d {
        (self.overlay()).map_or(self.placement(), |overlay| overlay.placement)
    }
}
