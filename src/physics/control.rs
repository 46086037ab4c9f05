//! How firmly a body is held to its keys or its skeleton.

use bevy::prelude::*;
use pliant_core::Control;

use crate::{PliantError, PliantFailed, space::StepTime};

/// Blends a body from exact playback, through jiggle, to pure physics. Change it at any time.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// fn knock_over(mut bodies: Query<(&mut MotionControl, &mut SoftImpulses)>) {
///     for (mut control, mut impulses) in &mut bodies {
///         control.release(); // and later, resume()
///         impulses.apply(Vec3::X * 200.0);
///     }
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct MotionControl {
    /// 0 plays the plan exactly. Up to 1 adds secondary motion, which settles on the plan.
    pub jiggle: f32,
    /// 1 follows the plan, and 0 is pure physics. Once it has been 0 the body is loose, and raising it
    /// plans a way back.
    pub hold: f32,
    /// How quickly the body is pulled to its plan, in hertz.
    pub frequency_hz: f32,
    /// How soon it settles there: 1 does not overshoot.
    pub damping_ratio: f32,
    /// The least time that a way back may take, in seconds.
    pub recovery: f32,
    jiggle_fade: Option<Fade>,
    hold_fade: Option<Fade>,
}

#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
struct Fade {
    to: f32,
    seconds_left: f32,
}

impl Default for MotionControl {
    fn default() -> Self {
        Self::from_core(Control::default())
    }
}

impl MotionControl {
    /// Follows the plan with this much secondary motion, from 0 to 1.
    pub fn jiggling(jiggle: f32) -> Self {
        Self {
            jiggle,
            ..default()
        }
    }

    /// Sets how quickly the body is pulled to its plan, and how soon it settles there.
    #[must_use]
    pub fn spring(mut self, frequency_hz: f32, damping_ratio: f32) -> Self {
        (self.frequency_hz, self.damping_ratio) = (frequency_hz, damping_ratio);
        self
    }

    /// Sets the least time that a way back may take, in seconds.
    #[must_use]
    pub fn recovery(mut self, seconds: f32) -> Self {
        self.recovery = seconds;
        self
    }

    /// Hands the body to physics. Every part of it keeps its velocity.
    pub fn release(&mut self) -> &mut Self {
        self.fade_hold(0.0, 0.0)
    }

    /// Takes the body back. It stays loose until its way to the next key has been planned, and
    /// triggers [`BackOnPlan`](crate::BackOnPlan) when it gets there.
    pub fn resume(&mut self) -> &mut Self {
        self.fade_hold(1.0, 0.0)
    }

    /// Moves `hold` steadily to a new value, over `seconds`.
    pub fn fade_hold(&mut self, to: f32, seconds: f32) -> &mut Self {
        Fade::begin(&mut self.hold_fade, &mut self.hold, to, seconds);
        self
    }

    /// Moves `jiggle` steadily to a new value, over `seconds`.
    pub fn fade_jiggle(&mut self, to: f32, seconds: f32) -> &mut Self {
        Fade::begin(&mut self.jiggle_fade, &mut self.jiggle, to, seconds);
        self
    }

    /// Whether a fade is under way.
    pub fn is_fading(&self) -> bool {
        self.jiggle_fade.is_some() || self.hold_fade.is_some()
    }

    pub(crate) fn from_core(control: Control) -> Self {
        Self {
            jiggle: control.jiggle,
            hold: control.hold,
            frequency_hz: control.frequency_hz,
            damping_ratio: control.damping_ratio,
            recovery: control.recovery,
            jiggle_fade: None,
            hold_fade: None,
        }
    }

    pub(crate) fn to_core(self) -> Control {
        let mut control = Control::default();
        control.jiggle = self.jiggle;
        control.hold = self.hold;
        control.frequency_hz = self.frequency_hz;
        control.damping_ratio = self.damping_ratio;
        control.recovery = self.recovery;
        control
    }
}

impl Fade {
    fn begin(fade: &mut Option<Self>, value: &mut f32, to: f32, seconds: f32) {
        *fade = Some(Self {
            to,
            seconds_left: seconds,
        });
        Self::advance(fade, value, 0.0);
    }

    fn advance(fade: &mut Option<Self>, value: &mut f32, seconds: f32) {
        match fade {
            Some(Self { to, seconds_left }) if *seconds_left > seconds => {
                *value += (*to - *value) * seconds / *seconds_left;
                *seconds_left -= seconds;
            }
            Some(Self { to, .. }) => (*value, *fade) = (*to, None),
            None => {}
        }
    }
}

/// What moved a body in the last step. The plugin writes it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum MotionState {
    /// Nothing yet: it waits to be prepared or planned, or for its ground to load.
    #[default]
    Waiting,
    /// It plays its plan exactly. It ignores loads, and pushes simulated bodies aside.
    Exact,
    /// It is simulated, and pulled to its plan or its skeleton.
    Held,
    /// Physics alone.
    Loose,
    /// Physics alone, while a task plans its way back.
    Resuming,
    /// It is on its way back.
    Returning,
}

pub(super) fn advance_fades(mut controls: Query<&mut MotionControl>, time: StepTime) {
    let seconds = time.seconds() as f32;
    for control in controls.iter_mut().filter(|control| control.is_fading()) {
        let control = control.into_inner();
        Fade::advance(&mut control.jiggle_fade, &mut control.jiggle, seconds);
        Fade::advance(&mut control.hold_fade, &mut control.hold, seconds);
    }
}

/// On a body whose control has been reported, until it is sound again.
#[derive(Component)]
pub(super) struct RefusedControl;

pub(super) fn check_controls(
    mut commands: Commands,
    controls: Query<(Entity, &MotionControl, Has<RefusedControl>), Changed<MotionControl>>,
) {
    for (entity, control, was_refused) in &controls {
        match control.to_core().validate().map_err(PliantError::invalid) {
            Err(error) if !was_refused => {
                commands.entity(entity).try_insert(RefusedControl);
                commands.trigger(PliantFailed { entity, error });
            }
            Ok(()) if was_refused => {
                commands.entity(entity).try_remove::<RefusedControl>();
            }
            _ => {}
        }
    }
}
