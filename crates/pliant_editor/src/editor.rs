//! The editor as its host sees it, and the order of one frame.

use std::path::Path;

use egui::{Key, Panel, Rect, Ui};
use pliant_core::{Obstacle, Placement};
use pliant_io::FileError;

use crate::{
    BodyState, Document, ItemId, PosedBody, View,
    files::Files,
    session::{Clock, Session},
    ui::{Command, Desk, Inspector, Intent, Timeline, Viewport, menu, outliner, theme},
};

/// A frame that takes longer than this many seconds slows playback down.
const LONGEST_FRAME: f64 = 0.5;

/// A document, its history and its motion, and the panels that edit them.
pub struct Editor {
    session: Session,
    desk: Desk,
    viewport: Viewport,
    timeline: Timeline,
    inspector: Inspector,
    /// When the last frame was, in seconds.
    last_frame: Option<f64>,
}

impl Editor {
    /// Edits a `document` that has no file yet. It is autosaved in `folder`.
    pub fn new(document: Document, folder: &Path) -> Self {
        Self::with_files(Files::untitled(folder, &document), document)
    }

    /// Edits the scene file at `path`.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        Files::open(path).map(|(files, document)| Self::with_files(files, document))
    }

    /// Starts from `document` instead. That is how a game has changed the scene, and is no unsaved work.
    #[must_use]
    pub fn with_document(mut self, document: Document) -> Self {
        if !self.desk.files().is_unsaved(&self.session.document) {
            self.desk.files_mut().count_as_saved(&document);
        }
        self.session = Session::new(document);
        self
    }

    fn with_files(files: Files, document: Document) -> Self {
        Self {
            session: Session::new(document),
            desk: Desk::new(files),
            viewport: Viewport::default(),
            timeline: Timeline::default(),
            inspector: Inspector::default(),
            last_frame: None,
        }
    }

    /// Runs one frame in all of `ui`. The viewport is left clear, for the host's picture.
    pub fn ui(&mut self, ui: &mut Ui) {
        let now = ui.input(|input| input.time);
        self.begin_frame(ui, now);
        let mut commands = match self.desk.has_dialog() {
            true => Vec::new(),
            false => Command::pressed(ui.ctx(), &self.session),
        };
        let session = &mut self.session;
        // Whatever ends a spell of typing, the text goes to the field and the key that it was typed for.
        let ends_typing = ui.ctx().text_edit_focused()
            && !self.desk.has_dialog()
            && (ui.input(|i| i.pointer.any_pressed())
                || !commands.is_empty()
                || self.desk.has_request());
        let typed_for = ends_typing.then(|| (session.selection.clone(), session.clock.time));
        if ends_typing && !ui.input(|i| i.pointer.any_pressed()) {
            ui.memory_mut(|memory| memory.stop_text_input());
        }

        Panel::top("menu").show(ui, |ui| {
            menu::show(
                ui,
                session,
                &self.desk,
                &mut self.viewport.layers,
                &mut commands,
            );
        });
        let timeline = Panel::bottom("timeline")
            .resizable(true)
            .default_size(168.0);
        let timeline = (timeline.size_range(110.0..=420.0))
            .show(ui, |ui| self.timeline.show(ui, session, &mut commands));
        let outliner = Panel::left("outliner").default_size(172.0);
        (outliner.size_range(130.0..=320.0))
            .show(ui, |ui| outliner::show(ui, session, &mut commands));
        let inspector = Panel::right("inspector").default_size(324.0);
        (inspector.size_range(324.0..=480.0)).show(ui, |ui| {
            session.looking_at(typed_for, |session| {
                self.inspector.show(ui, session, &mut commands)
            });
        });
        if ends_typing {
            session.commit(now);
            session.history.end_step();
        }
        Panel::top("tools").show(ui, |ui| self.viewport.toolbar(ui, session));
        self.viewport.interact(ui, session);

        session.commit(now);
        let is_over_timeline = ui.rect_contains_pointer(timeline.response.rect);
        for command in commands {
            match command {
                Command::Delete if is_over_timeline => session.delete_from_timeline(),
                _ => command.run(session, &mut self.desk, &mut self.viewport),
            }
        }
        self.desk.update(ui.ctx(), session, now);
        session.commit(now);
        self.viewport.paint(ui, session);
    }

    fn begin_frame(&mut self, ui: &mut Ui, now: f64) {
        theme::apply(ui);
        let session = &mut self.session;
        let (pointer, escape) = ui.input(|i| (i.pointer.clone(), i.key_pressed(Key::Escape)));
        if escape && pointer.any_down() {
            session.history.cancel_step(&mut session.document);
            self.viewport.stop_dragging();
            self.timeline.stop_dragging();
            ui.ctx().stop_dragging();
        }
        // One press of the pointer, or one spell of typing, is one step.
        let goes_on = pointer.any_down() || pointer.any_released() || ui.ctx().text_edit_focused();
        if pointer.any_pressed() || !goes_on {
            session.history.end_step();
        }
        let elapsed = self.last_frame.replace(now).map_or(0.0, |last| now - last);
        let (duration, limit) = (
            session.document.scene.duration,
            session.preview.playable_until(),
        );
        (session.clock).advance(elapsed.clamp(0.0, LONGEST_FRAME), duration, limit);
    }

    /// Opens a scene, after asking about any unsaved work, or adds a model as a body.
    pub fn open(&mut self, path: &Path) {
        self.desk.open(path);
    }

    /// Asks about any unsaved work. If the user goes on, [`take_closed`](Self::take_closed) says so.
    pub fn request_close(&mut self) {
        self.desk.request(Intent::Close);
    }

    /// Whether the editor is to close now. It can be shown again afterwards.
    pub fn take_closed(&mut self) -> bool {
        self.desk.take_closed()
    }

    /// Whether it may yet close: it waits for an answer, or for a file to be written.
    pub fn is_closing(&self) -> bool {
        self.desk.is_closing()
    }

    /// The document's file, once it has one.
    pub fn path(&self) -> Option<&Path> {
        self.desk.files().path()
    }

    /// Whether another program has written that file since it was opened or saved.
    pub fn is_file_changed(&self) -> bool {
        self.desk.files().is_changed_on_disk()
    }

    /// Says whether the scene is a game's own, so that the user is asked before another replaces it.
    pub fn set_borrowed(&mut self, is_borrowed: bool) {
        self.desk.is_borrowed = is_borrowed;
    }

    /// What is edited.
    pub fn document(&self) -> &Document {
        &self.session.document
    }

    /// Whether a drag, or a spell of typing, is changing the document.
    pub fn is_mid_edit(&self) -> bool {
        self.session.history.is_mid_step()
    }

    /// Whether the motion is that of the document, and no file is being read or written.
    pub fn is_idle(&self) -> bool {
        self.session.preview.activity().is_none()
            && self.desk.errand().is_none()
            && !self.desk.has_request()
    }

    /// Says how the preparation of a body stands. Nothing is planned until every body has a state.
    pub fn set_body(&mut self, id: ItemId, state: BodyState) {
        self.session.preview.set_body(id, state);
    }

    /// Gives obstacles that bodies keep out of, but that are neither edited nor saved.
    pub fn set_scenery(&mut self, obstacles: Vec<Obstacle>) {
        self.session.preview.scenery = obstacles.into();
        self.session.preview.forget_files();
    }

    /// A body at the playhead. `None` until it has been planned.
    pub fn pose(&self, id: ItemId) -> Option<&PosedBody> {
        self.session.preview.shown(id)
    }

    /// Where an obstacle is at the playhead.
    pub fn placement(&self, id: ItemId) -> Option<Placement> {
        self.session.placement(id)
    }

    /// The playhead, in seconds.
    pub fn time(&self) -> f64 {
        self.session.clock.time
    }

    /// Pauses at the step of the timeline that is nearest to `time` seconds.
    pub fn seek(&mut self, time: f64) {
        self.session.clock.is_playing = false;
        (self.session).seek(Clock::snapped(time, Clock::STEP));
    }

    /// The camera.
    pub fn view(&self) -> View {
        self.session.view
    }

    /// Sets the camera, which is otherwise fitted to the scene.
    pub fn set_view(&mut self, view: View) {
        (self.session.view, self.session.wants_framing) = (view, false);
    }

    /// The part of the screen, in points, that the panels left for the scene in the last frame.
    pub fn viewport(&self) -> Rect {
        self.viewport.rect()
    }

    /// Shows the user a line of text for a while.
    pub fn warn(&mut self, text: &str) {
        self.session.warn(text);
    }
}
