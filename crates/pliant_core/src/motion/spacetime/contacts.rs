//! Keeping surface points apart: Adams et al., Eqs. 23 and 24, made linear.
//!
//! A contact is frozen for one round of minimising, as a plane that a point must not cross. So the
//! cost knows nothing of what the obstacle is, and contacts can sit at any time, not just at frames.
//!
//! A plane alone could be cheated: turning the body takes the point away from it, but brings the
//! point's neighbours in. So a point that slides round the body gives up the room that it would
//! gain on a ball. The term vanishes with the step, and leaves the settled motion as it is.

use glam::{Mat3, Vec3};

use super::{
    draft::Draft,
    span_cost::{SpanCost, spread},
    unknowns::Change,
};
use crate::{
    geometry::rotation::outer,
    lanes::{Blocks, Lanes},
    motion::curves::Hermite,
};

/// A share of the body's size.
const FAR: f32 = 0.08;

/// A point of one actor's hull.
#[derive(Clone, Copy, Debug)]
pub(super) struct HullPoint {
    pub actor: usize,
    pub point: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    pub time: f64,
    /// It is pushed along the normal.
    pub first: HullPoint,
    /// `None` for an obstacle.
    pub second: Option<HullPoint>,
    pub normal: Vec3,
    /// The room that is left, in metres; negative if there is too little.
    pub gap: f32,
    pub stiffness: f32,
    /// How far it may give way before it is too soft.
    pub allowance: f32,
}

/// A contact as one of its bodies meets it.
#[derive(Clone, Copy)]
pub(super) struct ContactSide {
    contact: usize,
    time: f64,
    point: usize,
    /// The way that the point is pushed.
    normal: Vec3,
}

/// For each of `actors`, which are in order, its sides of `contacts`.
pub(super) fn sides_of(actors: &[usize], contacts: &[Contact]) -> Vec<Vec<ContactSide>> {
    let mut sides = vec![Vec::new(); actors.len()];
    for (index, contact) in contacts.iter().enumerate() {
        let ends = [Some(contact.first), contact.second].into_iter().flatten();
        for (end, normal) in ends.zip([contact.normal, -contact.normal]) {
            if let Ok(member) = actors.binary_search(&end.actor) {
                sides[member].push(ContactSide {
                    contact: index,
                    time: contact.time,
                    point: end.point,
                    normal,
                });
            }
        }
    }
    sides
}

struct Touch<'a> {
    contact: usize,
    /// Empty for a contact so far off that it only has to stop the body as a whole.
    weights: &'a [Lanes],
    /// The way that widens the gap, in the world's axes and in the body's.
    normal: Vec3,
    body_normal: Vec3,
    widening: f32,
    /// The gradient of `widening` as the point moves within the body.
    body_slope: Vec3,
    /// Zero unless an obstacle pushes here or is about to. Another body would give way.
    active_stiffness: f32,
}

/// One draft's touches at one time.
struct Instant<'a> {
    frame: usize,
    ends: [f32; 4],
    touches: Vec<Touch<'a>>,
}

/// How stiffly the contacts at one time hold the body as a whole.
pub(super) struct Pressure {
    pub frame: usize,
    pub ends: [f32; 4],
    pub stiffness: Mat3,
}

/// One draft's side of the contacts.
pub(super) struct Touches<'a> {
    instants: Vec<Instant<'a>>,
    /// That of the ball around the body, in 1/m.
    curvature: f32,
    work: Change,
}

impl<'a> Touches<'a> {
    pub fn new(draft: &'a Draft, mut sides: Vec<ContactSide>, contacts: &[Contact]) -> Self {
        let keyed = draft.trajectory.start()..=draft.trajectory.end();
        sides.retain(|side| keyed.contains(&side.time));
        sides.sort_by(|a, b| a.time.total_cmp(&b.time));
        let instant = |sides: &[ContactSide]| {
            let time = sides[0].time;
            let span = draft.trajectory.center.span_at(time)?;
            let to_body = draft.trajectory.spinning(time).rotation.inverse();
            let far = if draft.can_shift_at(time) {
                FAR * draft.body.size()
            } else {
                f32::INFINITY
            };
            let touch = |&ContactSide {
                             contact,
                             point,
                             normal,
                             ..
                         }: &ContactSide| Touch {
                contact,
                weights: if contacts[contact].gap > far {
                    &[]
                } else {
                    draft.body.hull().weights(point)
                },
                normal,
                body_normal: to_body * normal,
                widening: 0.0,
                body_slope: Vec3::ZERO,
                active_stiffness: contacts[contact].stiffness
                    * f32::from(
                        contacts[contact].second.is_none()
                            && contacts[contact].gap < draft.tolerance(),
                    ),
            };
            Some(Instant {
                frame: span.index,
                ends: Hermite::value(span.share, span.duration).0,
                touches: sides.iter().map(touch).collect(),
            })
        };
        let instants: Vec<_> = sides
            .chunk_by(|a, b| a.time == b.time)
            .filter_map(instant)
            .collect();
        Self {
            // A body that meets nothing need not make its hull, which takes longer than planning.
            curvature: (instants.first()).map_or(0.0, |_| draft.body.hull().radius.recip()),
            instants,
            work: Change::zero(draft.body.node_count()),
        }
    }

    pub fn pressures(&self) -> impl Iterator<Item = Pressure> {
        let of_touch = |&Touch {
                            normal,
                            active_stiffness,
                            ..
                        }: &Touch| outer(normal, normal * active_stiffness);
        let pressure = move |instant: &Instant| Pressure {
            frame: instant.frame,
            ends: instant.ends,
            stiffness: instant.touches.iter().map(of_touch).sum(),
        };
        self.instants
            .iter()
            .map(pressure)
            .filter(|pressure| pressure.stiffness != Mat3::ZERO)
    }

    /// Notes how far the changes to each span's ends move each point.
    pub fn follow<'c>(&mut self, ends_of: impl Fn(usize) -> [Option<&'c Change>; 4]) {
        let change = &mut self.work;
        for instant in &mut self.instants {
            let ends = ends_of(instant.frame);
            if instant.touches.iter().all(|touch| touch.weights.is_empty()) {
                change.center = ends
                    .iter()
                    .zip(instant.ends)
                    .filter_map(|(end, weight)| Some((*end)?.center * weight))
                    .sum();
            } else {
                change.set_blend(None, ends, instant.ends);
            }
            for touch in &mut instant.touches {
                touch.widening = touch.normal.dot(change.center);
                if !touch.weights.is_empty() {
                    let moved = change.shape.weighted_sum(touch.weights);
                    let rise = touch.body_normal.dot(moved);
                    let slide = moved - touch.body_normal * rise;
                    touch.widening += rise - 0.5 * self.curvature * slide.length_squared();
                    touch.body_slope = touch.body_normal - self.curvature * slide;
                }
            }
        }
    }

    pub fn widen(&self, gaps: &mut [f32]) {
        for touch in self.instants.iter().flat_map(|instant| &instant.touches) {
            gaps[touch.contact] += touch.widening;
        }
    }

    /// Adds the contacts' part of the gradient to the forces of `spans`.
    pub fn push(&mut self, pushes: &[f32], spans: &mut [SpanCost]) {
        let force = &mut self.work;
        for instant in self.instants.iter().filter(|instant| {
            instant
                .touches
                .iter()
                .any(|touch| pushes[touch.contact] > 0.0)
        }) {
            force.set_zero();
            for touch in instant
                .touches
                .iter()
                .filter(|touch| pushes[touch.contact] > 0.0)
            {
                force.center -= touch.normal * pushes[touch.contact];
                force
                    .shape
                    .add_weighted(touch.weights, touch.body_slope * -pushes[touch.contact]);
            }
            spread(force, instant.ends, 1.0, &mut spans[instant.frame].forces);
        }
    }
}
