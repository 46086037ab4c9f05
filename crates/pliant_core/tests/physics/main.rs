//! Simulation through the public interface, against closed forms and conservation laws.

mod cage;
#[path = "../core/common.rs"]
#[expect(dead_code, reason = "the planning tests use the rest")]
mod common;
mod contact;
mod control;
mod elasticity;
mod hand_offs;
mod loads;
mod robustness;
#[path = "../core/sheets.rs"]
mod sheets;
mod shell;
mod shell_contact;
mod shell_wind;
mod stride;
mod world;
