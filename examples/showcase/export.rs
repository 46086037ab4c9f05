//! With no window: writes the somersault as a glTF animation, and exits.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use pliant_core::Progress;
use pliant_io::{
    GlbExport, GlbReport, ModelFiles, ModelSource, ObstacleModel, Scene, SceneBody, SceneObstacle,
};

use super::{performer::Performer, somersault::DURATION};

const FRAMES_A_SECOND: f64 = 60.0;

/// The folder that gets the file.
#[derive(Resource)]
pub struct Output(pub PathBuf);

pub fn plugin(app: &mut App) {
    // As a command, it waits for the other observers to report the plan.
    app.add_observer(|planned: On<MotionPlanned>, mut commands: Commands| {
        commands.run_system_cached_with(export_and_exit, planned.entity);
    })
    .add_observer(|_: On<PliantFailed>, mut exit: MessageWriter<AppExit>| {
        exit.write(AppExit::error());
    });
}

fn export_and_exit(
    In(body): In<Entity>,
    bodies: Query<(&Name, &KeyframeTrack, &MotionControl)>,
    performer: Res<Performer>,
    output: Res<Output>,
    steps: Res<Time<Fixed>>,
    mut exit: MessageWriter<AppExit>,
) {
    let Ok((name, track, control)) = bodies.get(body) else {
        return;
    };
    let path = output.0.join(format!("{name}.glb"));
    let scene = scene(name, track, control, &steps);
    exit.write(match write(&scene, &performer, &path) {
        Ok(report) => {
            describe(&report, &path);
            AppExit::Success
        }
        Err(error) => {
            eprintln!("error: {error}");
            AppExit::error()
        }
    });
}

/// What the app would play, as a scene that needs no engine.
fn scene(
    name: &Name,
    track: &KeyframeTrack,
    control: &MotionControl,
    steps: &Time<Fixed>,
) -> Scene {
    let mut scene = Scene::default();
    scene
        .obstacles
        .push(SceneObstacle::new(ObstacleModel::Floor));
    scene.duration = DURATION;
    scene.step_rate = steps.timestep().as_secs_f64().recip();
    let mut body = SceneBody::new(name.as_str(), ModelSource::File("performer".into()));
    body.track = track.to_core();
    body.control.jiggle = control.jiggle;
    body.control.frequency_hz = control.frequency_hz;
    body.control.damping_ratio = control.damping_ratio;
    scene.bodies.push(body);
    scene
}

fn write(
    scene: &Scene,
    performer: &Performer,
    path: &Path,
) -> Result<GlbReport, Box<dyn std::error::Error>> {
    let models = ModelFiles::from([("performer".into(), performer.model()?)]);
    let (stage, progress) = (scene.stage(&models)?, Progress::default());
    let plan = stage.plan(&progress)?;
    Ok(GlbExport::new(scene, &models, &stage, &plan, FRAMES_A_SECOND)?.write(path, &progress)?)
}

fn describe(report: &GlbReport, path: &Path) {
    for warning in &report.warnings {
        eprintln!("warning: {warning}");
    }
    let (frames, body) = (report.frames, report.bodies[0]);
    println!(
        "Wrote {}: {frames} frames, {} morph targets, within {:.2}% of the body's size.",
        path.display(),
        body.morph_targets,
        body.miss * 100.0,
    );
}
