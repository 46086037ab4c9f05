//! The cost of the motion between two frames: Adams et al., Eqs. 18 to 21, as integrals over time.
//!
//! The centre and the shape are charged for their accelerations apart, and the keyed rotation not
//! at all, so a spinning body does not shrink. Both are cubics, so that integral is exact.

use glam::{Mat3, Vec3};

use super::{draft::Draft, unknowns::Change};
use crate::{
    PreparedBody,
    body::{Anchor, Departure},
    elasticity::StrainField,
    lanes::{Block, Blocks, Vectors},
    motion::{
        curves::{Hermite, Knot, Linear, Side, Spline},
        posing::Goal,
    },
};

/// Three-point Gauss quadrature over a span: where, and with what weight.
const QUADRATURE: [[f64; 2]; 3] = [
    [0.112_701_665, 5.0 / 18.0],
    [0.5, 8.0 / 18.0],
    [0.887_298_335, 5.0 / 18.0],
];

type SpanMatrix = [[f64; 4]; 4];

/// For one unknown with four ends: the Hessians of half its squared acceleration and of half its square.
pub(super) fn hessians(duration: f64) -> (SpanMatrix, SpanMatrix) {
    let [start, end] = excess_weights(duration as f32).map(|weights| weights.map(f64::from));
    let acceleration = |a: usize, b: usize| {
        (4.0 * (start[a] * start[b] + end[a] * end[b])
            + 2.0 * (start[a] * end[b] + end[a] * start[b]))
            / duration
    };
    let potential = |a: usize, b: usize| {
        let at = |[share, weight]: [f64; 2]| {
            let Hermite(weights) = Hermite::value(share as f32, duration as f32);
            weight * duration * f64::from(weights[a]) * f64::from(weights[b])
        };
        QUADRATURE.map(at).iter().sum()
    };
    let table = |entry: &dyn Fn(usize, usize) -> f64| {
        std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b)))
    };
    (table(&acceleration), table(&potential))
}

/// How far the velocity at a span's start, and at its end, exceeds its slope.
fn excess_weights(duration: f32) -> [[f32; 4]; 2] {
    let slope = 1.0 / duration;
    [[slope, 1.0, -slope, 0.0], [slope, 0.0, -slope, 1.0]]
}

/// A region held by a pin or by a partial key's handle.
struct Held<'a> {
    anchor: &'a Anchor,
    /// The draft's shape less the target's.
    difference: Vectors,
    target_normals: Vectors,
}

/// The potential energy at one time.
struct Moment<'a> {
    ends: [f32; 4],
    weight: f64,
    /// The draft's.
    shape: Vectors,
    /// The strain that the keys call for. A key's handles need none.
    relaxed: Option<StrainField>,
    held: Vec<Held<'a>>,
    to_world: Mat3,
}

impl<'a> Moment<'a> {
    fn new(
        draft: &Draft,
        time: f64,
        ends: [f32; 4],
        weight: f64,
        goals: impl Iterator<Item = &'a Goal>,
    ) -> Self {
        let pose = draft.trajectory.pose(time);
        let held = goals
            .map(|goal| {
                let target = goal.shape_in_frame_of(&draft.body, &pose);
                Held {
                    anchor: &goal.anchor,
                    difference: pose.shape.minus(&target),
                    target_normals: goal.anchor.normals_of(&target),
                }
            })
            .collect();
        let relaxed = match &draft.swing {
            Some(swing) => draft
                .body
                .deformer
                .elasticity
                .strain(&swing.shape.value(time)),
            None => StrainField(draft.guide.strain.value(time)),
        };
        Self {
            ends,
            weight,
            shape: pose.shape,
            relaxed: Some(relaxed),
            held,
            to_world: Mat3::from_quat(pose.rotation),
        }
    }
}

pub(super) struct SpanCost<'a> {
    body: &'a PreparedBody,
    duration: f32,
    excess: [Change; 2],
    /// A flight's acceleration is gravity's, and costs nothing.
    is_airborne: bool,
    /// The weight of the centre's squared shift, against that of the elastic energy.
    drag: f32,
    moments: Vec<Moment<'a>>,
    /// The gradient with respect to the four ends, after [`evaluate`](Self::evaluate).
    pub forces: [Change; 4],
}

/// Memory that spans can share, if they take turns.
pub(super) struct Workspace {
    changes: [Change; 5],
    scratch: Vec<Block>,
}

impl Workspace {
    pub fn new(node_count: usize) -> Self {
        Self {
            changes: std::array::from_fn(|_| Change::zero(node_count)),
            scratch: Vec::new(),
        }
    }
}

impl<'a> SpanCost<'a> {
    /// For the span that starts at `frame`.
    pub fn new(draft: &'a Draft, frame: usize) -> Self {
        let (start, end) = (draft.frames[frame].time, draft.frames[frame + 1].time);
        let (duration, weight) = (
            (end - start) as f32,
            draft.elastic_weight(frame) * (end - start),
        );
        let in_span = |[share, part]: [f64; 2]| {
            let pins = draft.pins_in_span(frame).map(|pinned| &pinned.goal);
            Moment::new(
                draft,
                start + (end - start) * share,
                Hermite::value(share as f32, duration).0,
                weight * part,
                pins,
            )
        };
        let mut moments = Vec::from(QUADRATURE.map(in_span));
        // Weighted as a pin in the span would be, which is what the change of variables expects.
        let end_weight = draft.elastic_weight(frame) * hessians(end - start).1[0][0];
        for (end_frame, side, share) in [
            (frame, Side::Arriving, 0.0),
            (frame + 1, Side::Leaving, 1.0),
        ] {
            let time = draft.frames[end_frame].time;
            let handles = draft
                .station_at(end_frame)
                .filter(|station| station.key.partial)
                .map_or(&[][..], |station| &station.goals);
            // The quadrature would not see a pin slip in its last moment.
            let ending = draft
                .pins_in_span(frame)
                .filter(|pinned| !pinned.pin.holds_at(side.just_beside(time)));
            let mut goals = handles
                .iter()
                .chain(ending.map(|pinned| &pinned.goal))
                .peekable();
            if goals.peek().is_some() {
                let held = Moment::new(
                    draft,
                    time,
                    Hermite::value(share, duration).0,
                    end_weight,
                    goals,
                );
                moments.push(Moment {
                    relaxed: None,
                    ..held
                });
            }
        }
        let (own, swing) = (&draft.trajectory, draft.swing.as_deref());
        let [center_start, center_end] = excess_over(
            &own.center.knots[frame..],
            swing.map(|swing| &swing.center),
            duration,
        );
        let [shape_start, shape_end] = excess_over(
            &own.shape.knots[frame..],
            swing.map(|swing| &swing.shape),
            duration,
        );
        let zero = |_| Change::zero(draft.body.node_count());
        Self {
            body: &draft.body,
            duration,
            excess: [
                Change {
                    center: center_start,
                    shape: shape_start,
                },
                Change {
                    center: center_end,
                    shape: shape_end,
                },
            ],
            is_airborne: draft.guide.stations[draft.frames[frame].station]
                .key
                .airborne,
            drag: (draft.drag_weight(frame) / draft.elastic_weight(frame)) as f32,
            moments,
            forces: std::array::from_fn(zero),
        }
    }

    /// The cost if the draft's four ends changed by `ends`.
    pub fn evaluate(&mut self, ends: [Option<&Change>; 4], work: &mut Workspace) -> f64 {
        self.forces.iter_mut().for_each(Change::set_zero);
        self.acceleration(ends, work) + self.potential(ends, work)
    }

    fn acceleration(&mut self, ends: [Option<&Change>; 4], work: &mut Workspace) -> f64 {
        let weights = excess_weights(self.duration);
        let [start, end, blend, force, _] = &mut work.changes;
        for (excess, (base, weights)) in [&mut *start, &mut *end]
            .into_iter()
            .zip(self.excess.iter().zip(weights))
        {
            excess.set_blend(Some(base), ends, weights);
        }
        let mut cost = 0.0;
        for ([near, far], weights) in [[&*start, &*end], [&*end, &*start]]
            .into_iter()
            .zip(weights)
        {
            blend.set_blend(
                None,
                [Some(near), Some(far), None, None],
                [4.0 / self.duration, 2.0 / self.duration, 0.0, 0.0],
            );
            force.center = if self.is_airborne {
                Vec3::ZERO
            } else {
                blend.center
            };
            self.body.inertia.mass.apply(&blend.shape, &mut force.shape);
            cost += 0.5 * (near.shape.dot(&force.shape) + f64::from(near.center.dot(force.center)));
            spread(force, weights, 1.0, &mut self.forces);
        }
        cost
    }

    fn potential(&mut self, ends: [Option<&Change>; 4], work: &mut Workspace) -> f64 {
        let [
            change,
            force,
            Change { shape: moved, .. },
            Change {
                shape: difference, ..
            },
            Change { shape: pull, .. },
        ] = &mut work.changes;
        let ones = &self.body.inertia.ones;
        let mut cost = 0.0;
        for moment in &self.moments {
            change.set_blend(None, ends, moment.ends);
            force.set_zero();
            let mut energy = 0.0;
            moved.set_sum([(&moment.shape, 1.0), (&change.shape, 1.0)]);
            if let Some(strain) = &moment.relaxed {
                energy += self.body.deformer.elasticity.energy(
                    moved,
                    strain,
                    &mut force.shape,
                    &mut work.scratch,
                );
                force.center = change.center * self.drag;
                energy += f64::from(0.5 * force.center.dot(change.center));
            }
            for held in &moment.held {
                difference.set_sum([(&held.difference, 1.0), (&change.shape, 1.0)]);
                difference.add_weighted(ones, moment.to_world.transpose() * change.center);
                let departure = Departure {
                    shape: moved,
                    difference,
                    target_normals: &held.target_normals,
                };
                energy += held.anchor.energy(departure, pull, &mut work.scratch);
                force.shape.add_scaled(pull, 1.0);
                force.center += moment.to_world * pull.weighted_sum(ones);
            }
            cost += moment.weight * energy;
            spread(force, moment.ends, moment.weight as f32, &mut self.forces);
        }
        cost
    }
}

/// The transpose of blending four ends by `weights`.
pub(super) fn spread(force: &Change, weights: [f32; 4], scale: f32, ends: &mut [Change; 4]) {
    for (end, weight) in ends
        .iter_mut()
        .zip(weights)
        .filter(|(_, weight)| *weight != 0.0)
    {
        end.add_scaled(force, weight * scale);
    }
}

/// The excess of the span that starts `knots`, less that of `swing` over the same time.
fn excess_over<T: Linear>(knots: &[Knot<T>], swing: Option<&Spline<T>>, duration: f32) -> [T; 2] {
    let Some(swing) = swing else {
        return excess(knots, duration);
    };
    let changes = [(&knots[0], Side::Leaving), (&knots[1], Side::Arriving)].map(|(knot, side)| {
        let mut change = knot.clone();
        change.value.accumulate(&swing.value(knot.time), -1.0);
        (change.velocity_mut(side)).accumulate(&swing.velocity(side.just_beside(knot.time)), -1.0);
        change
    });
    excess(&changes, duration)
}

fn excess<T: Linear>(knots: &[Knot<T>], duration: f32) -> [T; 2] {
    let mut rise = knots[1].value.clone();
    rise.accumulate(&knots[0].value, -1.0);
    [&knots[0].leaving, &knots[1].arriving].map(|velocity| {
        let mut excess = velocity.clone();
        excess.accumulate(&rise, -1.0 / duration);
        excess
    })
}
