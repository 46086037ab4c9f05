//! The questions that the editor asks, and its list of shortcuts.

use egui::{Context, Frame, Grid, Id, Key, Modal, ModalResponse, Modifiers, Ui};

use super::command::SHORTCUTS;

#[derive(Clone, Copy)]
pub(super) enum Unsaved {
    Save,
    Discard,
    Cancel,
}

#[derive(Clone, Copy)]
pub(super) enum Recovery {
    Recover,
    Discard,
}

pub(super) fn modal<T>(
    context: &Context,
    heading: &str,
    contents: impl FnOnce(&mut Ui) -> T,
) -> ModalResponse<T> {
    let frame = Frame::popup(&context.global_style()).inner_margin(16);
    Modal::new(Id::new(heading))
        .frame(frame)
        .show(context, |ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(heading);
            contents(ui)
        })
}

/// Enter gives the first answer.
fn question<T: Copy>(ui: &mut Ui, text: &str, answers: &[(&str, T)]) -> Option<T> {
    ui.set_width(360.0);
    ui.label(text);
    let row = ui.horizontal(|ui| {
        let clicks = answers
            .iter()
            .map(|&(label, answer)| ui.button(label).clicked().then_some(answer));
        clicks.fold(None, Option::or)
    });
    let is_entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
    (row.inner).or(is_entered.then_some(answers[0].1))
}

pub(super) fn unsaved(context: &Context, title: &str) -> Option<Unsaved> {
    let text =
        format!("“{title}” has changes that are in no file, and that end with this program.");
    let answers = [
        ("Save", Unsaved::Save),
        ("Don't save", Unsaved::Discard),
        ("Cancel", Unsaved::Cancel),
    ];
    let asked = modal(context, "Save your changes?", |ui| {
        question(ui, &text, &answers)
    });
    asked
        .inner
        .or(asked.should_close().then_some(Unsaved::Cancel))
}

/// Gives whether to go on.
pub(super) fn replacement(context: &Context) -> Option<bool> {
    let text =
        "Bodies and obstacles that the new scene lacks are despawned when the editor closes.";
    let answers = [("Replace", true), ("Cancel", false)];
    let asked = modal(context, "Replace the game's scene?", |ui| {
        question(ui, text, &answers)
    });
    asked.inner.or(asked.should_close().then_some(false))
}

pub(super) fn recovery(context: &Context, title: &str) -> Option<Recovery> {
    let text = format!("The editor stopped last time with unsaved changes to “{title}”.");
    let answers = [
        ("Recover", Recovery::Recover),
        ("Discard", Recovery::Discard),
    ];
    modal(context, "Recover your work?", |ui| {
        question(ui, &text, &answers)
    })
    .inner
}

const GESTURES: [(&str, &str); 9] = [
    ("Orbit", "Drag with the right or middle button"),
    ("Pan", "Shift + the same drag"),
    ("Zoom", "Wheel"),
    ("Snap a move or a turn", "Hold Ctrl"),
    ("Cancel a drag", "Escape"),
    ("Select more keys", "Shift + click, or drag a box"),
    ("Copy keys by dragging", "Hold Ctrl"),
    ("Finer times", "Hold Shift"),
    (
        "Zoom or pan the timeline",
        "Ctrl + wheel, or drag with the middle button",
    ),
];

/// Gives whether it stays open.
pub(super) fn shortcuts(context: &Context) -> bool {
    let keys = SHORTCUTS.chunk_by(|a, b| a.0 == b.0).map(|alike| {
        let keys: Vec<_> = alike
            .iter()
            .map(|(_, keys)| context.format_shortcut(keys))
            .collect();
        (alike[0].0.label(), keys.join(" or "))
    });
    let rows: Vec<_> = keys
        .chain(GESTURES.map(|(what, how)| (what, how.to_owned())))
        .collect();
    let shown = modal(context, "Shortcuts", |ui| {
        let (left, right) = rows.split_at(rows.len().div_ceil(2));
        Grid::new("shortcuts")
            .striped(true)
            .spacing([18.0, 2.0])
            .show(ui, |ui| {
                for (index, row) in left.iter().enumerate() {
                    for (what, how) in std::iter::once(row).chain(right.get(index)) {
                        ui.label(*what);
                        ui.strong(how);
                    }
                    ui.end_row();
                }
            });
        ui.button("Close").clicked()
    });
    !(shown.inner || shown.should_close())
}
