//! An obstacle's shape and place.

use egui::Ui;
use pliant_io::ObstacleModel;

use super::{body, fields::section, key};
use crate::{ItemId, session::Session, ui::Command};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId, asked: &mut Vec<Command>) {
    let Some(obstacle) = session.document.obstacle_mut(id) else {
        return;
    };
    section(ui, "Obstacle", |form| {
        if let ObstacleModel::Model(model) = &mut obstacle.model {
            body::model(form, model);
            form.scale(&mut obstacle.scale);
        }
        form.friction(&mut obstacle.friction);
    });
    if obstacle.keys.is_empty() {
        section(ui, "Place", |form| {
            form.placement(&mut obstacle.position, &mut obstacle.rotation)
        });
        ui.weak("It stands still. Give it keys to make it move.");
        Command::AddKey.button(ui, "Add a key here", session, asked);
    } else {
        key::edit_current(ui, session, asked, |_, _| {});
    }
}
