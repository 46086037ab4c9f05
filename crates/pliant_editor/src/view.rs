//! The editor's camera, and the mapping between the world and the screen.

use std::f32::consts::FRAC_PI_2;

use egui::{Pos2, Rect};
use glam::{EulerRot, Quat, Vec2, Vec3};
use pliant_core::{Bounds, Placement};

/// A camera that orbits a point. It looks along its own -Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    focus: Vec3,
    yaw: f32,
    pitch: f32,
    distance: f32,
    field_of_view: f32,
}

impl Default for View {
    fn default() -> Self {
        Self {
            focus: Vec3::Y,
            yaw: 0.3,
            pitch: 0.25,
            distance: 8.0,
            field_of_view: 35_f32.to_radians(),
        }
    }
}

impl View {
    /// Looks as a camera at `placement` does, less any roll, and orbits a point as far as `subject`.
    pub fn from_camera(placement: Placement, field_of_view: f32, subject: Vec3) -> Self {
        let ahead = placement.rotation * Vec3::NEG_Z;
        let distance = placement.translation.distance(subject).max(0.1);
        Self {
            focus: placement.translation + ahead * distance,
            yaw: f32::atan2(-ahead.x, -ahead.z),
            pitch: -ahead.y.clamp(-1.0, 1.0).asin(),
            distance,
            field_of_view,
        }
    }

    /// From the camera's space to the world.
    pub fn placement(&self) -> Placement {
        let rotation = Quat::from_euler(EulerRot::YXZ, self.yaw, -self.pitch, 0.0);
        Placement {
            translation: self.focus + rotation * Vec3::Z * self.distance,
            rotation,
        }
    }

    /// From the top of the viewport to its bottom, in radians.
    pub fn field_of_view(&self) -> f32 {
        self.field_of_view
    }

    pub(crate) fn focus(&self) -> Vec3 {
        self.focus
    }

    pub(crate) fn look_from(&mut self, yaw: f32, pitch: f32) {
        (self.yaw, self.pitch) = (yaw, pitch.clamp(-FRAC_PI_2, FRAC_PI_2));
    }

    pub(crate) fn orbit(&mut self, drag: egui::Vec2) {
        self.look_from(self.yaw - 0.007 * drag.x, self.pitch + 0.007 * drag.y);
    }

    pub(crate) fn pan(&mut self, drag: egui::Vec2, viewport: Rect) {
        let metres = self.lens(viewport).metres_per_point(self.focus);
        self.focus += self.placement().rotation * Vec3::new(-drag.x, drag.y, 0.0) * metres;
    }

    pub(crate) fn zoom(&mut self, factor: f32) {
        self.distance = (self.distance / factor).clamp(1e-2, 1e5);
    }

    pub(crate) fn frame(&mut self, bounds: Bounds, viewport: Rect) {
        if bounds.size().is_finite() {
            let (size, aspect) = (bounds.size(), viewport.aspect_ratio().clamp(0.5, 2.0));
            let across = size.with_y(0.0).length();
            let half_height = (0.65 * (size.y + 0.3 * size.z)).max(0.55 * across / aspect);
            self.focus = bounds.center();
            self.distance = half_height / (self.field_of_view / 2.0).tan() + 0.15 * across;
            self.zoom(1.0);
        }
    }

    /// Where `point` is on the screen, unless it is behind the camera.
    pub fn project(&self, viewport: Rect, point: Vec3) -> Option<Pos2> {
        self.lens(viewport).project(point)
    }

    pub(crate) fn lens(&self, viewport: Rect) -> Lens {
        Lens {
            eye: self.placement(),
            from_world: self.placement().inverse(),
            middle: viewport.center(),
            focal_length: 0.5 * viewport.height().max(1.0) / (self.field_of_view / 2.0).tan(),
            near: 1e-2 * self.distance,
        }
    }
}

/// A view in one viewport.
#[derive(Clone, Copy)]
pub(crate) struct Lens {
    eye: Placement,
    from_world: Placement,
    middle: Pos2,
    /// In points.
    focal_length: f32,
    near: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

impl Lens {
    pub fn eye(&self) -> Vec3 {
        self.eye.translation
    }

    pub fn depth(&self, point: Vec3) -> f32 {
        -self.from_world.transform_point(point).z
    }

    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let seen = self.from_world.transform_point(point);
        (-seen.z > self.near)
            .then(|| self.middle + egui::vec2(seen.x, -seen.y) * (self.focal_length / -seen.z))
    }

    pub fn metres_per_point(&self, at: Vec3) -> f32 {
        self.depth(at).max(self.near) / self.focal_length
    }

    pub fn ray(&self, pointer: Pos2) -> Ray {
        let offset = pointer - self.middle;
        let seen = Vec2::new(offset.x, -offset.y).extend(-self.focal_length);
        Ray {
            origin: self.eye(),
            direction: self.eye.rotation * seen.normalize(),
        }
    }

    /// Where the pointer is in the plane through `point` that lies along two of the world's axes and
    /// best faces the camera. Such a drag leaves the third coordinate alone.
    pub fn on_facing_plane(&self, pointer: Pos2, point: Vec3) -> Option<Vec3> {
        let axis = (self.eye.rotation * Vec3::Z).abs().max_position();
        let Ray { origin, direction } = self.ray(pointer);
        let distance = (point - origin)[axis] / direction[axis];
        let mut found = origin + direction * distance;
        found[axis] = point[axis];
        (distance > 0.0 && direction[axis].abs() > 0.05).then_some(found)
    }

    /// How far along the line through `point` the pointer is.
    pub fn along_line(&self, pointer: Pos2, point: Vec3, way: Vec3) -> Option<f32> {
        let Ray { origin, direction } = self.ray(pointer);
        let across = way - direction * way.dot(direction);
        (across.length() > 0.05).then(|| (origin - point).dot(across) / across.length_squared())
    }
}
