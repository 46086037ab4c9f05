//! The pipeline, its buffers, and the pass itself.

use std::ops::Range;

use bevy::ecs::system::SystemParam;
use bevy::{
    asset::load_embedded_asset,
    platform::collections::HashMap,
    prelude::*,
    render::{
        diagnostic::RecordDiagnostics,
        mesh::{RenderMesh, allocator::MeshAllocator},
        render_asset::ExtractedAssets,
        render_resource::{
            BindGroup, BindGroupEntries, BindGroupLayoutDescriptor, BindGroupLayoutEntries, Buffer,
            BufferBinding, BufferDescriptor, BufferInitDescriptor, BufferSize, BufferUsages,
            CachedComputePipelineId, ComputePassDescriptor, ComputePipelineDescriptor,
            PipelineCache, ShaderStages,
            binding_types::{storage_buffer_read_only_sized, storage_buffer_sized},
        },
        renderer::{RenderContext, RenderDevice, RenderQueue},
    },
};
use bytemuck::cast_slice;

use super::{
    GpuDeformationStats, GpuSupport, PackedSkin, batch::Batcher, extract::ExtractedBodies,
};
use crate::revision::Revision;

/// All that lives on the device. It is made afresh if the device is lost.
#[derive(Resource)]
pub(super) struct DeformPass {
    pipeline: CachedComputePipelineId,
    skin_layout: BindGroupLayoutDescriptor,
    frame_layout: BindGroupLayoutDescriptor,
    skins: HashMap<Revision, ResidentSkin>,
    upload: Option<Buffer>,
    dispatches: Vec<Dispatch>,
}

struct ResidentSkin {
    bind_group: BindGroup,
    is_used: bool,
}

struct Dispatch {
    skin: BindGroup,
    /// Made for one frame, so it cannot outlive a slab that grows into a new buffer.
    frame: BindGroup,
    workgroups: UVec2,
}

pub(super) fn init_pass(
    mut commands: Commands,
    assets: Res<AssetServer>,
    pipelines: Res<PipelineCache>,
) {
    let read = || storage_buffer_read_only_sized(false, None);
    let skin_layout = BindGroupLayoutDescriptor::new(
        "pliant skin layout",
        &BindGroupLayoutEntries::sequential(ShaderStages::COMPUTE, (read(), read())),
    );
    let frame_layout = BindGroupLayoutDescriptor::new(
        "pliant frame layout",
        &BindGroupLayoutEntries::sequential(
            ShaderStages::COMPUTE,
            (read(), read(), storage_buffer_sized(false, None)),
        ),
    );
    commands.insert_resource(DeformPass {
        pipeline: pipelines.queue_compute_pipeline(ComputePipelineDescriptor {
            label: Some("pliant deform pipeline".into()),
            layout: vec![skin_layout.clone(), frame_layout.clone()],
            shader: load_embedded_asset!(&*assets, "deform.wgsl"),
            ..default()
        }),
        skin_layout,
        frame_layout,
        skins: HashMap::new(),
        upload: None,
        dispatches: Vec::new(),
    });
}

#[derive(SystemParam)]
pub(super) struct Gpu<'w> {
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
    pipelines: Res<'w, PipelineCache>,
    support: Res<'w, GpuSupport>,
    stats: Res<'w, GpuDeformationStats>,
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
        pass.keep_resident(&body.skin, &gpu);
        // Whenever Bevy uploads a mesh, its rest shape is back.
        body.is_stale |= (body.parts.iter()).any(|part| uploaded_meshes.added.contains(&part.mesh));
        if body.is_stale && body.is_in_sight && is_compiled {
            body.is_stale = !batcher.add(body, &meshes, &gpu.support);
        }
    }
    (pass.skins).retain(|_, skin| std::mem::take(&mut skin.is_used));
    gpu.stats.set_resident_skins(pass.skins.len());

    let control_bytes = 0..batcher.upload().len() as u64;
    let batches = batcher.finish(&gpu.support);
    if batches.is_empty() {
        return;
    }
    let upload = pass.write_upload(batcher.upload(), &gpu);
    gpu.stats.count_frame(batches.len(), batcher.upload().len());

    let layout = gpu.pipelines.get_bind_group_layout(&pass.frame_layout);
    for batch in batches {
        let entries = BindGroupEntries::sequential((
            window(&upload, &control_bytes),
            window(&upload, &batch.part_bytes),
            window(&batch.slab, &batch.slab_bytes),
        ));
        let dispatch = Dispatch {
            skin: pass.skins[&batch.skin].bind_group.clone(),
            frame: (gpu.device).create_bind_group("pliant frame", &layout, &entries),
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
    fn keep_resident(&mut self, skin: &PackedSkin, gpu: &Gpu) {
        let upload = |label, contents: &[u8]| {
            gpu.stats.count_skin(contents.len());
            gpu.device.create_buffer_with_data(&BufferInitDescriptor {
                label: Some(label),
                contents,
                usage: BufferUsages::STORAGE,
            })
        };
        let resident = self.skins.entry(skin.revision).or_insert_with(|| {
            let vertices = upload("pliant rest vertices", cast_slice(&skin.rest_vertices));
            let influences = upload("pliant influences", cast_slice(&skin.influences));
            ResidentSkin {
                bind_group: gpu.device.create_bind_group(
                    "pliant skin",
                    &gpu.pipelines.get_bind_group_layout(&self.skin_layout),
                    &BindGroupEntries::sequential((
                        vertices.as_entire_binding(),
                        influences.as_entire_binding(),
                    )),
                ),
                is_used: true,
            }
        });
        resident.is_used = true;
    }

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
        pass.set_bind_group(0, &dispatch.skin, &[]);
        pass.set_bind_group(1, &dispatch.frame, &[]);
        pass.dispatch_workgroups(dispatch.workgroups.x, dispatch.workgroups.y, 1);
    }
    span.end(&mut pass);
}
