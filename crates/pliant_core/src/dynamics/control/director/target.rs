//! Where the target is: on the plan, on a way back or on something live, and easing between them.

use glam::Vec3;

use super::{Director, Offset, Source};
use crate::{Placement, Pose, Trajectory};

impl Director {
    /// Keeps the target as it is, though its source has changed.
    pub(super) fn join(&mut self, duration: f32) {
        let mut new = self.target.clone();
        if let Source::Live { now, .. } = &self.source {
            new.assign(now);
        } else if let Some(cursor) = self.cursor(1.0) {
            new.jump_to(&cursor.motion.pose(cursor.time));
            cursor
                .motion
                .sample_velocity(cursor.time, &mut new.velocity);
            new.velocity.scale(cursor.speed);
            new.frame.center += cursor.shift.as_dvec3();
            new.velocity.linear += self.shift_velocity();
        }
        self.offset = Some(Offset::between(&self.target, &new, duration));
    }

    /// The motion that the target follows, `share` of the way through the last step.
    fn cursor(&self, share: f32) -> Option<Cursor<'_>> {
        let Source::Plan { plan, .. } = &self.source else {
            return None;
        };
        let time = self.clock.at(share);
        let on_plan = Cursor {
            motion: plan,
            time,
            speed: self.speed(),
            shift: self.shift[0].lerp(self.shift[1], share),
        };
        let Some(way_back) = &self.way_back else {
            return Some(on_plan);
        };
        let (motion, time) = (
            &*way_back.bridge,
            way_back.time_at(time, self.age.at(share)),
        );
        let shift = on_plan.shift - way_back.shift;
        Some(match way_back.started {
            Some(_) => Cursor {
                motion,
                time,
                speed: 1.0,
                shift,
            },
            None if time < motion.end() => Cursor {
                motion,
                shift,
                ..on_plan
            },
            None => on_plan,
        })
    }

    pub(super) fn move_target(&mut self) {
        if let Source::Live { now, next } = &mut self.source {
            now.step_to(next, self.seconds);
        }
        if self.is_loose {
            return;
        }
        if let Some(offset) = &mut self.offset {
            offset.elapsed += self.seconds;
        }
        let mut sample = std::mem::replace(&mut self.sample, Pose::empty());
        self.draw_target(1.0, &mut sample);
        self.last_target.assign(&self.target);
        self.target.step_to(&sample, self.seconds);
        self.sample = sample;
    }

    pub(super) fn draw_target(&self, share: f32, pose: &mut Pose) {
        let ago = (1.0 - share) * self.seconds;
        if let Some(cursor) = self.cursor(share) {
            cursor.motion.sample(cursor.time, pose);
            pose.center += cursor.shift;
        } else if let Source::Live { now, .. } = &self.source {
            now.write_after(-ago, pose);
        } else {
            self.target.write_after(-ago, pose);
        }
        if let Some(offset) = &self.offset {
            offset.add_to(ago, pose);
        }
    }

    /// Moves a live target rigidly, with its past, so that the move is not taken for a motion.
    pub fn move_live_target(&mut self, by: Placement) {
        if let Source::Live { now, next } = &mut self.source {
            next.move_by(by);
            for state in [now, &mut self.target, &mut self.last_target] {
                state.move_by(by);
            }
            if let Some(offset) = &mut self.offset {
                offset.turn_axes(by.rotation);
            }
        }
    }
}

struct Cursor<'a> {
    motion: &'a Trajectory,
    time: f64,
    speed: f32,
    shift: Vec3,
}
