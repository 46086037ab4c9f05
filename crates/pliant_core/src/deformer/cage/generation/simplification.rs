//! Bringing a wrapping down to a few vertices, with even faces and little room to spare.

use glam::Vec3;
use rayon::prelude::*;

use super::{
    CageMesh,
    clearance::Clearance,
    draft::{Draft, Patch},
};
use crate::{Cancelled, Progress, deformer::cage::mesh::edges_of};

/// A pass takes out one vertex in this many.
const PACE: usize = 10;
/// With this many times the budget, edges are taken by length alone and nothing is polished.
const ROUGH: usize = 5;
/// The costs of long sides and of thin faces, beside that of the volume.
const EVENNESS: f32 = 0.01;
const PLUMPNESS: f32 = 0.02;
/// How far out a collapsed edge is tried, in lengths of that edge.
const LIFTS: [f32; 8] = [0.0, 0.06, 0.13, 0.22, 0.35, 0.55, 0.85, 1.3];
/// The moves of a polish between passes, and of the last ones, in mean lengths of an edge.
const STEP: f32 = 0.1;
const LAST_STEPS: [f32; 10] = [0.2, 0.2, 0.12, 0.12, 0.07, 0.07, 0.04, 0.04, 0.02, 0.02];
/// Passes in a row that may fail to collapse any edge.
const PATIENCE: u32 = 3;

/// `None` if it gets stuck with more than `budget` vertices.
pub(super) fn simplify(
    mut mesh: CageMesh,
    clearance: &Clearance,
    budget: usize,
    progress: &Progress,
) -> Result<Option<CageMesh>, Cancelled> {
    let mut failures = 0;
    while mesh.vertices.len() > budget {
        progress.check()?;
        let count = mesh.vertices.len();
        let quota = count.div_ceil(PACE).min(count - budget);
        let mut pass = Pass::new(mesh, clearance);
        let is_rough = count > ROUGH * budget && failures == 0;
        pass.collapse(quota, is_rough);
        mesh = pass.draft.mesh();
        if !is_rough {
            mesh = Pass::new(mesh, clearance).polish(STEP);
        }
        failures = if mesh.vertices.len() < count {
            0
        } else {
            failures + 1
        };
        if failures > PATIENCE {
            return Ok(None);
        }
    }
    for step in LAST_STEPS {
        progress.check()?;
        mesh = Pass::new(mesh, clearance).polish(step);
    }
    Ok(Some(mesh))
}

struct Pass<'a> {
    draft: Draft,
    edges: Vec<[u32; 2]>,
    mean_length: f32,
    clearance: &'a Clearance,
}

/// A place for a patch's hub, and by how much it would raise the cost.
#[derive(Clone, Copy)]
struct Choice {
    hub: Vec3,
    rise: f32,
}

impl<'a> Pass<'a> {
    fn new(mesh: CageMesh, clearance: &'a Clearance) -> Self {
        let edges = edges_of(&mesh.triangles);
        let draft = Draft::new(mesh);
        let lengths = edges
            .iter()
            .map(|&[a, b]| draft.at(a).distance(draft.at(b)));
        Self {
            mean_length: lengths.sum::<f32>() / edges.len() as f32,
            draft,
            edges,
            clearance,
        }
    }

    /// Collapses up to `quota` of the cheapest edges, no two of which touch.
    fn collapse(&mut self, quota: usize, is_rough: bool) {
        let price = |&edge: &[u32; 2]| {
            let price = if is_rough {
                self.draft.at(edge[0]).distance(self.draft.at(edge[1]))
            } else {
                self.best_collapse(edge)?.1.rise
            };
            Some((price, edge))
        };
        let mut priced: Vec<_> = self.edges.par_iter().filter_map(price).collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut is_touched, mut left) = (vec![false; self.draft.vertices.len()], quota);
        // Going far down the list would take dear edges only because the cheap ones must wait.
        for (_, edge) in priced
            .into_iter()
            .take(quota * if is_rough { 10 } else { 4 })
        {
            if left == 0 || edge.iter().any(|&end| is_touched[end as usize]) {
                continue;
            }
            if let Some((patch, choice)) = self.best_collapse(edge) {
                self.draft.apply(&patch, choice.hub);
                let neighbors = patch.rim.as_flattened().iter().filter(|_| !is_rough);
                for &vertex in edge.iter().chain(neighbors) {
                    is_touched[vertex as usize] = true;
                }
                left -= 1;
            }
        }
    }

    fn best_collapse(&self, edge: [u32; 2]) -> Option<(Patch, Choice)> {
        let patch = self.draft.collapse(edge)?;
        let [from, to] = edge.map(|end| self.draft.at(end));
        let lift = self.outward(&patch) * from.distance(to).max(self.mean_length / 2.0);
        let places = [from.midpoint(to), from, to]
            .into_iter()
            .flat_map(|base| LIFTS.map(|height| base + lift * height));
        let choice = self.choose(&patch, places, f32::INFINITY)?;
        Some((patch, choice))
    }

    /// Flips edges, and moves each vertex by `step` mean lengths, wherever that lowers the cost.
    fn polish(mut self, step: f32) -> CageMesh {
        for edge in std::mem::take(&mut self.edges) {
            if let Some(patch) = self.draft.flip(edge) {
                self.improve(&patch, [self.draft.at(patch.hub)].into_iter());
            }
        }
        for vertex in 0..self.draft.vertices.len() as u32 {
            let (patch, here) = (self.draft.fan(vertex), self.draft.at(vertex));
            let outward = self.outward(&patch);
            let (across, along) = outward.any_orthonormal_pair();
            let reach = step * self.mean_length;
            let places = [Vec3::ZERO, across, -across, along, -along]
                .into_iter()
                .flat_map(|slide| {
                    [-0.6, -0.2, 0.0, 0.3].map(|lift| here + (slide + outward * lift) * reach)
                });
            self.improve(&patch, places);
        }
        self.draft.mesh()
    }

    fn improve(&mut self, patch: &Patch, places: impl Iterator<Item = Vec3>) {
        let noise = 1e-4 * self.mean_length.powi(3);
        if let Some(choice) = self.choose(patch, places, -noise) {
            self.draft.apply(patch, choice.hub);
        }
    }

    /// The cheapest of `places` that keeps the mesh clear of the model and of itself, and raises the cost by less than `limit`.
    fn choose(
        &self,
        patch: &Patch,
        places: impl Iterator<Item = Vec3>,
        limit: f32,
    ) -> Option<Choice> {
        let origin = self.draft.at(patch.hub);
        let before = self.cost(self.draft.old_faces(patch), origin);
        let choice = |hub| Choice {
            hub,
            rise: self.cost(self.draft.new_faces(patch, hub), origin) - before,
        };
        let mut choices: Vec<_> = (places.map(choice))
            .filter(|choice| choice.rise < limit)
            .collect();
        choices.sort_by(|a, b| a.rise.total_cmp(&b.rise));
        choices.into_iter().find(|choice| {
            (self.draft.new_faces(patch, choice.hub)).all(|face| self.clearance.admits(face))
                && self.draft.has_room(patch, choice.hub)
        })
    }

    /// The volume between `faces` and `origin`, and more for their being large or thin.
    fn cost(&self, faces: impl Iterator<Item = [Vec3; 3]>, origin: Vec3) -> f32 {
        let of_face = |[a, b, c]: [Vec3; 3]| {
            let normal = (b - a).cross(c - a);
            let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
            let thinness = squares / (12f32.sqrt() * normal.length()) - 1.0;
            normal.dot(a - origin) / 6.0
                + EVENNESS * squares * squares / self.mean_length
                + PLUMPNESS * thinness * self.mean_length.powi(3)
        };
        faces.map(of_face).sum()
    }

    /// The way in which the hub adds volume fastest.
    fn outward(&self, patch: &Patch) -> Vec3 {
        let faces = self.draft.new_faces(patch, self.draft.at(patch.hub));
        let normals = faces.map(|[hub, from, to]| (from - hub).cross(to - hub));
        normals.sum::<Vec3>().normalize_or(Vec3::Y)
    }
}
