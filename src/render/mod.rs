//! Draws each [`SoftBodyShape`](crate::SoftBodyShape), whatever made its pose.

mod cpu;
mod drawing;
#[cfg(feature = "render")]
mod gpu;
#[cfg(feature = "picking")]
mod picking;
mod sight;

use bevy::{camera::visibility::VisibilitySystems, prelude::*};
pub(crate) use drawing::AwaitsMeshes;
#[cfg(feature = "render")]
pub use gpu::GpuDeformationStats;
#[cfg(feature = "render")]
pub(crate) use gpu::{GpuSupport, PackedSkin};

use crate::{PliantSystems, plugin::Step};

/// Where meshes are deformed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshDeformation {
    /// In a compute pass, if the GPU has them and the body is within its limits. Otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU, into the `Mesh` asset that each entity shows.
    Cpu,
    /// Nowhere, as on a server. Transforms, nodes and shapes still follow the motion.
    Off,
}

pub(crate) struct DeformPlugin(pub MeshDeformation);

impl Plugin for DeformPlugin {
    fn build(&self, app: &mut App) {
        if self.0 == MeshDeformation::Off {
            return;
        }
        app.add_observer(drawing::forget_drawing)
            .add_systems(PostUpdate, drawing::borrow_meshes.in_set(Step::CopyMeshes))
            .add_systems(
                PostUpdate,
                (
                    drawing::follow_poses,
                    drawing::write_bounds,
                    cpu::deform_meshes,
                )
                    .chain()
                    .in_set(PliantSystems::Deform),
            );
        app.add_systems(
            PostUpdate,
            (sight::look, cpu::catch_up)
                .chain()
                .after(TransformSystems::Propagate)
                .after(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
        );
        #[cfg(feature = "picking")]
        app.add_plugins(picking::plugin);
        #[cfg(feature = "render")]
        if self.0 == MeshDeformation::Auto {
            app.add_plugins(gpu::GpuDeformPlugin);
        }
    }
}
