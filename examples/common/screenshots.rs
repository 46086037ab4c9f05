//! `--screenshots FOLDER [--at SECONDS,...]` plays the finished plan, saves stills, and exits.

use std::{collections::VecDeque, error::Error, path::PathBuf};

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_pliant::prelude::*;

use super::{
    arguments::Arguments,
    film::{self, Film},
};

pub const USAGE: &str = "[--screenshots FOLDER [--at SECONDS,...]]";
const DEFAULT_COUNT: u32 = 12;
/// In seconds, if no stage has one.
const DEFAULT_DURATION: f64 = 6.0;
/// For the camera to be placed and the meshes to reach the GPU. Later stills need one fewer.
const WARM_UP_FRAMES: u32 = 3;

#[derive(Resource)]
pub struct Screenshots {
    folder: PathBuf,
    /// Spread over the motion if none are given.
    times: Option<VecDeque<f64>>,
}

impl Screenshots {
    /// Takes its own flags out of `arguments`.
    pub fn from_arguments(arguments: &mut Arguments) -> Result<Option<Self>, String> {
        let Some(folder) = arguments.value("--screenshots")? else {
            return Ok(None);
        };
        let times = arguments.value::<String>("--at")?.map(|list| {
            let mut times = (list.split(',').map(str::parse)).collect::<Result<Vec<f64>, _>>()?;
            times.sort_by(f64::total_cmp);
            Ok::<_, std::num::ParseFloatError>(times.into())
        });
        Ok(Some(Self {
            folder,
            times: (times.transpose()).map_err(|error| format!("--at: {error}"))?,
        }))
    }

    pub fn add_to(self, app: &mut App) {
        app.insert_resource(self)
            .add_plugins(film::plugin)
            .add_systems(Last, take_screenshots.after(film::wind_on))
            .add_observer(|_: On<PliantFailed>, mut exit: MessageWriter<AppExit>| {
                exit.write(AppExit::error());
            });
    }
}

fn take_screenshots(
    mut commands: Commands,
    mut screenshots: ResMut<Screenshots>,
    mut film: ResMut<Film>,
    stages: Query<&Stage>,
    mut camera: Single<&mut Camera, With<Camera3d>>,
    unsaved: Query<(), With<Screenshot>>,
    mut frames_shown: Local<u32>,
) {
    // Drawing is what takes the time, and only the stills need it.
    camera.is_active = film.has_arrived() && unsaved.is_empty();
    *frames_shown = if camera.is_active {
        *frames_shown + 1
    } else {
        (*frames_shown).min(1)
    };
    if *frames_shown < WARM_UP_FRAMES {
        return;
    }

    let duration = stages.iter().find_map(|stage| stage.duration);
    let interval = duration.unwrap_or(DEFAULT_DURATION) / f64::from(DEFAULT_COUNT);
    let spread = || {
        (0..DEFAULT_COUNT)
            .map(|k| f64::from(k) * interval)
            .collect()
    };
    let times = screenshots.times.get_or_insert_with(spread);
    let Some(&time) = times.front() else {
        commands.write_message(AppExit::Success);
        return;
    };
    film.wind_to(time);
    if !film.has_arrived() {
        return;
    }
    times.pop_front();
    let path = screenshots.folder.join(format!("{time:06.3}.png"));
    commands.spawn(Screenshot::primary_window()).observe(
        move |captured: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
            if let Err(error) = save(&captured.image, &path) {
                eprintln!("cannot write {}: {error}", path.display());
                exit.write(AppExit::error());
            }
        },
    );
}

fn save(image: &Image, path: &std::path::Path) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;
    let partial = path.with_extension("partial.png");
    image.clone().try_into_dynamic()?.to_rgb8().save(&partial)?;
    Ok(std::fs::rename(partial, path)?)
}
