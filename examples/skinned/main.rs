//! Three copies of a rigged character run in circles: as Bevy skins it, with jiggle and a cape, and one
//! that is knocked limp now and then. Click a soft one to knock it over.
//!
//! `cargo run --example skinned -- [MODEL [CLIP]]` takes any glTF file that has an animation.

mod cape;
#[path = "../common/mod.rs"]
mod common;

use std::path::{Path, PathBuf};

use bevy::{prelude::*, world_serialization::WorldInstanceReady};
use bevy_pliant::prelude::*;
use common::{
    arguments::Arguments,
    launch,
    screenshots::{self, Screenshots},
    studio::{self, Subject},
};

/// Any model is scaled so that its height and its longest side average this, in metres.
const SIZE: f32 = 1.0;
const CIRCLE_RADIUS: f32 = 0.45;
const RADIANS_A_SECOND: f32 = 1.6;
const SECONDS_UP: f32 = 1.5;
const SECONDS_DOWN: f32 = 1.8;

#[derive(Resource)]
struct Character {
    path: PathBuf,
    clip: usize,
    scale: f32,
    /// The hat and the cape fit only our own creature.
    is_dressed: bool,
}

#[derive(Resource)]
struct Gait {
    graph: AnimationGraphHandle,
    node: AnimationNodeIndex,
}

#[derive(Component)]
struct Runner {
    home: Vec3,
    /// Of its circle. A fall moves it, and it drifts home again.
    center: Vec3,
    angle: f32,
    /// Since it last fell or got up.
    seconds: f32,
    is_clumsy: bool,
}

fn main() -> AppExit {
    launch::run(|| Ok(app()?.run()))
}

fn app() -> Result<App, String> {
    let mut arguments = Arguments::of_program();
    let screenshots = Screenshots::from_arguments(&mut arguments)?;
    let arguments = arguments.rest(2, &format!("skinned [MODEL [CLIP]] {}", screenshots::USAGE))?;
    let character = Character::open(arguments.first(), arguments.get(1))?;

    let mut app = launch::windowed("Pliant: skeletons").map_err(|why| format!("there is {why}"))?;
    println!("click: knock over   {}", studio::CONTROLS);
    app.add_plugins((PliantPlugin::default(), MeshPickingPlugin, studio::plugin))
        .insert_resource(character)
        .insert_resource(Subject {
            center: Vec3::Y * 0.45,
            radius: 1.55,
            yaw: 0.0,
            pitch: 0.2,
        })
        .add_systems(Startup, (spawn_floor, spawn_runners))
        .add_systems(Update, (fall_and_rise, run).chain());
    if let Some(screenshots) = screenshots {
        screenshots.add_to(&mut app);
    }
    Ok(app)
}

fn spawn_runners(
    mut commands: Commands,
    character: Res<Character>,
    assets: Res<AssetServer>,
    mut graphs: ResMut<Assets<AnimationGraph>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let scene = assets.load(GltfAssetLabel::Scene(0).from_asset(character.path.clone()));
    let clip = GltfAssetLabel::Animation(character.clip).from_asset(character.path.clone());
    let (graph, node) = AnimationGraph::from_clip(assets.load(clip));
    let graph = AnimationGraphHandle(graphs.add(graph));
    commands.insert_resource(Gait { graph, node });

    let [_plain, jiggling, clumsy] = [-1.6, 0.0, 1.6].map(|x| {
        let runner = Runner {
            home: Vec3::X * x,
            center: Vec3::X * x,
            angle: 0.0,
            seconds: 0.0,
            is_clumsy: x > 0.0,
        };
        let size = Transform::from_scale(Vec3::splat(character.scale));
        let mut runner = commands.spawn((WorldAssetRoot(scene.clone()), size, runner));
        runner.observe(play_clip).id()
    });

    if character.is_dressed {
        commands.entity(jiggling).observe(cape::put_on);
    }
    for body in [jiggling, clumsy] {
        // A character under an AnimationPlayer needs no more than this.
        let flesh = SoftMaterial::default().wobble_hz(3.0);
        let soft = (
            SoftBody::default().material(flesh),
            MotionControl::jiggling(1.0),
        );
        commands.entity(body).insert(soft).observe(knock_on_click);

        if character.is_dressed {
            commands.spawn((
                Mesh3d(meshes.add(Cone::new(0.055, 0.14))),
                MeshMaterial3d(materials.add(Color::srgb(0.2, 0.55, 0.75))),
                OnSurface::new(body, vec3(0.0, 0.78, 0.085)).rotation(Quat::from_rotation_x(0.4)),
            ));
        }
    }
}

fn play_clip(
    ready: On<WorldInstanceReady>,
    mut commands: Commands,
    gait: Res<Gait>,
    children: Query<&Children>,
    mut players: Query<&mut AnimationPlayer>,
) {
    for entity in children.iter_descendants(ready.entity) {
        if let Ok(mut player) = players.get_mut(entity) {
            player.play(gait.node).repeat();
            commands.entity(entity).insert(gait.graph.clone());
        }
    }
}

fn run(mut runners: Query<(&mut Runner, &mut Transform, Option<&MotionControl>)>, time: Res<Time>) {
    for (mut runner, mut transform, control) in &mut runners {
        if control.is_none_or(|control| control.hold > 0.0) {
            let home = runner.home;
            runner.angle += RADIANS_A_SECOND * time.delta_secs();
            runner.center.smooth_nudge(&home, 0.8, time.delta_secs());
        }
        transform.rotation = Quat::from_rotation_y(runner.angle);
        transform.translation = runner.center + transform.rotation * Vec3::NEG_X * CIRCLE_RADIUS;
    }
}

fn fall_and_rise(
    mut runners: Query<(
        &mut Runner,
        &Transform,
        &SoftBodyShape,
        &mut MotionControl,
        &mut SoftImpulses,
    )>,
    time: Res<Time>,
) {
    for (mut runner, transform, shape, mut control, mut impulses) in &mut runners {
        runner.seconds += time.delta_secs();
        // It trips where it will fall clear of the others.
        let trips = runner.is_clumsy && runner.seconds > SECONDS_UP && transform.back().z < -0.98;
        if control.hold == 0.0 && runner.seconds > SECONDS_DOWN {
            // It blends back to wherever its Transform is, so put that where it lies.
            runner.center += (shape.center_of_mass() - transform.translation).with_y(0.0);
            runner.seconds = 0.0;
            control.resume();
        } else if control.hold > 0.0 && trips {
            runner.seconds = 0.0;
            control.release();
            let shoulder = shape.point_near(Vec3::Y * shape.rest_bounds().max.y * 0.7);
            impulses.apply_at(transform.back() * 0.5 * shape.mass(), shoulder);
        }
    }
}

/// A click on any of a body's meshes bubbles up to it.
fn knock_on_click(
    click: On<Pointer<Click>>,
    mut runners: Query<(
        &mut Runner,
        &SoftBodyShape,
        &mut MotionControl,
        &mut SoftImpulses,
    )>,
) {
    if let Ok((mut runner, shape, mut control, mut impulses)) = runners.get_mut(click.entity) {
        runner.seconds = 0.0;
        control.release();
        impulses.apply((Vec3::Y - click.hit.normal.unwrap_or_default()) * 1.5 * shape.mass());
    }
}

fn spawn_floor(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Obstacle::floor(),
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::splat(500.0)))),
        MeshMaterial3d(materials.add(StandardMaterial {
            base_color: Color::srgb(0.80, 0.83, 0.87),
            perceptual_roughness: 0.9,
            ..default()
        })),
    ));
}

impl Character {
    /// Reads the file ahead of Bevy, to choose a clip and a scale.
    fn open(model: Option<&String>, clip: Option<&String>) -> Result<Self, String> {
        let own = Path::new(launch::ROOT).join("assets/creature-rigged.glb");
        let path = model.map_or(Ok(own), std::path::absolute);
        let path = path.map_err(|error| error.to_string())?;
        let contents = pliant_io::Model::load(&path).map_err(|error| error.to_string())?;
        let surface = contents.surface(1.0).map_err(|error| error.to_string())?;
        let size = surface.bounds().size();

        let clips = contents.clips();
        let like =
            |word| (clips.names().iter()).position(|name| name.to_lowercase().contains(word));
        let wanted = clip.map_or("0", String::as_str);
        let gait = (like("run").or(like("walk"))).filter(|_| clip.is_none());
        let clip = gait.or(clips.find(wanted));
        Ok(Self {
            clip: clip.ok_or_else(|| clips.lacks("clip", wanted).to_string())?,
            scale: SIZE / size.y.midpoint(size.max_element()),
            is_dressed: model.is_none(),
            path,
        })
    }
}
