//! What is shown between two steps: the target, the simulated body, or something in between.

use super::{Director, Source};
use crate::{
    Pose, PreparedBody, dynamics::state::State, geometry::rotation::turn_between, lanes::Blocks,
};

impl Director {
    /// Overwrites `pose` with what is drawn `share` of the way through the last step.
    pub(in crate::dynamics) fn draw(
        &self,
        body: &PreparedBody,
        state: &State,
        share: f32,
        pose: &mut Pose,
    ) {
        let (shown, ago) = (
            self.shown[0] + (self.shown[1] - self.shown[0]) * share,
            (1.0 - share) * self.seconds,
        );
        state.pose_after(body, -ago, pose);
        if shown == 1.0 {
            return;
        }
        self.draw_target(share, pose);
        if shown > 0.0 {
            let frame = state.frame_after(-ago);
            pose.center += (frame.center - pose.center.as_dvec3()).as_vec3() * shown;
            pose.turn_by(turn_between(pose.rotation, frame.rotation) * shown);
            pose.shape.scale(1.0 - shown);
            pose.shape.add_scaled(&state.shape, shown);
            pose.shape.add_scaled(&state.velocity.shape, -ago * shown);
        }
    }

    /// Adds to `pose` how far `live` is ahead of the target that the last step saw.
    pub fn catch_up(&self, share: f32, live: &Pose, pose: &mut Pose) {
        let Source::Live { now, .. } = &self.source else {
            return;
        };
        let ago = (1.0 - share) * self.seconds;
        let seen = now.frame_after(-ago);
        // A body that is only starting back has not yet taken up its target's pace.
        let hold = self.hold
            * self
                .offset
                .as_ref()
                .map_or(1.0, |offset| offset.share_done(ago));
        pose.center += (live.center.as_dvec3() - seen.center).as_vec3() * hold;
        pose.turn_by(turn_between(seen.rotation, live.rotation) * hold);
        pose.shape.add_scaled(&live.shape, hold);
        pose.shape.add_scaled(&now.shape, -hold);
        pose.shape.add_scaled(&now.velocity.shape, ago * hold);
    }
}
