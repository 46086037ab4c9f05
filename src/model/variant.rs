//! A prepared model in another shape: with other meshes, or with its nodes elsewhere.

use bevy::{mesh::skinning::SkinnedMesh, prelude::*};

use super::{Armature, Node, RawModel, Surveyor, armature::ArmatureBuilder, survey::Halt};

impl Surveyor<'_, '_> {
    /// `meshes` on `armature`, with each node at `local`.
    pub fn posed<'a>(
        &self,
        meshes: impl IntoIterator<Item = &'a Handle<Mesh>>,
        armature: &Armature,
        local: impl Fn(&Node) -> Transform,
    ) -> Result<RawModel, Halt> {
        let meshes = meshes.into_iter().map(|mesh| self.readable_mesh(mesh));
        let meshes: Vec<_> = meshes.collect::<Result<_, _>>()?;
        let bones = armature.bones(armature.stretch, local);
        Ok(RawModel::new(meshes, armature, bones))
    }

    /// All the meshes of a scene that is not spawned, in the order that a survey would find them.
    pub fn unspawned(&self, world: &World, stretch: Mat3) -> Result<RawModel, Halt> {
        let link = |entity| {
            let local = world.get::<Transform>(entity).copied().unwrap_or_default();
            (local, world.get::<ChildOf>(entity).map(ChildOf::parent))
        };
        let mut builder = ArmatureBuilder::new(None, stretch, link);
        let placed = (world.iter_entities()).filter(|entity| entity.contains::<Transform>());
        let tops = placed.filter(|entity| !entity.contains::<ChildOf>());
        let mut unvisited: Vec<_> = tops.map(|entity| entity.id()).collect();
        unvisited.sort_by_key(|entity| std::cmp::Reverse(entity.index_u32()));

        let mut meshes = Vec::new();
        while let Some(entity) = unvisited.pop() {
            unvisited.extend(world.get::<Children>(entity).into_iter().flatten().rev());
            if let Some(Mesh3d(mesh)) = world.get(entity)
                && !builder.is_collapsed(entity)
            {
                builder.add_part(entity, self.joints(world.get::<SkinnedMesh>(entity))?);
                meshes.push(mesh);
            }
        }
        self.posed(meshes, &builder.finish(), |node| node.rest)
    }
}

impl RawModel {
    /// Adds to each part's positions its morph targets, by the `weights` for that part and mesh.
    pub fn morph(&mut self, mut weights: impl FnMut(usize, &Mesh) -> Vec<f32>) {
        for (index, part) in self.parts.iter_mut().enumerate() {
            part.morph_weights = weights(index, &part.mesh);
        }
    }
}
