//! One body's or obstacle's keys.

use egui::{
    Align2, Color32, FontId, Painter, PointerButton, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2,
    vec2,
};
use pliant_core::Key;

use super::{Drag, Sheet, transport};
use crate::{
    ItemId,
    document::KeyRef,
    ui::{Command, labelled, menu, theme},
};

const HEIGHT: f32 = 26.0;
const KEY_RADIUS: f32 = 6.5;

impl Sheet<'_> {
    pub(super) fn rows(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 1.0;
        let (document, selected) = (&self.session.document, self.session.selection.item);
        let is_listed = |&id: &ItemId| {
            selected == Some(id) || document.obstacle(id).is_none_or(|o| !o.keys.is_empty())
        };
        for item in Vec::from_iter(document.items().filter(is_listed)) {
            self.row(ui, item);
            self.bars(ui, item);
        }
    }

    /// Takes a line of the sheet, writes its name, and gives the part that time runs along.
    pub(super) fn line(&self, ui: &mut Ui, height: f32, name: &str, color: Color32) -> Rect {
        let (line, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        let (place, font) = (
            line.left_center() + vec2(4.0, 0.0),
            FontId::proportional(12.5),
        );
        let painter = ui.painter_at(line.with_max_x(self.axis.xs.min - 4.0));
        painter.text(place, Align2::LEFT_CENTER, name, font, color);
        line.with_min_x(self.axis.xs.min)
    }

    fn row(&mut self, ui: &mut Ui, item: ItemId) {
        let (name, is_selected) = (
            self.session.document.name(item),
            self.session.selection.item == Some(item),
        );
        let lane = self.line(
            ui,
            HEIGHT,
            &name,
            if is_selected {
                theme::SELECTED
            } else {
                theme::KEY
            },
        );
        if self.revealed == Some(item) {
            ui.scroll_to_rect(lane, None);
        }
        if !ui.is_rect_visible(lane) {
            return;
        }
        let painter = ui.painter_at(lane);
        painter.rect_filled(
            lane,
            0.0,
            Color32::from_white_alpha(if is_selected { 14 } else { 4 }),
        );

        let whole = lane.with_min_x(ui.max_rect().left());
        let ground = ui.interact(whole, ui.id().with(item), Sense::click_and_drag());
        let ground = labelled(ground, format_args!("{name} row"));
        if ground.clicked() {
            self.session.select(Some(item));
            if ground
                .interact_pointer_pos()
                .is_some_and(|pointer| lane.contains(pointer))
            {
                *self.drag = Some(Drag::Scrub);
                self.asked
                    .extend(ground.double_clicked().then_some(Command::AddKey));
            }
        } else if ground.drag_started_by(PointerButton::Primary) {
            *self.drag = ui
                .input(|input| input.pointer.press_origin())
                .map(Drag::Marquee);
        }

        self.plan_marks(&painter, lane, item);
        let times = self.session.document.key_times(item);
        let keys: Vec<_> = (times.into_iter())
            .filter_map(|time| self.session.document.key(KeyRef { item, time }))
            .map(|any| any.key)
            .collect();
        let binding: Vec<_> = keys.iter().filter(|key| !key.hint).collect();
        for [from, to] in binding.array_windows().filter(|[from, _]| from.airborne) {
            flight(&painter, lane, self.axis.x(from.time), self.axis.x(to.time));
        }
        for key in &keys {
            self.key(
                ui,
                &painter,
                lane,
                KeyRef {
                    item,
                    time: key.time,
                },
                key,
            );
        }
    }

    /// The frames that the planner inserted, and the moments at which the plan fails.
    fn plan_marks(&self, painter: &Painter, lane: Rect, item: ItemId) {
        let (preview, y) = (&self.session.preview, lane.center().y);
        for time in preview
            .take()
            .map_or(Vec::new(), |take| take.inserted_frames(item))
        {
            painter.vline(
                self.axis.x(time),
                y + 2.0..=y + 8.0,
                Stroke::new(1.5, Color32::from_gray(150)),
            );
        }
        let problems = preview.problems(&self.session.document);
        for time in problems
            .iter()
            .filter(|p| p.item == Some(item))
            .filter_map(|p| p.time)
        {
            let band = Rect::from_center_size(pos2(self.axis.x(time), y), vec2(18.0, HEIGHT));
            painter.rect_filled(band, 3.0, theme::PROBLEM.gamma_multiply(0.6));
        }
    }

    fn key(&mut self, ui: &mut Ui, painter: &Painter, lane: Rect, at: KeyRef, key: &Key) {
        let center = pos2(self.axis.x(at.time), lane.center().y);
        if !lane.contains(center) {
            return;
        }
        self.keys.push((at, center));
        let session = &mut *self.session;
        let label = format!("{} key at {:.2} s", session.document.name(at.item), at.time);
        let (area, id) = (
            Rect::from_center_size(center, vec2(14.0, HEIGHT)),
            (at.item, at.time.to_bits()),
        );
        let response = labelled(
            ui.interact(area, ui.id().with(id), Sense::click_and_drag()),
            label,
        );
        let was_selected = session.selection.keys.contains(&at);
        let is_dragged = response.drag_started_by(PointerButton::Primary);
        if response.clicked() && ui.input(|input| input.modifiers.shift) {
            session.selection.bar = None;
            session.selection.keys.retain(|other| *other != at);
            session.selection.keys.extend((!was_selected).then_some(at));
        } else if response.clicked()
            || (!was_selected && (is_dragged || response.secondary_clicked()))
        {
            session.select_key(at);
        }
        if is_dragged {
            *self.drag = Some(Drag::keys(session, at));
        }
        response.context_menu(|ui| {
            ui.horizontal(|ui| transport::flags(ui, session));
            let commands = [Command::Copy, Command::Duplicate, Command::Delete];
            menu::groups(ui, &[&commands], session, self.asked);
        });
        let color = if session.selection.keys.contains(&at) {
            theme::SELECTED
        } else {
            theme::KEY
        };
        glyph(
            painter,
            center,
            KEY_RADIUS + f32::from(response.hovered()),
            color,
            key,
        );
    }
}

fn flight(painter: &Painter, lane: Rect, from: f32, to: f32) {
    let point = |step: u8| {
        let share = f32::from(step) / 24.0;
        pos2(
            egui::lerp(from..=to, share),
            lane.center().y - 42.0 * share * (1.0 - share),
        )
    };
    painter.line(
        (0..=24).map(point).collect(),
        Stroke::new(1.5, theme::FLOPPY),
    );
}

/// A diamond; round for a bounce, hollow for a hint, and with a hole if it is partial.
fn glyph(painter: &Painter, center: Pos2, radius: f32, color: Color32, key: &Key) {
    let (fill, edge) = match key.hint {
        true => (theme::WELL, Stroke::new(1.5, color)),
        false => (color, Stroke::new(1.0, Color32::BLACK)),
    };
    if key.bounce {
        painter.circle(center, radius - 0.5, fill, edge);
    } else {
        let corners = [
            vec2(0.0, -1.0),
            vec2(1.0, 0.0),
            vec2(0.0, 1.0),
            vec2(-1.0, 0.0),
        ];
        painter.add(Shape::convex_polygon(
            corners.map(|c| center + c * radius).to_vec(),
            fill,
            edge,
        ));
    }
    if key.partial {
        painter.circle_filled(center, 2.2, Color32::BLACK);
    }
}
