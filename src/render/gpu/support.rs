//! What the GPU can take. Any wgpu validation error ends the app, so every limit is checked first.

use std::sync::Arc;

use bevy::{
    prelude::*,
    render::{
        mesh::allocator::MeshAllocatorSettings,
        render_resource::DownlevelFlags,
        renderer::{RenderAdapter, RenderDevice},
    },
};

use super::{PackedSkin, batch::WORKGROUP_SIZE};
use crate::body::Rig;

/// As bound in `deform.wgsl`.
const STORAGE_BUFFERS: u32 = 5;

/// The limits of a GPU that can run the compute pass.
#[derive(Resource, Clone, Debug)]
pub(crate) struct GpuSupport {
    pub(super) max_binding_bytes: u64,
    pub(super) binding_alignment: u64,
    pub(super) max_workgroups_per_side: u32,
    /// Bevy gives a mesh of this size a buffer of its own, which cannot be bound as storage.
    pub(super) large_mesh_bytes: u64,
}

impl GpuSupport {
    pub(super) fn detect(render_world: &World) -> Option<Self> {
        let limits = render_world.get_resource::<RenderDevice>()?.limits();
        let adapter = render_world.get_resource::<RenderAdapter>()?;
        let slabs = render_world.get_resource::<MeshAllocatorSettings>()?;
        // Without BASE_VERTEX, every mesh is treated as a large one.
        let needed = DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::BASE_VERTEX;
        let is_able = adapter.get_downlevel_capabilities().flags.contains(needed)
            && limits.max_storage_buffers_per_shader_stage >= STORAGE_BUFFERS
            && limits.max_compute_workgroup_size_x >= WORKGROUP_SIZE
            && limits.max_compute_invocations_per_workgroup >= WORKGROUP_SIZE
            && limits.max_compute_workgroups_per_dimension > 0;
        is_able.then(|| Self {
            max_binding_bytes: (limits.max_storage_buffer_binding_size)
                .min(limits.max_buffer_size)
                // The shader indexes with 32 bits.
                .min(u32::MAX.into())
                // Buffers are bound and copied in whole words.
                & !3,
            binding_alignment: limits.min_storage_buffer_offset_alignment.into(),
            max_workgroups_per_side: limits.max_compute_workgroups_per_dimension,
            large_mesh_bytes: slabs.large_threshold.min(slabs.max_slab_size),
        })
    }

    fn can_bind(&self, mesh: &Mesh) -> bool {
        let bytes = mesh.get_vertex_buffer_size() as u64;
        bytes < self.large_mesh_bytes && bytes + self.binding_alignment <= self.max_binding_bytes
    }
}

impl Rig {
    /// Adds the packed skin, if `gpu` can deform this rig.
    pub(crate) fn packed_for(mut self, gpu: Option<&GpuSupport>) -> Self {
        let Some(gpu) = gpu else {
            return self;
        };
        self.packed = (self.geometry.parts.iter())
            .all(|part| gpu.can_bind(&part.mesh))
            .then(|| PackedSkin::new(&self.geometry, self.body.skin()))
            .flatten()
            .filter(|skin| skin.bytes() <= gpu.max_binding_bytes)
            .map(Arc::new);
        if self.packed.is_none() {
            let count = self.geometry.surface.positions().len();
            warn!("a body of {count} vertices is past the GPU's limits, so the CPU deforms it");
        }
        self
    }
}
