//! Between seconds and places on the screen.

use egui::{Align2, Color32, FontId, Painter, Rangef, Rect, Stroke, pos2};

use crate::ui::theme;

/// Room at each end for the playhead's tag, in points.
const MARGIN: f32 = 22.0;
const LEAST_TICK_GAP: f32 = 56.0;

/// The span of time that is shown.
#[derive(Clone, Copy)]
pub(super) struct Zoom {
    start: f64,
    pub seconds: f64,
}

impl Zoom {
    /// With room to drag a key past the end.
    pub fn fitting(duration: f64) -> Self {
        Self {
            start: 0.0,
            seconds: duration.max(1.0) * 1.06,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub xs: Rangef,
    start: f64,
    points_a_second: f64,
}

impl Axis {
    pub fn new(xs: Rangef, zoom: Zoom) -> Self {
        Self {
            xs,
            start: zoom.start,
            points_a_second: f64::from((xs.span() - 2.0 * MARGIN).max(1.0)) / zoom.seconds,
        }
    }

    pub fn x(self, time: f64) -> f32 {
        self.xs.min + MARGIN + ((time - self.start) * self.points_a_second) as f32
    }

    pub fn time(self, x: f32) -> f64 {
        self.start + f64::from(x - self.xs.min - MARGIN) / self.points_a_second
    }

    /// Magnified about `x`, and then slid.
    pub fn zoomed(self, factor: f32, x: f32, slide: f32) -> Zoom {
        let before = self.time(self.xs.max - MARGIN) - self.start;
        let seconds = (before / f64::from(factor)).max(0.2);
        let start = self.time(x) - (self.time(x + slide) - self.start) * seconds / before;
        Zoom { start, seconds }
    }

    /// The ruler, and the grid and the ground of the rows below it.
    pub fn paint(self, painter: &Painter, ruler: Rect, duration: f64) {
        let field = painter.clip_rect();
        let played = Rect::from_x_y_ranges(
            self.x(0.0)..=self.x(duration),
            ruler.bottom()..=field.bottom(),
        );
        painter.rect_filled(field, 3.0, theme::WELL);
        painter.rect_filled(played, 0.0, Color32::from_rgb(47, 49, 55));

        let least = f64::from(LEAST_TICK_GAP) / self.points_a_second;
        let decade = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|f| f * decade)
            .into_iter()
            .find(|&s| s >= least);
        let step = step.unwrap_or(10.0 * decade);
        let [first, last] = [self.xs.min, self.xs.max].map(|x| (self.time(x) / step).ceil() as i64);
        for tick in first..last {
            let time = (tick as f64 * step * 1e3).round() / 1e3;
            let x = self.x(time);
            painter.vline(
                x,
                played.y_range(),
                Stroke::new(1.0, Color32::from_black_alpha(70)),
            );
            let (place, font) = (pos2(x, ruler.center().y), FontId::proportional(11.5));
            painter.text(
                place,
                Align2::CENTER_CENTER,
                format!("{time} s"),
                font,
                Color32::from_gray(175),
            );
        }
    }
}
