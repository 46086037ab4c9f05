//! Solving one body's step by a quasi-Newton method.
//!
//! Rigid motion is solved apart, and turns the body exactly. Bending uses the compliance at rest,
//! turned at each node as the material is, so one round solves a small vibration outright. A shell
//! uses the compliance of each guess, which is Newton's method.

mod finish;
mod normal_travel;
mod pushes;
mod rounds;
mod start;

use std::sync::Arc;

use glam::{Mat3, Mat3A, Quat, Vec3};

use normal_travel::NormalTravel;
pub(crate) use start::Forcing;

use super::{RigidModes, Scheme, Twist, compliance::Compliance, sites::Sites, tangent::Tangent};
use crate::{
    Placement, PreparedBody,
    geometry::rotation::turning_at_most,
    lanes::{Blocks, Lanes, MatrixBlock, Vectors, WIDTH, matrix_in, zeroed},
};

/// The most radians that a body turns in a step.
const MAX_TURN: f32 = 0.8;

/// A guess at the next pose, as seen from the present one after its drift.
#[derive(Clone, Debug)]
pub(crate) struct Stepper {
    compliance: Option<Arc<Compliance>>,
    tangent: Option<Tangent>,
    step: u64,
    /// From the body's present axes to the world's, and back.
    pub to_world: Mat3A,
    pub to_body: Mat3A,
    /// How far the centre would go if nothing touched the body, in the world's axes.
    pub drift: Vec3,
    pub next: Placement,
    pub next_shape: Vectors,
    /// How far each node goes, after the drift.
    pub travel: Vectors,
    pub normal_travel: NormalTravel,
    /// The forces of contact.
    pub load: Vectors,
    shape: Vectors,
    modes: RigidModes,
    turns: Vec<MatrixBlock>,
    fresh_turns: Vec<MatrixBlock>,
    /// Whether some of its material is all but flat, or inside out.
    pub is_crushed: bool,
    /// The forces on a body that does not move from where it drifts to.
    pull: Vectors,
    blend_so_far: Vectors,
    /// The share of the compliance's answer that is trusted, since a strained body is stiffer than one at rest.
    boldness: f32,
    scheme: Scheme,
    /// The least lead. A large, quick bend is far from linear, and can gain energy unless it is damped.
    alarm: f32,
    /// The most that the shape may change in this step, and whether it has.
    bend_limit: f32,
    is_spent: bool,
    /// How far each node went in the step before.
    last_travel: Vectors,
    last: Round,
    /// What contacts have changed since `travel` was last worked out.
    pressed: Twist,
    pressed_bend: Vectors,
    sites: Sites,
    work: [Vectors; 3],
    scratch: Vectors,
}

/// The guess when its forces were last found.
#[derive(Clone, Debug)]
struct Round {
    count: u32,
    /// The share of the move before that its own move carried on with.
    momentum: f32,
    shape: Vectors,
    travel: Vectors,
    /// All but those of contact.
    forces: Vectors,
}

impl Stepper {
    pub fn new(body: &PreparedBody) -> Self {
        let zeros = || zeroed(body.node_count());
        Self {
            compliance: None,
            tangent: None,
            step: 1,
            to_world: Mat3A::IDENTITY,
            to_body: Mat3A::IDENTITY,
            drift: Vec3::ZERO,
            next: Placement::default(),
            next_shape: zeros(),
            travel: zeros(),
            normal_travel: NormalTravel::new(body),
            load: zeros(),
            shape: zeros(),
            modes: RigidModes::new(body, &zeros()),
            turns: vec![MatrixBlock::default(); zeros().len()],
            fresh_turns: vec![MatrixBlock::default(); zeros().len()],
            is_crushed: false,
            pull: zeros(),
            blend_so_far: zeros(),
            boldness: 1.0,
            scheme: Scheme::new(body, 1.0),
            alarm: 0.0,
            bend_limit: 0.0,
            is_spent: false,
            last_travel: zeros(),
            last: Round {
                count: 0,
                momentum: 0.0,
                shape: zeros(),
                travel: zeros(),
                forces: zeros(),
            },
            pressed: Twist::default(),
            pressed_bend: zeros(),
            sites: Sites::default(),
            work: [zeros(), zeros(), zeros()],
            scratch: Vec::new(),
        }
    }

    /// Moves the guess by `rigid`, and by `pressed_bend`, which it uses up.
    fn advance(&mut self, body: &PreparedBody, rigid: Twist) {
        self.next_shape.add_scaled(&self.pressed_bend, 1.0);
        self.pressed_bend.set_zero();
        let pivot = self.next.transform_point(self.modes.center) + Vec3::from(rigid.shift);
        let turn = Quat::from_scaled_axis(rigid.turn.clamp_length_max(MAX_TURN).into());
        let rotation = turning_at_most(self.next.rotation * turn, MAX_TURN);
        self.next = Placement::taking(self.modes.center, pivot, rotation.normalize());
        self.find_travel(body);
    }

    fn find_travel(&mut self, body: &PreparedBody) {
        body.inertia
            .displace(&self.next_shape, self.next, &mut self.travel);
        self.travel.add_scaled(&self.shape, -1.0);
        self.normal_travel.aim(&self.next_shape, self.next.rotation);
    }

    /// Wipes all that one step leaves for the next, after a guess that was not finite.
    pub fn forget_guess(&mut self) {
        (self.pressed, self.boldness) = (Twist::default(), 1.0);
        self.pressed_bend.set_zero();
        self.last.shape.set_zero();
        self.tangent.iter_mut().for_each(Tangent::forget);
    }

    /// How far the point with these weights over the nodes and over a cage's normals goes, in the world's axes.
    pub fn travel_at(&self, weights: &[Lanes], normal_weights: &[Lanes]) -> Vec3 {
        let travel = self.travel.weighted_sum(weights) + self.normal_travel.at(normal_weights);
        self.drift + self.to_world * travel
    }

    pub fn hull_travel(&self, body: &PreparedBody, point: usize) -> Vec3 {
        let hull = body.hull();
        self.travel_at(hull.weights(point), hull.normal_weights(point))
    }

    /// How the material around `node` is turned, within the body's axes.
    pub fn turn_at(&self, node: usize) -> Mat3 {
        matrix_in(&self.turns[node / WIDTH], node % WIDTH)
    }
}
