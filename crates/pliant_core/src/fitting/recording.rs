//! Poses that arrive at the pace of frames, played back at the pace of steps.

use std::collections::VecDeque;

use glam::Vec3;

use crate::{
    Placement, Pose,
    geometry::rotation::turn_between,
    lanes::{Blocks, Vectors},
    motion::{Hermite, Linear},
};

/// The last second of a live motion, as a curve with no corners.
///
/// A pose's velocity comes from those before it alone, so recording never changes the past.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    frames: VecDeque<Frame>,
}

#[derive(Clone, Debug)]
struct Frame {
    time: f64,
    pose: Pose,
    /// The mean velocity since the frame before.
    slope: Change,
    velocity: Change,
}

/// The difference of two poses, or its rate.
#[derive(Clone, Debug)]
struct Change {
    center: Vec3,
    turn: Vec3,
    shape: Vectors,
}

impl Recording {
    /// How many seconds it keeps, and the most that it carries on past its end.
    const MEMORY: f64 = 1.0;

    /// Adds the pose at `time`, which replaces all from then on, and any of another body.
    pub fn record(&mut self, time: f64, pose: &Pose) {
        (self.frames).retain(|frame| frame.time < time && frame.pose.node_count == pose.node_count);
        while (self.frames.get(2)).is_some_and(|frame| frame.time < time - Self::MEMORY) {
            self.frames.pop_front();
        }
        let mut earlier = self.frames.iter().rev();
        let (last, before) = (earlier.next(), earlier.next());
        let slope = match last {
            Some(last) => Change::between(&last.pose, pose).over(time - last.time),
            None => Change::between(pose, pose),
        };
        // That of the parabola through the last three poses.
        let mut velocity = slope.clone();
        if let (Some(last), Some(before)) = (last, before) {
            let share = ((time - last.time) / (time - before.time)) as f32;
            velocity.add(&slope, share);
            velocity.add(&last.slope, -share);
        }
        self.frames.push_back(Frame {
            time,
            pose: pose.clone(),
            slope,
            velocity,
        });
    }

    /// The pose at `time`; `None` if nothing is recorded. It holds the first, and coasts on from the last.
    pub fn sample(&self, time: f64) -> Option<Pose> {
        let next = self.frames.partition_point(|frame| frame.time <= time);
        let Some(from) = next.checked_sub(1).map(|index| &self.frames[index]) else {
            return self.frames.front().map(|frame| frame.pose.clone());
        };
        let mut change = Change::between(&from.pose, &from.pose);
        if let Some(to) = self.frames.get(next) {
            let duration = to.time - from.time;
            let Hermite([_, leaving, ease, arriving]) =
                Hermite::value(((time - from.time) / duration) as f32, duration as f32);
            change.add(&from.velocity, leaving);
            change.add(&to.slope, ease * duration as f32);
            change.add(&to.velocity, arriving);
        } else {
            change.add(&from.slope, (time - from.time).min(Self::MEMORY) as f32);
        }
        let mut pose = from.pose.clone();
        pose.center += change.center;
        pose.turn_by(change.turn);
        pose.shape.add_scaled(&change.shape, 1.0);
        Some(pose)
    }

    /// Moves the whole motion rigidly, so that it joins one that has been teleported.
    pub fn move_by(&mut self, placement: Placement) {
        for frame in &mut self.frames {
            frame.pose.move_by(placement);
            for change in [&mut frame.slope, &mut frame.velocity] {
                change.center = placement.rotation * change.center;
                change.turn = placement.rotation * change.turn;
            }
        }
    }
}

impl Change {
    fn between(from: &Pose, to: &Pose) -> Self {
        Self {
            center: to.center - from.center,
            turn: turn_between(from.rotation, to.rotation),
            shape: to.shape.minus(&from.shape),
        }
    }

    fn over(self, seconds: f64) -> Self {
        let rate = seconds.recip() as f32;
        Self {
            center: self.center * rate,
            turn: self.turn * rate,
            shape: self.shape.times(rate),
        }
    }

    fn add(&mut self, other: &Self, factor: f32) {
        self.center += other.center * factor;
        self.turn += other.turn * factor;
        self.shape.add_scaled(&other.shape, factor);
    }
}
