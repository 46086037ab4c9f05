//! Writes the creature with a skeleton, clips and a morph target.

use std::f32::consts::TAU;

use glam::{Mat4, Vec3};
use pliant_io::GlbBuffer;
use serde_json::{Value, json};

use crate::Creature;
use crate::anatomy::Anatomy;
use crate::clips::{CLIPS, Clip};
use crate::glb::{finish, material, primitive};
use crate::mesh::{Mesh, Piece};
use crate::skeleton::{Hold, Joint, holds};

/// The joints are the first nodes, and these follow.
const BODY_NODE: usize = Joint::ALL.len();
const EYES_NODE: usize = BODY_NODE + 1;
const ROOT_NODE: usize = BODY_NODE + 2;
const FRAMES_A_SECOND: f32 = 40.0;

pub fn encode(creature: &Creature) -> Vec<u8> {
    let mut buffer = GlbBuffer::default();
    let (mut body, mut eyes, mut materials) = (Vec::new(), Vec::new(), Vec::new());
    let on_head = |piece: &Piece| vec![Hold::only(Joint::Head); piece.mesh.vertices.len()];
    let skin = (&creature.skin, holds(&creature.skin.mesh, &Anatomy::new()));
    let face = creature.face.iter().map(|piece| (piece, on_head(piece)));
    let eye_level = creature.face[0].mesh.bounds();
    for (piece, holds) in [skin].into_iter().chain(face) {
        let mut primitive = primitive(&piece.mesh, materials.len(), &mut buffer);
        materials.push(material(piece));
        let attributes = &mut primitive["attributes"];
        attributes["JOINTS_0"] = json!(buffer.joints(holds.iter().map(|hold| hold.joints)));
        attributes["WEIGHTS_0"] = json!(buffer.attribute(holds.iter().map(|hold| hold.weights)));
        if matches!(piece.name, "eyes" | "highlights") {
            let shut = shut(&piece.mesh, eye_level.min.y.midpoint(eye_level.max.y));
            primitive["targets"] = json!([{ "POSITION": buffer.positions(&shut) }]);
            eyes.push(primitive);
        } else {
            body.push(primitive);
        }
    }

    let mut nodes = Vec::from(Joint::ALL.map(joint_node));
    nodes.extend([
        json!({ "name": "body", "mesh": 0, "skin": 0 }),
        json!({ "name": "eyes", "mesh": 1, "skin": 0 }),
        json!({ "name": "creature", "children": [Joint::Hips as usize, BODY_NODE, EYES_NODE] }),
    ]);
    let unbinds = Joint::ALL.map(|joint| Mat4::from_translation(-joint.pivot()).to_cols_array());
    let document = json!({
        "scenes": [{ "nodes": [ROOT_NODE] }],
        "nodes": nodes,
        "meshes": [
            { "name": "body", "primitives": body },
            { "name": "eyes", "primitives": eyes, "extras": { "targetNames": ["blink"] } },
        ],
        "materials": materials,
        "skins": [{
            "joints": Vec::from_iter(0..BODY_NODE),
            "inverseBindMatrices": buffer.floats(unbinds.into_iter()),
        }],
        "animations": CLIPS.each_ref().map(|clip| animation(clip, &mut buffer)),
    });
    finish(buffer, document)
}

/// The displacements that squeeze an eye into a line at the height `level`.
fn shut(eye: &Mesh, level: f32) -> Vec<Vec3> {
    let heights = eye.vertices.iter().map(|vertex| vertex.position.y);
    heights.map(|y| Vec3::Y * 0.88 * (level - y)).collect()
}

fn joint_node(joint: Joint) -> Value {
    let mut node = json!({ "name": joint.name(), "translation": joint.offset().to_array() });
    let children = Joint::ALL.into_iter().filter(|c| c.parent() == Some(joint));
    let children = Vec::from_iter(children.map(|child| child as usize));
    if !children.is_empty() {
        node["children"] = json!(children);
    }
    node
}

fn animation(clip: &Clip, buffer: &mut GlbBuffer) -> Value {
    let spans = (clip.seconds * FRAMES_A_SECOND).round() as usize;
    let shares = || (0..spans + 1).map(|frame| frame as f32 / spans as f32);
    let phases = || shares().map(|share| share * TAU);
    let times = buffer.times(shares().map(|share| share * clip.seconds));

    let (mut channels, mut samplers) = (Vec::new(), Vec::new());
    let mut add = |node: usize, path: &str, output: usize| {
        let target = json!({ "node": node, "path": path });
        channels.push(json!({ "sampler": samplers.len(), "target": target }));
        samplers.push(json!({ "input": times, "output": output }));
    };
    for joint in Joint::ALL {
        let rotations = phases().map(|phase| clip.rotation(joint, phase).to_array());
        add(joint as usize, "rotation", buffer.floats(rotations));
    }
    let hips = phases().map(|phase| (Joint::Hips.offset() + (clip.shift)(phase)).to_array());
    add(Joint::Hips as usize, "translation", buffer.floats(hips));
    let blinks = phases().map(|phase| [(clip.blink)(phase)]);
    add(EYES_NODE, "weights", buffer.floats(blinks));
    json!({ "name": clip.name, "channels": channels, "samplers": samplers })
}
