use std::sync::Arc;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::checks::{count, index, moderate};
use crate::{
    Bounds, Invalid,
    elasticity::{Fabric, ShellElasticity, ShellMesh},
    invalid::{in_range, require},
};

/// A sheet has about two triangles for each node. Only where many meet along an edge are there more.
const MAX_TRIANGLES_PER_NODE: usize = 8;

/// What a [`ShellElasticity`] is made from, but for the material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ShellRecord {
    nodes: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    factors: Vec<f64>,
    thickness: f64,
    firmness: f64,
}

impl ShellRecord {
    pub fn new(ShellElasticity { mesh, fabric, .. }: &ShellElasticity) -> Self {
        let corners = mesh.facets.iter().map(|facet| facet.corners);
        Self {
            nodes: mesh.nodes.iter().map(|node| node.as_vec3()).collect(),
            triangles: corners.map(|nodes| nodes.map(|node| node as u32)).collect(),
            factors: fabric.factors.clone(),
            thickness: fabric.thickness,
            firmness: fabric.firmness,
        }
    }

    pub(super) fn validate(&self, node_count: usize) -> Result<(), Invalid> {
        count("nodes", self.nodes.len(), node_count)?;
        moderate("nodes", self.nodes.iter().copied())?;
        let most = MAX_TRIANGLES_PER_NODE * node_count;
        in_range("triangles", self.triangles.len(), 1..=most)?;
        let mut corners = self.triangles.as_flattened().iter();
        corners.try_for_each(|&corner| index("triangles", corner, node_count))?;
        require(self.mesh().is_some(), "triangles", "they make no sheet")?;
        count("factors", self.factors.len(), self.triangles.len())?;
        (self.factors.iter()).try_for_each(|&factor| in_range("factors", factor, 1e-3..=1e3))?;
        let size = Bounds::around(self.nodes.iter().copied())
            .size()
            .max_element();
        in_range("thickness", self.thickness / f64::from(size), 1e-6..=10.0)?;
        in_range("firmness", self.firmness, 0.0..=1.0)
    }

    /// Zero if it is not valid.
    pub(super) fn normal_count(&self) -> usize {
        let mesh = self
            .validate(self.nodes.len())
            .ok()
            .and_then(|()| self.mesh());
        mesh.map_or(0, |mesh| mesh.nodes.len() + mesh.edges.len())
    }

    pub(super) fn restore(&self, poisson_ratio: f32) -> Option<ShellElasticity> {
        let fabric = Fabric {
            thickness: self.thickness,
            firmness: self.firmness,
            factors: self.factors.clone(),
        };
        Some(ShellElasticity::new(
            Arc::new(self.mesh()?),
            fabric,
            poisson_ratio,
        ))
    }

    fn mesh(&self) -> Option<ShellMesh> {
        ShellMesh::new(&self.nodes, &self.triangles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_is_refused_and_never_panics() {
        let sound = ShellRecord {
            nodes: vec![Vec3::ZERO, Vec3::X, Vec3::Z, Vec3::ONE],
            triangles: vec![[0, 1, 2], [1, 3, 2]],
            factors: vec![1.0; 2],
            thickness: 1e-3,
            firmness: 1.0,
        };
        assert_eq!((sound.validate(4), sound.normal_count()), (Ok(()), 9));
        let damages: [fn(&mut ShellRecord); 9] = [
            |record| record.nodes.truncate(3),
            |record| record.nodes[1] = Vec3::NAN,
            |record| record.nodes[2] = Vec3::X * 2.0,
            |record| record.triangles.clear(),
            |record| record.triangles[1][1] = 4,
            |record| record.triangles[1] = [2, 1, 0],
            |record| record.factors.truncate(1),
            |record| record.thickness = 0.0,
            |record| record.firmness = f64::NAN,
        ];
        for (index, damage) in damages.into_iter().enumerate() {
            let mut record = sound.clone();
            damage(&mut record);
            assert!(record.validate(4).is_err(), "{index}");
            assert_eq!(record.normal_count(), 0, "{index}");
        }
    }
}
