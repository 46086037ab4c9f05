//! One instant of a track.

use bevy::{ecs::entity::MapEntities, prelude::*};
use pliant_core::degrees_from_rotation;

use crate::KeyShape;

/// Where a body must be at one time, and how it is bent.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// let crouch = Key::new(0.4)
///     .hold("feet")
///     .handle(PoseHandle::new("head").offset(Vec3::NEG_Y * 0.3));
/// let after_a_flip = Key::new(1.5).rotation_degrees(Vec3::X * -360.0);
/// ```
#[derive(Reflect, MapEntities, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// In seconds.
    pub time: f64,
    /// Where the model's origin goes, in world space.
    pub position: Vec3,
    /// An entity that carries the position, which is then in metres along that entity's axes.
    #[entities]
    pub anchor: Option<Entity>,
    /// About the world's X, then Y, then Z axis. Whole turns count: 0 to 720 spins twice.
    pub rotation_degrees: Vec3,
    /// The pose. The rest of the body takes its shape of least elastic energy.
    pub handles: Vec<PoseHandle>,
    /// The pose, in place of handles.
    pub shape: Option<KeyShape>,
    /// Of the centre of mass, in m/s. With this or a spin, the body moves rigidly here.
    pub velocity: Option<Vec3>,
    /// Degrees a second about the world's axes.
    pub spin_degrees: Option<Vec3>,
    /// Only the handles bind; the planner chooses the rest.
    pub partial: bool,
    /// For [`Planner::Wiggly`](crate::Planner::Wiggly): the pose pulls in place of binding, from 0,
    /// not at all, to 1, all the way.
    pub weight: Option<f32>,
    /// Binds nothing, and only tells the planner where to start looking.
    pub hint: bool,
    /// The velocity may jump here.
    pub bounce: bool,
    /// The body is in free flight until the next key.
    pub airborne: bool,
}

impl Key {
    /// The model as it is, at the world's origin, at `time` seconds.
    pub fn new(time: f64) -> Self {
        Self { time, ..default() }
    }

    /// Puts the model's origin here in the world.
    #[must_use]
    pub fn position(mut self, position: Vec3) -> Self {
        self.position = position;
        self
    }

    /// Ties the position to an entity, such as a moving platform. The motion bends to meet the key
    /// wherever it has been carried, with no more planning.
    #[must_use]
    pub fn anchor(mut self, entity: Entity) -> Self {
        self.anchor = Some(entity);
        self
    }

    /// Turns the model. A quaternion cannot count turns; for a flip, use
    /// [`rotation_degrees`](Self::rotation_degrees()).
    #[must_use]
    pub fn rotation(self, rotation: Quat) -> Self {
        self.rotation_degrees(degrees_from_rotation(rotation))
    }

    /// Turns the model about the world's X, then Y, then Z axis. Between keys it takes the shortest
    /// way if no angle changes by more than 180, and otherwise follows the three angles.
    #[must_use]
    pub fn rotation_degrees(mut self, degrees: Vec3) -> Self {
        self.rotation_degrees = degrees;
        self
    }

    /// Adds a handle to the pose.
    #[must_use]
    pub fn handle(mut self, handle: PoseHandle) -> Self {
        self.handles.push(handle);
        self
    }

    /// Adds a handle that holds `region` as it is in the model.
    #[must_use]
    pub fn hold(self, region: impl Into<String>) -> Self {
        self.handle(PoseHandle::new(region))
    }

    /// Takes the pose from an existing shape, in place of handles.
    #[must_use]
    pub fn shape(mut self, shape: KeyShape) -> Self {
        self.shape = Some(shape);
        self
    }

    /// Sets the velocity of the centre of mass, in m/s.
    #[must_use]
    pub fn velocity(mut self, velocity: Vec3) -> Self {
        self.velocity = Some(velocity);
        self
    }

    /// Sets the spin, in degrees a second about the world's axes.
    #[must_use]
    pub fn spin_degrees(mut self, degrees_a_second: Vec3) -> Self {
        self.spin_degrees = Some(degrees_a_second);
        self
    }

    /// Binds only the handles, and lets the planner choose the rest.
    #[must_use]
    pub fn partial(mut self) -> Self {
        self.partial = true;
        self
    }

    /// Makes the pose pull in place of binding, from 0, not at all, to 1, all the way. Only
    /// [`Planner::Wiggly`](crate::Planner::Wiggly) takes such a key.
    #[must_use]
    pub fn weight(mut self, weight: f32) -> Self {
        self.weight = Some(weight);
        self
    }

    /// Makes this a starting guess, such as which side of an obstacle to take.
    #[must_use]
    pub fn hint(mut self) -> Self {
        self.hint = true;
        self
    }

    /// Lets the velocity jump here.
    #[must_use]
    pub fn bounce(mut self) -> Self {
        self.bounce = true;
        self
    }

    /// Flies a parabola, with steady angular momentum, from here to the next key.
    #[must_use]
    pub fn airborne(mut self) -> Self {
        self.airborne = true;
        self
    }
}

/// Holds or moves one [`Region`](crate::Region) in a key's pose.
#[derive(Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PoseHandle {
    /// The region's name in the track.
    pub region: String,
    /// The shift, in model space, after the turn.
    pub offset: Vec3,
    /// About the model's X, then Y, then Z axis, through the region's centre.
    pub rotation_degrees: Vec3,
    /// Only the region's centre is bound, and it turns freely.
    pub swivel: bool,
    /// The region's velocity in the world, in m/s. It overrides the key's.
    pub velocity: Option<Vec3>,
}

impl PoseHandle {
    /// A handle that holds `region` as it is in the model.
    pub fn new(region: impl Into<String>) -> Self {
        Self {
            region: region.into(),
            ..default()
        }
    }

    /// Shifts the region, in model space.
    #[must_use]
    pub fn offset(mut self, offset: Vec3) -> Self {
        self.offset = offset;
        self
    }

    /// Turns the region about its centre.
    #[must_use]
    pub fn rotation(self, rotation: Quat) -> Self {
        self.rotation_degrees(degrees_from_rotation(rotation))
    }

    /// Turns the region about the model's X, then Y, then Z axis, through its centre.
    #[must_use]
    pub fn rotation_degrees(mut self, degrees: Vec3) -> Self {
        self.rotation_degrees = degrees;
        self
    }

    /// Binds only the region's centre, and lets it turn freely.
    #[must_use]
    pub fn swivel(mut self) -> Self {
        self.swivel = true;
        self
    }

    /// Sets the region's velocity in the world, in m/s.
    #[must_use]
    pub fn velocity(mut self, velocity: Vec3) -> Self {
        self.velocity = Some(velocity);
        self
    }
}
