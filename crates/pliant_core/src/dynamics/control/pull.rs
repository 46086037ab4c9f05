//! The forces that keep a body on its target.
//!
//! Adams et al. match the body to its target rigidly, which takes away the very lag that makes it
//! jiggle. Here the target's acceleration is fed in through the body's core, as a spine would, and
//! the limbs are left to follow. The target's strain counts as relaxed and gravity is cancelled, so
//! a body at rest settles on its key.

use std::f32::consts::TAU;

use glam::{Mat3, Vec3};

use super::{
    super::{
        state::State,
        step::{RigidModes, Scheme},
    },
    Director,
};
use crate::{
    PreparedBody, Zone,
    elasticity::StrainField,
    lanes::{Block, Blocks, Lanes, Vectors, WIDTH, zeroed},
};

/// The share of the target's acceleration that is fed in. The spring makes up the rest, late, so
/// that the whole body sways a little too.
const FEED: f32 = 0.85;
/// The most that the spring's stiffness and damping do in one step; more would only ring.
const MAX_STIFFNESS: f32 = 1.0;
const MAX_DAMPING: f32 = 1.0;

#[derive(Clone, Debug)]
pub(crate) struct Pull {
    /// Each node's weight, from the zones.
    weights: Vec<f32>,
    /// Each node's part in carrying the body, with a mean of one.
    core: Vec<Lanes>,
    gains: [Vec<Lanes>; 2],
    modes: RigidModes,
    /// The target's shape, blended as the step blends the body's, and its strain.
    blend: Vectors,
    strain: StrainField,
    work: [Vectors; 5],
    scratch: Vectors,
}

impl Pull {
    pub fn new(body: &PreparedBody) -> Self {
        let zeros = || zeroed(body.node_count());
        let weights = zone_weights(body);
        let rest = &body.inertia.rest;
        let spread = body.inertia.mass.times(rest).dot(rest) as f32;
        let core = |node: usize| {
            (weights[node] + 1e-3) * (-1.5 * rest.at(node).length_squared() / spread).exp()
        };
        let share = |node: usize| body.inertia.shares[node / WIDTH][node % WIDTH].max(0.0);
        let mean: f32 = (0..weights.len())
            .map(|node| core(node) * share(node))
            .sum();
        Self {
            core: Lanes::pack((0..weights.len()).map(|node| core(node) / mean.max(1e-20))),
            weights,
            gains: [body.inertia.ones.clone(), body.inertia.ones.clone()],
            modes: RigidModes::new(body, &zeros()),
            blend: zeros(),
            strain: body.rest_strain.clone(),
            work: std::array::from_fn(|_| zeros()),
            scratch: Vec::new(),
        }
    }

    /// Adds to `push` how far it moves each node in this step.
    pub(in crate::dynamics) fn add_push(
        &mut self,
        body: &PreparedBody,
        director: &Director,
        state: &State,
        seconds: f32,
        push: &mut [Block],
    ) {
        let (
            inertia,
            Director {
                target,
                last_target,
                hold,
                control,
                ..
            },
        ) = (&body.inertia, director);
        let [gap, went, will_go, own, scratch] = &mut self.work;
        let to_body = state.frame.rotation.inverse();
        let mut travel_of = |moving: &State, travel: &mut Vectors, own: &mut Vectors| {
            moving.last_travel(body, seconds, own, scratch);
            travel.set_zero();
            travel.add_transformed(own, Mat3::from_quat(to_body * moving.frame.rotation));
            travel.add_weighted(
                &inertia.ones,
                to_body * (moving.velocity.linear - state.velocity.linear) * seconds,
            );
        };
        travel_of(last_target, went, own);
        travel_of(target, will_go, own);
        travel_of(state, gap, own);
        // From here `will_go` is the target's acceleration, and `went` how fast the gap grows.
        will_go.add_scaled(went, -1.0);
        went.add_scaled(gap, -1.0);
        inertia.displace(
            &last_target.shape,
            last_target.frame.seen_from(state.frame),
            gap,
        );
        gap.add_scaled(&state.shape, -1.0);

        let phase = TAU * control.frequency_hz * seconds;
        for (node, weight) in self.weights.iter().enumerate() {
            let stiffness = (hold * weight * phase * phase).min(MAX_STIFFNESS);
            // A floppy part must still come to rest.
            let damping = (2.0 * control.damping_ratio * phase * (hold * weight.max(1.0)).sqrt())
                .min(MAX_DAMPING);
            // The trapezoidal rule, solved for this spring alone.
            let implicit = 1.0 + damping / 2.0 + stiffness / 4.0;
            self.gains[0][node / WIDTH][node % WIDTH] = stiffness / implicit;
            self.gains[1][node / WIDTH][node % WIDTH] = damping / implicit;
        }
        push.add_product(&self.gains[0], gap);
        push.add_product(&self.gains[1], went);

        self.modes
            .update(body, &state.shape, &inertia.mass, &inertia.shares);
        let fed = self.modes.part_of(will_go) * (FEED * hold);
        own.set_zero();
        self.modes.add_motion(fed, own);
        own.multiply_each(&self.core);
        self.modes.set_part_of(own, fed);
        push.add_scaled(own, 1.0);
    }

    /// Adds to `relaxed` what is left of a live target's strain beyond the hold. A skeleton's pose is
    /// far from rest, and a body that lost it at once would spring into the air.
    pub fn keep_tone(
        &mut self,
        body: &PreparedBody,
        director: &Director,
        relaxed: &mut StrainField,
    ) {
        let left = director.tone - director.hold;
        if left <= 0.0 {
            return;
        }
        if director.hold == 0.0 && self.blend != director.target.shape {
            self.blend.clone_from(&director.target.shape);
            (body.deformer.elasticity).measure_strain(
                &self.blend,
                &mut self.strain,
                &mut self.scratch,
            );
        }
        relaxed.0.add_scaled(&self.strain.0, left);
        relaxed.0.add_scaled(&body.rest_strain.0, -left);
    }

    /// Moves `relaxed` to the target's strain, as far as the body is held, and overwrites `hint` with
    /// the change in how fast the target bends.
    pub fn relax_to_target(
        &mut self,
        body: &PreparedBody,
        director: &Director,
        scheme: &Scheme,
        relaxed: &mut StrainField,
        hint: &mut [Block],
    ) {
        let Director {
            target,
            last_target,
            hold,
            ..
        } = director;
        let blend = &mut self.work[0];
        scheme.blend_so_far(last_target, blend);
        blend.add_scaled(&target.velocity.shape, scheme.of_next * scheme.seconds);
        if *blend != self.blend {
            std::mem::swap(blend, &mut self.blend);
            body.deformer.elasticity.measure_strain(
                &self.blend,
                &mut self.strain,
                &mut self.scratch,
            );
        }
        // A dent stays, on top of the pose.
        relaxed.0.add_scaled(&self.strain.0, *hold);
        relaxed.0.add_scaled(&body.rest_strain.0, -hold);
        let factor = hold * scheme.seconds;
        hint.set_sum([
            (&target.velocity.shape, factor),
            (&last_target.velocity.shape, -factor),
        ]);
    }
}

/// The mean of the zones' weights over the material that each node moves most.
fn zone_weights(body: &PreparedBody) -> Vec<f32> {
    let weight = |position: Vec3| {
        Zone::at(&body.zones, position + body.center_of_mass()).map_or(1.0, |zone| zone.control)
    };
    let mut weights: Vec<_> = body
        .deformer
        .nodes
        .iter()
        .map(|node| vec![weight(node.position)])
        .collect();
    if !body.zones.is_empty() {
        for sample in &body.deformer.samples {
            weights[sample.strongest_control() as usize].push(weight(sample.position));
        }
    }
    weights
        .iter()
        .map(|own| own.iter().sum::<f32>() / own.len() as f32)
        .collect()
}
