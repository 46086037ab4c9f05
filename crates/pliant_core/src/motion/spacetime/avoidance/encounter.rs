//! Following one pair through time, closely where they are close.

use std::ops::Range;

use super::{
    Other, Pair, World,
    broad_phase::{draft_waypoints, in_order, notice, obstacle_waypoints},
    escape::escape,
    glimpse::{Glimpse, Lookout, Second},
    margins::Margins,
    near::Near,
};
use crate::motion::spacetime::contacts::Contact;

/// While the two are close, no point moves by more than this share of the body between glimpses.
pub(super) const STEP: f32 = 0.04;
const MAX_HALVINGS: u32 = 14;
/// A pair gets contacts from this share of a body's size away, before the step that needs them.
/// One that has pushed on each other gets them from farther, so that it does not swing back in.
const FIRST_NOTICE: f32 = 0.15;
const OBSTACLE_NOTICE: f32 = 2.0;
/// A contact's first stiffness, against that of the body's softest bend, and how far it may grow.
const FIRMNESS: Range<f32> = 1.5..2000.0;
/// Planes may contradict each other in a crowd, so they stay soft.
const PLANE_FIRMNESS: f32 = 15.0;
/// The most glimpses of one passage that get planes.
const PLANES: usize = 6;
/// A body whose centre is bound is not crushed by more than this share to get out of the way.
const HOPELESS: f32 = 0.35;

/// What is kept of a pair from round to round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub firmness: f32,
    pub has_met: bool,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            firmness: FIRMNESS.start,
            has_met: false,
        }
    }
}

impl Memory {
    /// Makes the contacts firmer, and returns whether that could be done.
    pub fn stiffen(&mut self, crosses_a_body: bool) -> bool {
        let before = self.firmness;
        self.firmness = (before * 3.0).min(if crosses_a_body {
            PLANE_FIRMNESS
        } else {
            FIRMNESS.end
        });
        self.firmness > before
    }
}

/// The deepest that one of a pair is in the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overlap {
    pub time: f64,
    pub depth: f32,
}

#[derive(Default)]
pub(crate) struct Encounter {
    /// For a firmness of one.
    pub contacts: Vec<Contact>,
    pub overlap: Overlap,
    /// Some contact pushes.
    pub presses: bool,
    /// Some contact has given way too far.
    pub intrudes: bool,
    /// One passes through the other.
    pub crosses: bool,
}

impl Encounter {
    pub fn new(world: &World, pair: Pair, window: Range<f64>, memory: Memory) -> Self {
        let mut lookout = Lookout::new(world, pair);
        let avoiders = || {
            lookout
                .drafts()
                .filter(|draft| draft.settings.is_some())
                .map(|draft| &draft.trajectory)
        };
        let start = avoiders()
            .map(|trajectory| trajectory.start())
            .fold(f64::INFINITY, f64::min)
            .max(window.start);
        let end = avoiders()
            .map(|trajectory| trajectory.end())
            .fold(f64::NEG_INFINITY, f64::max)
            .min(window.end);
        let margins = Margins::new(&mut lookout, &(start..end));
        let share = match pair.other {
            Other::Actor(_) => lookout.drafts().map(notice).fold(0.0, f32::max),
            Other::Obstacle(_) => OBSTACLE_NOTICE,
        };
        let share = if memory.has_met {
            share
        } else {
            share.min(FIRST_NOTICE)
        };
        let notice = margins.clearance + share * lookout.size;
        let mut scan = Scan {
            lookout,
            margins,
            notice,
            glimpses: Vec::new(),
        };
        scan.cover(start..end);
        scan.into_encounter(world)
    }
}

struct Scan<'a> {
    lookout: Lookout<'a>,
    margins: Margins,
    notice: f32,
    /// In order of time.
    glimpses: Vec<Glimpse>,
}

impl Scan<'_> {
    fn cover(&mut self, window: Range<f64>) {
        let mut times = draft_waypoints(self.lookout.first, window.clone());
        times.extend(match self.lookout.second {
            Second::Draft(draft) => draft_waypoints(draft, window.clone()),
            Second::Obstacle(obstacle) => obstacle_waypoints(obstacle, window.clone()),
        });
        for time in in_order(times, window) {
            let glimpse = self.look(time);
            self.advance_to(glimpse, MAX_HALVINGS);
        }
    }

    fn look(&mut self, time: f64) -> Glimpse {
        let mut glimpse = self.lookout.glance(time);
        if glimpse.gap < self.notice {
            let margin = self.margins.at(time);
            let is_two_sided = matches!(self.lookout.second, Second::Obstacle(obstacle) if obstacle.shape.is_two_sided());
            let band = margin.max(0.0) + STEP * self.lookout.size;
            self.lookout.look_closely(
                &mut glimpse,
                band,
                is_two_sided && margin < self.margins.clearance / 2.0,
            );
        }
        glimpse
    }

    /// Halves the time since the last glimpse until nothing could have met unseen in between.
    fn advance_to(&mut self, next: Glimpse, halvings: u32) {
        if let Some(last) = self.glimpses.last().filter(|_| halvings > 0) {
            let room = (last.gap - self.margins.at(last.time)).abs()
                + (next.gap - self.margins.at(next.time)).abs();
            if self.lookout.travel(last, &next) > (0.7 * room).max(STEP * self.lookout.size) {
                let middle = self.look(last.time.midpoint(next.time));
                self.advance_to(middle, halvings - 1);
                return self.advance_to(next, halvings - 1);
            }
        }
        self.glimpses.push(next);
    }

    fn into_encounter(mut self, world: &World) -> Encounter {
        let mut encounter = Encounter::default();
        let glimpses = std::mem::take(&mut self.glimpses);
        let mut next = 0;
        for passage in self.passages(&glimpses) {
            (next..passage[0]).for_each(|index| self.add_touches(&glimpses, index, &mut encounter));
            next = passage[passage.len() - 1] + 1;
            self.add_passage(world, &glimpses, &passage, &mut encounter);
        }
        (next..glimpses.len()).for_each(|index| self.add_touches(&glimpses, index, &mut encounter));
        for glimpse in glimpses.iter().filter(|glimpse| !glimpse.near.is_empty()) {
            encounter.note_overlap(glimpse.time, -glimpse.gap - self.lookout.padding);
        }
        encounter
    }

    /// For each time that one passes through the other, the glimpses in which their surfaces cross.
    fn passages(&self, glimpses: &[Glimpse]) -> Vec<Vec<usize>> {
        let flips: Vec<_> = (0..glimpses.len())
            .map(|index| index > 0 && self.has_flipped(&glimpses[index - 1], &glimpses[index]))
            .collect();
        let is_entering: Vec<_> = (0..glimpses.len())
            .map(|index| flips[index] || self.inside(&glimpses[index]).next().is_some())
            .collect();
        let (mut passages, mut start) = (Vec::<Vec<usize>>::new(), 0);
        for run in is_entering.chunk_by(|a, b| a == b) {
            let span = start..start + run.len();
            start = span.end;
            if !run[0]
                || !(flips[span.clone()].contains(&true)
                    || self.has_opposed_normals(&glimpses[span.clone()]))
            {
                continue;
            }
            // Something small crosses the surface on its way in and again on its way out.
            match passages.last_mut() {
                Some(last)
                    if glimpses[last[0]..span.start]
                        .iter()
                        .all(|glimpse| glimpse.is_within_reach)
                        && self.is_second_small() =>
                {
                    last.extend(span)
                }
                _ => passages.push(span.collect()),
            }
        }
        passages
    }

    fn is_second_small(&self) -> bool {
        !matches!(self.lookout.second, Second::Obstacle(obstacle) if obstacle.shape.girth() > self.lookout.size)
    }

    /// The points that are inside, and deeper than the keys put them.
    fn inside<'g>(&self, glimpse: &'g Glimpse) -> impl Iterator<Item = &'g Near> {
        let limit = self.margins.at(glimpse.time).min(0.0) - 0.01 * self.lookout.size;
        glimpse
            .near
            .iter()
            .take_while(move |near| near.distance < limit)
    }

    /// Whether a point has come out on the far side of something thin.
    fn has_flipped(&self, before: &Glimpse, after: &Glimpse) -> bool {
        let step = STEP * self.lookout.size;
        let is_deep_at_keys = self.margins.at(after.time) < -step;
        let close = |glimpse: &'_ Glimpse| {
            glimpse
                .near
                .iter()
                .take_while(move |near| near.distance < step)
                .take(32)
                .copied()
                .collect::<Vec<_>>()
        };
        let (before, after) = (close(before), close(after));
        let flipped = |a: &Near, b: &Near| {
            a.point == b.point
                && a.normal.dot(b.normal) < -0.8
                && a.distance + b.distance < 1.2 * a.position.distance(b.position)
        };
        matches!(self.lookout.second, Second::Obstacle(_))
            && !is_deep_at_keys
            && before.iter().any(|a| after.iter().any(|b| flipped(a, b)))
    }

    fn has_opposed_normals(&self, run: &[Glimpse]) -> bool {
        let normals = || {
            run.iter()
                .flat_map(|glimpse| self.inside(glimpse))
                .map(|near| near.normal)
        };
        let mean = normals().sum::<glam::Vec3>().normalize_or_zero();
        let depth = run.iter().map(|glimpse| -glimpse.gap).fold(0.0, f32::max);
        // A few shallow points may disagree in a fold of the other's surface, and a body has many folds.
        let shallow = if matches!(self.lookout.second, Second::Draft(_)) {
            0.06
        } else {
            0.02
        };
        let dissent = normals().filter(|normal| normal.dot(mean) < 0.1).count();
        dissent * 10 > normals().count() && depth > shallow * self.lookout.size
    }

    /// The stiffness of a contact that stands for `duration`, or `None` if nothing can move at `time`.
    fn stiffness(&self, time: f64, duration: f64, least_radians: f64) -> Option<f32> {
        let rate = self
            .lookout
            .drafts()
            .filter_map(|draft| draft.recovery_rate_at(time))
            .reduce(f64::max)?;
        Some((rate.powi(3) * (rate * duration).clamp(least_radians, 1.0)) as f32)
    }

    fn is_hopeless(&self, time: f64, distance: f32) -> bool {
        distance > HOPELESS * self.lookout.size
            && !self.lookout.drafts().any(|draft| draft.can_shift_at(time))
    }

    fn add_touches(&self, glimpses: &[Glimpse], index: usize, encounter: &mut Encounter) {
        let glimpse = &glimpses[index];
        let (margin, last) = (self.margins.at(glimpse.time), glimpses.len() - 1);
        let duration =
            (glimpses[(index + 1).min(last)].time - glimpses[index.saturating_sub(1)].time) / 2.0;
        let stiffness = self.stiffness(glimpse.time, duration, 0.03);
        let Some(stiffness) = stiffness.filter(|_| {
            !glimpse.near.is_empty()
                && glimpse.gap < self.notice
                && !self.is_hopeless(glimpse.time, margin - glimpse.gap)
        }) else {
            return;
        };
        encounter.presses |= glimpse.gap < margin;
        encounter.intrudes |= glimpse.gap < margin - self.lookout.allowance(margin);
        // The deepest point of a patch stands for it.
        let mut seen = Vec::new();
        for near in glimpse
            .near
            .iter()
            .take_while(|near| near.distance < glimpse.gap.max(margin) + STEP * self.lookout.size)
        {
            let rivals = seen.iter().filter(|&&patch| patch == near.patch).count();
            if rivals == 0 || (rivals == 1 && near.distance < margin) {
                seen.push(near.patch);
                encounter
                    .contacts
                    .push(self.lookout.contact(glimpse, near, margin, stiffness));
            }
        }
    }

    fn add_passage(
        &mut self,
        world: &World,
        glimpses: &[Glimpse],
        crossing: &[usize],
        encounter: &mut Encounter,
    ) {
        let around = [
            crossing[0].saturating_sub(1),
            (crossing[crossing.len() - 1] + 1).min(glimpses.len() - 1),
        ]
        .map(|index| &glimpses[index]);
        let count = crossing.len().min(PLANES);
        let passage: Vec<_> = (0..count)
            .map(|step| &glimpses[crossing[(2 * step + 1) * crossing.len() / (2 * count)]])
            .collect();
        let escape = escape(
            world,
            &mut self.lookout,
            &passage,
            around[1].relative.translation - around[0].relative.translation,
        );
        let time = passage[count / 2].time;
        encounter.note_overlap(
            time,
            escape.distance.min(self.lookout.size) - self.lookout.padding,
        );
        if self.is_hopeless(time, escape.distance) {
            return;
        }
        (encounter.presses, encounter.intrudes, encounter.crosses) = (true, true, true);
        for (glimpse, nears) in passage.iter().zip(&escape.nears) {
            let share = 1.0 / count as f64;
            if let Some(stiffness) = self.stiffness(
                glimpse.time,
                (around[1].time - around[0].time) * share,
                0.5 * share,
            ) {
                let margin = self.margins.at(glimpse.time);
                encounter.contacts.extend(
                    nears
                        .iter()
                        .map(|near| self.lookout.contact(glimpse, near, margin, stiffness)),
                );
            }
        }
    }
}

impl Encounter {
    fn note_overlap(&mut self, time: f64, depth: f32) {
        if depth > self.overlap.depth {
            self.overlap = Overlap { time, depth };
        }
    }
}
