//! The posing that a body keeps, so that neither an edit nor another instance repeats it.

use std::sync::Arc;

use super::{AnchorSet, Goal, Grip, Posed, Relaxation, breakdowns, pose_from_rest};
use crate::{
    Cancelled, Pose, PreparedBody, Progress, Region,
    body::Anchor,
    memo::{Memo, Recall},
};

/// A pose, and the handles that made it.
type Made = (Pose, Vec<Grip>);

#[derive(Debug, Default)]
pub(crate) struct PoseMemos {
    /// By region, and whether it swivels.
    pub(super) anchors: Memo<(Region, bool), Arc<Anchor>, 32>,
    pub(super) relaxations: Memo<AnchorSet, Arc<Relaxation>, 4>,
    poses: Memo<(Vec<Grip>, Vec<Goal>), Pose, 128>,
    breakdowns: Memo<[Made; 2], Vec<Pose>, 64>,
}

#[cfg(feature = "baseline")]
impl PoseMemos {
    pub fn forget(&self) {
        self.anchors.forget();
        self.relaxations.forget();
        self.forget_poses();
    }

    pub fn forget_poses(&self) {
        self.poses.forget();
        self.breakdowns.forget();
    }
}

impl Recall {
    /// As [`pose_from_rest`].
    pub fn pose(
        self,
        body: &PreparedBody,
        grips: &[Grip],
        held: &[Goal],
        progress: &Progress,
    ) -> Result<Pose, Cancelled> {
        self.answer(
            &body.pose_memos.poses,
            || (grips.to_vec(), held.to_vec()),
            || pose_from_rest(body, grips, held, progress),
        )
    }

    /// As [`breakdowns`].
    pub fn breakdowns(
        self,
        body: &PreparedBody,
        from: Posed,
        to: Posed,
        progress: &Progress,
    ) -> Result<Vec<Pose>, Cancelled> {
        self.answer(
            &body.pose_memos.breakdowns,
            || [from, to].map(|key| (key.pose.clone(), key.grips.to_vec())),
            || breakdowns(body, from, to, progress),
        )
    }
}
