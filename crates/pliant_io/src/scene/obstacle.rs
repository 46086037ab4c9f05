use std::sync::Arc;

use glam::Vec3;
use pliant_core::{Invalid, Material, Obstacle, ObstacleKey, ObstacleMesh, ObstacleShape};

use super::{ModelFiles, ModelSource};

/// The shape of a [`SceneObstacle`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ObstacleModel {
    /// The half-space below its own y = 0.
    Floor,
    /// Any shape that a body can have. A primitive is exact, not tessellated.
    Model(ModelSource),
}

/// An obstacle in a [`Scene`](super::Scene).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneObstacle {
    /// Its shape.
    pub model: ObstacleModel,
    /// Multiplies the shape's size.
    pub scale: f32,
    /// Where the shape's origin is, if there are no keys.
    pub position: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis, if there are no keys.
    pub rotation: Vec3,
    /// Coulomb's coefficient.
    pub friction: f32,
    /// Its motion, linear between keys.
    pub keys: Vec<ObstacleKey>,
}

impl SceneObstacle {
    /// A still obstacle at the origin.
    pub fn new(model: ObstacleModel) -> Self {
        Self {
            model,
            scale: 1.0,
            position: Vec3::ZERO,
            rotation: Vec3::ZERO,
            friction: Material::default().friction,
            keys: Vec::new(),
        }
    }

    /// `None` for a floor.
    pub fn source(&self) -> Option<&ModelSource> {
        match &self.model {
            ObstacleModel::Floor => None,
            ObstacleModel::Model(source) => Some(source),
        }
    }

    /// Builds a search tree unless the model is a floor or a primitive.
    #[doc(hidden)]
    pub fn shape(&self, models: &ModelFiles) -> Result<ObstacleShape, Invalid> {
        Ok(match self.source() {
            None => ObstacleShape::Floor,
            Some(ModelSource::Primitive(primitive)) => {
                ObstacleShape::Primitive(primitive.scaled(self.scale))
            }
            Some(mesh) => {
                let surface = mesh.surface(self.scale, models)?;
                ObstacleShape::Mesh(Arc::new(ObstacleMesh::new(&surface)))
            }
        })
    }

    /// The obstacle as the core takes it, given its [`shape`](Self::shape).
    #[doc(hidden)]
    pub fn with_shape(&self, shape: ObstacleShape) -> Obstacle {
        let mut obstacle = Obstacle::new(shape);
        obstacle.position = self.position;
        obstacle.rotation = self.rotation;
        obstacle.friction = self.friction;
        obstacle.keys.clone_from(&self.keys);
        obstacle
    }

    /// Whether one shape can serve both.
    #[doc(hidden)]
    pub fn is_built_like(&self, other: &Self) -> bool {
        self.scale == other.scale && self.model == other.model
    }
}
