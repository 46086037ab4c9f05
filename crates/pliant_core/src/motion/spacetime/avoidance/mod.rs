//! Finding where drafts come near obstacles and each other, at any instant, and what must part them.

mod broad_phase;
mod encounter;
mod escape;
mod glimpse;
mod margins;
mod near;

use std::sync::OnceLock;

pub(super) use broad_phase::{nearby_pairs, overlapping_boxes};
pub(super) use encounter::{Encounter, Memory};

use super::draft::Draft;
use crate::{Obstacle, Trajectory};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Other {
    Obstacle(usize),
    Actor(usize),
}

/// A planned actor, and something that it must stay out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub actor: usize,
    pub other: Other,
}

impl Pair {
    pub fn actors(self) -> impl Iterator<Item = usize> {
        let other = match self.other {
            Other::Actor(other) => Some(other),
            Other::Obstacle(_) => None,
        };
        std::iter::once(self.actor).chain(other)
    }
}

/// Everything on the stage, as it stands in one round.
pub(super) struct World<'a> {
    pub drafts: &'a [Draft],
    /// Each actor's motion before any minimising, if hints or an earlier plan shaped it.
    pub guesses: &'a [Option<Trajectory>],
    /// Their keys are in order of time.
    pub obstacles: &'a [Obstacle],
    pub up: glam::Vec3,
    /// Each draft's [`Draft::reach`], once something needs it.
    reaches: OnceLock<Vec<f32>>,
}

impl<'a> World<'a> {
    pub fn new(
        drafts: &'a [Draft],
        guesses: &'a [Option<Trajectory>],
        obstacles: &'a [Obstacle],
        up: glam::Vec3,
    ) -> Self {
        Self {
            drafts,
            guesses,
            obstacles,
            up,
            reaches: OnceLock::new(),
        }
    }

    fn reach(&self, actor: usize) -> f32 {
        (self.reaches).get_or_init(|| self.drafts.iter().map(Draft::reach).collect())[actor]
    }
}
