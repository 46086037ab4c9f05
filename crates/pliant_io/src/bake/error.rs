use pliant_core::Change;

use super::Bake;
use crate::SceneError;

/// Why a bake cannot be made, read or used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// The file is of another kind.
    #[error("it is not a bake")]
    NotABake,
    /// A later release wrote it.
    #[error(
        "the bake is of version {0}, and this release reads up to {latest}; update Pliant, or bake again",
        latest = Bake::VERSION
    )]
    Newer(u32),
    /// The file is past [`Bake::MAX_BYTES`], or would be.
    #[error("the bake has {0} bytes; the limit is {limit}", limit = Bake::MAX_BYTES)]
    TooLarge(usize),
    /// It is cut short, fails its checksum, or holds what no stage could.
    #[error("the bake is damaged: {0}")]
    Damaged(String),
    /// It was made from something else.
    #[error("the bake is stale: {subject} {change}")]
    #[non_exhaustive]
    Stale {
        /// The body or the obstacle, such as `body "cow"`.
        subject: String,
        /// How it differs.
        change: Change,
    },
    /// The stage or the plan is not that of the scene, or holds what a bake cannot.
    #[error("it cannot be baked: {0}")]
    Unbakeable(String),
    /// The scene that it is compared with cannot be used.
    #[error(transparent)]
    Scene(#[from] SceneError),
}

impl BakeError {
    pub(super) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(super) fn unbakeable(cause: impl ToString) -> Self {
        Self::Unbakeable(cause.to_string())
    }
}
