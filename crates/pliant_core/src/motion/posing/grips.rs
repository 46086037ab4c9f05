//! Handles, resolved against a body.

use std::{collections::BTreeMap, sync::Arc};

use glam::Vec3;

use super::Goal;
use crate::{
    Handle, Invalid, Placement, PreparedBody, Region, body::Anchor, geometry::rotation::Turn,
    memo::Recall, track::find_region,
};

/// The anchors of one body, each built once.
#[derive(Debug, Default)]
pub(crate) struct Anchors {
    known: Vec<Known>,
    recall: Recall,
}

#[derive(Debug)]
struct Known {
    region: Region,
    swivel: bool,
    anchor: Arc<Anchor>,
}

impl Anchors {
    pub fn new(recall: Recall) -> Self {
        Self {
            known: Vec::new(),
            recall,
        }
    }

    pub fn get(
        &mut self,
        body: &PreparedBody,
        regions: &BTreeMap<String, Region>,
        name: &str,
        swivel: bool,
    ) -> Result<Arc<Anchor>, Invalid> {
        let region = find_region(regions, name)?;
        if let Some(known) = self
            .known
            .iter()
            .find(|known| known.region == region && known.swivel == swivel)
        {
            return Ok(known.anchor.clone());
        }
        let build = || Anchor::new(body, &region, swivel).map(Arc::new).ok_or(());
        let built =
            self.recall
                .answer(&body.pose_memos.anchors, || (region.clone(), swivel), build);
        let anchor = built.map_err(|()| {
            let bounds = body.surface.bounds();
            let cause = format_args!(
                "{name:?} holds no part of the body, which spans {} to {}",
                bounds.min, bounds.max
            );
            Invalid::new("region", cause)
        })?;
        self.known.push(Known {
            region,
            swivel,
            anchor: anchor.clone(),
        });
        Ok(anchor)
    }

    pub fn grips(
        &mut self,
        body: &PreparedBody,
        regions: &BTreeMap<String, Region>,
        handles: &[Handle],
    ) -> Result<Vec<Grip>, Invalid> {
        let mut grip = |handle: &Handle| {
            Ok(Grip {
                anchor: self.get(body, regions, &handle.region, handle.swivel)?,
                pivot: find_region(regions, &handle.region)?.center(),
                offset: handle.offset,
                degrees: if handle.swivel {
                    Vec3::ZERO
                } else {
                    handle.rotation
                },
            })
        };
        let handles = handles.iter().enumerate();
        handles
            .map(|(index, handle)| {
                grip(handle)
                    .map_err(|error: Invalid| error.within(format_args!("handles[{index}]")))
            })
            .collect()
    }

    /// Forgets the anchors that nothing else holds.
    pub fn drop_unused(&mut self) {
        self.known
            .retain(|known| Arc::strong_count(&known.anchor) > 1);
    }
}

/// Some anchors in order, as the question to a memo.
#[derive(Clone, Debug)]
pub(crate) struct AnchorSet(pub Vec<Arc<Anchor>>);

impl PartialEq for AnchorSet {
    fn eq(&self, other: &Self) -> bool {
        (self.0.iter().map(Arc::as_ptr)).eq(other.0.iter().map(Arc::as_ptr))
    }
}

/// A handle on one body.
#[derive(Clone, Debug)]
pub(crate) struct Grip {
    pub anchor: Arc<Anchor>,
    pub pivot: Vec3,
    pub offset: Vec3,
    pub degrees: Vec3,
}

impl PartialEq for Grip {
    fn eq(&self, other: &Self) -> bool {
        self.holds_same_part_as(other)
            && self.offset == other.offset
            && self.degrees == other.degrees
    }
}

impl Grip {
    pub fn holds_same_part_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.anchor, &other.anchor)
    }

    pub fn at_rest(&self) -> Self {
        Self {
            offset: Vec3::ZERO,
            degrees: Vec3::ZERO,
            ..self.clone()
        }
    }

    pub fn turn_to(&self, other: &Self) -> Turn {
        Turn::keyed(self.degrees, other.degrees)
    }

    /// In model space.
    pub fn goal(&self, body: &PreparedBody) -> Goal {
        self.goal_toward(body, self, 0.0)
    }

    /// The goal when the handle has moved `share` of the way to `other`.
    pub fn goal_toward(&self, body: &PreparedBody, other: &Self, share: f32) -> Goal {
        let center = self.pivot + self.offset.lerp(other.offset, share);
        let placement = Placement::taking(self.pivot, center, self.turn_to(other).at(share));
        Goal {
            anchor: self.anchor.clone(),
            target: body.rest_pose().placed(placement),
        }
    }
}
