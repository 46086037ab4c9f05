use glam::{Vec3, vec2};
use pliant_io::{Model, ModelError};

use crate::assert_refused;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

fn parse(text: &str) -> Result<Model, ModelError> {
    Model::parse(text.as_bytes(), "OBJ", |_| unreachable!())
}

#[test]
fn vertices_keep_their_order_and_unused_ones_are_dropped() {
    let model = parse(&format!("v 9 9 9\n{SQUARE}f 5 4 2")).unwrap();
    assert_eq!(model.positions, [Vec3::ZERO, Vec3::X + Vec3::Y, Vec3::Y]);
    assert_eq!(model.triangles, [[2, 1, 0]]);
    assert_eq!((model.normals, model.uvs), (None, None));
}

#[test]
fn every_spelling_of_a_face_gives_the_same_mesh() {
    let plain = parse(&format!("{SQUARE}f 1 2 3\nf 1 3 4")).unwrap();
    for faces in [
        "f 1 2 3 4",
        "f -4 -3 -2 -1",
        "f 1 3\nf 1 2 3 4",
        "f 1/1/1 2/2/2 3/3/3 4/4/4",
        "f 1 2 \\\r\n 3 4 # a quad",
        "mtllib absent.mtl\no a\nusemtl b\n\tf\t1  2 3\ng c\ns off\nl 1 2\nf 1 3 4\n",
    ] {
        assert_eq!(
            parse(&format!("{SQUARE}{faces}")).unwrap(),
            plain,
            "{faces}"
        );
    }
}

#[test]
fn a_seam_splits_a_vertex_and_uvs_start_at_the_top() {
    let faces = "vt 0 0.25\nvt 1\nvn 0 0 2\nf 1/1/1 2/1/1 3/1/1\nf 1/2/1 3/1/1 4/1/1";
    let model = parse(&format!("{SQUARE}{faces}")).unwrap();
    assert_eq!(model.positions[..2], [Vec3::ZERO; 2]);
    assert_eq!(model.uvs.unwrap()[..2], [vec2(0.0, 0.75), vec2(1.0, 1.0)]);
    assert_eq!(model.normals.unwrap(), [Vec3::Z; 5]);
}

#[test]
fn normals_on_only_some_faces_are_dropped() {
    let model = parse(&format!("{SQUARE}vn 0 0 1\nf 1//1 2//1 3//1\nf 1 3 4")).unwrap();
    assert_eq!(model.normals, None);
}

#[test]
fn a_mistake_names_its_line() {
    for (statement, cause) in [
        ("f 1 2 5", "no vertex 5"),
        ("f 0 1 2", "no vertex 0"),
        ("f 1 2 -9223372036854775808", "no vertex"),
        ("f 1 2 x", "\"x\""),
        ("f 1", "three corners"),
        (&format!("f{}", " 1 2 3".repeat(4000)), "the limit is"),
        ("v 1,5 0 0", "\"1,5\""),
        ("v nan 0 0", "finite"),
        ("v 1 2", "missing"),
        ("surf 0 1 0 1 1 2 3 4", "free-form"),
    ] {
        assert_refused(parse(&format!("{SQUARE}{statement}")), &["line 5", cause]);
    }
    assert_refused(parse(SQUARE), &["no triangles"]);
}

#[test]
fn a_name_that_ends_in_the_byte_of_a_backslash_does_not_swallow_a_line() {
    let text = format!("o 表\n{SQUARE}f 1 2 3 4");
    let bytes = encoding_rs::SHIFT_JIS.encode(&text).0;
    let model = Model::parse(&bytes, "obj", |_| unreachable!());
    assert_eq!(model.unwrap(), parse(&text).unwrap());
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::with_suffix(".obj").unwrap();
    file.as_file().set_len(Model::MAX_BYTES as u64 + 1).unwrap();
    assert_refused(Model::load(&file), &[".obj", "the limit is"]);
}
