//! The file's nodes and its one animation.

use glam::Quat;
use pliant_core::{MorphAnimation, Pose};
use serde_json::{Value, json};

use super::{GlbBuffer, materials::Materials};
use crate::export::FrameTimes;

const GENERATOR: &str = concat!("Pliant ", env!("CARGO_PKG_VERSION"));

/// A GLB in the making.
pub(super) struct Document {
    pub buffer: GlbBuffer,
    pub materials: Materials,
    /// The accessor that every channel shares.
    times: usize,
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    channels: Vec<Value>,
    samplers: Vec<Value>,
}

impl Document {
    pub fn new(times: FrameTimes) -> Self {
        let mut buffer = GlbBuffer::default();
        Self {
            times: buffer.times((0..times.count()).map(|frame| times.time(frame) as f32)),
            buffer,
            materials: Materials::default(),
            nodes: Vec::new(),
            meshes: Vec::new(),
            channels: Vec::new(),
            samplers: Vec::new(),
        }
    }

    /// `mesh` lies about the centre of mass, so that between frames the body turns about that.
    pub fn add_body(
        &mut self,
        name: &str,
        mut mesh: Value,
        poses: &[Pose],
        morphs: &MorphAnimation,
    ) {
        let centers = Vec::from_iter(poses.iter().map(|pose| pose.center_of_mass().to_array()));
        let rotations = rotations(poses);
        self.animate("translation", centers.iter().copied());
        self.animate("rotation", rotations.iter().copied());
        if morphs.target_count() > 0 {
            let weights = (0..poses.len()).flat_map(|frame| morphs.weights(frame));
            self.animate("weights", weights.map(|weight| [weight]));
        }
        // With no animation playing, it shows the first frame.
        self.nodes.push(json!({
            "name": name,
            "mesh": self.meshes.len(),
            "translation": centers.first(),
            "rotation": rotations.first(),
        }));
        mesh["name"] = name.into();
        self.meshes.push(mesh);
    }

    /// Adds a channel for the next node.
    fn animate<const N: usize>(&mut self, path: &str, values: impl Iterator<Item = [f32; N]>) {
        let target = json!({ "node": self.nodes.len(), "path": path });
        (self.channels).push(json!({ "sampler": self.samplers.len(), "target": target }));
        (self.samplers).push(json!({ "input": self.times, "output": self.buffer.floats(values) }));
    }

    /// `None` if it is too large for the format.
    pub fn into_bytes(mut self) -> Option<Vec<u8>> {
        // Under one root, Bevy plays every body with one `AnimationPlayer`.
        let root = self.nodes.len();
        (self.nodes).push(json!({ "name": "Pliant", "children": Vec::from_iter(0..root) }));
        let mut document = json!({
            "scenes": [{ "nodes": [root] }],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "animations": [{ "name": "Motion", "channels": self.channels, "samplers": self.samplers }],
        });
        self.materials.add_to(&mut document);
        self.buffer.into_glb(document, GENERATOR)
    }
}

/// Each has the sign that is nearer to the last, for engines that blend them number by number.
fn rotations(poses: &[Pose]) -> Vec<[f32; 4]> {
    let mut last = Quat::IDENTITY;
    let next = |pose: &Pose| {
        let rotation = pose.placement().rotation.normalize();
        last = if rotation.dot(last) < 0.0 {
            -rotation
        } else {
            rotation
        };
        last.to_array()
    };
    poses.iter().map(next).collect()
}
