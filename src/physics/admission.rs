//! Puts bodies into the simulation once they are ready, and gives them each new plan.

use std::sync::Arc;

use bevy::{ecs::query::QueryData, prelude::*};
use pliant_core::Trajectory;

use super::{
    Live, MotionControl, MotionState, Physics, Simulated, SoftContacts, SoftVelocity, aim::Aim,
    pins::Pinning,
};
use crate::{
    OnStage, Playback, StageMembers,
    animation::{Directions, Motion, Script, StepClock, stage_of},
    body::{Binding, Prepared},
    obstacle::Solid,
    space::{Hierarchy, Placed, Tracked},
};

/// A key that two plans put closer than this share of the body's size has not been moved.
const SAME_PLACE: f32 = 0.01;

/// How many loose bodies enter in one frame. Each takes about 60 µs to find its memory.
const LONERS_IN_A_FRAME: usize = 64;

/// On a loose body that waits its turn to enter the simulation.
#[derive(Component)]
pub(crate) struct AwaitsAdmission;

/// The plan that a simulated body has been given.
pub(super) struct Following {
    pub trajectory: Arc<Trajectory>,
    pub directions: Arc<Directions>,
    /// It must be put on to the plan at the start of the next step.
    pub awaits_cue: bool,
    /// The seconds that are left in which it eases on to the plan, from another or from a way back.
    pub fade_left: f32,
    /// The time of the moved key that its fade is to meet.
    moved_key: Option<f64>,
}

#[derive(QueryData)]
pub(super) struct Candidate {
    entity: Entity,
    prepared: &'static Prepared,
    motion: Option<&'static Motion>,
    pinning: Option<&'static Pinning>,
    on_stage: Option<&'static OnStage>,
    placed: Option<&'static Placed>,
    has_track: Has<Script>,
    is_live: Has<Live>,
    is_waiting: Has<AwaitsAdmission>,
}

impl CandidateItem<'_, '_> {
    /// What it must be simulated as. `None` while it waits for a plan.
    fn binding(&self) -> Option<&Binding> {
        if self.has_track && !self.is_live {
            self.motion.map(|motion| &motion.binding)
        } else {
            Some(&self.prepared.0)
        }
    }
}

pub(super) fn admit_bodies(
    mut commands: Commands,
    mut bodies: Query<(Candidate, Option<&mut Simulated>)>,
    solids: Query<(&Solid, Option<&OnStage>)>,
    clocks: Query<&StepClock>,
    casts: Query<&StageMembers>,
    hierarchy: Hierarchy,
    mut physics: ResMut<Physics>,
) {
    let (mut admitted, mut loners) = (Vec::new(), 0);
    for (candidate, mut simulated) in &mut bodies {
        let (entity, Some(binding)) = (candidate.entity, candidate.binding()) else {
            continue;
        };
        let stage = stage_of(entity, candidate.on_stage);
        let is_keyed = candidate.motion.is_some_and(|m| m.directions.has_keys());
        let home = match &mut simulated {
            Some(known) if !Arc::ptr_eq(&known.binding.rig.body, &binding.rig.body) => None,
            // With no keys to seek to, its stage starts again with it back where it began.
            Some(known)
                if candidate.has_track
                    && !is_keyed
                    && !known.is_new
                    && clocks.get(stage).is_ok_and(|clock| clock.was_rewound) =>
            {
                Some(known.home)
            }
            Some(known) => {
                if known.binding.revision != binding.revision {
                    known.binding = binding.clone();
                }
                if candidate.placed.is_none() && !candidate.is_live {
                    let placed = Placed::new(hierarchy.model_placement(entity));
                    commands.entity(entity).try_insert(placed);
                }
                continue;
            }
            None => {
                // It must not fall before its ground has loaded, or its pins hold.
                let lacks_ground = solids.iter().any(|(solid, on)| {
                    solid.is_pending() && on.is_none_or(|on_stage| on_stage.0 == stage)
                });
                let lacks_pins = candidate.pinning.is_some_and(Pinning::is_pending);
                if !is_keyed && (lacks_ground || lacks_pins) {
                    continue;
                }
                // The bodies of a stage must start together, but a crowd of others can take turns.
                if !(candidate.has_track || candidate.is_live || candidate.on_stage.is_some()) {
                    loners += 1;
                    if loners > LONERS_IN_A_FRAME {
                        commands.entity(entity).try_insert(AwaitsAdmission);
                        continue;
                    }
                }
                None
            }
        };
        if candidate.is_waiting {
            commands.entity(entity).try_remove::<AwaitsAdmission>();
        }
        if home.is_some() {
            commands.entity(entity).try_insert(SoftVelocity::default());
        }
        let home = home.unwrap_or_else(|| hierarchy.model_placement(entity));
        if !candidate.is_live {
            commands.entity(entity).try_insert(Placed::new(home));
        }
        let place = (casts.get(stage).ok()).and_then(|cast| cast.iter().position(|e| e == entity));
        admitted.push(((stage.index(), place), entity, binding.clone(), home));
    }
    // Contacts are solved in this order, so it must be the cast's and not the query's.
    admitted.sort_by_key(|&(order, ..)| order);
    for (_, entity, binding, home) in admitted {
        (commands.entity(entity)).try_insert(physics.add(entity, &binding, home));
    }
}

pub(super) fn dismiss_body(removed: On<Remove, Prepared>, mut commands: Commands) {
    (commands.entity(removed.entity)).queue_silenced(|mut body: EntityWorldMut| {
        body.remove::<(Simulated, AwaitsAdmission)>();
        if body.contains::<MotionState>() {
            body.insert((MotionState::Waiting, SoftContacts::default()));
        }
    });
}

pub(super) fn hand_over_plans(
    mut bodies: Query<
        (
            Entity,
            &mut Simulated,
            Option<&Motion>,
            &MotionControl,
            Option<&OnStage>,
        ),
        Without<Live>,
    >,
    clocks: Query<(&StepClock, &Playback)>,
    anchors: Query<&Tracked>,
    mut physics: ResMut<Physics>,
) {
    for (entity, mut simulated, motion, control, on_stage) in &mut bodies {
        let motion = motion.filter(|m| m.directions.has_keys() || m.directions.has_pins);
        let is_current = match (motion, &simulated.following) {
            (Some(new), Some(old)) if !new.directions.has_keys() => {
                Arc::ptr_eq(&new.directions, &old.directions)
            }
            (Some(new), Some(old)) => Arc::ptr_eq(&new.trajectory, &old.trajectory),
            (new, old) => new.is_none() && old.is_none(),
        };
        if is_current {
            continue;
        }
        let Some(body) = physics.body_mut(&simulated) else {
            continue;
        };
        let old = simulated.following.take();
        simulated.way_back = default();
        let (Some(motion), Ok((clock, playback))) =
            (motion, clocks.get(stage_of(entity, on_stage)))
        else {
            body.undirect();
            simulated.aim = default();
            continue;
        };

        let awaits_cue = (old.as_ref()).map_or(simulated.is_new, |old| old.awaits_cue);
        let (fade, moved_key) = match &old {
            Some(old) if !(awaits_cue || clock.awaits_step || playback.is_paused()) => {
                let now = motion.time_in_round(clock.to);
                let key = next_moved_key(old, motion, now).filter(|_| playback.speed() > 0.0);
                let due_in = key.map(|time| ((time - now) / playback.speed()) as f32);
                (fade_seconds(motion.directions.cross_fade, due_in), key)
            }
            _ => (0.0, None),
        };
        simulated.aim = Aim::new(motion, clock, &anchors);
        body.set_control(simulated.control(control));
        body.set_clock(clock.to);
        body.set_shift(simulated.aim.shifts);
        body.direct(motion.cues.clone(), motion.trajectory.clone(), fade);
        simulated.following = Some(Following {
            trajectory: motion.trajectory.clone(),
            directions: motion.directions.clone(),
            awaits_cue: awaits_cue && motion.directions.has_keys(),
            fade_left: fade,
            moved_key,
        });
    }
}

/// The time of the next key that an edit has moved, in this plan or in one that is still fading in.
fn next_moved_key(old: &Following, new: &Motion, now: f64) -> Option<f64> {
    if old.directions.take != new.directions.take {
        return None;
    }
    let pending = old.moved_key.filter(|_| old.fade_left > 0.0);
    let tolerance = SAME_PLACE * new.binding.rig.body.size();
    let is_moved = |time: f64| {
        let [was, is] = [&old.trajectory, &new.trajectory].map(|plan| plan.center_of_mass(time));
        pending == Some(time) || was.distance(is) > tolerance
    };
    let mut times = new.directions.marks.iter().map(|mark| mark.time);
    times.find(|&time| time > now && is_moved(time))
}

/// The track's cross-fade, cut short to meet a moved key. One that is all but due cannot be met without a jolt.
fn fade_seconds(longest: f32, key_due_in: Option<f32>) -> f32 {
    key_due_in.map_or(longest, |seconds| seconds.clamp(0.25 * longest, longest))
}

pub(super) fn choose_clock_leaders(
    bodies: Query<(
        Entity,
        &Simulated,
        &Motion,
        &MotionControl,
        Option<&OnStage>,
    )>,
    mut clocks: Query<&mut StepClock>,
    physics: Res<Physics>,
) {
    for mut clock in &mut clocks {
        (clock.leads, clock.was_rewound) = (false, false);
    }
    for (entity, simulated, motion, control, on_stage) in &bodies {
        let plays_exactly = simulated.control(control).is_exact()
            && !motion.directions.has_spans
            && simulated.is_keyed()
            && !simulated.aim.is_active()
            && (simulated.following.as_ref()).is_some_and(|following| following.fade_left <= 0.0)
            && physics.body(simulated).is_some_and(|body| body.is_exact());
        if !plays_exactly && let Ok(mut clock) = clocks.get_mut(stage_of(entity, on_stage)) {
            clock.leads = true;
        }
    }
}
