//! The arrows and rings that move and turn the selected item along the world's axes.

use std::f32::consts::TAU;

use egui::{Color32, Pos2};
use glam::{Quat, Vec3};

use super::{canvas::Canvas, picking::REACH, tools::Tool};
use crate::{session::Session, ui::theme, view::Lens};

/// In points.
const SIZE: f32 = 72.0;
const RING_SEGMENTS: u8 = 48;

/// Each with the index of its axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Arrow(usize),
    Ring(usize),
}

pub(super) struct Gizmo {
    center: Vec3,
    lens: Lens,
    parts: [Part; 3],
}

impl Gizmo {
    pub fn of(session: &Session, lens: Lens, tool: Tool) -> Option<Self> {
        let part = match tool {
            _ if session.clock.is_playing => return None,
            Tool::Move => Part::Arrow,
            Tool::Turn => Part::Ring,
            _ => return None,
        };
        Some(Self {
            center: session.pivot(session.selection.item?)?,
            lens,
            parts: [0, 1, 2].map(part),
        })
    }

    fn points(&self, part: Part) -> Vec<Vec3> {
        let size = SIZE * self.lens.metres_per_point(self.center);
        match part {
            Part::Arrow(axis) => [0.25, 1.0]
                .map(|share| self.center + Vec3::AXES[axis] * share * size)
                .into(),
            Part::Ring(axis) => {
                let (normal, spoke) = (Vec3::AXES[axis], Vec3::AXES[(axis + 1) % 3] * size);
                let turn = |step| {
                    Quat::from_axis_angle(normal, TAU * f32::from(step) / f32::from(RING_SEGMENTS))
                };
                (0..=RING_SEGMENTS)
                    .map(|step| self.center + turn(step) * spoke)
                    .collect()
            }
        }
    }

    /// An arrow that points at the camera cannot be dragged, and would be in the way.
    fn usable_parts(&self) -> impl Iterator<Item = Part> {
        let sight = (self.center - self.lens.eye()).normalize_or_zero();
        (self.parts.into_iter())
            .filter(move |part| !matches!(*part, Part::Arrow(axis) if sight[axis].abs() > 0.94))
    }

    pub fn part_at(&self, place: Pos2) -> Option<Part> {
        let gap = |part: Part| {
            let points: Vec<_> = self
                .points(part)
                .into_iter()
                .filter_map(|p| self.lens.project(p))
                .collect();
            let gaps = points.array_windows().map(|&[a, b]| {
                let share = (place - a).dot(b - a) / (b - a).length_sq().max(1e-6);
                place.distance(a.lerp(b, share.clamp(0.0, 1.0)))
            });
            gaps.fold(f32::INFINITY, f32::min)
        };
        (self.usable_parts().filter(|&part| gap(part) < REACH))
            .min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
    }

    pub fn paint(&self, canvas: &Canvas, active: Option<Part>) {
        for part in self.usable_parts() {
            let (Part::Arrow(axis) | Part::Ring(axis)) = part;
            let (width, color) = match active == Some(part) {
                true => (3.5, theme::AXES[axis].lerp_to_gamma(Color32::WHITE, 0.4)),
                false => (2.5, theme::AXES[axis]),
            };
            match self.points(part)[..] {
                [from, to] => canvas.arrow(from, to, width, color),
                ref ring => canvas.line(ring.iter().copied(), width, color),
            }
        }
        canvas.dot(self.center, 3.5, theme::SELECTED);
    }
}
