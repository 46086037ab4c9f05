//! The choice of planner, its settings, and the modes of those that swing.

use egui::Ui;
use pliant_core::{ModalSettings, ModalVariant, Planner, SpacetimeSettings, Track, WigglySettings};

use super::{
    curve::CurveField,
    fields::{Form, Number, section},
};
use crate::{ItemId, preview::mode_count, session::Session};

const FACTOR: Number = Number::new("×", 0.01).within(0.0, 4.0);

/// What the tab shows, apart from the document.
#[derive(Default)]
pub(super) struct PlannerTab {
    curve: usize,
    previewed: Option<usize>,
}

impl PlannerTab {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, id: ItemId) {
        let Some(track) = session.document.body_mut(id).map(|body| &mut body.track) else {
            return;
        };
        choose(ui, track);
        let count = mode_count(&track.planner);
        let clearing = match &mut track.planner {
            Planner::Spacetime(settings) => {
                return section(ui, "Settings", |form| spacetime(form, settings));
            }
            Planner::Wiggly(settings) => {
                section(ui, "Swing", |form| wiggly(form, settings));
                &mut settings.spacetime
            }
            Planner::Modal(settings) => {
                section(ui, "Swing", |form| self.modal(form, settings));
                &mut settings.spacetime
            }
            _ => return,
        };
        let (form, last) = (
            &mut Form { ui },
            count.map_or(0, |count| (count as usize).saturating_sub(1)),
        );
        let help = "Shows one of the body's vibrations in the viewport, slowed down, under the pins that hold now.";
        form.optional(
            "Preview mode",
            help,
            &mut self.previewed,
            0,
            |form, mode| {
                form.slider(
                    "Mode",
                    help,
                    mode,
                    Number::new("", 0.1).within(0.0, last as f64),
                );
                *mode = last.min(*mode);
                let modes = &mut session.preview.modes;
                modes.wanted = Some((id, *mode));
                let text = modes
                    .frequency(*mode)
                    .map_or("…".into(), |hertz| format!("{hertz:.2} Hz"));
                form.reading("Rings at", "Its own frequency, before any factor.", text);
            },
        );
        egui::CollapsingHeader::new("Keeping clear")
            .show_unindented(ui, |ui| spacetime(&mut Form { ui }, clearing));
    }

    fn modal(&mut self, form: &mut Form, settings: &mut ModalSettings) {
        let help = "Factors on each mode's frequency, on how far it swings, and on its damping.";
        let names = ["Pace", "Reach", "Damping"];
        self.curve = form
            .choice("Curve", help, &names, self.curve)
            .unwrap_or(self.curve);
        let (curve, factors) = match self.curve {
            0 => (&mut settings.frequency, ModalSettings::FREQUENCY),
            1 => (&mut settings.amplitude, ModalSettings::AMPLITUDE),
            _ => (&mut settings.damping, ModalSettings::DAMPING),
        };
        let field = CurveField {
            name: names[self.curve],
            curve,
            greatest_factor: *factors.end(),
            mode_count: settings.modes,
            marked: self.previewed,
        };
        field.show(form.ui);
        form.ui
            .weak("Drag to add or move a point. Right-click removes it.");

        use ModalVariant::*;
        let variants = [Oscillators, WigglySplines, OverSpacetime];
        let chosen = variants
            .iter()
            .position(|&variant| variant == settings.variant);
        let help = "Each mode rings down to the next key, or also winds up ahead of it, or rings on top of the Spacetime plan.";
        if let Some(index) = form.choice(
            "Variant",
            help,
            &["Ring", "Wind up", "Overlay"],
            chosen.unwrap_or_default(),
        ) {
            settings.variant = variants[index];
        }
        let help = "The pose about which it swings, from the key that it leaves to the next.";
        form.slider(
            "Rest offset",
            help,
            &mut settings.rest_offset,
            Number::SHARE,
        );
        form.slider(
            "Relax",
            "Moves that pose toward the model's own shape.",
            &mut settings.relax,
            Number::SHARE,
        );
        let range = Number::new("", 1.0).within(1.0, (*ModalSettings::MODES.end()).into());
        form.slider(
            "Modes",
            "How many of the lowest modes swing.",
            &mut settings.modes,
            range,
        );
    }
}

fn choose(ui: &mut Ui, track: &mut Track) {
    let planners = [
        (
            "Spline",
            Planner::Spline,
            "Only interpolates, through anything.",
        ),
        (
            "Spacetime",
            Planner::default(),
            "Moves as smoothly as it can, round whatever is in the way.",
        ),
        (
            "Wiggly",
            Planner::Wiggly(WigglySettings::default()),
            "Takes the least force: it winds up before a key, and swings after it.",
        ),
        (
            "Modal",
            Planner::Modal(ModalSettings::default()),
            "Springs to each key, overshoots, and rings down.",
        ),
    ];
    let chosen = std::mem::discriminant(&track.planner);
    let mut advice = "";
    ui.horizontal(|ui| {
        for (name, planner, help) in planners {
            let is_chosen = std::mem::discriminant(&planner) == chosen;
            let button = ui
                .add(egui::Button::new(name).selected(is_chosen))
                .on_hover_text(help);
            if is_chosen {
                advice = help;
            } else if button.clicked() {
                // Only Wiggly takes weights.
                track.keys.iter_mut().for_each(|key| key.weight = None);
                track.planner = planner;
            }
        }
    });
    ui.weak(advice);
}

fn spacetime(form: &mut Form, settings: &mut SpacetimeSettings) {
    let help = "How readily the body bends rather than detours.";
    form.slider(
        "Flexibility",
        help,
        &mut settings.flexibility,
        Number::SHARE,
    );
    let help = "The gap kept to obstacles and other bodies, as a share of the body's longest side.";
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

fn wiggly(form: &mut Form, settings: &mut WigglySettings) {
    let help = "The factor on the material's stiffness. Four doubles every frequency.";
    form.slider("Stiffness", help, &mut settings.stiffness, FACTOR);
    let help = "The factor on the material's damping, which calms fast modes most.";
    form.slider("Damping", help, &mut settings.damping, FACTOR);
    let help = "Damping that calms all modes alike.";
    form.slider(
        "Drag",
        help,
        &mut settings.drag,
        Number::new("/s", 0.02).within(0.0, 10.0),
    );
    let help = "The factor on the gravity under which a pinned body sags between keys.";
    form.slider("Sag", help, &mut settings.gravity, FACTOR);
    let range = Number::new("", 1.0).within(1.0, (*WigglySettings::MODES.end()).into());
    form.slider(
        "Modes",
        "How many vibration modes each key adds.",
        &mut settings.modes,
        range,
    );
}
