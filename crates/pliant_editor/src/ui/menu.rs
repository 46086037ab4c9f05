//! The menu bar, with the file's name and the work in progress.

use egui::{Align, Layout, MenuBar, ProgressBar, Ui};

use super::{Command, Desk, command::Side, viewport::Layers};
use crate::{
    files::Output,
    session::{Role, SHAPES, Session},
};

pub fn show(
    ui: &mut Ui,
    session: &Session,
    desk: &Desk,
    layers: &mut Layers,
    asked: &mut Vec<Command>,
) {
    use Command::*;
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        ui.menu_button("File", |ui| {
            let outputs = [Write(Output::Bake), Write(Output::Animation)];
            groups(
                ui,
                &[&[New, Open, Save, SaveAs], &outputs, &[Close]],
                session,
                asked,
            );
        });
        ui.menu_button("Edit", |ui| {
            let keying = [AddKey, KeySimulation, SelectKeys, Cut, Copy, Paste];
            groups(
                ui,
                &[&[Undo, Redo], &keying, &[Duplicate, Delete]],
                session,
                asked,
            );
        });
        ui.menu_button("View", |ui| {
            layers.checkboxes(ui);
            ui.separator();
            let sides = [Side::Front, Side::Right, Side::Top].map(Look);
            groups(ui, &[&[FrameSelected, FrameAll], &sides], session, asked);
        });
        ui.menu_button("Help", |ui| Help.menu_item(ui, session, asked));
        ui.separator();
        let (files, document) = (desk.files(), &session.document);
        let mark = if files.is_unsaved(document) {
            " (unsaved)"
        } else {
            ""
        };
        let place = files.path().map_or("Not saved to a file yet".into(), |p| {
            p.display().to_string()
        });
        ui.label(format!("{}{mark}", files.title()))
            .on_hover_text(place);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            status(ui, session, desk)
        });
    });
}

/// The items of a menu that adds a body or an obstacle.
pub(super) fn additions(ui: &mut Ui, role: Role, session: &Session, asked: &mut Vec<Command>) {
    let mut shapes = SHAPES.map(|shape| Command::Add(shape, role)).to_vec();
    shapes.extend((role == Role::Obstacle).then_some(Command::AddFloor));
    groups(ui, &[&shapes, &[Command::AddModel(role)]], session, asked);
}

pub(super) fn groups(
    ui: &mut Ui,
    groups: &[&[Command]],
    session: &Session,
    asked: &mut Vec<Command>,
) {
    ui.set_min_width(170.0);
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for command in *group {
            command.menu_item(ui, session, asked);
        }
    }
}

fn status(ui: &mut Ui, session: &Session, desk: &Desk) {
    let mut progress = |text: &str, fraction: f32| {
        ui.add(
            ProgressBar::new(fraction)
                .desired_width(110.0)
                .desired_height(8.0),
        );
        ui.label(text);
    };
    if let Some((label, fraction)) = desk.errand() {
        progress(label, fraction);
    }
    match session.preview.activity() {
        Some(activity) => progress(activity.verb, activity.fraction),
        None => _ = ui.weak("Up to date"),
    }
}
