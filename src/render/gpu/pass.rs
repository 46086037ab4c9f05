//! The pipeline, its buffers, and the pass itself.

use std::ops::Range;

use bevy::{
    asset::load_embedded_asset,
    ecs::system::SystemParam,
    prelude::*,
    render::{
        diagnostic::RecordDiagnostics,
        mesh::{RenderMesh, allocator::MeshAllocator},
        render_asset::ExtractedAssets,
        render_resource::{
            BindGroup, BindGroupEntries, BindGroupLayoutDescriptor, BindGroupLayoutEntries, Buffer,
            BufferBinding, BufferDescriptor, BufferSize, BufferUsages, CachedComputePipelineId,
            ComputePassDescriptor, ComputePipelineDescriptor, PipelineCache, ShaderStages,
            binding_types::{storage_buffer_read_only_sized, storage_buffer_sized},
        },
        renderer::{RenderContext, RenderDevice, RenderQueue},
    },
};

use super::{
    GpuDeformationStats, GpuSupport, batch::Batcher, extract::ExtractedBodies, skins::Skins,
};

/// All that lives on the device. It is made afresh if the device is lost.
#[derive(Resource)]
pub(super) struct DeformPass {
    pipeline: CachedComputePipelineId,
    layout: BindGroupLayoutDescriptor,
    skins: Skins,
    upload: Option<Buffer>,
    dispatches: Vec<Dispatch>,
}

struct Dispatch {
    /// Made for one frame, so it cannot outlive a slab or a page that grows into a new buffer.
    bind_group: BindGroup,
    workgroups: UVec2,
}

pub(super) fn init_pass(
    mut commands: Commands,
    assets: Res<AssetServer>,
    pipelines: Res<PipelineCache>,
) {
    let read = || storage_buffer_read_only_sized(false, None);
    let entries = (
        read(),
        read(),
        read(),
        read(),
        storage_buffer_sized(false, None),
    );
    let layout = BindGroupLayoutDescriptor::new(
        "pliant deform layout",
        &BindGroupLayoutEntries::sequential(ShaderStages::COMPUTE, entries),
    );
    commands.insert_resource(DeformPass {
        pipeline: pipelines.queue_compute_pipeline(ComputePipelineDescriptor {
            label: Some("pliant deform pipeline".into()),
            layout: vec![layout.clone()],
            shader: load_embedded_asset!(&*assets, "deform.wgsl"),
            ..default()
        }),
        layout,
        skins: default(),
        upload: None,
        dispatches: Vec::new(),
    });
}

#[derive(SystemParam)]
pub(super) struct Gpu<'w> {
    pub device: Res<'w, RenderDevice>,
    pub queue: Res<'w, RenderQueue>,
    pipelines: Res<'w, PipelineCache>,
    pub support: Res<'w, GpuSupport>,
    pub stats: Res<'w, GpuDeformationStats>,
}

pub(super) fn prepare_dispatches(
    mut pass: ResMut<DeformPass>,
    mut bodies: ResMut<ExtractedBodies>,
    meshes: Res<MeshAllocator>,
    uploaded_meshes: Res<ExtractedAssets<RenderMesh>>,
    gpu: Gpu,
    mut batcher: Local<Batcher>,
) {
    let is_compiled = gpu.pipelines.get_compute_pipeline(pass.pipeline).is_some();
    pass.dispatches.clear();
    batcher.clear();
    for body in bodies.values_mut() {
        let skin = pass.skins.keep(&body.skin, &gpu);
        // Whenever Bevy uploads a mesh, its rest shape is back.
        body.is_stale |= (body.parts.iter()).any(|part| uploaded_meshes.added.contains(&part.mesh));
        if body.is_stale && body.is_in_sight && is_compiled {
            body.is_stale = !batcher.add(body, skin, &meshes, &gpu.support);
        }
    }
    pass.skins.evict_unused();
    gpu.stats.set_resident_skins(pass.skins.count());

    let control_bytes = 0..batcher.upload().len() as u64;
    let batches = batcher.finish(&gpu.support);
    if batches.is_empty() {
        return;
    }
    let upload = pass.write_upload(batcher.upload(), &gpu);
    gpu.stats.count_frame(batches.len(), batcher.upload().len());

    let layout = gpu.pipelines.get_bind_group_layout(&pass.layout);
    for batch in batches {
        let Some(skins) = pass.skins.page(batch.skin_page) else {
            continue;
        };
        let entries = BindGroupEntries::sequential((
            skins.as_entire_binding(),
            skins.as_entire_binding(),
            window(&upload, &control_bytes),
            window(&upload, &batch.part_bytes),
            window(&batch.slab, &batch.slab_bytes),
        ));
        let dispatch = Dispatch {
            bind_group: (gpu.device).create_bind_group("pliant deform", &layout, &entries),
            workgroups: batch.workgroups,
        };
        pass.dispatches.push(dispatch);
    }
}

fn window<'a>(buffer: &'a Buffer, bytes: &Range<u64>) -> BufferBinding<'a> {
    BufferBinding {
        buffer,
        offset: bytes.start,
        size: BufferSize::new(bytes.end - bytes.start),
    }
}

impl DeformPass {
    fn write_upload(&mut self, bytes: &[u8], gpu: &Gpu) -> Buffer {
        let needed = bytes.len() as u64;
        self.upload.take_if(|buffer| buffer.size() < needed);
        let buffer = self.upload.get_or_insert_with(|| {
            gpu.device.create_buffer(&BufferDescriptor {
                label: Some("pliant control vectors and parts"),
                size: (needed.next_power_of_two()).min(gpu.support.max_binding_bytes),
                usage: BufferUsages::STORAGE | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        gpu.queue.write_buffer(buffer, 0, bytes);
        buffer.clone()
    }
}

/// The render graph's node.
pub(super) fn deform(
    mut context: RenderContext,
    deform: Res<DeformPass>,
    pipelines: Res<PipelineCache>,
) {
    let (Some(pipeline), false) = (
        pipelines.get_compute_pipeline(deform.pipeline),
        deform.dispatches.is_empty(),
    ) else {
        return;
    };
    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    let mut pass = (context.command_encoder()).begin_compute_pass(&ComputePassDescriptor {
        label: Some("pliant deform"),
        timestamp_writes: None,
    });
    let span = recorder.pass_span(&mut pass, "pliant_deform");
    pass.set_pipeline(pipeline);
    for dispatch in &deform.dispatches {
        pass.set_bind_group(0, &dispatch.bind_group, &[]);
        pass.dispatch_workgroups(dispatch.workgroups.x, dispatch.workgroups.y, 1);
    }
    span.end(&mut pass);
}
