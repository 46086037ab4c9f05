//! Two-way contact with rigid bodies.
//!
//! The soft step goes first. It sees each dynamic body as free, and bound for where everything else
//! last pushed it. The reaction is booked, and paid as a force over Rapier's next steps. Once a frame
//! Rapier is behind by up to a frame and a step, so what is still owed counts in the prediction too.

use std::ops::{Add, Mul, Sub};

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    prelude::{
        DefaultRapierContext, RapierConfiguration, RapierContextSimulation, RapierRigidBodySet,
        SimulationToRenderTime, TimestepMode,
    },
    rapier::prelude::{RigidBody, RigidBodyHandle, RigidBodyType},
};
use pliant_core::{Collider, Partner, Placement, RigidMass};

use super::{
    Pace,
    scenery::{Fixture, Fixtures, Shapes},
};
use crate::{
    physics::{Colliders, Physics, Simulated},
    space::StepTime,
};

/// A linear and an angular quantity together, the latter about a body's centre of mass.
#[derive(Clone, Copy, Default, PartialEq)]
struct Screw {
    linear: Vec3,
    angular: Vec3,
}

impl Screw {
    fn velocity_of(body: &RigidBody) -> Self {
        Self {
            linear: body.linvel(),
            angular: body.angvel(),
        }
    }

    /// The velocity that this impulse gives `body`.
    fn response(self, body: &RigidBody) -> Self {
        Self {
            linear: self.linear * body.mass_properties().effective_inv_mass,
            angular: inverse_inertia(body) * self.angular,
        }
    }

    /// The move that takes a body with its centre of mass at `center` this far.
    fn about(self, center: Vec3) -> Placement {
        let rotation = Quat::from_scaled_axis(self.angular);
        Placement {
            translation: center - rotation * center + self.linear,
            rotation,
        }
    }
}

impl Add for Screw {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            linear: self.linear + other.linear,
            angular: self.angular + other.angular,
        }
    }
}

impl Sub for Screw {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Screw {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            linear: self.linear * factor,
            angular: self.angular * factor,
        }
    }
}

fn inverse_inertia(body: &RigidBody) -> Mat3 {
    let m = body.mass_properties().effective_world_inv_inertia;
    Mat3::from_cols_array(&[
        m.m11, m.m12, m.m13, m.m12, m.m22, m.m23, m.m13, m.m23, m.m33,
    ])
}

/// What passes between the soft bodies and one dynamic body.
#[derive(Default)]
struct Account {
    /// The impulse that it has yet to receive.
    owed: Screw,
    /// Some of that is from a soft body that is awake.
    wakes: bool,
    /// What everything else gave it in Rapier's last step, for each second of game time.
    acceleration: Screw,
    /// Its centre of mass at the start of the soft step.
    center: Vec3,
    /// The soft bodies that press it against something else weigh this much, in kilograms.
    load: f32,
    payment: Option<Payment>,
}

/// Lasts for one step of Rapier's.
struct Payment {
    /// The game's own force and torque, to put back.
    own_force: Screw,
    /// What its velocity would be afterwards if nothing else acted on it.
    expected: Screw,
}

#[derive(Resource)]
pub(super) struct Accounts {
    all: HashMap<RigidBodyHandle, Account>,
    of_collider: HashMap<u64, RigidBodyHandle>,
    /// Rapier's seconds in each second of game time: less than 1 when it caps a long frame.
    rate: f32,
    /// The game time that its last step stood for.
    elapsed: f32,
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
                let gained = account.acceleration * lag + account.owed.response(body);
                let start = (velocity + gained * 0.5) * (lag * self.rate);
                let ahead = velocity + gained + account.acceleration * seconds;
                account.center = center + start.linear;
                self.of_collider.insert(collider.id, handle);

                let inverse_mass = body.mass_properties().effective_inv_mass.min_element();
                let share = self.rate / (1.0 + account.load * inverse_mass);
                collider.mass = Some(RigidMass {
                    inverse_mass: inverse_mass * share,
                    center: account.center,
                    inverse_inertia: inverse_inertia(body) * share,
                });
                if body.is_sleeping() {
                    return;
                }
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
    context: Single<(&RapierContextSimulation, &RapierRigidBodySet), With<DefaultRapierContext>>,
    physics: Res<Physics>,
    mut accounts: ResMut<Accounts>,
) {
    let (simulation, rigid) = *context;
    let accounts = &mut *accounts;
    accounts.all.retain(|&handle, account| {
        account.load = 0.0;
        rigid.bodies.get(handle).is_some_and(RigidBody::is_dynamic)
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
                    account.wakes |= !body.is_asleep();
                }
                if is_propped(simulation, &rigid.bodies[handle], touch.normal) {
                    account.load += simulated.binding().rig.body.mass();
                }
            }
        }
    }
}

/// Whether something pushes `body` along `direction`. Seen as free, a light crate that cannot get
/// away would bear none of a heavy body's weight.
fn is_propped(simulation: &RapierContextSimulation, body: &RigidBody, direction: Vec3) -> bool {
    body.colliders().iter().any(|&collider| {
        let pairs = simulation.narrow_phase.contact_pairs_with(collider);
        pairs.into_iter().any(|pair| {
            let (impulse, normal) = pair.max_impulse();
            let towards_it = if pair.collider1 == collider {
                -normal
            } else {
                normal
            };
            impulse > 0.0 && towards_it.dot(direction) > 0.7
        })
    })
}

type Context<'a> = (
    &'a mut RapierRigidBodySet,
    &'a RapierConfiguration,
    &'a SimulationToRenderTime,
);

/// How much time Rapier is about to simulate, for `elapsed` seconds of the game's.
fn rapier_seconds(mode: TimestepMode, behind: f32, elapsed: f32) -> f32 {
    match mode {
        TimestepMode::Fixed { dt, .. } => dt,
        TimestepMode::Variable {
            max_dt, time_scale, ..
        } => (elapsed * time_scale).min(max_dt),
        TimestepMode::Interpolated { dt, time_scale, .. } => {
            ((behind + elapsed) / dt).ceil().max(0.0) * dt * time_scale
        }
    }
}

pub(super) fn apply_reactions(
    context: Single<Context, With<DefaultRapierContext>>,
    mut accounts: ResMut<Accounts>,
    mode: Res<TimestepMode>,
    pace: Res<Pace>,
    time: Res<Time>,
    steps: StepTime,
) {
    let (mut rigid, configuration, render_time) = context.into_inner();
    let seconds = rapier_seconds(*mode, render_time.diff, time.delta_secs());
    if !configuration.physics_pipeline_active {
        (accounts.rate, accounts.all) = (0.0, default());
        return;
    } else if !(seconds > 0.0 && time.delta_secs() > 0.0) {
        return;
    }
    // The game time that this step stands for.
    let elapsed = match *mode {
        TimestepMode::Interpolated { time_scale, .. } => seconds / time_scale,
        _ => time.delta_secs(),
    };
    (accounts.rate, accounts.elapsed) = (seconds / elapsed, elapsed);
    let share = match *pace {
        Pace::Steps => 1.0,
        Pace::Frames => (elapsed / (steps.lead() + steps.seconds()) as f32).min(1.0),
    };
    for (&handle, account) in &mut accounts.all {
        let Some(body) = rigid.bodies.get(handle) else {
            continue;
        };
        let wakes = account.wakes;
        if body.is_sleeping() && !wakes {
            (account.owed, account.acceleration) = default();
            continue;
        }
        let paid = account.owed * share;
        account.owed = account.owed - paid;
        account.payment = Some(Payment {
            own_force: Screw {
                linear: body.user_force(),
                angular: body.user_torque(),
            },
            expected: Screw::velocity_of(body) + paid.response(body),
        });
        if paid != Screw::default() {
            let body = &mut rigid.bodies[handle];
            // Only a sleeper is woken, so that one which is carried quietly can fall asleep.
            let wakes = wakes && body.is_sleeping();
            body.add_force(paid.linear / seconds, wakes);
            body.add_torque(paid.angular / seconds, wakes);
        }
        account.wakes = false;
    }
}

pub(super) fn withdraw_reactions(
    mut rigid: Single<&mut RapierRigidBodySet, With<DefaultRapierContext>>,
    mut accounts: ResMut<Accounts>,
) {
    let elapsed = accounts.elapsed;
    for (&handle, account) in &mut accounts.all {
        let (Some(payment), Some(body)) = (account.payment.take(), rigid.bodies.get(handle)) else {
            continue;
        };
        account.acceleration = (Screw::velocity_of(body) - payment.expected) * elapsed.recip();
        let own = payment.own_force;
        if (body.user_force(), body.user_torque()) != (own.linear, own.angular) {
            let body = &mut rigid.bodies[handle];
            body.reset_forces(false);
            body.reset_torques(false);
            body.add_force(own.linear, false);
            body.add_torque(own.angular, false);
        }
    }
}
