//! Telling whether the game has changed anything since the editor closed.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::{DefaultGravity, KeyframeTrack, MotionControl, Obstacle, SoftBody, Stage};

/// All that the editor edits.
#[derive(Default, PartialEq)]
pub(in crate::editor) struct Snapshot {
    gravity: Vec3,
    members: BTreeMap<Entity, Member>,
}

#[derive(PartialEq)]
struct Member {
    body: Option<SoftBody>,
    track: Option<KeyframeTrack>,
    control: Option<MotionControl>,
    obstacle: Option<Obstacle>,
    stage: Option<Stage>,
    scale: Option<Vec3>,
    /// Only for an obstacle with no keys, since the plugin moves the rest.
    place: Option<Transform>,
}

impl Snapshot {
    pub fn of(world: &mut World) -> Self {
        let member = |entity: EntityRef| {
            let (obstacle, transform) = (entity.get::<Obstacle>(), entity.get::<Transform>());
            let member = Member {
                body: entity.get().cloned(),
                track: entity.get().cloned(),
                control: entity.get().copied(),
                obstacle: obstacle.cloned(),
                stage: entity.get().copied(),
                scale: transform.map(|transform| transform.scale),
                place: transform
                    .copied()
                    .filter(|_| obstacle.is_some_and(|o| o.keys.is_empty())),
            };
            (entity.id(), member)
        };
        let mut members =
            world.query_filtered::<EntityRef, Or<(With<SoftBody>, With<Obstacle>, With<Stage>)>>();
        Self {
            members: members.iter(world).map(member).collect(),
            gravity: world.resource::<DefaultGravity>().0,
        }
    }
}
