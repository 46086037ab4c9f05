//! Keys that take their pose from an existing shape.

#[cfg(feature = "animation")]
mod clip;
mod key_shape;
mod recipe;
mod resolve;

use bevy::prelude::*;
pub use key_shape::{KeyShape, ShapePoint};
pub(crate) use resolve::{Fillings, KeyShapes};

use crate::{PliantSystems, plugin::Step};

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (resolve::resolve_shapes.in_set(Step::ResolveShapes)).in_set(PliantSystems::Plan),
    );
}
