//! A box around a bent surface, from one pass over its control vectors.

use bevy::prelude::*;
use pliant_core::{Bounds, Pose, PreparedBody};

/// How far a body's weights can carry any of its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The greatest sum of a vertex's weights for the nodes, without their signs.
    overshoot: f32,
    /// The same for the normals of a cage or a shell.
    of_normals: f32,
}

impl Reach {
    pub fn new(body: &PreparedBody) -> Self {
        let (skin, nodes) = (body.skin(), body.node_count() as u32);
        let sums = (0..skin.vertex_count()).map(|vertex| {
            let mut sums = Vec2::ZERO;
            for influence in skin.influences(vertex) {
                sums[usize::from(influence.control >= nodes)] += influence.weight.abs();
            }
            sums
        });
        let [overshoot, of_normals] = sums.fold(Vec2::X, Vec2::max).to_array();
        Self {
            overshoot,
            of_normals,
        }
    }

    /// A box around all that was within `unbent`, once `bending` has moved it.
    ///
    /// The nodes' weights sum to one, so a vertex strays from the middle of their displacements only
    /// as far as they do, times the overshoot.
    pub fn bounds(self, body: &PreparedBody, unbent: Bounds, bending: &Pose) -> Bounds {
        let controls = Bounds::around(bending.displacements());
        let mut spread = controls.size() / 2.0 * self.overshoot;
        if self.of_normals > 0.0 {
            let normals = body.skin().control_vectors(bending).skip(body.node_count());
            spread += normals.map(Vec3::abs).fold(Vec3::ZERO, Vec3::max) * self.of_normals;
        }
        Bounds {
            min: unbent.min + controls.center() - spread,
            max: unbent.max + controls.center() + spread,
        }
    }
}
