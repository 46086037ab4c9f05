//! The steps from asking for a file to having it: questions, dialogs and background work.

use std::path::{Path, PathBuf};

use egui::Context;
use pliant_core::DeformerSettings;

use super::{
    browser::{Browser, Outcome, Purpose},
    dialogs::{self, Recovery, Unsaved},
};
use crate::{
    Document,
    files::{Done, Errand, FileKind, Files, file_name, model_source},
    session::{Role, Session},
    task::Task,
};

/// Something that would lose unsaved work.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Intent {
    New,
    Open(PathBuf),
    Close,
}

enum Dialog {
    Browse(Browser),
    Unsaved(Intent),
    Replace(Intent),
    Recover,
    Shortcuts,
}

pub(crate) struct Desk {
    files: Files,
    dialog: Option<Dialog>,
    errands: Vec<Errand>,
    /// It waits for a field to be left, an errand to end, or a recovery to be answered.
    pending: Option<Intent>,
    is_closed: bool,
    /// The scene is a game's, and another would take its place there.
    pub is_borrowed: bool,
}

impl Desk {
    pub fn new(files: Files) -> Self {
        Self {
            dialog: files.has_leftover().then_some(Dialog::Recover),
            files,
            errands: Vec::new(),
            pending: None,
            is_closed: false,
            is_borrowed: false,
        }
    }

    pub fn files(&self) -> &Files {
        &self.files
    }

    pub fn files_mut(&mut self) -> &mut Files {
        &mut self.files
    }

    /// Whether something has been asked for that only waits for its turn.
    pub fn has_request(&self) -> bool {
        self.pending.is_some() && !self.is_recovering()
    }

    fn is_recovering(&self) -> bool {
        matches!(self.dialog, Some(Dialog::Recover))
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    /// What is being read or written, and the share of it that is done.
    pub fn errand(&self) -> Option<(&str, f32)> {
        let errand = self.errands.first()?;
        Some((&errand.label, errand.task.as_ref()?.fraction()))
    }

    pub fn take_closed(&mut self) -> bool {
        std::mem::take(&mut self.is_closed)
    }

    pub fn is_closing(&self) -> bool {
        match &self.dialog {
            Some(Dialog::Unsaved(intent)) => *intent == Intent::Close,
            Some(Dialog::Browse(browser)) => {
                matches!(browser.purpose, Purpose::Save(Some(Intent::Close)))
            }
            _ => self.is_closed || self.pending == Some(Intent::Close),
        }
    }

    pub fn browse(&mut self, purpose: Purpose) {
        self.dialog = Some(Dialog::Browse(Browser::new(purpose, &self.files)));
    }

    pub fn show_shortcuts(&mut self) {
        self.dialog = Some(Dialog::Shortcuts);
    }

    pub fn open(&mut self, path: &Path) {
        match FileKind::Scene.matches(path) {
            true => self.request(Intent::Open(path.into())),
            false => self.errands.push(Errand::read_model(path, Role::Body)),
        }
    }

    pub fn request(&mut self, intent: Intent) {
        self.pending = Some(intent);
    }

    fn confirm(&mut self, intent: Intent, session: &mut Session) {
        if self.files.is_unsaved(&session.document) {
            self.dialog = Some(Dialog::Unsaved(intent));
        } else if self.is_borrowed && intent != Intent::Close {
            self.dialog = Some(Dialog::Replace(intent));
        } else {
            self.carry_out(intent, session);
        }
    }

    fn carry_out(&mut self, intent: Intent, session: &mut Session) {
        let (files, document) = match intent {
            Intent::Close => {
                self.files.discard();
                (self.dialog, self.is_closed) = (None, true);
                return;
            }
            Intent::New => {
                let document = Document::blank();
                (Files::untitled(self.files.folder(), &document), document)
            }
            Intent::Open(path) => match Files::open(&path) {
                Ok(opened) => opened,
                Err(error) => return session.warn(error),
            },
        };
        self.files.discard();
        self.dialog = files.has_leftover().then_some(Dialog::Recover);
        (self.files, self.is_borrowed) = (files, false);
        session.replace(document);
    }

    /// `then` is carried out only if the document is saved.
    pub fn save(&mut self, then: Option<Intent>, session: &mut Session) {
        match self.files.path().map(Path::to_owned) {
            Some(path) => self.save_as(&path, then, session),
            None => self.browse(Purpose::Save(then)),
        }
    }

    fn save_as(&mut self, path: &Path, then: Option<Intent>, session: &mut Session) {
        if let Err(error) = self.files.save(&session.document, path) {
            return session.warn(format_args!("Not saved. {error}"));
        }
        session.tell(format_args!("Saved {}", file_name(path)));
        if let Some(intent) = then {
            self.carry_out(intent, session);
        }
    }

    pub fn update(&mut self, context: &Context, session: &mut Session, now: f64) {
        for errand in &mut self.errands {
            match Task::collect(&mut errand.task) {
                Some(Ok(done)) => finish(done, session),
                Some(Err(cause)) => session.warn(cause),
                None => {}
            }
        }
        self.errands.retain(|errand| errand.task.is_some());
        let is_free = self.errands.is_empty() && !self.is_recovering();
        if let Some(intent) = self.pending.take_if(|_| is_free) {
            session.commit(now);
            self.confirm(intent, session);
        }
        // Until the user has answered, the autosave on the disk is an earlier run's.
        if !(self.is_closed || self.is_recovering())
            && let Err(cause) = self.files.autosave(&session.document, now)
        {
            session.warn(format_args!("Autosave failed. {cause}"));
        }
        if let Some(dialog) = self.dialog.take() {
            self.ask(context, dialog, session);
        }
    }

    /// Puts `dialog` back if it has not been answered.
    fn ask(&mut self, context: &Context, dialog: Dialog, session: &mut Session) {
        let title = self.files.title();
        match dialog {
            Dialog::Browse(mut browser) => match browser.show(context) {
                None => self.dialog = Some(Dialog::Browse(browser)),
                Some(Outcome::Chosen(path)) => self.use_path(browser.purpose, path, session),
                Some(Outcome::Cancelled) => {}
            },
            Dialog::Unsaved(intent) => match dialogs::unsaved(context, &title) {
                None => self.dialog = Some(Dialog::Unsaved(intent)),
                Some(Unsaved::Save) => self.save(Some(intent), session),
                Some(Unsaved::Discard) => self.carry_out(intent, session),
                Some(Unsaved::Cancel) => {}
            },
            Dialog::Replace(intent) => match dialogs::replacement(context) {
                None => self.dialog = Some(Dialog::Replace(intent)),
                Some(true) => self.carry_out(intent, session),
                Some(false) => {}
            },
            Dialog::Recover => match dialogs::recovery(context, &title) {
                None => self.dialog = Some(Dialog::Recover),
                Some(Recovery::Recover) => match self.files.recover() {
                    Ok(document) => session.replace(document),
                    Err(error) => session.warn(error),
                },
                Some(Recovery::Discard) => self.files.discard_leftover(),
            },
            Dialog::Shortcuts => self.dialog = dialogs::shortcuts(context).then_some(dialog),
        }
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf, session: &mut Session) {
        match purpose {
            Purpose::Open => self.open(&path),
            Purpose::Add(role) => self.errands.push(Errand::read_model(&path, role)),
            Purpose::Cage(body) => {
                if let Some(body) = session.document.body_mut(body) {
                    body.settings.deformer = DeformerSettings::Cage { vertices: None };
                    body.cage = Some(model_source(&path));
                }
            }
            Purpose::Save(then) => self.save_as(&path, then, session),
            Purpose::Write(output) => {
                let scene = session.document.scene.clone();
                self.errands.push(Errand::write(output, scene, path));
            }
        }
    }
}

fn finish(done: Done, session: &mut Session) {
    match done {
        Done::Read {
            model,
            bounds,
            role,
        } => session.add_model(model, bounds, role),
        Done::Wrote { path, warnings } if warnings.is_empty() => {
            session.tell(format_args!("Wrote {}", file_name(&path)));
        }
        Done::Wrote { path, warnings } => {
            session.warn(format_args!(
                "Wrote {}, but {}",
                file_name(&path),
                warnings.join("; ")
            ));
        }
    }
}
