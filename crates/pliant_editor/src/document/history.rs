//! Undo and redo. Panels change a document freely, and whatever differs afterwards is an edit, so no
//! kind of edit can be left out.

use std::{collections::VecDeque, mem};

use pliant_core::Invalid;

use super::Document;

const MAX_STEPS: usize = 1000;

pub(crate) struct History {
    /// The last version that was sound.
    current: Document,
    /// What the step that is under way, such as a drag, started from.
    step_start: Option<Document>,
    past: VecDeque<Document>,
    future: Vec<Document>,
}

impl History {
    pub fn new(document: &Document) -> Self {
        Self {
            current: document.clone(),
            step_start: None,
            past: VecDeque::new(),
            future: Vec::new(),
        }
    }

    /// Adds any change to the step that is under way. One that could not be saved is taken back.
    pub fn record(&mut self, document: &mut Document) -> Result<(), Invalid> {
        if *document == self.current {
            return Ok(());
        }
        (document.scene.validate()).inspect_err(|_| document.clone_from(&self.current))?;
        let before = mem::replace(&mut self.current, document.clone());
        self.step_start.get_or_insert(before);
        Ok(())
    }

    pub fn is_mid_step(&self) -> bool {
        self.step_start.is_some()
    }

    pub fn end_step(&mut self) {
        if let Some(start) = (self.step_start.take()).filter(|start| *start != self.current) {
            self.future.clear();
            self.past.push_back(start);
            if self.past.len() > MAX_STEPS {
                self.past.pop_front();
            }
        }
    }

    pub fn cancel_step(&mut self, document: &mut Document) {
        if let Some(start) = self.step_start.take() {
            self.current = start;
        }
        document.clone_from(&self.current);
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty() || self.is_mid_step()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, document: &mut Document) {
        self.end_step();
        if let Some(earlier) = self.past.pop_back() {
            self.future.push(mem::replace(&mut self.current, earlier));
        }
        document.clone_from(&self.current);
    }

    pub fn redo(&mut self, document: &mut Document) {
        self.end_step();
        if let Some(later) = self.future.pop() {
            self.past.push_back(mem::replace(&mut self.current, later));
        }
        document.clone_from(&self.current);
    }
}
