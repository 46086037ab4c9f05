//! Cutting a track into phases.

use std::ops::RangeInclusive;

use super::{
    phase::{Pace, Phase, Stop},
    vantage::Vantage,
    vibration::Pins,
};
use crate::{
    PreparedBody, Trajectory,
    lanes::Blocks,
    motion::{
        curves::{Linear, Side},
        guide::{Guide, Parts, Station},
    },
};

/// Longer runs of keys are cut, since `Wiggly` solves a whole phase about each of its keys.
const MAX_SPANS: usize = 32;
/// A pin that starts or ends within this many seconds of a key does so at the key.
const SAME_TIME: f64 = 1e-4;

#[derive(Clone, Copy)]
struct Mark {
    time: f64,
    station: Option<usize>,
}

/// Where a track's stops and phases are, before any motion is known.
pub(super) struct Outline<'a> {
    guide: &'a Guide,
    marks: Vec<Mark>,
    /// For each span between marks.
    pins: Vec<Pins>,
    runs: Vec<RangeInclusive<usize>>,
}

impl<'a> Outline<'a> {
    pub fn new(guide: &'a Guide) -> Self {
        let mark = |(index, station): (usize, &Station)| Mark {
            time: station.key.time,
            station: Some(index),
        };
        let mut marks: Vec<_> = guide.stations.iter().enumerate().map(mark).collect();
        let changes = (guide.pins.iter()).flat_map(|pinned| [pinned.pin.from, pinned.pin.until]);
        for time in changes.flatten() {
            let place = marks.partition_point(|mark| mark.time < time);
            if (1..marks.len()).contains(&place)
                && (time - marks[place - 1].time).min(marks[place].time - time) > SAME_TIME
            {
                let station = None;
                marks.insert(place, Mark { time, station });
            }
        }
        let mut is_airborne = false;
        let pins_between = |[first, last]: &[Mark; 2]| {
            if let Some(station) = first.station {
                is_airborne = guide.stations[station].key.airborne;
            }
            // A flight keeps its parabola, and a pin that it tears loose is a shortfall.
            let middle = first.time.midpoint(last.time);
            let holding =
                (guide.pins.iter()).filter(|pinned| !is_airborne && pinned.pin.holds_at(middle));
            Pins::new(holding.map(|pinned| pinned.goal.anchor.clone()))
        };
        let pins: Vec<_> = marks.array_windows().map(pins_between).collect();
        let (mut runs, mut start) = (Vec::new(), 0);
        for (index, mark) in marks.iter().enumerate().skip(1) {
            let bounces = (mark.station).is_some_and(|station| guide.stations[station].key.bounce);
            let binds = |station: usize| guide.stations[station].key.weight.is_none();
            let is_long = index - start >= MAX_SPANS && mark.station.is_none_or(binds);
            if bounces || pins.get(index) != Some(&pins[start]) || is_long {
                runs.push(start..=index);
                start = index;
            }
        }
        Self {
            guide,
            marks,
            pins,
            runs,
        }
    }

    /// Whether the guide leaves a pose open, or may move a pinned region where a phase takes over its motion.
    pub fn needs_planning(&self) -> bool {
        let is_open = |mark: usize, side: Side| {
            self.marks[mark].station.is_none_or(|station| {
                let freedom = self.guide.freedoms[station];
                let parts = match side {
                    Side::Arriving => freedom.arriving,
                    Side::Leaving => freedom.leaving,
                };
                self.takes_base_pace(mark) && parts != Parts::NONE
            })
        };
        let is_unsure = |run: &RangeInclusive<usize>| {
            !self.pins[*run.start()].is_empty()
                && (is_open(*run.start(), Side::Leaving)
                    || is_open(*run.end(), Side::Arriving)
                    || run.clone().any(|mark| self.marks[mark].station.is_none()))
        };
        self.guide
            .stations
            .iter()
            .any(|station| station.key.partial)
            || self.runs.iter().any(is_unsure)
    }

    fn station(&self, mark: usize) -> Option<&'a Station> {
        Some(&self.guide.stations[self.marks[mark].station?])
    }

    fn sets_velocity(&self, mark: usize) -> bool {
        self.station(mark).is_some_and(|Station { key, .. }| {
            let mut velocities = key.handles.iter().map(|handle| handle.velocity);
            key.velocity.or(key.spin).is_some() || velocities.any(|velocity| velocity.is_some())
        })
    }

    fn is_cyclic(&self) -> bool {
        self.guide.is_seamless
            && self.runs.len() == 1
            && !self.sets_velocity(0)
            && !self.sets_velocity(self.pins.len())
    }

    /// For a mark at the end of a phase. The track's own ends are at rest unless a key says otherwise.
    fn takes_base_pace(&self, mark: usize) -> bool {
        let is_track_end = mark == 0 || mark == self.pins.len();
        !self.is_cyclic() && (!is_track_end || self.guide.is_seamless || self.sets_velocity(mark))
    }

    /// When the body came in to `mark`, if it lands there on a pin that is new.
    fn impact_time(&self, mark: usize) -> Option<f64> {
        let is_looped = self.guide.trajectory.is_looped();
        let arrival = if mark == 0 && is_looped {
            self.pins.len()
        } else {
            mark
        };
        let before = &self.pins[arrival.checked_sub(1)?];
        let bounces = self.station(mark)?.key.bounce || self.station(arrival)?.key.bounce;
        (bounces && !self.sets_velocity(mark) && !before.includes(&self.pins[mark]))
            .then(|| Side::Arriving.just_beside(self.marks[arrival].time))
    }

    fn has_breakdowns(&self, times: &[f64]) -> bool {
        let knots = &self.guide.trajectory.shape.knots;
        let through = knots.partition_point(|knot| knot.time <= times[times.len() - 1]);
        through - knots.partition_point(|knot| knot.time < times[0]) > times.len()
    }

    pub fn phases(&self, body: &'a PreparedBody, base: &'a Trajectory) -> Vec<Phase<'a>> {
        let phase = |run: &RangeInclusive<usize>| self.phase(body, base, run.clone());
        self.runs.iter().map(phase).collect()
    }

    fn phase(
        &self,
        body: &'a PreparedBody,
        base: &'a Trajectory,
        run: RangeInclusive<usize>,
    ) -> Phase<'a> {
        let (first, last) = run.clone().into_inner();
        let (pins, is_cyclic) = (self.pins[first].clone(), self.is_cyclic());
        let times: Vec<_> = self.marks[run.clone()]
            .iter()
            .map(|mark| mark.time)
            .collect();
        let vantage = if !pins.is_empty() {
            let keyed = self.station(first).map(|station| &station.pose);
            Vantage::standing(body, base, &pins, &times, keyed)
        } else if self.has_breakdowns(&times) {
            Vantage::riding_steadily(base, &times)
        } else {
            Vantage::riding(base)
        };
        let stop = |mark: usize| {
            let time = self.marks[mark].time;
            let side = if mark == last {
                Side::Arriving
            } else {
                Side::Leaving
            };
            let state = vantage.observe(&body.inertia, base, side.just_beside(time));
            let is_end = !is_cyclic && (mark == first || mark == last);
            let pace = match (mark == first).then(|| self.impact_time(mark)).flatten() {
                Some(arrival) => Pace::Struck(vantage.impact(
                    &body.inertia,
                    base,
                    arrival,
                    side.just_beside(time),
                )),
                None if is_end && !self.takes_base_pace(mark) => Pace::Known(state.rate.times(0.0)),
                None if is_end || self.sets_velocity(mark) => Pace::Known(state.rate),
                None => Pace::Free,
            };
            Stop {
                time,
                station: self.station(mark),
                shape: state.value,
                pace,
                is_held: false,
            }
        };
        let mut stops: Vec<_> = run.map(stop).collect();
        for span in 0..stops.len() - 1 {
            let [from, to] = [&stops[span], &stops[span + 1]];
            stops[span].is_held = !(from.is_loose() || to.is_loose())
                && from.shape.farthest_from(&to.shape) <= 1e-4 * body.size();
        }
        Phase {
            body,
            base,
            pins,
            vantage,
            stops,
            is_cyclic,
        }
    }
}
