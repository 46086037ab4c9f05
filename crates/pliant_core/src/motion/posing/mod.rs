//! Posing a body by handles.

mod breakdowns;
mod grips;
mod memos;
mod relaxation;

use std::{collections::BTreeMap, sync::Arc};

pub(crate) use breakdowns::Posed;
use breakdowns::breakdowns;
pub(crate) use grips::{AnchorSet, Anchors, Grip};
pub(crate) use memos::PoseMemos;
pub(crate) use relaxation::Goal;
use relaxation::{EXACT, ROUGH, Relaxation, fit_rigidly};

use crate::{
    Cancelled, Handle, Invalid, Pose, PreparedBody, Progress, Region,
    track::{validate_handles, validate_regions},
};

/// Handles move in steps of at most this many radians and this share of the body's size, so that
/// the body follows them and takes no short cut through itself.
const STEP_TURN: f32 = 0.5;
const STEP_SHIFT: f32 = 0.25;
const MAX_STEPS: f32 = 48.0;

/// Poses one body again and again, each time starting from the last pose, as for dragging a handle.
#[derive(Debug)]
pub struct Poser {
    body: Arc<PreparedBody>,
    anchors: Anchors,
    last: Option<Solved>,
}

#[derive(Debug)]
struct Solved {
    grips: Vec<Grip>,
    relaxation: Arc<Relaxation>,
    pose: Pose,
}

impl Poser {
    /// A poser that starts from the body at rest.
    pub fn new(body: Arc<PreparedBody>) -> Self {
        Self {
            body,
            anchors: Anchors::default(),
            last: None,
        }
    }

    /// The shape of least elastic energy that meets `handles`, placed in model space.
    pub fn solve(
        &mut self,
        regions: &BTreeMap<String, Region>,
        handles: &[Handle],
    ) -> Result<Pose, Invalid> {
        validate_regions(regions)?;
        validate_handles(handles, regions)?;
        let grips = self.anchors.grips(&self.body, regions, handles)?;
        let holds_same_parts = |last: &Solved| {
            last.grips.len() == grips.len()
                && last
                    .grips
                    .iter()
                    .zip(&grips)
                    .all(|(a, b)| a.holds_same_part_as(b))
        };
        let mut solved = self
            .last
            .take()
            .filter(holds_same_parts)
            .unwrap_or_else(|| Solved::at_rest(&self.body, &grips, &[]));
        // Nothing else holds this progress, so it cannot be cancelled.
        solved
            .follow(&self.body, &grips, &[], &Progress::default())
            .ok();
        self.anchors.drop_unused();
        Ok(self.last.insert(solved).pose.clone())
    }
}

/// Poses `body` from rest by `grips`, while it also meets `held`.
pub(crate) fn pose_from_rest(
    body: &PreparedBody,
    grips: &[Grip],
    held: &[Goal],
    progress: &Progress,
) -> Result<Pose, Cancelled> {
    if grips.is_empty() {
        return Ok(body.rest_pose());
    }
    let mut solved = Solved::at_rest(body, grips, held);
    solved.follow(body, grips, held, progress)?;
    Ok(solved.pose)
}

impl Solved {
    fn at_rest(body: &PreparedBody, grips: &[Grip], held: &[Goal]) -> Self {
        let anchors = grips
            .iter()
            .map(|grip| grip.anchor.clone())
            .chain(held.iter().map(|goal| goal.anchor.clone()));
        let factor = |anchors: &AnchorSet| {
            Arc::new(Relaxation::new(
                body,
                anchors.0.iter().map(|anchor| &**anchor),
            ))
        };
        Self {
            grips: grips.iter().map(Grip::at_rest).collect(),
            relaxation: (body.pose_memos.relaxations).get(AnchorSet(anchors.collect()), factor),
            pose: body.rest_pose(),
        }
    }

    fn follow(
        &mut self,
        body: &PreparedBody,
        grips: &[Grip],
        held: &[Goal],
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        if self.grips == grips && held.is_empty() {
            return Ok(());
        }
        let moves = || self.grips.iter().zip(grips);
        let steps_for = |(from, to): (&Grip, &Grip)| {
            (from.turn_to(to).length() / STEP_TURN)
                .max(from.offset.distance(to.offset) / (STEP_SHIFT * body.size()))
        };
        let steps = moves()
            .map(steps_for)
            .fold(1.0, f32::max)
            .min(MAX_STEPS)
            .ceil() as u32;
        for step in 1..=steps {
            let moved =
                moves().map(|(from, to)| from.goal_toward(body, to, step as f32 / steps as f32));
            let goals: Vec<_> = moved.chain(held.iter().cloned()).collect();
            fit_rigidly(body, &goals, &mut self.pose);
            self.relaxation.relax(
                body,
                &goals,
                &mut self.pose,
                if step == steps { EXACT } else { ROUGH },
                progress,
            )?;
        }
        self.grips = grips.to_vec();
        Ok(())
    }
}
