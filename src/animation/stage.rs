//! Which bodies and obstacles are planned together, on one clock.

use bevy::prelude::*;

use super::StagePlan;
use crate::Wind;

/// Plans the bodies that are [`OnStage`] here together, so that they stay out of each other.
///
/// They and the stage's obstacles all follow this entity's [`Playback`](crate::Playback), since a
/// joint plan only holds on one clock. A body that is on no stage is its own, and may carry this
/// component for its settings.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// # fn system(mut commands: Commands, ball: Handle<Mesh>) {
/// let stage = commands.spawn(Stage::default()).id();
/// for start in [Vec3::X, Vec3::NEG_X] {
///     let swap = [Key::new(0.0).position(start), Key::new(2.0).position(-start)];
///     commands.spawn((Mesh3d(ball.clone()), KeyframeTrack::new(swap), OnStage(stage)));
/// }
/// # }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(StagePlan)]
#[non_exhaustive]
pub struct Stage {
    /// What its bodies fall by, in m/s². `None` is the [`DefaultGravity`].
    pub gravity: Option<Vec3>,
    /// What blows on its shells. `None` is the [`Wind`] resource.
    pub wind: Option<Wind>,
    /// When playback ends or repeats, in seconds. `None` is the time of the last key.
    pub duration: Option<f64>,
    /// Plays the planner's early drafts while it works. A draft may still cut through an obstacle.
    pub play_drafts: bool,
}

impl Default for Stage {
    fn default() -> Self {
        Self {
            gravity: None,
            wind: None,
            duration: None,
            play_drafts: true,
        }
    }
}

impl Stage {
    /// Sets what its bodies fall by, in m/s².
    #[must_use]
    pub fn gravity(mut self, gravity: Vec3) -> Self {
        self.gravity = Some(gravity);
        self
    }

    /// Sets what blows on its shells.
    #[must_use]
    pub fn wind(mut self, wind: Wind) -> Self {
        self.wind = Some(wind);
        self
    }

    /// Sets when playback ends or repeats, in seconds.
    #[must_use]
    pub fn duration(mut self, seconds: f64) -> Self {
        self.duration = Some(seconds);
        self
    }

    /// Plays only finished plans, so that what is seen never depends on the machine's speed.
    #[must_use]
    pub fn without_drafts(mut self) -> Self {
        self.play_drafts = false;
        self
    }
}

/// What simulated bodies and airborne keys fall by, in m/s², unless their [`Stage`] has its own.
#[derive(Resource, Reflect, Clone, Copy, Debug, PartialEq, Deref, DerefMut)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
pub struct DefaultGravity(pub Vec3);

impl Default for DefaultGravity {
    fn default() -> Self {
        Self(pliant_core::Stage::GRAVITY)
    }
}

impl DefaultGravity {
    pub(crate) fn on(self, stage: Option<&Stage>) -> Vec3 {
        stage.and_then(|stage| stage.gravity).unwrap_or(self.0)
    }
}

/// Puts a body or an [`Obstacle`](crate::Obstacle) on a [`Stage`], or on another body's own stage.
///
/// The stage's [`Playback`](crate::Playback) then drives it, and its own is ignored. It is despawned
/// with the stage.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[relationship(relationship_target = StageMembers)]
pub struct OnStage(#[entities] pub Entity);

/// The bodies and obstacles that are [`OnStage`] here.
#[derive(Component, Reflect, Debug, Default, Deref)]
#[reflect(Component, Default, Debug)]
#[relationship_target(relationship = OnStage, linked_spawn)]
#[require(StagePlan)]
pub struct StageMembers(Vec<Entity>);

/// The entity whose plan and clock drive `member`.
pub(crate) fn stage_of(member: Entity, on_stage: Option<&OnStage>) -> Entity {
    on_stage.map_or(member, |on_stage| on_stage.0)
}
