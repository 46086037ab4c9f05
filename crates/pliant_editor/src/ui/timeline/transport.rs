//! The buttons above the timeline.

use egui::{Align, Button, DragValue, Layout, Ui};

use crate::{
    document::Flag,
    session::Session,
    ui::{Command, command::Jump, labelled, typing::guarded},
};

pub(super) fn show(ui: &mut Ui, session: &mut Session, asked: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        for (command, icon) in [
            (Command::Go(Jump::Start), "⏮"),
            (Command::Go(Jump::PreviousKey), "⏪"),
            (
                Command::Play,
                if session.clock.is_playing {
                    "⏸ Pause"
                } else {
                    "▶ Play"
                },
            ),
            (Command::Go(Jump::NextKey), "⏩"),
            (Command::Go(Jump::End), "⏭"),
        ] {
            let size = egui::vec2(if command == Command::Play { 66.0 } else { 26.0 }, 20.0);
            let layout = Layout::centered_and_justified(egui::Direction::LeftToRight);
            let button = ui.allocate_ui_with_layout(size, layout, |ui| {
                command.button(ui, icon, session, asked)
            });
            labelled(button.inner, command.label());
        }
        (ui.toggle_value(&mut session.clock.repeats, "Loop"))
            .on_hover_text("Plays again from the start.");
        ui.separator();
        for command in [Command::AddKey, Command::KeySimulation, Command::Simulate] {
            command.button(ui, command.label(), session, asked);
        }
        ui.separator();
        ui.weak("Key is");
        flags(ui, session);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let field = guarded(ui, &mut session.document.scene.duration, |ui, seconds| {
                let field = DragValue::new(seconds).suffix(" s").speed(0.02);
                ui.add(field.range(0.0..=1e6).update_while_editing(false))
            });
            let field = field.on_hover_text("How long the scene plays.");
            field.labelled_by(ui.label("Length").id);
        });
    });
}

/// A switch for each flag of the keys in hand.
pub(super) fn flags(ui: &mut Ui, session: &mut Session) {
    let mut keys = session.keys_in_hand();
    keys.retain(|at| session.document.body(at.item).is_some());
    for flag in Flag::ALL {
        let has_it = |&at| {
            session
                .document
                .key(at)
                .is_some_and(|any| flag.is_on(&any.key))
        };
        let is_on = !keys.is_empty() && keys.iter().all(has_it);
        let switch = ui.add_enabled(
            !keys.is_empty(),
            Button::new(format!("{flag:?}")).selected(is_on),
        );
        if switch
            .on_hover_text(flag.help())
            .on_disabled_hover_text(flag.help())
            .clicked()
        {
            keys.iter()
                .for_each(|&at| session.set_flag(at, flag, !is_on));
        }
    }
}
