//! Fits a body to its bones, has the simulation follow that, and draws the result.

use bevy::{math::Affine3A, prelude::*};
use pliant_core::{Pose, Recording, SimulatedBody};

use super::{
    jumps::{Course, Tolerance},
    lag::Lag,
    slack::Slack,
};
use crate::{
    SoftBodyShape,
    body::{Binding, Overlay, Prepared},
    physics::{Live, Physics, Simulated},
    space::{Hierarchy, Placed, StepTime, core_placement},
};

/// A body whose target is its animation.
#[derive(Component)]
#[require(Live, Slack)]
pub(super) struct Follower {
    pub binding: Binding,
    /// The animation in this frame.
    pub fit: Fit,
    recording: Recording,
    course: Course,
    lag: Lag,
    /// The simulation's own pose when it was last held, and the later one that was drawn for it.
    lead: Option<[Pose; 2]>,
}

/// A body's bones, and the pose that is closest to them.
#[derive(Clone)]
pub(super) struct Fit {
    bones: Vec<Affine3A>,
    /// In the entity's model space.
    pub pose: Pose,
    /// From there to the world.
    pub placement: Isometry3d,
}

impl Fit {
    fn at_rest(binding: &Binding, placement: Isometry3d) -> Self {
        Self {
            bones: binding.armature.rest_bones(),
            pose: binding.rig.body.rest_pose(),
            placement,
        }
    }

    /// Reads the transforms as they are now. Any that are not finite leave it as it was.
    fn update(&mut self, body: Entity, binding: &Binding, hierarchy: &Hierarchy) {
        let placement = hierarchy.model_placement(body);
        let stretch = hierarchy.drawn_stretch(body);
        let bones = (binding.armature).bones(stretch, |node| hierarchy.local(node.entity));
        if !(Affine3A::from(placement).is_finite() && bones.iter().all(Affine3A::is_finite)) {
            return;
        }
        self.placement = placement;
        let rig = &binding.rig;
        if let (Some(model), Some(fitter)) = (&rig.geometry.articulation, &rig.fitter)
            && bones != self.bones
        {
            self.pose = fitter.fit(&rig.body, |v| model.vertices[v].posed(&bones));
            self.bones = bones;
        }
    }

    fn in_world(&self) -> Pose {
        self.pose.placed(core_placement(self.placement))
    }
}

impl Follower {
    fn teleport(&mut self, jump: Isometry3d, body: Option<&mut SimulatedBody>) {
        self.recording.move_by(core_placement(jump));
        if let Some(body) = body {
            body.teleport_target(core_placement(jump));
        }
    }

    /// Its simulated body, once that is of the same preparation.
    pub fn body<'a>(
        &self,
        simulated: Option<&Simulated>,
        physics: &'a Physics,
    ) -> Option<&'a SimulatedBody> {
        physics.body(simulated.filter(|known| known.binding().revision == self.binding.revision)?)
    }
}

pub(super) fn enlist_followers(
    mut commands: Commands,
    mut bodies: Query<
        (Entity, &Prepared, Option<&mut Follower>),
        Or<(Changed<Prepared>, (With<Follower>, With<Placed>))>,
    >,
    hierarchy: Hierarchy,
) {
    for (entity, Prepared(binding), follower) in &mut bodies {
        let mut body = commands.entity(entity);
        let fit = || Fit::at_rest(binding, hierarchy.model_placement(entity));
        match follower {
            None if binding.rig.fitter.is_none() => continue,
            Some(_) if binding.rig.fitter.is_none() => {
                body.try_remove::<(Follower, Live, Slack)>();
                continue;
            }
            Some(follower) if follower.binding.revision == binding.revision => {}
            Some(mut follower) => {
                (follower.fit, follower.binding, follower.lead) = (fit(), binding.clone(), None);
            }
            None => {
                body.try_insert(Follower {
                    binding: binding.clone(),
                    fit: fit(),
                    recording: default(),
                    course: default(),
                    lag: default(),
                    lead: None,
                });
            }
        }
        // The game places a character, even while it lies limp somewhere else.
        body.try_remove::<Placed>();
    }
}

pub(super) fn dismiss_follower(removed: On<Remove, Prepared>, mut commands: Commands) {
    (commands.entity(removed.entity)).try_remove::<(Follower, Live, Slack)>();
}

pub(super) fn fit_targets(
    mut bodies: Query<(Entity, &mut Follower, Option<&Simulated>)>,
    hierarchy: Hierarchy,
    time: Res<Time<Virtual>>,
    mut physics: ResMut<Physics>,
) {
    bodies.par_iter_mut().for_each(|(entity, follower, _)| {
        let follower = follower.into_inner();
        follower.fit.update(entity, &follower.binding, &hierarchy);
    });
    for (_, follower, simulated) in &mut bodies {
        let follower = follower.into_inner();
        let body = simulated.and_then(|simulated| physics.body_mut(simulated));
        // Nothing feels the target of a loose body, and the game moves it to where it shall get up.
        let is_loose = body.as_ref().is_some_and(|body| body.is_loose());
        let share = if is_loose { 0.05 } else { 1.0 };
        let tolerance = Tolerance {
            metres: share * follower.binding.rig.body.size(),
            radians: share,
        };
        let placement = follower.fit.placement;
        if let Some(jump) = (follower.course).follow(placement, time.delta_secs(), tolerance) {
            follower.teleport(jump, body);
        }
        (follower.recording).record(time.elapsed_secs_f64(), &follower.fit.in_world());
    }
}

pub(super) fn follow_recordings(
    mut bodies: Query<(Entity, &mut Follower, &Simulated)>,
    hierarchy: Hierarchy,
    time: StepTime,
    fixed: Res<Time<Fixed>>,
    mut physics: ResMut<Physics>,
) {
    for (entity, mut follower, simulated) in &mut bodies {
        let Some(body) = physics.body_mut(simulated) else {
            continue;
        };
        // This may be the step that takes it back, to a place that no frame has seen yet.
        if body.is_loose()
            && let placement = hierarchy.model_placement(entity)
            && Affine3A::from(placement).is_finite()
            && let Some(jump) = follower.course.restart(placement)
        {
            follower.teleport(jump, Some(body));
        }
        // The step ends a step after this time, so it is followed a step later still.
        let lag = follower.lag.advance(time.seconds(), time.frame_seconds());
        if let Some(target) = follower.recording.sample(fixed.elapsed_secs_f64() - lag) {
            body.follow(&target);
        }
    }
}

pub(super) fn pose_followers(
    mut bodies: Query<(
        &mut Follower,
        &mut Slack,
        &mut SoftBodyShape,
        Option<&Simulated>,
    )>,
    time: StepTime,
    physics: Res<Physics>,
) {
    let (share, seconds) = (time.share() as f32, time.frame_seconds() as f32);
    bodies
        .par_iter_mut()
        .for_each(|(mut follower, mut slack, mut shape, simulated)| {
            let live = follower.fit.in_world();
            let mut drawn = live.clone();
            let body = (follower.body(simulated, &physics)).filter(|body| body.has_live_target());
            slack.advance(body.is_some_and(SimulatedBody::is_loose), seconds);
            if let Some(body) = body {
                let mut own = live.clone();
                body.pose(share, &mut own);
                if body.is_loose() {
                    drawn = own;
                    // It was drawn ahead of its simulation, and must not jump back as it goes limp.
                    if let Some([behind, ahead]) = &follower.lead {
                        drawn.add_difference(behind, ahead, 1.0 - slack.share());
                    }
                } else {
                    if !body.is_exact() || body.is_returning() {
                        body.pose_around(share, &live, &mut drawn);
                    }
                    follower.lead = Some([own, drawn.clone()]);
                }
            }
            if shape.binding().revision != follower.binding.revision || *shape.pose() != drawn {
                shape.set_pose(&follower.binding, |pose| *pose = drawn);
            }
        });
}

pub(super) fn lay_over_bones(
    mut bodies: Query<(Entity, &Follower, &Slack, &mut SoftBodyShape)>,
    hierarchy: Hierarchy,
) {
    bodies
        .par_iter_mut()
        .for_each(|(entity, follower, slack, mut shape)| {
            let mut fit = follower.fit.clone();
            if slack.share() > 0.0 {
                fit.update(entity, &follower.binding, &hierarchy);
            }
            let overlay = Overlay {
                difference: (shape.body()).difference(
                    shape.pose(),
                    &fit.in_world(),
                    fit.placement.rotation,
                ),
                bones: fit.bones,
                placement: fit.placement,
            };
            if shape.overlay() != Some(&overlay) {
                shape.set_overlay(overlay);
            }
        });
}
