//! The timeline: a ruler, and a row for each body with its keys, spans and pins.

mod axis;
mod bars;
mod drag;
mod row;
mod transport;

use axis::{Axis, Zoom};
use drag::Drag;
use egui::{
    Align2, FontId, PointerButton, Pos2, Rect, ScrollArea, Sense, Stroke, StrokeKind, Ui, pos2,
    vec2,
};

use super::{Command, labelled, theme};
use crate::{ItemId, document::KeyRef, session::Session};

const NAMES_WIDTH: f32 = 120.0;
const RULER_HEIGHT: f32 = 20.0;

#[derive(Default)]
pub(crate) struct Timeline {
    /// `None` shows the whole scene.
    zoom: Option<Zoom>,
    drag: Option<Drag>,
    /// The scene's duration when the drag began, so that the axis holds still as the scene grows.
    held_duration: Option<f64>,
    /// The item that was selected in the last frame.
    selected: Option<ItemId>,
}

/// What the rows share during one frame.
struct Sheet<'a> {
    session: &'a mut Session,
    asked: &'a mut Vec<Command>,
    axis: Axis,
    drag: &'a mut Option<Drag>,
    /// An item that has just been selected, whose row must come into view.
    revealed: Option<ItemId>,
    /// Where each key was drawn.
    keys: Vec<(KeyRef, Pos2)>,
}

impl Timeline {
    pub fn stop_dragging(&mut self) {
        self.drag = None;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, asked: &mut Vec<Command>) {
        ui.add_space(3.0);
        transport::show(ui, session, asked);
        let whole = ui.available_rect_before_wrap();
        let field = whole.with_min_x(whole.left() + NAMES_WIDTH);
        let duration = session.document.scene.duration;
        self.held_duration = self
            .drag
            .as_ref()
            .map(|_| self.held_duration.unwrap_or(duration));
        let fitted = Zoom::fitting(self.held_duration.unwrap_or(duration));
        let axis = Axis::new(field.x_range(), self.zoom.unwrap_or(fitted));
        if ui.rect_contains_pointer(field) {
            self.navigate(ui, axis, fitted);
        }

        let (ruler, _) = ui.allocate_exact_size(vec2(whole.width(), RULER_HEIGHT), Sense::hover());
        let ruler = ruler.with_min_x(field.left());
        axis.paint(&ui.painter_at(field), ruler, duration);
        let scrubber = labelled(
            ui.interact(ruler, ui.id().with("ruler"), Sense::click_and_drag()),
            "Ruler",
        );
        if scrubber.clicked()
            || scrubber.drag_started_by(PointerButton::Primary)
            || (scrubber.is_pointer_button_down_on() && ui.input(|i| i.pointer.primary_pressed()))
        {
            self.drag = Some(Drag::Scrub);
        }

        let selected = session.selection.item;
        let is_new = std::mem::replace(&mut self.selected, selected) != selected;
        let mut sheet = Sheet {
            revealed: selected.filter(|_| is_new && self.drag.is_none()),
            session,
            asked,
            axis,
            drag: &mut self.drag,
            keys: Vec::new(),
        };
        ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .show(ui, |ui| sheet.rows(ui));
        if let Some(marquee) = sheet.follow_drag(ui) {
            let (fill, edge) = (
                theme::SELECTED.gamma_multiply(0.12),
                Stroke::new(1.0, theme::SELECTED),
            );
            ui.painter_at(field)
                .rect(marquee, 0.0, fill, edge, StrokeKind::Inside);
        }
        playhead(ui, field, axis, session.clock.time);
    }

    fn navigate(&mut self, ui: &Ui, axis: Axis, fitted: Zoom) {
        let (factor, slide, pointer) = ui.input(|input| {
            let dragged = if input.pointer.middle_down() {
                input.pointer.delta().x
            } else {
                0.0
            };
            (
                input.zoom_delta(),
                input.smooth_scroll_delta.x + dragged,
                input.pointer.latest_pos(),
            )
        });
        if let Some(pointer) = pointer.filter(|_| factor != 1.0 || slide != 0.0) {
            let zoom = axis.zoomed(factor, pointer.x, slide);
            self.zoom = (zoom.seconds < fitted.seconds).then_some(zoom);
        }
    }
}

fn playhead(ui: &Ui, field: Rect, axis: Axis, time: f64) {
    let (painter, x) = (ui.painter_at(field), axis.x(time));
    painter.vline(x, field.y_range(), Stroke::new(2.0, theme::PLAYHEAD));
    let tag = Rect::from_center_size(
        pos2(x, field.top() + RULER_HEIGHT / 2.0),
        vec2(38.0, RULER_HEIGHT - 2.0),
    );
    painter.rect_filled(tag, 3.0, theme::PLAYHEAD);
    let font = FontId::proportional(12.0);
    painter.text(
        tag.center(),
        Align2::CENTER_CENTER,
        format!("{time:.2}"),
        font,
        egui::Color32::WHITE,
    );
}
