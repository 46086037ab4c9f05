//! From what is written to a checked [`Scene`]: defaults, ranges, limits and refusals.

use std::{
    collections::{BTreeMap, HashMap},
    fmt::Display,
    ops::RangeInclusive,
};

use pliant_core::{
    BodySettings, Control, DeformerSettings, Invalid, Material, ModalSettings, ObstacleShape,
    Performance, Planner, Primitive, SpacetimeSettings, Stage, Stiffness, Surface, Track,
    WigglySettings, Wind, Zone,
};

use super::{
    ModelSource, ObstacleModel, Scene, SceneBody, SceneError, SceneObstacle, ShapeSource,
    error::{body_field, obstacle_field},
    syntax, warning,
};
use crate::file;

pub(super) const DEFAULT_STEP_RATE: f64 = 60.0;

pub(super) fn scene(written: &syntax::Scene) -> Result<Scene, SceneError> {
    within_limit("bodies", written.bodies.len(), Scene::MAX_BODIES)?;
    within_limit("obstacles", written.obstacles.len(), Scene::MAX_OBSTACLES)?;
    distinct_names(written.bodies.iter().map(|body| &body.name))?;
    let bodies: Vec<_> = (written.bodies.iter())
        .map(|written| body(written).map_err(|error| error.within(&body_field(&written.name))))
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

fn sized(model: Option<&ModelSource>, factor: f32) -> Result<(), Invalid> {
    if let Some(ModelSource::Primitive(primitive)) = model {
        primitive.validate().map_err(|e| e.within("model"))?;
    }
    scale(Some(factor)).map(drop)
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

fn body(written: &syntax::Body) -> Result<SceneBody, SceneError> {
    let ObstacleModel::Model(model) = model(&written.model)? else {
        return Err(Invalid::new("model", "only an obstacle can be a Floor").into());
    };
    let scale = scale(written.scale)?;

    let mut settings = BodySettings::default();
    settings.deformer = deformer(written.deformer.as_ref());
    settings.material = material(&written.material)?;

    let mut track = Track::new(written.keys.iter().map(syntax::Key::to_core));
    track.regions.clone_from(&written.regions);
    track.pins.clone_from(&written.pins);
    track.simulate.clone_from(&written.simulate);
    track.looped = written.looped;
    track.planner = written.planner.as_ref().map(planner).unwrap_or_default();
    track.validate()?;

    settings.zones = zones(written, &track)?;
    settings.validate()?;
    Ok(SceneBody {
        name: written.name.clone(),
        model,
        scale,
        settings,
        cage: own_cage(written.deformer.as_ref())?,
        track,
        shapes: shapes(&written.keys)?,
        control: control(written)?,
    })
}

fn zones(written: &syntax::Body, track: &Track) -> Result<Vec<Zone>, Invalid> {
    let zone = |(index, written): (usize, &syntax::Zone)| {
        let region = track.region(&written.region);
        let mut zone =
            Zone::new(region.map_err(|error| error.within(format_args!("zones[{index}]")))?);
        zone.stiffness = written.stiffness.unwrap_or(zone.stiffness);
        zone.control = written.control.unwrap_or(zone.control);
        Ok(zone)
    };
    written.zones.iter().enumerate().map(zone).collect()
}

fn control(written: &syntax::Body) -> Result<Control, Invalid> {
    let mut control = Control::default();
    control.jiggle = written.jiggle;
    control.validate()?;
    let written = &written.control;
    control.hold = written.hold.unwrap_or(control.hold);
    control.frequency_hz = written.frequency_hz.unwrap_or(control.frequency_hz);
    control.damping_ratio = written.damping_ratio.unwrap_or(control.damping_ratio);
    control.recovery = written.recovery.unwrap_or(control.recovery);
    control
        .validate()
        .map_err(|error| error.within("control"))?;
    Ok(control)
}

fn shapes(keys: &[syntax::Key]) -> Result<BTreeMap<usize, ShapeSource>, Invalid> {
    let mut shapes = BTreeMap::new();
    for (index, key) in keys.iter().enumerate() {
        if let Some(shape) = &key.shape {
            let source = ShapeSource::of(shape).map_err(|e| e.within(format!("keys[{index}]")))?;
            shapes.extend(source.map(|source| (index, source)));
        }
    }
    Ok(shapes)
}

fn obstacle(written: &syntax::Obstacle) -> Result<SceneObstacle, Invalid> {
    let obstacle = SceneObstacle {
        model: model(&written.model)?,
        scale: scale(written.scale)?,
        position: written.position.unwrap_or_default(),
        rotation: written.rotation.unwrap_or_default(),
        friction: written.friction.unwrap_or(Material::default().friction),
        keys: written.keys.clone(),
    };
    // Any shape will do: a file's own is not known until it has been read.
    obstacle.with_shape(ObstacleShape::Floor).validate()?;
    Ok(obstacle)
}

fn model(written: &syntax::Model) -> Result<ObstacleModel, Invalid> {
    use syntax::Model;
    let primitive = match *written {
        Model::Floor => return Ok(ObstacleModel::Floor),
        Model::File(ref file) => {
            return Ok(ObstacleModel::Model(ModelSource::File(path(
                "model", file,
            )?)));
        }
        Model::Mesh {
            ref positions,
            ref triangles,
        } => {
            let surface = Surface::new(positions.clone(), triangles.clone());
            let surface = surface.map_err(|error| Invalid::new("model", error))?;
            return Ok(ObstacleModel::Model(ModelSource::Mesh(surface.into())));
        }
        Model::Cuboid { size } => Primitive::Cuboid { size },
        Model::Sphere { radius } => Primitive::Sphere { radius },
        Model::Capsule { radius, length } => Primitive::Capsule { radius, length },
        Model::Torus {
            major_radius,
            minor_radius,
        } => Primitive::Torus {
            major_radius,
            minor_radius,
        },
        Model::Sheet { size } => Primitive::Sheet { size },
    };
    primitive.validate().map_err(|e| e.within("model"))?;
    Ok(ObstacleModel::Model(ModelSource::Primitive(primitive)))
}

pub(super) fn path(field: &str, path: &str) -> Result<String, Invalid> {
    // RON reads the middle of "models\table.obj" as a tab.
    if path.is_empty() || path.contains(char::is_control) {
        let cause = format!("{path:?} is not a path; {}", syntax::BACKSLASH_ADVICE);
        return Err(Invalid::new(field, cause));
    }
    Ok(file::with_forward_slashes(path))
}

fn scale(written: Option<f32>) -> Result<f32, Invalid> {
    let scale = written.unwrap_or(1.0);
    if !(scale > 0.0 && scale.is_finite()) {
        let cause = format!("must be a finite number above 0, but is {scale}");
        return Err(Invalid::new("scale", cause));
    }
    Ok(scale)
}

fn deformer(written: Option<&syntax::Deformer>) -> DeformerSettings {
    use syntax::Deformer;
    match written {
        None => DeformerSettings::Auto,
        Some(&Deformer::Meshless { nodes }) => DeformerSettings::Meshless { nodes },
        Some(&Deformer::Cage { vertices, .. }) => DeformerSettings::Cage { vertices },
        Some(&Deformer::Shell { thickness, nodes }) => DeformerSettings::Shell { thickness, nodes },
    }
}

fn own_cage(written: Option<&syntax::Deformer>) -> Result<Option<ModelSource>, SceneError> {
    let Some(syntax::Deformer::Cage {
        vertices,
        file,
        model: inline,
    }) = written
    else {
        return Ok(None);
    };
    let refused = |cause| Err(Invalid::new("deformer", cause).into());
    match (vertices, file, inline) {
        (_, None, None) => Ok(None),
        (None, Some(file), None) => Ok(Some(ModelSource::File(path("deformer.file", file)?))),
        (None, None, Some(inline)) => match model(inline).map_err(|e| e.within("deformer"))? {
            ObstacleModel::Model(model) => Ok(Some(model)),
            _ => refused("a Floor is no cage"),
        },
        _ => refused("a Cage takes only one of vertices, file and model"),
    }
}

fn material(written: &syntax::Material) -> Result<Material, Invalid> {
    let mut material = Material::default();
    material.stiffness = match (written.young_modulus, written.wobble_hz) {
        (None, None) => Stiffness::Auto,
        (Some(pascals), None) => Stiffness::YoungModulus(pascals),
        (None, Some(hertz)) => Stiffness::WobbleHz(hertz),
        (Some(_), Some(_)) => {
            let cause = "young_modulus and wobble_hz both set the stiffness; give only one";
            return Err(Invalid::new("material", cause));
        }
    };
    material.poisson_ratio = written.poisson_ratio.unwrap_or(material.poisson_ratio);
    material.density = written.density.unwrap_or(material.density);
    material.damping_ratio = written.damping_ratio.unwrap_or(material.damping_ratio);
    material.friction = written.friction.unwrap_or(material.friction);
    material.yield_strain = written.yield_strain;
    material.self_contact = written.self_contact;
    Ok(material)
}

fn planner(written: &syntax::Planner) -> Planner {
    match *written {
        syntax::Planner::Spline {} => Planner::Spline,
        syntax::Planner::Spacetime {
            flexibility,
            clearance,
            quality,
            max_frames,
        } => {
            let mut settings = SpacetimeSettings::default();
            settings.flexibility = flexibility.unwrap_or(settings.flexibility);
            settings.clearance = clearance.unwrap_or(settings.clearance);
            settings.quality = quality.unwrap_or(settings.quality);
            settings.max_frames = max_frames.unwrap_or(settings.max_frames);
            Planner::Spacetime(settings)
        }
        syntax::Planner::Wiggly {
            modes,
            stiffness,
            damping,
            drag,
            gravity,
            spacetime,
        } => {
            let mut settings = WigglySettings::default();
            settings.modes = modes.unwrap_or(settings.modes);
            settings.stiffness = stiffness.unwrap_or(settings.stiffness);
            settings.damping = damping.unwrap_or(settings.damping);
            settings.drag = drag.unwrap_or(settings.drag);
            settings.gravity = gravity.unwrap_or(settings.gravity);
            settings.spacetime = spacetime;
            Planner::Wiggly(settings)
        }
        syntax::Planner::Modal {
            modes,
            variant,
            ref frequency,
            ref amplitude,
            ref damping,
            rest_offset,
            relax,
            spacetime,
        } => {
            let mut settings = ModalSettings::default();
            settings.modes = modes.unwrap_or(settings.modes);
            settings.variant = variant;
            settings.frequency = frequency.clone();
            settings.amplitude = amplitude.clone();
            settings.damping = damping.clone();
            settings.rest_offset = rest_offset.unwrap_or(settings.rest_offset);
            settings.relax = relax.unwrap_or(settings.relax);
            settings.spacetime = spacetime;
            Planner::Modal(settings)
        }
    }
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
