//! The compute pass, on a real wgpu device.

mod picture;
mod shader;
mod traffic;
mod vertices;

use bevy::{
    prelude::*,
    render::{
        RenderApp,
        mesh::allocator::MeshAllocator,
        render_resource::{Buffer, BufferDescriptor, BufferUsages, MapMode, PollType},
        renderer::{RenderDevice, RenderQueue},
        settings::WgpuSettings,
    },
};
use bevy_pliant::{GpuDeformationStats, prelude::*};

use crate::support::*;

impl Game {
    /// Bevy panics here if there is no adapter, which fails the test.
    fn on_gpu(wgpu: WgpuSettings) -> Self {
        Self::from_plugins((windowless(project_assets(), wgpu), PliantPlugin::default()))
    }

    fn stats(&self) -> GpuDeformationStats {
        self.world().resource::<GpuDeformationStats>().clone()
    }

    /// The shader loads in the background, so the first dispatch may be some frames late.
    fn settle_on_gpu(&mut self) {
        self.settle();
        self.run_until(|game| game.stats().dispatches() > 0);
    }

    /// The slab that holds the vertices of `entity`, and the first of them in it.
    fn slab(&self, entity: Entity) -> (Buffer, u64) {
        let allocator = self.sub_app(RenderApp).world().resource::<MeshAllocator>();
        let slice = allocator
            .mesh_vertex_slice(&self.get::<Mesh3d>(entity).id())
            .unwrap();
        (slice.buffer.clone(), slice.range.start.into())
    }

    /// The bytes that Bevy draws `entity` from.
    fn read_back(&self, entity: Entity) -> Vec<u8> {
        let (mesh, (slab, first_vertex)) = (self.mesh(entity), self.slab(entity));
        let size = mesh.get_vertex_buffer_size() as u64;
        let device = self.world().resource::<RenderDevice>();
        let staging = device.create_buffer(&BufferDescriptor {
            label: Some("read-back"),
            size,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&default());
        encoder.copy_buffer_to_buffer(
            &slab,
            first_vertex * mesh.get_vertex_size(),
            &staging,
            0,
            size,
        );
        self.world()
            .resource::<RenderQueue>()
            .submit([encoder.finish()]);
        staging.slice(..).map_async(MapMode::Read, Result::unwrap);
        device.poll(PollType::wait_indefinitely()).unwrap();
        staging.slice(..).get_mapped_range().to_vec()
    }
}
