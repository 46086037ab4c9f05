//! Stills the joints of a limp body, and carries them along with it.
//!
//! The surface would be right without this, but for the fine motion that no node can cancel. And
//! morph targets, motion vectors and whatever hangs on a joint go by the joints alone.

use bevy::{math::Affine3A, prelude::*};

use super::follower::Follower;
use crate::{
    SoftBodyShape,
    model::Animated,
    space::{Hierarchy, isometry},
};

/// The seconds in which the joints go still, or take up their animation again.
const FADE: f32 = 0.3;

#[derive(Component, Default)]
pub(super) struct Slack {
    /// From 0, which leaves the joints alone, to 1.
    progress: f32,
    moved: Vec<Moved>,
}

/// A `Transform` that was overwritten for one frame.
#[derive(Clone, Copy)]
struct Moved {
    entity: Entity,
    animated: Transform,
    written: Transform,
}

impl Slack {
    pub fn advance(&mut self, is_limp: bool, seconds: f32) {
        let change = if is_limp { seconds } else { -seconds } / FADE;
        self.progress = (self.progress + change).clamp(0.0, 1.0);
    }

    pub fn share(&self) -> f32 {
        SmoothStepCurve.sample_clamped(self.progress)
    }
}

impl Moved {
    /// A value that the game has written since then stays.
    fn undo(self, transforms: &mut Query<&mut Transform>) {
        if let Ok(mut transform) = transforms.get_mut(self.entity)
            && *transform == self.written
        {
            *transform = self.animated;
        }
    }
}

/// A clip need not write every joint, so each frame must start from the animation's own last pose.
pub(super) fn restore_joints(mut bodies: Query<&mut Slack>, mut transforms: Query<&mut Transform>) {
    for mut slack in &mut bodies {
        for moved in slack.moved.drain(..) {
            moved.undo(&mut transforms);
        }
    }
}

pub(super) fn give_back_joints(
    removed: On<Remove, Slack>,
    bodies: Query<&Slack>,
    mut transforms: Query<&mut Transform>,
) {
    for moved in bodies.get(removed.entity).iter().flat_map(|s| &s.moved) {
        moved.undo(&mut transforms);
    }
}

pub(super) fn slacken_joints(
    mut bodies: Query<(Entity, &Follower, &SoftBodyShape, &mut Slack)>,
    animated: Query<(), With<Animated>>,
    mut transforms: ParamSet<(Hierarchy, Query<&mut Transform>)>,
) {
    for (body, follower, shape, mut slack) in &mut bodies {
        let share = slack.share();
        if share == 0.0 {
            continue;
        }
        let stretch = Affine3A::from_mat3(transforms.p0().drawn_stretch(body));
        let carry = stretch.inverse() * Affine3A::from(carry(follower, shape, share)) * stretch;
        let mut locals = transforms.p1();
        for node in follower
            .binding
            .armature
            .nodes()
            .iter()
            .filter(|node| node.is_limb())
        {
            let Ok(mut local) = locals.get_mut(node.entity) else {
                continue;
            };
            let mut written = *local;
            if animated.contains(node.entity) {
                written = Transform {
                    translation: local.translation.lerp(node.rest.translation, share),
                    rotation: local.rotation.slerp(node.rest.rotation, share),
                    scale: local.scale.lerp(node.rest.scale, share),
                };
            }
            if node.is_child_of_root() {
                written = Transform::from_matrix((carry * written.compute_affine()).into());
            }
            if written.is_finite() && written != *local {
                slack.moved.push(Moved {
                    entity: node.entity,
                    animated: std::mem::replace(&mut *local, written),
                    written,
                });
            }
        }
    }
}

/// The move, in the entity's model space, from the slackened skeleton to the body that is drawn.
fn carry(follower: &Follower, shape: &SoftBodyShape, share: f32) -> Isometry3d {
    let center = Vec3A::from(shape.body().center_of_mass());
    let part_of = |whole: Isometry3d, share: f32| {
        let turn = Quat::IDENTITY.slerp(whole.rotation, share);
        Isometry3d::new(center.lerp(whole * center, share) - turn * center, turn)
    };
    let skeleton = part_of(isometry(follower.fit.pose.placement()), 1.0 - share);
    let drawn = follower.fit.placement.inverse_mul(shape.placement());
    // It must start from nothing, and be whole before the body has gone far.
    part_of(drawn * skeleton.inverse(), (4.0 * share).min(1.0))
}
