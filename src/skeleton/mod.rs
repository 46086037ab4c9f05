//! Bodies that take their target from an `AnimationPlayer`.
//!
//! Each frame the nodes are fitted to the animated bones, and that pose is recorded. Fixed steps
//! follow the recording. Bevy goes on skinning the meshes, and only the simulation's difference from
//! the fitted pose is added to them.

#[cfg(feature = "animation")]
mod animated;
mod follower;
mod jumps;
mod lag;
mod slack;

use bevy::{app::AnimationSystems, prelude::*};

use crate::{PliantSystems, plugin::Step};

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(follower::dismiss_follower)
        .add_observer(slack::give_back_joints)
        .add_systems(
            FixedUpdate,
            follower::follow_recordings.in_set(Step::FollowLiveTargets),
        )
        .add_systems(
            PostUpdate,
            (
                (
                    slack::restore_joints,
                    #[cfg(feature = "animation")]
                    animated::mark_animated,
                )
                    .chain()
                    .in_set(Step::RestoreJoints)
                    .before(AnimationSystems)
                    .before(PliantSystems::Prepare),
                (follower::enlist_followers.in_set(PliantSystems::Prepare))
                    .after(Step::PrepareObstacles),
                (follower::fit_targets, follower::pose_followers)
                    .chain()
                    .in_set(Step::PoseLiveBodies),
                (slack::slacken_joints, follower::lay_over_bones)
                    .chain()
                    .in_set(PliantSystems::Animate)
                    .after(Step::SnapToPins),
            ),
        );
}
