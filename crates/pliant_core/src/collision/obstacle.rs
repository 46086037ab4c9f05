use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::ObstacleShape;
use crate::{
    Invalid, Material, Placement, Track, degrees_from_rotation,
    geometry::rotation::Turn,
    invalid::{bounded, each, in_range, require},
    rotation_from_degrees,
    track::{validate_distinct_times, validate_time},
};

/// Where an obstacle is at one time. It moves linearly between keys, and holds the first and last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ObstacleKey {
    /// In seconds.
    pub time: f64,
    /// Where its origin is.
    #[serde(default)]
    pub position: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis. Whole turns count.
    #[serde(default)]
    pub rotation: Vec3,
}

impl ObstacleKey {
    /// A key at the origin, at `time` seconds.
    pub fn new(time: f64) -> Self {
        Self {
            time,
            ..Self::default()
        }
    }

    fn validate(&self) -> Result<(), Invalid> {
        validate_time("time", self.time)?;
        bounded("position", self.position)?;
        bounded("rotation", self.rotation)
    }
}

/// Something rigid that bodies stay out of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    /// What it is.
    pub shape: ObstacleShape,
    /// Where its origin is, if it has no keys.
    pub position: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis, if it has no keys.
    pub rotation: Vec3,
    /// Coulomb's coefficient. Two surfaces average theirs.
    pub friction: f32,
    /// Its motion, in any order.
    pub keys: Vec<ObstacleKey>,
}

impl Obstacle {
    /// A still obstacle at the origin.
    pub fn new(shape: ObstacleShape) -> Self {
        Self {
            shape,
            position: Vec3::ZERO,
            rotation: Vec3::ZERO,
            friction: Material::default().friction,
            keys: Vec::new(),
        }
    }

    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Invalid> {
        if let ObstacleShape::Primitive(primitive) = &self.shape {
            primitive
                .validate()
                .map_err(|error| error.within("model"))?;
        }
        bounded("position", self.position)?;
        bounded("rotation", self.rotation)?;
        in_range("friction", self.friction, Material::FRICTION)?;
        let count = self.keys.len();
        require(
            count <= Track::MAX_KEYS,
            "keys",
            format_args!("there are {count}; the limit is {}", Track::MAX_KEYS),
        )?;
        each("keys", &self.keys, ObstacleKey::validate)?;
        validate_distinct_times(self.keys.iter().map(|key| key.time))
    }

    /// Makes it still, where it is at `time`.
    pub(crate) fn stop_at(&mut self, time: f64) {
        let placement = self.placement_at(time);
        (self.position, self.rotation) = (
            placement.translation,
            degrees_from_rotation(placement.rotation),
        );
        self.keys.clear();
    }

    /// From its own space to the world.
    pub fn placement_at(&self, time: f64) -> Placement {
        let by_time = |a: &&ObstacleKey, b: &&ObstacleKey| a.time.total_cmp(&b.time);
        let before = self
            .keys
            .iter()
            .filter(|key| key.time <= time)
            .max_by(by_time);
        let after = self
            .keys
            .iter()
            .filter(|key| key.time > time)
            .min_by(by_time);
        self.placement_between(before, after, time)
    }

    /// The same, without a look at every key, if they are in order of time.
    pub(crate) fn placement_in_order_at(&self, time: f64) -> Placement {
        let (before, after) =
            (self.keys).split_at(self.keys.partition_point(|key| key.time <= time));
        self.placement_between(before.last(), after.first(), time)
    }

    fn placement_between(
        &self,
        before: Option<&ObstacleKey>,
        after: Option<&ObstacleKey>,
        time: f64,
    ) -> Placement {
        match (before, after) {
            (Some(from), Some(to)) => {
                let share = ((time - from.time) / (to.time - from.time)) as f32;
                Placement {
                    translation: from.position + (to.position - from.position) * share,
                    rotation: Turn::keyed(from.rotation, to.rotation).at(share),
                }
            }
            (Some(key), None) | (None, Some(key)) => Placement {
                translation: key.position,
                rotation: rotation_from_degrees(key.rotation),
            },
            (None, None) => Placement {
                translation: self.position,
                rotation: rotation_from_degrees(self.rotation),
            },
        }
    }
}
