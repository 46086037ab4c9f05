//! The editor on its own: `cargo run --example editor -- [MODEL or SCENE]`.
//!
//! Models and scenes can also be dropped on its window.

mod common;

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use common::{
    launch,
    studio::{self, Subject},
};

fn main() -> AppExit {
    launch::run(|| Ok(app()?.run()))
}

fn app() -> Result<App, String> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    if files
        .iter()
        .any(|file| file.as_encoded_bytes().starts_with(b"-"))
    {
        return Err("usage: editor [MODEL or SCENE]".into());
    }
    let mut app =
        launch::windowed("Pliant editor").map_err(|reason| format!("there is {reason}"))?;
    app.add_plugins((
        PliantPlugin::default(),
        PliantEditorPlugin::default().key(None).folder("."),
        studio::plugin,
    ))
    .insert_resource(Subject {
        center: Vec3::ZERO,
        radius: 6.0,
        yaw: 0.3,
        pitch: 0.25,
    })
    .add_systems(Update, (draw_grid, exit_with_the_editor));

    let mut editor = app.world_mut().resource_mut::<PliantEditor>();
    editor.open();
    files.into_iter().for_each(|file| editor.open_file(file));
    Ok(app)
}

/// Squares of a metre, to judge sizes and depths by.
fn draw_grid(mut gizmos: Gizmos) {
    let ground = Isometry3d::new(
        Vec3::Y * 2e-3,
        Quat::from_rotation_x(std::f32::consts::FRAC_PI_2),
    );
    gizmos.grid(
        ground,
        UVec2::splat(24),
        Vec2::ONE,
        Color::BLACK.with_alpha(0.12),
    );
}

fn exit_with_the_editor(editor: Res<PliantEditor>, mut exit: MessageWriter<AppExit>) {
    if !editor.is_open() && !editor.is_busy() {
        exit.write(AppExit::Success);
    }
}
