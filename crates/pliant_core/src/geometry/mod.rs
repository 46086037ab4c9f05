//! Triangle meshes, simple shapes and rotations.

mod bounds;
mod disjoint_sets;
mod placement;
mod primitive;
mod region;
pub(crate) mod rotation;
mod surface;
mod tessellation;
mod topology;
pub(crate) mod triangle;
pub(crate) mod voxels;

pub use bounds::Bounds;
pub(crate) use disjoint_sets::DisjointSets;
pub use placement::Placement;
pub use primitive::Primitive;
pub use region::{Dab, Region};
pub(crate) use surface::Welded;
pub use surface::{Surface, SurfaceError};
pub use tessellation::Tessellation;
pub use topology::Topology;
