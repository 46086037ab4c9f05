//! The body's key at the playhead.

use egui::Ui;
use glam::Vec3;
use pliant_core::{Handle, Planner};

use super::fields::{Form, Number, section};
use crate::{
    ItemId,
    document::{AnyKey, KeyRef, SAME_TIME},
    session::Session,
    ui::{Command, theme},
};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId, asked: &mut Vec<Command>) {
    let takes_velocity = session
        .current_key()
        .is_some_and(|at| session.document.takes_velocity(at));
    let is_simulated = session.is_simulated(id, session.clock.time);
    let takes_weight = (session.document.body(id))
        .is_some_and(|body| matches!(body.track.planner, Planner::Wiggly(_)));
    edit_current(ui, session, asked, |ui, any| {
        if is_simulated {
            ui.colored_label(
                theme::SIMULATED,
                "Physics moves the body here, so this key is not played.",
            );
        }
        if !any.key.hint {
            section(ui, "Passing through", |form| {
                velocities(form, any, takes_velocity)
            });
        }
        section(ui, "Pose", |form| {
            if takes_weight {
                let help =
                    "The pose pulls in place of binding, from 0, not at all, to 1, all the way.";
                form.optional(
                    "Only pull",
                    help,
                    &mut any.key.weight,
                    0.5,
                    |form, weight| {
                        form.slider("Weight", help, weight, Number::SHARE);
                    },
                );
            }
            pose(form, any);
        });
    });
}

/// The time and place of the key at the playhead, and then `more`. With no key, it offers one.
pub(super) fn edit_current(
    ui: &mut Ui,
    session: &mut Session,
    asked: &mut Vec<Command>,
    more: impl FnOnce(&mut Ui, &mut AnyKey),
) {
    let Some((at, mut any)) = session
        .current_key()
        .and_then(|at| Some((at, session.document.key(at)?)))
    else {
        ui.weak(
            "There is no key at the playhead. Move or pose it in the viewport, and one is made.",
        );
        Command::AddKey.button(ui, "Add a key here", session, asked);
        return;
    };
    let (before, mut time) = (any.clone(), at.time);
    section(ui, "Place", |form| {
        form.number(
            "Time",
            "When the key is.",
            &mut time,
            Number::SECONDS.within(0.0, 1e6),
        );
        form.placement(&mut any.key.position, &mut any.key.rotation);
    });
    more(ui, &mut any);
    if (&any.key, &any.shape) != (&before.key, &before.shape) {
        session.document.put_key(at.item, any);
    }
    let is_free = (time - at.time).abs() >= SAME_TIME
        && session.document.key(KeyRef { time, ..at }).is_none();
    if is_free && let [moved] = session.document.shift_keys(&[at], time - at.time, false)[..] {
        session.select_key(moved);
    }
}

fn velocities(form: &mut Form, AnyKey { key, .. }: &mut AnyKey, takes_velocity: bool) {
    let help = "Fixes how fast the centre of mass moves here. Its arrow can be dragged too.";
    if takes_velocity {
        form.optional(
            "Set velocity",
            help,
            &mut key.velocity,
            Vec3::ZERO,
            |form, velocity| {
                form.vector("Velocity", help, velocity, Number::SPEED);
            },
        );
    } else {
        form.reading(
            "Velocity",
            "A flight's ends follow from its parabola.",
            "set by the flight".into(),
        );
    }
    let help = "Fixes how fast the body turns here, about the world's axes.";
    form.optional("Set spin", help, &mut key.spin, Vec3::ZERO, |form, spin| {
        form.vector("Spin", help, spin, Number::new("°/s", 1.0));
    });
}

fn pose(form: &mut Form, any: &mut AnyKey) {
    if any.has_shape() {
        form.ui.weak("Taken from a shape.");
    } else if any.key.handles.is_empty() {
        form.ui
            .weak("At rest. Drag the body with the Pose tool to bend it.");
        return;
    }
    let key = &mut any.key;
    let is_hint = key.hint;
    key.handles.retain_mut(|held| {
        let kept = form.ui.push_id(held.region.clone(), |ui| {
            handle(&mut Form { ui }, held, is_hint)
        });
        kept.inner
    });
    if form.ui.button("Clear pose").clicked() {
        key.handles.clear();
        (key.shape, any.shape) = (None, None);
    }
    key.partial &= !key.handles.is_empty();
}

/// Gives whether it is kept.
fn handle(form: &mut Form, handle: &mut Handle, is_hint: bool) -> bool {
    let header =
        egui::CollapsingHeader::new(&handle.region).default_open(handle.offset != Vec3::ZERO);
    let shown = header.show_unindented(form.ui, |ui| {
        let form = &mut Form { ui };
        let help = "How far the region is moved, along the model's axes.";
        form.vector("Offset", help, &mut handle.offset, Number::METRES);
        let help = "Only the region's centre is held, and it turns as it likes.";
        form.check("Swivel", help, &mut handle.swivel);
        if !handle.swivel {
            let help = "How the region is turned about its centre.";
            form.vector("Turn", help, &mut handle.rotation, Number::DEGREES);
        }
        if !is_hint {
            let help = "Fixes how fast this region moves here, whatever the rest does.";
            form.optional(
                "Own velocity",
                help,
                &mut handle.velocity,
                Vec3::ZERO,
                |form, velocity| {
                    form.vector("Velocity", help, velocity, Number::SPEED);
                },
            );
        }
        form.ui
            .button("Let go")
            .on_hover_text("Takes this region out of the pose.")
            .clicked()
    });
    shown.body_returned != Some(true)
}
