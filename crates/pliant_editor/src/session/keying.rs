//! Making a key where there is none, without changing what is seen.

use glam::Vec3;
use pliant_core::{Handle, Key, Placement, Shape, SimulatedSpan, degrees_near};

use super::{Bar, Session, tidy};
use crate::{
    ItemId,
    document::{AnyKey, Flag, KeyRef},
};

/// A body whose gap to the floor is less than this share of its size stands on it.
const STANDING: f32 = 0.02;

/// The binding keys around a time.
struct Neighbours {
    before: Option<AnyKey>,
    after: Option<AnyKey>,
}

impl Session {
    /// The item's key at the playhead, which is made if need be, and selected. `None` if its body is
    /// not ready.
    pub fn ensure_key(&mut self, item: ItemId) -> Option<KeyRef> {
        self.clock.pause(self.document.scene.duration);
        let time = self.clock.time;
        let at = match self.document.key(KeyRef { item, time }) {
            Some(any) => KeyRef {
                item,
                time: any.key.time,
            },
            None => {
                let key = self.key_between(item, time)?;
                self.document.put_key(item, key)
            }
        };
        self.select_key(at);
        Some(at)
    }

    /// Keys the body as physics has it at the playhead, bent as it is.
    pub fn key_simulation(&mut self, item: ItemId) -> Option<KeyRef> {
        self.clock.pause(self.document.scene.duration);
        let time = self.clock.time;
        let posed = self.preview.take()?.performed(item, time)?;
        let near = self.neighbours(item, time).rotation_at(time);
        let mut key = placed_key(time, posed.pose.placement(), near);
        key.shape = Some(Shape::capture(&posed.body, &posed.pose));
        let at = self.document.put_key(item, key.into());
        self.select_key(at);
        Some(at)
    }

    /// A flight that ends on a floor gets a bounce there, or the body would dive on along the ground.
    pub fn set_flag(&mut self, at: KeyRef, flag: Flag, is_on: bool) {
        self.document.set_flag(at, flag, is_on);
        if is_on
            && flag == Flag::Airborne
            && let Some(landing) = self.landing_after(at)
        {
            self.document.set_flag(landing, Flag::Bounce, true);
        }
    }

    /// The next binding key, if the body stands on a floor there.
    fn landing_after(&self, KeyRef { item, time }: KeyRef) -> Option<KeyRef> {
        let time = self.neighbours(item, time).after?.key.time;
        let posed = self.preview.take()?.planned(item, time)?;
        (self.room_below(&posed)? < STANDING * posed.body.size()).then_some(KeyRef { item, time })
    }

    /// Hands the body to physics from the playhead on.
    pub fn simulate_from_playhead(&mut self, item: ItemId) {
        self.clock.pause(self.document.scene.duration);
        let mut span = SimulatedSpan::new(self.clock.time);
        // It leaves time to get back to the next key.
        let next = self
            .neighbours(item, span.from)
            .after
            .map(|any| any.key.time);
        span.until = next.map(|next| (span.from.midpoint(next) * 1e3).ceil() / 1e3);
        self.select(Some(item));
        if let Some(body) = self.document.body_mut(item) {
            self.selection.bar = Some(Bar::Simulated(body.track.simulate.len()));
            body.track.simulate.push(span);
        }
    }

    /// Whether physics alone moves the body at `time`.
    pub fn is_simulated(&self, item: ItemId, time: f64) -> bool {
        let covers = |span: &SimulatedSpan| span.from < time && span.until.is_none_or(|t| time < t);
        self.document.body(item).is_some_and(|body| {
            body.track.simulate.iter().any(covers) || body.track.keys.iter().all(|key| key.hint)
        })
    }

    fn neighbours(&self, item: ItemId, time: f64) -> Neighbours {
        let times = self.document.key_times(item);
        let binding =
            |&time: &f64| (self.document.key(KeyRef { item, time })).filter(|any| !any.key.hint);
        Neighbours {
            before: times.iter().rev().filter(|&&t| t < time).find_map(binding),
            after: times.iter().filter(|&&t| t > time).find_map(binding),
        }
    }

    fn key_between(&mut self, item: ItemId, time: f64) -> Option<AnyKey> {
        let neighbours = self.neighbours(item, time);
        let near = neighbours.rotation_at(time);
        if let Some(obstacle) = self.document.obstacle(item) {
            return Some(placed_key(time, self.placement(item)?, near + obstacle.rotation).into());
        }
        let mut key = Key::new(time);
        let seen = match (&neighbours.before, &neighbours.after) {
            _ if self.is_simulated(item, time) => self.preview.shown(item)?.clone(),
            (Some(before), Some(after)) => {
                let planned = self.preview.take()?.planned(item, time)?;
                if before.has_shape() || after.has_shape() {
                    key.shape = Some(Shape::capture(&planned.body, &planned.pose));
                } else {
                    key.handles = blended_handles(&before.key, &after.key, time);
                }
                key.airborne = before.key.airborne;
                planned
            }
            (Some(only), None) | (None, Some(only)) => return Some(held(only, time)),
            (None, None) => return None,
        };
        let unplaced = self.preview.pose_key(&self.document, item, &key)?.pose;
        let placed = placed_key(
            time,
            seen.pose.placement() * unplaced.placement().inverse(),
            near,
        );
        (key.position, key.rotation) = (placed.position, placed.rotation);
        Some(key.into())
    }
}

impl Neighbours {
    /// With whole turns counted.
    fn rotation_at(&self, time: f64) -> Vec3 {
        match (&self.before, &self.after) {
            (Some(AnyKey { key: from, .. }), Some(AnyKey { key: to, .. })) => {
                from.rotation.lerp(to.rotation, share(from, to, time))
            }
            (Some(only), None) | (None, Some(only)) => only.key.rotation,
            (None, None) => Vec3::ZERO,
        }
    }
}

fn share(from: &Key, to: &Key, time: f64) -> f32 {
    ((time - from.time) / (to.time - from.time)) as f32
}

fn placed_key(time: f64, placement: Placement, near_degrees: Vec3) -> Key {
    let mut key = Key::new(time);
    key.position = tidy(placement.translation);
    key.rotation = tidy(degrees_near(placement.rotation, near_degrees));
    key
}

/// The same place and pose at another time.
fn held(any: &AnyKey, time: f64) -> AnyKey {
    let mut key = Key::new(time);
    (key.position, key.rotation) = (any.key.position, any.key.rotation);
    (key.handles, key.shape) = (any.key.handles.clone(), any.key.shape.clone());
    key.handles.iter_mut().for_each(|h| h.velocity = None);
    AnyKey {
        key,
        shape: any.shape.clone(),
    }
}

/// A handle that only one of the keys has fades to its place at rest.
fn blended_handles(from: &Key, to: &Key, time: f64) -> Vec<Handle> {
    let mut blend: Vec<Handle> = Vec::new();
    let share = share(from, to, time);
    for (key, weight) in [(from, 1.0 - share), (to, share)] {
        for handle in &key.handles {
            let known = blend.iter().position(|sum| sum.region == handle.region);
            let mut sum = known.map_or_else(|| Handle::new(&handle.region), |i| blend.remove(i));
            sum.offset = tidy(sum.offset + handle.offset * weight);
            sum.rotation = tidy(sum.rotation + handle.rotation * weight);
            sum.swivel |= handle.swivel;
            blend.push(sum);
        }
    }
    blend
}
