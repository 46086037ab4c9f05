//! A copy of unsaved work, beside its file, that outlasts a crash.

use std::path::{Path, PathBuf};

use pliant_io::{Comments, FileError, Scene};

use crate::task::Task;

/// The least seconds between two writes.
const INTERVAL: f64 = 2.0;

pub(super) struct Autosave {
    path: PathBuf,
    /// What this run last wrote there.
    written: Option<Scene>,
    due: f64,
    task: Option<Task<()>>,
    has_failed: bool,
}

impl Autosave {
    pub fn beside(file: &Path) -> Self {
        Self {
            path: file.with_added_extension("autosave"),
            written: None,
            due: f64::NEG_INFINITY,
            task: None,
            has_failed: false,
        }
    }

    /// Only the first of a run of failures is reported.
    pub fn update(&mut self, unsaved: Option<&Scene>, now: f64) -> Result<(), String> {
        if let Some(outcome) = Task::collect(&mut self.task)
            && !std::mem::replace(&mut self.has_failed, outcome.is_err())
        {
            outcome?;
        }
        if self.task.is_some() || unsaved == self.written.as_ref() {
            return Ok(());
        }
        match unsaved.cloned() {
            None => self.remove(),
            Some(scene) if now >= self.due => {
                (self.written, self.due) = (Some(scene.clone()), now + INTERVAL);
                let path = self.path.clone();
                self.task = Some(Task::spawn(move |_| {
                    (scene.save(path, &Comments::default())).map_err(|error| error.to_string())
                }));
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Removes what this run wrote.
    pub fn remove(&mut self) {
        // A write that is under way would bring the file back.
        self.task.take().map(Task::wait);
        if self.written.take().is_some() {
            self.discard_leftover();
        }
    }

    pub fn has_leftover(&self) -> bool {
        self.written.is_none() && self.path.is_file()
    }

    pub fn recover(&mut self) -> Result<Scene, FileError> {
        Ok(self.written.insert(Scene::load(&self.path)?).clone())
    }

    pub fn discard_leftover(&self) {
        // At worst it is offered again.
        std::fs::remove_file(&self.path).ok();
    }
}
