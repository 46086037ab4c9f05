//! What all model formats share: encodings, paths, and files that are something else.

use std::fs;

use pliant_io::{Model, Scene};

use crate::{
    assert_refused,
    bake::fixture,
    model_writers::{binary_ply, binary_stl, corners, obj, parse, text_ply, text_stl},
};

/// `text` as editors and systems save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    vec![
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n").into(),
        text.trim_end().into(),
        format!("{windows}\u{1a}").into(),
        format!("\u{feff}{marked}\0\0\0").into(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        (marked.chars().flat_map(|c| u32::from(c).to_le_bytes())).collect(),
    ]
}

#[test]
fn every_format_gives_the_creature_to_the_bit() {
    let creature = crate::creature();
    for (extension, bytes) in [
        ("obj", obj(creature).into_bytes()),
        ("stl", text_stl(creature).into_bytes()),
        ("STL", binary_stl(creature)),
        ("ply", text_ply(creature).into_bytes()),
        ("Ply", binary_ply(creature, "little", "\n")),
        ("ply", binary_ply(creature, "big", "\r\n")),
    ] {
        let model = parse(bytes, extension).unwrap();
        assert!(corners(&model) == corners(creature), "{extension}");
        assert!(model.positions.len() <= creature.positions.len());
    }
}

#[test]
fn text_models_read_alike_in_every_encoding_and_line_ending() {
    let tent = Model::load(fixture("models/tent.gltf")).unwrap();
    let gltf = fs::read_to_string(fixture("models/tent.gltf")).unwrap();
    for (extension, text) in [
        ("obj", obj(&tent)),
        ("stl", text_stl(&tent)),
        ("ply", text_ply(&tent)),
        ("gltf", gltf.replace("cloth", "étoffe")),
    ] {
        for (index, bytes) in saved_forms(&text).into_iter().enumerate() {
            let model =
                parse(bytes, extension).unwrap_or_else(|e| panic!("{extension} {index}: {e}"));
            assert_eq!(corners(&model), corners(&tent), "{extension} {index}");
        }
    }
}

#[test]
fn a_scene_reads_alike_in_every_encoding_and_line_ending() {
    let text = "// Été\n(version: 1, bodies: [\n(name: \"bœuf\", model: File(r\"à côté\\Bœuf 1.OBJ\"))])\n// fin\n";
    for bytes in saved_forms(text) {
        let body = &Scene::parse(&bytes).unwrap().bodies[0];
        assert_eq!(
            (&*body.name, body.model.file()),
            ("bœuf", Some("à côté/Bœuf 1.OBJ"))
        );
    }
}

#[test]
fn a_missing_file_or_folder_gets_the_name_of_its_neighbour() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("models")).unwrap();
    fs::write(folder.path().join("models/Frog.obj"), "").unwrap();
    let load = |path| Model::load(folder.path().join(path));
    assert_refused(
        load("models/frgo.OBJ"),
        &["frgo.OBJ", "did you mean \"Frog.obj\"?"],
    );
    assert_refused(load("modles/Frog.obj"), &["did you mean \"models\"?"]);
    assert!(
        !load("models/elephant.glb")
            .unwrap_err()
            .to_string()
            .contains("mean")
    );
}

#[test]
fn compression_and_other_kinds_of_file_are_refused_by_name() {
    for (bytes, name) in [
        (&b"\x1f\x8b\x08\0\0\0"[..], "gzip"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
        (b"PK\x03\x04\x14\0", "ZIP"),
        (b"DRACO\x02\x02", "Draco"),
        (b"Kaydara FBX Binary  \0", "FBX"),
        (b"<!doctype html>\n<html>", "web page"),
        (
            b"version https://git-lfs.github.com/spec/v1\n",
            "git lfs pull",
        ),
    ] {
        for extension in ["glb", "obj", "stl", "ply", "gz"] {
            assert_refused(parse(bytes, extension), &[name]);
        }
        assert_refused(Model::external_buffers(bytes, "glb"), &[name]);
    }
    assert_refused(parse("", "dae"), &["\"dae\"", ".stl or .ply"]);
    let old = r#"{"asset": {"version": "1.0"}, "meshes": {"a": {}}}"#;
    assert_refused(parse(old, "gltf"), &["glTF 1.0"]);
}
