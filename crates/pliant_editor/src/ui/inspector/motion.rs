//! How a body's motion is planned, and how closely it is followed.

use egui::Ui;
use pliant_core::{Control, Planner, Track};

use super::fields::{Form, Number, section};
use crate::{ItemId, session::Session};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId) {
    if let Some(body) = session.document.body_mut(id) {
        section(ui, "Jiggle and control", |form| {
            control(form, &mut body.control)
        });
        section(ui, "Planner", |form| planner(form, &mut body.track));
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

fn planner(form: &mut Form, track: &mut Track) {
    let help = "Spacetime finds a physical way round obstacles. Spline only interpolates.";
    let chosen = usize::from(track.planner == Planner::Spline);
    track.planner = match form.choice("Method", help, &["Spacetime", "Spline"], chosen) {
        Some(0) => Planner::default(),
        Some(_) => Planner::Spline,
        None => track.planner.clone(),
    };
    if let Planner::Spacetime(settings) = &mut track.planner {
        let help = "How readily the body bends rather than detours.";
        form.slider(
            "Flexibility",
            help,
            &mut settings.flexibility,
            Number::SHARE,
        );
        let help =
            "The gap kept to obstacles and other bodies, as a share of the body's longest side.";
        form.slider(
            "Clearance",
            help,
            &mut settings.clearance,
            Number::SHARE.within(0.0, 0.5),
        );
        form.slider(
            "Quality",
            "From the quickest to the most exact.",
            &mut settings.quality,
            Number::SHARE,
        );
        let help = "The most frames that the planner may insert between two keys.";
        form.slider(
            "Most frames",
            help,
            &mut settings.max_frames,
            Number::new("", 1.0).within(1.0, 256.0),
        );
    }
    form.check(
        "Seamless loop",
        "Repeats from the first key to the last, with no jolt.",
        &mut track.looped,
    );
}
