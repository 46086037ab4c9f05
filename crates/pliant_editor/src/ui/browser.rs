//! Choosing a file. It is drawn in the editor, since a game may be full screen or have no desktop.

use std::path::{Path, PathBuf};

use egui::{
    Align, Context, Frame, Key, Layout, ScrollArea, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};

use super::{Intent, dialogs::modal, theme};
use crate::{
    ItemId,
    files::{FileKind, Files, Output, file_name},
    session::Role,
};

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    Open,
    Add(Role),
    /// For this body.
    Cage(ItemId),
    /// And what to do afterwards.
    Save(Option<Intent>),
    Write(Output),
}

impl Purpose {
    /// `None` if it reads.
    fn writes(&self) -> Option<FileKind> {
        match self {
            Self::Open | Self::Add(_) | Self::Cage(_) => None,
            Self::Save(_) => Some(FileKind::Scene),
            Self::Write(output) => Some(output.kind()),
        }
    }

    fn lists(&self, path: &Path) -> bool {
        let kind = self.writes().unwrap_or(FileKind::Model);
        kind.matches(path) || (matches!(self, Self::Open) && FileKind::Scene.matches(path))
    }

    fn heading_and_verb(&self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a scene or a model", "Open"),
            Self::Add(_) => ("Add a model", "Add"),
            Self::Cage(_) => ("Choose a cage", "Choose"),
            Self::Save(_) => ("Save the scene", "Save"),
            Self::Write(Output::Bake) => ("Bake the scene", "Bake"),
            Self::Write(Output::Animation) => ("Export a glTF animation", "Export"),
        }
    }
}

pub(super) enum Outcome {
    Chosen(PathBuf),
    Cancelled,
}

pub(super) struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    entries: Result<Vec<Entry>, String>,
    /// A name in the folder, or any path.
    name: String,
    /// A file that exists, and that the user has been warned of.
    to_replace: Option<PathBuf>,
    is_new: bool,
}

/// Folders sort first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    name: String,
}

impl Browser {
    pub fn new(purpose: Purpose, files: &Files) -> Self {
        let name = purpose.writes().map(|kind| files.title() + kind.ending());
        let mut browser = Self {
            purpose,
            folder: PathBuf::new(),
            entries: Ok(Vec::new()),
            name: name.unwrap_or_default(),
            to_replace: None,
            is_new: true,
        };
        browser.enter(files.folder().into());
        browser
    }

    fn enter(&mut self, folder: PathBuf) {
        let listing = std::fs::read_dir(&folder).map_err(|error| error.to_string());
        self.entries = listing.map(|listing| {
            let mut entries: Vec<_> = (listing.flatten().map(|entry| entry.path()))
                .filter(|path| path.is_dir() || self.purpose.lists(path))
                .map(|path| Entry {
                    is_file: !path.is_dir(),
                    name: file_name(&path),
                })
                .filter(|entry| !entry.name.starts_with('.'))
                .collect();
            entries.sort();
            entries
        });
        self.folder = folder;
    }

    pub fn show(&mut self, context: &Context) -> Option<Outcome> {
        let (heading, verb) = self.purpose.heading_and_verb();
        let shown = modal(context, heading, |ui| {
            ui.set_width(520.0);
            let mut is_confirmed = self.listing(ui) | self.name_field(ui);
            let is_warned = self.to_replace == Some(self.path());
            let row = ui.horizontal(|ui| {
                is_confirmed |= ui
                    .button(if is_warned { "Replace" } else { verb })
                    .clicked();
                let is_cancelled = ui.button("Cancel").clicked();
                if is_warned {
                    ui.colored_label(theme::SELECTED, "That file exists already.");
                }
                is_cancelled
            });
            let chosen = is_confirmed.then(|| self.confirm()).flatten();
            (chosen.map(Outcome::Chosen)).or(row.inner.then_some(Outcome::Cancelled))
        });
        let is_dismissed = shown.should_close();
        shown.inner.or(is_dismissed.then_some(Outcome::Cancelled))
    }

    /// Gives whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let mut next = None;
        ui.horizontal(|ui| {
            if ui.button("⬆ Up").clicked() {
                next = self.folder.parent().map(Path::to_owned);
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let mut is_chosen = false;
        let mut rows = |ui: &mut Ui| match &self.entries {
            Err(cause) => _ = ui.weak(cause),
            Ok(entries) => {
                for Entry { is_file, name } in entries {
                    let text = if *is_file {
                        name.clone()
                    } else {
                        format!("🗀 {name}")
                    };
                    let row = ui.selectable_label(*name == self.name, text);
                    if row.clicked() && *is_file {
                        is_chosen |= row.double_clicked() && *name == self.name;
                        self.name.clone_from(name);
                    } else if row.clicked() {
                        next = Some(self.folder.join(name));
                    }
                }
            }
        };
        Frame::NONE
            .fill(theme::WELL)
            .inner_margin(4)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                let area = ScrollArea::vertical()
                    .min_scrolled_height(240.0)
                    .max_height(240.0);
                (area.auto_shrink(false)).show(ui, |ui| {
                    ui.with_layout(Layout::top_down_justified(Align::LEFT), &mut rows)
                });
            });
        if let Some(folder) = next {
            self.enter(folder);
        }
        is_chosen
    }

    /// Gives whether Enter was pressed.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let row = ui.horizontal(|ui| {
            let label = ui.label("Name or path");
            let mut field = TextEdit::singleline(&mut self.name)
                .desired_width(f32::INFINITY)
                .show(ui);
            let response = ui
                .ctx()
                .read_response(field.response.id)?
                .labelled_by(label.id);
            let is_entered =
                response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                let all =
                    CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()));
                field.state.cursor.set_char_range(Some(all));
                field.state.store(ui.ctx(), response.id);
                response.request_focus();
            }
            Some(is_entered)
        });
        row.inner.unwrap_or_default()
    }

    fn path(&self) -> PathBuf {
        let path = self.folder.join(self.name.trim());
        match self.purpose.writes() {
            Some(kind) if !path.is_dir() && !file_name(&path).ends_with(kind.ending()) => {
                let name = file_name(&path);
                let stem = name.trim_end_matches(".ron").trim_end_matches(".pliant");
                path.with_file_name(format!("{stem}{}", kind.ending()))
            }
            _ => path,
        }
    }

    fn confirm(&mut self) -> Option<PathBuf> {
        let path = self.path();
        self.is_new = true;
        if path.is_dir() {
            self.name.clear();
            self.enter(path);
            return None;
        }
        let would_replace = self.purpose.writes().is_some() && path.exists();
        let is_warned = self.to_replace.replace(path.clone()) == Some(path.clone());
        (is_warned || !would_replace).then_some(path)
    }
}
