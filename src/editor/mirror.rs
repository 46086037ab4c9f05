//! Keeps entities in step with the document while the editor is open.

use std::sync::Arc;

use bevy::{ecs::system::SystemState, prelude::*};
use pliant_editor::{BodyState, Editor, ItemId, PosedBody};
use pliant_io::SceneBody;

use super::{
    cage::{self, ShownCage},
    link::{Link, Look},
    workbench::Workbench,
};
use crate::{
    Obstacle, PliantError, PliantFailed, SoftBody, SoftBodyShape, SoftBodyStatus,
    assets::SceneEntry,
    body::{Preparation, Prepared},
    space::{Hierarchy, Placed, isometry, within},
};

/// Why an entity last failed.
#[derive(Component)]
pub(super) struct Failure(PliantError);

pub(super) fn remember_failure(failed: On<PliantFailed>, mut commands: Commands) {
    if let Ok(mut entity) = commands.get_entity(failed.entity) {
        entity.try_insert(Failure(failed.error.clone()));
    }
}

/// The editor plans with the plugin's own prepared bodies, so its poses fit the entities' meshes.
pub(super) fn report_bodies(world: &World, Workbench { editor, links, .. }: &mut Workbench) {
    for (&id, link) in &*links {
        if editor.document().body(id).is_some() {
            editor.set_body(id, state(world, link).unwrap_or(BodyState::Preparing(0.0)));
        }
    }
}

fn state(world: &World, link: &Link) -> Option<BodyState> {
    if let Some(stand_in) = link.stand_in() {
        if let Some(failure) = stand_in.failure() {
            return Some(BodyState::Failed(failure.to_string()));
        } else if stand_in.is_loading() {
            return None;
        }
    }
    let entity = world.get_entity(link.entity()?).ok()?;
    if let Some(failure) = entity.get::<ShownCage>().and_then(ShownCage::failure) {
        return Some(BodyState::Failed(failure.to_string()));
    }
    match entity.get::<Preparation>()?.status() {
        SoftBodyStatus::Preparing { progress } => Some(BodyState::Preparing(progress)),
        SoftBodyStatus::Ready => Some(BodyState::Ready(
            entity.get::<Prepared>()?.0.rig.body.clone(),
        )),
        SoftBodyStatus::Failed => Some(BodyState::Failed(entity.get::<Failure>()?.0.to_string())),
        _ => None,
    }
}

pub(super) fn show_document(world: &mut World, Workbench { editor, links, .. }: &mut Workbench) {
    for id in editor.document().items() {
        links.entry(id).or_default();
    }
    let mut hierarchy = SystemState::<Hierarchy>::new(world);
    for (&id, link) in links {
        link.show(world, Look::of(editor.document(), id).as_ref());
        let Some(entity) = link.entity() else {
            continue;
        };
        let is_new = link.stand_in().is_some() && world.get::<SceneEntry>(entity).is_none();
        if let Some(body) = editor.document().body(id) {
            let mut entity = world.entity_mut(entity);
            if is_new {
                entity.insert(SceneEntry::Body(body.name.clone()));
            }
            if link
                .stand_in()
                .is_none_or(|s| !s.is_loading() && s.failure().is_none())
            {
                show_body(&mut entity, body, editor, id);
            }
        } else if let Some(placement) = editor.placement(id).map(isometry) {
            let parent = hierarchy
                .get(world)
                .map(|hierarchy| hierarchy.parent_frame(entity));
            let mut entity = world.entity_mut(entity);
            if is_new {
                // Its true shape comes when the editor closes. This much gives it its colour.
                let is_floor = editor
                    .document()
                    .obstacle(id)
                    .is_some_and(|o| o.source().is_none());
                let obstacle = if is_floor {
                    Obstacle::floor()
                } else {
                    Obstacle::sphere(1.0)
                };
                entity.insert((SceneEntry::Obstacle(usize::MAX), obstacle));
            }
            if let Some(mut placed) = entity.get_mut::<Placed>() {
                placed.placement = placement;
            } else if let (Ok(parent), Some(mut local)) = (parent, entity.get_mut::<Transform>()) {
                let (wanted, _) = within(parent, placement, local.scale);
                // Rounding alone must not move the game's own.
                if wanted.is_finite() && !wanted.to_matrix().abs_diff_eq(local.to_matrix(), 1e-5) {
                    *local = wanted;
                }
            }
        }
    }
}

fn show_body(entity: &mut EntityWorldMut, body: &SceneBody, editor: &Editor, id: ItemId) {
    // A drag would start a preparation on every frame, and finish none.
    if let Ok(settings) = cage::soft_body(entity, body)
        && entity
            .get::<SoftBody>()
            .is_none_or(|known| *known != settings && !editor.is_mid_edit())
    {
        entity.insert(settings);
    }
    if let Some(posed) = editor.pose(id) {
        show_pose(entity, posed);
    }
}

fn show_pose(entity: &mut EntityWorldMut, PosedBody { body, pose }: &PosedBody) -> Option<()> {
    let (latest, shape) = (&entity.get::<Prepared>()?.0, entity.get::<SoftBodyShape>()?);
    let binding = [latest, shape.binding()]
        .into_iter()
        .find(|b| Arc::ptr_eq(&b.rig.body, body))?;
    if !(shape.shows(pose) && shape.binding().revision == binding.revision) {
        let binding = binding.clone();
        (entity.get_mut::<SoftBodyShape>()?).set_pose(&binding, |shown| shown.clone_from(pose));
    }
    let placement = isometry(pose.placement());
    entity
        .insert_if_new(Placed::new(placement))
        .get_mut::<Placed>()?
        .placement = placement;
    Some(())
}
