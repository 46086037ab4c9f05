//! Plans one stage, and translates the core's indices back into entities.

use std::{error::Error, sync::Arc};

use bevy::{platform::collections::HashMap, prelude::*};
use pliant_core::{
    self as core, Actor, Cues, PlanError, Progress, Shortfall, ShortfallCause, StagePart, Track,
    Trajectory,
};
use pliant_io::Bake;

use super::{Directions, KeysUnmet, Motion, UnmetCause, props::Prop};
use crate::{PliantError, PliantFailed, bake::body_label, body::Binding, shapes::Fillings};

/// Hears of each draft for the role at an index, or with `None` that it will have none.
type OnDraft<'a> = &'a (dyn Fn(usize, Option<Motion>) + Sync);

/// A body to plan.
pub(super) struct Role {
    pub entity: Entity,
    pub binding: Binding,
    pub track: Arc<Track>,
    pub shapes: Fillings,
    pub directions: Arc<Directions>,
    /// Where to start from.
    pub previous: Option<Arc<Trajectory>>,
}

pub(super) struct PlanRequest {
    pub roles: Vec<Role>,
    pub props: Vec<Prop>,
    pub gravity: Vec3,
    pub baked: Option<BakedPlan>,
}

/// A bake that may hold the plan already.
pub(super) struct BakedPlan {
    pub bake: Arc<Bake>,
    /// Of the roles and the props, to say which has changed.
    pub names: HashMap<Entity, Name>,
}

/// How long a request takes to play.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// `None` if nothing in it has a time.
    pub end: Option<f64>,
    pub is_endless: bool,
}

/// All that a finished job has to say.
#[derive(Default)]
pub(super) struct PlanOutcome {
    pub motions: Vec<(Entity, Motion)>,
    pub unmet: Vec<KeysUnmet>,
    pub failures: Vec<PliantFailed>,
    /// Why the bake was of no use.
    pub staleness: Option<String>,
}

impl Role {
    fn playing(&self, trajectory: Arc<Trajectory>, cues: &Cues) -> Motion {
        Motion {
            trajectory,
            cues: cues.clone(),
            directions: self.directions.clone(),
            binding: self.binding.clone(),
        }
    }

    /// The times that the clock must reach.
    fn cue_times(&self) -> impl Iterator<Item = f64> {
        let spans = (self.track.simulate.iter()).flat_map(|span| [Some(span.from), span.until]);
        let is_simulated = self.directions.has_spans || !self.directions.has_keys();
        // A pin still holds at the very time at which it lets go.
        let pins = (self.track.pins.iter().filter(move |_| is_simulated))
            .flat_map(|pin| [pin.from, pin.until.map(f64::next_up)]);
        (self.directions.marks.iter().map(|mark| mark.time)).chain(spans.chain(pins).flatten())
    }

    /// Its cues, and its whole plan if it has no keys: it then goes its own way, and is in nobody's.
    fn rehearse(&self, progress: &Progress) -> Result<(Cues, Option<Motion>), PliantError> {
        let cues = self.cues()?;
        let actor = self.actor()?;
        if self.directions.has_keys() {
            return Ok((cues, None));
        }
        let plan = core::Stage::new([actor]).plan(progress);
        let trajectory = plan.map_err(PliantError::plan)?.trajectories.pop();
        let motion = trajectory.map(|trajectory| self.playing(trajectory, &cues));
        Ok((cues, motion))
    }

    fn cues(&self) -> Result<Cues, PliantError> {
        Cues::new(&self.binding.rig.body, &self.track).map_err(PliantError::invalid)
    }

    fn actor(&self) -> Result<Actor, PliantError> {
        let mut actor = Actor::new(self.binding.rig.body.clone(), Track::clone(&self.track));
        actor.previous.clone_from(&self.previous);
        (self.shapes.fill(&mut actor.track)).map_err(PliantError::invalid)?;
        Ok(actor)
    }
}

impl PlanRequest {
    pub fn extent(&self) -> Extent {
        let obstacle_keys =
            (self.props.iter().flat_map(|prop| &prop.obstacle.keys)).map(|key| key.time);
        Extent {
            end: (self.roles.iter().flat_map(Role::cue_times))
                .chain(obstacle_keys)
                .reduce(f64::max),
            is_endless: self.roles.iter().any(|role| role.track.looped),
        }
    }

    pub fn fulfil(
        &self,
        progress: &Progress,
        on_draft: OnDraft,
    ) -> Result<PlanOutcome, PliantError> {
        let staleness = match self.baked.as_ref().map(|baked| self.unbake(baked)) {
            Some(Ok(outcome)) => return Ok(outcome),
            Some(Err(cause)) => Some(cause.to_string()),
            None => None,
        };
        Ok(PlanOutcome {
            staleness,
            ..self.plan(progress, on_draft)?
        })
    }

    /// The outcome that planning had when the stage was baked, if it is still the same.
    fn unbake(&self, baked: &BakedPlan) -> Result<PlanOutcome, Box<dyn Error>> {
        let stage = self.stage(self.roles.iter())?;
        let plan = baked.bake.plan(&stage, |subject| match subject {
            StagePart::Actor(index) => {
                let body = self.roles[index].entity;
                Some(body_label(body, baked.names.get(&body)))
            }
            StagePart::Obstacle(index) => {
                let prop = self.props[index].entity;
                let name = baked.names.get(&prop);
                Some(name.map_or_else(|| format!("obstacle {prop}"), Name::to_string))
            }
            _ => None,
        })?;
        let cues: Vec<_> = self
            .roles
            .iter()
            .map(Role::cues)
            .collect::<Result<_, _>>()?;
        let mut outcome = PlanOutcome::default();
        self.hand_out(plan, &Vec::from_iter(&self.roles), &cues, &mut outcome)?;
        Ok(outcome)
    }

    fn stage<'a>(&self, roles: impl Iterator<Item = &'a Role>) -> Result<core::Stage, PliantError> {
        let mut stage = core::Stage::new(roles.map(Role::actor).collect::<Result<Vec<_>, _>>()?);
        stage.obstacles = self.props.iter().map(|p| p.obstacle.clone()).collect();
        stage.gravity = self.gravity;
        Ok(stage)
    }

    /// A body that the planner refuses is reported and left out, and the rest are planned.
    fn plan(&self, progress: &Progress, on_draft: OnDraft) -> Result<PlanOutcome, PliantError> {
        let mut outcome = PlanOutcome::default();
        let (mut role_of_actor, mut cues) = (Vec::new(), Vec::new());
        for (index, role) in self.roles.iter().enumerate() {
            let entity = role.entity;
            match role.rehearse(progress) {
                Ok((its_cues, None)) => {
                    role_of_actor.push(index);
                    cues.push(its_cues);
                }
                Ok((_, Some(motion))) => outcome.motions.push((entity, motion)),
                Err(error) => outcome.failures.push(PliantFailed { entity, error }),
            }
            if role_of_actor.last() != Some(&index) {
                on_draft(index, None);
            }
        }
        let mut stage = self.stage(role_of_actor.iter().map(|&r| &self.roles[r]))?;

        let plan = loop {
            let pass_on = |actor: usize, trajectory| {
                let role = role_of_actor[actor];
                let motion = self.roles[role].playing(trajectory, &cues[actor]);
                on_draft(role, Some(motion));
            };
            match stage.plan_with_drafts(progress, &pass_on) {
                Ok(plan) => break plan,
                Err(PlanError::Actor { index, error }) => {
                    stage.actors.remove(index);
                    cues.remove(index);
                    let role = role_of_actor.remove(index);
                    on_draft(role, None);
                    outcome.failures.push(PliantFailed {
                        entity: self.roles[role].entity,
                        error: PliantError::invalid(error),
                    });
                }
                Err(other) => return Err(PliantError::plan(other)),
            }
        };

        let roles: Vec<_> = role_of_actor.iter().map(|&r| &self.roles[r]).collect();
        self.hand_out(plan, &roles, &cues, &mut outcome)?;
        Ok(outcome)
    }

    /// `roles` and `cues` are those of the plan's actors.
    fn hand_out(
        &self,
        plan: core::Plan,
        roles: &[&Role],
        cues: &[Cues],
        outcome: &mut PlanOutcome,
    ) -> Result<(), PliantError> {
        for ((role, trajectory), cues) in roles.iter().zip(plan.trajectories).zip(cues) {
            (outcome.motions).push((role.entity, role.playing(trajectory, cues)));
        }
        outcome.unmet = (plan.shortfalls.into_iter())
            .map(|shortfall| self.unmet(shortfall, roles))
            .collect::<Result<_, _>>()?;
        Ok(())
    }

    fn unmet(&self, shortfall: Shortfall, roles: &[&Role]) -> Result<KeysUnmet, PliantError> {
        Ok(KeysUnmet {
            entity: roles[shortfall.actor].entity,
            time: shortfall.time,
            distance: shortfall.distance,
            cause: match shortfall.cause {
                ShortfallCause::Handle { region } => UnmetCause::Handle(region),
                ShortfallCause::Pin { region } => UnmetCause::Pin(region),
                ShortfallCause::Obstacle { index } => {
                    UnmetCause::Obstacle(self.props[index].entity)
                }
                ShortfallCause::Actor { index } => UnmetCause::Body(roles[index].entity),
                other => return Err(PliantError::unsupported("shortfall", other)),
            },
        })
    }
}
