//! Checks each edit of a track, and keeps the last one that was sound.

use std::sync::Arc;

use bevy::{ecs::system::SystemParam, prelude::*};
use pliant_core::{Invalid, Track, rotation_from_degrees};

use super::{
    Directions, KeyframeTrack, Motion, OnStage, Playback, directions::Outset, motion::time_of,
};
use crate::{
    MotionState, PliantError, PliantFailed, SoftBody,
    physics::Simulated,
    removal::once_gone,
    revision::Revision,
    space::{Hierarchy, Placed, Tracked, isometry},
};

/// The track that a body is planned by.
#[derive(Component)]
pub(crate) struct Script {
    /// `None` until a track has been sound.
    sound: Option<Sound>,
    is_outdated: bool,
    take: Revision,
    /// Fixed when a relative track is inserted, so that editing it does not start it again.
    outset: Option<Outset>,
}

struct Sound {
    source: KeyframeTrack,
    outset: Option<Outset>,
    track: Arc<Track>,
    directions: Arc<Directions>,
    revision: Revision,
}

impl Default for Script {
    fn default() -> Self {
        Self {
            sound: None,
            is_outdated: false,
            take: Revision::unique(),
            outset: None,
        }
    }
}

impl Script {
    pub fn track(&self) -> Option<&Arc<Track>> {
        self.sound.as_ref().map(|sound| &sound.track)
    }

    /// What [`track`](Self::track) was read from.
    pub fn source(&self) -> Option<&KeyframeTrack> {
        self.sound.as_ref().map(|sound| &sound.source)
    }

    pub fn directions(&self) -> Option<&Arc<Directions>> {
        self.sound.as_ref().map(|sound| &sound.directions)
    }

    pub fn revision(&self) -> Option<Revision> {
        self.sound.as_ref().map(|sound| sound.revision)
    }

    /// Whether the latest edit was refused.
    pub fn is_outdated(&self) -> bool {
        self.is_outdated
    }

    /// `None` if it is the track that is known already.
    fn read(
        &self,
        source: &KeyframeTrack,
        hierarchy: &Hierarchy,
    ) -> Result<Option<Sound>, Invalid> {
        let is_known = |sound: &Sound| sound.source == *source && sound.outset == self.outset;
        if self.sound.as_ref().is_some_and(is_known) {
            return Ok(None);
        }
        let mut track = source.to_core();
        track.validate()?;
        if let Some(outset) = self.outset.filter(|_| source.relative) {
            outset.place(&mut track)?;
        }
        if let Some(outset) = self.outset.filter(|_| source.starts_now) {
            outset.delay(&mut track);
        }
        let directions = Directions::new(source, &mut track, self.take, hierarchy)?;
        Ok(Some(Sound {
            source: source.clone(),
            outset: self.outset,
            track: Arc::new(track),
            directions: Arc::new(directions),
            revision: Revision::unique(),
        }))
    }
}

#[derive(SystemParam)]
pub(super) struct Whereabouts<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    clocks: Query<'w, 's, &'static Playback>,
    directed: Query<'w, 's, (&'static Motion, &'static Simulated, &'static MotionState)>,
}

impl Whereabouts<'_, '_> {
    fn outset(&self, body: Entity, on_stage: Option<&OnStage>) -> Outset {
        let time = time_of(body, on_stage, &self.clocks);
        match self.directed.get(body) {
            // Starting from the jiggle, and not from the plan, would drift with every track.
            Ok((motion, simulated, MotionState::Held)) => {
                let mut pose = motion.binding.rig.body.rest_pose();
                motion.trajectory.sample(time, &mut pose);
                let shift = Isometry3d::from_translation(simulated.shift());
                Outset::new(time, shift * isometry(pose.placement()))
            }
            _ => Outset::new(time, self.hierarchy.model_placement(body)),
        }
    }
}

pub(super) fn check_tracks(
    mut commands: Commands,
    mut tracks: Query<
        (Entity, &KeyframeTrack, &mut Script, Option<&OnStage>),
        Changed<KeyframeTrack>,
    >,
    waiting: Query<(), (With<SoftBody>, Without<Simulated>)>,
    whereabouts: Whereabouts,
) {
    for (entity, track, mut script, on_stage) in &mut tracks {
        let here = || whereabouts.outset(entity, on_stage);
        script.outset =
            (track.relative || track.starts_now).then(|| script.outset.unwrap_or_else(here));
        let read = script.read(track, &whereabouts.hierarchy);
        script.is_outdated = read.is_err();
        match read.map_err(PliantError::invalid) {
            Err(error) => commands.trigger(PliantFailed { entity, error }),
            Ok(None) => {}
            Ok(Some(sound)) => {
                if waiting.contains(entity) {
                    match first_placement(&sound.track) {
                        Some(cue) => commands.entity(entity).try_insert(Placed::new(cue)),
                        None => commands.entity(entity).try_remove::<Placed>(),
                    };
                }
                for anchor in track.keys.iter().filter_map(|key| key.anchor) {
                    Tracked::begin(anchor, &whereabouts.hierarchy, &mut commands);
                }
                script.sound = Some(sound);
            }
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

pub(super) fn begin_take(inserted: On<Insert, KeyframeTrack>, mut scripts: Query<&mut Script>) {
    if let Ok(mut script) = scripts.get_mut(inserted.entity) {
        (script.take, script.outset) = (Revision::unique(), None);
    }
}

pub(super) fn forget_script(removed: On<Remove, KeyframeTrack>, mut commands: Commands) {
    once_gone(&removed, &mut commands, |body| {
        body.remove::<(Script, Motion, crate::shapes::KeyShapes)>();
        if !body.contains::<Simulated>() {
            body.remove::<Placed>();
        }
    });
}
