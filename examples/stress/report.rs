//! What a frame costs, from Bevy's diagnostics: in the window's title, and at the end of a benchmark.

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore, FrameTimeDiagnosticsPlugin},
    prelude::*,
    render::diagnostic::RenderDiagnosticsPlugin,
};
use bevy_pliant::{GpuDeformationStats, prelude::*};

/// How long the benchmark lasts, from when every body is ready. `None` runs on.
#[derive(Resource)]
pub struct BenchmarkFrames(pub Option<u32>);

pub fn plugin(app: &mut App) {
    if !app.is_plugin_added::<RenderDiagnosticsPlugin>() {
        app.add_plugins(RenderDiagnosticsPlugin);
    }
    app.add_plugins(FrameTimeDiagnosticsPlugin::default())
        .add_systems(Update, (show_title, end_benchmark));
}

/// The mean of the latest frames.
fn milliseconds(diagnostics: &DiagnosticsStore, path: &DiagnosticPath) -> String {
    let mean = diagnostics.get(path).and_then(|times| times.average());
    mean.map_or("not measured".into(), |mean| format!("{mean:.2} ms"))
}

fn times(diagnostics: &DiagnosticsStore) -> String {
    format!(
        "frame: {}, bending on the GPU: {}",
        milliseconds(diagnostics, &FrameTimeDiagnosticsPlugin::FRAME_TIME),
        milliseconds(diagnostics, &GpuDeformationStats::GPU_TIME),
    )
}

fn show_title(
    mut window: Single<&mut Window>,
    bodies: Query<(&SoftSleep, Option<&LevelOfDetail>)>,
    diagnostics: Res<DiagnosticsStore>,
    time: Res<Time<Real>>,
) {
    if time.elapsed_secs().fract() > time.delta_secs() {
        return;
    }
    let awake = || bodies.iter().filter(|(sleep, _)| !sleep.is_asleep());
    let coarse = awake().filter(|(_, detail)| detail.is_some_and(|detail| detail.interval() > 1));
    window.title = format!(
        "Pliant: {} bodies, {} awake, {} of those stepped less often; {}",
        bodies.count(),
        awake().count(),
        coarse.count(),
        times(&diagnostics),
    );
}

fn end_benchmark(
    length: Res<BenchmarkFrames>,
    bodies: Query<&SoftBodyStatus>,
    diagnostics: Res<DiagnosticsStore>,
    stats: Res<GpuDeformationStats>,
    mut exit: MessageWriter<AppExit>,
    mut drawn: Local<u32>,
    mut before: Local<[u64; 2]>,
) {
    let Some(frames) = length.0 else {
        return;
    };
    let totals = [stats.dispatches(), stats.pose_bytes()];
    if bodies.iter().any(|&status| status != SoftBodyStatus::Ready) {
        *before = totals;
        return;
    }
    *drawn += 1;
    if *drawn == frames.max(1) {
        let [dispatches, bytes] =
            [0, 1].map(|i| (totals[i] - before[i]) as f64 / f64::from(*drawn));
        println!("{} bodies; {}", bodies.count(), times(&diagnostics));
        println!("in a frame: {dispatches:.1} dispatches, {bytes:.0} bytes uploaded");
        println!("once: {} bytes of weights", stats.skin_bytes());
        exit.write(AppExit::Success);
    }
}
