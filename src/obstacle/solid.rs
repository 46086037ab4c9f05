//! Keeps the core's view of each obstacle up to date.

use bevy::{ecs::query::QueryData, prelude::*};
use pliant_core::{self as core, degrees_from_rotation};

use super::{Obstacle, ObstacleShape, shape::ScaledShape};
use crate::{
    OnStage, PliantError, PliantFailed, SoftBody,
    model::{ModelKey, ModelWatch, Surveyor},
    removal::once_gone,
    revision::Revision,
    space::{Frame, Hierarchy, Placed, Settled, Tracked, core_placement, isometry},
};

/// An obstacle as the planner and the simulation see it.
#[derive(Component, Default)]
pub(crate) struct Solid {
    /// The last version that was sound.
    resolved: Option<Resolved>,
    /// The latest edit has been neither resolved nor refused.
    is_pending: bool,
    /// Why the latest edit was refused, so that a false alarm does not report it again.
    refusal: Option<PliantError>,
    frame: Settled<Frame>,
    was_on_stage: bool,
    /// Kept so that moving a mesh does not build its tree again.
    shape: Option<(ShapeKey, ScaledShape)>,
}

struct Resolved {
    obstacle: core::Obstacle,
    description: Description,
    revision: Revision,
    /// Outlives edits that only move it.
    shape_revision: Revision,
    /// From the shape's axes to the entity's.
    tilt: Quat,
}

#[derive(Clone, PartialEq)]
enum ShapeKey {
    Floor,
    Primitive(core::Primitive, Mat3),
    Model(ModelKey),
}

/// All that a [`Resolved`] depends on, to tell a real edit from a write of the same value.
#[derive(PartialEq)]
struct Description {
    settings: Obstacle,
    frame: Frame,
    shape: ShapeKey,
}

impl Solid {
    pub fn obstacle(&self) -> Option<&core::Obstacle> {
        self.resolved.as_ref().map(|resolved| &resolved.obstacle)
    }

    pub fn revision(&self) -> Option<Revision> {
        self.resolved.as_ref().map(|resolved| resolved.revision)
    }

    pub fn is_pending(&self) -> bool {
        self.is_pending
    }

    /// What it is during a step, in which its stage's clock runs through `times`.
    pub fn collider(&self, tracked: &Tracked, times: [f64; 2]) -> Option<core::Collider> {
        let resolved = self.resolved.as_ref()?;
        let obstacle = &resolved.obstacle;
        let [from, to] = if obstacle.keys.is_empty() {
            let tilt = Isometry3d::from_rotation(resolved.tilt);
            [tracked.from, tracked.to].map(|end| core_placement(end * tilt))
        } else {
            times.map(|time| obstacle.placement_at(time))
        };
        let id = resolved.shape_revision.to_bits();
        let mut collider = core::Collider::new(id, obstacle.shape.clone(), from);
        (collider.to, collider.friction) = (to, obstacle.friction);
        Some(collider)
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct ObstacleData {
    entity: Entity,
    settings: Ref<'static, Obstacle>,
    solid: &'static mut Solid,
    watch: &'static mut ModelWatch,
    is_on_stage: Has<OnStage>,
    is_soft: Has<SoftBody>,
}

pub(super) fn prepare_obstacles(
    mut commands: Commands,
    mut obstacles: Query<ObstacleData>,
    surveyor: Surveyor,
    time: Res<Time<Real>>,
) {
    for mut data in &mut obstacles {
        let entity = data.entity;
        let frame = data.frame(&surveyor.hierarchy);
        let is_edited = data.solid.frame.follow(frame, time.delta())
            || data.settings.is_changed()
            || data.solid.was_on_stage != data.is_on_stage
            || data.has_stale_model();
        if !is_edited && !data.solid.is_pending {
            continue;
        }
        data.solid.frame.take_up(frame);
        data.solid.was_on_stage = data.is_on_stage;

        let resolved = data.resolve(frame, &surveyor);
        data.solid.is_pending = matches!(resolved, Ok(None));
        let refusal = resolved.as_ref().err().cloned();
        let is_known = std::mem::replace(&mut data.solid.refusal, refusal.clone()) == refusal;
        match resolved {
            Ok(None) => {}
            Err(_) if is_known => {}
            Ok(Some(resolved)) => {
                Tracked::begin(entity, &surveyor.hierarchy, &mut commands);
                data.adopt(resolved, &mut commands);
            }
            Err(error) => {
                // Without its meshes or its clock, the last version is no longer what is seen.
                if error == PliantError::NoMesh || data.lacks_clock() {
                    data.solid.resolved = None;
                    commands.entity(entity).try_remove::<Placed>();
                }
                commands.trigger(PliantFailed { entity, error });
            }
        }
    }
}

impl ObstacleDataItem<'_, '_> {
    /// What of its transform counts. Keys take the place of all but the scale.
    fn frame(&self, hierarchy: &Hierarchy) -> Frame {
        if self.settings.keys.is_empty() {
            hierarchy.frame(self.entity)
        } else {
            Frame {
                stretch: hierarchy.model_stretch(self.entity),
                ..Frame::WORLD
            }
        }
    }

    fn has_stale_model(&self) -> bool {
        self.settings.shape == ObstacleShape::Mesh && self.watch.is_stale() && self.check().is_ok()
    }

    fn lacks_clock(&self) -> bool {
        !self.settings.keys.is_empty() && !self.is_on_stage
    }

    /// `None` while its shape is loading or being built.
    fn resolve(
        &mut self,
        frame: Frame,
        surveyor: &Surveyor,
    ) -> Result<Option<Resolved>, PliantError> {
        self.check()?;
        let Some((key, shape)) = self.shape(frame.stretch, surveyor)? else {
            return Ok(None);
        };

        let mut tilt = Quat::IDENTITY;
        if key == ShapeKey::Floor {
            let up = frame.stretch.inverse().transpose() * Vec3::Y;
            tilt = Quat::from_rotation_arc(Vec3::Y, up.normalize_or(Vec3::Y));
        }
        let mut obstacle = core::Obstacle::new(shape);
        obstacle.position = frame.translation;
        obstacle.rotation = degrees_from_rotation(frame.rotation * tilt);
        obstacle.friction = self.settings.friction;
        obstacle.keys = self.settings.keys.iter().map(|key| key.to_core()).collect();
        obstacle.validate().map_err(PliantError::invalid)?;
        let alike = (self.solid.resolved.as_ref()).filter(|known| known.description.shape == key);
        Ok(Some(Resolved {
            obstacle,
            shape_revision: alike.map_or_else(Revision::unique, |known| known.shape_revision),
            tilt,
            description: Description {
                settings: self.settings.as_ref().clone(),
                frame,
                shape: key,
            },
            revision: Revision::unique(),
        }))
    }

    fn check(&self) -> Result<(), PliantError> {
        let (field, cause) = if self.is_soft {
            let cause = "a SoftBody cannot be one; bodies on one Stage avoid each other";
            ("Obstacle", cause)
        } else if self.lacks_clock() {
            let cause = "a keyed obstacle needs a clock; put it OnStage with a Stage or a body";
            ("keys", cause)
        } else {
            return Ok(());
        };
        Err(PliantError::invalid(core::Invalid::new(field, cause)))
    }

    fn shape(
        &mut self,
        stretch: Mat3,
        surveyor: &Surveyor,
    ) -> Result<Option<(ShapeKey, core::ObstacleShape)>, PliantError> {
        let cached = &mut self.solid.shape;
        let lacks = |key: &ShapeKey| cached.as_ref().is_none_or(|(known, _)| known != key);
        if self.settings.shape == ObstacleShape::Floor {
            *cached = None;
            return Ok(Some((ShapeKey::Floor, core::ObstacleShape::Floor)));
        } else if let Some(primitive) = self.settings.shape.to_primitive() {
            let key = ShapeKey::Primitive(primitive, stretch);
            if lacks(&key) {
                *cached = Some((key, ScaledShape::of_primitive(primitive, stretch)?));
            }
        } else {
            let Some(survey) = surveyor.survey(self.entity, stretch, &mut self.watch)? else {
                return Ok(None);
            };
            let key = ShapeKey::Model(survey.key());
            if lacks(&key) {
                *cached = Some((key, ScaledShape::of_model(&survey)));
            }
        }
        (cached.as_ref())
            .and_then(|(key, shape)| Some(shape.get()?.map(|shape| (key.clone(), shape))))
            .transpose()
    }

    fn adopt(&mut self, resolved: Resolved, commands: &mut Commands) {
        let known = self.solid.resolved.as_ref();
        if known.is_some_and(|known| known.description == resolved.description) {
            return;
        }
        let mut entity = commands.entity(self.entity);
        if resolved.obstacle.keys.is_empty() {
            entity.try_remove::<Placed>();
        } else {
            entity.try_insert(Placed::new(isometry(resolved.obstacle.placement_at(0.0))));
        }
        self.solid.resolved = Some(resolved);
    }
}

pub(super) fn forget_solid(removed: On<Remove, Obstacle>, mut commands: Commands) {
    once_gone(&removed, &mut commands, |obstacle| {
        obstacle.remove::<Solid>();
        if !obstacle.contains::<SoftBody>() {
            obstacle.remove::<(ModelWatch, Placed)>();
        }
    });
}
