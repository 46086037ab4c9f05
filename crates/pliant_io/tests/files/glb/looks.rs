use base64::{Engine, engine::general_purpose::STANDARD};
use glam::Vec3;
use serde_json::{Value, json};

use super::{Exported, Project};
use crate::gltf_builder::{BYTE, Gltf};

const RED: &[u8] = include_bytes!("../../fixtures/models/red.png");
const BUMPS: &[u8] = include_bytes!("../../fixtures/models/bumps.png");
const CORNERS: [[f32; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
const UVS: [[f32; 2]; 4] = [[0., 0.], [1., 0.], [0., 1.], [0.5, 0.25]];

/// A tetrahedron with no normals.
fn wedge() -> Gltf {
    let mut gltf = Gltf::with_positions(&CORNERS);
    let indices = gltf.accessor(&[0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3], BYTE, 1, 12);
    gltf.primitive()["indices"] = indices.into();
    gltf
}

fn with_attribute<const N: usize>(gltf: &mut Gltf, name: &str, values: &[[f32; N]]) {
    let accessor = gltf.floats(values);
    gltf.primitive()["attributes"][name] = accessor.into();
}

/// A body of each model in `models` falls on a floor, and bends.
fn export(name: &str, models: &[&str], files: &[(&str, &[u8])]) -> Exported {
    let body = |(index, model)| {
        format!(
            r#"(name: "b{index}", model: File("{model}"), deformer: Meshless(nodes: 12), simulate: [(from: 0)],
                keys: [(time: 0, position: ({}, 0.3, 0))])"#,
            3 * index
        )
    };
    let bodies = Vec::from_iter(models.iter().enumerate().map(body)).join(",");
    let fields = format!("bodies: [{bodies}], obstacles: [(model: Floor)], duration: 0.5");
    Project::new(&fields, files).write(name)
}

fn primitive(exported: &Exported, body: usize, piece: usize) -> &Value {
    &exported.json["meshes"][body]["primitives"][piece]
}

fn material(exported: &Exported, body: usize, piece: usize) -> &Value {
    exported.item("materials", &primitive(exported, body, piece)["material"])
}

#[test]
fn a_gltf_with_outside_files_keeps_its_materials_and_embeds_its_textures() {
    let mut gltf = wedge();
    with_attribute(&mut gltf, "NORMAL", &[[0.0, 1.0, 0.0]; 4]);
    with_attribute(&mut gltf, "TANGENT", &[[1.0, 0.0, 0.0, 1.0]; 4]);
    with_attribute(&mut gltf, "TEXCOORD_0", &[[0.0; 2]; 4]);
    with_attribute(&mut gltf, "TEXCOORD_1", &UVS);
    with_attribute(&mut gltf, "COLOR_0", &[[0.25, 0.5, 2.0]; 4]);
    gltf.primitive()["material"] = 1.into();
    let transform = json!({"KHR_texture_transform": {"scale": [2, 3]}});
    let json = &mut gltf.json;
    json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    json["buffers"][0]["uri"] = "wedge.bin".into();
    json["materials"] = json!([{"name": "unused"}, {
        "name": "paint",
        "alphaMode": "MASK",
        "pbrMetallicRoughness": {"roughnessFactor": 0.25, "baseColorTexture": {"index": 2, "texCoord": 1, "extensions": transform}},
        "normalTexture": {"index": 1, "scale": 0.5},
        "extensions": {
            "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatTexture": {"index": 2}},
            "VENDOR_shader": {"program": 7},
        },
    }]);
    json["textures"] = json!([{"source": 0}, {"source": 1}, {"source": 2, "sampler": 1}]);
    json["samplers"] = json!([{}, {"magFilter": 9728, "wrapS": 33071}]);
    let embedded = format!("data:image/png;base64,{}", STANDARD.encode(BUMPS));
    json["images"] =
        json!([{"uri": "unused.png"}, {"uri": embedded}, {"uri": "maps/my%20red.png"}]);

    let text = gltf.json.to_string();
    let files = [
        ("art/wedge.gltf", text.as_bytes()),
        ("art/wedge.bin", &gltf.buffer),
        ("art/maps/my red.png", RED),
    ];
    let exported = export("outside-files", &["art/wedge.gltf"; 2], &files);
    assert_eq!(exported.report.warnings, [""; 0]);
    let count = |list: &str| exported.json[list].as_array().unwrap().len();
    assert_eq!(["materials", "textures", "images"].map(count), [1, 2, 2]);
    assert_eq!(
        exported.json["extensionsUsed"],
        json!(["KHR_materials_clearcoat", "KHR_texture_transform"])
    );

    let paint = material(&exported, 1, 0);
    let (surface, coat) = (
        &paint["pbrMetallicRoughness"],
        &paint["extensions"]["KHR_materials_clearcoat"],
    );
    let base = &surface["baseColorTexture"];
    assert_eq!([&paint["name"], &paint["alphaMode"]], ["paint", "MASK"]);
    assert_eq!(surface["roughnessFactor"], 0.25);
    assert_eq!(base["extensions"], transform);
    let images = [base, &coat["clearcoatTexture"], &paint["normalTexture"]];
    assert_eq!(
        images.map(|texture| exported.image(texture)),
        [RED, RED, BUMPS]
    );
    let sampler = &exported.item("textures", &base["index"])["sampler"];
    assert_eq!(
        *exported.item("samplers", sampler),
        gltf.json["samplers"][1]
    );

    let attribute = |name| exported.floats(&primitive(&exported, 1, 0)["attributes"][name]);
    assert_eq!(attribute("TEXCOORD_1"), UVS.as_flattened());
    assert_eq!(attribute("COLOR_0")[..4], [0.25, 0.5, 1.0, 1.0]);
    // The node mirrors it.
    assert_eq!(attribute("TANGENT")[..4], [-1.0, 0.0, 0.0, -1.0]);
    assert!(primitive(&exported, 1, 0)["targets"][0]["TANGENT"].is_u64());
}

#[test]
fn each_model_keeps_its_own_textures_and_one_with_no_normals_stays_faceted() {
    let painted = |image| {
        let mut gltf = wedge();
        with_attribute(&mut gltf, "TEXCOORD_0", &UVS);
        gltf.primitive()["material"] = 0.into();
        gltf.json["images"] = json!([{"bufferView": gltf.view(image), "mimeType": "image/jpeg"}]);
        gltf.json["textures"] = json!([{"source": 0}]);
        gltf.json["materials"] = json!([{"emissiveTexture": {"index": 0}}]);
        gltf.to_glb()
    };
    let files = [("a.glb", &*painted(RED)), ("b.glb", &*painted(BUMPS))];
    let exported = export("two-models", &["a.glb", "b.glb"], &files);
    let image = |body| exported.image(&material(&exported, body, 0)["emissiveTexture"]);
    assert_eq!([0, 1].map(image), [RED, BUMPS]);
    assert_eq!(exported.json["images"][0]["mimeType"], "image/png");

    let attribute = |name| exported.floats(&primitive(&exported, 0, 0)["attributes"][name]);
    assert_eq!(
        attribute("NORMAL")[..9],
        [Vec3::NEG_Z.to_array(); 3].concat()
    );
    assert_eq!(
        attribute("TEXCOORD_0")[..6],
        [UVS[0], UVS[2], UVS[1]].concat()
    );
}

#[test]
fn a_texture_that_cannot_be_had_is_left_out_with_a_warning() {
    let mut gltf = wedge();
    gltf.primitive()["material"] = 0.into();
    gltf.json["images"] = json!([{"uri": "gone.png"}, {"uri": "notes.txt"}, {"uri": "red.png"}]);
    gltf.json["textures"] = json!([{"source": 0}, {"source": 1}, {"source": 2}]);
    gltf.json["materials"] = json!([{
        "pbrMetallicRoughness": {"metallicFactor": 0.5, "baseColorTexture": {"index": 0}},
        "normalTexture": {"index": 1},
        "occlusionTexture": {"index": 9},
        "emissiveTexture": {"index": 2},
    }]);
    let files = [
        ("a.glb", &*gltf.to_glb()),
        ("notes.txt", b"words"),
        ("red.png", RED),
    ];
    let exported = export("lost-textures", &["a.glb"], &files);
    let warnings = exported.report.warnings.join("\n");
    for words in [
        "bodies[\"b0\"]: a.glb",
        "\"gone.png\" cannot be read",
        "is not PNG",
        "does not exist",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
    assert_eq!(
        *material(&exported, 0, 0),
        json!({"pbrMetallicRoughness": {"metallicFactor": 0.5}, "emissiveTexture": {"index": 0}})
    );
    // A texture needs them, though the model has none.
    assert!(primitive(&exported, 0, 0)["attributes"]["TEXCOORD_0"].is_u64());
}

#[test]
fn an_obj_keeps_the_colours_and_textures_of_its_mtl_file() {
    let obj = "mtllib looks\\my wedge.mtl\nmtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0.25 0\n\
        f 1 3 2\nusemtl red paint\nf 1/1 2/1 4/1\nusemtl glass\nf 1 4 3\nusemtl red paint\nf 2/1 3/1 4/1\n";
    let mtl = "newmtl glass\r\n\tKd 0 0.5 1\r\nd 0.25\r\nNs 250\r\n\
        newmtl red paint\r\nKd 0.5 0.5 0.5\r\nmap_Kd -s 1 1 1 -clamp on maps\\my red.png\r\n";
    let files = [
        ("wedge.obj", obj.as_bytes()),
        ("looks/my wedge.mtl", mtl.as_bytes()),
        ("looks/maps/my red.png", RED),
    ];
    let exported = export("mtl", &["wedge.obj"], &files);
    let [warning] = &exported.report.warnings[..] else {
        panic!("{:?}", exported.report.warnings);
    };
    assert!(warning.contains("gone.mtl"), "{warning}");
    let corners = |piece: gltf::Primitive| piece.indices().unwrap().count();
    assert_eq!(
        Vec::from_iter(exported.primitives(0).map(corners)),
        [3, 3, 6]
    );

    let [plain, glass, paint] = [0, 1, 2].map(|piece| material(&exported, 0, piece));
    assert_eq!([&plain["name"], &glass["alphaMode"]], ["plain", "BLEND"]);
    assert_eq!(
        glass["pbrMetallicRoughness"],
        json!({"baseColorFactor": [0.0, 0.5, 1.0, 0.25], "metallicFactor": 0, "roughnessFactor": 0.5})
    );
    assert_eq!(
        exported.image(&paint["pbrMetallicRoughness"]["baseColorTexture"]),
        RED
    );
    let uvs = exported.floats(&primitive(&exported, 0, 2)["attributes"]["TEXCOORD_0"]);
    assert_eq!(uvs, [0.25, 1.0].repeat(4));
}
