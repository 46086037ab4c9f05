//! What planning and playback tell the game.

use bevy::prelude::*;

/// A body's motion has been planned in full, and is the one that now plays.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MotionPlanned {
    /// The body.
    pub entity: Entity,
    /// How many frames the motion has: its keys, and those that the planner inserted.
    pub frames: usize,
}

/// A body's keys cannot all be met: its plan misses or enters something by more than 3% of the
/// body's longest side. The best motion plays all the same. It is also logged.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct KeysUnmet {
    /// The body.
    pub entity: Entity,
    /// When it is worst, in seconds.
    pub time: f64,
    /// By how much, in metres.
    pub distance: f32,
    /// What is missed, or in the way.
    pub cause: UnmetCause,
}

/// What a plan misses or enters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnmetCause {
    /// It misses the handle on the region of this name.
    Handle(String),
    /// It pulls the region of this name off its pin.
    Pin(String),
    /// It enters this obstacle.
    Obstacle(Entity),
    /// It enters this other body.
    Body(Entity),
}

/// A [`Playback`](crate::Playback) has reached its end, or 0 if it runs backwards. One that repeats
/// or drives a looped track never does.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlaybackFinished {
    /// The stage, or the body if it is on none.
    pub entity: Entity,
}

/// A body's playback has arrived at one of its keys, in either direction. Hints and seeks do not
/// count, and a body that is loose may be somewhere else.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct KeyReached {
    /// The body.
    pub entity: Entity,
    /// The key's place in the `keys` of the track that is playing.
    pub key: usize,
}

pub(super) fn log_unmet_keys(unmet: On<KeysUnmet>, names: Query<NameOrEntity>) {
    let name = |entity| (names.get(entity)).map_or(entity.to_string(), |name| name.to_string());
    let failing = match &unmet.cause {
        UnmetCause::Handle(region) => format!("misses its handle on {region:?}"),
        UnmetCause::Pin(region) => format!("leaves its pin on {region:?}"),
        UnmetCause::Obstacle(other) | UnmetCause::Body(other) => format!("enters {}", name(*other)),
    };
    let (body, distance, time) = (name(unmet.entity), unmet.distance, unmet.time);
    warn!("{body} {failing} by {distance:.3} m at {time:.2} s");
}
