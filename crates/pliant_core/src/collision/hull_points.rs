//! Choosing the points that stand for a surface in contact: its tips and corners first, then an even spread.

use glam::Vec3;

use crate::{
    Influence, PreparedBody, SurfacePoint, deformer::first_normal,
    geometry::triangle::for_each_point, lanes::WIDTH,
};

/// Points between the vertices of coarse triangles are this share of the body apart.
const CANDIDATE_SPACING: f32 = 1.0 / 80.0;
/// A tip that stands out by less than this share of the body gets no point of its own.
const TIP_TOLERANCE: f32 = 5e-4;
/// A point that is farther than this share of the nodes' spacing from every corner of its triangle does not feel the flesh beneath it.
const BRIDGED: f32 = 0.75;
const MAX_TIPS: usize = 10;
const DIRECTIONS: usize = 90;

/// A point of the visible surface.
#[derive(Clone, Copy)]
pub(super) struct HullPoint {
    /// From the centre of mass.
    pub position: Vec3,
    material: Material,
}

#[derive(Clone, Copy)]
enum Material {
    Drawn(SurfacePoint),
    /// A node of a shell that is finer than its drawn surface, which would let it sag through things.
    Node(u32),
    /// The flesh under a large triangle, which moves as this sample's surroundings do.
    Flesh(u32),
}

impl HullPoint {
    fn is_vertex(&self) -> bool {
        match self.material {
            Material::Drawn(point) => point.shares.max_element() == 1.0,
            Material::Node(_) => true,
            Material::Flesh(_) => false,
        }
    }

    /// The flesh at the same place, if it lies in a triangle that is too large to follow that. Such a
    /// triangle rests only on its corners, and the body would sink through the ground between them.
    fn flesh(self, body: &PreparedBody) -> Option<Self> {
        let (Material::Drawn(point), None) = (self.material, body.shell()) else {
            return None;
        };
        let in_model = self.position + body.center_of_mass();
        let corners = body.surface.triangles()[point.triangle as usize];
        let is_near = |vertex: u32| {
            body.surface.positions()[vertex as usize].distance(in_model)
                < BRIDGED * body.deformer.resolution
        };
        if corners.into_iter().any(is_near) || body.deformer.samples.is_empty() {
            return None;
        }
        let samples = body.deformer.samples.iter();
        let nearest =
            index_of_greatest(samples.map(|s| -s.position.distance_squared(self.position)));
        Some(Self {
            material: Material::Flesh(nearest as u32),
            ..self
        })
    }

    /// Its influences over all control vectors. One may come more than once.
    pub fn controls(&self, body: &PreparedBody) -> Vec<Influence> {
        match self.material {
            Material::Drawn(point) => body.controls_at(point).collect(),
            Material::Node(node) => (body.deformer.nodes[node as usize])
                .controls(first_normal(body.node_count()))
                .collect(),
            Material::Flesh(sample) => (body.deformer.samples[sample as usize])
                .shifted_to(self.position)
                .controls(first_normal(body.node_count()))
                .collect(),
        }
    }
}

pub(super) struct Chosen {
    /// Each starts with its middle point.
    pub patches: Vec<[HullPoint; WIDTH]>,
    /// The farthest that the surface is from any chosen point.
    pub spacing: f32,
}

pub(super) fn choose(body: &PreparedBody, patch_count: usize) -> Chosen {
    // Large triangles stay flat as the body bends, so any of their corners may come to stand out.
    let is_coarse = body.skin().points().len() <= patch_count * WIDTH / 2;
    let mut patches = partition(candidates(body, is_coarse), patch_count);
    let reach = 2.5
        * patches
            .iter()
            .flat_map(|patch| &patch.gaps)
            .fold(0.0f32, |most, &gap| most.max(gap))
            .sqrt();
    let neighbors: Vec<Vec<_>> = (patches.iter())
        .map(|patch| {
            (0..patches.len())
                .filter(|&other| {
                    patches[other].chosen[0]
                        .position
                        .distance(patch.chosen[0].position)
                        <= reach
                })
                .collect()
        })
        .collect();
    let directions = directions();
    let farthest: Vec<Vec<_>> = patches
        .iter()
        .map(|patch| {
            directions
                .iter()
                .map(|&way| patch.farthest_along(way))
                .collect()
        })
        .collect();

    for round in 1..WIDTH {
        for own in 0..patches.len() {
            let height =
                |patch: usize, way: usize| farthest[patch][way].position.dot(directions[way]);
            let tips = (0..directions.len()).filter(|&way| {
                round <= MAX_TIPS
                    && neighbors[own]
                        .iter()
                        .all(|&other| height(other, way) <= height(own, way))
            });
            let covered = |way: usize| {
                patches[own]
                    .chosen
                    .iter()
                    .map(|point| point.position.dot(directions[way]))
                    .fold(f32::MIN, f32::max)
            };
            let sharpest = tips
                .map(|way| (way, height(own, way) - covered(way)))
                .max_by(|a, b| a.1.total_cmp(&b.1));
            let point = match sharpest {
                Some((way, excess)) if excess > TIP_TOLERANCE * body.size() => farthest[own][way],
                _ => patches[own].loneliest(is_coarse && round <= MAX_TIPS),
            };
            patches[own].chosen.push(point);
            for &other in &neighbors[own] {
                patches[other].note(point.position);
            }
        }
    }
    // Half stay on the triangle, so that what is drawn is kept out too.
    for point in patches
        .iter_mut()
        .flat_map(|patch| patch.chosen.iter_mut().step_by(2))
    {
        *point = point.flesh(body).unwrap_or(*point);
    }
    Chosen {
        spacing: patches
            .iter()
            .flat_map(|patch| &patch.gaps)
            .fold(0.0f32, |most, &gap| most.max(gap))
            .sqrt(),
        patches: patches
            .iter()
            .map(|patch| std::array::from_fn(|lane| patch.chosen[lane]))
            .collect(),
    }
}

/// Every vertex, and points between those that are far apart, unless they are buried in the body.
fn candidates(body: &PreparedBody, keeps_vertices: bool) -> Vec<HullPoint> {
    let mut is_taken = vec![false; body.skin().points().len()];
    let mut candidates = Vec::new();
    for (index, corners) in body.surface.corners().enumerate() {
        let triangle = body.surface.triangles()[index];
        for_each_point(corners, CANDIDATE_SPACING * body.size(), |point, shares| {
            let vertex = (shares.max_element() == 1.0)
                .then(|| body.skin().point_of_vertex(triangle[shares.max_position()]));
            if !vertex.is_some_and(|point| std::mem::replace(&mut is_taken[point], true)) {
                candidates.push(HullPoint {
                    position: point - body.center_of_mass(),
                    material: Material::Drawn(SurfacePoint::new(index as u32, shares)),
                });
            }
        });
    }
    if body.shell().is_some() && is_taken.len() < 2 * body.node_count() {
        let nodes = body.deformer.nodes.iter().zip(0..);
        candidates.extend(nodes.map(|(node, index)| HullPoint {
            position: node.position,
            material: Material::Node(index),
        }));
    }
    let exposed: Vec<_> = candidates
        .iter()
        .copied()
        .filter(|point| {
            (keeps_vertices && point.is_vertex()) || body.deformer.voxels.is_exposed(point.position)
        })
        .collect();
    if exposed.is_empty() {
        candidates
    } else {
        exposed
    }
}

struct Patch {
    candidates: Vec<HullPoint>,
    /// Each candidate's squared distance to the nearest chosen point.
    gaps: Vec<f32>,
    chosen: Vec<HullPoint>,
}

impl Patch {
    fn note(&mut self, chosen: Vec3) {
        for (gap, candidate) in self.gaps.iter_mut().zip(&self.candidates) {
            *gap = gap.min(candidate.position.distance_squared(chosen));
        }
    }

    fn loneliest(&self, prefers_vertices: bool) -> HullPoint {
        let gaps = self.gaps.iter().zip(&self.candidates);
        let favor = |point: &HullPoint| {
            if prefers_vertices && point.is_vertex() {
                1e4
            } else {
                1.0
            }
        };
        self.candidates[index_of_greatest(gaps.map(|(gap, point)| gap * favor(point)))]
    }

    fn farthest_along(&self, way: Vec3) -> HullPoint {
        self.candidates
            [index_of_greatest(self.candidates.iter().map(|point| point.position.dot(way)))]
    }
}

/// Farthest-point sampling of at most `count` middles, each with the candidates nearest to it.
fn partition(candidates: Vec<HullPoint>, count: usize) -> Vec<Patch> {
    let (mut gaps, mut owners) = (
        vec![f32::INFINITY; candidates.len()],
        vec![0; candidates.len()],
    );
    let mut patches = Vec::new();
    let mut next = index_of_greatest(
        candidates
            .iter()
            .map(|point| point.position.length_squared()),
    );
    while patches.len() < count && gaps[next] > 0.0 {
        for ((gap, owner), candidate) in gaps.iter_mut().zip(&mut owners).zip(&candidates) {
            let distance = candidate
                .position
                .distance_squared(candidates[next].position);
            if distance < *gap {
                (*gap, *owner) = (distance, patches.len());
            }
        }
        patches.push(Patch {
            candidates: Vec::new(),
            gaps: Vec::new(),
            chosen: vec![candidates[next]],
        });
        next = index_of_greatest(gaps.iter().copied());
    }
    for ((candidate, gap), owner) in candidates.into_iter().zip(gaps).zip(owners) {
        patches[owner].candidates.push(candidate);
        patches[owner].gaps.push(gap);
    }
    patches
}

/// The axes, along which models tend to rest, and a golden spiral over the sphere.
fn directions() -> Vec<Vec3> {
    let spiral = (0..DIRECTIONS).map(|index| {
        let height = 1.0 - (2 * index + 1) as f32 / DIRECTIONS as f32;
        let (sine, cosine) = (index as f32 * 2.399_963).sin_cos();
        Vec3::new(cosine, 0.0, sine) * (1.0 - height * height).sqrt() + Vec3::Y * height
    });
    Vec3::AXES
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .chain(spiral)
        .collect()
}

fn index_of_greatest(values: impl Iterator<Item = f32>) -> usize {
    let mut best = (0, f32::NEG_INFINITY);
    for (index, value) in values.enumerate() {
        if value > best.1 {
            best = (index, value);
        }
    }
    best.0
}
