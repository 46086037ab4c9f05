use glam::{Vec3, vec2};

use crate::{
    assert_refused,
    model_writers::{binary_ply, corners, parse},
};

const VERTICES: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";
const SQUARE: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

fn file(elements: &str, rows: &str) -> String {
    format!("ply\nformat ascii 1.0\n{elements}end_header\n{rows}")
}

fn quad() -> String {
    file(
        &format!("{VERTICES}{FACE}"),
        &format!("{SQUARE}4 0 1 2 3\n"),
    )
}

#[test]
fn every_layout_of_a_square_covers_it_once_and_faces_the_same_way() {
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    let others = "element edge 1\nproperty list uchar float path\nelement void 99999999999\n";
    for form in [
        quad(),
        quad().replace("vertex_indices", "vertex_index"),
        quad().replace("1.0\n", "1.0\nCreated by a scanner\nobj_info end_header\n"),
        quad().replace("face 1", "face 3") + "2 0 1\n0\n",
        quad()
            .replace("vertex 4", "vertex 5")
            .replace("0 1 0\n", "0 1 0\nnan nan nan\n"),
        file(
            &format!("{FACE}{others}{VERTICES}"),
            &format!("4 0 1 2 3\n2 0.5 1\n{SQUARE}"),
        ),
        file(
            &format!("{VERTICES}{strips}"),
            &format!("{SQUARE}5 0 1 3 2 -1\n"),
        ),
    ] {
        let model = parse(&form, "ply").unwrap_or_else(|error| panic!("{error} in {form}"));
        let areas = corners(&model)
            .into_iter()
            .map(|[a, b, c]| (b - a).cross(c - a));
        assert_eq!(Vec::from_iter(areas), [Vec3::Z; 2], "{form}");
        assert_eq!(model.positions.len(), 4);
    }
}

#[test]
fn normals_are_kept_and_uvs_start_at_the_top() {
    let more = ["nx", "ny", "nz", "s", "t"].map(|name| format!("property float {name}\n"));
    let rows = SQUARE.replace('\n', " 0 0 2 0.5 0.25\n") + "4 0 1 2 3";
    let model = parse(
        file(&format!("{VERTICES}{}{FACE}", more.concat()), &rows),
        "ply",
    )
    .unwrap();
    assert_eq!(model.normals.unwrap(), [Vec3::Z; 4]);
    assert_eq!(model.uvs.unwrap(), [vec2(0.5, 0.75); 4]);
}

#[test]
fn binary_data_may_start_with_the_byte_of_a_line_feed() {
    let mut model = parse(quad(), "ply").unwrap();
    model.positions[0].x = f32::from_le_bytes([b'\n', 0, 0, 0x3d]);
    for line_end in ["\n", "\r", "\r\n"] {
        assert_eq!(
            parse(binary_ply(&model, "little", line_end), "ply").unwrap(),
            model
        );
    }
}

#[test]
fn a_mistake_names_its_line_or_its_row() {
    for (from, to, words) in [
        ("ply", "plz", ["line 1", "\"plz\""]),
        (
            "ascii",
            "binary_compressed",
            ["line 2", "binary_compressed"],
        ),
        ("float y", "real y", ["line 5", "\"real\""]),
        ("float y", "float w", ["header", "x, y and z"]),
        ("end_header", "", ["header", "no end_header"]),
        ("face 1", "face 0", ["no faces", "point cloud"]),
        ("1 1 0", "1 1,5 0", ["line 12", "\"1,5\""]),
        ("1 1 0", "1 1", ["line 12", "missing"]),
        ("1 1 0", "1 inf 0", ["vertex 2", "not finite"]),
        ("2 3\n", "2 4\n", ["line 14", "no vertex 4"]),
        ("4 0 1", "-4 0 1", ["line 14", "length of a list"]),
        ("face 1", "face 2", ["line 14", "cut short"]),
        ("vertex 4", "vertex 4000001", ["vertices", "the limit is"]),
        (
            "face 1",
            "face 18446744073709551615",
            ["triangles", "the limit is"],
        ),
    ] {
        assert_refused(parse(quad().replacen(from, to, 1), "ply"), &words);
    }
    let binary = binary_ply(&parse(quad(), "ply").unwrap(), "big", "\n");
    assert_refused(
        parse(&binary[..binary.len() - 1], "ply"),
        &["face 1", "cut short"],
    );
}
