//! Drawing at places in the world. Everything has a dark edge, so that it shows on any scene.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke};
use glam::Vec3;

use crate::{ui::theme, view::Lens};

pub(super) struct Canvas {
    pub painter: Painter,
    pub lens: Lens,
}

impl Canvas {
    /// What is behind the camera is left out.
    pub fn line(&self, points: impl IntoIterator<Item = Vec3>, width: f32, color: Color32) {
        let mut projected: Vec<_> = points.into_iter().map(|p| self.lens.project(p)).collect();
        projected.dedup_by(|b, a| a.zip(*b).is_some_and(|(a, b)| a.distance(b) < 1.5));
        for run in projected.split(Option::is_none).filter(|run| run.len() > 1) {
            let run: Vec<_> = run.iter().flatten().copied().collect();
            let edge = theme::OUTLINE.gamma_multiply(0.6 * f32::from(color.a()) / 255.0);
            self.painter
                .line(run.clone(), Stroke::new(width + 1.5, edge));
            self.painter.line(run, Stroke::new(width, color));
        }
    }

    /// `radius` is in points.
    pub fn dot(&self, at: Vec3, radius: f32, color: Color32) {
        if let Some(center) = self.lens.project(at) {
            self.painter
                .circle(center, radius, color, Stroke::new(1.0, theme::OUTLINE));
        }
    }

    /// The outline of a ball, whose `radius` is in metres.
    pub fn ball(&self, at: Vec3, radius: f32, color: Color32) {
        if let Some(center) = self.lens.project(at) {
            let radius = radius / self.lens.metres_per_point(at);
            self.painter
                .circle_stroke(center, radius - 0.75, Stroke::new(3.0, theme::OUTLINE));
            self.painter
                .circle_stroke(center, radius, Stroke::new(1.5, color));
        }
    }

    pub fn arrow(&self, from: Vec3, to: Vec3, width: f32, color: Color32) {
        self.line([from, to], width, color);
        if let (Some(tail), Some(tip)) = (self.lens.project(from), self.lens.project(to))
            && tail.distance(tip) > 4.0
        {
            let ahead = (tip - tail).normalized() * (3.0 + width);
            let head = vec![
                tip + 1.5 * ahead,
                tip - ahead + ahead.rot90(),
                tip - ahead - ahead.rot90(),
            ];
            self.painter.add(Shape::convex_polygon(
                head,
                color,
                Stroke::new(1.0, theme::OUTLINE),
            ));
        }
    }

    /// Corner `i` is joined to those that differ from it in one bit.
    pub fn cuboid(&self, corners: [Vec3; 8], color: Color32) {
        for (corner, bit) in (0..8).flat_map(|corner| [1, 2, 4].map(|bit| (corner, bit))) {
            if corner & bit == 0 {
                self.line([corners[corner], corners[corner | bit]], 1.0, color);
            }
        }
    }

    /// Text on a dark ground. Gives the area that it takes.
    pub fn caption(&self, place: Pos2, anchor: Align2, text: &str, color: Color32) -> Rect {
        let width = self.painter.clip_rect().width() - 30.0;
        let galley = (self.painter).layout(text.into(), FontId::proportional(12.5), color, width);
        let area = anchor.anchor_size(place, galley.size());
        self.painter
            .rect_filled(area.expand2(egui::vec2(5.0, 3.0)), 3.0, theme::WELL);
        self.painter.galley(area.min, galley, color);
        area
    }
}
