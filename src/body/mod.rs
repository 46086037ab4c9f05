//! A soft body: its settings, its preparation, and its shape at this instant.

mod attachment;
mod cache;
mod deformer;
mod material;
mod overlay;
mod prepare;
mod reach;
mod rig;
mod settings;
mod shape;
mod surface;

pub use attachment::OnSurface;
use bevy::prelude::*;
pub use deformer::Deformer;
pub use material::{SoftMaterial, Stiffness};
pub(crate) use overlay::Overlay;
pub use prepare::SoftBodyReady;
pub(crate) use prepare::{Preparation, Prepared};
pub(crate) use rig::{Binding, Rig};
pub use settings::{SoftBody, Zone};
pub use shape::{SoftBodyNodes, SoftBodyShape};
pub use surface::SurfaceSample;

use crate::{SoftBodyStatus, model::ModelWatch, plugin::Step, removal::once_gone, space::Placed};

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<SoftBody>()
        .register_type::<SoftBodyNodes>()
        .register_type::<OnSurface>()
        .init_resource::<cache::RigCache>()
        .add_observer(forget_body)
        .add_observer(shape::forget_shape)
        .add_systems(
            PostUpdate,
            (
                (prepare::start_preparing, prepare::finish_preparing)
                    .chain()
                    .in_set(Step::PrepareBodies),
                (
                    shape::rest_unposed_bodies,
                    shape::write_nodes,
                    attachment::carry_attachments,
                )
                    .chain()
                    .in_set(Step::WriteNodes),
            ),
        );
}

fn forget_body(removed: On<Remove, SoftBody>, mut commands: Commands) {
    once_gone(&removed, &mut commands, |body| {
        body.remove::<(Preparation, Prepared, SoftBodyStatus)>();
        if !body.contains::<crate::Obstacle>() {
            body.remove::<(ModelWatch, Placed)>();
        }
    });
}
