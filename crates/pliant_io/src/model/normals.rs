//! Normals for a model that brings none.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::{Model, place_of};

impl Model {
    /// A unit normal for each vertex. They are averaged by position, so a seam leaves no crease.
    pub fn smooth_normals(&self) -> Vec<Vec3> {
        let mut sums = HashMap::<_, DVec3>::new();
        for triangle in &self.triangles {
            let corners = triangle.map(|vertex| self.positions.get(vertex as usize).copied());
            if let [Some(a), Some(b), Some(c)] = corners {
                for corner in [a, b, c] {
                    *sums.entry(place_of(corner)).or_default() += doubled_area([a, b, c]);
                }
            }
        }
        (self.positions.iter())
            .map(|&position| unit(sums.get(&place_of(position)).copied().unwrap_or_default()))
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
