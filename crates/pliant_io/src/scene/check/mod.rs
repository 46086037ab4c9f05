//! From what is written to a checked [`Scene`]: defaults, ranges, limits and refusals.

mod body;
mod model;
mod planner;

use std::{collections::HashMap, fmt::Display, ops::RangeInclusive};

use body::body;
pub(super) use model::path;
use model::{obstacle, sized};
use pliant_core::{Invalid, ObstacleShape, Performance, Stage, Track, Wind};

use super::{
    Scene, SceneBody, SceneError, SceneObstacle,
    error::{body_field, obstacle_field},
    syntax, warning,
};

pub(super) const DEFAULT_STEP_RATE: f64 = 60.0;

pub(super) fn scene(written: &syntax::Scene) -> Result<Scene, SceneError> {
    distinct_names(written.bodies.iter().map(|body| &body.name))?;
    let bodies: Vec<_> = (written.bodies.iter())
        .map(|written| body(written).map_err(|error| error.within(body_field(&written.name))))
        .collect::<Result<_, _>>()?;
    let obstacles: Vec<_> = (written.obstacles.iter().enumerate())
        .map(|(index, written)| obstacle(written).map_err(|e| e.within(obstacle_field(index))))
        .collect::<Result<_, _>>()?;

    let duration = written
        .duration
        .unwrap_or_else(|| last_key_time(&bodies, &obstacles));
    let gravity = written.gravity.unwrap_or(Stage::GRAVITY);
    let step_rate = written.step_rate.unwrap_or(DEFAULT_STEP_RATE);
    let scene = Scene {
        bodies,
        obstacles,
        duration,
        gravity,
        wind: wind(&written.wind),
        step_rate,
        warnings: warning::all(written),
    };
    settings(&scene)?;
    Ok(scene)
}

/// The same checks, for a scene that was made or changed in code.
pub(super) fn edited(scene: &Scene) -> Result<(), Invalid> {
    within_limit("bodies", scene.bodies.len(), Scene::MAX_BODIES)?;
    within_limit("obstacles", scene.obstacles.len(), Scene::MAX_OBSTACLES)?;
    distinct_names(scene.bodies.iter().map(|body| &body.name))?;
    for body in &scene.bodies {
        (sized(Some(&body.model), body.scale))
            .and(body.track.validate())
            .and(body.settings.validate())
            .and(body.control.validate())
            .map_err(|error| error.within(body_field(&body.name)))?;
    }
    for (index, obstacle) in scene.obstacles.iter().enumerate() {
        sized(obstacle.source(), obstacle.scale)
            .and(obstacle.with_shape(ObstacleShape::Floor).validate())
            .map_err(|error| error.within(obstacle_field(index)))?;
    }
    settings(scene)
}

fn wind(written: &syntax::Wind) -> Wind {
    let mut wind = Wind::new(written.velocity.unwrap_or_default());
    wind.gustiness = written.gustiness.unwrap_or(wind.gustiness);
    wind.density = written.density.unwrap_or(wind.density);
    wind
}

fn settings(scene: &Scene) -> Result<(), Invalid> {
    in_range("duration", scene.duration, 0.0..=Track::MAX_TIME)?;
    Performance::validate_step_rate(scene.step_rate)?;
    scene
        .wind
        .validate()
        .map_err(|error| error.within("wind"))?;
    let mut components = scene.gravity.to_array().into_iter();
    components.try_for_each(|component| in_range("gravity", component, -1e6..=1e6))
}

fn distinct_names<'a>(names: impl Iterator<Item = &'a String>) -> Result<(), Invalid> {
    let mut first_use = HashMap::new();
    for (index, name) in names.enumerate() {
        let cause = match first_use.insert(name, index) {
            Some(other) => format!("bodies[{other}] is also named {name:?}"),
            None if name.is_empty() => "must not be empty".to_owned(),
            None => continue,
        };
        return Err(Invalid::new(format_args!("bodies[{index}].name"), cause));
    }
    Ok(())
}

pub(super) fn last_key_time(bodies: &[SceneBody], obstacles: &[SceneObstacle]) -> f64 {
    let body_keys = bodies.iter().flat_map(|body| &body.track.keys);
    let obstacle_keys = obstacles.iter().flat_map(|obstacle| &obstacle.keys);
    (body_keys.filter(|key| !key.hint).map(|key| key.time))
        .chain(obstacle_keys.map(|key| key.time))
        .fold(0.0, f64::max)
}

fn within_limit(field: &str, count: usize, limit: usize) -> Result<(), Invalid> {
    if count > limit {
        let cause = format!("there are {count}; the limit is {limit}");
        return Err(Invalid::new(field, cause));
    }
    Ok(())
}

fn in_range<T: PartialOrd + Display>(
    field: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Invalid> {
    if !range.contains(&value) {
        let (low, high) = range.into_inner();
        let cause = format!("must be from {low} to {high}, but is {value}");
        return Err(Invalid::new(field, cause));
    }
    Ok(())
}
