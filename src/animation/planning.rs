//! Decides when a stage must be planned again, and hands the result to its bodies.

use std::sync::Arc;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    DefaultGravity, MotionPlanned, OnStage, Playback, Props, Script, Stage, StepClock,
    motion::Motion,
    plan_job::PlanJob,
    plan_request::{BakedPlan, Extent, PlanRequest, Role},
    playback::Timeline,
    props::Prop,
};
use crate::{
    PliantBake, SoftBodyStatus,
    bake::Bakes,
    body::{Preparation, Prepared},
    obstacle::Solid,
    revision::Revision,
    shapes::KeyShapes,
};

/// The planning of one stage. Every entity that could be a stage has one.
#[derive(Component, Default)]
#[require(Playback, StepClock)]
pub(crate) struct StagePlan {
    /// What the latest job was started with.
    inputs: Option<Inputs>,
    job: Option<PlanJob>,
    /// Bodies that the latest job could not plan.
    refused: Vec<Entity>,
    /// Why the latest job that finished could not use the stage's bake.
    staleness: Option<String>,
    /// `None` until there is something to play.
    timeline: Option<Extent>,
}

#[derive(PartialEq, Default, Clone)]
pub(super) struct Inputs {
    revisions: Vec<Revision>,
    /// Of the obstacles that are on no stage, if there is a body for them to hinder.
    surroundings: Option<Revision>,
    /// Bits, so that a NaN is reported once and not on every frame.
    gravity: [u32; 3],
    bake: Option<Revision>,
}

impl StagePlan {
    pub(super) fn timeline(&self, stage: Option<&Stage>) -> Option<Timeline> {
        let timeline = self.timeline?;
        let end = stage.and_then(|stage| stage.duration).or(timeline.end)?;
        Some(Timeline {
            end,
            is_endless: timeline.is_endless,
        })
    }

    pub fn is_pending(&self) -> bool {
        self.job.is_some() || self.inputs.is_none()
    }

    pub fn staleness(&self) -> Option<&str> {
        self.staleness.as_deref()
    }

    pub fn status_of(&self, body: Entity) -> SoftBodyStatus {
        match (&self.job, &self.inputs) {
            (Some(job), _) => SoftBodyStatus::Planning {
                progress: job.progress(),
            },
            (None, None) => SoftBodyStatus::Planning { progress: 0.0 },
            _ if self.refused.contains(&body) => SoftBodyStatus::Failed,
            _ => SoftBodyStatus::Ready,
        }
    }
}

/// The obstacles that are on no stage, and so in the way of every body.
#[derive(Default)]
pub(super) struct Surroundings {
    obstacles: Vec<Revision>,
    revision: Option<Revision>,
    is_pending: bool,
}

impl Surroundings {
    fn update(&mut self, props: &Props) {
        self.is_pending = props.is_pending();
        let obstacles = props.revisions();
        if obstacles != self.obstacles {
            self.obstacles = obstacles;
            self.revision = Some(Revision::unique());
        }
    }
}

#[derive(SystemParam)]
pub(super) struct Members<'w, 's> {
    bodies: Query<
        'w,
        's,
        (
            &'static Script,
            &'static Preparation,
            Option<&'static Prepared>,
            Option<&'static Motion>,
        ),
    >,
    shapes: Query<'w, 's, &'static KeyShapes>,
    solids: Query<'w, 's, &'static Solid>,
    names: Query<'w, 's, (Entity, &'static Name)>,
}

/// Part of a stage is still being prepared.
struct Pending;

impl Members<'_, '_> {
    /// Fills `inputs` for a stage, without copying any of them.
    fn read_inputs(
        &self,
        members: impl Iterator<Item = Entity>,
        surroundings: &Surroundings,
        inputs: &mut Inputs,
    ) -> Result<(), Pending> {
        inputs.revisions.clear();
        inputs.surroundings = None;
        for member in members {
            if let Ok((script, preparation, prepared, _)) = self.bodies.get(member)
                && let Some(track) = script.revision()
            {
                let shapes = self.shapes.get(member).ok();
                if preparation.is_pending()
                    || surroundings.is_pending
                    || shapes.is_some_and(KeyShapes::is_loading)
                {
                    return Err(Pending);
                }
                (inputs.revisions).extend(shapes.and_then(KeyShapes::revision));
                if let Some(Prepared(binding)) = prepared {
                    inputs.revisions.extend([track, binding.revision]);
                    inputs.surroundings = surroundings.revision;
                }
            } else if let Ok(solid) = self.solids.get(member) {
                if solid.is_pending() {
                    return Err(Pending);
                }
                inputs.revisions.extend(solid.revision());
            }
        }
        Ok(())
    }

    fn baked_plan(&self, bake: &PliantBake, bodies: &[Entity], props: &[Prop]) -> BakedPlan {
        let everything = bodies.iter().chain(props.iter().map(|prop| &prop.entity));
        let named = self.names.iter_many(everything);
        BakedPlan {
            bake: bake.contents.clone(),
            names: named.map(|(entity, name)| (entity, name.clone())).collect(),
        }
    }

    fn role(&self, entity: Entity) -> Option<Role> {
        let (script, _, prepared, motion) = self.bodies.get(entity).ok()?;
        let binding = prepared?.0.clone();
        Some(Role {
            entity,
            track: script.track()?.clone(),
            shapes: self.shapes.get(entity).ok()?.fillings(),
            directions: script.directions()?.clone(),
            previous: motion
                .filter(|motion| Arc::ptr_eq(&motion.binding.rig.body, &binding.rig.body))
                .map(|motion| motion.trajectory.clone()),
            binding,
        })
    }
}

pub(super) fn start_planning(
    mut stages: Query<(Entity, &mut StagePlan, Option<&Stage>, Has<OnStage>)>,
    members: Members,
    props: Props,
    bakes: Bakes,
    default_gravity: Res<DefaultGravity>,
    mut surroundings: Local<Surroundings>,
    mut inputs: Local<Inputs>,
) {
    surroundings.update(&props);
    for (entity, mut plan, stage, is_on_another) in &mut stages {
        let itself = (!is_on_another).then_some(entity);
        let everyone = || itself.into_iter().chain(props.cast(entity));

        let gravity = default_gravity.on(stage);
        inputs.gravity = gravity.to_array().map(f32::to_bits);
        let bake = bakes.of(entity);
        inputs.bake = bake.ready().map(|bake| bake.revision);
        if bake.is_loading()
            || (members.read_inputs(everyone(), &surroundings, &mut inputs)).is_err()
        {
            (plan.inputs, plan.job) = (None, None);
            continue;
        }
        if plan.inputs.as_ref() == Some(&*inputs) {
            continue;
        }

        let roles: Vec<_> = everyone().filter_map(|e| members.role(e)).collect();
        let bodies: Vec<_> = roles.iter().map(|role| role.entity).collect();
        let around = props.around(entity, &bodies);
        let request = PlanRequest {
            baked: (bake.ready()).map(|bake| members.baked_plan(bake, &bodies, &around)),
            props: around,
            roles,
            gravity,
        };
        plan.inputs = Some(inputs.clone());
        plan.refused.clear();
        if request.roles.is_empty() {
            let extent = request.extent();
            plan.staleness = None;
            (plan.job, plan.timeline) = (None, extent.end.map(|_| extent));
        } else {
            plan.job = Some(PlanJob::spawn(request));
        }
    }
}

pub(super) fn collect_plans(
    mut commands: Commands,
    mut stages: Query<(&mut StagePlan, Option<&Stage>)>,
) {
    for (mut plan, stage) in &mut stages {
        let Some(job) = &plan.job else {
            continue;
        };
        let Some(outcome) = job.outcome() else {
            if stage.is_none_or(|stage| stage.play_drafts)
                && let Some(drafts) = job.take_drafts()
            {
                for (entity, motion) in drafts {
                    commands.entity(entity).try_insert(motion);
                }
                plan.timeline = Some(job.request().extent());
            }
            continue;
        };

        let timeline = Some(job.request().extent());
        for (entity, motion) in outcome.motions {
            let frames = motion.trajectory.frame_times().count();
            let has_keys = motion.directions.has_keys();
            commands.entity(entity).try_insert(motion);
            if has_keys {
                commands.trigger(MotionPlanned { entity, frames });
            }
        }
        for unmet in outcome.unmet {
            commands.trigger(unmet);
        }
        for failure in outcome.failures {
            plan.refused.push(failure.entity);
            commands.trigger(failure);
        }
        plan.staleness = outcome.staleness;
        (plan.job, plan.timeline) = (None, timeline);
    }
}
