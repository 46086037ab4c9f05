use serde::{Deserialize, Serialize};

use super::{checks::index, pairing::Pairing};
use crate::{Invalid, Shortfall, ShortfallCause, invalid::positive, track::validate_time};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ShortfallRecord {
    actor: u32,
    time: f64,
    distance: f32,
    cause: CauseRecord,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum CauseRecord {
    Handle(String),
    Pin(String),
    Obstacle(u32),
    Actor(u32),
}

impl ShortfallRecord {
    pub fn new(shortfall: &Shortfall) -> Self {
        Self {
            actor: shortfall.actor as u32,
            time: shortfall.time,
            distance: shortfall.distance,
            cause: match shortfall.cause.clone() {
                ShortfallCause::Handle { region } => CauseRecord::Handle(region),
                ShortfallCause::Pin { region } => CauseRecord::Pin(region),
                ShortfallCause::Obstacle { index } => CauseRecord::Obstacle(index as u32),
                ShortfallCause::Actor { index } => CauseRecord::Actor(index as u32),
            },
        }
    }

    pub fn validate(&self, actor_count: usize, obstacle_count: usize) -> Result<(), Invalid> {
        index("actor", self.actor, actor_count)?;
        validate_time("time", self.time)?;
        positive("distance", self.distance)?;
        match self.cause {
            CauseRecord::Handle(_) | CauseRecord::Pin(_) => Ok(()),
            CauseRecord::Obstacle(obstacle) => index("cause", obstacle, obstacle_count),
            CauseRecord::Actor(actor) => index("cause", actor, actor_count),
        }
    }

    /// With the places that its actors and obstacles have now. `None` if one has left.
    pub fn restore(&self, actors: &Pairing, obstacles: &Pairing) -> Option<Shortfall> {
        Some(Shortfall {
            actor: actors.place_of(self.actor as usize)?,
            time: self.time,
            distance: self.distance,
            cause: match self.cause.clone() {
                CauseRecord::Handle(region) => ShortfallCause::Handle { region },
                CauseRecord::Pin(region) => ShortfallCause::Pin { region },
                CauseRecord::Obstacle(record) => ShortfallCause::Obstacle {
                    index: obstacles.place_of(record as usize)?,
                },
                CauseRecord::Actor(record) => ShortfallCause::Actor {
                    index: actors.place_of(record as usize)?,
                },
            },
        })
    }
}
