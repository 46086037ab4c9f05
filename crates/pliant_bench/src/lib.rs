//! What the benchmarks share.

pub mod herd;
pub mod models;
pub mod timing;
