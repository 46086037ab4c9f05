use serde_json::json;

use crate::studio::{CUBE, Studio};

#[test]
fn it_describes_a_model_at_the_given_scale() {
    let found = Studio::new()
        .run("inspect cube.obj --scale 2 --json", 0)
        .json();
    assert_eq!(found["triangles"], 12);
    assert_eq!([&found["parts"], &found["holes"]], [1, 0]);
    assert_eq!(found["size"], json!([2.0, 2.0, 2.0]));
    assert!((found["volume"].as_f64().unwrap() / 8.0 - 1.0).abs() < 0.1);
    let frequencies: Vec<f32> = serde_json::from_value(found["frequencies"].clone()).unwrap();
    assert!(frequencies[0] > 0.0 && frequencies.is_sorted());
}

#[test]
fn it_counts_holes_and_parts() {
    let studio = Studio::new();
    studio.write(
        "open.obj",
        format!("{CUBE}v 2 0 0\nv 2 1 0\nv 2 0 1\nf 9 10 11"),
    );
    let text = studio.run("inspect open.obj", 0).stdout;
    for row in ["Parts        2", "Holes        1", "2 x 1 x 1 m", " Hz"] {
        assert!(text.contains(row), "{text}");
    }
}

#[test]
fn a_model_that_cannot_be_read_is_named_with_its_cause() {
    let studio = Studio::new();
    studio.write("cut.glb", b"glTF\x02\0\0\0\xff\0\0\0");
    studio.write("part.stl", "solid part\nvertex 1 2");
    studio.write("typo.obj", "v 0 0 0\nv 1 O 0");
    for (name, cause) in [
        ("cut.glb", "cut short"),
        ("part.stl", "line 2"),
        ("typo.obj", "line 2"),
        ("absent.obj", "cannot be read"),
        (".", "not a file"),
    ] {
        let run = studio.run(&format!("inspect {name}"), 1);
        run.assert_says(&[name, cause]);
    }
}
