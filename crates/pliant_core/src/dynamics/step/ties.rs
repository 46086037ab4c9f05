//! Regions that are held to the world, or to something that moves.

use std::sync::Arc;

use faer::Mat;
use glam::{Mat3, Quat};

use super::super::state::{Frame, State};
use crate::{
    Invalid, Placement, Pose, PreparedBody, Region,
    body::Anchor,
    lanes::{Blocks, Lanes, Vectors},
    solver::inverse_root,
};

/// A region of one body, made ready to be held.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub(crate) region: Region,
    pub(crate) anchor: Arc<Anchor>,
}

impl Attachment {
    /// Takes a few milliseconds. It fails if none of the body is in `region`.
    pub fn new(body: &PreparedBody, region: Region) -> Result<Self, Invalid> {
        region.validate().map_err(|error| error.within("region"))?;
        let anchor = Anchor::new(body, &region, false)
            .ok_or_else(|| Invalid::new("region", "it holds no part of the body"))?;
        Ok(Self {
            region,
            anchor: Arc::new(anchor),
        })
    }

    pub(crate) fn fits(&self, body: &PreparedBody) -> bool {
        self.anchor.stiffness.nrows() == body.node_count()
    }
}

/// A held region, and a pose of the whole body that has it where it must be.
#[derive(Clone, Debug)]
pub(crate) struct Tie {
    pub attachment: Attachment,
    pub(in crate::dynamics) frame: Frame,
    pub shape: Vectors,
}

#[derive(Clone, Debug)]
struct Carried {
    tie: Tie,
    /// The tie's frame, as the carrier sees it.
    seat: Placement,
    /// The carrier at the start and at the end of the last step, and at the end of the next.
    carrier: [Placement; 3],
    /// How much of a slow move of the carrier each node follows.
    followers: Vec<Lanes>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ties {
    /// Each with its place among the track's pins.
    pins: Vec<(usize, Tie)>,
    carried: Vec<Carried>,
    /// Which regions are held has changed.
    pub has_changed: bool,
}

impl Tie {
    fn at(attachment: &Attachment, state: &State) -> Self {
        Self {
            attachment: attachment.clone(),
            frame: state.frame,
            shape: state.shape.clone(),
        }
    }
}

impl Ties {
    pub fn iter(&self) -> impl Iterator<Item = &Tie> {
        self.pins()
            .map(|(_, tie)| tie)
            .chain(self.carried.iter().map(|carried| &carried.tie))
    }

    pub fn pins(&self) -> impl Iterator<Item = (usize, &Tie)> {
        self.pins.iter().map(|(index, tie)| (*index, tie))
    }

    pub fn is_empty(&self) -> bool {
        self.pins.is_empty() && self.carried.is_empty()
    }

    /// A pin that starts to hold keeps its region where `state` has it.
    pub(in crate::dynamics) fn set_pin(
        &mut self,
        index: usize,
        attachment: &Attachment,
        holds: bool,
        state: &State,
    ) {
        match (self.pins.binary_search_by_key(&index, |pin| pin.0), holds) {
            (Err(place), true) => self.pins.insert(place, (index, Tie::at(attachment, state))),
            (Ok(place), false) => drop(self.pins.remove(place)),
            _ => return,
        }
        self.has_changed = true;
    }

    pub fn drop_pins(&mut self) {
        self.has_changed |= !self.pins.is_empty();
        self.pins.clear();
    }

    pub fn move_pins(&mut self, by: Placement) {
        for (_, tie) in &mut self.pins {
            tie.frame = tie.frame.placed(by);
        }
    }

    pub(in crate::dynamics) fn attach(
        &mut self,
        attachments: impl Iterator<Item = (Attachment, Placement)>,
        state: &State,
    ) {
        let carried = |(attachment, carrier): (Attachment, Placement)| Carried {
            tie: Tie::at(&attachment, state),
            seat: state.frame.seen_from(Frame {
                center: carrier.translation.as_dvec3(),
                rotation: carrier.rotation,
            }),
            carrier: [carrier; 3],
            followers: Vec::new(),
        };
        self.carried = attachments.map(carried).collect();
        self.has_changed = true;
    }

    pub fn move_carrier(&mut self, index: usize, carrier: Placement) {
        if let Some(carried) = self.carried.get_mut(index) {
            carried.carrier[2] = carrier;
        }
    }

    /// Takes the carriers to the end of the next step, and returns the farthest that they move the body's frame.
    pub fn advance(&mut self, body: &PreparedBody) -> f32 {
        let mut farthest = 0f32;
        for Carried {
            tie, seat, carrier, ..
        } in &mut self.carried
        {
            *carrier = [carrier[1], carrier[2], carrier[2]];
            if carrier[0] != carrier[1] {
                let next = Frame {
                    center: seat.translation.as_dvec3(),
                    rotation: seat.rotation,
                }
                .placed(carrier[1]);
                let moved = next.seen_from(tie.frame);
                farthest = farthest.max(
                    moved.translation.length() + 2.0 * moved.rotation.xyz().length() * body.size(),
                );
                tie.frame = next;
            }
        }
        farthest
    }

    pub(super) fn find_followers(&mut self, body: &PreparedBody) {
        if self.carried.is_empty() {
            return;
        }
        let held = self
            .iter()
            .fold(body.isotropic_stiffness.clone(), |sum, tie| {
                sum + &tie.attachment.anchor.stiffness
            });
        let Some(root) = inverse_root(held.as_ref()) else {
            return;
        };
        for carried in &mut self.carried {
            let pull =
                &carried.tie.attachment.anchor.stiffness * Mat::<f64>::ones(body.node_count(), 1);
            let followers = &root * (root.transpose() * pull);
            carried.followers = Lanes::pack(followers.col(0).iter().map(|&share| share as f32));
        }
    }

    /// Bends `pose`, which is from `share` of the way through the last step, to meet `carriers`.
    pub fn snap(&self, body: &PreparedBody, share: f32, carriers: &[Placement], pose: &mut Pose) {
        let (frame, nodes) = (Frame::of(pose), body.inertia.nodes(&pose.shape));
        for (
            Carried {
                carrier: [from, to, _],
                followers,
                ..
            },
            &now,
        ) in self.carried.iter().zip(carriers)
        {
            let then = Placement {
                translation: from.translation.lerp(to.translation, share),
                rotation: from.rotation.slerp(to.rotation, share),
            };
            if !now.is_sound() {
                continue;
            }
            let lag = frame.placed(then.inverse()).placed(now).seen_from(frame);
            let mut moves = vec![Default::default(); nodes.len()];
            moves.add_transformed(
                &nodes,
                Mat3::from_quat(Quat::normalize(lag.rotation)) - Mat3::IDENTITY,
            );
            moves.add_weighted(&body.inertia.ones, lag.translation);
            pose.shape.add_product(followers, &moves);
        }
        body.inertia.factor(pose);
    }
}
