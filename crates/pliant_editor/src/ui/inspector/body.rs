//! What a body is: its model and its material.

use egui::Ui;
use pliant_core::{Material, PreparedBody, Stiffness};
use pliant_io::ModelSource;

use super::{
    deformer,
    fields::{Form, Number, section},
};
use crate::{ItemId, session::Session, ui::Command};

pub(super) fn show(ui: &mut Ui, session: &mut Session, id: ItemId, asked: &mut Vec<Command>) {
    let prepared = session.preview.shown(id).map(|shown| &*shown.body);
    let Some(body) = session.document.body_mut(id) else {
        return;
    };
    section(ui, "Model", |form| {
        if let Some(name) = form.name("Unique in the scene.", &body.name) {
            body.name = name;
        }
        model(form, &mut body.model);
        form.scale(&mut body.scale);
        if let Some(prepared) = prepared {
            let text = format!("{:.2} m long, {:.1} kg", prepared.size(), prepared.mass());
            form.reading("Measures", "Its longest side, and its mass.", text);
        }
    });
    section(ui, "Deformer", |form| {
        deformer::show(form, body, prepared, asked)
    });
    section(ui, "Material", |form| {
        material(form, &mut body.settings.material, prepared)
    });
}

pub(super) fn model(form: &mut Form, model: &mut ModelSource) {
    match model {
        ModelSource::Primitive(primitive) => form.primitive(primitive),
        ModelSource::File(path) => {
            let name = path.rsplit('/').next().unwrap_or_default().to_owned();
            form.row("File", path, |ui| ui.add(egui::Label::new(name).truncate()));
        }
        _ => form.reading(
            "Mesh",
            "It has no file, so the scene holds its triangles.",
            "in the scene".into(),
        ),
    }
}

fn material(form: &mut Form, material: &mut Material, prepared: Option<&PreparedBody>) {
    let chosen = match material.stiffness {
        Stiffness::WobbleHz(_) => 1,
        Stiffness::YoungModulus(_) => 2,
        _ => 0,
    };
    let help = "Auto is a jelly that holds its shape, whatever its size. Or give how fast it wobbles, or Young's modulus.";
    let hertz = prepared.and_then(|body| body.frequencies().first().copied());
    material.stiffness =
        match form.choice("Stiffness", help, &["Auto", "Wobble", "Modulus"], chosen) {
            Some(0) => Stiffness::Auto,
            Some(1) => Stiffness::WobbleHz(hertz.map_or(5.0, |hertz| (hertz * 10.0).ceil() / 10.0)),
            Some(_) => {
                Stiffness::YoungModulus(prepared.map_or(1e5, |body| body.young_modulus().ceil()))
            }
            None => material.stiffness,
        };
    match &mut material.stiffness {
        Stiffness::WobbleHz(hertz) => {
            let help = "The free body's lowest vibration. Lower is softer.";
            form.slider(
                "Frequency",
                help,
                hertz,
                Number::new("Hz", 0.02).within(0.5, 50.0),
            );
        }
        Stiffness::YoungModulus(pascals) => {
            let number = Number::new("Pa", f64::from(*pascals) * 0.01).within(1e-3, 1e13);
            form.number(
                "Modulus",
                "Young's modulus: 10,000 is jelly, and a million is rubber.",
                pascals,
                number,
            );
        }
        _ => {}
    }
    let help = "Poisson's ratio: 0 squashes without bulging, and 0.499 keeps its volume.";
    form.slider(
        "Bulge",
        help,
        &mut material.poisson_ratio,
        Number::SHARE.within(0.0, 0.499),
    );
    form.number(
        "Density",
        "Water is 1000.",
        &mut material.density,
        Number::new("kg/m³", 5.0).within(1e-3, 1e6),
    );
    let help = "The damping ratio: how soon a wobble dies down. It never slows rigid motion.";
    form.slider("Damping", help, &mut material.damping_ratio, Number::SHARE);
    form.friction(&mut material.friction);
    let help = "The strain past which it stays bent, so that a hard hit leaves a dent.";
    form.optional(
        "Dents",
        help,
        &mut material.yield_strain,
        0.1,
        |form, strain| {
            form.slider(
                "Yield strain",
                help,
                strain,
                Number::SHARE.within(0.01, 1.0),
            );
        },
    );
    form.check(
        "Self contact",
        "Simulation keeps the body's parts out of each other.",
        &mut material.self_contact,
    );
}
