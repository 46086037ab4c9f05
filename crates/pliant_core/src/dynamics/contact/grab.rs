//! Dragging one point of a body on a spring.

use std::f32::consts::TAU;

use glam::{Mat3, Vec3};

use crate::{
    PreparedBody, SimulatedBody, SurfacePoint,
    lanes::{Blocks, Lanes, vectorized},
};

/// The frequency, in hertz, at which the whole body would swing on the spring. It is critically damped.
const FREQUENCY: f32 = 5.0;
/// The spring's greatest force over the body's mass, in m/s². More would only pull a spike out of it.
const MAX_ACCELERATION: f32 = 40.0;

#[derive(Clone, Debug)]
pub(crate) struct Grab {
    pub point: SurfacePoint,
    /// In the world.
    pub goal: Vec3,
    weights: Vec<Lanes>,
    normal_weights: Vec<Lanes>,
    /// As a contact's, but over the body's mass.
    force: Vec3,
}

impl Grab {
    pub fn new(body: &PreparedBody, point: SurfacePoint, goal: Vec3) -> Self {
        Self {
            point,
            goal,
            weights: body.weights_at(point),
            normal_weights: body.normal_weights_at(point),
            force: Vec3::ZERO,
        }
    }

    /// Its number among the points of the stepper's sites.
    pub fn site_point(body: &PreparedBody) -> usize {
        body.hull().nodes.len()
    }
}

impl SimulatedBody {
    pub(super) fn load_grab(&mut self) {
        if let Some(grab) = &self.grab {
            self.stepper
                .load
                .add_weighted(&grab.weights, self.stepper.to_body * grab.force);
        }
    }

    /// Returns how far it had to move the point.
    pub(super) fn solve_grab(&mut self, seconds: f32) -> f32 {
        let Self {
            grab: Some(grab),
            stepper,
            body,
            state,
            yields: true,
            ..
        } = self
        else {
            return 0.0;
        };
        let site = stepper.site(body, Grab::site_point(body), &grab.weights);
        let arm = body.inertia.rest.weighted_sum(&grab.weights)
            + state.shape.weighted_sum(&grab.weights)
            + stepper.normal_travel.start_at(&grab.normal_weights);
        let stretch =
            (state.frame.center - grab.goal.as_dvec3()).as_vec3() + stepper.to_world * arm;
        let pressed = Vec3::from(vectorized!(|simd| stepper.pressed_at(simd, site)));
        let travel = stepper.travel_at(&grab.weights, &grab.normal_weights) + pressed;

        let phase = TAU * FREQUENCY * seconds;
        let (stiffness, damping) = (phase * phase, 2.0 * phase);
        let give = (stiffness + damping).recip();
        let compliance = Mat3::from(stepper.compliance_at(site));
        let error = travel + stretch * (stiffness * give) + grab.force * give;
        let force = grab.force - (compliance + Mat3::IDENTITY * give).inverse() * error;
        let change = force.clamp_length_max(MAX_ACCELERATION * seconds * seconds) - grab.force;
        if !change.is_finite() {
            return 0.0;
        }
        grab.force += change;
        vectorized!(|simd| stepper.push(simd, site, change.into()));
        (compliance * change).length()
    }
}
