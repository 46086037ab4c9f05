//! Reporting keys that cannot all be met.

use super::spacetime::{Draft, Planning};

/// A miss of up to this share of the body's longest side is not reported.
const TOLERANCE: f32 = 0.03;

/// The worst moment of one way in which a plan misses its keys or enters something.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    /// The body's place in [`Stage::actors`](crate::Stage::actors).
    pub actor: usize,
    /// In seconds.
    pub time: f64,
    /// How far it misses or enters, in metres: over 3% of the body's longest side.
    pub distance: f32,
    /// What it misses or enters.
    pub cause: ShortfallCause,
}

impl Shortfall {
    /// The same, where `cast` gives the true place of each actor that it names.
    pub(crate) fn recast(mut self, cast: &[usize]) -> Self {
        self.actor = cast[self.actor];
        if let ShortfallCause::Actor { index } = &mut self.cause {
            *index = cast[*index];
        }
        self
    }
}

/// What a plan misses or enters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShortfallCause {
    /// A key's handle is not reached.
    Handle {
        /// The region that it holds.
        region: String,
    },
    /// A pinned region moves.
    Pin {
        /// The region.
        region: String,
    },
    /// The body enters an obstacle.
    Obstacle {
        /// Its place in [`Stage::obstacles`](crate::Stage::obstacles).
        index: usize,
    },
    /// The body enters another.
    Actor {
        /// The other's place in [`Stage::actors`](crate::Stage::actors).
        index: usize,
    },
}

/// By actor, then by time.
pub(super) fn shortfalls(planning: &Planning) -> Vec<Shortfall> {
    let misses = planning
        .drafts
        .iter()
        .enumerate()
        .flat_map(|(actor, draft)| handle_misses(actor, draft).chain(pin_slips(actor, draft)));
    let is_serious = |shortfall: &Shortfall| {
        shortfall.distance > TOLERANCE * planning.drafts[shortfall.actor].body.size()
    };
    let mut found: Vec<_> = misses
        .chain(planning.overlaps())
        .filter(is_serious)
        .collect();
    found.sort_by(|a, b| a.actor.cmp(&b.actor).then(a.time.total_cmp(&b.time)));
    found
}

pub(super) fn handle_misses(actor: usize, draft: &Draft) -> impl Iterator<Item = Shortfall> {
    let binding = (draft.guide.stations.iter()).filter(|station| station.key.weight.is_none());
    binding.flat_map(move |station| {
        let (time, pose) = (station.key.time, draft.trajectory.pose(station.key.time));
        station
            .key
            .handles
            .iter()
            .zip(&station.goals)
            .map(move |(handle, goal)| Shortfall {
                actor,
                time,
                distance: goal.miss(&draft.body, &pose),
                cause: ShortfallCause::Handle {
                    region: handle.region.clone(),
                },
            })
    })
}

pub(super) fn pin_slips(actor: usize, draft: &Draft) -> impl Iterator<Item = Shortfall> {
    draft.guide.pins.iter().filter_map(move |pinned| {
        let frames = draft.frames.iter().map(|frame| frame.time);
        let middles = draft
            .frames
            .array_windows()
            .map(|[first, last]| first.time.midpoint(last.time));
        let slip = |time: f64| {
            (
                time,
                pinned.goal.miss(&draft.body, &draft.trajectory.pose(time)),
            )
        };
        let (time, distance) = frames
            .chain(middles)
            .filter(|&time| pinned.pin.holds_at(time))
            .map(slip)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Shortfall {
            actor,
            time,
            distance,
            cause: ShortfallCause::Pin {
                region: pinned.pin.region.clone(),
            },
        })
    })
}
