use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};

use super::{ObstacleMesh, Proximity, parry};
use crate::{Bounds, Primitive};

/// What an obstacle is, in its own space and at its final scale.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ObstacleShape {
    /// The half-space below y = 0.
    Floor,
    /// An exact shape, not a tessellated one.
    Primitive(Primitive),
    /// Any triangle mesh.
    Mesh(Arc<ObstacleMesh>),
    /// A rigid-body engine's collider. Its triangle meshes and height fields are hollow.
    Parry(parry3d::shape::SharedShape),
}

impl ObstacleShape {
    #[inline]
    pub(crate) fn probe(&self, point: Vec3) -> Proximity {
        match self {
            Self::Floor => Proximity {
                distance: point.y,
                normal: Vec3::Y,
            },
            Self::Mesh(mesh) => mesh.probe(point),
            Self::Parry(shape) => parry::probe(shape.as_ref(), point),
            &Self::Primitive(primitive) => match primitive {
                Primitive::Sphere { radius } => Proximity::around(point, radius),
                Primitive::Capsule { radius, length } => Proximity::around(
                    point - Vec3::Y * point.y.clamp(-length / 2.0, length / 2.0),
                    radius,
                ),
                Primitive::Torus {
                    major_radius,
                    minor_radius,
                } => Proximity::around(
                    point - point.with_y(0.0).normalize_or(Vec3::X) * major_radius,
                    minor_radius,
                ),
                Primitive::Cuboid { size } => probe_box(point, size / 2.0),
                Primitive::Sheet { size } => probe_box(point, size.extend(0.0).xzy() / 2.0),
            },
        }
    }

    /// How far a ray, in the shape's own space, goes before it meets the surface.
    pub fn ray_cast(&self, origin: Vec3, direction: Vec3, max_distance: f32) -> Option<f32> {
        const MAX_STEPS: usize = 256;
        let direction = direction.try_normalize()?;
        let mut distance = 0.0;
        for _ in 0..MAX_STEPS {
            let gap = self.probe(origin + direction * distance).distance.abs();
            if gap <= 1e-4 * distance {
                return Some(distance);
            }
            distance = Some(distance + gap).filter(|&further| further <= max_distance)?;
        }
        None
    }

    /// `None` if it has no end.
    pub fn bounds(&self) -> Option<Bounds> {
        let half = match self {
            Self::Floor => return None,
            Self::Mesh(mesh) => return Some(mesh.bounds()),
            Self::Parry(shape) => return parry::bounds(shape.as_ref()),
            &Self::Primitive(primitive) => match primitive {
                Primitive::Sphere { radius } => Vec3::splat(radius),
                Primitive::Capsule { radius, length } => Vec3::Y * (length / 2.0) + radius,
                Primitive::Torus {
                    major_radius,
                    minor_radius,
                } => Vec3::new(major_radius, 0.0, major_radius) + minor_radius,
                Primitive::Cuboid { size } => size / 2.0,
                Primitive::Sheet { size } => size.extend(0.0).xzy() / 2.0,
            },
        };
        Some(Bounds {
            min: -half,
            max: half,
        })
    }

    /// The radius of the narrowest hole that it could be pushed into.
    pub(crate) fn girth(&self) -> f32 {
        match (self, self.bounds().map(Bounds::size)) {
            (&Self::Primitive(Primitive::Torus { minor_radius, .. }), _) => minor_radius,
            (_, Some(size)) => (size.element_sum() - size.max_element() - size.min_element()) / 2.0,
            (_, None) => f32::INFINITY,
        }
    }

    /// Whether some of it has no inside, so that a point is outside on either side.
    pub(crate) fn is_two_sided(&self) -> bool {
        match self {
            Self::Floor => false,
            Self::Mesh(mesh) => mesh.has_sheets(),
            Self::Parry(shape) => parry::is_two_sided(shape.as_ref()),
            Self::Primitive(primitive) => matches!(primitive, Primitive::Sheet { .. }),
        }
    }
}

#[inline]
pub(super) fn probe_box(point: Vec3, half_size: Vec3) -> Proximity {
    let excess = point.abs() - half_size;
    if excess.max_element() > 0.0 {
        return Proximity::around(excess.max(Vec3::ZERO).copysign(point), 0.0);
    }
    Proximity {
        distance: excess.max_element(),
        normal: Vec3::AXES[excess.max_position()] * point.signum(),
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::{lanes::Blocks, solver::testing::noise};

    #[test]
    fn each_primitive_agrees_with_its_own_mesh() {
        for primitive in [
            Primitive::Sphere { radius: 0.6 },
            Primitive::Cuboid {
                size: Vec3::new(1.2, 0.6, 0.9),
            },
            Primitive::Capsule {
                radius: 0.4,
                length: 0.7,
            },
            Primitive::Torus {
                major_radius: 0.6,
                minor_radius: 0.3,
            },
            Primitive::Sheet {
                size: Vec2::new(1.0, 0.5),
            },
        ] {
            let (exact, mesh) = (
                ObstacleShape::Primitive(primitive),
                ObstacleMesh::new(&primitive.surface().unwrap()),
            );
            assert_eq!(mesh.has_sheets(), exact.is_two_sided());
            let points = noise(200, 1.0, 3);
            for point in (0..200).map(|index| points.at(index)) {
                let (exact, meshed) = (exact.probe(point), mesh.probe(point));
                assert!(
                    (exact.distance - meshed.distance).abs() < 0.01,
                    "{primitive:?} at {point}"
                );
                assert!(
                    exact.distance < -0.1
                        || exact.distance.abs() < 0.01
                        || exact.normal.dot(meshed.normal) > 0.98,
                    "{primitive:?} at {point}"
                );
            }
        }
    }
}
