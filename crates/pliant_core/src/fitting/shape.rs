//! A shape that any body of one model can be fitted to, whatever its nodes are.

use std::sync::Arc;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{
    Invalid, Pose, PreparedBody, Surface, SurfacePoint,
    invalid::{bounded, each, require},
};

/// Where some points of a model go, in model space. Clones share the points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<ShapePoint>", into = "Vec<ShapePoint>")]
pub struct Shape(Arc<[ShapePoint]>);

/// One point of a [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapePoint {
    /// Where it is in the model.
    pub rest: Vec3,
    /// Where it is in the shape.
    pub posed: Vec3,
}

/// Why one mesh is not a sculpted copy of another.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeMismatch {
    /// Faces were added or removed.
    #[error(
        "the copy has {copy} triangles, but the model has {model}; move its vertices, and add or remove none"
    )]
    TriangleCount {
        /// How many the model has.
        model: usize,
        /// How many the copy has.
        copy: usize,
    },
    /// The faces join other vertices.
    #[error(
        "the copy's triangles join other vertices than the model's; export it in the same order"
    )]
    Order,
}

impl Shape {
    /// Takes each vertex of `model` to its twin in `copy`. The copy must keep the order of either
    /// its vertices or its triangles; its seams, or the diagonals of its quads, may differ.
    pub fn between(model: &Surface, copy: &Surface) -> Result<Self, ShapeMismatch> {
        let [in_model, in_copy] = [model, copy].map(|surface| surface.triangles().len());
        if in_model != in_copy {
            return Err(ShapeMismatch::TriangleCount {
                model: in_model,
                copy: in_copy,
            });
        }
        let posed = if keeps_vertex_order(model, copy) {
            copy.positions().iter().copied().map(Some).collect()
        } else {
            // Checking both ways catches a mesh whose triangles share no vertices.
            let posed = twins_by_corner(copy, model).and(twins_by_corner(model, copy));
            posed.ok_or(ShapeMismatch::Order)?
        };
        let pairs = model.positions().iter().zip(posed);
        let points =
            pairs.filter_map(|(&rest, posed)| posed.map(|posed| ShapePoint { rest, posed }));
        Ok(Self(points.collect()))
    }

    /// How `pose` bends `body`, without its [`placement`](Pose::placement): its nodes, which fix the
    /// pose, and then some of its surface, for a body with other nodes. The pose of another body
    /// gives the shape at rest.
    pub fn capture(body: &PreparedBody, pose: &Pose) -> Self {
        let mut unplaced = body.rest_pose();
        if pose.node_count == body.node_count() {
            unplaced.shape.clone_from(&pose.shape);
        }
        let triangles = body.surface.triangles().len();
        let chosen = (0..triangles as u32).step_by(triangles.div_ceil(2 * body.node_count()));
        let [rest, posed] = [body.rest_pose(), unplaced].map(|pose| {
            let corner = |triangle| body.surface_point(&pose, SurfacePoint::new(triangle, Vec3::X));
            let mut positions = body.node_positions(&pose);
            positions.extend(chosen.clone().map(|triangle| corner(triangle).position));
            positions
        });
        let point = |(rest, posed)| ShapePoint { rest, posed };
        Self(std::iter::zip(rest, posed).map(point).collect())
    }

    /// The points.
    pub fn points(&self) -> &[ShapePoint] {
        &self.0
    }

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        require(!self.0.is_empty(), "shape", "it has no points")?;
        each("shape", &self.0, |point| {
            bounded("rest", point.rest).and(bounded("posed", point.posed))
        })
    }
}

impl From<Vec<ShapePoint>> for Shape {
    fn from(points: Vec<ShapePoint>) -> Self {
        Self(points.into())
    }
}

impl From<Shape> for Vec<ShapePoint> {
    fn from(shape: Shape) -> Self {
        shape.0.to_vec()
    }
}

/// However a quad is split, its triangles share an edge's worth of vertices. Larger polygons may not.
fn keeps_vertex_order(model: &Surface, copy: &Surface) -> bool {
    let is_alike = |(a, b): &(&[u32; 3], &[u32; 3])| a.iter().filter(|v| b.contains(v)).count() > 1;
    let pairs = model.triangles().iter().zip(copy.triangles());
    model.positions().len() == copy.positions().len()
        && 10 * pairs.filter(is_alike).count() >= 9 * model.triangles().len()
}

/// For each vertex of `from`, where its corners are in `to`; `None` if they disagree.
fn twins_by_corner(from: &Surface, to: &Surface) -> Option<Vec<Option<Vec3>>> {
    let mut twins = vec![None; from.positions().len()];
    for (&vertex, corner) in (from.triangles().as_flattened().iter()).zip(to.corners().flatten()) {
        if *twins[vertex as usize].get_or_insert(corner) != corner {
            return None;
        }
    }
    Some(twins)
}
