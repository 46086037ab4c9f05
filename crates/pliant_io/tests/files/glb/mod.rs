//! Export to glTF, read back with the `gltf` crate.

mod looks;
mod motion;
mod output;

use std::{
    fs,
    path::{Path, PathBuf},
};

use glam::{Quat, Vec3};
use gltf::animation::util::ReadOutputs;
use pliant_core::{Plan, Progress, Stage};
use pliant_io::{GlbExport, GlbReport, ModelFiles, Scene};
use serde_json::Value;
use tempfile::TempDir;

const FPS: f64 = 20.0;

/// A folder with `files`, and a planned scene.
struct Project {
    folder: TempDir,
    scene: Scene,
    models: ModelFiles,
    stage: Stage,
    plan: Plan,
}

impl Project {
    fn new(scene_fields: &str, files: &[(&str, &[u8])]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        let scene = Scene::parse(format!("(version: 1, {scene_fields})").as_bytes()).unwrap();
        let models = scene.load_models(&folder).unwrap();
        let stage = scene.stage(&models).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        Self {
            folder,
            scene,
            models,
            stage,
            plan,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn export(&self) -> GlbExport {
        GlbExport::new(&self.scene, &self.models, &self.stage, &self.plan, FPS).unwrap()
    }

    /// The file stays in a folder where `scripts/test.sh` gives it to Khronos's validator.
    fn write(&self, name: &str) -> Exported {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("exports/{name}.glb"));
        let report = self.export().write(&path, &Progress::default()).unwrap();
        let bytes = fs::read(path).unwrap();
        assert_eq!(report.bytes, bytes.len());
        Exported {
            report,
            json: serde_json::from_slice(&gltf::Glb::from_slice(&bytes).unwrap().json).unwrap(),
            file: gltf::Gltf::from_slice_without_validation(&bytes).unwrap(),
        }
    }
}

struct Exported {
    report: GlbReport,
    json: Value,
    file: gltf::Gltf,
}

impl Exported {
    fn primitives(&self, body: usize) -> impl Iterator<Item = gltf::Primitive<'_>> {
        let node = self.file.nodes().nth(body).unwrap();
        node.mesh().unwrap().primitives()
    }

    /// The numbers of the accessor whose index is `accessor`.
    fn floats(&self, accessor: &Value) -> Vec<f32> {
        let bytes = self.view(&self.item("accessors", accessor)["bufferView"]);
        let numbers = bytes.as_chunks().0.iter();
        numbers.map(|&number| f32::from_le_bytes(number)).collect()
    }

    /// The image of a material's reference to a texture.
    fn image(&self, reference: &Value) -> &[u8] {
        let source = &self.item("textures", &reference["index"])["source"];
        self.view(&self.item("images", source)["bufferView"])
    }

    fn item(&self, list: &str, index: &Value) -> &Value {
        &self.json[list][index.as_u64().unwrap() as usize]
    }

    fn view(&self, index: &Value) -> &[u8] {
        let number = |key| self.item("bufferViews", index)[key].as_u64().unwrap() as usize;
        &self.file.blob.as_ref().unwrap()[number("byteOffset")..][..number("byteLength")]
    }

    /// A body's vertices in the world, a `share` of the way from `frame` to the next.
    fn vertices(&self, body: usize, frame: usize, share: f32) -> Vec<Vec3> {
        let blob = self.file.blob.as_deref();
        let next = (frame + 1).min(self.report.frames - 1);
        let (mut center, mut rotation, mut weights) = (Vec3::NAN, Quat::NAN, Vec::new());
        let channels = self.file.animations().next().unwrap().channels();
        for channel in channels.filter(|channel| channel.target().node().index() == body) {
            let reader = channel.reader(|_| blob);
            let time = reader.read_inputs().unwrap().nth(frame).unwrap();
            assert_eq!(time, (frame as f64 / FPS) as f32);
            match reader.read_outputs().unwrap() {
                ReadOutputs::Translations(all) => {
                    let all = Vec::from_iter(all.map(Vec3::from));
                    center = all[frame].lerp(all[next], share);
                }
                ReadOutputs::Rotations(all) => {
                    let all = Vec::from_iter(all.into_f32().map(Quat::from_array));
                    assert!(all[frame].dot(all[next]) > 0.0);
                    rotation = all[frame].slerp(all[next], share);
                }
                ReadOutputs::MorphTargetWeights(all) => {
                    let all = Vec::from_iter(all.into_f32());
                    // Blender clamps any other.
                    assert!(all.iter().all(|weight| (0.0..=1.0).contains(weight)));
                    let rows = Vec::from_iter(all.chunks(all.len() / self.report.frames));
                    let pairs = rows[frame].iter().zip(rows[next]);
                    weights.extend(pairs.map(|(from, to)| from + (to - from) * share));
                }
                ReadOutputs::Scales(_) => panic!("a body is never scaled"),
            }
        }
        let mut vertices = Vec::new();
        for primitive in self.primitives(body) {
            let reader = primitive.reader(|_| blob);
            let mut points = Vec::from_iter(reader.read_positions().unwrap().map(Vec3::from));
            for ((offsets, ..), weight) in reader.read_morph_targets().zip(&weights) {
                for (point, offset) in points.iter_mut().zip(offsets.unwrap()) {
                    *point += *weight * Vec3::from(offset);
                }
            }
            vertices.extend(points.iter().map(|&point| center + rotation * point));
        }
        vertices
    }
}
