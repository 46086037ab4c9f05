//! What can go wrong with one entity, and how the game hears of it.

use bevy::prelude::*;
use pliant_core::{Invalid, PlanError, PrepareError, SurfaceError};

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(log_failure);
}

/// Why a body, an obstacle or a scene file cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PliantError {
    /// Neither the entity nor any of its descendants has a mesh.
    #[error("neither it nor any of its descendants has a Mesh3d")]
    NoMesh,
    /// An asset did not load.
    #[error("{0}")]
    Load(String),
    /// The meshes do not make a surface.
    #[error("{0}")]
    Mesh(String),
    /// A setting is out of range, or contradicts another.
    #[error("{field}: {cause}")]
    Invalid {
        /// Where the setting is, spelt as in a scene file: `keys[1].position`.
        field: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A task panicked, which is a bug in Pliant.
    #[error("internal error: {0}")]
    Internal(String),
}

// These are not `From` impls, which would put the core's types in the public API.
impl PliantError {
    pub(crate) fn invalid(Invalid { field, cause, .. }: Invalid) -> Self {
        Self::Invalid { field, cause }
    }

    /// For a variant that the core has and the plugin lacks, which must not be ignored.
    pub(crate) fn unsupported(field: &str, value: impl std::fmt::Debug) -> Self {
        Self::Invalid {
            field: field.into(),
            cause: format!("the plugin does not support {value:?}"),
        }
    }

    pub(crate) fn surface(error: SurfaceError) -> Self {
        Self::Mesh(error.to_string())
    }

    pub(crate) fn plan(error: PlanError) -> Self {
        match error {
            PlanError::Actor { error, .. } | PlanError::Stage(error) => Self::invalid(error),
            // Obstacles were checked when they were prepared, and nobody reads a cancelled job.
            other => Self::Internal(other.to_string()),
        }
    }

    pub(crate) fn prepare(error: PrepareError) -> Self {
        match error {
            PrepareError::Invalid(invalid) => Self::invalid(invalid),
            other => Self::Mesh(other.to_string()),
        }
    }
}

/// A body, an obstacle or a scene file cannot be used as it is now. It is also logged.
///
/// The entity carries on as it was before the edit, nothing else is affected, and the next edit is
/// tried afresh.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PliantFailed {
    /// The body, the obstacle, or the root of the scene.
    pub entity: Entity,
    /// The cause.
    pub error: PliantError,
}

fn log_failure(failed: On<PliantFailed>, names: Query<NameOrEntity>) {
    if let Ok(name) = names.get(failed.entity) {
        error!("{name}: {}", failed.error);
    }
}
