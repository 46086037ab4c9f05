//! The shapes that a key can name.

use std::fmt::Write;

use bevy::prelude::*;
use pliant_core as core;

use crate::{Key, SoftBodyShape};

/// An existing shape that a [`Key`] takes its pose from. The body's nodes are fitted to it, so detail
/// that is finer than they are is lost.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// # fn keys(assets: &AssetServer, shape: &SoftBodyShape) -> [Key; 3] { [
/// Key::new(1.0).shape(KeyShape::Scene(assets.load("frog-crouching.glb#Scene0"))),
/// Key::new(2.0).shape(KeyShape::morph("puffed", 1.0)),
/// shape.key(3.0), // as the body is now
/// # ] }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum KeyShape {
    /// A sculpted copy of a body that has one mesh. It must have as many triangles, and keep the
    /// order of either its vertices or its triangles.
    Mesh(Handle<Mesh>),
    /// A sculpted copy of a whole model, such as a glTF scene, with its meshes in the same order.
    Scene(Handle<WorldAsset>),
    /// One morph target, on each of the body's meshes that has it.
    Morph {
        /// Its name, or its number, as in `"0"`.
        target: String,
        /// How much of it.
        weight: f32,
    },
    /// A frame of an animation of the body's own model, with its joints, nodes and morph weights.
    #[cfg(feature = "animation")]
    Clip {
        /// The animation.
        clip: Handle<AnimationClip>,
        /// In seconds from its start.
        time: f32,
    },
    /// Where some points of the body go. [`SoftBodyShape::key`] makes these.
    Points(Vec<ShapePoint>),
}

/// One point of a [`KeyShape`], in model space.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
pub struct ShapePoint {
    /// Where it is in the model.
    pub rest: Vec3,
    /// Where it is in the shape.
    pub posed: Vec3,
}

impl KeyShape {
    /// `weight` of the morph target that has this name or number.
    pub fn morph(target: impl Into<String>, weight: f32) -> Self {
        let target = target.into();
        Self::Morph { target, weight }
    }

    /// The frame at `time` seconds of `clip`.
    #[cfg(feature = "animation")]
    pub fn clip(clip: Handle<AnimationClip>, time: f32) -> Self {
        Self::Clip { clip, time }
    }

    /// The value of a key's `shape` in a scene file. `None` if it refers to an asset, which the file
    /// names in its own way.
    pub fn to_scene_text(&self) -> Option<String> {
        match self {
            Self::Morph { target, weight } => {
                Some(format!("Morph(target: {target:?}, weight: {weight:?})"))
            }
            Self::Points(points) => {
                let mut text = "Points([\n".to_owned();
                for point in points {
                    let [rest, posed] = [point.rest, point.posed].map(<(f32, f32, f32)>::from);
                    writeln!(text, "    (rest: {rest:?}, posed: {posed:?}),").ok()?;
                }
                Some(text + "])")
            }
            _ => None,
        }
    }

    /// `None` for one that needs the body's model.
    pub(crate) fn to_core(&self) -> Option<core::Shape> {
        let Self::Points(points) = self else {
            return None;
        };
        let point = |&ShapePoint { rest, posed }| core::ShapePoint { rest, posed };
        Some(Vec::from_iter(points.iter().map(point)).into())
    }

    pub(crate) fn from_core(shape: &core::Shape) -> Self {
        let point = |&core::ShapePoint { rest, posed }| ShapePoint { rest, posed };
        Self::Points(shape.points().iter().map(point).collect())
    }
}

impl SoftBodyShape {
    /// A key at `time` that has the body where it is now, and bent as it is now.
    pub fn key(&self, time: f64) -> Key {
        let (placement, shape) = (
            self.placement(),
            core::Shape::capture(self.body(), self.pose()),
        );
        (Key::new(time).position(placement.translation.into()))
            .rotation(placement.rotation)
            .shape(KeyShape::from_core(&shape))
    }
}
