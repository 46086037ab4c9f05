//! A plot of a body's energy over time.

use egui::{Color32, Ui};
use egui_plot::{AxisHints, Line, Plot, VLine};
use pliant_core::Energy;

use crate::{
    ItemId,
    session::{Clock, Session},
    ui::theme,
};

struct Term {
    name: &'static str,
    help: &'static str,
    color: Color32,
    of: fn(&Energy) -> f64,
}

const TERMS: [Term; 4] = [
    Term {
        name: "Travel",
        help: "The kinetic energy of the centre of mass.",
        color: theme::VELOCITY,
        of: |energy| energy.travel,
    },
    Term {
        name: "Spin and wobble",
        help: "The kinetic energy about the centre of mass.",
        color: theme::SIMULATED,
        of: |energy| energy.spin_and_wobble,
    },
    Term {
        name: "Strain",
        help: "The elastic energy of its bending and squashing.",
        color: theme::SELECTED,
        of: |energy| energy.strain,
    },
    Term {
        name: "Height",
        help: "The energy of gravity, from the lowest point of the motion.",
        color: theme::REGION,
        of: |energy| energy.height,
    },
];

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId) {
    let mut energies = (session.preview.take()).map_or(Vec::new(), |take| take.energies(id));
    let lowest = (energies.iter().map(|(_, energy)| energy.height)).fold(f64::INFINITY, f64::min);
    energies
        .iter_mut()
        .for_each(|(_, energy)| energy.height -= lowest);
    let now = session.clock.time;
    let current = (energies.iter().find(|(time, _)| *time >= now)).or(energies.last());

    let plot = Plot::new("energy")
        .height(230.0)
        .allow_drag(false)
        .allow_scroll(false);
    let plot = plot
        .include_x(0.0)
        .include_x(session.document.scene.duration)
        .include_y(0.0);
    let shown = plot
        .custom_x_axes(vec![
            AxisHints::new_x()
                .label("time, s")
                .label_spacing(12.0..=20.0),
        ])
        .y_axis_label("energy, J")
        .show(ui, |plot| {
            for term in &TERMS {
                let points = energies
                    .iter()
                    .map(|(time, energy)| [*time, (term.of)(energy)]);
                plot.line(
                    Line::new(term.name, Vec::from_iter(points))
                        .color(term.color)
                        .width(1.5),
                );
            }
            plot.vline(VLine::new("", now).color(theme::PLAYHEAD));
            plot.pointer_coordinate()
                .filter(|_| plot.response().is_pointer_button_down_on())
        });
    egui::Grid::new("terms").show(ui, |ui| {
        for term in &TERMS {
            ui.colored_label(term.color, term.name)
                .on_hover_text(term.help);
            ui.label(current.map_or(String::new(), |(_, energy)| {
                format!("{:.1} J", (term.of)(energy))
            }));
            ui.end_row();
        }
    });
    if let Some(point) = shown.inner {
        session.seek(Clock::snapped(point.x, Clock::STEP));
    }
}
