//! The plugin in real Bevy apps. This is one binary, because each one links Bevy.
//!
//! The tests under `gpu` need an adapter, and fail without one. `scripts/test.sh` installs one.

mod bodies;
mod failures;
mod gizmos;
mod gpu;
mod hierarchy;
mod meshes;
mod obstacles;
mod planning;
mod playback;
mod scenes;
mod schedule;
mod support;
mod tasks;
