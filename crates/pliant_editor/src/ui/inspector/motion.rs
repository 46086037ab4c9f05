//! How closely a body follows its plan, and whether that repeats.

use egui::Ui;
use pliant_core::Control;

use super::fields::{Form, Number, section};
use crate::{ItemId, session::Session};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId) {
    if let Some(body) = session.document.body_mut(id) {
        section(ui, "Jiggle and control", |form| {
            control(form, &mut body.control)
        });
        section(ui, "Repeat", |form| {
            let help = "Repeats from the first key to the last, with no jolt.";
            form.check("Seamless loop", help, &mut body.track.looped);
        });
    }
}

fn control(form: &mut Form, control: &mut Control) {
    let help = "Secondary motion on top of the plan. At 0 the plan is played exactly.";
    form.slider("Jiggle", help, &mut control.jiggle, Number::SHARE);
    form.slider(
        "Hold",
        "1 follows the plan, and 0 is pure physics.",
        &mut control.hold,
        Number::SHARE,
    );
    let help = "How quickly a jiggling body is pulled to its plan.";
    form.slider(
        "Spring",
        help,
        &mut control.frequency_hz,
        Number::new("Hz", 0.02).within(0.2, 20.0),
    );
    let help = "That spring's damping ratio. At 1 it does not overshoot.";
    form.slider(
        "Settling",
        help,
        &mut control.damping_ratio,
        Number::SHARE.within(0.0, 2.0),
    );
    let help = "The least time that a released body takes to get back to its plan.";
    form.slider(
        "Recovery",
        help,
        &mut control.recovery,
        Number::SECONDS.within(0.1, 10.0),
    );
}
