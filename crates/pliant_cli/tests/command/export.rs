use std::fs;

use glam::{Vec3, vec3};

use crate::studio::{CUBE, Run, Studio};

const SLIDE: &str = "keys: [(time: 0), (time: 1, position: (2, 0, 0))]";
const ENDS: &str = r#"regions: {
    "foot": Box(min: (-1, -1, -1), max: (2, 0.1, 2)),
    "top": Box(min: (-1, 0.9, -1), max: (2, 2, 2)),
}"#;

#[test]
fn frames_are_in_world_space_and_run_to_the_duration() {
    let studio = Studio::new();
    let keys = "keys: [(time: 0), (time: 1, position: (5, 0, 0), rotation: (0, 0, 90))]";
    studio.write_scene(&format!("scale: 2, {keys}"), "duration: 1.5");
    studio.run("export scene.pliant.ron -o out --format obj --fps 2", 0);
    assert_eq!(studio.list("out"), ["box"]);
    assert_eq!(
        studio.list("out/box"),
        ["0000.obj", "0001.obj", "0002.obj", "0003.obj"]
    );

    let rest = studio.positions("cube.obj");
    let assert_frame = |name: &str, expected: fn(Vec3) -> Vec3| {
        let found = studio.positions(&format!("out/box/{name}"));
        assert_eq!(found.len(), rest.len());
        for (found, &rest) in found.iter().zip(&rest) {
            assert!(
                found.abs_diff_eq(expected(rest * 2.0), 1e-4),
                "{name}: {found}"
            );
        }
    };
    assert_frame("0000.obj", |p| p);
    assert_frame("0002.obj", |p| vec3(5.0 - p.y, p.x, p.z));
    assert_frame("0003.obj", |p| vec3(5.0 - p.y, p.x, p.z));
}

#[test]
fn a_bend_is_the_same_on_any_number_of_threads() {
    let studio = Studio::new();
    let handles = r#"handles: [(region: "foot"), (region: "top", offset: (0.3, 0, 0))]"#;
    studio.write_scene(
        &format!("{ENDS}, keys: [(time: 0), (time: 1, {handles})]"),
        "",
    );
    for threads in ["1", "4"] {
        let mut export = studio.command(&format!("export scene.pliant.ron -o {threads} --fps 4"));
        Run::of(export.env("RAYON_NUM_THREADS", threads), 0);
    }
    for frame in studio.list("1/box") {
        let read = |threads| fs::read(studio.path(&format!("{threads}/box/{frame}"))).unwrap();
        assert!(read("1") == read("4"), "{frame}");
    }
    let bent = studio.positions("1/box/0004.obj");
    for (bent, rest) in bent.iter().zip(studio.positions("cube.obj")) {
        assert!(
            bent.abs_diff_eq(rest + Vec3::X * 0.3 * rest.y, 0.03),
            "{bent}"
        );
    }
}

#[test]
fn models_are_found_from_the_scene_however_it_was_saved() {
    let studio = Studio::new();
    studio.write("scènes/art/Boîte 1.OBJ", CUBE.replace('\n', "\r\n"));
    let scene = "\u{feff}// première\r\n(version: 1, bodies: [\r\n\
        (name: \"boîte\", model: File(\"art\\\\Boîte 1.OBJ\"), keys: [(time: 0)])])";
    let utf16: Vec<_> = scene.encode_utf16().flat_map(u16::to_le_bytes).collect();
    studio.write("scènes/a.pliant.ron", utf16);
    studio.run("export scènes/a.pliant.ron -o out", 0);
    assert_eq!(studio.list("out/boîte"), ["0000.obj"]);
}

#[test]
fn a_failure_keeps_the_earlier_frames_and_a_success_replaces_them() {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "");
    studio.run("export scene.pliant.ron -o out --fps 2", 0);

    studio.write_scene(&format!("{SLIDE}, scale: 1e9"), "");
    studio.run("export scene.pliant.ron -o out --fps 1", 1);
    assert_eq!(studio.list("out"), ["box"]);
    assert_eq!(studio.list("out/box").len(), 3);

    studio.write_scene(SLIDE, "");
    studio.run("export scene.pliant.ron -o out --fps 1", 0);
    assert_eq!(studio.list("out/box"), ["0000.obj", "0001.obj"]);
}

#[test]
fn what_cannot_be_written_is_refused_and_leaves_nothing() {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "duration: 100000");
    let run = studio.run("export scene.pliant.ron -o out", 1);
    run.assert_says(&["scene.pliant.ron", "duration", "the limit is"]);

    studio.write_scene(SLIDE, "");
    let run = studio.run("export scene.pliant.ron -o cube.obj", 1);
    run.assert_says(&["cube.obj", "will not replace"]);

    let body = format!("(name: \"../box\", model: Sphere(radius: 1), {SLIDE})");
    studio.write(
        "scene.pliant.ron",
        format!("(version: 1, bodies: [{body}])"),
    );
    let run = studio.run("export scene.pliant.ron -o out", 1);
    run.assert_says(&["scene.pliant.ron", "\"../box\"].name"]);
    assert_eq!(studio.list("."), ["cube.obj", "scene.pliant.ron"]);
}

#[test]
fn keys_that_cannot_be_met_get_status_3_and_still_their_frames() {
    let studio = Studio::new();
    let buried = "keys: [(time: 0, position: (0, 1, 0)), (time: 1, position: (0, -0.5, 0))]";
    studio.write_scene(buried, "obstacles: [(model: Floor)]");
    let run = studio.run("export scene.pliant.ron -o out --fps 2 --json", 3);
    run.assert_says(&["\"box\"", "1.000 s", "obstacles[0] (Floor)"]);
    assert_eq!(run.json()["shortfalls"][0]["body"], "box");
    assert_eq!(studio.list("out/box").len(), 3);
}

#[test]
fn a_body_with_no_keys_falls_and_its_steps_are_reported() {
    let studio = Studio::new();
    studio.write_scene(
        "",
        "duration: 2, step_rate: 50, obstacles: [(model: Floor, position: (0, -3, 0))]",
    );
    let report = studio
        .run("export scene.pliant.ron -o out --fps 2 --json", 0)
        .json();
    assert_eq!(
        (
            report["steps"].as_u64(),
            report["warnings"].as_array().map(Vec::len)
        ),
        (Some(100), Some(0))
    );
    let height = |frame: &str| {
        studio.positions(&format!("out/box/{frame}.obj"))[0].y - studio.positions("cube.obj")[0].y
    };
    assert!((height("0001") + 9.81 / 8.0).abs() < 0.06);
    assert!((-3.1..-1.0).contains(&height("0004")));
}

#[test]
fn a_way_back_that_is_blocked_gets_status_3() {
    let studio = Studio::new();
    let keys = "keys: [(time: 0, position: (0, 1, 0)), (time: 2, position: (0, -2, 0))], simulate: [(from: 0, until: 1)]";
    studio.write_scene(keys, "obstacles: [(model: Floor)]");
    studio
        .run("export scene.pliant.ron -o out --fps 1", 3)
        .assert_says(&["box", "Floor", "2.000 s"]);
}
