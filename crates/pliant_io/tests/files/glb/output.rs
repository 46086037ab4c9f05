use std::{fs, thread};

use pliant_core::Progress;
use pliant_io::{ExportError, GlbExport};

use super::Project;
use crate::assert_refused;

const CREATURE: &[u8] = include_bytes!("../../../../../assets/creature.glb");

fn dropped_ball(duration: f64) -> Project {
    let ball = r#"(name: "ball", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 20))"#;
    let floor = "(model: Floor, position: (0, -1, 0))";
    let fields = format!("bodies: [{ball}], obstacles: [{floor}], duration: {duration}");
    Project::new(&fields, &[("old.glb", b"earlier")])
}

#[test]
fn it_is_written_on_another_thread_and_its_progress_reaches_the_end() {
    let (project, progress) = (dropped_ball(1.0), Progress::default());
    let (export, path, watched) = (project.export(), project.path("old.glb"), progress.clone());
    let writer = thread::spawn(move || export.write(path, &watched));
    writer.join().unwrap().unwrap();
    assert_eq!(progress.fraction(), 1.0);
    assert!(
        fs::read(project.path("old.glb"))
            .unwrap()
            .starts_with(b"glTF")
    );
}

#[test]
fn cancelling_it_midway_keeps_the_earlier_file() {
    let (project, progress) = (dropped_ball(9000.0), Progress::default());
    let export = project.export();
    let result = thread::scope(|scope| {
        let writer = scope.spawn(|| export.write(project.path("old.glb"), &progress));
        while progress.fraction() == 0.0 && !writer.is_finished() {
            thread::yield_now();
        }
        progress.cancel();
        writer.join().unwrap()
    });
    assert!(matches!(result, Err(ExportError::Cancelled(_))));
    assert_eq!(fs::read(project.path("old.glb")).unwrap(), b"earlier");
    assert_eq!(fs::read_dir(&project.folder).unwrap().count(), 1);
}

#[test]
fn it_never_replaces_a_model_that_it_is_made_from() {
    let project = Project::new(
        r#"bodies: [(name: "a", model: File("art/a.glb"), deformer: Meshless(nodes: 12), keys: [(time: 0)])]"#,
        &[("art/a.glb", CREATURE)],
    );
    let written = (project.export()).write(project.path("art/../art/a.glb"), &Progress::default());
    assert_refused(written, &["a.glb", "made from this file"]);
    assert!(fs::read(project.path("art/a.glb")).unwrap() == CREATURE);
}

#[test]
fn what_cannot_be_exported_is_refused_by_name() {
    let project = dropped_ball(1.0);
    let Project {
        scene,
        models,
        stage,
        plan,
        ..
    } = &project;
    let new = |scene, fps| GlbExport::new(scene, models, stage, plan, fps);
    assert_refused(new(scene, f64::NAN), &["fps"]);
    assert_refused(new(scene, 3e5), &["duration", "the limit is 200000"]);
    let (mut empty, mut crowded) = (scene.clone(), scene.clone());
    empty.bodies.clear();
    assert_refused(new(&empty, 30.0), &["bodies", "none"]);
    crowded.bodies.extend_from_slice(&scene.bodies);
    assert_refused(new(&crowded, 30.0), &["another scene"]);

    let written = project
        .export()
        .write(&project.folder, &Progress::default());
    assert_refused(written, &["cannot be written", "not a file"]);
}
