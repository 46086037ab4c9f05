//! Two-way contact with rigid bodies.
//!
//! The soft step goes first. It sees each dynamic body as free, and bound for where everything else
//! last pushed it. The reaction is booked, and paid as a force over Rapier's next steps. Once a frame
//! Rapier is behind by up to a frame and a step, so what is still owed counts in the prediction too.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    prelude::{
        DefaultRapierContext, RapierContextColliders, RapierContextSimulation, RapierRigidBodySet,
    },
    rapier::prelude::{RigidBody, RigidBodyHandle, RigidBodyType},
};
use pliant_core::{Collider, Partner, Placement, RigidMass};

use super::{
    Pace,
    ballast::{self, Supports},
    payment::Payment,
    scenery::{Fixture, Fixtures, Shapes},
    screw::{Screw, inverse_inertia},
};
use crate::{
    physics::{Colliders, Physics, Simulated},
    space::StepTime,
};

/// Ballast fades by this factor in each step, since Rapier's answer to a push comes a few steps late.
const BALLAST_KEPT: f32 = 0.8;
/// Below this share of a body's own mass, it is gone.
const LEAST_BALLAST: f32 = 0.1;

/// What passes between the soft bodies and one dynamic body.
#[derive(Default)]
pub(super) struct Account {
    /// The impulse that it has yet to receive.
    pub owed: Screw,
    /// What everything else would have given it in Rapier's last step, had it no ballast, for each
    /// second of game time.
    pub acceleration: Screw,
    /// Its centre of mass at the start of the soft step.
    center: Vec3,
    /// In kilograms.
    pub ballast: f32,
    pub payment: Option<Payment>,
}

impl Account {
    /// The share of its inertia that is its own.
    pub fn lightness(&self, body: &RigidBody) -> f32 {
        (1.0 + self.ballast * body.mass_properties().local_mprops.inv_mass).recip()
    }
}

#[derive(Resource)]
pub(super) struct Accounts {
    pub all: HashMap<RigidBodyHandle, Account>,
    of_collider: HashMap<u64, RigidBodyHandle>,
    /// Rapier's seconds in each second of game time: less than 1 when it caps a long frame.
    pub rate: f32,
    /// The game time that its last step stood for.
    pub elapsed: f32,
}

impl Default for Accounts {
    fn default() -> Self {
        Self {
            all: default(),
            of_collider: default(),
            rate: 1.0,
            elapsed: 1.0,
        }
    }
}

pub(super) fn gather_colliders(
    fixtures: Fixtures,
    mut shapes: ResMut<Shapes>,
    mut accounts: ResMut<Accounts>,
    mut colliders: ResMut<Colliders>,
    pace: Res<Pace>,
    time: StepTime,
) {
    let lag = match *pace {
        Pace::Steps => 0.0,
        Pace::Frames => time.lead() as f32,
    };
    accounts.of_collider.clear();
    for fixture in fixtures.iter() {
        let pose = fixture.collider.position();
        let placement = Placement {
            translation: pose.translation,
            rotation: pose.rotation,
        };
        let id = shapes.revision(&fixture).to_bits();
        let mut collider = Collider::new(id, fixture.shape(), placement);
        collider.friction = fixture.friction();
        accounts.predict(&fixture, &mut collider, lag, time.seconds() as f32);
        if collider.to.translation.is_finite() && collider.to.rotation.is_finite() {
            colliders.add(collider, fixture.source);
        }
    }
}

impl Accounts {
    /// Moves `collider` on from Rapier's time, `lag` seconds ago, through the step.
    fn predict(&mut self, fixture: &Fixture, collider: &mut Collider, lag: f32, seconds: f32) {
        let (Some(body), Some(handle)) = (fixture.body, fixture.collider.parent()) else {
            return;
        };
        // Rapier moves a collider after its body, which the game may just have put elsewhere.
        let pose = body.position()
            * fixture
                .collider
                .position_wrt_parent()
                .copied()
                .unwrap_or_default();
        let placed = |pose: bevy_rapier3d::rapier::math::Pose| Placement {
            translation: pose.translation,
            rotation: pose.rotation,
        };
        (collider.from, collider.to) = (placed(pose), placed(pose));
        let (center, velocity) = (body.center_of_mass(), Screw::velocity_of(body));
        let (start, end) = match body.body_type() {
            RigidBodyType::Fixed => return,
            RigidBodyType::KinematicPositionBased if lag == 0.0 => {
                if body.next_position() != body.position() {
                    collider.to = placed(body.next_position() * body.position().inverse() * pose);
                }
                return;
            }
            RigidBodyType::Dynamic => {
                let account = self.all.entry(handle).or_default();
                let inverse_mass = body.mass_properties().effective_inv_mass.min_element();
                let lightness = account.lightness(body);
                let acceleration = account.acceleration * lightness;
                // A sleeper has not moved, but what it rests on must still feel it.
                let gained = if body.is_sleeping() {
                    Screw::default()
                } else {
                    acceleration * lag + account.owed.response(body) * lightness
                };
                let start = (velocity + gained * 0.5) * (lag * self.rate);
                let ahead = velocity + gained + acceleration * seconds;
                account.center = center + start.linear;
                self.of_collider.insert(collider.id, handle);

                let share = self.rate * lightness;
                collider.mass = Some(RigidMass {
                    inverse_mass: inverse_mass * share,
                    center: account.center,
                    inverse_inertia: inverse_inertia(body) * share,
                });
                (start, start + ahead * (seconds * self.rate))
            }
            _ => {
                let velocity = velocity * self.rate;
                (velocity * lag, velocity * (lag + seconds))
            }
        };
        if end != Screw::default() {
            collider.to = end.about(center) * collider.from;
            collider.from = start.about(center) * collider.from;
        }
    }
}

pub(super) fn book_reactions(
    bodies: Query<&Simulated>,
    context: Single<
        (
            &RapierContextSimulation,
            &RapierContextColliders,
            &RapierRigidBodySet,
        ),
        With<DefaultRapierContext>,
    >,
    physics: Res<Physics>,
    mut accounts: ResMut<Accounts>,
    mut stack: Local<Vec<RigidBodyHandle>>,
) {
    let (simulation, colliders, rigid) = *context;
    let supports = Supports {
        contacts: &simulation.narrow_phase,
        colliders: &colliders.colliders,
        bodies: &rigid.bodies,
    };
    let accounts = &mut *accounts;
    accounts.all.retain(|&handle, account| {
        let body = rigid.bodies.get(handle).filter(|body| body.is_dynamic());
        if !body.is_some_and(RigidBody::is_sleeping) {
            account.ballast *= BALLAST_KEPT;
        }
        if body.is_some_and(|body| account.ballast < LEAST_BALLAST * body.mass()) {
            account.ballast = 0.0;
        }
        body.is_some()
    });
    for simulated in &bodies {
        let Some(body) = physics.body(simulated) else {
            continue;
        };
        for touch in body.touches() {
            if let Partner::Collider(id) = touch.partner
                && let Some(&handle) = accounts.of_collider.get(&id)
                && let Some(account) = accounts.all.get_mut(&handle)
            {
                let lever = touch.position - account.center;
                let received = Screw {
                    linear: touch.impulse,
                    angular: touch.angular_impulse + lever.cross(touch.impulse),
                };
                if received.linear.is_finite() && received.angular.is_finite() {
                    account.owed = account.owed - received;
                }
                supports.prop(handle, touch.normal, &mut stack);
                let wanted = ballast::SHARE * simulated.binding().rig.body.mass();
                for handle in stack.drain(..) {
                    let account = accounts.all.entry(handle).or_default();
                    account.ballast = account.ballast.max(wanted - rigid.bodies[handle].mass());
                }
            }
        }
    }
}
