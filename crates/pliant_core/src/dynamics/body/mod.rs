//! One body in a simulation.

mod air;
mod directing;
mod loads;
mod sleep;
mod stepping;
mod stride;

use std::sync::Arc;

use air::Air;
use glam::Vec3;
use sleep::Sleep;
use stride::Stride;

use super::{
    BodyId, Touch,
    contact::{Contacts, Grab, SweptHull},
    control::{Director, Pull},
    state::State,
    step::{Scheme, Stepper, Ties, parts_of},
};
use crate::{
    Pose, PreparedBody, Stage, SurfacePoint,
    elasticity::StrainField,
    lanes::{Blocks, Vectors, zeroed},
};

/// An instance of a prepared body, with its own state. It moves when its [`Simulation`](crate::Simulation) steps.
///
/// No method panics. A value that is not finite, or is absurdly large, resets the body at its next step.
#[derive(Clone, Debug)]
pub struct SimulatedBody {
    pub(super) id: BodyId,
    pub(super) body: Arc<PreparedBody>,
    pub(super) state: State,
    /// Where the step started. After one that was split, the straight way from there, which is drawn.
    pub(super) chord: State,
    was_split: bool,
    pub(super) director: Director,
    pub(super) stepper: Stepper,
    pub(super) hull: SweptHull,
    pub(super) contacts: Contacts,
    pub(super) touches: Vec<Touch>,
    pub(super) grab: Option<Grab>,
    /// Whether contact can push it in this step.
    pub(super) yields: bool,
    /// The first of the bodies that it is solved with.
    pub(super) island: BodyId,
    /// How many places ahead of it in the island are the bodies that it may touch.
    pub(super) neighbors: Vec<isize>,
    pub(super) sleep: Sleep,
    stride: Stride,
    gravity: Vec3,
    air: Air,
    ties: Ties,
    pull: Pull,
    /// The strain that the material has yielded to, and that with the target's on top.
    dented: StrainField,
    relaxed: StrainField,
    /// The change in each node's velocity, and its acceleration, for the next step. In the body's axes.
    kick: Vectors,
    acceleration: Vectors,
    push: Vectors,
    hint: Vectors,
    scratch: Vectors,
    /// How far from its centre it may touch anything in this step.
    reach: f32,
    is_broken: bool,
    was_reset: bool,
}

impl SimulatedBody {
    /// A body at rest in `pose`, under the Earth's gravity, with no target. The pose of another body
    /// gives its place but not its shape.
    pub fn new(body: Arc<PreparedBody>, pose: &Pose) -> Self {
        let is_finite = pose.is_finite() && pose.placement().is_sound();
        let pose = match (is_finite, pose.node_count == body.node_count()) {
            (true, true) => pose.clone(),
            (true, false) => body.rest_pose().placed(pose.placement()),
            (false, _) => body.rest_pose(),
        };
        let zeros = || zeroed(body.node_count());
        Self {
            id: BodyId::default(),
            state: State::still(&pose),
            chord: State::still(&pose),
            was_split: false,
            director: Director::new(&pose),
            stepper: Stepper::new(&body),
            hull: SweptHull::default(),
            contacts: Contacts::default(),
            touches: Vec::with_capacity(8),
            grab: None,
            yields: true,
            island: BodyId::default(),
            neighbors: Vec::with_capacity(8),
            sleep: Sleep::default(),
            stride: Stride::default(),
            gravity: Stage::GRAVITY,
            air: Air::default(),
            ties: Ties::default(),
            pull: Pull::new(&body),
            dented: body.rest_strain.clone(),
            relaxed: body.rest_strain.clone(),
            kick: zeros(),
            acceleration: zeros(),
            push: zeros(),
            hint: zeros(),
            scratch: Vec::new(),
            reach: 0.0,
            is_broken: !is_finite,
            was_reset: false,
            body,
        }
    }

    /// What it is an instance of.
    pub fn prepared(&self) -> &Arc<PreparedBody> {
        &self.body
    }

    /// Overwrites `pose` with what to draw `share` of the way through the last step, 1 being its end.
    pub fn pose(&self, share: f32, pose: &mut Pose) {
        let state = if self.was_split && self.is_loose() {
            &self.chord
        } else {
            &self.state
        };
        self.director.draw(&self.body, state, unit(share), pose);
    }

    /// Of its centre of mass over the last step, in m/s.
    pub fn linear_velocity(&self) -> Vec3 {
        self.state.velocity.linear
    }

    /// Over the last step, in radians a second about the world's axes.
    pub fn angular_velocity(&self) -> Vec3 {
        self.state.velocity.angular
    }

    /// Of a point of the surface over the last step, in m/s.
    pub fn velocity_at(&self, point: SurfacePoint) -> Vec3 {
        let velocities = self.state.node_velocities(&self.body);
        self.state.frame.rotation * velocities.weighted_sum(&self.body.weights_at(point))
    }

    /// Kinetic and elastic, in joules, in the middle of the last step, or of its last part if it was split.
    pub fn energy(&self) -> f64 {
        let (body, seconds) = (&*self.body, self.director.seconds);
        let seconds = if self.was_split {
            seconds / parts_of(seconds) as f32
        } else {
            seconds
        };
        let [mut travel, mut shape, mut gradient] = [0; 3].map(|_| zeroed(body.node_count()));
        self.state
            .last_travel(body, seconds, &mut travel, &mut shape);
        self.state.shape_after(-seconds / 2.0, &mut shape);
        let elastic = body.deformer.elasticity.real_energy(
            &shape,
            &self.relaxed,
            &mut gradient,
            &mut Vec::new(),
        );
        let inner = body.inertia.mass.times(&travel).dot(&travel) / 2.0
            + elastic * f64::from(Scheme::new(body, seconds).stiffness);
        f64::from(body.mass())
            * (inner / f64::from(seconds).powi(2)
                + self.state.velocity.linear.as_dvec3().length_squared() / 2.0)
    }

    /// What it touched in its last step awake.
    pub fn touches(&self) -> &[Touch] {
        &self.touches
    }

    /// Whether the last step met a state that was not finite, or absurd, and put the body at rest in its own shape.
    pub fn was_reset(&self) -> bool {
        self.was_reset
    }

    pub(super) fn reach(&self) -> f32 {
        self.reach
    }

    /// The outward normal at a point of the hull, in the world's axes, during a step.
    pub(super) fn normal_at(&self, point: usize) -> Vec3 {
        let hull = self.body.hull();
        self.stepper.to_world
            * (self.stepper.turn_at(hull.nodes[point] as usize)
                * hull.solid(&self.body).normals.at(point))
    }

    /// Whether `pose` is a finite one of this body.
    fn is_own(&self, pose: &Pose) -> bool {
        pose.node_count == self.body.node_count() && pose.is_finite()
    }
}

fn unit(share: f32) -> f32 {
    if share.is_nan() {
        1.0
    } else {
        share.clamp(0.0, 1.0)
    }
}
