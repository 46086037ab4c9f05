//! Number fields that change their value only when something was typed and not cancelled.

use egui::{Event, Key, Response, Ui};

/// `field` is a `DragValue` or a `Slider` of `value`. Left alone, egui would write back the rounded
/// text of a field that was only clicked, and would do so again a frame later, even after Escape.
pub(super) fn guarded<T: Copy>(
    ui: &mut Ui,
    value: &mut T,
    field: impl FnOnce(&mut Ui, &mut T) -> Response,
) -> Response {
    let before = *value;
    let response = field(ui, value);
    let is_typing = |event: &Event| match event {
        Event::Text(_) | Event::Paste(_) | Event::Cut => true,
        Event::Key { key, .. } => matches!(key, Key::Backspace | Key::Delete),
        _ => false,
    };
    let (id, has_typed) = (
        response.id.with("typed"),
        ui.input(|i| i.events.iter().any(is_typing)),
    );
    if response.lost_focus() {
        let had_typed = ui.data_mut(|data| {
            data.remove::<String>(response.id);
            data.remove_temp::<bool>(id)
        });
        if !has_typed && had_typed.is_none() {
            *value = before;
        }
    } else if response.has_focus() && has_typed {
        ui.data_mut(|data| data.insert_temp(id, true));
    }
    response
}
