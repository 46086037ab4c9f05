//! General numerical tools, as thin layers over argmin and faer.

mod dense;
mod envelope;
mod lbfgs;
mod variables;

pub(crate) use dense::{Modes, inverse_root, vibration_eigenvalues, whitened};
pub(crate) use envelope::Envelope;
pub(crate) use lbfgs::{Stopping, minimize};

#[cfg(test)]
pub(crate) mod testing;
