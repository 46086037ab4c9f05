//! Who gets the keyboard, the mouse and the window's close button.

use bevy::{
    input::{
        InputSystems,
        keyboard::{Key, KeyboardInput, keyboard_input_system},
        mouse::{
            AccumulatedMouseMotion, AccumulatedMouseScroll, MouseButtonInput, MouseMotion,
            MouseWheel, accumulate_mouse_motion_system, accumulate_mouse_scroll_system,
            mouse_button_input_system,
        },
    },
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested},
};
use bevy_egui::EguiPreUpdateSet;

use super::{PliantEditor, Request, Settings};

pub(super) fn plugin(app: &mut App) {
    let is_open = |editor: Res<PliantEditor>| editor.is_open();
    app.add_systems(
        PreUpdate,
        (
            // Within the set, so that whatever runs after Bevy's input sees none.
            (toggle, withhold_buttons.run_if(is_open))
                .chain()
                .in_set(InputSystems)
                .after(keyboard_input_system)
                .after(mouse_button_input_system)
                .after(accumulate_mouse_motion_system)
                .after(accumulate_mouse_scroll_system),
            (withhold_messages, take_files, intercept_closing)
                .chain()
                .after(EguiPreUpdateSet::ProcessInput)
                .run_if(is_open),
        ),
    );
}

fn toggle(
    mut keys: MessageReader<KeyboardInput>,
    settings: Res<Settings>,
    mut editor: ResMut<PliantEditor>,
) {
    for _ in (keys.read())
        .filter(|key| key.state.is_pressed() && !key.repeat && Some(key.key_code) == settings.key)
    {
        match editor.is_open() {
            true => editor.close(),
            false => editor.open(),
        }
    }
}

fn withhold_buttons(
    mut codes: ResMut<ButtonInput<KeyCode>>,
    mut keys: ResMut<ButtonInput<Key>>,
    mut buttons: ResMut<ButtonInput<MouseButton>>,
    mut motion: ResMut<AccumulatedMouseMotion>,
    mut scroll: ResMut<AccumulatedMouseScroll>,
) {
    codes.reset_all();
    keys.reset_all();
    buttons.reset_all();
    (motion.delta, scroll.delta) = (Vec2::ZERO, Vec2::ZERO);
}

fn withhold_messages(
    mut keys: ResMut<Messages<KeyboardInput>>,
    mut buttons: ResMut<Messages<MouseButtonInput>>,
    mut motions: ResMut<Messages<MouseMotion>>,
    mut wheels: ResMut<Messages<MouseWheel>>,
) {
    keys.clear();
    buttons.clear();
    motions.clear();
    wheels.clear();
}

fn take_files(mut drops: ResMut<Messages<FileDragAndDrop>>, mut editor: ResMut<PliantEditor>) {
    for drop in drops.drain() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            editor.files.push(path_buf);
        }
    }
}

/// The request is made again once the editor has closed.
fn intercept_closing(
    mut requests: ResMut<Messages<WindowCloseRequested>>,
    primary: Query<(), With<PrimaryWindow>>,
    mut editor: ResMut<PliantEditor>,
) {
    for request in Vec::from_iter(requests.drain()) {
        if primary.contains(request.window) {
            editor.request = Some(Request::Quit(request.window));
        } else {
            requests.write(request);
        }
    }
}
