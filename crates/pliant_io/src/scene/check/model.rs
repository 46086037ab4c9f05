//! Models, their paths and scales, and the obstacles that are little more.

use pliant_core::{Invalid, Material, ObstacleShape, Primitive, Surface};

use crate::{
    file,
    scene::{ModelSource, ObstacleModel, SceneObstacle, parsing, syntax},
};

pub(super) fn obstacle(written: &syntax::Obstacle) -> Result<SceneObstacle, Invalid> {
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

pub(super) fn model(written: &syntax::Model) -> Result<ObstacleModel, Invalid> {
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

pub(in crate::scene) fn path(field: &str, path: &str) -> Result<String, Invalid> {
    // RON reads the middle of "models\table.obj" as a tab.
    if path.is_empty() || path.contains(char::is_control) {
        let cause = format!("{path:?} is not a path; {}", parsing::BACKSLASH_ADVICE);
        return Err(Invalid::new(field, cause));
    }
    Ok(file::with_forward_slashes(path))
}

pub(super) fn scale(written: Option<f32>) -> Result<f32, Invalid> {
    let scale = written.unwrap_or(1.0);
    if !(scale > 0.0 && scale.is_finite()) {
        let cause = format!("must be a finite number above 0, but is {scale}");
        return Err(Invalid::new("scale", cause));
    }
    Ok(scale)
}

pub(super) fn sized(model: Option<&ModelSource>, factor: f32) -> Result<(), Invalid> {
    if let Some(ModelSource::Primitive(primitive)) = model {
        primitive.validate().map_err(|e| e.within("model"))?;
    }
    scale(Some(factor)).map(drop)
}
