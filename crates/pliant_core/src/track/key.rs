use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::Shape;

/// Where a body must be at one time, and how it is bent.
///
/// A model point `p` goes to `position + R * pose(p)`, where `R` is [`rotation`](Self::rotation)
/// and the pose is the shape of least elastic energy that meets the [`handles`](Self::handles), or
/// the closest that the body comes to [`shape`](Self::shape).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Key {
    /// In seconds.
    pub time: f64,
    /// Where the model's origin goes.
    #[serde(default)]
    pub position: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis. Whole turns count.
    #[serde(default)]
    pub rotation: Vec3,
    /// The pose.
    #[serde(default)]
    pub handles: Vec<Handle>,
    /// The pose, in place of handles.
    #[serde(default)]
    pub shape: Option<Shape>,
    /// The velocity of the centre of mass, in m/s. With this or `spin` the body moves rigidly here.
    #[serde(default)]
    pub velocity: Option<Vec3>,
    /// Degrees a second about the world's axes.
    #[serde(default)]
    pub spin: Option<Vec3>,
    /// Only the handles bind; the planner chooses the rest.
    #[serde(default)]
    pub partial: bool,
    /// For the `Wiggly` planner: the pose pulls in place of binding, from 0, not at all, to 1, all
    /// the way. A free body's position and rotation bind all the same.
    #[serde(default)]
    pub weight: Option<f32>,
    /// Binds nothing, and only tells the planner where to start looking.
    #[serde(default)]
    pub hint: bool,
    /// The velocity may jump here.
    #[serde(default)]
    pub bounce: bool,
    /// The body is in free flight until the next key.
    #[serde(default)]
    pub airborne: bool,
}

impl Key {
    /// A key that leaves the model as it is, at `time` seconds.
    pub fn new(time: f64) -> Self {
        Self {
            time,
            ..Self::default()
        }
    }
}

/// Holds or moves one region in a key's pose.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Handle {
    /// The region's name in [`Track::regions`](super::Track::regions).
    pub region: String,
    /// The shift, in model space, after the turn.
    #[serde(default)]
    pub offset: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis through the region's centre.
    #[serde(default)]
    pub rotation: Vec3,
    /// Only the region's centre is bound, and it turns freely.
    #[serde(default)]
    pub swivel: bool,
    /// The region's velocity in the world, in m/s. It overrides the key's.
    #[serde(default)]
    pub velocity: Option<Vec3>,
}

impl Handle {
    /// A handle that holds `region` still.
    pub fn new(region: impl Into<String>) -> Self {
        Self {
            region: region.into(),
            ..Self::default()
        }
    }
}

/// Keeps a region where it is in the world at the start of a span of time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pin {
    /// The region's name in [`Track::regions`](super::Track::regions).
    pub region: String,
    /// When it starts, in seconds; from the beginning if `None`.
    #[serde(default)]
    pub from: Option<f64>,
    /// When it lets go, in seconds; never if `None`.
    #[serde(default)]
    pub until: Option<f64>,
}

impl Pin {
    /// Pins `region` for all time.
    pub fn new(region: impl Into<String>) -> Self {
        Self {
            region: region.into(),
            ..Self::default()
        }
    }

    /// Whether it holds at `time` seconds.
    pub fn holds_at(&self, time: f64) -> bool {
        self.from.is_none_or(|from| from <= time) && self.until.is_none_or(|until| time <= until)
    }
}
