use std::fs;

use crate::studio::{CUBE, Run, Studio};

const SLIDE: &str =
    "deformer: Meshless(nodes: 12), keys: [(time: 0), (time: 1, position: (2, 0, 0))]";
const BAKE: &str = "solve scene.pliant.ron -o out/scene.pliant.bake";
const CHECK: &str = "solve scene.pliant.ron --check out/scene.pliant.bake";

fn baked() -> Studio {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "");
    studio.run(BAKE, 0);
    studio
}

fn bytes(studio: &Studio) -> Vec<u8> {
    fs::read(studio.path("out/scene.pliant.bake")).unwrap()
}

#[test]
fn a_bake_is_the_same_on_any_number_of_threads_and_passes_its_check_anywhere() {
    let (studio, elsewhere) = (baked(), Studio::new());
    let first = bytes(&studio);
    Run::of(studio.command(BAKE).env("RAYON_NUM_THREADS", "5"), 0);
    assert!(bytes(&studio) == first);
    assert_eq!(studio.list("out"), ["scene.pliant.bake"]);

    elsewhere.write_scene(&SLIDE.replace(", ", ",\n\t"), "");
    elsewhere.write("out/scene.pliant.bake", first);
    let report = elsewhere.run(&format!("{CHECK} --json"), 0).json();
    assert_eq!(report["bodies"][0]["nodes"], 12);
    assert_eq!(report["plan_ms"], 0.0);
}

#[test]
fn a_check_names_a_stale_or_damaged_bake() {
    let studio = baked();
    studio.write("cube.obj", CUBE.replace("v 1 1 1", "v 1 1 1.01"));
    let words = ["scene.pliant.bake", "stale", "\"box\"", "another model"];
    studio.run(CHECK, 1).assert_says(&words);
    studio.write("out/scene.pliant.bake", &bytes(&studio)[..500]);
    (studio.run(CHECK, 1)).assert_says(&["scene.pliant.bake", "damaged"]);
}

#[test]
fn keys_that_cannot_be_met_are_baked_with_their_shortfall() {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "obstacles: [(model: Floor, position: (0, 0.5, 0))]");
    assert_eq!(studio.run(BAKE, 3).stderr, studio.run(CHECK, 3).stderr);
}

#[test]
fn a_failure_leaves_the_last_bake_and_the_inputs_alone() {
    let studio = baked();
    let before = bytes(&studio);
    for (output, cause) in [
        ("./scene.pliant.ron", "it is the scene"),
        ("cube.obj", "one of its models"),
        ("out", "not a file"),
    ] {
        let run = studio.run(&format!("solve scene.pliant.ron -o {output}"), 1);
        run.assert_says(&[output, cause]);
    }
    studio.run(CHECK, 0);
    studio.write_scene("keys: [(time: 1), (time: 1)]", "");
    studio.run(BAKE, 1);
    assert!(bytes(&studio) == before);
}
