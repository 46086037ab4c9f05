//! A body's modes, to look at.

use std::{f64::consts::TAU, fmt, sync::Arc};

use super::modes_at_rest;
use crate::{
    Invalid, ModalSettings, Planner, Pose, PreparedBody, Track,
    lanes::Blocks,
    memo::Recall,
    motion::{
        Anchors,
        curves::Linear,
        swing::{
            rotation_strain::{CurvedMode, RotationStrain},
            vantage::State,
            vibration::Pins,
        },
    },
};

/// The modes that a [`ModeCurve`](crate::ModeCurve) runs over, the slowest first.
#[derive(Clone)]
pub struct ModePreview {
    body: Arc<PreparedBody>,
    space: Arc<RotationStrain>,
    modes: Arc<Vec<CurvedMode>>,
}

impl ModePreview {
    /// The modes of the rest shape under the pins of `track` that hold at `time`: as many as its
    /// planner takes, or else as many as `Modal` takes by default.
    ///
    /// The first call for a set of pins does an eigen-solve, so keep it off the frame. The body keeps
    /// the result, and shares it with the `Modal` planner.
    pub fn new(body: Arc<PreparedBody>, track: &Track, time: f64) -> Result<Self, Invalid> {
        track.validate()?;
        let count = match &track.planner {
            Planner::Modal(settings) => settings.modes,
            Planner::Wiggly(settings) => settings.modes,
            Planner::Spline | Planner::Spacetime(_) => ModalSettings::default().modes,
        };
        let mut anchors = Anchors::new(Recall::Always);
        let holding = (track.pins.iter().enumerate()).filter(|(_, pin)| pin.holds_at(time));
        let holding = holding.map(|(index, pin)| {
            (anchors.get(&body, &track.regions, &pin.region, false))
                .map_err(|error| error.within(format_args!("pins[{index}]")))
        });
        let pins = Pins::new(holding.collect::<Result<Vec<_>, _>>()?.into_iter());
        Ok(Self {
            space: RotationStrain::of(&body, &pins),
            modes: modes_at_rest(&body, &pins, count),
            body,
        })
    }

    /// Each mode's own frequency in hertz, before any setting changes it.
    pub fn frequencies(&self) -> impl ExactSizeIterator<Item = f32> {
        (self.modes.iter()).map(|mode| (mode.linear.stiffness.sqrt() / TAU) as f32)
    }

    /// The body in model space, bent along `mode` until its farthest node has moved by about `reach`
    /// times its longest side; the other way if that is negative. `None` if there is no such mode.
    pub fn pose(&self, mode: usize, reach: f32) -> Option<Pose> {
        let mode = self.modes.get(mode)?;
        let amount = reach * self.body.size() / mode.linear.shape.longest();
        let coordinates = State {
            value: mode.direction.times(amount),
            rate: self.space.zero(),
        };
        let mut pose = self.body.rest_pose();
        pose.shape = self.space.reconstruct(&coordinates).value;
        self.body.inertia.factor(&mut pose);
        Some(pose)
    }
}

impl fmt::Debug for ModePreview {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self.frequencies()).finish()
    }
}
