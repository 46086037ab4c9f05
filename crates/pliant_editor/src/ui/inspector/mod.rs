//! The settings of whatever is selected.

mod body;
mod curve;
mod deformer;
mod energy;
mod fields;
mod key;
mod motion;
mod obstacle;
mod planner;
mod regions;

use egui::{ScrollArea, Ui};
use fields::{Number, section};

use super::Command;
use crate::session::Session;

#[derive(Default)]
pub(crate) struct Inspector {
    tab: Tab,
    planner: planner::PlannerTab,
    /// The region that was selected in the last frame.
    region: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Tab {
    #[default]
    Key,
    Regions,
    Body,
    Planner,
    Motion,
    Energy,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, asked: &mut Vec<Command>) {
        ui.add_space(4.0);
        session.preview.modes.wanted = None;
        let body = session.selected_body();
        // The tab that is being left is drawn once more, to take what was typed in it.
        let tab = self.tab;
        if body.is_some() {
            self.follow_new_region(session);
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                for tab in [
                    Tab::Key,
                    Tab::Regions,
                    Tab::Body,
                    Tab::Planner,
                    Tab::Motion,
                    Tab::Energy,
                ] {
                    ui.selectable_value(&mut self.tab, tab, format!("{tab:?}"));
                }
            });
            ui.separator();
        }
        let subject = (tab, session.selection.item);
        ScrollArea::vertical()
            .id_salt(subject)
            .auto_shrink(false)
            .show(ui, |ui| match (body, session.selection.item, tab) {
                (Some(id), _, Tab::Key) => key::show(ui, session, id, asked),
                (Some(id), _, Tab::Regions) => regions::show(ui, session, id),
                (Some(id), _, Tab::Body) => body::show(ui, session, id, asked),
                (Some(id), _, Tab::Planner) => self.planner.show(ui, session, id),
                (Some(id), _, Tab::Motion) => {
                    motion::show(ui, session, id);
                    scene(ui, session);
                }
                (Some(id), _, Tab::Energy) => energy::show(ui, session, id),
                (None, Some(id), _) => obstacle::show(ui, session, id, asked),
                (None, None, _) => {
                    ui.weak("Click a body or an obstacle to edit it.");
                    scene(ui, session);
                }
            });
    }

    /// A region that has just been drawn has no use yet, so its tab comes up to give it one.
    fn follow_new_region(&mut self, session: &Session) {
        let region = &session.selection.region;
        let key = session
            .current_key()
            .and_then(|at| session.document.key(at));
        let is_posed =
            |name| key.is_some_and(|any| any.key.handles.iter().any(|h| &h.region == name));
        if *region != self.region && region.as_ref().is_some_and(|name| !is_posed(name)) {
            self.tab = Tab::Regions;
        }
        self.region.clone_from(region);
    }
}

fn scene(ui: &mut Ui, session: &mut Session) {
    let scene = &mut session.document.scene;
    section(ui, "Scene", |form| {
        let help = "What airborne and simulated bodies fall by.";
        form.vector(
            "Gravity",
            help,
            &mut scene.gravity,
            Number::new("m/s²", 0.05),
        );
        let help = "What blows on cloth and other shells while they jiggle or are simulated.";
        form.vector(
            "Wind",
            help,
            &mut scene.wind.velocity,
            Number::SPEED.within(-100.0, 100.0),
        );
        let help = "At 1, gusts are about as strong as the wind itself.";
        form.slider("Gusts", help, &mut scene.wind.gustiness, Number::SHARE);
        let help = "Air is 1.2, and 0 is a vacuum.";
        form.number(
            "Air density",
            help,
            &mut scene.wind.density,
            Number::new("kg/m³", 0.02).within(0.0, 2000.0),
        );
        let help = "Simulation steps a second. In a game, Bevy's fixed rate takes its place.";
        form.number(
            "Step rate",
            help,
            &mut scene.step_rate,
            Number::new("Hz", 0.5).within(1.0, 1e4),
        );
    });
}
