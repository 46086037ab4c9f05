//! The editor, over a running game. The panels are `pliant_editor`'s; this moves data between them
//! and the ECS.
//!
//! Opening `capture`s the world as a document. On each frame `mirror` shows the document's models and
//! poses on entities, and the plugin's own planning and playback rest. Closing `apply`s the edits.

mod apply;
mod cage;
mod capture;
mod input;
mod link;
mod mirror;
mod screen;
mod stand_in;
mod workbench;

use std::path::PathBuf;

use bevy::{camera::CameraUpdateSystems, prelude::*};
use bevy_egui::{EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet};

use crate::{PliantPlugin, PliantSystems, plugin::Step};

/// Opens an editor for the game's soft bodies and obstacles when F12 is pressed. Add it after
/// [`PliantPlugin`], and after `EguiPlugin` if the game has that.
///
/// While the editor is open, virtual time is paused, the game gets no keyboard or mouse input, and its
/// 3D camera is borrowed. When it closes, the game goes on with the edits.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// App::new()
///     .add_plugins((DefaultPlugins, PliantPlugin::default(), PliantEditorPlugin::default()))
///     .run();
/// ```
#[derive(Clone, Debug)]
pub struct PliantEditorPlugin {
    key: Option<KeyCode>,
    folder: Option<PathBuf>,
}

impl Default for PliantEditorPlugin {
    fn default() -> Self {
        Self {
            key: Some(KeyCode::F12),
            folder: None,
        }
    }
}

impl PliantEditorPlugin {
    /// Sets the key that opens and closes it. With `None`, only [`PliantEditor`] opens it.
    #[must_use]
    pub fn key(mut self, key: impl Into<Option<KeyCode>>) -> Self {
        self.key = key.into();
        self
    }

    /// Sets where a scene that has no file yet is autosaved, and where dialogs start. By default that
    /// is the asset folder.
    #[must_use]
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }
}

impl Plugin for PliantEditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<PliantPlugin>() {
            app.add_plugins(PliantPlugin::default());
        }
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
            // The editor has a context of its own, so a closed one costs nothing.
            let mut settings = app.world_mut().resource_mut::<EguiGlobalSettings>();
            settings.auto_create_primary_context = false;
        }
        let assets = stand_in::AssetFolder::of(app);
        let is_closed = |editor: Res<PliantEditor>| !editor.is_open();
        app.insert_resource(Settings {
            key: self.key,
            folder: self.folder.clone().unwrap_or_else(|| assets.path.clone()),
        })
        .insert_resource(assets)
        .init_resource::<PliantEditor>()
        .add_plugins(input::plugin)
        .add_observer(mirror::remember_failure)
        .configure_sets(
            PostUpdate,
            // A file that reloads because it was just saved must not respawn what is being edited.
            (
                Step::SpawnScenes,
                PliantSystems::Plan,
                PliantSystems::Animate,
            )
                .run_if(is_closed),
        )
        .add_systems(
            PostUpdate,
            (workbench::run
                .run_if(|editor: Res<PliantEditor>| editor.is_open || editor.is_wanted()))
            .before(PliantSystems::Prepare)
            .before(CameraUpdateSystems)
            .before(EguiPostUpdateSet::EndPass),
        );
    }
}

#[derive(Resource)]
struct Settings {
    key: Option<KeyCode>,
    folder: PathBuf,
}

/// Opens and closes the editor from code, and says whether it is open.
#[derive(Resource, Debug, Default)]
pub struct PliantEditor {
    is_open: bool,
    is_busy: bool,
    request: Option<Request>,
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Request {
    Open,
    Close,
    /// The user has asked to close this window.
    Quit(Entity),
}

impl PliantEditor {
    /// Opens it, once the bodies that are loading have been prepared.
    pub fn open(&mut self) {
        self.request = Some(Request::Open);
    }

    /// Opens it with a scene file, or adds a model file to its scene as a body.
    pub fn open_file(&mut self, path: impl Into<PathBuf>) {
        self.files.push(path.into());
        self.open();
    }

    /// Closes it, after asking about any unsaved work.
    pub fn close(&mut self) {
        self.request = self.is_open.then_some(Request::Close);
    }

    /// Whether it is on the screen.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether it is opening, planning, simulating, or reading or writing a file.
    pub fn is_busy(&self) -> bool {
        self.is_wanted() || (self.is_open && self.is_busy)
    }

    fn is_wanted(&self) -> bool {
        self.request == Some(Request::Open)
    }
}
