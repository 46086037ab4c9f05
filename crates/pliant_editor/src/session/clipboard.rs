//! Copying, duplicating and deleting what is selected.

use std::collections::BTreeMap;

use glam::Vec3;
use pliant_core::{Bounds, Region};

use super::{Bar, Session, tidy};
use crate::{
    ItemId,
    document::{AnyKey, KeyRef},
};

/// Duplicated keys come this many seconds after the last of their originals, or a multiple if a key is there.
const DUPLICATE_GAP: f64 = 0.5;

#[derive(Default)]
pub(super) struct Clipboard {
    /// Their times count from the first.
    keys: Vec<(ItemId, AnyKey)>,
    /// Those that their handles name, for pasting into another body.
    regions: BTreeMap<String, Region>,
}

impl Session {
    pub fn can_paste(&self) -> bool {
        !self.clipboard.keys.is_empty() && self.selection.item.is_some()
    }

    pub fn copy_keys(&mut self) {
        let keys = self.keys_in_hand();
        let first = keys.iter().map(|at| at.time).fold(f64::INFINITY, f64::min);
        self.clipboard = Clipboard::default();
        for at in keys {
            let Some(mut any) = self.document.key(at) else {
                continue;
            };
            let track = self.document.body(at.item).map(|body| &body.track);
            let used = (any.key.handles.iter())
                .filter_map(|h| Some((h.region.clone(), track?.region(&h.region).ok()?)));
            self.clipboard.regions.extend(used);
            any.key.time -= first;
            self.clipboard.keys.push((at.item, any));
        }
    }

    /// At the playhead. Keys from one row go to the selected row, and keys from several to their own.
    pub fn paste_keys(&mut self) {
        self.clock.pause(self.document.scene.duration);
        let Clipboard { keys, regions } = &self.clipboard;
        let is_one_row = keys.iter().all(|(item, _)| *item == keys[0].0);
        self.selection.keys.clear();
        for (source, mut any) in keys.iter().cloned() {
            let item = self.selection.item.filter(|_| is_one_row).unwrap_or(source);
            if let Some(body) = self.document.body_mut(item) {
                let used = any
                    .key
                    .handles
                    .iter()
                    .filter_map(|h| regions.get_key_value(&h.region));
                for (name, region) in used {
                    (body.track.regions.entry(name.clone())).or_insert_with(|| region.clone());
                }
            }
            any.key.time = ((any.key.time + self.clock.time) * 1e6).round() / 1e6;
            self.selection.keys.push(self.document.put_key(item, any));
        }
    }

    /// The selected keys, or else the selected body or obstacle.
    pub fn duplicate(&mut self) {
        let keys = self.selection.keys.clone();
        let times = || keys.iter().map(|at| at.time);
        if let Some((first, last)) = times().reduce(f64::min).zip(times().reduce(f64::max)) {
            let is_taken = |at: &KeyRef, shift| {
                self.document
                    .key(KeyRef {
                        time: at.time + shift,
                        ..*at
                    })
                    .is_some()
            };
            let mut shifts = (1..).map(|gaps| last - first + DUPLICATE_GAP * f64::from(gaps));
            let shift = shifts
                .find(|&shift| !keys.iter().any(|at| is_taken(at, shift)))
                .unwrap_or_default();
            let copies = self.document.shift_keys(&keys, shift, true);
            (self.clock.time, self.clock.is_playing) = (copies[0].time, false);
            self.selection.keys = copies;
        } else if let Some(item) = self.selection.item {
            let copy = self.duplicate_item(item);
            self.select(copy);
        }
    }

    fn duplicate_item(&mut self, item: ItemId) -> Option<ItemId> {
        let depth = self
            .outline(item)
            .map_or(0.0, |corners| Bounds::around(corners).size().z);
        let behind = |position: &mut Vec3| *position = tidy(*position - Vec3::Z * 1.5 * depth);
        if let Some(mut body) = self.document.body(item).cloned() {
            body.track
                .keys
                .iter_mut()
                .for_each(|key| behind(&mut key.position));
            return Some(self.document.add_body(body));
        }
        let mut obstacle = self.document.obstacle(item)?.clone();
        obstacle
            .keys
            .iter_mut()
            .for_each(|key| behind(&mut key.position));
        if obstacle.keys.is_empty() {
            behind(&mut obstacle.position);
        }
        Some(self.document.add_obstacle(obstacle))
    }

    /// The selected span or pin, or else the keys in hand.
    pub fn delete_from_timeline(&mut self) {
        let body = self
            .selection
            .item
            .and_then(|id| self.document.body_mut(id));
        match (self.selection.bar.take(), body) {
            (Some(Bar::Simulated(index)), Some(body)) => _ = body.track.simulate.remove(index),
            (Some(Bar::Pin(index)), Some(body)) => _ = body.track.pins.remove(index),
            _ => (self.keys_in_hand().into_iter()).for_each(|at| self.document.remove_key(at)),
        }
    }

    /// What is selected in the timeline, or else the selected body or obstacle.
    pub fn delete(&mut self) {
        match self.selection.item {
            Some(item) if self.selection.keys.is_empty() && self.selection.bar.is_none() => {
                self.document.remove(item);
            }
            _ => self.delete_from_timeline(),
        }
    }
}
