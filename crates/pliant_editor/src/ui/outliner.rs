//! The list of bodies, obstacles and problems.

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::{Command, labelled, menu, theme};
use crate::{
    ItemId,
    session::{Role, Session},
};

pub fn show(ui: &mut Ui, session: &mut Session, asked: &mut Vec<Command>) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let bodies = session.document.bodies().map(|(id, _)| id).collect();
        list(ui, Role::Body, bodies, session, asked);
        let obstacles = session.document.obstacles().map(|(id, _)| id).collect();
        list(ui, Role::Obstacle, obstacles, session, asked);
        problems(ui, session);
    });
}

fn list(
    ui: &mut Ui,
    role: Role,
    items: Vec<ItemId>,
    session: &mut Session,
    asked: &mut Vec<Command>,
) {
    let (heading, add) = match role {
        Role::Body => ("Bodies", "Add body"),
        Role::Obstacle => ("Obstacles", "Add obstacle"),
    };
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.strong(heading);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let button = ui.menu_button("+ Add", |ui| menu::additions(ui, role, session, asked));
            labelled(button.response, add);
        });
    });
    ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
        for id in items {
            let is_selected = session.selection.item == Some(id);
            let row = ui.add(Button::selectable(is_selected, session.document.name(id)).truncate());
            if row.clicked() || row.secondary_clicked() {
                session.select(Some(id));
            }
            asked.extend(row.double_clicked().then_some(Command::FrameSelected));
            let commands = [Command::Duplicate, Command::Delete];
            row.context_menu(|ui| menu::groups(ui, &[&commands], session, asked));
        }
    });
}

fn problems(ui: &mut Ui, session: &mut Session) {
    let problems = session.preview.problems(&session.document);
    if !problems.is_empty() {
        ui.add_space(6.0);
        ui.strong("Problems");
    }
    for problem in problems {
        let text = RichText::new(problem.text).color(theme::PROBLEM);
        if ui.add(Button::selectable(false, text).wrap()).clicked() {
            session.select(problem.item);
            session.clock.is_playing = false;
            session.seek(problem.time.unwrap_or(session.clock.time));
        }
    }
}
