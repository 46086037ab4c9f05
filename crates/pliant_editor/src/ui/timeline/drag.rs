//! What a drag in the timeline does, frame by frame.

use egui::{Pos2, Rect, Ui};

use super::{
    Sheet,
    bars::{Extent, Part},
};
use crate::{
    Document, ItemId,
    document::KeyRef,
    session::{Bar, Clock, Session},
};

/// A key pulls the playhead or a bar's end to it from this many points away.
const MAGNET: f32 = 6.0;

pub(super) enum Drag {
    Scrub,
    /// A box from this corner.
    Marquee(Pos2),
    Keys {
        /// Each frame starts from here, so passing over a key does not remove it.
        start: Box<Document>,
        keys: Vec<KeyRef>,
        taken: KeyRef,
    },
    Bar {
        item: ItemId,
        bar: Bar,
        part: Part,
        extent: Extent,
    },
}

impl Drag {
    pub fn keys(session: &Session, taken: KeyRef) -> Self {
        Self::Keys {
            start: session.document.clone().into(),
            keys: session.selection.keys.clone(),
            taken,
        }
    }
}

impl Sheet<'_> {
    /// Gives the box that is being drawn round keys, if any.
    pub(super) fn follow_drag(&mut self, ui: &Ui) -> Option<Rect> {
        let (pointer, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        let drag = self.drag.take()?;
        let (place, step) = (
            pointer.interact_pos()?,
            if modifiers.shift {
                Clock::FINE_STEP
            } else {
                Clock::STEP
            },
        );
        let (time, session) = (self.axis.time(place.x), &mut *self.session);
        let keys = (session.selection.item).map_or(Vec::new(), |id| session.document.key_times(id));
        let near_key = keys
            .into_iter()
            .find(|&key| (self.axis.x(key) - place.x).abs() < MAGNET);
        let snapped = near_key.unwrap_or(Clock::snapped(time, step));

        let mut marquee = None;
        match &drag {
            Drag::Scrub => session.seek(snapped),
            Drag::Marquee(corner) => {
                let area = *marquee.insert(Rect::from_two_pos(*corner, place));
                let inside = self
                    .keys
                    .iter()
                    .filter(|(_, center)| area.expand(6.0).contains(*center));
                session.selection.keys = inside.map(|&(at, _)| at).collect();
                session.selection.bar = None;
                session.selection.item = session
                    .selection
                    .keys
                    .first()
                    .map(|at| at.item)
                    .or(session.selection.item);
            }
            Drag::Keys { start, keys, taken } => {
                let earliest = keys.iter().map(|at| at.time).fold(taken.time, f64::min);
                let shift = (Clock::snapped(time, step) - taken.time).max(-earliest.max(0.0));
                let mut moved = Document::clone(start);
                let landed = moved.shift_keys(keys, shift, modifiers.command);
                match moved.scene.validate() {
                    Ok(()) => {
                        let followed = keys
                            .iter()
                            .position(|at| at == taken)
                            .and_then(|i| landed.get(i));
                        session.clock.time = followed.map_or(session.clock.time, |at| at.time);
                        session.clock.is_playing = false;
                        (session.document, session.selection.keys) = (moved, landed);
                    }
                    Err(refusal) => {
                        session.warn(format_args!("Not moved there: {}.", refusal.cause))
                    }
                }
            }
            &Drag::Bar {
                item,
                bar,
                part,
                extent,
            } => {
                let shift = Clock::snapped(time - self.axis.time(pointer.press_origin()?.x), step);
                let extent = extent.dragged(part, snapped, shift, session.document.scene.duration);
                extent.write(bar, &mut session.document.body_mut(item)?.track);
            }
        }
        *self.drag = pointer.primary_down().then_some(drag);
        marquee
    }
}
