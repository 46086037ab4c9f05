use std::fs;

use glam::Vec3;

use crate::studio::{CUBE, Run, Studio};

const DROP: &str = "duration: 1, obstacles: [(model: Floor, position: (0, -0.5, 0))]";

#[test]
fn a_glb_is_chosen_by_its_name_or_by_the_flag_and_is_the_same_on_any_number_of_threads() {
    let studio = Studio::new();
    studio.write_scene("", DROP);
    for (threads, output) in [("1", "new/a.GLB"), ("4", "b --format glb")] {
        let mut export = studio.command(&format!("export scene.pliant.ron --json -o {output}"));
        let run = Run::of(export.env("RAYON_NUM_THREADS", threads), 0);
        assert_eq!(run.json()["steps"], 60);
    }
    let read = |name| fs::read(studio.path(name)).unwrap();
    assert!(read("new/a.GLB") == read("b"));

    // With no clip playing it shows the first frame.
    let (shown, rest) = (studio.positions("new/a.GLB"), studio.positions("cube.obj"));
    assert_eq!(shown.len(), rest.len());
    let is_near = |(shown, &rest): (&Vec3, &Vec3)| shown.abs_diff_eq(rest, 1e-4);
    assert!(shown.iter().zip(&rest).all(is_near));
}

#[test]
fn a_failure_keeps_the_earlier_file_and_no_input_is_replaced() {
    let studio = Studio::new();
    studio.write("out.glb", "earlier");
    studio.write_scene("", "duration: 10000");
    let run = studio.run("export scene.pliant.ron -o out.glb", 1);
    run.assert_says(&["scene.pliant.ron", "duration", "the limit is"]);
    assert_eq!(fs::read(studio.path("out.glb")).unwrap(), b"earlier");

    studio.write_scene("", DROP);
    for input in ["cube.obj", "scene.pliant.ron"] {
        let run = studio.run(
            &format!("export scene.pliant.ron -o {input} --format glb"),
            1,
        );
        run.assert_says(&[input, "made from this file"]);
    }
    assert_eq!(
        studio.list("."),
        ["cube.obj", "out.glb", "scene.pliant.ron"]
    );
}

#[test]
fn unmet_keys_and_missing_materials_are_reported_and_the_file_is_still_written() {
    let studio = Studio::new();
    studio.write("cube.obj", format!("mtllib gone.mtl\n{CUBE}"));
    let keys = "keys: [(time: 0, position: (0, 1, 0)), (time: 2, position: (0, -2, 0))], simulate: [(from: 0, until: 1)]";
    studio.write_scene(keys, "obstacles: [(model: Floor)]");
    let run = studio.run("export scene.pliant.ron -o out.glb --fps 2 --json", 3);
    run.assert_says(&["Floor", "2.000 s", "gone.mtl"]);
    assert!(run.json()["warnings"][0].to_string().contains("gone.mtl"));
    assert_eq!(studio.positions("out.glb").len(), 8);
}
