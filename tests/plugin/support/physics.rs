//! Running simulated bodies so that no result depends on how long a task takes.

use std::time::Duration;

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_pliant::prelude::*;

use super::{Game, block, coarse};

pub const GRAVITY: f32 = 9.81;
/// Bevy's default.
pub const STEP: f32 = 1.0 / 64.0;

impl Game {
    pub fn weightless() -> Self {
        let mut game = Self::new();
        game.insert_resource(DefaultGravity(Vec3::ZERO));
        game
    }

    pub fn with_floor() -> Self {
        let mut game = Self::new();
        game.spawn(Obstacle::floor());
        game
    }

    pub fn time(&mut self) -> Mut<'_, Time<Virtual>> {
        self.world_mut().resource_mut()
    }

    pub fn set_frame_rate(&mut self, rate: f64) {
        let frame = Duration::from_secs_f64(rate.recip());
        self.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
    }

    /// A simulated cube, 0.5 m a side, with its centre at `position`. It soon stops wobbling.
    pub fn spawn_cube(&mut self, position: Vec3) -> Entity {
        let mesh = self.add_mesh(block(Vec3::splat(0.5)));
        let material = SoftMaterial::default().damping_ratio(0.6);
        self.spawn((
            mesh,
            coarse().material(material),
            Transform::from_translation(position),
        ))
    }

    /// Finishes every task while time stands still.
    pub fn settle_frozen(&mut self) {
        self.time().pause();
        self.settle();
        self.time().unpause();
    }

    /// Runs until every body has taken its first step.
    pub fn begin(&mut self) {
        self.settle_frozen();
        self.run_until(|game| !game.has_state(MotionState::Waiting));
    }

    fn has_state(&mut self, wanted: MotionState) -> bool {
        let mut states = self.world_mut().query::<&MotionState>();
        states.iter(self.world()).any(|&state| state == wanted)
    }

    /// Runs for `seconds` of game time, which stands still while a way back is planned.
    pub fn play(&mut self, seconds: f32) {
        self.record(seconds, |_| ());
    }

    /// As `play`, and takes a reading after each frame.
    pub fn record<T>(&mut self, seconds: f32, mut read: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let end = self.time().elapsed_secs_f64() + f64::from(seconds) - 1e-5;
        let mut readings = Vec::new();
        while self.time().elapsed_secs_f64() < end {
            self.run(1);
            readings.push(read(self));
            if self.has_state(MotionState::Resuming) {
                self.time().pause();
                self.run_until(|game| !game.has_state(MotionState::Resuming));
                self.time().unpause();
            }
        }
        readings
    }

    /// The centre of mass after each frame.
    pub fn path(&mut self, body: Entity, seconds: f32) -> Vec<Vec3> {
        self.record(seconds, |game| game.center(body))
    }

    pub fn state(&self, body: Entity) -> MotionState {
        *self.get(body)
    }

    pub fn center(&self, body: Entity) -> Vec3 {
        self.get::<SoftBodyShape>(body).center_of_mass()
    }

    pub fn mass(&self, body: Entity) -> f32 {
        self.get::<SoftBodyShape>(body).mass()
    }

    pub fn velocity(&self, body: Entity) -> Vec3 {
        self.get::<SoftVelocity>(body).linear
    }

    /// The height of its lowest vertex.
    pub fn lowest(&self, body: Entity) -> f32 {
        (self.vertices(body).iter().map(|vertex| vertex.y)).fold(f32::MAX, f32::min)
    }

    pub fn is_asleep(&self, body: Entity) -> bool {
        self.get::<SoftSleep>(body).is_asleep()
    }

    pub fn cast(&mut self, origin: Vec3, direction: Dir3) -> Option<SurfaceHit> {
        let ray = Ray3d::new(origin, direction);
        let cast = move |rays: SoftBodyRayCast| rays.cast(ray, 100.0);
        bevy::ecs::system::RunSystemOnce::run_system_once(self.world_mut(), cast).unwrap()
    }
}

/// The greatest change of velocity from one frame to the next, in m/s, on a path of `FRAME`s.
pub fn worst_jolt(path: &[Vec3]) -> f32 {
    let changes = (path.array_windows()).map(|[a, b, c]| (a + c - 2.0 * b).length());
    changes.fold(0.0, f32::max) / super::FRAME.as_secs_f32()
}

/// Bumpy ground about the origin, at most 0.1 m high.
pub fn terrain_height(x: f32, z: f32) -> f32 {
    0.1 * (0.7 * x).sin() * (0.7 * z).cos()
}
