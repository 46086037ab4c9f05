//! What a body has seen of other things in this step.
//!
//! Contacts are sought again as the guess improves, but always from the step's start, so no probe need be repeated.

use super::{Partner, solids::Solid};
use crate::{
    collision::BodyProximities,
    lanes::{Block, LaneSet},
};

/// Sixteen positions on a hull.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lookout {
    /// The middles of this group of patches.
    Middles(usize),
    Patch(usize),
    /// Behind each point of this patch, by its depth.
    Flesh(usize),
}

#[derive(Clone, Copy, Debug)]
struct Sighting {
    from: Lookout,
    of: Partner,
    /// Colliders may share an id.
    place: usize,
    known: LaneSet,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sightings {
    list: Vec<Sighting>,
    proximities: Vec<BodyProximities>,
}

impl Sightings {
    /// Forgets them, and makes room for `count`.
    pub fn reset(&mut self, count: usize) {
        self.list.clear();
        self.list.reserve(count);
        self.proximities.clear();
        self.proximities.reserve(count);
    }

    /// Where at least the `wanted` ones of `positions`, which are those of `from`, are relative to `solid`.
    pub fn look(
        &mut self,
        solid: &impl Solid,
        from: Lookout,
        positions: &Block,
        wanted: LaneSet,
    ) -> &BodyProximities {
        let (of, place, known) = (solid.partner(), solid.place(), LaneSet::NONE);
        let is_it = |seen: &Sighting| seen.from == from && seen.place == place && seen.of == of;
        let index = self.list.iter().position(is_it).unwrap_or_else(|| {
            self.list.push(Sighting {
                from,
                of,
                place,
                known,
            });
            self.proximities.push(BodyProximities::default());
            self.list.len() - 1
        });
        let (known, found) = (&mut self.list[index].known, &mut self.proximities[index]);
        let missing = wanted & !*known;
        if !missing.is_empty() {
            solid.probe_each(positions, missing, found);
            *known = *known | missing;
        }
        found
    }
}
