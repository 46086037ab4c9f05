//! General numerical tools, some of them thin layers over faer.

mod dense;
mod envelope;
mod lbfgs;
mod line_search;

pub(crate) use dense::{Modes, inverse_root, vibration_eigenvalues, whitened};
pub(crate) use envelope::Envelope;
#[cfg(feature = "baseline")]
pub(crate) use lbfgs::{Descent, Minimum};
pub(crate) use lbfgs::{Stopping, minimize};

#[cfg(test)]
pub(crate) mod testing;
