//! One body's motion while it is being planned.

use std::sync::Arc;

use super::basis::Bases;
use crate::{
    PreparedBody, SpacetimeSettings, Trajectory,
    lanes::Blocks,
    motion::{
        curves::span_at,
        guide::{Freedom, Guide, Parts, Pinned, Station},
    },
};

/// How quickly a body returns to its keyed shape is its lowest vibration slowed by this much, so
/// that it starts to bend well before it must.
const ANTICIPATION: f64 = 4.0;
/// But within these radians to a span between keys: any slower and in-betweens lose their shape,
/// any faster and the problem is needlessly stiff.
const RECOVERY_PER_SPAN: [f64; 2] = [12.0, 24.0];
/// A correction to a swing fades as fast as the body vibrates, up to this many radians a second, so
/// that it leaves the next swing alone.
const SWING_RECOVERY: f64 = 40.0;
/// A frame is not put closer to another than this share of the span between keys.
const MIN_FRAME_SPACING: f64 = 1e-3;

/// A time at which the planner has unknowns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub time: f64,
    pub freedom: Freedom,
    /// The last station at or before it.
    pub station: usize,
}

#[derive(Clone)]
pub(crate) struct Draft {
    pub body: Arc<PreparedBody>,
    pub guide: Arc<Guide>,
    /// `None` for a body that only interpolates: others avoid it, but it does not move for them.
    pub settings: Option<SpacetimeSettings>,
    /// If it is planned, its centre and its shape have a knot at each frame.
    pub trajectory: Trajectory,
    pub frames: Vec<Frame>,
    /// The motion to stay close to, if another planner gave one. Only a change from it has a cost.
    pub swing: Option<Arc<Trajectory>>,
    pub bases: Arc<Bases>,
    /// What a round charges for shifting the centre, against the stiffness of the softest bend. It
    /// keeps a body that has been routed through a crowd from outrunning its contacts.
    pub drag: f64,
}

impl Draft {
    pub fn new(body: Arc<PreparedBody>, guide: Guide, settings: Option<SpacetimeSettings>) -> Self {
        let stations = guide.stations.iter().zip(&guide.freedoms).enumerate();
        let mut draft = Self {
            frames: stations
                .map(|(station, (at, &freedom))| Frame {
                    time: at.key.time,
                    freedom,
                    station,
                })
                .collect(),
            trajectory: guide.trajectory.clone(),
            guide: Arc::new(guide),
            swing: None,
            bases: Arc::default(),
            drag: 0.0,
            body,
            settings,
        };
        if settings.is_some() {
            let guide = draft.guide.clone();
            draft.insert_frames_exactly(&Vec::from_iter(guide.trajectory.frame_times()));
            for time in guide
                .pins
                .iter()
                .flat_map(|pinned| [pinned.pin.from, pinned.pin.until])
                .flatten()
            {
                draft.insert_frame(time);
            }
        }
        draft
    }

    /// The draft that only corrects `swing`, which has a knot at each key.
    pub fn swinging(mut self, swing: Trajectory) -> Self {
        let at_keys: Vec<_> = (0..self.frames.len())
            .filter(|&frame| self.station_at(frame).is_some())
            .map(|frame| self.frames[frame])
            .collect();
        let frame = |time: f64| match at_keys[at_keys.partition_point(|key| key.time <= time) - 1] {
            key if key.time == time => key,
            key => self.frame_between_keys(time, key.station),
        };
        self.frames = swing.frame_times().map(frame).collect();
        self.trajectory = swing.clone();
        self.swing = Some(Arc::new(swing));
        self
    }

    /// Whether it has been led through a crowd, and only has to settle there.
    pub fn is_routed(&self) -> bool {
        self.drag > 0.0
    }

    pub fn is_planned(&self) -> bool {
        self.settings.is_some() && self.frames.len() > 1
    }

    /// Adds a frame without changing the motion, unless `time` is outside the keys or next to a frame.
    pub fn insert_frame(&mut self, time: f64) -> Option<usize> {
        let span = self.span_with_room_at(time)?;
        self.insert_frames_exactly(&[time]);
        Some(span + 1)
    }

    /// The same for `times` that are well apart from each other. Returns how many were added.
    pub fn insert_frames(&mut self, mut times: Vec<f64>) -> usize {
        times.retain(|&time| self.span_with_room_at(time).is_some());
        self.insert_frames_exactly(&times);
        times.len()
    }

    fn span_with_room_at(&self, time: f64) -> Option<usize> {
        let index = span_at(&self.frames, |frame| frame.time, time)?.index;
        let room = (time - self.frames[index].time).min(self.frames[index + 1].time - time);
        (room > MIN_FRAME_SPACING * self.key_span(index)).then_some(index)
    }

    fn insert_frames_exactly(&mut self, times: &[f64]) {
        let new_frame = |&time: &f64| {
            let place = (self.frames).binary_search_by(|frame| frame.time.total_cmp(&time));
            Some(self.frame_between_keys(time, self.frames[place.err()? - 1].station))
        };
        let frames: Vec<_> = times.iter().filter_map(new_frame).collect();
        self.frames.extend(frames);
        self.frames.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.trajectory.center.split_at_each(times);
        self.trajectory.shape.split_at_each(times);
    }

    fn frame_between_keys(&self, time: f64, station: usize) -> Frame {
        let parts = Parts {
            center: !self.guide.stations[station].key.airborne,
            shape: true,
        };
        let freedom = Freedom {
            value: parts,
            arriving: parts,
            leaving: parts,
            is_corner: false,
        };
        Frame {
            time,
            freedom,
            station,
        }
    }

    /// The station at `frame`, if it is one.
    pub fn station_at(&self, frame: usize) -> Option<&Station> {
        Some(&self.guide.stations[self.frames[frame].station])
            .filter(|station| station.key.time == self.frames[frame].time)
    }

    /// The seconds between the keys on either side of the span that starts at `frame`.
    pub fn key_span(&self, frame: usize) -> f64 {
        let station = self.frames[frame].station;
        self.guide.stations[station + 1].key.time - self.guide.stations[station].key.time
    }

    /// The pins that hold through the span that starts at `frame`.
    pub fn pins_in_span(&self, frame: usize) -> impl Iterator<Item = &Pinned> {
        let middle = self.frames[frame]
            .time
            .midpoint(self.frames[frame + 1].time);
        self.guide
            .pins
            .iter()
            .filter(move |pinned| pinned.pin.holds_at(middle))
    }

    /// The rate, in radians a second, at which the softest bend fades in the span that starts at `frame`.
    pub fn recovery_rate(&self, frame: usize) -> f64 {
        let [slowest, fastest] = RECOVERY_PER_SPAN.map(|radians| radians / self.key_span(frame));
        let flexibility = f64::from(self.settings.unwrap_or_default().flexibility);
        let rate = match self.swing {
            Some(_) => self.body.wobble_rate().min(SWING_RECOVERY).max(slowest),
            None => (self.body.wobble_rate() / ANTICIPATION).clamp(slowest, fastest),
        };
        rate * 6f64.powf(0.5 - flexibility)
    }

    /// `None` if nothing can change the pose at `time`.
    pub fn recovery_rate_at(&self, time: f64) -> Option<f64> {
        Some(self.recovery_rate(self.movable_span(time)?))
    }

    pub fn can_move_at(&self, time: f64) -> bool {
        self.movable_span(time).is_some()
    }

    /// Whether the body is free to move as a whole at `time`, and not only to bend.
    pub fn can_shift_at(&self, time: f64) -> bool {
        self.movable_span(time).is_some_and(|frame| {
            !self.guide.stations[self.frames[frame].station].key.airborne
                && self.pins_in_span(frame).next().is_none()
        })
    }

    fn movable_span(&self, time: f64) -> Option<usize> {
        let frame = span_at(&self.frames, |frame| frame.time, time)
            .filter(|_| self.is_planned())?
            .index;
        let [first, last] = [&self.frames[frame], &self.frames[frame + 1]];
        let is_bound =
            |frame: &Frame| (frame.time - time).abs() < 1e-8 && frame.freedom.value == Parts::NONE;
        ((first.time..=last.time).contains(&time) && !is_bound(first) && !is_bound(last))
            .then_some(frame)
    }

    /// The gap to keep, in metres. A little is always kept, since contacts give way a little.
    pub fn clearance(&self) -> f32 {
        self.settings.map_or(0.0, |settings| {
            settings.clearance.max(0.004) * self.body.size()
        })
    }

    /// About the farthest that the surface gets from the centre of mass.
    pub fn reach(&self) -> f32 {
        let bends = self
            .trajectory
            .shape
            .knots
            .iter()
            .map(|knot| knot.value.longest());
        self.body.hull().radius + 1.3 * bends.fold(0.0, f32::max)
    }

    /// The weight of elastic energy against squared acceleration. With it the softest mode `z`
    /// costs `z''² + rate⁴ z²`, so neither units nor the number of nodes change the motion.
    pub fn elastic_weight(&self, frame: usize) -> f64 {
        self.recovery_rate(frame).powi(4) * self.body.wave_speed_squared
            / self.body.wobble_rate().powi(2)
    }

    /// The weight of the centre's squared shift in one round, against squared acceleration.
    pub fn drag_weight(&self, frame: usize) -> f64 {
        self.drag * self.recovery_rate(frame).powi(4)
    }

    /// The distance, in metres, by which the motion may differ from the best.
    pub fn tolerance(&self) -> f32 {
        self.body.size() * 0.015 * 25f32.powf(-self.settings.unwrap_or_default().quality)
    }
}
