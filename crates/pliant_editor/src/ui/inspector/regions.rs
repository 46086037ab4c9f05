//! A body's regions, and what each is used for.

use egui::Ui;
use pliant_core::{Handle, Pin, Region};

use super::fields::{Form, Number, section};
use crate::{
    ItemId,
    document::EditRegions,
    session::{Bar, Session},
};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId) {
    let Some(body) = session.document.body(id) else {
        return;
    };
    if body.track.regions.is_empty() {
        ui.weak("A region is a part of the body to hold, pin or soften. Make one with the Box, Sphere or Brush tool.");
    }
    ui.horizontal_wrapped(|ui| {
        for name in body.track.regions.keys() {
            ui.selectable_value(&mut session.selection.region, Some(name.clone()), name);
        }
    });
    let Some(name) = session.selection.region.clone() else {
        return;
    };
    ui.push_id(&name, |ui| {
        section(ui, "Use", |form| uses(form, session, id, &name));
        section(ui, "Region", |form| extent(form, session, id, &name));
    });
}

fn uses(form: &mut Form, session: &mut Session, id: ItemId, name: &str) {
    let key = session
        .current_key()
        .and_then(|at| session.document.key(at));
    let mut is_held = key.is_some_and(|any| any.key.handles.iter().any(|h| h.region == name));
    let help = "Keeps the region as it is in the model while the rest is posed, in the key at the playhead.";
    if form.check("Hold in this key", help, &mut is_held)
        && let Some(at) = session.posable_key(id)
    {
        session.document.edit_key(at, |key| {
            key.handles.retain(|handle| handle.region != name);
            key.handles.extend(is_held.then(|| Handle::new(name)));
            key.partial &= !key.handles.is_empty();
        });
    }
    let (now, Some(body)) = (session.clock.time, session.document.body_mut(id)) else {
        return;
    };
    let help = "Keeps the region where it is in the world, from the playhead on. Drag the bar's ends in the timeline to say when.";
    let pinned = form.ui.add_enabled_ui(!session.clock.is_playing, |ui| {
        Form { ui }.row("In the world", help, |ui| ui.button("Pin from here"))
    });
    if pinned.inner.clicked() {
        let mut pin = Pin::new(name);
        pin.from = (now > 0.0).then_some(now);
        let later = body
            .track
            .keys
            .iter()
            .map(|key| key.time)
            .filter(|&time| time > now);
        pin.until = later.reduce(f64::min);
        session.selection.bar = Some(Bar::Pin(body.track.pins.len()));
        body.track.pins.push(pin);
    }
    body.edit_zone(name, |zone| {
        let help = "The factor on the material's stiffness here: below 1 is floppier, above is firmer.";
        form.slider("Stiffness", help, &mut zone.stiffness, Number::new("×", 0.01).within(0.01, 100.0));
        let help = "How firmly this part is pulled to the plan when the body jiggles. At 0 it only trails behind.";
        form.slider("Control", help, &mut zone.control, Number::new("×", 0.01).within(0.0, 10.0));
    });
}

fn extent(form: &mut Form, session: &mut Session, id: ItemId, name: &str) {
    let Some(body) = session.document.body_mut(id) else {
        return;
    };
    let renamed = form.name("What keys and pins call it.", name);
    let Ok(mut region) = body.track.region(name) else {
        return;
    };
    match &mut region {
        Region::Box { min, max } => {
            form.vector(
                "From",
                "The least corner, on the model at rest.",
                min,
                Number::METRES,
            );
            form.vector(
                "To",
                "The greatest corner, on the model at rest.",
                max,
                Number::METRES,
            );
        }
        Region::Sphere { center, radius } => {
            form.vector("Centre", "On the model at rest.", center, Number::METRES);
            form.number("Radius", "How far it reaches.", radius, Number::LENGTH);
        }
        Region::Painted(dabs) => {
            form.reading(
                "Painted",
                "The Brush tool adds to it, and erases with Ctrl.",
                format!("{} dabs", dabs.len()),
            );
        }
        _ => {}
    }
    body.reshape_region(name, region);
    let help = "Also takes it out of every key and pin.";
    if form
        .ui
        .button("Delete region")
        .on_hover_text(help)
        .clicked()
    {
        body.remove_region(name);
    }
    match renamed {
        Some(new) if body.rename_region(name, &new) => session.selection.region = Some(new),
        Some(new) => session.warn(format_args!("Not changed: “{new}” is empty or taken.")),
        None => {}
    }
}
