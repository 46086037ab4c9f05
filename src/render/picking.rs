//! Lets Bevy's mesh picking hit the surface that is drawn, where the `Mesh` asset does not hold it.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::query::QueryData,
    picking::{
        backend::prelude::*,
        mesh_picking::{
            MeshPickingCamera, MeshPickingSettings,
            ray_cast::{RayCastVisibility, SimplifiedMesh},
        },
    },
    prelude::*,
};

use super::drawing::{AwaitsMeshes, Drawing};
use crate::{PliantSystems, SoftBodyShape, model::Borrowed};

pub(super) fn plugin(app: &mut App) {
    let has_mesh_picking = || resource_exists::<MeshPickingSettings>;
    app.add_observer(uncover_mesh)
        .add_systems(
            PreUpdate,
            (pick_bodies.in_set(PickingSystems::Backend))
                .run_if(has_mesh_picking().and_then(resource_exists::<RayMap>)),
        )
        .add_systems(
            PostUpdate,
            (cover_meshes.in_set(PliantSystems::Deform))
                .after(super::drawing::write_bounds)
                .run_if(has_mesh_picking()),
        );
}

/// On a part that is picked here. Its empty `SimplifiedMesh` keeps Bevy from picking its rest shape.
#[derive(Component)]
struct Covered;

/// A part with a `SimplifiedMesh` of the game's own is left to Bevy.
fn cover_meshes(
    mut commands: Commands,
    bodies: Query<&Drawing>,
    borrowed: Query<&Borrowed, (Added<Borrowed>, Without<SimplifiedMesh>)>,
) {
    if borrowed.is_empty() {
        return;
    }
    let is_hidden = |drawing: &&Drawing| drawing.is_on_gpu() || drawing.rig().fitter.is_some();
    for part in bodies.iter().filter(is_hidden).flat_map(Drawing::parts) {
        if borrowed.get(part.entity).is_ok_and(|b| b.copy == part.mesh) {
            let nothing = SimplifiedMesh(Handle::Uuid(NO_MESH, default()));
            commands.entity(part.entity).try_insert((Covered, nothing));
        }
    }
}

/// No asset has this id.
const NO_MESH: bevy::asset::uuid::Uuid = bevy::asset::uuid::Uuid::from_u128(0x706c_6961_6e74);

fn uncover_mesh(removed: On<Remove, Borrowed>, mut commands: Commands) {
    (commands.entity(removed.entity)).queue_silenced(|mut part: EntityWorldMut| {
        let id = part.get::<SimplifiedMesh>().map(|mesh| mesh.id());
        if part.take::<Covered>().is_some() && id == Some(NO_MESH.into()) {
            part.remove::<SimplifiedMesh>();
        }
    });
}

#[derive(QueryData)]
struct Part {
    pickable: Option<&'static Pickable>,
    layers: Option<&'static RenderLayers>,
    inherited: &'static InheritedVisibility,
    in_view: &'static ViewVisibility,
}

impl PartItem<'_, '_> {
    /// The rules of Bevy's own backend.
    fn is_pickable(&self, settings: &MeshPickingSettings, camera: Option<&RenderLayers>) -> bool {
        let is_visible = match settings.ray_cast_visibility {
            RayCastVisibility::Any => true,
            RayCastVisibility::Visible => self.inherited.get(),
            RayCastVisibility::VisibleInView => self.in_view.get(),
        };
        is_visible
            && (self.pickable).map_or(!settings.require_markers, |part| part.is_hoverable)
            && (camera.unwrap_or_default()).intersects(self.layers.unwrap_or_default())
    }
}

fn pick_bodies(
    settings: Res<MeshPickingSettings>,
    rays: Res<RayMap>,
    cameras: Query<(&Camera, Has<MeshPickingCamera>, Option<&RenderLayers>)>,
    bodies: Query<(&SoftBodyShape, &Drawing), Without<AwaitsMeshes>>,
    parts: Query<Part, With<Covered>>,
    mut output: MessageWriter<PointerHits>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, is_marked, layers)) = cameras.get(id.camera) else {
            continue;
        };
        if settings.require_markers && !is_marked {
            continue;
        }
        let is_pickable = |part| (parts.get(part)).is_ok_and(|p| p.is_pickable(&settings, layers));
        let mut picks = Vec::<(Entity, HitData)>::new();
        for (shape, drawing) in &bodies {
            if !drawing.parts().any(|part| is_pickable(part.entity)) {
                continue;
            }
            for hit in shape.ray_hits(ray, f32::MAX) {
                let vertex = shape.triangles()[hit.point.triangle as usize][0] as usize;
                let part = (drawing.parts()).find(|part| part.geometry.vertices.contains(&vertex));
                if let Some(entity) = part.map(|part| part.entity)
                    && is_pickable(entity)
                    && picks.iter().all(|&(picked, _)| picked != entity)
                {
                    let (position, normal) = (Some(hit.position), Some(hit.normal));
                    picks.push((
                        entity,
                        HitData::new(id.camera, hit.distance, position, normal),
                    ));
                }
            }
        }
        if !picks.is_empty() {
            output.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
