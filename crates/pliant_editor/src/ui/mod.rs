//! The panels. Each reads and changes the session; none keeps any of the document.

mod browser;
mod command;
mod desk;
mod dialogs;
mod inspector;
pub(crate) mod menu;
pub(crate) mod outliner;
pub(crate) mod theme;
mod timeline;
mod typing;
mod viewport;

pub(crate) use command::Command;
pub(crate) use desk::{Desk, Intent};
use egui::{Response, WidgetInfo, WidgetType};
pub(crate) use inspector::Inspector;
pub(crate) use timeline::Timeline;
pub(crate) use viewport::Viewport;

/// Names a widget that shows no text, for screen readers.
fn labelled(response: Response, label: impl ToString) -> Response {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, label.to_string()));
    response
}
