use glam::Vec3;

use super::curves::{RotationSpline, Spinning, Spline};
use crate::{
    Placement, Pose,
    body::Velocity,
    lanes::{Blocks, Vectors},
};

/// A body's pose at any time. It knows nothing of the planner that made it.
///
/// The centre of mass, the rotation and the shape in the body's own axes are interpolated apart,
/// so rigid keys give an exactly rigid motion: Adams et al., section 6.1.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub(crate) center: Spline<Vec3>,
    /// The keys' own rotation.
    pub(crate) turn: RotationSpline,
    /// The rotation that the keys' handles give the body as a whole, within `turn`.
    pub(crate) tilt: RotationSpline,
    pub(crate) shape: Spline<Vectors>,
    /// For a loop, how each lap is placed from the one before.
    pub(crate) lap: Option<Placement>,
    pub(crate) node_count: usize,
    pub(crate) rest_center: Vec3,
}

/// A time on the first lap, and the placement of the lap that it stands for.
struct Lap {
    time: f64,
    placement: Placement,
}

impl Trajectory {
    /// The time of the first key, in seconds.
    pub fn start(&self) -> f64 {
        self.center.knots[0].time
    }

    /// The time of the last key, in seconds.
    pub fn end(&self) -> f64 {
        self.center.knots[self.center.knots.len() - 1].time
    }

    /// Whether it repeats after its last key.
    pub fn is_looped(&self) -> bool {
        self.lap.is_some()
    }

    /// Overwrites `pose` with the body's at `time`. It holds the first key before that, and the
    /// last after it unless it loops. It allocates only if `pose` was a smaller body's.
    pub fn sample(&self, time: f64, pose: &mut Pose) {
        let Placement {
            translation,
            rotation,
        } = self.placement_of_center(time);
        (pose.center, pose.rotation) = (translation, rotation);
        self.shape.sample(self.time_on_lap(time), &mut pose.shape);
        (pose.node_count, pose.rest_center) = (self.node_count, self.rest_center);
    }

    /// The centre of mass at `time`.
    pub fn center_of_mass(&self, time: f64) -> Vec3 {
        let Lap { time, placement } = self.lap_at(time);
        placement.transform_point(self.center.value(time))
    }

    /// The times of the keys, and of the frames that the planner put between them.
    pub fn frame_times(&self) -> impl Iterator<Item = f64> {
        self.shape.knots.iter().map(|knot| knot.time)
    }

    /// From the body's own axes, about its centre of mass, to the world.
    pub(crate) fn placement_of_center(&self, time: f64) -> Placement {
        let Lap { time, placement } = self.lap_at(time);
        Placement {
            translation: placement.transform_point(self.center.value(time)),
            rotation: placement.rotation * self.spinning(time).rotation,
        }
    }

    pub(crate) fn pose(&self, time: f64) -> Pose {
        let mut pose = Pose::empty();
        self.sample(time, &mut pose);
        pose
    }

    /// Overwrites `velocity`. It is zero while a key is held; at a key it is the one that leaves.
    pub(crate) fn sample_velocity(&self, time: f64, velocity: &mut Velocity) {
        let Lap { time, placement } = self.lap_at(time);
        let moving = f32::from((self.start()..=self.end()).contains(&time));
        velocity.linear = placement.rotation * self.center.velocity(time) * moving;
        velocity.angular = placement.rotation * self.spinning(time).spin * moving;
        self.shape.sample_velocity(time, &mut velocity.shape);
        velocity.shape.scale(moving);
    }

    /// The rotation on the first lap.
    pub(crate) fn spinning(&self, time: f64) -> Spinning {
        self.turn.at(time).after(self.tilt.at(time))
    }

    /// The time on the first lap that `time` repeats.
    pub(crate) fn time_on_lap(&self, time: f64) -> f64 {
        self.lap_at(time).time
    }

    fn lap_at(&self, time: f64) -> Lap {
        let time = if time.is_nan() { self.start() } else { time };
        match self.lap {
            Some(lap) if time > self.end() && time.is_finite() => {
                let (elapsed, period) = (time - self.start(), self.end() - self.start());
                let laps = elapsed.div_euclid(period) as i64;
                Lap {
                    time: self.start() + elapsed.rem_euclid(period),
                    placement: lap.repeated(laps),
                }
            }
            _ => Lap {
                time,
                placement: Placement::default(),
            },
        }
    }
}
