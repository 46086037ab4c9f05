//! Finds what a scene gives that has no effect.

use std::fmt::{self, Display};

use glam::Vec3;

use super::{
    error::{body_field, obstacle_field},
    syntax::{Body, Model, Obstacle, Planner, Scene},
};

const ONLY_SIMULATED: &str =
    "it acts only on bodies that jiggle or are simulated, and there are none";

/// Something in a scene that is allowed, but has no effect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Where it is: `bodies["cow"].pins`.
    pub field: String,
    /// Why it has no effect.
    pub cause: &'static str,
}

impl Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} has no effect: {}", self.field, self.cause)
    }
}

#[derive(Default)]
struct Warnings(Vec<Warning>);

pub(super) fn all(scene: &Scene) -> Vec<Warning> {
    let mut warnings = Warnings::default();
    let has_physics = scene.bodies.iter().any(has_physics);
    for body in &scene.bodies {
        warnings.check_body(body);
        if !has_physics {
            warnings.check_material(body);
        }
        warnings.check_keys(body);
    }
    for (index, obstacle) in scene.obstacles.iter().enumerate() {
        warnings.check_obstacle(index, obstacle);
        if !has_physics && obstacle.friction.is_some() {
            warnings.add(
                format_args!("{}.friction", obstacle_field(index)),
                ONLY_SIMULATED,
            );
        }
    }
    if !has_physics && !scene.obstacles.is_empty() && scene.bodies.iter().all(is_spline) {
        warnings.add("obstacles", "the Spline planner passes through them");
    }
    if !has_physics && scene.step_rate.is_some() {
        warnings.add("step_rate", ONLY_SIMULATED);
    }
    warnings.0
}

fn has_physics(body: &Body) -> bool {
    let is_slack = body.control.hold.is_some_and(|hold| hold < 1.0);
    body.jiggle > 0.0
        || is_slack
        || !body.simulate.is_empty()
        || body.keys.iter().all(|key| key.hint)
}

fn is_spline(body: &Body) -> bool {
    matches!(body.planner, Some(Planner::Spline {}))
}

fn swings(body: &Body) -> bool {
    matches!(
        body.planner,
        Some(Planner::Wiggly { .. } | Planner::Modal { .. })
    )
}

impl Warnings {
    fn add(&mut self, field: impl Display, cause: &'static str) {
        let field = field.to_string();
        self.0.push(Warning { field, cause });
    }

    fn check_body(&mut self, body: &Body) {
        let place = body_field(&body.name);
        let mut warn = |field, cause| self.add(format_args!("{place}.{field}"), cause);
        if is_spline(body) && !has_physics(body) && !body.pins.is_empty() {
            warn("pins", "the Spline planner leaves pins to the simulation");
        }
        if body.looped && body.keys.iter().filter(|key| !key.hint).count() < 2 {
            warn("looped", "a loop needs two keys");
        }
        if body.jiggle > 0.0 && body.keys.iter().all(|key| key.hint) {
            warn("jiggle", "a body with no keys is simulated throughout");
        }
    }

    fn check_material(&mut self, body: &Body) {
        let (place, material) = (body_field(&body.name), &body.material);
        for (field, is_given) in [
            (
                "damping_ratio",
                material.damping_ratio.is_some() && !swings(body),
            ),
            ("friction", material.friction.is_some()),
            ("yield_strain", material.yield_strain.is_some()),
            ("self_contact", material.self_contact),
        ] {
            if is_given {
                self.add(format_args!("{place}.material.{field}"), ONLY_SIMULATED);
            }
        }
    }

    fn check_keys(&mut self, body: &Body) {
        let place = body_field(&body.name);
        let times = body.keys.iter().filter(|key| !key.hint).map(|key| key.time);
        let first = times.clone().fold(f64::INFINITY, f64::min);
        let last = times.fold(f64::NEG_INFINITY, f64::max);
        for (index, key) in body.keys.iter().enumerate() {
            let mut warn = |field: &str, cause| {
                self.add(format_args!("{place}.keys[{index}].{field}"), cause);
            };
            if key.hint && is_spline(body) {
                warn("hint", "the Spline planner skips hints");
            } else if key.hint && !(first..last).contains(&key.time) {
                warn("hint", "it does not lie between two keys");
            }
            if key.airborne && key.time == last {
                warn("airborne", "no key follows this one");
            }
            for (index, handle) in key.handles.iter().enumerate() {
                if handle.swivel && handle.rotation != Vec3::ZERO {
                    let field = format!("handles[{index}].rotation");
                    warn(&field, "a swivelling handle turns freely");
                }
            }
        }
    }

    fn check_obstacle(&mut self, index: usize, obstacle: &Obstacle) {
        let place = obstacle_field(index);
        let mut warn = |field, cause| self.add(format_args!("{place}.{field}"), cause);
        for (field, value) in [
            ("position", obstacle.position),
            ("rotation", obstacle.rotation),
        ] {
            if value.is_some() && !obstacle.keys.is_empty() {
                warn(field, "the obstacle's keys take its place");
            }
        }
        if matches!(obstacle.model, Model::Floor) && obstacle.scale.is_some() {
            warn("scale", "a Floor has no size");
        }
    }
}
