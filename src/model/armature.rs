//! The entities whose transforms place a model's vertices, and how they hang together.

use std::ops::Range;

use bevy::{math::Affine3A, platform::collections::HashMap, prelude::*};

/// One instance's nodes, parents first, and its bones: the transforms that vertices are bound to.
///
/// Each part has a run of bones. The first is its mesh's own entity, and the rest are its joints.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Armature {
    /// From the root's coordinates to model space, when it was surveyed.
    pub stretch: Mat3,
    nodes: Vec<Node>,
    bones: Vec<Bone>,
    parts: Vec<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub entity: Entity,
    /// Its `Transform` when it was surveyed.
    pub rest: Transform,
    base: Place,
    /// It leads from the entity up to its parent, on the way to a joint that is outside the model.
    is_upward: bool,
}

/// The root at 0, and then each node.
type Place = usize;

#[derive(Clone, Debug, PartialEq)]
struct Bone {
    place: Place,
    inverse_bind_pose: Affine3A,
}

impl Node {
    pub fn is_child_of_root(&self) -> bool {
        self.base == 0 && !self.is_upward
    }

    /// Whether moving it moves part of the model, and not the root.
    pub fn is_limb(&self) -> bool {
        !self.is_upward
    }

    fn step(&self, local: Transform) -> Affine3A {
        let step = local.compute_affine();
        if self.is_upward { step.inverse() } else { step }
    }
}

impl Armature {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The run of bones of each part.
    pub fn parts(&self) -> &[Range<usize>] {
        &self.parts
    }

    /// Each bone's transform from a mesh's coordinates to model space, if each node is at `local`.
    pub fn bones(&self, stretch: Mat3, local: impl Fn(&Node) -> Transform) -> Vec<Affine3A> {
        let mut places = Vec::with_capacity(self.nodes.len() + 1);
        places.push(Affine3A::from_mat3(stretch));
        for node in &self.nodes {
            places.push(places[node.base] * node.step(local(node)));
        }
        (self.bones.iter())
            .map(|bone| places[bone.place] * bone.inverse_bind_pose)
            .collect()
    }

    pub fn rest_bones(&self) -> Vec<Affine3A> {
        self.bones(self.stretch, |node| node.rest)
    }
}

/// An entity's `Transform` at rest, and its parent.
pub(super) type Link = (Transform, Option<Entity>);

pub(super) struct ArmatureBuilder<F> {
    armature: Armature,
    link: F,
    /// The root, its ancestors, and last the world, which is `None`.
    ancestry: Vec<Option<Entity>>,
    places: HashMap<Option<Entity>, Place>,
}

impl<F: Fn(Entity) -> Link> ArmatureBuilder<F> {
    /// With no `root`, the model is the whole world.
    pub fn new(root: Option<Entity>, stretch: Mat3, link: F) -> Self {
        let ancestry = std::iter::successors(Some(root), |entity| entity.map(|e| link(e).1));
        Self {
            armature: Armature {
                stretch,
                nodes: Vec::new(),
                bones: Vec::new(),
                parts: Vec::new(),
            },
            ancestry: ancestry.collect(),
            places: [(root, 0)].into(),
            link,
        }
    }

    /// Whether `entity` is scaled to nothing, which is a common way to hide a part.
    pub fn is_collapsed(&mut self, entity: Entity) -> bool {
        let (mut place, mut transform) = (self.place(Some(entity)), Affine3A::IDENTITY);
        while let Some(node) = place.checked_sub(1).map(|node| &self.armature.nodes[node]) {
            (place, transform) = (node.base, node.step(node.rest) * transform);
        }
        !transform.inverse().is_finite()
    }

    pub fn add_part(&mut self, entity: Entity, joints: impl IntoIterator<Item = (Entity, Mat4)>) {
        let first = self.armature.bones.len();
        for (entity, inverse_bind_pose) in [(entity, Mat4::IDENTITY)].into_iter().chain(joints) {
            let place = self.place(Some(entity));
            self.armature.bones.push(Bone {
                place,
                inverse_bind_pose: Affine3A::from_mat4(inverse_bind_pose),
            });
        }
        self.armature.parts.push(first..self.armature.bones.len());
    }

    pub fn finish(self) -> Armature {
        self.armature
    }

    fn place(&mut self, wanted: Option<Entity>) -> Place {
        if let Some(&place) = self.places.get(&wanted) {
            return place;
        }
        let below = (self.ancestry.array_windows()).find(|[_, above]| *above == wanted);
        let (entity, is_upward) = match (below, wanted) {
            (Some(&[Some(child), _]), _) => (child, true),
            (_, Some(entity)) => (entity, false),
            (_, None) => return 0,
        };
        let (rest, parent) = (self.link)(entity);
        let base = self.place(if is_upward { Some(entity) } else { parent });
        self.armature.nodes.push(Node {
            entity,
            rest,
            base,
            is_upward,
        });
        self.places.insert(wanted, self.armature.nodes.len());
        self.armature.nodes.len()
    }
}
