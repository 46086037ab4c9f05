//! Pliant's editor, in egui and with no engine. Games use it through `bevy_pliant`'s
//! `PliantEditorPlugin`.
//!
//! An [`Editor`] owns a [`Document`], plans and simulates it in the background, and draws its panels
//! and overlays. On each frame its host:
//!
//! 1. says how the preparation of each body stands, with [`Editor::set_body`];
//! 2. calls [`Editor::ui`];
//! 3. draws each body in its [`Editor::pose`], and each obstacle at its [`Editor::placement`], as
//!    seen by [`Editor::view`] in [`Editor::viewport`].

mod document;
mod editor;
mod files;
mod preview;
mod session;
mod task;
mod ui;
mod view;

pub use document::{Document, ItemId};
pub use editor::Editor;
pub use preview::{BodyState, PosedBody};
pub use view::View;
