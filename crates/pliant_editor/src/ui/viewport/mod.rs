//! The view of the scene. The host draws the scene itself; this takes the pointer, and draws on top.

mod canvas;
mod gesture;
mod gizmo;
mod marks;
mod overlays;
mod painting;
mod picking;
mod sketch;
mod tools;

use canvas::Canvas;
use egui::{Align2, CursorIcon, PointerButton, Rect, Response, Sense, Ui, pos2, vec2};
use gesture::Gesture;
pub(crate) use overlays::Layers;
use picking::Target;
use sketch::Sketch;
use tools::{Tool, Tools};

use super::{labelled, theme};
use crate::session::Session;

/// How long a notice stays, in seconds.
const NOTICE_TIME: f64 = 4.0;
const WARNING_TIME: f64 = 10.0;

pub(crate) struct Viewport {
    pub layers: Layers,
    tools: Tools,
    rect: Rect,
    gesture: Option<Gesture>,
    /// What a press would take.
    hovered: Option<Target>,
    /// Of the selected body.
    sketch: Option<Sketch>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            layers: Layers::default(),
            tools: Tools::default(),
            rect: Rect::from_min_size(pos2(0.0, 0.0), vec2(1.0, 1.0)),
            gesture: None,
            hovered: None,
            sketch: None,
        }
    }
}

impl Viewport {
    pub fn rect(&self) -> Rect {
        self.rect
    }

    pub fn stop_dragging(&mut self) {
        self.gesture = None;
    }

    pub fn take_up_move_tool(&mut self) {
        self.tools.current = Tool::Move;
    }

    pub fn toolbar(&mut self, ui: &mut Ui, session: &Session) {
        self.tools.show(ui, session, &mut self.layers);
    }

    pub fn interact(&mut self, ui: &mut Ui, session: &mut Session) {
        self.rect = ui.available_rect_before_wrap();
        let response = labelled(
            ui.allocate_rect(self.rect, Sense::click_and_drag()),
            "Viewport",
        );
        if session.wants_framing && session.preview.activity().is_none() {
            session.wants_framing = false;
            (session.view).frame(session.extent(), self.rect);
        }
        let (pointer, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        let lens = session.view.lens(self.rect);
        let pick = |session: &Session, place| {
            picking::pick(session, lens, place, self.tools.current, self.layers)
        };
        self.hovered = (response.hover_pos().filter(|_| !pointer.any_down()))
            .and_then(|place| pick(session, place));

        let is_clicked = response.clicked();
        if (is_clicked || response.drag_started_by(PointerButton::Primary))
            && let Some(place) = pointer.press_origin().or(pointer.interact_pos())
        {
            let target = pick(session, place);
            if is_clicked
                && !(self.tools.current.paints() && matches!(target, Some(Target::Surface { .. })))
            {
                picking::select(session, target);
            } else {
                self.gesture = Some(Gesture::begin(session, &self.tools, lens, place, target));
            }
        }
        if let (Some(gesture), Some(place)) = (&mut self.gesture, pointer.interact_pos()) {
            gesture.follow(session, lens, place, modifiers);
        }
        self.navigate(ui, &response, session);
        if !pointer.primary_down() {
            self.gesture = None;
        }
        if matches!(self.hovered, Some(Target::Gizmo(_) | Target::Mark(_))) {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
        }
    }

    fn navigate(&self, ui: &Ui, response: &Response, session: &mut Session) {
        let is_steered = matches!(self.gesture, Some(Gesture::Orbit))
            || response.dragged_by(PointerButton::Secondary)
            || response.dragged_by(PointerButton::Middle);
        match ui.input(|input| input.modifiers.shift) {
            true if is_steered => session.view.pan(response.drag_delta(), self.rect),
            false if is_steered => session.view.orbit(response.drag_delta()),
            _ => {}
        }
        if response.hovered() {
            let factor =
                |i: &egui::InputState| i.zoom_delta() * (0.003 * i.smooth_scroll_delta.y).exp();
            session.view.zoom(ui.input(factor));
        }
    }

    /// Draws over the scene as it is after this frame's edits.
    pub fn paint(&mut self, ui: &Ui, session: &mut Session) {
        let canvas = Canvas {
            painter: ui.painter_at(self.rect),
            lens: session.view.lens(self.rect),
        };
        let shown = session
            .selected_body()
            .and_then(|id| session.preview.shown(id));
        let sketch = shown.map(|shown| Sketch::cached(&mut self.sketch, &shown.body));
        overlays::paint(&canvas, session, self.layers, self.tools.current, sketch);
        marks::paint(
            &canvas,
            session,
            self.layers,
            self.tools.current,
            self.hovered.as_ref(),
        );
        let active = match (&self.gesture, &self.hovered) {
            (Some(gesture), _) => gesture.gizmo_part(),
            (None, Some(Target::Gizmo(part))) => Some(*part),
            _ => None,
        };
        if let Some(gizmo) = gizmo::Gizmo::of(session, canvas.lens, self.tools.current) {
            gizmo.paint(&canvas, active);
        }
        if let Some(gesture) = &self.gesture {
            gesture.paint(&canvas);
        }
        if let Some(Target::Surface { hit, item }) = self
            .hovered
            .as_ref()
            .filter(|_| self.tools.current.paints())
            && let Some(shown) = session.preview.shown(*item)
        {
            canvas.ball(
                hit.position,
                self.tools.brush_radius(&shown.body),
                theme::KEY,
            );
        }
        self.captions(ui, &canvas, session);
    }

    fn captions(&self, ui: &Ui, canvas: &Canvas, session: &mut Session) {
        let advice = match session.document.bodies().next() {
            None => "Add a body with “+ Add” on the left, or drop a model or a scene here.",
            Some(_) => self.tools.current.advice(),
        };
        canvas.caption(
            self.rect.left_bottom() + vec2(10.0, -10.0),
            Align2::LEFT_BOTTOM,
            advice,
            theme::KEY,
        );
        let now = ui.input(|input| input.time);
        session.notice.take_if(|notice| {
            now - *notice.since.get_or_insert(now)
                > if notice.is_error {
                    WARNING_TIME
                } else {
                    NOTICE_TIME
                }
        });
        if let Some(notice) = &session.notice {
            let color = if notice.is_error {
                theme::PROBLEM
            } else {
                theme::KEY
            };
            let area = canvas.caption(
                self.rect.center_top() + vec2(0.0, 14.0),
                Align2::CENTER_TOP,
                &notice.text,
                color,
            );
            labelled(
                ui.interact(area, ui.id().with("notice"), Sense::hover()),
                &notice.text,
            );
        }
    }
}
