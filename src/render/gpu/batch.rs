//! Lays out one frame's upload, and groups its work into as few dispatches as the buffers allow.

use std::ops::Range;

use bevy::{
    prelude::*,
    render::{
        mesh::allocator::MeshAllocator,
        render_resource::{Buffer, BufferUsages},
    },
};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};

use super::{GpuSupport, extract::ExtractedBody, packing::VertexLayout, skins::SkinPlace};

/// As in `deform.wgsl`.
pub(super) const WORKGROUP_SIZE: u32 = 64;
const WORD_BYTES: u64 = 4;

/// `Part` in `deform.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct GpuPart {
    mesh_from_model_rows: [[f32; 4]; 3],
    first_workgroup: u32,
    first_rest_vertex: u32,
    vertex_count: u32,
    first_control: u32,
    first_word: u32,
    layout: VertexLayout,
    first_bone: u32,
    first_influence: u32,
}

/// One mesh to deform, and where its vertices are.
struct Target {
    skin_page: usize,
    slab: Buffer,
    bytes: Range<u64>,
    part: GpuPart,
}

/// One dispatch: all the parts, of any body, whose vertices one binding can reach.
pub(super) struct Batch {
    pub skin_page: usize,
    pub slab: Buffer,
    pub slab_bytes: Range<u64>,
    /// Its parts, in the upload.
    pub part_bytes: Range<u64>,
    pub workgroups: UVec2,
}

/// Builds a frame's upload: all the control vectors, and then each batch's parts.
#[derive(Default)]
pub(super) struct Batcher {
    upload: Vec<u8>,
    targets: Vec<Target>,
}

impl Batcher {
    pub fn clear(&mut self) {
        self.upload.clear();
        self.targets.clear();
    }

    pub fn upload(&self) -> &[u8] {
        &self.upload
    }

    /// Whether the body was taken. If not, it must be offered again in the next frame.
    pub fn add(
        &mut self,
        body: &ExtractedBody,
        skin: SkinPlace,
        meshes: &MeshAllocator,
        gpu: &GpuSupport,
    ) -> bool {
        let (first_target, first_control) = (self.targets.len(), self.upload.len() / 16);
        let parts = body.parts.iter().zip(&body.skin.layouts);
        for (part, &layout) in parts.filter(|(part, _)| !part.rest_vertices.is_empty()) {
            let vertex_count = part.rest_vertices.len();
            let Some(slice) = (meshes.mesh_vertex_slice(&part.mesh))
                .filter(|slice| slice.range.len() == vertex_count && is_writable(slice.buffer))
            else {
                self.targets.truncate(first_target);
                return false;
            };
            let byte_of = |vertex| u64::from(vertex) * u64::from(layout.stride) * WORD_BYTES;
            let bytes = byte_of(slice.range.start)..byte_of(slice.range.end);
            // Only a game that has replaced the attributes of our copy gets here.
            if bytes.end > slice.buffer.size() {
                continue;
            }
            let rows = Mat4::from(part.mesh_from_model).transpose();
            self.targets.push(Target {
                skin_page: skin.page,
                slab: slice.buffer.clone(),
                bytes,
                part: GpuPart {
                    mesh_from_model_rows: [rows.x_axis, rows.y_axis, rows.z_axis].map(Into::into),
                    first_workgroup: 0,
                    first_rest_vertex: skin.first_rest_vertex + part.rest_vertices.start as u32,
                    vertex_count: vertex_count as u32,
                    first_control: first_control as u32,
                    first_word: 0,
                    layout,
                    first_bone: (part.first_bone)
                        .map_or(VertexLayout::ABSENT, |first| (first_control + first) as u32),
                    first_influence: skin.first_influence,
                },
            });
        }

        let controls: &[u8] = cast_slice(&body.control_vectors);
        let most_for_a_part = size_of::<GpuPart>() + gpu.binding_alignment as usize;
        let most = self.upload.len() + controls.len() + self.targets.len() * most_for_a_part;
        if most as u64 > gpu.max_binding_bytes {
            self.targets.truncate(first_target);
            return false;
        }
        self.upload.extend_from_slice(controls);
        true
    }

    /// Appends the parts to the upload.
    pub fn finish(&mut self, gpu: &GpuSupport) -> Vec<Batch> {
        (self.targets).sort_unstable_by_key(|t| (t.skin_page, t.slab.id(), t.bytes.start));
        let mut targets = self.targets.drain(..).peekable();
        let mut batches = Vec::new();

        while let Some(first) = targets.peek() {
            let (skin_page, slab) = (first.skin_page, first.slab.clone());
            // A slab may be larger than a binding, so each batch binds a window of it.
            let window_start = first.bytes.start - first.bytes.start % gpu.binding_alignment;
            let mut window_end = window_start;
            let padded = (self.upload.len()).next_multiple_of(gpu.binding_alignment as usize);
            self.upload.resize(padded, 0);

            let mut workgroups = 0;
            while let Some(mut target) = targets.next_if(|target| {
                let fits = target.bytes.end.saturating_sub(window_start) <= gpu.max_binding_bytes;
                workgroups == 0
                    || (target.skin_page == skin_page && target.slab.id() == slab.id() && fits)
            }) {
                target.part.first_workgroup = workgroups;
                target.part.first_word = ((target.bytes.start - window_start) / WORD_BYTES) as u32;
                self.upload.extend_from_slice(bytes_of(&target.part));
                workgroups += target.part.vertex_count.div_ceil(WORKGROUP_SIZE);
                window_end = target.bytes.end;
            }
            let rows = workgroups.div_ceil(gpu.max_workgroups_per_side);
            batches.push(Batch {
                skin_page,
                slab,
                slab_bytes: window_start..window_end,
                part_bytes: padded as u64..self.upload.len() as u64,
                workgroups: UVec2::new(workgroups.div_ceil(rows), rows),
            });
        }
        batches
    }
}

fn is_writable(slab: &Buffer) -> bool {
    let is_writable = slab.usage().contains(BufferUsages::STORAGE);
    if !is_writable {
        error_once!(
            "soft bodies cannot bend: something took STORAGE out of \
             MeshAllocatorSettings::extra_buffer_usages; put it back, or use MeshDeformation::Cpu"
        );
    }
    is_writable
}
