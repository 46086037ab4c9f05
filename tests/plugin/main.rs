//! The plugin in real Bevy apps. This is one binary, because each one links Bevy.
//!
//! The tests under `gpu` need an adapter, and fail without one. `scripts/test.sh` installs one.

mod bakes;
mod bodies;
mod cages;
mod control;
#[cfg(feature = "editor")]
mod editor;
mod export;
mod failures;
mod field_cases;
mod formats;
mod gizmos;
mod gpu;
mod hierarchy;
mod key_shapes;
mod level_of_detail;
mod manual;
mod meshes;
mod obstacles;
mod pins;
mod planning;
#[cfg(feature = "rapier")]
mod platformer;
mod playback;
#[cfg(feature = "rapier")]
mod rapier;
mod reaiming;
mod scenes;
mod schedule;
mod shells;
mod showcase;
mod simulation;
mod skeletons;
mod support;
mod surface;
mod tasks;
