//! Bodies and obstacles, from their components.

use bevy::{ecs::system::SystemState, prelude::*};
use pliant_core::{self as core, Track, degrees_from_rotation, rotation_from_degrees};
use pliant_io::{ModelSource, ObstacleModel, Scene, SceneBody, SceneObstacle};

use super::twins::Twins;
use crate::{
    MotionControl, Obstacle, ObstacleShape, SoftBody, SoftBodyShape,
    animation::Script,
    editor::{
        cage::{self, ShownCage},
        link::Look,
        stand_in::AssetFolder,
    },
    obstacle::Solid,
    shapes::KeyShapes,
    space::Hierarchy,
};

#[derive(Default)]
pub(super) struct Items {
    pub scene: Scene,
    /// For each body, and then each obstacle. `None` if only its file has it.
    pub entities: Vec<Option<Entity>>,
}

impl Items {
    pub fn of(world: &mut World, bodies: &[Entity], obstacles: &[Entity], twins: &Twins) -> Self {
        let (mut hierarchy, mut items) = (SystemState::<Hierarchy>::new(world), Self::default());
        let Ok(hierarchy) = hierarchy.get(world) else {
            return items;
        };
        let reader = Reader { world, hierarchy };
        for (entity, mut body) in merged(bodies, &twins.bodies, twins.has_file, |e, twin| {
            reader.body(e, twin)
        }) {
            let numbered = (2..).map(|number| format!("{} {number}", body.name));
            let mut names = std::iter::once(body.name.clone()).chain(numbered);
            let name =
                names.find(|name| items.scene.bodies.iter().all(|other| other.name != *name));
            body.name = name.unwrap_or_default();
            items.scene.bodies.push(body);
            items.entities.push(entity);
        }
        for (entity, obstacle) in merged(obstacles, &twins.obstacles, twins.has_file, |e, twin| {
            reader.obstacle(e, twin)
        }) {
            items.scene.obstacles.push(obstacle);
            items.entities.push(entity);
        }
        for (entity, body) in items.entities.iter().zip(&items.scene.bodies) {
            if let Some(entity) = *entity {
                ShownCage::adopt(&mut world.entity_mut(entity), body);
            }
        }
        items
    }
}

/// The items that have a twin, in the twins' order, and then the others.
fn merged<T: Clone>(
    members: &[Entity],
    twins: &[(Option<Entity>, T)],
    keeps_absent: bool,
    read: impl Fn(Entity, Option<&T>) -> Option<T>,
) -> Vec<(Option<Entity>, T)> {
    let known = twins.iter().filter_map(|(entity, twin)| {
        let member = entity.filter(|entity| members.contains(entity));
        let found = member.and_then(|entity| Some((member, read(entity, Some(twin))?)));
        found.or_else(|| keeps_absent.then(|| (None, twin.clone())))
    });
    let others = (members
        .iter()
        .filter(|&&member| twins.iter().all(|twin| twin.0 != Some(member))))
    .filter_map(|&member| Some((Some(member), read(member, None)?)));
    known.chain(others).collect()
}

struct Reader<'w> {
    world: &'w World,
    hierarchy: Hierarchy<'w, 'w>,
}

impl Reader<'_> {
    fn body(&self, entity: Entity, twin: Option<&SceneBody>) -> Option<SceneBody> {
        let entity = self.world.entity(entity);
        let surface = entity.get::<SoftBodyShape>()?.body().surface();
        let look = (twin.map(Look::of_body).or_else(|| self.gltf_file(entity)))
            .unwrap_or_else(|| unscaled(Some(ModelSource::Mesh(surface.clone().into()))));
        let name = entity.get::<Name>().filter(|name| !name.is_empty());
        let mut body = SceneBody::new(name.map_or("body", Name::as_str), look.model?);
        body.scale = look.scale;
        body.settings = entity.get::<SoftBody>()?.to_core();
        let to_unscaled = self.hierarchy.model_stretch(entity.id()) / look.scale;
        body.cage = cage::capture(self.world, entity, to_unscaled);
        body.control = entity.get::<MotionControl>()?.to_core();
        body.settings.validate().and(body.control.validate()).ok()?;
        if let Some(track) = entity.get::<Script>().and_then(Script::track) {
            body.track = Track::clone(track);
            (entity.get::<KeyShapes>()?.fillings().fill(&mut body.track)).ok()?;
        }
        if let Some(twin) = twin {
            restore_from(twin, &mut body);
        }
        // In a scene file a body with no keys starts at the origin.
        let is_keyless = |body: &SceneBody| body.track.keys.iter().all(|key| key.hint);
        if is_keyless(&body) && !twin.is_some_and(is_keyless) {
            let (placement, mut key) = (
                self.hierarchy.model_placement(entity.id()),
                core::Key::new(0.0),
            );
            key.position = placement.translation.into();
            key.rotation = degrees_from_rotation(placement.rotation);
            body.track.keys.retain(|hint| hint.time.abs() > 1e-3);
            body.track.keys.push(key);
            body.track.simulate = vec![core::SimulatedSpan::new(0.0)];
        }
        Some(body)
    }

    fn obstacle(&self, entity: Entity, twin: Option<&SceneObstacle>) -> Option<SceneObstacle> {
        let entity = self.world.entity(entity);
        let solid = entity.get::<Solid>()?.obstacle()?;
        let look = match (twin, &solid.shape) {
            (Some(twin), _) => Look::of_obstacle(twin),
            (_, core::ObstacleShape::Floor) => unscaled(None),
            (_, &core::ObstacleShape::Primitive(shape)) => {
                unscaled(Some(ModelSource::Primitive(shape)))
            }
            (_, core::ObstacleShape::Mesh(mesh)) => {
                let is_modelled = entity.get::<Obstacle>()?.shape == ObstacleShape::Mesh;
                (self.gltf_file(entity).filter(|_| is_modelled)).unwrap_or_else(|| {
                    unscaled(Some(ModelSource::Mesh(mesh.source().clone().into())))
                })
            }
            _ => return None,
        };
        let mut obstacle = SceneObstacle::new(
            look.model
                .map_or(ObstacleModel::Floor, ObstacleModel::Model),
        );
        (obstacle.scale, obstacle.friction) = (look.scale, solid.friction);
        obstacle.keys.clone_from(&solid.keys);
        let is_unmoved = |twin: &&SceneObstacle| {
            let [written, found] = [twin.rotation, solid.rotation].map(rotation_from_degrees);
            !solid.keys.is_empty()
                || (twin.position == solid.position && written.dot(found).abs() > 1.0 - 1e-6)
        };
        if let Some(twin) = twin.filter(is_unmoved) {
            (obstacle.position, obstacle.rotation) = (twin.position, twin.rotation);
        } else if solid.keys.is_empty() {
            (obstacle.position, obstacle.rotation) = (solid.position, solid.rotation + 0.0);
        }
        Some(obstacle)
    }

    /// `None` unless a scene file can name the entity's model by its path.
    fn gltf_file(&self, entity: EntityRef) -> Option<Look> {
        let asset = entity.get::<WorldAssetRoot>()?.0.path()?;
        let file = self.world.resource::<AssetFolder>().file(asset)?;
        let path = file.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
        let stretch = self.hierarchy.model_stretch(entity.id());
        let scale = stretch.x_axis.x;
        let is_plain =
            scale > 0.0 && stretch == Mat3::IDENTITY * scale && !entity.contains::<Mesh3d>();
        (is_plain && asset.label() == Some("Scene0")).then_some(Look {
            model: Some(ModelSource::File(path)),
            scale,
        })
    }
}

fn unscaled(model: Option<ModelSource>) -> Look {
    Look { model, scale: 1.0 }
}

fn restore_from(twin: &SceneBody, body: &mut SceneBody) {
    // Letting a body go is play, and no edit.
    body.control.hold = twin.control.hold;
    if body.cage.is_some() && twin.cage.is_some() {
        body.cage.clone_from(&twin.cage);
    }
    for (&index, source) in &twin.shapes {
        let is_same =
            |key: &&mut core::Key| key.time == twin.track.keys[index].time && key.shape.is_some();
        if let Some(key) = body.track.keys.get_mut(index).filter(is_same) {
            key.shape = None;
            body.shapes.insert(index, source.clone());
        }
    }
}
