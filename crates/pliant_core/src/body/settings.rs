//! What a body is prepared from, and why that may be refused.

use crate::{
    Bounds, Cancelled, DeformerSettings, Invalid, Material, Track, Zone,
    invalid::{at_most, each, require},
};

/// This far out, neighbouring `f32`s are about a hundredth of the body apart.
const MAX_SIZES_FROM_ORIGIN: f32 = 1e5;
/// Every vertex of a cage moves every point of the model, and each such pair takes about 100 bytes.
const MAX_CAGE_PAIRS: usize = 30_000_000;

/// All that decides, with the surface, what a [`PreparedBody`] is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodySettings {
    /// How its deformation is represented.
    pub deformer: DeformerSettings,
    /// What it is made of.
    pub material: Material,
    /// The parts that differ from the rest.
    pub zones: Vec<Zone>,
}

impl BodySettings {
    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Invalid> {
        self.deformer
            .validate()
            .map_err(|error| error.within("deformer"))?;
        self.material
            .validate()
            .map_err(|error| error.within("material"))?;
        at_most("zones", self.zones.len(), Track::MAX_REGIONS)?;
        each("zones", &self.zones, Zone::validate)
    }

    /// Refuses a surface that these settings cannot make a body of, before any work is done on it.
    pub(super) fn admit(&self, bounds: Bounds, point_count: usize) -> Result<(), PrepareError> {
        let size = bounds.size().max_element();
        let distance = bounds.center().abs().max_element();
        if distance > MAX_SIZES_FROM_ORIGIN * size {
            return Err(PrepareError::FarFromOrigin { size, distance });
        }
        let cage_vertices = match &self.deformer {
            DeformerSettings::Cage { vertices } => {
                vertices.unwrap_or(DeformerSettings::DEFAULT_CAGE_VERTICES) as usize
            }
            DeformerSettings::OwnCage(cage) => cage.welded().points.len(),
            _ => 0,
        };
        Ok(require(
            point_count.saturating_mul(cage_vertices) <= MAX_CAGE_PAIRS,
            "deformer",
            format_args!(
                "the model has {point_count} vertices and its cage {cage_vertices}; the limit is {MAX_CAGE_PAIRS} for their product"
            ),
        )?)
    }
}

/// Why a body could not be prepared.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PrepareError {
    /// A setting is out of range.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// The nodes do not make one elastic body.
    #[error("the mesh does not make a sound body with this many nodes; try another number")]
    Degenerate,
    /// Rounding to single precision has taken the mesh's detail.
    #[error(
        "the mesh is {size} m long and {distance} m from its origin, which is too far for single precision; move it to the origin"
    )]
    #[non_exhaustive]
    FarFromOrigin {
        /// Its longest side.
        size: f32,
        /// The largest coordinate of its middle.
        distance: f32,
    },
}
