//! The state that every panel shares, and the edits that more than one of them makes.

mod adding;
mod clipboard;
mod clock;
mod keying;
mod posing;
mod whereabouts;

use std::collections::BTreeSet;

pub(crate) use adding::{Role, SHAPES};
pub(crate) use clock::Clock;
use glam::Vec3;
pub(crate) use posing::Grabbed;

use crate::{
    Document, ItemId, View,
    document::{History, KeyRef},
    preview::Preview,
};

pub(crate) struct Session {
    /// Change it freely; [`commit`](Self::commit) makes that an edit.
    pub document: Document,
    pub history: History,
    pub selection: Selection,
    pub clock: Clock,
    pub view: View,
    pub preview: Preview,
    pub notice: Option<Notice>,
    /// The view is to be fitted to the scene once that has been planned.
    pub wants_framing: bool,
    clipboard: clipboard::Clipboard,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Selection {
    pub item: Option<ItemId>,
    /// One of the item's.
    pub region: Option<String>,
    pub keys: Vec<KeyRef>,
    /// One of the item's.
    pub bar: Option<Bar>,
}

/// A span of time in a body's track, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bar {
    Simulated(usize),
    Pin(usize),
}

/// A line for the user.
pub(crate) struct Notice {
    pub text: String,
    pub is_error: bool,
    /// When it was first drawn, in seconds.
    pub since: Option<f64>,
}

impl Session {
    pub fn new(document: Document) -> Self {
        let mut session = Self {
            history: History::new(&document),
            document,
            selection: Selection::default(),
            clock: Clock::default(),
            view: View::default(),
            preview: Preview::default(),
            notice: None,
            wants_framing: true,
            clipboard: Default::default(),
        };
        session.select_first_body();
        session
    }

    /// Starts afresh, as when a file is opened.
    pub fn replace(&mut self, document: Document) {
        self.document = document.succeeding(&self.document);
        self.history = History::new(&self.document);
        (self.selection, self.clock) = Default::default();
        self.preview.forget_files();
        self.wants_framing = true;
        self.select_first_body();
    }

    fn select_first_body(&mut self) {
        self.selection.item = self.document.bodies().next().map(|(id, _)| id);
    }

    pub fn tell(&mut self, text: impl ToString) {
        self.notice = Some(Notice {
            text: text.to_string(),
            is_error: false,
            since: None,
        });
    }

    pub fn warn(&mut self, text: impl ToString) {
        self.tell(text);
        self.notice
            .iter_mut()
            .for_each(|notice| notice.is_error = true);
    }

    /// Records whatever has changed, or refuses it, and poses the bodies to match.
    pub fn commit(&mut self, now: f64) {
        if let Err(refusal) = self.history.record(&mut self.document) {
            self.warn(format_args!("Not changed: {}.", refusal.cause));
        }
        self.prune_selection();
        self.clock.time = self.clock.time.min(self.document.scene.duration);
        self.preview.update(&self.document, now);
        let edited = self.selection.item.filter(|_| !self.clock.is_playing);
        self.preview.show(&self.document, self.clock.time, edited);
        (self.preview).show_mode(&self.document, self.clock.time, now);
    }

    /// Runs `work` with an earlier selection and time, if they differ from the present ones.
    pub fn looking_at(&mut self, earlier: Option<(Selection, f64)>, work: impl FnOnce(&mut Self)) {
        let present = (self.selection.clone(), self.clock.time);
        let Some(earlier) = earlier.filter(|earlier| *earlier != present) else {
            return work(self);
        };
        (self.selection, self.clock.time) = earlier;
        work(self);
        (self.selection, self.clock.time) = present;
    }

    /// Undoes or redoes, and selects any item that comes back.
    pub fn travel(&mut self, step: fn(&mut History, &mut Document)) {
        let before = BTreeSet::from_iter(self.document.items());
        step(&mut self.history, &mut self.document);
        let returned = self.document.items().find(|id| !before.contains(id));
        if returned.is_some() {
            self.select(returned);
        }
        self.prune_selection();
    }

    fn prune_selection(&mut self) {
        let (document, selection) = (&self.document, &mut self.selection);
        (selection.item).take_if(|id| !document.items().any(|item| item == *id));
        selection.keys.retain(|&at| document.key(at).is_some());
        let track = (selection.item.and_then(|id| document.body(id))).map(|body| &body.track);
        (selection.region).take_if(|name| !track.is_some_and(|t| t.regions.contains_key(name)));
        selection.bar.take_if(|bar| match (*bar, track) {
            (Bar::Simulated(index), Some(track)) => index >= track.simulate.len(),
            (Bar::Pin(index), Some(track)) => index >= track.pins.len(),
            (_, None) => true,
        });
    }

    pub fn select(&mut self, item: Option<ItemId>) {
        let region = self.selection.region.take();
        self.selection = Selection {
            region: region.filter(|_| self.selection.item == item),
            item,
            ..Selection::default()
        };
    }

    /// Also goes to its time.
    pub fn select_key(&mut self, at: KeyRef) {
        self.select(Some(at.item));
        self.selection.keys.push(at);
        (self.clock.time, self.clock.is_playing) = (at.time, false);
    }

    /// Lets go of any keys, so that the key in hand is always the one that is seen.
    pub fn seek(&mut self, time: f64) {
        self.clock.time = time.clamp(0.0, self.document.scene.duration);
        self.selection.keys.clear();
    }

    pub fn selected_body(&self) -> Option<ItemId> {
        (self.selection.item).filter(|&id| self.document.body(id).is_some())
    }

    /// The selected item's key at the playhead.
    pub fn current_key(&self) -> Option<KeyRef> {
        let (item, time) = (self.selection.item?, self.clock.time);
        let time = self.document.key(KeyRef { item, time })?.key.time;
        (!self.clock.is_playing).then_some(KeyRef { item, time })
    }

    /// The selected keys, or else the one at the playhead.
    pub fn keys_in_hand(&self) -> Vec<KeyRef> {
        match self.selection.keys.is_empty() {
            true => self.current_key().into_iter().collect(),
            false => self.selection.keys.clone(),
        }
    }
}

/// Rounds off the digits of a drag that nobody meant.
pub(crate) fn tidy(vector: Vec3) -> Vec3 {
    vector.map(|value| ((f64::from(value) * 1e4).round() / 1e4) as f32 + 0.0)
}
