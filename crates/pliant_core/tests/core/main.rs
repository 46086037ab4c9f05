//! The core through its public interface, against closed forms and converged references.

mod avoidance;
mod cage;
mod common;
mod fitting;
mod interpolation;
mod measures;
mod meshless;
mod morphing;
mod planning;
mod posing;
#[expect(dead_code, reason = "the physics tests use the rest")]
mod sheets;
mod shell;
mod swinging;
