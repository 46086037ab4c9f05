//! Between the world space that the core works in and Bevy's hierarchy of transforms.

mod frame;
mod placement;
mod settled;

use bevy::prelude::*;
pub(crate) use frame::{Frame, Hierarchy};
pub(crate) use placement::{Placed, isometry};
pub(crate) use settled::Settled;

use crate::plugin::Step;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        placement::write_transforms.in_set(Step::WriteTransforms),
    );
}
