//! Where each node of a scene is.

use std::collections::{BTreeMap, BTreeSet};

use ::gltf::json::{Index, Node, Root};
use glam::{Mat4, Quat, Vec3, Vec4};

use super::{follow, posture::Posture};
use crate::ModelError;

/// The nodes of one scene, each with its transform into model space.
pub(super) struct Hierarchy(BTreeMap<Index<Node>, Mat4>);

impl Hierarchy {
    /// The file's default scene, or else its first, or else all of its nodes.
    pub fn of_default_scene(root: &Root, posture: &Posture) -> Result<Self, ModelError> {
        let scene = root.scene.map(|scene| follow(root, scene)).transpose()?;
        let tops = match scene.or(root.scenes.first()) {
            Some(scene) => scene.nodes.clone(),
            None => parentless_nodes(root),
        };
        let mut transforms = BTreeMap::new();
        let mut waiting: Vec<_> = tops.into_iter().map(|top| (top, Mat4::IDENTITY)).collect();
        while let Some((index, parent)) = waiting.pop() {
            let node = follow(root, index)?;
            let transform = parent * local_transform(node, index, posture);
            if transforms.insert(index, transform).is_some() {
                return Err(damaged(index, "it has two parents, or is its own ancestor"));
            }
            waiting.extend(children(node).map(|child| (child, transform)));
        }
        Ok(Self(transforms))
    }

    /// The nodes, in the file's order.
    pub fn nodes(&self) -> impl Iterator<Item = Index<Node>> {
        self.0.keys().copied()
    }

    pub fn transform(&self, node: Index<Node>) -> Result<Mat4, ModelError> {
        let transform = self.0.get(&node).copied();
        transform.ok_or_else(|| damaged(node, "it is a joint, but is not in the scene"))
    }
}

fn children(node: &Node) -> impl Iterator<Item = Index<Node>> {
    node.children.iter().flatten().copied()
}

fn parentless_nodes(root: &Root) -> Vec<Index<Node>> {
    let with_parents: BTreeSet<_> = root.nodes.iter().flat_map(children).collect();
    (0..root.nodes.len() as u32)
        .map(Index::new)
        .filter(|node| !with_parents.contains(node))
        .collect()
}

fn local_transform(node: &Node, index: Index<Node>, posture: &Posture) -> Mat4 {
    // glTF lets no clip move a node that has a matrix.
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix);
    }
    let rotation = node.rotation.and_then(|q| Vec4::from(q.0).try_normalize());
    Mat4::from_scale_rotation_translation(
        (posture.scales.get(&index).copied()).unwrap_or(node.scale.map_or(Vec3::ONE, Vec3::from)),
        (posture.rotations.get(&index).copied())
            .unwrap_or(rotation.map_or(Quat::IDENTITY, Quat::from_vec4)),
        (posture.translations.get(&index).copied())
            .unwrap_or(node.translation.map_or(Vec3::ZERO, Vec3::from)),
    )
}

fn damaged(node: Index<Node>, cause: &str) -> ModelError {
    ModelError::damaged(format_args!("nodes[{node}]"), cause)
}
