//! Checks each edit of a track, and keeps the last one that was sound.

use std::sync::Arc;

use bevy::prelude::*;
use pliant_core::{Track, rotation_from_degrees};

use super::{KeyframeTrack, motion::Motion};
use crate::{PliantError, PliantFailed, SoftBody, revision::Revision, space::Placed};

/// The track that a body is planned by.
#[derive(Component, Default)]
pub(crate) struct Script {
    /// `None` if there are no keys to play.
    track: Option<(Arc<Track>, Revision)>,
    is_outdated: bool,
}

impl Script {
    pub fn track(&self) -> Option<&Arc<Track>> {
        self.track.as_ref().map(|(track, _)| track)
    }

    pub fn revision(&self) -> Option<Revision> {
        self.track.as_ref().map(|&(_, revision)| revision)
    }

    /// Whether the latest edit was refused.
    pub fn is_outdated(&self) -> bool {
        self.is_outdated
    }
}

pub(super) fn check_tracks(
    mut commands: Commands,
    mut tracks: Query<(Entity, &KeyframeTrack, &mut Script), Changed<KeyframeTrack>>,
    waiting: Query<(), (With<SoftBody>, Without<Motion>)>,
) {
    for (entity, track, mut script) in &mut tracks {
        let track = track.to_core();
        let checked = track.validate().map_err(PliantError::invalid);
        script.is_outdated = checked.is_err();
        if let Err(error) = checked {
            commands.trigger(PliantFailed { entity, error });
        } else if track.keys.iter().all(|key| key.hint) {
            script.track = None;
            commands.entity(entity).try_remove::<(Motion, Placed)>();
        } else if script.track().is_none_or(|known| **known != track) {
            if waiting.contains(entity)
                && let Some(cue) = first_placement(&track)
            {
                commands.entity(entity).try_insert(Placed::new(cue));
            }
            script.track = Some((Arc::new(track), Revision::unique()));
        }
    }
}

/// Where the body waits for its first plan.
fn first_placement(track: &Track) -> Option<Isometry3d> {
    (track.keys.iter())
        .filter(|key| !key.hint)
        .min_by(|a, b| a.time.total_cmp(&b.time))
        .map(|key| Isometry3d::new(key.position, rotation_from_degrees(key.rotation)))
}

pub(super) fn forget_script(removed: On<Remove, KeyframeTrack>, mut commands: Commands) {
    // The component may be back by the time that this command runs.
    (commands.entity(removed.entity)).queue_silenced(|mut body: EntityWorldMut| {
        if !body.contains::<KeyframeTrack>() {
            body.remove::<(Script, Motion, Placed)>();
        }
    });
}
