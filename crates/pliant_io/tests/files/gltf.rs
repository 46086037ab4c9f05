use std::{f32::consts::FRAC_1_SQRT_2, fs};

use base64::{Engine, engine::general_purpose::STANDARD};
use glam::{Mat4, Vec2, Vec3, vec3};
use pliant_io::Model;
use serde_json::{Value, json};

use crate::{
    assert_refused,
    gltf_builder::{BYTE, FLOAT, Gltf, SHORT, float_bytes, parse_glb},
};

const TRIANGLE: [[f32; 3]; 3] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]];

#[track_caller]
fn assert_near(found: &[Vec3], expected: &[[f32; 3]]) {
    let is_near = |(a, b): (&Vec3, &[f32; 3])| a.abs_diff_eq(Vec3::from(*b), 1e-5);
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(is_near), "{found:?}");
}

fn area_vectors(model: &Model) -> Vec<Vec3> {
    let corners = |triangle: &[u32; 3]| triangle.map(|v| model.positions[v as usize]);
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a) / 2.0;
    model.triangles.iter().map(corners).map(area).collect()
}

#[test]
fn nested_and_instanced_nodes_are_placed_and_other_scenes_are_left_out() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    gltf.json["nodes"] = json!([
        {"mesh": 0, "translation": [9, 9, 9]},
        {"children": [2], "translation": [0, 0, 5], "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]},
        {"mesh": 0, "scale": [2, 2, 2]},
        {"mesh": 0, "matrix": Mat4::from_translation(Vec3::X).to_cols_array()},
    ]);
    gltf.json["scenes"] = json!([{"nodes": [0]}, {"nodes": [1, 3]}]);
    gltf.json["scene"] = json!(1);
    let model = gltf.parse().unwrap();
    let (nested, instance) = model.positions.split_at(3);
    assert_near(nested, &[[0., 0., 5.], [0., 2., 5.], [-2., 0., 5.]]);
    assert_near(instance, &[[1., 0., 0.], [2., 0., 0.], [1., 1., 0.]]);
    assert_eq!(model.triangles, [[0, 1, 2], [3, 4, 5]]);
}

#[test]
fn a_mirrored_and_stretched_part_still_faces_the_way_of_its_normals() {
    let mut gltf = Gltf::with_positions(&[[1., 0., 0.], [0., 1., 0.], [0., 0., 1.]]);
    gltf.primitive()["attributes"]["NORMAL"] = gltf.floats(&[[3f32.sqrt().recip(); 3]; 3]).into();
    gltf.json["nodes"][0]["scale"] = json!([-2, 1, 1]);
    let model = gltf.parse().unwrap();
    let outward = [-1. / 3., 2. / 3., 2. / 3.];
    assert_near(&[area_vectors(&model)[0].normalize()], &[outward]);
    assert_near(&model.normals.unwrap(), &[outward; 3]);
}

#[test]
fn strips_and_fans_keep_their_winding_and_lines_are_passed_over() {
    let square = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]];
    let mut gltf = Gltf::with_positions(&square);
    let fan = gltf.bytes(&[[0], [1], [3], [2]]);
    gltf.json["meshes"][0]["primitives"] = json!([
        {"attributes": {"POSITION": 0}, "mode": 5},
        {"attributes": {"POSITION": 0}, "mode": 6, "indices": fan},
        {"attributes": {"POSITION": 0}, "mode": 1},
    ]);
    assert_near(&area_vectors(&gltf.parse().unwrap()), &[[0., 0., 0.5]; 4]);
}

#[test]
fn interleaved_attributes_are_read_and_a_part_without_uvs_gets_zeros() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let view = gltf.view(&float_bytes(&TRIANGLE.map(|[x, y, _]| [x, y, 7., y, x])));
    gltf.json["bufferViews"][view]["byteStride"] = json!(20);
    let [positions, uvs] = [("VEC3", 0), ("VEC2", 12)].map(|(shape, offset)| {
        let accessor = json!({
            "bufferView": view, "byteOffset": offset, "componentType": FLOAT, "type": shape, "count": 3,
        });
        gltf.push("accessors", accessor)
    });
    gltf.json["meshes"][0]["primitives"] = json!([
        {"attributes": {"POSITION": 0}},
        {"attributes": {"POSITION": positions, "TEXCOORD_0": uvs}},
    ]);
    let model = gltf.parse().unwrap();
    assert_near(&model.positions[3..], &TRIANGLE.map(|[x, y, _]| [x, y, 7.]));
    let zero = Vec2::ZERO;
    assert_eq!(
        model.uvs.unwrap(),
        [zero, zero, zero, zero, Vec2::Y, Vec2::X]
    );
}

#[test]
fn quantized_positions_become_fractions() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let shorts = [0, 0, 0, i16::MAX, 0, 0, 0, i16::MIN, 0].map(i16::to_le_bytes);
    let positions = gltf.accessor(shorts.as_flattened(), SHORT, 3, 3);
    gltf.json["accessors"][positions]["normalized"] = json!(true);
    gltf.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    gltf.primitive()["attributes"]["POSITION"] = positions.into();
    let expected = [[0., 0., 0.], [1., 0., 0.], [0., -1., 0.]];
    assert_near(&gltf.parse().unwrap().positions, &expected);
}

/// A triangle whose last corner is morphed up by 1 at weight 0.5, through a sparse accessor, and
/// whose corners then follow the first joint, both joints and the second joint.
pub fn morphed_and_skinned() -> Gltf {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let (places, values) = (gltf.view(&[2]), gltf.view(&float_bytes(&[[0., 1., 0.]])));
    let target = json!({"componentType": FLOAT, "type": "VEC3", "count": 3, "sparse": {
        "count": 1,
        "indices": {"bufferView": places, "componentType": BYTE},
        "values": {"bufferView": values},
    }});
    let target = gltf.push("accessors", target);
    let joints = gltf.bytes(&[[0, 1, 0, 0]; 3]);
    let weights = gltf.floats(&[[1., 0., 0., 0.], [0.5, 0.5, 0., 0.], [0., 1., 0., 0.]]);
    let unbind = [Vec3::ZERO, Vec3::NEG_Y].map(|v| Mat4::from_translation(v).to_cols_array());
    *gltf.primitive() = json!({
        "attributes": {"POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights},
        "indices": gltf.bytes(&[[0], [1], [2]]),
        "targets": [{"POSITION": target}],
    });
    gltf.json["meshes"][0]["weights"] = json!([0.5]);
    gltf.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": gltf.floats(&unbind)}]);
    gltf.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "translation": [100, 0, 0]},
        {"children": [2], "translation": [0, 0, 3]},
        {"translation": [0, 1, 0], "scale": [2, 2, 2]},
    ]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf
}

#[test]
fn morphs_apply_before_joints_and_a_skinned_node_does_not_move_its_mesh() {
    let expected = [[0., 0., 3.], [1.5, -0.5, 3.], [0., 2., 3.]];
    assert_near(&morphed_and_skinned().parse().unwrap().positions, &expected);
}

#[test]
fn buffers_are_found_embedded_or_beside_the_file() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let expected = gltf.parse().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (path, data) = (folder.path().join("a.GLTF"), folder.path().join("été 1"));
    fs::create_dir(&data).unwrap();
    fs::write(data.join("a.bin"), &gltf.buffer).unwrap();

    let embedded = format!(
        "data:application/gltf-buffer;base64,{}",
        STANDARD.encode(&gltf.buffer)
    );
    for (uri, files) in [
        (embedded.as_str(), &[][..]),
        ("%C3%A9t%C3%A9%201/a.bin", &["été 1/a.bin"]),
        ("été 1\\a.bin", &["été 1/a.bin"]),
    ] {
        gltf.json["buffers"][0]["uri"] = uri.into();
        let text = format!("\u{feff}{}", gltf.json);
        fs::write(&path, &text).unwrap();
        assert_eq!(Model::load(&path).unwrap(), expected);
        assert_eq!(
            Model::external_buffers(text.as_bytes(), "gltf").unwrap(),
            files
        );
    }
    fs::remove_file(data.join("a.bin")).unwrap();
    assert_refused(Model::load(&path), &["a.GLTF", "a.bin"]);
}

#[test]
fn required_compression_is_refused_by_name_but_textures_do_not_matter() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    for name in ["KHR_draco_mesh_compression", "EXT_meshopt_compression"] {
        gltf.json["extensionsRequired"] = json!(["KHR_texture_basisu", name]);
        assert_refused(gltf.parse(), &[name]);
    }
    gltf.json["extensionsRequired"] = json!(["KHR_texture_basisu"]);
    assert_eq!(gltf.parse().unwrap().positions[1], vec3(1., 0., 0.));
}

#[test]
fn compression_that_is_not_declared_as_required_is_refused_if_there_is_no_plain_copy() {
    let mut draco = Gltf::with_positions(&TRIANGLE);
    draco.json["extensionsUsed"] = json!(["KHR_draco_mesh_compression"]);
    assert_near(&draco.parse().unwrap().positions, &TRIANGLE);
    let mut meshopt = draco.clone();
    draco.json["accessors"][0]["bufferView"] = Value::Null;
    assert_refused(draco.parse(), &["KHR_draco_mesh_compression"]);

    meshopt.json["extensionsUsed"] = json!(["EXT_meshopt_compression"]);
    meshopt.json["bufferViews"][0]["buffer"] =
        meshopt.push("buffers", json!({"byteLength": 36})).into();
    assert_refused(meshopt.parse(), &["EXT_meshopt_compression"]);
}

#[test]
fn sparse_indices_replace_those_of_their_view() {
    let mut gltf = Gltf::with_positions(&TRIANGLE);
    let (indices, places, values) = (
        gltf.bytes(&[[0], [0], [1]]),
        gltf.view(&[1]),
        gltf.view(&[2]),
    );
    gltf.json["accessors"][indices]["sparse"] = json!({
        "count": 1,
        "indices": {"bufferView": places, "componentType": BYTE},
        "values": {"bufferView": values},
    });
    gltf.primitive()["indices"] = indices.into();
    assert_eq!(gltf.parse().unwrap().triangles, [[0, 2, 1]]);
}

#[test]
fn a_few_bytes_cannot_ask_for_a_huge_array_or_a_huge_crowd_of_instances() {
    let mut gltf = morphed_and_skinned();
    let zeros = json!({"componentType": FLOAT, "type": "MAT4", "count": 20_000_000});
    gltf.json["skins"][0]["inverseBindMatrices"] = gltf.push("accessors", zeros).into();
    assert_refused(gltf.parse(), &["accessors[", "the limit is"]);

    let mut gltf = Gltf::with_positions(&TRIANGLE.repeat(1000));
    gltf.json["nodes"] = json!(vec![json!({"mesh": 0}); 2000]);
    gltf.json["scenes"][0]["nodes"] = json!(Vec::from_iter(0..2000));
    assert_refused(gltf.parse(), &["vertices", "the limit is"]);
}

#[test]
fn damage_is_named_by_its_place() {
    let primitive = |field| format!("/meshes/0/primitives/0/{field}");
    for (pointer, value, words) in [
        (primitive("attributes/POSITION"), json!(99), "accessor 99"),
        (primitive("indices"), json!(0), "accessors[0]"),
        ("/nodes/1/children".into(), json!([1]), "own ancestor"),
        ("/skins/0/joints".into(), json!([1]), "no joint 1"),
        ("/scenes/0/nodes".into(), json!([0]), "not in the scene"),
        (
            "/bufferViews/0/byteLength".into(),
            json!(9999),
            "bufferViews[0]",
        ),
        (
            "/accessors/0/count".into(),
            json!(5_000_000),
            "the limit is",
        ),
        (
            "/accessors/1/count".into(),
            json!(2),
            "2 elements for 3 vertices",
        ),
    ] {
        let mut gltf = morphed_and_skinned();
        *gltf.json.pointer_mut(&pointer).unwrap() = value;
        assert_refused(gltf.parse(), &[words]);
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let glb = morphed_and_skinned().to_glb();
    for length in 0..glb.len() {
        assert!(parse_glb(&glb[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn any_wrong_byte_or_number_gives_an_error_or_a_sound_mesh() {
    let sound = morphed_and_skinned();
    let mut files = Vec::new();
    for (place, byte) in (0..sound.to_glb().len()).flat_map(|k| [(k, 0), (k, 0x7f), (k, 0xff)]) {
        let mut glb = sound.to_glb();
        glb[place] = byte;
        files.push(glb);
    }
    for pointer in pointers_to_numbers(&sound.json) {
        for number in [0, 1, 2, 3, 4, 7, 5125, u32::MAX.into(), u64::MAX] {
            let mut gltf = sound.clone();
            *gltf.json.pointer_mut(&pointer).unwrap() = number.into();
            files.push(gltf.to_glb());
        }
    }
    let models: Vec<_> = files.iter().filter_map(|glb| parse_glb(glb).ok()).collect();
    assert!((1..files.len()).contains(&models.len()));
    for model in models {
        let vertices = model.triangles.as_flattened().iter();
        assert!(
            vertices
                .map(|&v| model.positions[v as usize])
                .all(Vec3::is_finite)
        );
    }
}

fn pointers_to_numbers(value: &Value) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Number(_) => return vec![String::new()],
        Value::Array(items) => (0..).map(|k: u32| k.to_string()).zip(items).collect(),
        Value::Object(fields) => fields.keys().cloned().zip(fields.values()).collect(),
        _ => Vec::new(),
    };
    let mut pointers = Vec::new();
    for (key, child) in children {
        let rests = pointers_to_numbers(child);
        pointers.extend(rests.iter().map(|rest| format!("/{key}{rest}")));
    }
    pointers
}
