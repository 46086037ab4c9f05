//! Edits of keys, alike for bodies and obstacles.

use std::mem;

use glam::Vec3;
use pliant_core::{Key, ObstacleKey, Track};
use pliant_io::{SceneBody, ShapeSource};

use super::{Document, ItemId};

/// Times that differ by less are those of one key, in seconds.
pub(crate) const SAME_TIME: f64 = 1e-4;

/// A key by its time, which outlasts the insertion of others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyRef {
    pub item: ItemId,
    pub time: f64,
}

impl KeyRef {
    fn is_at(self, time: f64) -> bool {
        (self.time - time).abs() < SAME_TIME
    }
}

/// A key out of its track. An obstacle's has only a time, a position and a rotation.
#[derive(Clone, Debug)]
pub(crate) struct AnyKey {
    pub key: Key,
    pub shape: Option<ShapeSource>,
}

impl From<Key> for AnyKey {
    fn from(key: Key) -> Self {
        Self { key, shape: None }
    }
}

impl AnyKey {
    pub fn has_shape(&self) -> bool {
        self.key.shape.is_some() || self.shape.is_some()
    }
}

impl Document {
    /// In order.
    pub(crate) fn key_times(&self, item: ItemId) -> Vec<f64> {
        let of_body = self.body(item).into_iter().flat_map(|b| &b.track.keys);
        let of_obstacle = self.obstacle(item).into_iter().flat_map(|o| &o.keys);
        let mut times: Vec<_> = (of_body.map(|key| key.time))
            .chain(of_obstacle.map(|key| key.time))
            .collect();
        times.sort_by(f64::total_cmp);
        times
    }

    pub(crate) fn key(&self, at: KeyRef) -> Option<AnyKey> {
        if let Some(body) = self.body(at.item) {
            let index = body.track.keys.iter().position(|key| at.is_at(key.time))?;
            return Some(AnyKey {
                key: body.track.keys[index].clone(),
                shape: body.shapes.get(&index).cloned(),
            });
        }
        let found = (self.obstacle(at.item)?.keys.iter()).find(|key| at.is_at(key.time))?;
        let mut key = Key::new(found.time);
        (key.position, key.rotation) = (found.position, found.rotation);
        Some(key.into())
    }

    pub(crate) fn remove_key(&mut self, at: KeyRef) {
        if let Some(body) = self.body_mut(at.item) {
            edit_keys(body, |keys| keys.retain(|any| !at.is_at(any.key.time)));
        } else if let Some(obstacle) = self.obstacle_mut(at.item) {
            // It stays where its last key had it.
            if let [last] = obstacle.keys[..]
                && at.is_at(last.time)
            {
                (obstacle.position, obstacle.rotation) = (last.position, last.rotation);
            }
            obstacle.keys.retain(|key| !at.is_at(key.time));
        }
    }

    /// It takes the place of any key at its time. The scene grows to hold it.
    pub(crate) fn put_key(&mut self, item: ItemId, any: AnyKey) -> KeyRef {
        let time = any.key.time;
        let at = KeyRef { item, time };
        if self.key(at).is_none() {
            self.scene.duration = self.scene.duration.max(time);
        }
        if let Some(body) = self.body_mut(item) {
            edit_keys(body, |keys| put(keys, any, |any| any.key.time));
        } else if let Some(obstacle) = self.obstacle_mut(item) {
            let mut key = ObstacleKey::new(time);
            (key.position, key.rotation) = (any.key.position, any.key.rotation);
            put(&mut obstacle.keys, key, |key| key.time);
            (obstacle.position, obstacle.rotation) = (Vec3::ZERO, Vec3::ZERO);
        }
        at
    }

    /// `edit` must leave the time alone.
    pub(crate) fn edit_key(&mut self, at: KeyRef, edit: impl FnOnce(&mut Key)) {
        if let Some(mut any) = self.key(at) {
            edit(&mut any.key);
            self.put_key(at.item, any);
        }
    }

    /// Puts a copy of each key `seconds` later, and gives the copies.
    pub(crate) fn shift_keys(&mut self, keys: &[KeyRef], seconds: f64, copy: bool) -> Vec<KeyRef> {
        let lifted: Vec<_> = (keys.iter())
            .filter_map(|&at| Some((at.item, self.key(at)?)))
            .collect();
        if !copy {
            keys.iter().for_each(|&at| self.remove_key(at));
        }
        let land = |(item, mut any): (ItemId, AnyKey)| {
            any.key.time = ((any.key.time + seconds) * 1e6).round() / 1e6;
            self.put_key(item, any)
        };
        lifted.into_iter().map(land).collect()
    }

    /// Also clears whatever the flag rules out.
    pub(crate) fn set_flag(&mut self, at: KeyRef, flag: Flag, is_on: bool) {
        self.edit_key(at, |key| {
            if is_on && flag == Flag::Hint {
                (key.partial, key.bounce, key.airborne) = (false, false, false);
                (key.velocity, key.spin) = (None, None);
                key.handles.iter_mut().for_each(|h| h.velocity = None);
            }
            key.hint &= !is_on;
            key.weight.take_if(|_| is_on && flag != Flag::Airborne);
            *match flag {
                Flag::Partial => &mut key.partial,
                Flag::Hint => &mut key.hint,
                Flag::Bounce => &mut key.bounce,
                Flag::Airborne => &mut key.airborne,
            } = is_on;
        });
        if let Some(SceneBody { track, .. }) = self.body_mut(at.item) {
            for index in 0..track.keys.len() {
                if ends_flight(track, &track.keys[index]) {
                    track.keys[index].velocity = None;
                }
            }
        }
    }

    /// Whether it is a body's key that may be given a velocity.
    pub(crate) fn takes_velocity(&self, at: KeyRef) -> bool {
        (self.body(at.item).zip(self.key(at)))
            .is_some_and(|(body, any)| !any.key.hint && !ends_flight(&body.track, &any.key))
    }
}

/// Whether a flight starts or ends at `key`, and so sets its velocity.
fn ends_flight(track: &Track, key: &Key) -> bool {
    let binding = || track.keys.iter().filter(|other| !other.hint);
    let earlier = binding().filter(|other| other.time < key.time);
    (key.airborne && binding().any(|other| other.time > key.time))
        || (earlier.max_by(|a, b| a.time.total_cmp(&b.time))).is_some_and(|last| last.airborne)
}

fn put<K>(keys: &mut Vec<K>, key: K, time_of: impl Fn(&K) -> f64) {
    let time = time_of(&key);
    match (keys.iter()).position(|old| (time_of(old) - time).abs() < SAME_TIME) {
        Some(index) => keys[index] = key,
        None => {
            let later = keys.iter().position(|old| time_of(old) > time);
            keys.insert(later.unwrap_or(keys.len()), key);
        }
    }
}

/// A body lists its shapes by the index of their key, so the two must move together.
fn edit_keys(body: &mut SceneBody, edit: impl FnOnce(&mut Vec<AnyKey>)) {
    let mut shapes = mem::take(&mut body.shapes);
    let mut keys: Vec<_> = (body.track.keys.drain(..).enumerate())
        .map(|(index, key)| AnyKey {
            key,
            shape: shapes.remove(&index),
        })
        .collect();
    edit(&mut keys);
    for (index, AnyKey { key, shape }) in keys.into_iter().enumerate() {
        body.track.keys.push(key);
        body.shapes.extend(shape.map(|shape| (index, shape)));
    }
}

/// A way to mark a body's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Airborne,
    Bounce,
    Partial,
    Hint,
}

impl Flag {
    pub const ALL: [Self; 4] = [Self::Airborne, Self::Bounce, Self::Partial, Self::Hint];

    pub fn is_on(self, key: &Key) -> bool {
        match self {
            Self::Airborne => key.airborne,
            Self::Bounce => key.bounce,
            Self::Partial => key.partial,
            Self::Hint => key.hint,
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Airborne => "The body flies freely from this key to the next: a jump.",
            Self::Bounce => "The velocity may change at once here, as in a bounce or a landing.",
            Self::Partial => "Only the posed regions bind. The planner chooses the rest.",
            Self::Hint => "Binds nothing. It suggests a way, such as a side of an obstacle.",
        }
    }
}
