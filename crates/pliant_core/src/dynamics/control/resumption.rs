//! Planning a body's way from where it actually is back to its keys.

use std::sync::Arc;

use glam::Vec3;

use super::{
    super::{
        state::State,
        step::{Tie, Ties},
    },
    Director,
    director::Source,
};
use crate::{
    Attachment, Obstacle, Pin, PlanError, Pose, PreparedBody, Progress, Shortfall, SimulatedBody,
    Trajectory,
    body::Velocity,
    lanes::Blocks,
    motion::{Bridge, Bystander, Moment, Tether},
};

/// A snapshot of a body and of where it must get to, from which a [`WayBack`] can be planned on another thread.
#[derive(Clone, Debug)]
pub struct Resumption {
    /// What to stay out of. Their keys are on the body's clock.
    pub obstacles: Vec<Obstacle>,
    bridge: Bridge,
    bystanders: Vec<Bystander>,
    started: Option<f64>,
    epoch: u64,
    shift: Vec3,
}

/// A motion from a body's actual state on to its plan, for [`SimulatedBody::resume`].
#[derive(Clone, Debug)]
pub struct WayBack {
    /// Where it enters something. The body is actor 0, and those that it avoids count from 1.
    pub shortfalls: Vec<Shortfall>,
    pub(super) bridge: Arc<Trajectory>,
    /// The body's age at its start, if it takes its own time because the clock has none for it.
    pub(super) started: Option<f64>,
    pub(super) epoch: u64,
    /// How far the plan was shifted when this was planned to it.
    pub(super) shift: Vec3,
}

impl WayBack {
    pub(crate) fn fits(&self, body: &PreparedBody) -> bool {
        self.bridge.node_count == body.node_count()
    }

    pub(super) fn time_at(&self, clock: f64, age: f64) -> f64 {
        self.started
            .map_or(clock, |started| self.bridge.start() + (age - started))
    }
}

impl Resumption {
    /// Also stays out of `other`: along its plan if it follows one, or else where it is now.
    pub fn avoid(&mut self, other: &SimulatedBody) {
        let mut pose = Pose::empty();
        other.pose(1.0, &mut pose);
        let motion = other
            .director
            .motion()
            .filter(|_| self.started.is_none())
            .cloned();
        self.bystanders.push(Bystander {
            body: other.body.clone(),
            pose,
            motion,
        });
    }

    /// Takes as long as planning between two keys, so keep it off the frame.
    pub fn plan(&self, progress: &Progress) -> Result<WayBack, PlanError> {
        let mut obstacles = self.obstacles.clone();
        for (index, obstacle) in obstacles.iter_mut().enumerate() {
            obstacle
                .validate()
                .map_err(|error| PlanError::Obstacle { index, error })?;
            if self.started.is_some() {
                obstacle.stop_at(self.bridge.ends[0].time);
            }
        }
        let mut plan = self.bridge.plan(&obstacles, &self.bystanders, progress)?;
        Ok(WayBack {
            shortfalls: plan.shortfalls,
            bridge: plan.trajectories.swap_remove(0),
            started: self.started,
            epoch: self.epoch,
            shift: self.shift,
        })
    }
}

impl Director {
    /// `None` unless the body is loose, has a plan, and is wanted on it.
    pub(in crate::dynamics) fn resumption(
        &self,
        body: &Arc<PreparedBody>,
        state: &State,
        ties: &Ties,
        gravity: Vec3,
    ) -> Option<Resumption> {
        let (now, step, speed) = (self.clock.now, f64::from(self.seconds), self.speed());
        let Source::Plan { cues, plan } = &self.source else {
            return None;
        };
        if !self.is_loose || self.wanted_hold(now + step / 2.0) == 0.0 {
            return None;
        }
        let recovery = f64::from(self.control.recovery);
        let notice = if self.was_cued { 2.0 * step } else { recovery };
        let key = cues
            .key_from(now + notice * f64::from(speed), plan)
            .filter(|_| speed > 0.0);

        let mut end = Moment {
            time: now + recovery,
            pose: plan.pose(now),
            velocity: Velocity::zero(body.node_count()),
        };
        match key {
            Some(at) => {
                (end.time, end.pose) = (at.time, plan.pose(at.time));
                // The plan stops dead at its last key, so unless that has a velocity it is best reached at rest.
                if plan.is_looped()
                    || at.time < plan.end()
                    || at.key.velocity.is_some()
                    || at.key.spin.is_some()
                {
                    plan.sample_velocity(at.time - 1e-7, &mut end.velocity);
                }
            }
            None if speed > 0.0 => end.pose = plan.pose(plan.end().max(now)),
            None => {}
        }
        end.pose.center += self.shift[1];
        let mut start = Moment {
            time: now,
            pose: Pose::empty(),
            velocity: state.velocity.clone(),
        };
        state.pose_after(body, 0.0, &mut start.pose);
        // The way back will be carried along with the plan, so it is planned as seen from there.
        start.velocity.linear -= self.shift_velocity();
        start
            .velocity
            .scale(if key.is_some() { speed.recip() } else { 1.0 });
        // A vibration is too brief to plan by. The join carries it over.
        start.velocity.shape.set_zero();

        let lap_start = now - plan.time_on_lap(now);
        let tether = |(index, tie): (usize, &Tie)| {
            let pin = &cues.pins()[index].0;
            let target = Pose {
                center: tie.frame.center.as_vec3(),
                rotation: tie.frame.rotation,
                shape: tie.shape.clone(),
                ..body.rest_pose()
            };
            Tether {
                pin: Pin {
                    from: None,
                    until: pin.until.map(|until| until + lap_start),
                    ..pin.clone()
                },
                anchor: tie.attachment.anchor.clone(),
                target: Some(target),
            }
        };
        let on_clock = |time: Option<f64>| time.map(|time| time + lap_start);
        let starts_on_the_way = |(pin, _): &&(Pin, Attachment)| {
            self.was_cued
                && key.is_some()
                && on_clock(pin.from).is_some_and(|from| now < from && from < end.time)
        };
        let coming = cues
            .pins()
            .iter()
            .filter(starts_on_the_way)
            .map(|(pin, attachment)| Tether {
                pin: Pin {
                    from: on_clock(pin.from),
                    until: on_clock(pin.until),
                    ..pin.clone()
                },
                anchor: attachment.anchor.clone(),
                target: None,
            });
        let tethers = ties.pins().map(tether).chain(coming).collect();
        let bridge = Bridge {
            body: body.clone(),
            tethers,
            ends: [start, end],
            planner: cues.planner().clone(),
            gravity,
        };
        Some(Resumption {
            obstacles: Vec::new(),
            bridge,
            bystanders: Vec::new(),
            started: key.is_none().then_some(self.age.now),
            shift: self.shift[1],
            epoch: self.epoch,
        })
    }
}
