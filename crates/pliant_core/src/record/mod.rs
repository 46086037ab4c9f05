//! Prepared bodies and their motions as plain values that a file can hold.
//!
//! The fields of the records, in their order, are version 1 of the bake format, which every later
//! release must read. A change to them needs new types beside these, and a new version.

mod body;
mod cage;
mod cells;
mod checks;
mod elasticity;
mod fingerprint;
mod likeness;
mod obstacle;
mod pairing;
mod rows;
mod shell;
mod shortfall;
mod stage;
mod trajectory;
mod voxels;

pub(crate) use cage::CageRecord;
pub(crate) use cells::CellsRecord;
pub(crate) use elasticity::ElasticityRecord;
pub(crate) use fingerprint::Fingerprint;
pub use pairing::{Change, Difference, StagePart};
pub(crate) use shell::ShellRecord;
pub use stage::{CheckedRecord, StageRecord};
