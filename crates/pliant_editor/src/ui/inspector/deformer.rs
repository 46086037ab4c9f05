//! How a body's surface follows its nodes.

use pliant_core::{DeformerSettings, PreparedBody};
use pliant_io::SceneBody;

use super::{
    body::model,
    fields::{Form, Number},
};
use crate::ui::Command;

const KINDS: [(&str, DeformerSettings); 4] = [
    ("Auto", DeformerSettings::Auto),
    ("Meshless", DeformerSettings::Meshless { nodes: None }),
    ("Cage", DeformerSettings::Cage { vertices: None }),
    (
        "Shell",
        DeformerSettings::Shell {
            thickness: None,
            nodes: None,
        },
    ),
];

pub(super) fn show(
    form: &mut Form,
    body: &mut SceneBody,
    prepared: Option<&PreparedBody>,
    asked: &mut Vec<Command>,
) {
    let (deformer, cage) = (&mut body.settings.deformer, &mut body.cage);
    let kind = std::mem::discriminant;
    let chosen = KINDS
        .iter()
        .position(|(_, known)| kind(known) == kind(deformer));
    let help = "Meshless suits most solids. A cage keeps the shape of fine detail, and a shell is cloth or a leaf.";
    let names = KINDS.map(|(name, _)| name);
    if let Some(index) = form.list("Kind", help, &names, chosen.unwrap_or_default()) {
        (*deformer, *cage) = (KINDS[index].1.clone(), None);
    }
    match (deformer, cage.as_mut()) {
        (_, Some(own)) => {
            model(form, own);
            if form.ui.button("Generate the cage").clicked() {
                *cage = None;
            }
        }
        (DeformerSettings::Meshless { nodes }, _) => {
            let (usual, most) = (DeformerSettings::DEFAULT_NODES, DeformerSettings::MAX_NODES);
            count(form, "Nodes", nodes, usual, most);
        }
        (DeformerSettings::Cage { vertices }, _) => {
            let usual = DeformerSettings::DEFAULT_CAGE_VERTICES;
            count(
                form,
                "Vertices",
                vertices,
                usual,
                DeformerSettings::MAX_CAGE_VERTICES,
            );
            let choice = form.ui.button(Command::ChooseCage.label());
            let help = "A closed, coarse model that encloses this one.";
            asked.extend(
                choice
                    .on_hover_text(help)
                    .clicked()
                    .then_some(Command::ChooseCage),
            );
        }
        (DeformerSettings::Shell { thickness, nodes }, _) => {
            let usual = DeformerSettings::DEFAULT_SHELL_NODES;
            count(form, "Nodes", nodes, usual, DeformerSettings::MAX_NODES);
            let help = "A thicker sheet is heavier, and far harder to bend.";
            let size = prepared.map_or(1.0, PreparedBody::size);
            let range = Number::METRES.within(f64::from(size) * 2e-5, f64::from(size) * 0.2);
            form.optional(
                "Set thickness",
                help,
                thickness,
                0.002 * size,
                |form, metres| {
                    form.slider("Thickness", help, metres, range);
                },
            );
        }
        _ => {}
    }
    if let Some(prepared) = prepared {
        let text = format!(
            "{}, {} nodes",
            prepared.deformer_name(),
            prepared.node_count()
        );
        form.reading("Built as", "What the body has now.", text);
    }
}

/// It stays `None` until it is changed.
fn count(form: &mut Form, name: &str, value: &mut Option<u32>, usual: u32, most: u32) {
    let range = Number::new("", 1.0).within(DeformerSettings::MIN_NODES.into(), most.into());
    let mut count = value.unwrap_or(usual);
    form.slider(
        name,
        "More bend in finer detail, and are slower.",
        &mut count,
        range,
    );
    if count != value.unwrap_or(usual) {
        *value = Some(count);
    }
}
