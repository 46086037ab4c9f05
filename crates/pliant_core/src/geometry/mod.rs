//! Triangle meshes, simple shapes and rotations.

mod bounds;
mod primitive;
mod region;
mod surface;
mod tessellation;
mod topology;

pub use bounds::Bounds;
pub use primitive::Primitive;
pub use region::Region;
pub use surface::{Surface, SurfaceError};
pub use tessellation::Tessellation;
pub use topology::Topology;
