//! What a track says that the core knows nothing of: where it starts, and what its keys are tied to.

use bevy::prelude::*;
use pliant_core::{Invalid, Track, degrees_from_rotation, rotation_from_degrees};

use super::KeyframeTrack;
use crate::{revision::Revision, space::Hierarchy};

/// The place and the playback time from which a relative track counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Outset {
    time: f64,
    position: Vec3,
    heading_degrees: f32,
}

impl Outset {
    pub fn new(time: f64, placement: Isometry3d) -> Self {
        // The twist about the vertical, which a body has even when it lies on its side.
        let heading = 2.0 * placement.rotation.y.atan2(placement.rotation.w);
        Self {
            time,
            position: placement.translation.into(),
            heading_degrees: heading.to_degrees(),
        }
    }

    /// Moves `track` out into the world.
    pub fn place(self, track: &mut Track) -> Result<(), Invalid> {
        self.turn_keys(track)?;
        let turn = Quat::from_rotation_y(self.heading_degrees.to_radians());
        for key in &mut track.keys {
            key.position = self.position + turn * key.position;
            let of_handles = key.handles.iter_mut().map(|handle| &mut handle.velocity);
            let rates = [&mut key.velocity, &mut key.spin].into_iter();
            for rate in rates.chain(of_handles).flatten() {
                *rate = turn * *rate;
            }
        }
        Ok(())
    }

    /// Moves `track` on to the playback's clock.
    pub fn delay(self, track: &mut Track) {
        for key in &mut track.keys {
            key.time += self.time;
        }
        for span in &mut track.simulate {
            span.from += self.time;
            span.until = span.until.map(|until| until + self.time);
        }
        for pin in &mut track.pins {
            pin.from = pin.from.map(|from| from + self.time);
            pin.until = pin.until.map(|until| until + self.time);
        }
    }

    /// A key turns about Z last, so only without that can the heading be added and whole turns kept.
    fn turn_keys(self, track: &mut Track) -> Result<(), Invalid> {
        if track.keys.iter().all(|key| key.rotation.z == 0.0) {
            (track.keys.iter_mut()).for_each(|key| key.rotation.y += self.heading_degrees);
            return Ok(());
        }
        let heading = Quat::from_rotation_y(self.heading_degrees.to_radians());
        let mut keys: Vec<_> = track.keys.iter_mut().enumerate().collect();
        keys.sort_by(|(_, a), (_, b)| a.time.total_cmp(&b.time));
        let (mut last_given, mut last_turned) = (None, Vec3::ZERO);
        for (index, key) in keys {
            let change = key.rotation - last_given.replace(key.rotation).unwrap_or(key.rotation);
            if change.abs().max_element() > 180.0 {
                return Err(Invalid::new(
                    format!("keys[{index}].rotation"),
                    "a relative track that rolls about Z needs a key at least every half turn",
                ));
            }
            let turned = degrees_from_rotation(heading * rotation_from_degrees(key.rotation));
            key.rotation = turned + ((last_turned - turned) / 360.0).round() * 360.0;
            last_turned = key.rotation;
        }
        Ok(())
    }
}

/// Goes with a core track from the edit that made it to the motion that plays it.
pub(crate) struct Directions {
    /// The same for every edit of one inserted track.
    pub take: Revision,
    pub cross_fade: f32,
    /// The keys that bind, in order of time.
    pub marks: Vec<Mark>,
    pub has_spans: bool,
    pub has_pins: bool,
}

/// A key that binds.
pub(crate) struct Mark {
    /// Its place in the track.
    pub index: usize,
    /// On the playback's clock.
    pub time: f64,
    pub tie: Option<Tie>,
}

/// A key's position on another entity.
#[derive(Clone, Copy)]
pub(crate) struct Tie {
    pub anchor: Entity,
    offset: Vec3,
    /// Where that was in the world when it was planned for.
    planned: Vec3,
}

impl Tie {
    /// How far the key has been carried from its place in the plan, if its anchor is at `anchor`.
    pub fn drift(&self, anchor: Isometry3d) -> Vec3 {
        anchor * self.offset - self.planned
    }
}

impl Directions {
    /// Also moves each tied key of `track` to where its anchor has it now.
    pub(super) fn new(
        source: &KeyframeTrack,
        track: &mut Track,
        take: Revision,
        hierarchy: &Hierarchy,
    ) -> Result<Self, Invalid> {
        if !(0.0..=f32::MAX).contains(&source.cross_fade) {
            return Err(Invalid::new("cross_fade", "must be 0 seconds or more"));
        }
        let mut marks = Vec::new();
        for (index, (given, key)) in source.keys.iter().zip(&mut track.keys).enumerate() {
            let mut tie = None;
            if let Some(anchor) = given.anchor {
                if !hierarchy.contains(anchor) {
                    let cause = format!("{anchor} is gone, or has no Transform");
                    return Err(Invalid::new(format!("keys[{index}].anchor"), cause));
                }
                key.position = hierarchy.frame(anchor).placement() * given.position;
                tie = Some(Tie {
                    anchor,
                    offset: given.position,
                    planned: key.position,
                });
            }
            let time = key.time;
            marks.extend((!key.hint).then_some(Mark { index, time, tie }));
        }
        marks.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(Self {
            take,
            cross_fade: source.cross_fade,
            marks,
            has_spans: !track.simulate.is_empty(),
            has_pins: !track.pins.is_empty(),
        })
    }

    /// Without keys a track only pins its body, which is simulated wherever the game put it.
    pub fn has_keys(&self) -> bool {
        !self.marks.is_empty()
    }
}
