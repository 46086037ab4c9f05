//! The editor in a game. Its panels have their own tests, in `pliant_editor`.

mod in_game;
#[cfg(target_os = "linux")]
mod on_a_display;
