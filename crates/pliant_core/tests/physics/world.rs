//! A simulation that is short to set up and to measure.

use std::sync::{Arc, LazyLock};

use glam::{Quat, Vec3};
use pliant_core::*;

use crate::common::*;

pub const G: f32 = 9.81;

pub struct World {
    pub simulation: Simulation,
    pub colliders: Vec<Collider>,
    pub subjects: Vec<(BodyId, Subject)>,
    pub gravity: Vec3,
    pub step: f32,
    pub time: f64,
}

/// 1 x 0.3 x 1 m, and firm.
pub fn slab() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(cuboid(Vec3::new(1.0, 0.3, 1.0)), &settings(48, 1e6, 0.4)));
    &BODY
}

pub fn at(position: [f32; 3]) -> Placement {
    Placement {
        translation: position.into(),
        rotation: Quat::IDENTITY,
    }
}

pub fn tilted(position: [f32; 3], degrees: [f32; 3]) -> Placement {
    Placement {
        rotation: rotation_from_degrees(degrees.into()),
        ..at(position)
    }
}

pub fn lowest(points: &[Vec3]) -> f32 {
    Bounds::around(points.iter().copied()).min.y
}

impl World {
    pub fn weightless() -> Self {
        Self {
            simulation: Simulation::default(),
            colliders: Vec::new(),
            subjects: Vec::new(),
            gravity: Vec3::ZERO,
            step: 1.0 / 60.0,
            time: 0.0,
        }
    }

    pub fn bottomless() -> Self {
        Self {
            gravity: Stage::GRAVITY,
            ..Self::weightless()
        }
    }

    pub fn with_floor() -> Self {
        edited(Self::bottomless(), |world| {
            world.put(ObstacleShape::Floor, Placement::default())
        })
    }

    pub fn put(&mut self, shape: ObstacleShape, placement: Placement) {
        self.colliders
            .push(Collider::new(self.colliders.len() as u64, shape, placement));
    }

    pub fn put_box(&mut self, size: [f32; 3], position: [f32; 3]) {
        self.put(
            ObstacleShape::Primitive(Primitive::Cuboid { size: size.into() }),
            at(position),
        );
    }

    pub fn add(&mut self, subject: &Subject, placement: Placement) -> usize {
        self.add_posed(subject, &subject.body.rest_pose().placed(placement))
    }

    pub fn add_posed(&mut self, subject: &Subject, pose: &Pose) -> usize {
        let mut body = SimulatedBody::new(subject.body.clone(), pose);
        body.set_gravity(self.gravity);
        self.subjects
            .push((self.simulation.add(body), subject.clone()));
        self.subjects.len() - 1
    }

    /// Adds a body that follows the plan of `track`, and returns that.
    pub fn add_keyed(
        &mut self,
        subject: &Subject,
        track: Track,
        control: Control,
    ) -> Arc<Trajectory> {
        let (index, cues) = (
            self.add(subject, Placement::default()),
            Cues::new(&subject.body, &track).unwrap(),
        );
        let plan = subject.plan(track, &[]);
        self.body(index).set_control(control);
        self.body(index).direct(cues, plan.clone(), 0.0);
        plan
    }

    pub fn body(&mut self, index: usize) -> &mut SimulatedBody {
        self.simulation.get_mut(self.subjects[index].0).unwrap()
    }

    pub fn tick(&mut self) {
        self.time += f64::from(self.step);
        for (id, _) in &self.subjects {
            if let Some(body) = self.simulation.get_mut(*id) {
                body.set_clock(self.time);
            }
        }
        self.simulation.step(self.step, &self.colliders);
        for collider in &mut self.colliders {
            collider.from = collider.to;
        }
    }

    /// Calls `watch` after each step.
    pub fn watch<T>(&mut self, seconds: f32, mut watch: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..(seconds / self.step).round() as u32)
            .map(|_| {
                self.tick();
                watch(self)
            })
            .collect()
    }

    pub fn run(&mut self, seconds: f32) {
        self.watch(seconds, |_| ());
    }

    pub fn pose_within(&self, index: usize, share: f32) -> Pose {
        let (id, subject) = &self.subjects[index];
        let mut pose = subject.body.rest_pose();
        self.simulation.get(*id).unwrap().pose(share, &mut pose);
        pose
    }

    pub fn pose(&self, index: usize) -> Pose {
        self.pose_within(index, 1.0)
    }

    pub fn center(&self, index: usize) -> Vec3 {
        self.pose(index).center_of_mass()
    }

    pub fn points(&self, index: usize) -> Vec<Vec3> {
        self.subjects[index].1.skinned(&self.pose(index))
    }

    /// The farthest that a vertex is from where the body's rigid motion alone would take it.
    pub fn deformation(&self, index: usize) -> f32 {
        let subject = &self.subjects[index].1;
        gap(
            &self.points(index),
            &subject.skinned(
                &subject
                    .body
                    .rest_pose()
                    .placed(self.pose(index).placement()),
            ),
        )
    }

    /// Of all bodies, with gravity's.
    pub fn energy(&self) -> f64 {
        let of = |(index, (id, subject)): (usize, &(BodyId, Subject))| {
            // The middle of the last step, or of its last part: a long step is taken in sixtieths of a second or less.
            let parts = if self.step < 1.0 / 45.0 {
                1.0
            } else {
                (60.0 * self.step - 0.01).ceil()
            };
            let velocity = self.simulation.get(*id).unwrap().linear_velocity();
            let height = -self
                .gravity
                .dot(self.center(index) - velocity * (self.step / parts / 2.0));
            self.simulation.get(*id).unwrap().energy() + f64::from(subject.body.mass() * height)
        };
        self.subjects.iter().enumerate().map(of).sum()
    }
}

pub fn greatest(values: impl IntoIterator<Item = f32>) -> f32 {
    values
        .into_iter()
        .inspect(|value| assert!(value.is_finite()))
        .fold(f32::MIN, f32::max)
}

/// The greatest change of velocity from one step to the next, of any point, over a list of steps.
pub fn greatest_kick(frames: &[Vec<Vec3>], step: f32) -> f32 {
    let kick = |[a, b, c]: &[Vec<Vec3>; 3]| {
        greatest((0..a.len()).map(|point| (a[point] - 2.0 * b[point] + c[point]).length()))
    };
    greatest(frames.array_windows().map(kick)) / step
}
