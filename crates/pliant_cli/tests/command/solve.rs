use std::io;

use serde_json::json;

use crate::studio::{Run, Studio};

const SLIDE: &str = "keys: [(time: 0), (time: 1, position: (2, 0, 0))]";

#[test]
fn json_is_one_object_with_the_bodies_in_the_files_order() {
    let studio = Studio::new();
    let body = |name, nodes| {
        let model = format!("model: File(\"cube.obj\"), deformer: Meshless(nodes: {nodes})");
        format!("(name: {name:?}, {model}, planner: Spline(), {SLIDE})")
    };
    let (first, second) = (body("z", 30), body("a", 20));
    studio.write(
        "two.pliant.ron",
        format!("(version: 1, bodies: [{first}, {second}])"),
    );

    let run = studio.run("solve two.pliant.ron --json", 0);
    let report = run.json();
    let bodies = json!([
        {"name": "z", "nodes": 30, "frames": 2},
        {"name": "a", "nodes": 20, "frames": 2},
    ]);
    assert_eq!(report["bodies"], bodies);
    for time in ["prepare_ms", "plan_ms", "simulate_ms"] {
        assert!(report[time].is_f64(), "{time}");
    }
    assert_eq!(
        [&report["steps"], &report["warnings"]],
        [&json!(0), &json!([])]
    );
    assert_eq!(run.stderr, "", "there is no terminal to draw progress on");
}

#[test]
fn a_warning_is_in_the_report_and_on_standard_error() {
    let studio = Studio::new();
    studio.write_scene(
        "planner: Spline(), keys: [(time: 0), (time: 1, hint: true), (time: 2)]",
        "",
    );
    let run = studio.run("solve scene.pliant.ron --json", 0);
    let report = run.json();
    let warning = report["warnings"][0].as_str().unwrap();
    run.assert_says(&["warning: scene.pliant.ron", "keys[1].hint", warning]);
}

#[test]
fn bad_input_gets_status_1_with_the_file_the_place_and_the_cause() {
    let studio = Studio::new();
    let far_region = r#"regions: {"air": Sphere(center: (9, 9, 9), radius: 1)},
        keys: [(time: 0, handles: [(region: "air")])]"#;
    for (fields, place, cause) in [
        ("keys: [(time: 0, postion: (0, 0, 0))]", "line 2", "postion"),
        (
            "keys: [(time: 1), (time: 1)]",
            "keys[1].time",
            "also at 1 s",
        ),
        (
            "keys: [(time: 0)], deformer: Cage(vertices: 3)",
            ".deformer",
            "vertices",
        ),
        ("keys: [(time: 0)], scale: 1e9", "cube.obj", "scale"),
        (far_region, "bodies[\"box\"]", "air"),
    ] {
        studio.write_scene(fields, "");
        let run = studio.run("solve scene.pliant.ron --json", 1);
        run.assert_says(&["scene.pliant.ron", place, cause]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn a_bad_model_is_named_with_its_line() {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "");
    studio.write("cube.obj", "v 0 0 0\nf 1 2 3");
    let run = studio.run("solve scene.pliant.ron", 1);
    run.assert_says(&["cube.obj", "line 2", "no vertex 2"]);
}

#[test]
fn wrong_usage_gets_status_2() {
    let studio = Studio::new();
    for arguments in [
        "",
        "solve",
        "export scene.pliant.ron",
        "export scene.pliant.ron -o out --fps 0",
        "export scene.pliant.ron -o out --format fbx",
    ] {
        assert_eq!(studio.run(arguments, 2).stdout, "");
    }
}

#[test]
fn closed_pipes_do_not_change_the_status() {
    let studio = Studio::new();
    studio.write_scene(SLIDE, "step_rate: 30");
    let closed = || io::pipe().unwrap().1;
    for (arguments, status) in [("solve scene.pliant.ron", 0), ("solve absent", 1)] {
        let mut command = studio.command(arguments);
        Run::of(command.stdout(closed()).stderr(closed()), status);
    }
}
