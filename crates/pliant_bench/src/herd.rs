//! Copies of one body, dropped on a floor.

use std::{sync::Arc, time::Duration};

use glam::{Quat, Vec3};
use pliant_core::{Collider, ObstacleShape, Placement, PreparedBody, SimulatedBody, Simulation};

use crate::timing::time;

/// In seconds.
pub const STEP: f32 = 1.0 / 60.0;

/// Where the bodies start, and for how long they are stepped. None may sleep.
#[derive(Clone, Copy, Debug)]
pub struct Herd {
    /// How many there are.
    pub bodies: u32,
    /// How many stand side by side. The others fall on those.
    pub per_layer: u32,
    /// How many steps are timed.
    pub steps: u32,
}

impl Herd {
    /// Side by side for three seconds.
    pub const fn apart(bodies: u32) -> Self {
        Self {
            bodies,
            per_layer: bodies,
            steps: 180,
        }
    }

    /// Four stacks of four, which topple into each other.
    pub const PILE: Self = Self {
        per_layer: 4,
        ..Self::apart(16)
    };

    /// How far each copy of `body` is moved. The lowest fall half their size.
    pub fn shifts(self, body: &PreparedBody) -> impl Iterator<Item = Vec3> {
        let heights = body.surface().positions().iter().map(|point| point.y);
        let (sole, size) = (heights.fold(f32::INFINITY, f32::min), body.size());
        let per_row = self.per_layer.isqrt().max(4);
        (0..self.bodies).map(move |index| {
            let (layer, place) = ((index / self.per_layer) as f32, index % self.per_layer);
            let (column, row) = ((place % per_row) as f32, (place / per_row) as f32);
            Vec3::new(1.45 * column + 0.06 * layer, 0.5 + 1.5 * layer, 1.75 * row) * size
                - Vec3::Y * sole
        })
    }

    /// Before the first step.
    pub fn simulation(self, body: &Arc<PreparedBody>) -> Simulation {
        body.warm_up(STEP);
        let mut simulation = Simulation::default();
        for translation in self.shifts(body) {
            let pose = body.rest_pose().placed(Placement {
                translation,
                rotation: Quat::IDENTITY,
            });
            let mut simulated = SimulatedBody::new(body.clone(), &pose);
            simulated.set_can_sleep(false);
            simulation.add(simulated);
        }
        simulation
    }

    /// Takes all the steps.
    pub fn run(self, simulation: &mut Simulation) {
        let floor = [Collider::new(0, ObstacleShape::Floor, Placement::default())];
        (0..self.steps).for_each(|_| simulation.step(STEP, &floor));
    }

    /// How long all the steps take.
    pub fn time(self, body: &Arc<PreparedBody>) -> Duration {
        let mut simulation = self.simulation(body);
        time(|| self.run(&mut simulation))
    }
}
