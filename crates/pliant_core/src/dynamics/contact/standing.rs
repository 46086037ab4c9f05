//! Which side of a solid each point is on. One that has got through, or past the middle, must not be held there.

use glam::Vec3;

use super::{
    search::{BURIED, Search},
    sightings::Lookout,
    solids::Solid,
};
use crate::{
    collision::{Proximities, Proximity},
    lanes::{Block, LaneSet, WIDTH},
};

/// The points of a patch that are not simply in front.
#[derive(Default)]
pub(super) struct Standings {
    /// These have gone through, and the flesh behind them shows their `ways_back`.
    pub behind: LaneSet,
    pub ways_back: Proximities,
    /// These are across from the body's centre, and do not face the solid. Either they have gone
    /// through and must be free to come back, or they are on a limb whose other side will touch first.
    pub beyond: LaneSet,
}

impl Search<'_> {
    /// For the `wanted` points of `patch`, which are `near` the solid so.
    pub fn standings(
        &mut self,
        solid: &impl Solid,
        patch: usize,
        wanted: LaneSet,
        near: &Proximities,
        from_center: impl Fn() -> Proximity,
    ) -> Standings {
        let (body, points) = (&self.member.body, &self.member.hull.start.points[patch]);
        let depths = &body.hull().solid(body).depths[patch];
        let seen_across_from = |lane: usize, flesh: Vec3, there: Proximity| {
            let distance = there.distance + there.normal.dot(points.get(lane) - flesh);
            (there.distance > 0.0 && there.normal.dot(near.normals.get(lane)) < -0.5)
                .then_some(Proximity { distance, ..there })
        };
        let (mut standings, mut flesh, mut averted) =
            (Standings::default(), Block::default(), LaneSet::NONE);
        for lane in wanted.lanes() {
            let (outward, near) = (self.member.normal_at(patch * WIDTH + lane), near.get(lane));
            let facing = -near.normal.dot(outward);
            if facing < -0.5 && near.distance < depths[lane] {
                flesh.set(lane, points.get(lane) - outward * depths[lane]);
                averted.insert(lane);
            }
            let is_buried = near.distance < -BURIED * body.size();
            if (is_buried || facing < 0.3)
                && let Some(plane) = seen_across_from(lane, Vec3::ZERO, from_center())
            {
                if is_buried {
                    standings.put_behind(lane, plane);
                } else {
                    standings.beyond.insert(lane);
                }
            }
        }
        if !averted.is_empty() {
            let seen = (self.sightings).look(solid, Lookout::Flesh(patch), &flesh, averted);
            for lane in averted.lanes() {
                let there = seen.proximities.get(lane);
                if let Some(plane) = seen_across_from(lane, flesh.get(lane), there) {
                    standings.put_behind(lane, plane);
                }
            }
        }
        standings.beyond = standings.beyond & !standings.behind;
        standings
    }
}

impl Standings {
    fn put_behind(&mut self, lane: usize, way_back: Proximity) {
        self.behind.insert(lane);
        self.ways_back.set(lane, way_back);
    }
}
