//! New bodies and obstacles.

use glam::Vec3;
use pliant_core::{Bounds, Key, Primitive};
use pliant_io::{ModelSource, ObstacleModel, SceneBody, SceneObstacle};

use super::{Session, tidy};
use crate::document::kind_of;

/// The primitives that the editor offers.
pub(crate) const SHAPES: [Primitive; 4] = [
    Primitive::Sphere { radius: 0.5 },
    Primitive::Cuboid { size: Vec3::ONE },
    Primitive::Capsule {
        radius: 0.3,
        length: 0.8,
    },
    Primitive::Torus {
        major_radius: 0.6,
        minor_radius: 0.2,
    },
];

/// A model whose longest side is not in this range of metres was probably made in other units.
const PLAUSIBLE_SIZE: std::ops::Range<f32> = 0.05..20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Body,
    Obstacle,
}

impl Session {
    pub fn add_floor(&mut self) {
        let id = (self.document).add_obstacle(SceneObstacle::new(ObstacleModel::Floor));
        self.select(Some(id));
    }

    pub fn add_primitive(&mut self, primitive: Primitive, role: Role) {
        if let Some(bounds) = pliant_core::ObstacleShape::Primitive(primitive).bounds() {
            self.add_model(ModelSource::Primitive(primitive), bounds, role);
        }
    }

    /// Stands a model, which fills `bounds`, on y = 0 in the middle of the view.
    pub fn add_model(&mut self, model: ModelSource, bounds: Bounds, role: Role) {
        let size = bounds.size().max_element();
        let scale = match PLAUSIBLE_SIZE.contains(&size) {
            true => 1.0,
            false => 10_f32.powi(-size.log10().round() as i32),
        };
        if scale != 1.0 {
            self.tell(format_args!(
                "The model is {size} units long, so its scale is set to {scale}."
            ));
        }
        let is_first = self.document.bodies().next().is_none();
        let foot = bounds.center().with_y(bounds.min.y) * scale;
        let position = tidy(self.free_spot(bounds.size() * scale) - foot);
        let id = match role {
            Role::Body => {
                let (mut body, mut key) = (SceneBody::new(kind_of(&model), model), Key::new(0.0));
                (body.scale, key.position) = (scale, position);
                body.track.keys.push(key);
                self.wants_framing |= is_first;
                self.document.add_body(body)
            }
            Role::Obstacle => {
                let mut obstacle = SceneObstacle::new(ObstacleModel::Model(model));
                (obstacle.scale, obstacle.position) = (scale, position);
                self.document.add_obstacle(obstacle)
            }
        };
        self.select(Some(id));
    }

    /// The nearest place along X, on the ground, where something of `size` is on no key and no other item.
    fn free_spot(&self, size: Vec3) -> Vec3 {
        let middle = (self.view.focus().with_y(0.0) * 2.0).round() / 2.0;
        let others = self.occupied();
        let is_free = |spot: &Vec3| {
            let center = *spot + Vec3::Y * size.y / 2.0;
            let gap = |b: &Bounds| (b.center() - center).abs() - (b.size() + size) / 2.0;
            others.iter().all(|other| gap(other).max_element() > -1e-3)
        };
        let steps = (0..40).flat_map(|step| [step as f32, -step as f32]);
        let mut spots = steps.map(|step| middle + Vec3::X * step * 0.25 * size.x);
        spots.find(is_free).unwrap_or(middle)
    }
}
