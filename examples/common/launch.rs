//! Starts Bevy with a window if it can, and without one if it must.

use std::{panic::catch_unwind, time::Duration};

use bevy::{
    app::{PluginGroupBuilder, ScheduleRunnerPlugin},
    asset::UnapprovedPathMode,
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, settings::WgpuSettings},
    tasks::block_on,
    window::ExitCondition,
    winit::WinitPlugin,
};

/// The folder of this repository, wherever the example is run from.
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs an example, and prints why if it cannot start.
pub fn run(example: impl FnOnce() -> Result<AppExit, String>) -> AppExit {
    example().unwrap_or_else(|message| {
        eprintln!("error: {message}");
        AppExit::error()
    })
}

/// An app with a window, or the reason why there can be none.
pub fn windowed(title: &str) -> Result<App, &'static str> {
    let needs_x11 = cfg!(all(unix, not(target_os = "macos")));
    if needs_x11 && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err("no display");
    }
    if !has_gpu() {
        return Err("no GPU");
    }
    // Bevy panics if the display does not answer, and has no way to ask first.
    catch_unwind(|| {
        let mut app = App::new();
        app.add_plugins(
            plugins()
                .set(WindowPlugin {
                    primary_window: Some(Window {
                        title: title.into(),
                        ..default()
                    }),
                    ..default()
                })
                .set(RenderPlugin {
                    // No frame, and so no screenshot, is drawn with a mesh missing.
                    synchronous_pipeline_compilation: true,
                    ..default()
                }),
        );
        app
    })
    .map_err(|_| "no display that answers")
}

/// The same app, with neither a window nor a renderer.
pub fn windowless() -> App {
    let no_renderer = WgpuSettings {
        backends: None,
        ..default()
    };
    let mut plugins = plugins()
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin {
            render_creation: no_renderer.into(),
            ..default()
        })
        .set(LogPlugin {
            // These complain that there is no renderer, which is the point.
            filter: "bevy_render=off,bevy_gizmos_render=off,bevy_gltf=error".into(),
            ..default()
        })
        .disable::<WinitPlugin>()
        .add(ScheduleRunnerPlugin::run_loop(Duration::from_millis(2)));
    if bevy::log::tracing::dispatcher::has_been_set() {
        plugins = plugins.disable::<LogPlugin>();
    }
    let mut app = App::new();
    app.add_plugins(plugins);
    app
}

fn plugins() -> PluginGroupBuilder {
    DefaultPlugins.set(AssetPlugin {
        file_path: format!("{ROOT}/assets"),
        // The user's own files may be anywhere.
        unapproved_path_mode: UnapprovedPathMode::Allow,
        ..default()
    })
}

fn has_gpu() -> bool {
    WgpuSettings::default().backends.is_some_and(|backends| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        block_on(instance.request_adapter(&default())).is_ok()
    })
}
