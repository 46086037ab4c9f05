//! The air around one body.

use super::SimulatedBody;
use crate::{
    PreparedBody, Wind,
    dynamics::state::State,
    lanes::{Block, Blocks, Vectors},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Air {
    wind: Wind,
    /// How long the body has been simulated, in seconds. It is the gusts' clock.
    age: f64,
    normals: Vectors,
}

impl SimulatedBody {
    /// Only a shell feels it. A wind that is not [valid](Wind::validate) is ignored.
    pub fn set_wind(&mut self, wind: Wind) {
        if wind != self.air.wind && wind.validate().is_ok() {
            self.air.wind = wind;
            if self.body.shell().is_some() {
                self.wake();
            }
        }
    }
}

impl Air {
    /// Moves the gusts on, and returns the most that they may speed `body` up in `seconds`.
    pub fn advance(&mut self, body: &PreparedBody, seconds: f32) -> f32 {
        self.age += f64::from(seconds);
        if body.shell().is_some() && self.wind.blows() {
            self.wind.velocity.length() * (1.0 + self.wind.gustiness)
        } else {
            0.0
        }
    }

    /// Adds to `push` how far it moves each node of a shell in a step of `seconds`.
    pub fn add_push(
        &mut self,
        body: &PreparedBody,
        state: &State,
        seconds: f32,
        push: &mut [Block],
    ) {
        let Some(shell) = body.shell() else {
            return;
        };
        self.normals.resize(push.len(), Block::default());
        shell.mesh.node_normals(&state.shape, &mut self.normals);
        let areal_density = body.material.density * shell.fabric.thickness as f32;
        let (to_world, center) = (state.frame.rotation, state.frame.center.as_vec3());
        let spin = state.own_spin();
        for node in 0..body.node_count() {
            let arm = body.inertia.rest.at(node) + state.shape.at(node);
            let air = self.wind.velocity_at(center + to_world * arm, self.age);
            let flow = to_world.inverse() * (air - state.velocity.linear)
                - spin.cross(arm)
                - state.velocity.shape.at(node);
            let kick = (self.wind).kick(flow, self.normals.at(node), areal_density, seconds);
            push.add_at(node, kick * seconds);
        }
    }
}
