//! From a [`Scene`] to the text of its file.

use std::fmt::Debug;

use pliant_core::{
    Control, Dab, DeformerSettings, Handle, Invalid, Key, Material, ModalSettings, ModalVariant,
    ModeCurve, ModePoint, ObstacleKey, Pin, Planner, Primitive, Region, Shape, ShapePoint,
    SimulatedSpan, SpacetimeSettings, Stiffness, WigglySettings, Wind, Zone,
};

use super::{
    ModelSource, Scene, SceneBody, SceneObstacle, ShapeSource, check,
    notation::{Fields, Text, Word},
    syntax,
};

type Written<T = Text> = Result<T, Invalid>;

fn fields() -> Fields {
    Fields::default()
}

/// For a variant that the core has and the file lacks, which must not be dropped in silence.
fn unwritable<T>(field: &str, value: impl Debug) -> Written<T> {
    let cause = format!("a scene file cannot hold {value:?}");
    Err(Invalid::new(field, cause))
}

pub(super) fn scene(scene: &Scene) -> Written<String> {
    let usual = Scene::default();
    let bodies: Written<Vec<_>> = scene.bodies.iter().cloned().map(body).collect();
    let obstacles: Written<Vec<_>> = scene.obstacles.iter().map(obstacle).collect();
    let last_key = check::last_key_time(&scene.bodies, &scene.obstacles);
    let written = (fields().always("version", syntax::VERSION))
        .text("bodies", Text::list(bodies?))
        .filled("obstacles", Text::list(obstacles?))
        .unless("duration", scene.duration, last_key)
        .unless("gravity", scene.gravity, usual.gravity)
        .filled("wind", wind(scene.wind))
        .unless("step_rate", scene.step_rate, usual.step_rate);
    Ok(written.end().to_file())
}

fn wind(wind: Wind) -> Text {
    let usual = Wind::default();
    (fields().unless("velocity", wind.velocity, usual.velocity))
        .unless("gustiness", wind.gustiness, usual.gustiness)
        .unless("density", wind.density, usual.density)
        .end()
}

fn body(mut body: SceneBody) -> Written {
    body.name_zones();
    let (track, settings) = (&body.track, &body.settings);
    let regions: Written<Vec<_>> = (track.regions.iter())
        .map(|(name, part)| Ok(region(part)?.named(&name.as_str().word())))
        .collect();
    let keys = track.keys.iter().enumerate();
    let keys = keys.map(|(index, written)| key(written, body.shapes.get(&index)));
    let zones = settings.zones.iter().map(|written| zone(written, &body));
    let written = (fields().always("name", body.name.as_str()))
        .text("model", model(&body.model)?)
        .unless("scale", body.scale, 1.0)
        .text("deformer", deformer(&body)?)
        .filled("material", material(settings.material)?)
        .filled("regions", Text::group("{", regions?, "}"))
        .filled("zones", Text::list(zones))
        .text("planner", planner(&track.planner)?)
        .filled("keys", Text::list(keys))
        .set("looped", track.looped)
        .filled("pins", Text::list(track.pins.iter().map(pin)))
        .set("jiggle", body.control.jiggle)
        .filled("control", control(body.control))
        .filled("simulate", Text::list(track.simulate.iter().map(span)));
    Ok(written.end())
}

fn model(model: &ModelSource) -> Written {
    Ok(match model {
        ModelSource::File(path) => file(path),
        ModelSource::Primitive(shape) => primitive(*shape)?,
        ModelSource::Mesh(mesh) => {
            let positions = mesh.surface().positions().iter().map(Word::text);
            let triangles = mesh.surface().triangles().iter().map(Word::text);
            (fields().text("positions", Text::list(positions)))
                .text("triangles", Text::list(triangles))
                .of("Mesh")
        }
    })
}

fn file(path: &str) -> Text {
    Text::word(format!("File({})", path.word()))
}

fn primitive(primitive: Primitive) -> Written {
    Ok(match primitive {
        Primitive::Cuboid { size } => fields().always("size", size).of("Cuboid"),
        Primitive::Sphere { radius } => fields().always("radius", radius).of("Sphere"),
        Primitive::Capsule { radius, length } => (fields().always("radius", radius))
            .always("length", length)
            .of("Capsule"),
        Primitive::Torus {
            major_radius,
            minor_radius,
        } => (fields().always("major_radius", major_radius))
            .always("minor_radius", minor_radius)
            .of("Torus"),
        Primitive::Sheet { size } => fields().always("size", size).of("Sheet"),
        other => return unwritable("model", other),
    })
}

fn deformer(body: &SceneBody) -> Written<Option<Text>> {
    Ok(Some(match (&body.cage, &body.settings.deformer) {
        (Some(ModelSource::File(path)), _) => fields().always("file", path.as_str()).of("Cage"),
        (Some(cage), _) => fields().text("model", model(cage)?).of("Cage"),
        (None, DeformerSettings::Auto) => return Ok(None),
        (None, &DeformerSettings::Meshless { nodes }) => {
            fields().given("nodes", nodes).of("Meshless")
        }
        (None, &DeformerSettings::Cage { vertices }) => {
            fields().given("vertices", vertices).of("Cage")
        }
        (None, &DeformerSettings::Shell { thickness, nodes }) => {
            (fields().given("thickness", thickness).given("nodes", nodes)).of("Shell")
        }
        (None, other) => return unwritable("deformer", other),
    }))
}

fn material(material: Material) -> Written {
    let usual = Material::default();
    let stiffness = match material.stiffness {
        Stiffness::Auto => fields(),
        Stiffness::YoungModulus(pascals) => fields().always("young_modulus", pascals),
        Stiffness::WobbleHz(hertz) => fields().always("wobble_hz", hertz),
        other => return unwritable("material", other),
    };
    Ok(stiffness
        .unless("poisson_ratio", material.poisson_ratio, usual.poisson_ratio)
        .unless("density", material.density, usual.density)
        .unless("damping_ratio", material.damping_ratio, usual.damping_ratio)
        .unless("friction", material.friction, usual.friction)
        .given("yield_strain", material.yield_strain)
        .set("self_contact", material.self_contact)
        .end())
}

fn region(region: &Region) -> Written {
    let ball = |center, radius| fields().always("center", center).always("radius", radius);
    Ok(match *region {
        Region::Box { min, max } => fields().always("min", min).always("max", max).of("Box"),
        Region::Sphere { center, radius } => ball(center, radius).of("Sphere"),
        Region::Painted(ref dabs) => {
            let dab = |dab: &Dab| ball(dab.center, dab.radius).end();
            Text::list(dabs.iter().map(dab)).wrapped("Painted")
        }
        ref other => return unwritable("regions", other),
    })
}

fn zone(zone: &Zone, body: &SceneBody) -> Text {
    (fields().given("region", body.region_of(zone)))
        .unless("stiffness", zone.stiffness, 1.0)
        .unless("control", zone.control, 1.0)
        .end()
}

fn planner(planner: &Planner) -> Written<Option<Text>> {
    Ok(Some(match planner {
        _ if *planner == Planner::default() => return Ok(None),
        Planner::Spline => fields().of("Spline"),
        Planner::Spacetime(settings) => spacetime(settings).of("Spacetime"),
        Planner::Wiggly(settings) => wiggly(settings),
        Planner::Modal(settings) => modal(settings)?,
        other => return unwritable("planner", other),
    }))
}

fn spacetime(settings: &SpacetimeSettings) -> Fields {
    let usual = SpacetimeSettings::default();
    (fields().unless("flexibility", settings.flexibility, usual.flexibility))
        .unless("clearance", settings.clearance, usual.clearance)
        .unless("quality", settings.quality, usual.quality)
        .unless("max_frames", settings.max_frames, usual.max_frames)
}

fn wiggly(settings: &WigglySettings) -> Text {
    let usual = WigglySettings::default();
    (fields().unless("modes", settings.modes, usual.modes))
        .unless("stiffness", settings.stiffness, usual.stiffness)
        .unless("damping", settings.damping, usual.damping)
        .unless("drag", settings.drag, usual.drag)
        .unless("gravity", settings.gravity, usual.gravity)
        .filled("spacetime", spacetime(&settings.spacetime).end())
        .of("Wiggly")
}

fn modal(settings: &ModalSettings) -> Written {
    let usual = ModalSettings::default();
    let variant = match settings.variant {
        ModalVariant::Oscillators => None,
        ModalVariant::WigglySplines => Some(Text::word("WigglySplines")),
        ModalVariant::OverSpacetime => Some(Text::word("OverSpacetime")),
        other => return unwritable("planner.variant", other),
    };
    let point = |point: &ModePoint| {
        fields()
            .set("mode", point.mode)
            .always("factor", point.factor)
            .end()
    };
    let curve = |curve: &ModeCurve| Text::list(curve.points.iter().map(point));
    Ok((fields().unless("modes", settings.modes, usual.modes))
        .text("variant", variant)
        .filled("frequency", curve(&settings.frequency))
        .filled("amplitude", curve(&settings.amplitude))
        .filled("damping", curve(&settings.damping))
        .unless("rest_offset", settings.rest_offset, usual.rest_offset)
        .unless("relax", settings.relax, usual.relax)
        .filled("spacetime", spacetime(&settings.spacetime).end())
        .of("Modal"))
}

fn key(key: &Key, source: Option<&ShapeSource>) -> Text {
    let shape = (source.map(shape_source)).or_else(|| key.shape.as_ref().map(points));
    (fields().always("time", key.time))
        .set("position", key.position)
        .set("rotation", key.rotation)
        .given("velocity", key.velocity)
        .given("spin", key.spin)
        .set("partial", key.partial)
        .given("weight", key.weight)
        .set("hint", key.hint)
        .set("bounce", key.bounce)
        .set("airborne", key.airborne)
        .filled("handles", Text::list(key.handles.iter().map(handle)))
        .text("shape", shape)
        .end()
}

fn handle(handle: &Handle) -> Text {
    (fields().always("region", handle.region.as_str()))
        .set("offset", handle.offset)
        .set("rotation", handle.rotation)
        .set("swivel", handle.swivel)
        .given("velocity", handle.velocity)
        .end()
}

fn shape_source(source: &ShapeSource) -> Text {
    match source {
        ShapeSource::File(path) => file(path),
        ShapeSource::Morph { target, weight } => (fields().always("target", target.as_str()))
            .unless("weight", *weight, 1.0)
            .of("Morph"),
        ShapeSource::Clip { name, time } => (fields().always("name", name.as_str()))
            .always("time", *time)
            .of("Clip"),
    }
}

fn points(shape: &Shape) -> Text {
    let point = |&ShapePoint { rest, posed }| fields().always("rest", rest).always("posed", posed);
    Text::list(shape.points().iter().map(point).map(Fields::end)).wrapped("Points")
}

fn pin(pin: &Pin) -> Text {
    (fields().always("region", pin.region.as_str()))
        .given("from", pin.from)
        .given("until", pin.until)
        .end()
}

fn span(span: &SimulatedSpan) -> Text {
    (fields().always("from", span.from))
        .given("until", span.until)
        .end()
}

fn control(control: Control) -> Text {
    let usual = Control::default();
    (fields().unless("hold", control.hold, usual.hold))
        .unless("frequency_hz", control.frequency_hz, usual.frequency_hz)
        .unless("damping_ratio", control.damping_ratio, usual.damping_ratio)
        .unless("recovery", control.recovery, usual.recovery)
        .end()
}

fn obstacle(obstacle: &SceneObstacle) -> Written {
    let key = |key: &ObstacleKey| {
        (fields().always("time", key.time))
            .set("position", key.position)
            .set("rotation", key.rotation)
            .end()
    };
    let shape = obstacle.source().map_or(Ok(Text::word("Floor")), model)?;
    Ok((fields().text("model", shape))
        .unless("scale", obstacle.scale, 1.0)
        .set("position", obstacle.position)
        .set("rotation", obstacle.rotation)
        .unless("friction", obstacle.friction, Material::default().friction)
        .filled("keys", Text::list(obstacle.keys.iter().map(key)))
        .end())
}
