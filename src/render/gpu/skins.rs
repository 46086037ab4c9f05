//! Keeps the skins of all bodies side by side on the GPU, so that one dispatch can bend any of them.

use std::ops::Range;

use bevy::{
    platform::collections::HashMap,
    render::render_resource::{Buffer, BufferDescriptor, BufferUsages, CommandEncoderDescriptor},
};
use bytemuck::cast_slice;

use super::{
    PackedSkin,
    packing::{PackedInfluence, RestVertex},
    pass::Gpu,
};
use crate::revision::Revision;

/// A page is read as an array of both kinds of element, so a skin starts at a multiple of both.
const ALIGNMENT: u64 = size_of::<RestVertex>() as u64;
const _: () = assert!(size_of::<RestVertex>().is_multiple_of(size_of::<PackedInfluence>()));

#[derive(Default)]
pub(super) struct Skins {
    /// There is a second only if the first cannot grow, since it is as large as a binding may be.
    pages: Vec<Option<Buffer>>,
    residents: HashMap<Revision, Resident>,
}

struct Resident {
    place: SkinPlace,
    bytes: Range<u64>,
    is_used: bool,
}

/// Where a skin is: a page, and the first element of each kind in it.
#[derive(Clone, Copy)]
pub(super) struct SkinPlace {
    pub page: usize,
    pub first_rest_vertex: u32,
    pub first_influence: u32,
}

impl Skins {
    pub fn count(&self) -> usize {
        self.residents.len()
    }

    pub fn page(&self, index: usize) -> Option<&Buffer> {
        self.pages.get(index)?.as_ref()
    }

    /// Uploads `skin` if it is new, and keeps it through the next [`evict_unused`](Self::evict_unused).
    pub fn keep(&mut self, skin: &PackedSkin, gpu: &Gpu) -> SkinPlace {
        if let Some(resident) = self.residents.get_mut(&skin.revision) {
            resident.is_used = true;
            return resident.place;
        }
        let (page, bytes) = self.find_room(skin.bytes(), gpu.support.max_binding_bytes);
        let buffer = self.grow(page, bytes.end, gpu);
        let influences = bytes.start + size_of_val(&*skin.rest_vertices) as u64;
        (gpu.queue).write_buffer(&buffer, bytes.start, cast_slice(&skin.rest_vertices));
        (gpu.queue).write_buffer(&buffer, influences, cast_slice(&skin.influences));
        gpu.stats.count_skin(skin.bytes());

        let place = SkinPlace {
            page,
            first_rest_vertex: (bytes.start / size_of::<RestVertex>() as u64) as u32,
            first_influence: (influences / size_of::<PackedInfluence>() as u64) as u32,
        };
        let resident = Resident {
            place,
            bytes,
            is_used: true,
        };
        self.residents.insert(skin.revision, resident);
        place
    }

    pub fn evict_unused(&mut self) {
        (self.residents).retain(|_, resident| std::mem::take(&mut resident.is_used));
        for (index, page) in self.pages.iter_mut().enumerate() {
            page.take_if(|_| self.residents.values().all(|r| r.place.page != index));
        }
    }

    /// The first gap that is large enough, in the first page that has one.
    fn find_room(&self, size: u64, page_size: u64) -> (usize, Range<u64>) {
        let room_in = |page: usize| {
            let residents = self.residents.values().filter(|r| r.place.page == page);
            let mut taken: Vec<_> = residents.map(|resident| &resident.bytes).collect();
            taken.sort_unstable_by_key(|bytes| bytes.start);
            let mut start = 0;
            for bytes in taken {
                if start + size <= bytes.start {
                    break;
                }
                start = bytes.end.next_multiple_of(ALIGNMENT);
            }
            (start + size <= page_size).then_some((page, start..start + size))
        };
        ((0..self.pages.len()).find_map(room_in)).unwrap_or((self.pages.len(), 0..size))
    }

    /// The page's buffer, with at least `size` bytes. What it held is copied on the GPU.
    fn grow(&mut self, page: usize, size: u64, gpu: &Gpu) -> Buffer {
        self.pages.resize(self.pages.len().max(page + 1), None);
        let outgrown = self.pages[page].take_if(|buffer| buffer.size() < size);
        let buffer = self.pages[page].get_or_insert_with(|| {
            gpu.device.create_buffer(&BufferDescriptor {
                label: Some("pliant skins"),
                size: size.next_power_of_two().min(gpu.support.max_binding_bytes),
                usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        if let Some(outgrown) = outgrown {
            let label = Some("pliant skins growing");
            let mut encoder =
                (gpu.device).create_command_encoder(&CommandEncoderDescriptor { label });
            encoder.copy_buffer_to_buffer(&outgrown, 0, buffer, 0, outgrown.size());
            gpu.queue.submit([encoder.finish()]);
        }
        buffer.clone()
    }
}
