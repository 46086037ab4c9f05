//! Lists and plays the scene files in `assets/scenes`.
//!
//! `cargo run --example gallery -- NAME` starts at one of them, or at a scene file of your own. Edit
//! the file while it plays, and it is planned again. With no display or no GPU, that scene is only
//! planned.

mod common;

use std::path::{Path, PathBuf};

use bevy::{
    math::bounding::{Aabb3d, BoundingVolume},
    prelude::*,
};
use bevy_pliant::{ObstacleShape, StageMembers, prelude::*};
use common::{
    arguments::Arguments,
    launch,
    screenshots::{self, Screenshots},
    studio::{self, Subject},
};

const EXTENSION: &str = ".pliant.ron";
/// Roughly, for framing the picture.
const SECONDS_TO_LAND: f32 = 1.2;

#[derive(Resource)]
struct Gallery {
    /// Relative to `assets`, or absolute.
    scenes: Vec<PathBuf>,
    current: usize,
}

fn main() -> AppExit {
    launch::run(|| Ok(app()?.run()))
}

fn app() -> Result<App, String> {
    let mut arguments = Arguments::of_program();
    let screenshots = Screenshots::from_arguments(&mut arguments)?;
    let names = arguments.rest(1, &format!("gallery [SCENE] {}", screenshots::USAGE))?;
    let gallery = Gallery::open(names.first())?;

    let mut app = match (launch::windowed("Pliant gallery"), screenshots) {
        (Ok(mut app), screenshots) => {
            println!("left, right: other scenes   {}", studio::CONTROLS);
            app.add_plugins(studio::plugin)
                .add_systems(Update, (browse, frame_scene, show_title));
            if let Some(screenshots) = screenshots {
                screenshots.add_to(&mut app);
            }
            app
        }
        (Err(reason), Some(_)) => return Err(format!("there is {reason} to take screenshots on")),
        (Err(reason), None) => {
            println!("There is {reason}, so the scene is only planned.");
            let mut app = launch::windowless();
            app.add_systems(Update, exit_when_planned).add_observer(
                |_: On<PliantFailed>, mut exit: MessageWriter<AppExit>| {
                    exit.write(AppExit::error());
                },
            );
            app
        }
    };
    app.add_plugins(PliantPlugin::default())
        .insert_resource(gallery)
        .add_systems(PreUpdate, open_scene.run_if(resource_changed::<Gallery>));
    Ok(app)
}

impl Gallery {
    fn open(wanted: Option<&String>) -> Result<Self, String> {
        let folder = Path::new(launch::ROOT).join("assets/scenes");
        let mut scenes: Vec<_> = (folder.read_dir().into_iter().flatten().flatten())
            .map(|entry| Path::new("scenes").join(entry.file_name()))
            .filter(|path| path.to_string_lossy().ends_with(EXTENSION))
            .collect();
        scenes.sort();
        let names: Vec<_> = scenes.iter().map(|path| name_of(path)).collect();
        println!("Scenes: {}", names.join(", "));

        let current = match wanted {
            None if scenes.is_empty() => return Err(format!("{} is empty", folder.display())),
            None => 0,
            Some(wanted) => match names.iter().position(|name| name == wanted) {
                Some(place) => place,
                None if Path::new(wanted).is_file() => {
                    scenes.push(std::path::absolute(wanted).map_err(|error| error.to_string())?);
                    scenes.len() - 1
                }
                None => return Err(format!("{wanted} is neither one of these nor a file")),
            },
        };
        Ok(Self { scenes, current })
    }

    fn name(&self) -> String {
        name_of(&self.scenes[self.current])
    }
}

fn name_of(path: &Path) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    file.trim_end_matches(EXTENSION).into()
}

fn open_scene(
    mut commands: Commands,
    gallery: Res<Gallery>,
    open: Query<Entity, With<PliantSceneRoot>>,
    assets: Res<AssetServer>,
) {
    for stage in &open {
        commands.entity(stage).despawn();
    }
    let scene = assets.load(gallery.scenes[gallery.current].clone());
    commands.spawn((
        Name::new(gallery.name()),
        PliantSceneRoot(scene),
        Playback::repeating(),
    ));
}

fn browse(keys: Res<ButtonInput<KeyCode>>, mut gallery: ResMut<Gallery>) {
    let count = gallery.scenes.len();
    for (key, step) in [(KeyCode::ArrowRight, 1), (KeyCode::ArrowLeft, count - 1)] {
        if keys.just_pressed(key) {
            gallery.current = (gallery.current + step) % count;
        }
    }
}

/// Points the camera at all the keys, once every body knows its size.
fn frame_scene(
    mut commands: Commands,
    stage: Single<(Entity, &Stage), With<StageMembers>>,
    bodies: Query<(&KeyframeTrack, Option<&SoftBodyShape>)>,
    obstacles: Query<(&Obstacle, &Transform)>,
    mut framed: Local<Option<Entity>>,
) {
    let (stage, settings) = *stage;
    if *framed == Some(stage) || bodies.iter().any(|(_, shape)| shape.is_none()) {
        return;
    }
    let boxes = bodies.iter().flat_map(|(track, shape)| {
        let rest = shape.map(SoftBodyShape::rest_bounds);
        rest.into_iter()
            .flat_map(|rest| boxes_along(track, rest, settings.gravity.unwrap_or_default()))
    });
    let heights = bodies
        .iter()
        .filter_map(|(_, shape)| Some(2.0 * shape?.rest_bounds().half_size().y));
    let tallest = heights.fold(0.0, f32::max);
    let standing = (obstacles.iter())
        .filter(|(obstacle, _)| obstacle.keys.is_empty() && obstacle.shape != ObstacleShape::Floor)
        .map(|(obstacle, transform)| {
            let half = match obstacle.shape {
                ObstacleShape::Cuboid { size } => size / 2.0,
                ObstacleShape::Sphere { radius } => Vec3::splat(radius),
                _ => Vec3::ZERO,
            };
            let turned = Mat3::from_quat(transform.rotation).abs() * (half * transform.scale);
            // A body may go over it.
            Aabb3d::new(
                transform.translation + Vec3::Y * tallest / 2.0,
                turned + Vec3::Y * tallest / 2.0,
            )
        });
    let Some(bounds) = boxes.chain(standing).reduce(|a, b| a.merge(&b)) else {
        return;
    };
    let half = bounds.half_size();
    let is_crowd = half.x.min(half.z) > 2.0 * half.y;
    commands.insert_resource(Subject {
        center: bounds.center().into(),
        // Seen from above, depth takes up the picture's height as well.
        radius: (1.6 * half.y)
            .max(0.82 * half.xz().length())
            .max(1.15 * half.x.min(half.z) + 0.6 * half.y),
        // From the side of the longer way, a little towards its end.
        yaw: if half.z > 1.3 * half.x { 1.15 } else { 0.4 },
        pitch: if is_crowd { 0.65 } else { 0.28 },
    });
    *framed = Some(stage);
}

/// The body's box at each key, at the top of each flight, and where it will land if it is let go.
fn boxes_along(track: &KeyframeTrack, rest: Aabb3d, gravity: Vec3) -> Vec<Aabb3d> {
    let flights = track.keys.array_windows().filter(|[from, _]| from.airborne);
    let tops = flights.map(|[from, to]| {
        from.position.midpoint(to.position) - gravity * (to.time - from.time).powi(2) as f32 / 8.0
    });
    let is_let_go = |key: &&Key| track.simulate.iter().any(|span| span.from == key.time);
    let landings =
        track.keys.iter().filter(is_let_go).map(|key| {
            (key.position + key.velocity.unwrap_or_default() * SECONDS_TO_LAND).with_y(0.0)
        });
    // What is only dropped may come in from above the picture.
    let keys = track
        .keys
        .iter()
        .filter(|key| !(is_let_go(key) && key.time == 0.0));
    (keys.map(|key| key.position).chain(tops).chain(landings))
        .chain(track.keys.is_empty().then_some(Vec3::ZERO))
        .map(|position| rest.translated_by(position))
        .collect()
}

fn show_title(
    mut window: Single<&mut Window>,
    gallery: Res<Gallery>,
    bodies: Query<&SoftBodyStatus>,
) {
    let work = bodies.iter().find_map(|status| match status {
        SoftBodyStatus::Loading | SoftBodyStatus::Preparing { .. } => Some(", preparing".into()),
        SoftBodyStatus::Planning { progress } => {
            Some(format!(", planning {:.0}%", progress * 100.0))
        }
        _ => None,
    });
    let (place, count) = (gallery.current + 1, gallery.scenes.len());
    let (name, work) = (gallery.name(), work.unwrap_or_default());
    let title = format!("Pliant gallery: {name} ({place} of {count}){work}");
    if window.title != title {
        window.title = title;
    }
}

fn exit_when_planned(
    gallery: Res<Gallery>,
    bodies: Query<&SoftBodyStatus>,
    mut exit: MessageWriter<AppExit>,
) {
    if bodies.is_empty() || bodies.iter().any(|&status| status != SoftBodyStatus::Ready) {
        return;
    }
    println!("{}: planned, bodies: {}", gallery.name(), bodies.count());
    exit.write(AppExit::Success);
}
