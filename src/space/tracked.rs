//! Follows an entity that the game moves, frame by frame or step by step, in even fixed steps.

use bevy::prelude::*;

use super::{Hierarchy, StepTime};

/// Anything faster has been teleported, in m/s.
const TOP_SPEED: f32 = 100.0;
/// The share of its error that a step makes up. All of it would kick whatever rides on the entity.
const CATCH_UP: f32 = 0.2;
/// In metres or radians. It must come to a true stop, so that what rests on it can sleep.
const CLOSE_ENOUGH: f32 = 1e-4;

/// Where an obstacle, a pin's carrier or a key's anchor is at both ends of the present step.
#[derive(Component)]
pub(crate) struct Tracked {
    pub from: Isometry3d,
    pub to: Isometry3d,
    /// The jump that it made between the last step and this one, if it was teleported.
    pub jump: Option<Isometry3d>,
    /// As the last frame left it.
    seen: Isometry3d,
    /// As the last step saw it, and the game time between the two sightings.
    before: Isometry3d,
    interval: f32,
    /// The length of the last frame, which the next sighting is the end of.
    frame_seconds: f32,
    velocity: Twist,
}

/// A small rigid motion, or its rate.
#[derive(Clone, Copy, Default)]
struct Twist {
    linear: Vec3A,
    angular: Vec3,
}

impl Twist {
    fn between(from: Isometry3d, to: Isometry3d) -> Self {
        let turn = to.rotation * from.rotation.inverse();
        Self {
            linear: to.translation - from.translation,
            angular: if turn.w < 0.0 { -turn } else { turn }.to_scaled_axis(),
        }
    }

    fn times(self, factor: f32) -> Self {
        Self {
            linear: self.linear * factor,
            angular: self.angular * factor,
        }
    }

    fn moving(self, placement: Isometry3d) -> Isometry3d {
        Isometry3d::new(
            placement.translation + self.linear,
            (Quat::from_scaled_axis(self.angular) * placement.rotation).normalize(),
        )
    }

    fn size(self) -> f32 {
        self.linear.length().max(self.angular.length())
    }
}

impl Tracked {
    /// Starts to track `entity`, unless something already does.
    pub fn begin(entity: Entity, hierarchy: &Hierarchy, commands: &mut Commands) {
        let tracked = Self::new(sighting(hierarchy, entity).unwrap_or_default());
        if let Ok(mut entity) = commands.get_entity(entity) {
            entity.try_insert_if_new(tracked);
        }
    }

    fn new(placement: Isometry3d) -> Self {
        Self {
            from: placement,
            to: placement,
            jump: None,
            seen: placement,
            before: placement,
            interval: 0.0,
            frame_seconds: 0.0,
            velocity: default(),
        }
    }

    /// The jump that the next step will report, if the entity is now at `placement`.
    pub fn jump_to(&self, placement: Isometry3d, time: &StepTime) -> Option<Isometry3d> {
        let span = (self.interval + self.frame_seconds).max(time.seconds() as f32);
        let distance = self.before.translation.distance(placement.translation);
        (distance > TOP_SPEED * span).then(|| placement * self.to.inverse())
    }

    fn see(&mut self, placement: Isometry3d, frame_seconds: f32) {
        self.seen = placement;
        self.interval += std::mem::replace(&mut self.frame_seconds, frame_seconds);
    }

    fn step(&mut self, now: Isometry3d, lead: f32, seconds: f32) {
        (self.from, self.jump) = (self.to, None);
        let is_moved_by_steps = now != self.seen;
        let span = if is_moved_by_steps {
            seconds
        } else {
            self.interval.max(seconds)
        };
        let travel = Twist::between(self.before, now);
        if travel.linear.length() > TOP_SPEED * span {
            self.jump = Some(now * self.from.inverse());
            (self.from, self.to, self.velocity) = (now, now, default());
        } else if is_moved_by_steps {
            (self.to, self.velocity) = (now, default());
        } else {
            if self.interval > 0.0 {
                self.velocity = travel.times(self.interval.recip());
            }
            self.to = self.predicted(lead, seconds);
        }
        (self.seen, self.before, self.interval) = (now, now, 0.0);
    }

    /// A step ends after the last sighting, so this carries its velocity on.
    fn predicted(&self, lead: f32, seconds: f32) -> Isometry3d {
        let is_still = self.velocity.size() < f32::EPSILON * 1e3;
        let expected = self.velocity.times(lead + seconds).moving(self.seen);
        let coasting = self.velocity.times(seconds).moving(self.from);
        let error = Twist::between(coasting, expected);
        let rounding = 8.0 * f32::EPSILON * self.seen.translation.abs().max_element();
        if is_still && error.size() < CLOSE_ENOUGH + rounding {
            self.seen
        } else {
            error.times(CATCH_UP).moving(coasting)
        }
    }
}

/// `None` if the game has given it a transform that is nowhere.
fn sighting(hierarchy: &Hierarchy, entity: Entity) -> Option<Isometry3d> {
    let placement = hierarchy.frame(entity).placement();
    (placement.translation.is_finite() && placement.rotation.is_finite()).then_some(placement)
}

pub(super) fn see_frames(
    mut all: Query<(Entity, &mut Tracked)>,
    hierarchy: Hierarchy,
    time: StepTime,
) {
    for (entity, mut tracked) in &mut all {
        let placement = sighting(&hierarchy, entity).unwrap_or(tracked.seen);
        tracked.see(placement, time.frame_seconds() as f32);
    }
}

pub(super) fn track_steps(
    mut all: Query<(Entity, &mut Tracked)>,
    hierarchy: Hierarchy,
    time: StepTime,
) {
    for (entity, mut tracked) in &mut all {
        let placement = sighting(&hierarchy, entity).unwrap_or(tracked.seen);
        tracked.step(placement, time.lead() as f32, time.seconds() as f32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: f32 = 1.0 / 64.0;

    /// The end time and the ends of each step, for an entity that is put at `x(time)` once a frame.
    fn follow(frame_rate: f32, x: impl Fn(f32) -> f32) -> Vec<[f32; 3]> {
        let at = |time| Isometry3d::from_xyz(x(time), 0.0, 0.0);
        let (mut tracked, mut steps) = (Tracked::new(at(0.0)), Vec::new());
        for frame in 0..(2.0 * frame_rate) as u32 {
            let drawn = frame as f32 / frame_rate;
            tracked.see(at(drawn), frame_rate.recip());
            while (steps.len() + 1) as f32 * STEP <= drawn + frame_rate.recip() {
                let start = (steps.len() + 1) as f32 * STEP;
                tracked.step(at(drawn), start - drawn, STEP);
                let [from, to] = [tracked.from, tracked.to].map(|end| end.translation.x);
                steps.push([start + STEP, from, to]);
            }
        }
        steps
    }

    #[test]
    fn steady_motion_is_met_evenly_and_with_no_lag_at_any_frame_rate() {
        for frame_rate in [30.0, 60.0, 64.0, 240.0] {
            for &[time, from, to] in &follow(frame_rate, |time| 3.0 * time)[64..] {
                assert!(
                    (to - 3.0 * time).abs() < 1e-3,
                    "{frame_rate}: {to} at {time}"
                );
                assert!(((to - from) / STEP - 3.0).abs() < 1e-2, "{frame_rate}");
            }
        }
    }

    #[test]
    fn it_comes_to_a_true_stop() {
        let steps = follow(60.0, |time| time.min(0.5));
        assert_eq!(steps.last().unwrap()[1..], [0.5, 0.5]);
    }

    #[test]
    fn a_teleport_sweeps_through_nothing() {
        for [_, from, to] in follow(60.0, |time| if time < 0.5 { 0.0 } else { 50.0 }) {
            assert_eq!(from, to);
        }
    }
}
