//! The `Wiggly` and `Modal` planners.

mod avoidance;
mod keys;
mod ringing;
mod soundness;

use std::{f32::consts::TAU, sync::LazyLock};

use glam::Vec3;
use pliant_core::*;

use crate::common::*;

/// The face that a clamp holds.
const ROOT: Region = Region::Box {
    min: Vec3::new(-0.6, -0.2, -0.2),
    max: Vec3::new(-0.498, 0.2, 0.2),
};
const TIP: Region = Region::Box {
    min: Vec3::new(0.498, -0.2, -0.2),
    max: Vec3::new(0.6, 0.2, 0.2),
};

/// Converged elements give it 1.000 Hz clamped and 5.765 Hz free, and a sag of 3.76 mm at 0.0981 m/s².
fn reference_beam() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(cuboid(BEAM), &settings(100, 1e6, 0.3)));
    &BODY
}

/// With no gravity.
fn wiggly(edit: impl FnOnce(&mut WigglySettings)) -> Planner {
    let weightless = edited(WigglySettings::default(), |settings| settings.gravity = 0.0);
    Planner::Wiggly(edited(weightless, edit))
}

fn modal(edit: impl FnOnce(&mut ModalSettings)) -> Planner {
    Planner::Modal(edited(ModalSettings::default(), edit))
}

fn swinging_planners() -> [Planner; 4] {
    [
        wiggly(|_| {}),
        modal(|_| {}),
        modal(|settings| settings.variant = ModalVariant::WigglySplines),
        modal(|settings| settings.variant = ModalVariant::OverSpacetime),
    ]
}

fn clamped(keys: impl IntoIterator<Item = Key>, planner: Planner) -> Track {
    edited(track(keys, planner), |track| {
        track.regions = [("near".into(), ROOT), ("far".into(), TIP)].into();
        track.pins = vec![Pin::new("near")];
    })
}

/// The tip is lifted by `height`, and turns as it likes.
fn lifted(time: f64, height: f32) -> Key {
    let tip = handle("far", [-0.6 * height * height, height, 0.0], [0.0; 3]);
    posed(
        time,
        [Handle::new("near"), edited(tip, |tip| tip.swivel = true)],
    )
}

fn plucked(planner: Planner) -> Track {
    clamped([lifted(0.0, 0.1), Key::new(5.0)], planner)
}

fn tip(subject: &Subject, motion: &Trajectory, time: f64) -> Vec3 {
    mean(&subject.select(&subject.at(motion, time), TIP))
}

/// In hertz, from the times at which `signal` passes zero in the first `seconds`.
fn frequency(seconds: f64, signal: impl Fn(f64) -> f32) -> f32 {
    let samples: Vec<_> = times(0.0, seconds, 200)
        .map(|time| (time as f32, signal(time)))
        .collect();
    let zeros: Vec<_> = (samples.array_windows())
        .filter(|[a, b]| a.1 * b.1 < 0.0)
        .map(|[a, b]| a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1))
        .collect();
    assert!(zeros.len() > 2);
    0.5 * (zeros.len() - 1) as f32 / (zeros[zeros.len() - 1] - zeros[0])
}

fn greatest(values: impl Iterator<Item = f32>) -> f32 {
    values.fold(f32::NEG_INFINITY, f32::max)
}

fn difference(subject: &Subject, a: &Trajectory, b: &Trajectory) -> f32 {
    greatest(
        times(a.start(), a.end(), 47).map(|time| gap(&subject.at(a, time), &subject.at(b, time))),
    )
}
