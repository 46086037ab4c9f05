//! Model files as people have them. The plugin must make of each what the command does.

#[expect(dead_code, reason = "the readers' own tests use the rest")]
#[path = "../../crates/pliant_io/tests/files/gltf_builder.rs"]
mod gltf_builder;

use std::fs;

use bevy::prelude::*;
use bevy_pliant::{StageMembers, prelude::*};
use gltf_builder::{Gltf, float_bytes};
use pliant_core::Progress;
use pliant_io::Scene;
use serde_json::json;
use tempfile::TempDir;

use crate::support::*;

const CORNERS: [[f32; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FACES: [[u8; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
const SCENE: &str = "scène.pliant.ron";

/// A folder with a model, and a scene that names it with Windows separators.
fn folder_with(name: &str, model: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("mes modèles")).unwrap();
    fs::write(folder.path().join("mes modèles").join(name), model).unwrap();
    let scene = format!(
        r#"(version: 1, bodies: [(name: "it", model: File("mes modèles\\{name}"),
            deformer: Meshless(nodes: 20), planner: Spline(),
            regions: {{"foot": Sphere(center: (0, 0, 0), radius: 0.3), "top": Sphere(center: (0, 1, 0), radius: 0.3)}},
            keys: [(time: 0, position: (1, 2, 3), handles: [(region: "foot"), (region: "top", offset: (0.2, 0, 0))])],
        )])"#
    );
    fs::write(folder.path().join(SCENE), scene).unwrap();
    folder
}

/// The corners of every triangle of the bent body, or why there is none.
fn by_the_command(folder: &TempDir) -> Result<Vec<Vec3>, String> {
    let scene = Scene::load(folder.path().join(SCENE)).unwrap();
    let models = (scene.load_models(folder.path())).map_err(|error| error.to_string())?;
    let stage = scene.stage(&models).unwrap();
    let (body, mut vertices) = (&stage.actors[0].body, Vec::new());
    let mut pose = body.rest_pose();
    stage.plan(&Progress::default()).unwrap().trajectories[0].sample(0.0, &mut pose);
    body.skin().positions(&pose, &mut vertices);
    let corners = body.surface().triangles().iter().flatten();
    Ok(
        (corners.map(|&corner| pose.placement().transform_point(vertices[corner as usize])))
            .collect(),
    )
}

fn by_the_plugin(folder: &TempDir) -> Result<Vec<Vec3>, String> {
    let mut game = Game::with_assets(folder.path());
    let scene = game.world().load_asset(SCENE);
    let root = game.spawn((PliantSceneRoot(scene), Playback::paused_at(0.0)));
    let mut failures = Vec::new();
    game.run_until(|game| {
        failures = game.heard::<PliantFailed>();
        !failures.is_empty() || game.has::<StageMembers>(root)
    });
    if let Some(failure) = failures.pop() {
        return Err(failure.error.to_string());
    }
    game.settle();
    let shape = game.get::<SoftBodyShape>(game.get::<StageMembers>(root)[0]);
    let (vertices, corners) = (shape.vertices(), shape.triangles().iter().flatten());
    Ok(corners.map(|&corner| vertices[corner as usize]).collect())
}

/// Loaders may number vertices and triangles as they like.
#[track_caller]
fn assert_agree(name: &str, model: &[u8]) {
    let folder = folder_with(name, model);
    let [wanted, found] = [by_the_command, by_the_plugin].map(|load| load(&folder).unwrap());
    assert_eq!(found.len(), wanted.len(), "{name}");
    let triangles = |corners: &[Vec3]| Vec::from_iter(corners.as_chunks::<3>().0.iter().copied());
    for [a, b, c] in triangles(&wanted) {
        let is_same = |other: &[Vec3; 3]| {
            [[a, b, c], [b, c, a], [c, a, b]]
                .iter()
                .any(|turned| farthest(turned, other) < 1e-3)
        };
        assert!(
            triangles(&found).iter().any(is_same),
            "{name}: {found:?} for {wanted:?}"
        );
    }
}

fn soup() -> Vec<[f32; 3]> {
    (FACES
        .as_flattened()
        .iter()
        .map(|&corner| CORNERS[corner as usize]))
    .collect()
}

fn words(numbers: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(numbers.into_iter().map(|number| number.to_string())).join(" ")
}

fn with_indices(mut gltf: Gltf, indices: &[u8]) -> Gltf {
    let indices = gltf.bytes(indices.as_chunks::<1>().0);
    gltf.primitive()["indices"] = indices.into();
    gltf
}

/// With the bounds that the standard asks for, and so with no excuse for Bevy's loader.
fn bounded(positions: &[[f32; 3]]) -> Gltf {
    let mut gltf = Gltf::with_positions(positions);
    gltf.json["accessors"][0]["min"] = json!([0, 0, 0]);
    gltf.json["accessors"][0]["max"] = json!([1, 1, 1]);
    gltf
}

fn wedge() -> Gltf {
    with_indices(bounded(&CORNERS), FACES.as_flattened())
}

#[test]
fn obj_with_quads_negative_indices_and_no_material_file() {
    let pyramid = "mtllib absent.mtl\r\nv 0 0 0\r\nv 1 0 0\r\nv 1 0 1\r\nv 0 0 1\r\nv 0 1 0\r\n\
        f -5 -4 -3 -2\r\nf 2 1 5\r\nf 3 2 5\r\nf 4 3 5\r\nf 1 4 5\r\n";
    assert_agree("Pyramid.OBJ", pyramid.as_bytes());
}

#[test]
fn stl_as_text_and_as_binary() {
    let (mut text, mut binary) = ("solid wedge\n".to_owned(), vec![0; 80]);
    binary.extend(4_u32.to_le_bytes());
    for facet in soup().chunks(3) {
        let corners = facet
            .iter()
            .map(|corner| format!("vertex {}\n", words(corner)));
        text += &format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            String::from_iter(corners)
        );
        binary.extend([&[0; 12], &*float_bytes(facet), &[0; 2]].concat());
    }
    assert_agree("text.stl", (text + "endsolid wedge\n").as_bytes());
    assert_agree("binary.STL", &binary);
}

#[test]
fn ply_as_text_and_as_binary() {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
             property float z\nelement face 4\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    let faces = FACES.map(|[a, b, c]| [3, a, b, c]);
    let lines = [CORNERS.map(words), faces.map(words)].concat().join("\n");
    assert_agree("text.ply", (header("ascii") + &lines + "\n").as_bytes());
    let header = header("binary_little_endian");
    assert_agree(
        "binary.Ply",
        &[
            header.as_bytes(),
            &float_bytes(&CORNERS),
            faces.as_flattened(),
        ]
        .concat(),
    );
}

#[test]
fn gltf_with_missing_indices_strips_and_fans() {
    assert_agree("soup.glb", &bounded(&soup()).to_glb());
    for (name, mode, indices) in [
        ("strip.glb", 5, &[0, 2, 1, 3, 0, 2][..]),
        ("fan.glb", 6, &[0, 2, 1, 3, 2]),
    ] {
        let mut gltf = with_indices(bounded(&CORNERS), indices);
        gltf.primitive()["mode"] = mode.into();
        assert_agree(name, &gltf.to_glb());
    }
}

#[test]
fn gltf_with_interleaved_and_sparse_positions() {
    let mut interleaved = wedge();
    let padded = CORNERS.map(|[x, y, z]| [x, y, z, 7.0, 7.0]);
    let view = interleaved.view(&float_bytes(&padded));
    interleaved.json["bufferViews"][view]["byteStride"] = 20.into();
    interleaved.json["accessors"][0]["bufferView"] = view.into();
    assert_agree("interleaved.glb", &interleaved.to_glb());

    let mut sparse = wedge();
    let (indices, values) = (
        sparse.view(&[3]),
        sparse.view(&float_bytes(&[[0.2, 0.1, 0.7]])),
    );
    sparse.json["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": {"bufferView": indices, "componentType": gltf_builder::BYTE},
        "values": {"bufferView": values},
    });
    assert_agree("sparse.glb", &sparse.to_glb());
}

#[test]
fn gltf_with_an_instanced_and_mirrored_node_in_either_case_of_its_name() {
    let mut gltf = wedge();
    gltf.push("nodes", json!({"mesh": 0, "scale": [-0.8, 0.9, 1]}));
    gltf.json["scenes"] = json!([{"nodes": [0]}, {"nodes": [0, 1]}]);
    gltf.json["scene"] = 1.into();
    assert_agree("twins.glb", &gltf.to_glb());
    assert_agree("TWINS.GLB", &gltf.to_glb());
}

#[test]
fn compressed_gltf_is_refused_by_name() {
    for extension in ["KHR_draco_mesh_compression", "EXT_meshopt_compression"] {
        let mut gltf = wedge();
        gltf.json["extensionsUsed"] = json!([extension]);
        gltf.json["extensionsRequired"] = json!([extension]);
        let folder = folder_with("small.glb", &gltf.to_glb());
        for load in [by_the_command, by_the_plugin] {
            let refusal = load(&folder).unwrap_err();
            assert!(
                refusal.contains(extension) && refusal.contains("small.glb"),
                "{refusal}"
            );
        }
    }
}
