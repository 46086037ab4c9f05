//! A curve over the modes, with points to drag.

use egui::{
    Align2, Color32, FontId, PointerButton, Pos2, Rect, Sense, Stroke, Ui, lerp, pos2, remap_clamp,
    vec2,
};
use pliant_core::{ModeCurve, ModePoint};

use crate::ui::{labelled, theme};

const HEIGHT: f32 = 130.0;
/// How near the pointer must come to a point, or a point to the level of 1, in points.
const REACH: f32 = 9.0;
const MAGNET: f32 = 3.0;

pub(super) struct CurveField<'a> {
    pub name: &'a str,
    pub curve: &'a mut ModeCurve,
    pub greatest_factor: f32,
    pub mode_count: u32,
    /// The mode that is being previewed.
    pub marked: Option<usize>,
}

/// Between points of the curve and places on the screen. Factors near 1 get the most room.
struct Axes {
    area: Rect,
    last_mode: f32,
    greatest_factor: f32,
}

impl Axes {
    const BEND: f32 = 3.0;

    fn place(&self, ModePoint { mode, factor }: ModePoint) -> Pos2 {
        let height = (Self::BEND * factor).ln_1p() / (Self::BEND * self.greatest_factor).ln_1p();
        let x = remap_clamp(mode, 0.0..=self.last_mode, self.area.x_range());
        pos2(x, lerp(self.area.bottom()..=self.area.top(), height))
    }

    fn point(&self, place: Pos2) -> ModePoint {
        let mode = remap_clamp(place.x, self.area.x_range(), 0.0..=self.last_mode).round();
        let height = ((self.area.bottom() - place.y) / self.area.height()).clamp(0.0, 1.0);
        let factor = (height * (Self::BEND * self.greatest_factor).ln_1p()).exp_m1() / Self::BEND;
        let plain = ModePoint { mode, factor: 1.0 };
        match (self.place(plain).y - place.y).abs() < MAGNET {
            true => plain,
            false => ModePoint {
                mode,
                factor: (factor * 100.0).round() / 100.0,
            },
        }
    }
}

impl CurveField<'_> {
    pub fn show(self, ui: &mut Ui) {
        let (whole, response) = ui.allocate_exact_size(
            vec2(ui.available_width() - 8.0, HEIGHT),
            Sense::click_and_drag(),
        );
        let response = labelled(response, format_args!("{} curve", self.name));
        let axes = Axes {
            area: Rect::from_min_max(whole.min + vec2(36.0, 10.0), whole.max - vec2(12.0, 20.0)),
            last_mode: self.mode_count.saturating_sub(1).max(1) as f32,
            greatest_factor: self.greatest_factor,
        };
        let (points, pointer) = (
            &mut self.curve.points,
            ui.input(|input| input.pointer.clone()),
        );
        let near = |points: &[ModePoint], place: Pos2| {
            points
                .iter()
                .position(|&p| axes.place(p).distance(place) < REACH)
        };
        let pressed_at = pointer.press_origin().or(pointer.interact_pos());

        let mut held = ui.data(|data| data.get_temp::<usize>(response.id));
        if let Some(place) = pressed_at
            .filter(|_| response.clicked() || response.drag_started_by(PointerButton::Primary))
        {
            held = near(points, place).or_else(|| {
                points.push(axes.point(place));
                Some(points.len() - 1)
            });
        } else if let Some(index) = pressed_at
            .filter(|_| response.secondary_clicked())
            .and_then(|at| near(points, at))
        {
            points.remove(index);
        }
        held = held
            .filter(|&index| response.dragged_by(PointerButton::Primary) && index < points.len());
        if let Some((index, place)) = held.zip(pointer.interact_pos()) {
            points[index] = axes.point(place);
            ui.data_mut(|data| data.insert_temp(response.id, index));
        }
        let shown = held.or_else(|| near(points, response.hover_pos()?));
        self.paint(ui, whole, &axes, shown);
    }

    fn paint(&self, ui: &Ui, whole: Rect, axes: &Axes, shown: Option<usize>) {
        let (painter, area) = (ui.painter_at(whole), axes.area);
        let write = |place: Pos2, anchor: Align2, text: String| {
            painter.text(
                place,
                anchor,
                text,
                FontId::proportional(11.0),
                Color32::from_gray(175),
            );
        };
        let at = |mode: f32, factor: f32| axes.place(ModePoint { mode, factor });
        painter.rect_filled(whole, 3.0, theme::WELL);
        for factor in [0.0, 1.0, 2.0, axes.greatest_factor] {
            let start = at(0.0, factor);
            let line = Color32::from_gray(if factor == 1.0 { 95 } else { 50 });
            painter.hline(area.x_range(), start.y, Stroke::new(1.0, line));
            write(
                start - vec2(7.0, 0.0),
                Align2::RIGHT_CENTER,
                format!("{factor}×"),
            );
        }
        write(
            area.left_bottom() + vec2(0.0, 5.0),
            Align2::LEFT_TOP,
            "slowest mode".into(),
        );
        write(
            area.right_bottom() + vec2(0.0, 5.0),
            Align2::RIGHT_TOP,
            "fastest".into(),
        );
        if let Some(mode) = self.marked {
            painter.vline(
                at(mode as f32, 0.0).x,
                area.y_range(),
                Stroke::new(1.5, theme::PLAYHEAD),
            );
        }
        let modes = (0..=axes.last_mode as u32).map(|mode| mode as f32);
        painter.line(
            modes.map(|mode| at(mode, self.curve.at(mode))).collect(),
            Stroke::new(2.0, theme::SELECTED),
        );
        for (index, &point) in self.curve.points.iter().enumerate() {
            let is_shown = shown == Some(index);
            painter.circle_filled(
                axes.place(point),
                if is_shown { 5.5 } else { 4.0 },
                theme::KEY,
            );
            if is_shown {
                let text = format!("mode {}: {}×", point.mode, point.factor);
                write(
                    area.center_bottom() + vec2(16.0, 5.0),
                    Align2::CENTER_TOP,
                    text,
                );
            }
        }
    }
}
