//! A body, with its defaults.

use std::collections::BTreeMap;

use pliant_core::{
    BodySettings, Control, DeformerSettings, Invalid, Material, Stiffness, Track, Zone,
};

use super::{
    model::{model, path, scale},
    planner::planner,
};
use crate::scene::{ModelSource, ObstacleModel, SceneBody, ShapeSource, syntax};

pub(super) fn body(written: &syntax::Body) -> Result<SceneBody, Invalid> {
    let ObstacleModel::Model(model) = model(&written.model)? else {
        return Err(Invalid::new("model", "only an obstacle can be a Floor"));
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

fn deformer(written: Option<&syntax::Deformer>) -> DeformerSettings {
    use syntax::Deformer;
    match written {
        None => DeformerSettings::Auto,
        Some(&Deformer::Meshless { nodes }) => DeformerSettings::Meshless { nodes },
        Some(&Deformer::Cage { vertices, .. }) => DeformerSettings::Cage { vertices },
        Some(&Deformer::Shell { thickness, nodes }) => DeformerSettings::Shell { thickness, nodes },
    }
}

fn own_cage(written: Option<&syntax::Deformer>) -> Result<Option<ModelSource>, Invalid> {
    let Some(syntax::Deformer::Cage {
        vertices,
        file,
        model: inline,
    }) = written
    else {
        return Ok(None);
    };
    let refused = |cause| Err(Invalid::new("deformer", cause));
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
