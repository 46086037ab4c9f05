//! Whether anything will draw a body in this frame.

use bevy::prelude::*;

use super::drawing::Drawing;

/// A body that is out of sight is not bent until it comes back.
#[derive(Component, PartialEq)]
pub(super) struct Sight {
    pub is_seen: bool,
}

impl Default for Sight {
    fn default() -> Self {
        Self { is_seen: true }
    }
}

/// Bevy counts a mesh as visible if a camera sees it, or a light needs its shadow. With no camera at
/// all nothing is off the screen, and whoever reads the meshes finds them bent.
pub(super) fn look(
    mut bodies: Query<(&Drawing, &mut Sight)>,
    parts: Query<&ViewVisibility>,
    cameras: Query<(), With<Camera>>,
) {
    for (drawing, mut sight) in &mut bodies {
        let is_visible = |part| parts.get(part).ok().is_none_or(|visible| visible.get());
        let is_seen = cameras.is_empty() || drawing.parts().any(|part| is_visible(part.entity));
        sight.set_if_neq(Sight { is_seen });
    }
}
