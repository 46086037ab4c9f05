//! Typed arrays out of buffers: packed, interleaved or sparse.

use ::gltf::json::{
    Accessor, Index,
    accessor::{ComponentType, sparse::Sparse},
    buffer::View,
    validation::{Checked, USize64},
};
use pliant_core::Surface;

use super::{container::Document, follow};
use crate::ModelError;

/// A sparse accessor needs no bytes for most of its elements, so the file's size does not bound it.
const MAX_NUMBERS: u64 = 3 * Surface::MAX_TRIANGLES as u64;

impl Document<'_> {
    /// The number of elements in an accessor.
    pub fn count(&self, index: Index<Accessor>) -> Result<usize, ModelError> {
        let accessor = follow(&self.root, index)?;
        let width = match accessor.type_ {
            Checked::Valid(shape) => shape.multiplicity() as u64,
            Checked::Invalid => 1,
        };
        let (count, limit) = (accessor.count.0, MAX_NUMBERS / width);
        if count > limit {
            let cause = format!("it has {count} elements; the limit is {limit}");
            return Err(damaged(index, cause));
        }
        Ok(count as usize)
    }

    /// Elements of `N` real numbers. Integers that are marked as normalized become fractions.
    pub fn floats<const N: usize>(
        &self,
        index: Index<Accessor>,
    ) -> Result<Vec<[f32; N]>, ModelError> {
        let normalized = follow(&self.root, index)?.normalized;
        self.elements(index, |kind, bytes| {
            let value = number(kind, bytes) as f32;
            match full_scale(kind).filter(|_| normalized) {
                Some(scale) => (value / scale).max(-1.0),
                None => value,
            }
        })
    }

    /// Elements of `N` indices.
    pub fn integers<const N: usize>(
        &self,
        index: Index<Accessor>,
    ) -> Result<Vec<[u32; N]>, ModelError> {
        self.elements(index, |kind, bytes| number(kind, bytes) as u32)
    }

    fn elements<T: Copy + Default, const N: usize>(
        &self,
        index: Index<Accessor>,
        convert: impl Fn(ComponentType, &[u8]) -> T,
    ) -> Result<Vec<[T; N]>, ModelError> {
        let (accessor, count) = (follow(&self.root, index)?, self.count(index)?);
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(damaged(index, "its type or componentType is unknown"));
        };
        if shape.multiplicity() != N {
            let cause = format!("it is a {shape:?}, where {N} numbers an element are needed");
            return Err(damaged(index, cause));
        }
        let kind = component.0;
        let element_bytes = N * kind.size();
        let element = |bytes: &[u8]| -> [T; N] {
            std::array::from_fn(|k| convert(kind, &bytes[k * kind.size()..]))
        };

        let mut elements: Vec<_> = match accessor.buffer_view {
            Some(view) => {
                let offset = accessor.byte_offset.unwrap_or_default();
                let rows = self.rows(view, offset, count, element_bytes)?;
                rows.map(element).collect()
            }
            None => vec![[T::default(); N]; count],
        };
        if let Some(sparse) = &accessor.sparse {
            let places = self.sparse_places(index, sparse)?;
            let (view, offset) = (sparse.values.buffer_view, sparse.values.byte_offset);
            let values = self.rows(view, offset, places.len(), element_bytes)?;
            for (place, value) in places.into_iter().zip(values) {
                let missing = || damaged(index, format!("it has no element {place} to replace"));
                *elements.get_mut(place).ok_or_else(missing)? = element(value);
            }
        }
        Ok(elements)
    }

    fn sparse_places(
        &self,
        index: Index<Accessor>,
        sparse: &Sparse,
    ) -> Result<Vec<usize>, ModelError> {
        let indices = &sparse.indices;
        let Checked::Valid(component) = indices.component_type else {
            return Err(damaged(index, "its sparse componentType is unknown"));
        };
        if sparse.count.0 > self.count(index)? as u64 {
            return Err(damaged(index, "it replaces more elements than it has"));
        }
        let (kind, count) = (component.0, sparse.count.0 as usize);
        let rows = self.rows(indices.buffer_view, indices.byte_offset, count, kind.size())?;
        Ok(rows.map(|bytes| number(kind, bytes) as usize).collect())
    }

    pub fn view_bytes(&self, index: Index<View>) -> Result<&[u8], ModelError> {
        let view = follow(&self.root, index)?;
        let buffer = self.buffers.get(view.buffer.value());
        let buffer = buffer.ok_or_else(|| damaged_view(index, "its buffer does not exist"))?;
        let offset = view.byte_offset.unwrap_or_default();
        span(buffer, offset, view.byte_length)
            .ok_or_else(|| damaged_view(index, "it runs past the end of its buffer"))
    }

    /// `count` slices of a buffer view, each of at least `row_bytes`.
    fn rows(
        &self,
        index: Index<View>,
        offset: USize64,
        count: usize,
        row_bytes: usize,
    ) -> Result<impl Iterator<Item = &[u8]>, ModelError> {
        let (view, bytes) = (follow(&self.root, index)?, self.view_bytes(index)?);
        let damaged = |cause| damaged_view(index, cause);

        // Some exporters write a stride of 0 for packed data.
        let stride = view.byte_stride.map(|stride| stride.0).filter(|&s| s > 0);
        let stride = stride.unwrap_or(row_bytes);
        if stride < row_bytes {
            return Err(damaged("its byteStride is shorter than an element"));
        }
        let length = (count as u64).checked_sub(1).map_or(0, |gaps| {
            gaps.saturating_mul(stride as u64)
                .saturating_add(row_bytes as u64)
        });
        let bytes = span(bytes, offset, USize64(length))
            .ok_or_else(|| damaged("an accessor runs past its end"))?;
        Ok(bytes.chunks(stride))
    }
}

fn span(bytes: &[u8], offset: USize64, length: USize64) -> Option<&[u8]> {
    bytes
        .get(usize::try_from(offset.0).ok()?..)?
        .get(..usize::try_from(length.0).ok()?)
}

/// The little-endian number at the start of `bytes`. Every kind is exact in an `f64`.
fn number(kind: ComponentType, bytes: &[u8]) -> f64 {
    fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|k| bytes[k])
    }
    match kind {
        ComponentType::I8 => i8::from_le_bytes(first(bytes)).into(),
        ComponentType::U8 => u8::from_le_bytes(first(bytes)).into(),
        ComponentType::I16 => i16::from_le_bytes(first(bytes)).into(),
        ComponentType::U16 => u16::from_le_bytes(first(bytes)).into(),
        ComponentType::U32 => u32::from_le_bytes(first(bytes)).into(),
        ComponentType::F32 => f32::from_le_bytes(first(bytes)).into(),
    }
}

/// The integer that stands for 1 in a normalized accessor.
fn full_scale(kind: ComponentType) -> Option<f32> {
    match kind {
        ComponentType::I8 => Some(i8::MAX.into()),
        ComponentType::U8 => Some(u8::MAX.into()),
        ComponentType::I16 => Some(i16::MAX.into()),
        ComponentType::U16 => Some(u16::MAX.into()),
        ComponentType::U32 | ComponentType::F32 => None,
    }
}

fn damaged_view(index: Index<View>, cause: &str) -> ModelError {
    ModelError::damaged(format_args!("bufferViews[{index}]"), cause)
}

pub(super) fn damaged(index: Index<Accessor>, cause: impl std::fmt::Display) -> ModelError {
    ModelError::damaged(format_args!("accessors[{index}]"), cause)
}
