//! An obstacle's shape after its scale, as the core takes it.

use std::sync::Arc;

use bevy::prelude::*;
use pliant_core::{self as core, ObstacleMesh, Primitive, Surface};
use pliant_io::Model;

use super::ObstacleShape;
use crate::{
    PliantError,
    job::Job,
    model::{Geometry, Survey},
};

/// A shape that is exact and needs no work, or one whose tree of triangles a task builds.
pub(super) enum ScaledShape {
    Exact(core::ObstacleShape),
    Meshed(Job<core::ObstacleShape>),
}

impl ScaledShape {
    pub fn of_model(survey: &Survey) -> Self {
        let model = survey.to_raw();
        Self::Meshed(Job::spawn(|_| Ok(meshed(&Geometry::new(model)?.surface))))
    }

    pub fn of_primitive(primitive: Primitive, stretch: Mat3) -> Result<Self, PliantError> {
        primitive.validate().map_err(PliantError::invalid)?;
        Ok(match exactly_stretched(primitive, stretch) {
            Some(primitive) => Self::Exact(core::ObstacleShape::Primitive(primitive)),
            None => Self::Meshed(Job::spawn(move |_| tessellated(primitive, stretch))),
        })
    }

    /// `None` while the task runs.
    pub fn get(&self) -> Option<Result<core::ObstacleShape, PliantError>> {
        match self {
            Self::Exact(shape) => Some(Ok(shape.clone())),
            Self::Meshed(job) => job.outcome().cloned(),
        }
    }
}

fn meshed(surface: &Surface) -> core::ObstacleShape {
    core::ObstacleShape::Mesh(Arc::new(ObstacleMesh::new(surface)))
}

/// Every primitive is its own mirror image along each axis, so signs do not matter.
fn exactly_stretched(primitive: Primitive, stretch: Mat3) -> Option<Primitive> {
    let scale = stretch.diagonal().abs();
    let rounding = 1e-5 * scale.max_element();
    if !(stretch.abs()).abs_diff_eq(Mat3::from_diagonal(scale), rounding) {
        return None;
    }
    match primitive {
        Primitive::Cuboid { size } => Some(Primitive::Cuboid { size: size * scale }),
        Primitive::Sheet { size } => Some(Primitive::Sheet {
            size: size * scale.xz(),
        }),
        _ if scale.abs_diff_eq(Vec3::splat(scale.x), rounding) => Some(primitive.scaled(scale.x)),
        _ => None,
    }
}

fn tessellated(primitive: Primitive, stretch: Mat3) -> Result<core::ObstacleShape, PliantError> {
    let model = Model::primitive(primitive).map_err(PliantError::invalid)?;
    let is_mirrored = stretch.determinant() < 0.0;
    let stretched = Surface::new(
        model.positions.iter().map(|&p| stretch * p).collect(),
        (model.triangles.iter())
            .map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
            .collect(),
    );
    Ok(meshed(&stretched.map_err(PliantError::surface)?))
}

impl ObstacleShape {
    pub(super) fn to_primitive(self) -> Option<Primitive> {
        match self {
            Self::Floor | Self::Mesh => None,
            Self::Sphere { radius } => Some(Primitive::Sphere { radius }),
            Self::Cuboid { size } => Some(Primitive::Cuboid { size }),
            Self::Capsule { radius, length } => Some(Primitive::Capsule { radius, length }),
            Self::Torus {
                major_radius,
                minor_radius,
            } => Some(Primitive::Torus {
                major_radius,
                minor_radius,
            }),
            Self::Sheet { size } => Some(Primitive::Sheet { size }),
        }
    }

    /// A primitive that the plugin has no name for is taken from its mesh.
    pub(crate) fn from_primitive(primitive: Primitive) -> Self {
        match primitive {
            Primitive::Sphere { radius } => Self::Sphere { radius },
            Primitive::Cuboid { size } => Self::Cuboid { size },
            Primitive::Capsule { radius, length } => Self::Capsule { radius, length },
            Primitive::Torus {
                major_radius,
                minor_radius,
            } => Self::Torus {
                major_radius,
                minor_radius,
            },
            Primitive::Sheet { size } => Self::Sheet { size },
            _ => Self::Mesh,
        }
    }
}
