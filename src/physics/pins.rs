//! Regions that are fixed to other entities, or to the world.

use std::sync::Arc;

use bevy::prelude::*;
use pliant_core::{Attachment, BodyId, PreparedBody};

use super::{Physics, Simulated};
use crate::{
    PliantError, PliantFailed, Region, SoftBodyShape,
    body::Prepared,
    job::Job,
    space::{Frame, Hierarchy, Placed, StepTime, Tracked, core_placement, isometry},
};

/// Fixes regions of a simulated body to other entities, such as joints or rigid bodies, or to the world.
///
/// Each takes hold where the region and its carrier are when the body starts, or when this is edited.
/// It is drawn on the carrier with no lag, and does not pull back on it. If the carrier is despawned
/// it lets go. A carrier must not be a descendant of the body.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(Pinning)]
#[non_exhaustive]
pub struct PinnedTo {
    /// Each region, and what carries it.
    #[entities]
    pub regions: Vec<CarriedRegion>,
}

/// One of the regions that are [`PinnedTo`] something.
#[derive(Reflect, bevy::ecs::entity::MapEntities, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CarriedRegion {
    /// The part of the body.
    pub region: Region,
    /// What it moves with. `None` is the world.
    #[entities]
    pub carrier: Option<Entity>,
}

impl PinnedTo {
    /// Keeps `region` where it is.
    pub fn world(region: Region) -> Self {
        Self::default().and_world(region)
    }

    /// Makes `region` move with `carrier`.
    pub fn entity(carrier: Entity, region: Region) -> Self {
        Self::default().and_entity(carrier, region)
    }

    /// Also keeps `region` where it is.
    #[must_use]
    pub fn and_world(mut self, region: Region) -> Self {
        let carrier = None;
        self.regions.push(CarriedRegion { region, carrier });
        self
    }

    /// Also makes `region` move with `carrier`.
    #[must_use]
    pub fn and_entity(mut self, carrier: Entity, region: Region) -> Self {
        let carrier = Some(carrier);
        self.regions.push(CarriedRegion { region, carrier });
        self
    }

    pub(super) fn hangs_from(&self, entity: Entity) -> bool {
        self.regions.iter().any(|pin| pin.carrier == Some(entity))
    }
}

/// How far a body's [`PinnedTo`] has come on its way into the simulation.
#[derive(Component, Default)]
pub(super) struct Pinning {
    request: Option<Request>,
    /// The simulated body that has been given the request's regions.
    attached_to: Option<BodyId>,
    /// For each attachment that it has now.
    carriers: Vec<Option<Entity>>,
    attachments: Vec<Attachment>,
}

struct Request {
    pins: PinnedTo,
    body: Arc<PreparedBody>,
    job: Job<Vec<Attachment>>,
}

impl Pinning {
    pub fn is_pending(&self) -> bool {
        (self.request.as_ref()).is_some_and(|request| request.job.outcome().is_none())
    }
}

impl Request {
    fn new(pins: &PinnedTo, body: &Arc<PreparedBody>) -> Self {
        let (regions, prepared) = (pins.regions.clone(), body.clone());
        let resolve = move |(index, pin): (usize, &CarriedRegion)| {
            Attachment::new(&prepared, pin.region.to_core())
                .map_err(|error| PliantError::invalid(error.within(format!("regions[{index}]"))))
        };
        Self {
            pins: pins.clone(),
            body: body.clone(),
            job: Job::spawn(move |_| regions.iter().enumerate().map(resolve).collect()),
        }
    }
}

pub(super) fn resolve_regions(
    mut commands: Commands,
    mut bodies: Query<(Option<&PinnedTo>, &Prepared, &mut Pinning)>,
    hierarchy: Hierarchy,
) {
    for (pins, Prepared(binding), mut pinning) in &mut bodies {
        let body = &binding.rig.body;
        let known = (pinning.request.as_ref()).filter(|known| Arc::ptr_eq(&known.body, body));
        if known.map(|known| &known.pins) != pins {
            (pinning.request, pinning.attached_to) = (pins.map(|p| Request::new(p, body)), None);
            let regions = pins.into_iter().flat_map(|pins| &pins.regions);
            for carrier in regions.filter_map(|pin| pin.carrier) {
                Tracked::begin(carrier, &hierarchy, &mut commands);
            }
        }
    }
}

pub(super) fn attach_regions(
    mut commands: Commands,
    mut bodies: Query<(Entity, &Simulated, &mut Pinning)>,
    carriers: Query<&Tracked>,
    hierarchy: Hierarchy,
    mut physics: ResMut<Physics>,
) {
    for (entity, simulated, pinning) in &mut bodies {
        let pinning = pinning.into_inner();
        let is_new = pinning.attached_to != Some(simulated.id);
        let has_lost_carrier = (pinning.carriers.iter().flatten()).any(|&c| !carriers.contains(c));
        let Some(body) = physics
            .body_mut(simulated)
            .filter(|_| is_new || has_lost_carrier)
        else {
            continue;
        };
        let mut held = Vec::new();
        if let Some(request) = &pinning.request {
            let is_for_this = Arc::ptr_eq(&request.body, &simulated.binding.rig.body);
            match request.job.outcome().filter(|_| is_for_this) {
                None => continue,
                Some(Ok(attachments)) => held.extend(attachments.iter().zip(&request.pins.regions)),
                Some(Err(error)) => {
                    let error = error.clone();
                    commands.trigger(PliantFailed { entity, error });
                }
            }
        }
        held.retain(|(_, pin)| pin.carrier.is_none_or(|carrier| carriers.contains(carrier)));
        // A new body is where this frame has it, and any other where the last step left it.
        let placement = |carrier| match carriers.get(carrier) {
            Ok(tracked) if !simulated.is_new => tracked.to,
            _ => hierarchy.frame(carrier).placement(),
        };
        body.set_attachments(held.iter().map(|&(attachment, pin)| {
            let carrier = pin.carrier.map(placement).unwrap_or_default();
            (attachment.clone(), core_placement(carrier))
        }));
        pinning.carriers = held.iter().map(|(_, pin)| pin.carrier).collect();
        pinning.attachments = held.iter().map(|&(held, _)| held.clone()).collect();
        pinning.attached_to = Some(simulated.id);
    }
}

pub(super) fn carry_regions(
    mut bodies: Query<(&mut Simulated, &Pinning)>,
    carriers: Query<&Tracked>,
    mut physics: ResMut<Physics>,
) {
    for (mut simulated, pinning) in &mut bodies {
        let Some(body) = physics.body_mut(&simulated) else {
            continue;
        };
        let tracked = |carrier: &Option<Entity>| carriers.get((*carrier)?).ok();
        // Left behind by a teleport, it would be whipped across the world.
        let jump = pinning.carriers.iter().find_map(|c| tracked(c)?.jump);
        let was_teleported = std::mem::take(&mut simulated.was_teleported);
        if let Some(jump) = jump.filter(|_| !was_teleported) {
            body.teleport(core_placement(jump));
        }
        if jump.is_some() || was_teleported {
            let now =
                |carrier| core_placement(tracked(carrier).map(|t| t.from).unwrap_or_default());
            let attachments = pinning.attachments.iter().cloned();
            body.set_attachments(attachments.zip(pinning.carriers.iter().map(now)));
        }
        for (index, carrier) in pinning.carriers.iter().enumerate() {
            match tracked(carrier) {
                Some(tracked) => body.move_attachment(index, core_placement(tracked.to)),
                None if carrier.is_none() => body.move_attachment(index, default()),
                None => {}
            }
        }
    }
}

/// The entity's frame as this frame will draw it: the plugin has yet to write its own transforms.
fn drawn_frame(entity: Entity, hierarchy: &Hierarchy, placed: &Query<&Placed>) -> Frame {
    let parent = hierarchy.parent(entity);
    let frame = parent.map_or(Frame::WORLD, |parent| {
        drawn_frame(parent, hierarchy, placed)
    });
    let mut frame = frame.child(&hierarchy.local(entity));
    if let Ok(Placed { placement, .. }) = placed.get(entity) {
        (frame.translation, frame.rotation) = (placement.translation.into(), placement.rotation);
    }
    frame
}

pub(super) fn snap_to_carriers(
    mut bodies: Query<(Entity, &Simulated, &Pinning, &mut SoftBodyShape)>,
    mut placed: Query<&mut Placed>,
    tracked: Query<&Tracked>,
    hierarchy: Hierarchy,
    time: StepTime,
    physics: Res<Physics>,
    mut now: Local<Vec<pliant_core::Placement>>,
) {
    for (entity, simulated, pinning, mut shape) in &mut bodies {
        let is_carried = pinning.carriers.iter().any(Option::is_some);
        let Some(body) = physics.body(simulated).filter(|_| is_carried) else {
            continue;
        };
        now.clear();
        now.extend(pinning.carriers.iter().map(|carrier| {
            let frame = carrier.map(|c| drawn_frame(c, &hierarchy, &placed.as_readonly()));
            core_placement(frame.unwrap_or(Frame::WORLD).placement())
        }));
        let jump = (pinning.carriers.iter().zip(&*now)).find_map(|(carrier, &now)| {
            tracked.get((*carrier)?).ok()?.jump_to(isometry(now), &time)
        });
        shape.set_pose(&simulated.binding, |pose| match jump {
            Some(jump) => *pose = pose.placed(core_placement(jump)),
            None => body.snap_to_attachments(time.share() as f32, &now, pose),
        });
        if let Ok(mut placed) = placed.get_mut(entity) {
            placed.placement = shape.placement();
        }
    }
}
