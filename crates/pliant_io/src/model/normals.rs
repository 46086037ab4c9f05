//! Normals for a model that brings none.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::Model;

impl Model {
    /// A unit normal for each vertex. They are averaged by position, so a seam leaves no crease.
    pub fn smooth_normals(&self) -> Vec<Vec3> {
        // Adding zero turns -0 into +0.
        let key = |position: Vec3| (position + 0.0).to_array().map(f32::to_bits);
        let mut sums = HashMap::<_, DVec3>::new();
        for triangle in &self.triangles {
            let corners = triangle.map(|vertex| self.positions.get(vertex as usize).copied());
            if let [Some(a), Some(b), Some(c)] = corners {
                for corner in [a, b, c] {
                    *sums.entry(key(corner)).or_default() += doubled_area([a, b, c]);
                }
            }
        }
        (self.positions.iter())
            .map(|&position| unit(sums.get(&key(position)).copied().unwrap_or_default()))
            .collect()
    }
}

pub(super) fn of_face(corners: [Vec3; 3]) -> Vec3 {
    unit(doubled_area(corners))
}

fn doubled_area([a, b, c]: [Vec3; 3]) -> DVec3 {
    (b - a).as_dvec3().cross((c - a).as_dvec3())
}

fn unit(vector: DVec3) -> Vec3 {
    vector.normalize_or(DVec3::Y).as_vec3()
}
