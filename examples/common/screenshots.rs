//! `--screenshots FOLDER [--at SECONDS,...]` saves stills of the finished plan, and exits.

use std::{collections::VecDeque, error::Error, path::PathBuf};

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_pliant::prelude::*;

pub const USAGE: &str = "[--screenshots FOLDER [--at SECONDS,...]]";
const DEFAULT_COUNT: u32 = 12;
/// For the camera to be placed and the meshes to reach the GPU.
const WARM_UP_FRAMES: u32 = 4;

#[derive(Resource)]
pub struct Screenshots {
    folder: PathBuf,
    /// Spread over the motion if none are given.
    times: Option<VecDeque<f64>>,
}

impl Screenshots {
    /// Takes its own flags out of `arguments`.
    pub fn from_arguments(arguments: &mut Vec<String>) -> Result<Option<Self>, String> {
        let mut take = |flag: &str| match arguments.iter().position(|argument| argument == flag) {
            None => Ok(None),
            Some(place) if place + 1 < arguments.len() => {
                Ok(arguments.drain(place..=place + 1).next_back())
            }
            Some(_) => Err(format!("{flag} needs a value")),
        };
        let Some(folder) = take("--screenshots")? else {
            return Ok(None);
        };
        let times = take("--at")?.map(|list| list.split(',').map(str::parse).collect());
        Ok(Some(Self {
            folder: folder.into(),
            times: (times.transpose()).map_err(|error| format!("--at: {error}"))?,
        }))
    }

    pub fn add_to(self, app: &mut App) {
        app.insert_resource(self)
            .add_systems(Update, take_screenshots)
            .add_observer(|_: On<PliantFailed>, mut exit: MessageWriter<AppExit>| {
                exit.write(AppExit::error());
            });
    }
}

fn take_screenshots(
    mut commands: Commands,
    mut screenshots: ResMut<Screenshots>,
    mut stage: Single<(&mut Playback, &Stage)>,
    bodies: Query<&SoftBodyStatus, With<KeyframeTrack>>,
    unsaved: Query<(), With<Screenshot>>,
    mut frames_ready: Local<u32>,
) {
    let is_ready = |status: &SoftBodyStatus| *status == SoftBodyStatus::Ready;
    if bodies.is_empty() || !bodies.iter().all(is_ready) {
        return;
    }
    *frames_ready += 1;
    if *frames_ready < WARM_UP_FRAMES {
        return;
    }

    let (playback, stage) = &mut *stage;
    let interval = stage.duration.unwrap_or_default() / f64::from(DEFAULT_COUNT - 1);
    let spread = || {
        (0..DEFAULT_COUNT)
            .map(|k| f64::from(k) * interval)
            .collect()
    };
    let Some(time) = screenshots.times.get_or_insert_with(spread).pop_front() else {
        if unsaved.is_empty() {
            commands.write_message(AppExit::Success);
        }
        return;
    };
    playback.pause().seek(time);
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
