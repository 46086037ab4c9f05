//! The real panels, driven by pointer and key events through egui_kittest.

mod files;
mod inspector;
mod support;
mod swinging;
mod timeline;
mod undo;
mod viewport;
