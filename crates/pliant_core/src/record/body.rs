use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{
    ElasticityRecord, Fingerprint,
    checks::{inside, moderate},
    likeness::{Likeness, Twins},
    rows::{Row, Rows},
    voxels::VoxelsRecord,
};
use crate::{
    BodySettings, Bounds, DeformerSettings, Influence, Invalid, PreparedBody, Skin, Surface,
    body::{Inertia, Vibration},
    deformer::{Deformer, MaterialPoint, first_normal},
    invalid::{in_range, require},
    solver::inverse_root,
};

/// Fewer cannot follow an affine motion.
const MIN_NODES: usize = 4;

/// The heavy part of a [`PreparedBody`], exact to the bit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BodyRecord {
    pub settings: Fingerprint,
    model: Likeness,
    /// A row for each point of the model.
    skin: Rows<Weight>,
    /// The least and the greatest corner of the model.
    bounds: [Vec3; 2],
    pub center_of_mass: Vec3,
    nodes: Points,
    samples: Points,
    voxels: VoxelsRecord,
    resolution: f32,
    volume: f32,
    mass: Rows<f64>,
    elasticity: ElasticityRecord,
    wave_speed_squared: f64,
    frequencies: Vec<f32>,
}

/// Material points, from the centre of mass.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Points {
    positions: Vec<Vec3>,
    weights: Rows<Weight>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Weight {
    value: f32,
    gradient: Vec3,
}

/// How many control vectors there are of each kind.
#[derive(Clone, Copy)]
struct Controls {
    nodes: usize,
    normals: usize,
}

impl BodyRecord {
    pub fn new(body: &PreparedBody) -> Self {
        let (deformer, bounds) = (&body.deformer, body.surface.bounds());
        let welded = body.surface.welded();
        let mut vertex_of_point = vec![0; welded.points.len()];
        for (vertex, &point) in welded.point_of_vertex.iter().enumerate() {
            vertex_of_point[point as usize] = vertex;
        }
        let row = |vertex| body.skin().influences(vertex).map(entry);
        Self {
            settings: body.settings_fingerprint,
            model: Likeness::of_surface(&body.surface),
            skin: Rows::new(vertex_of_point.into_iter().map(row)),
            bounds: [bounds.min, bounds.max],
            center_of_mass: body.center_of_mass(),
            nodes: Points::new(&deformer.nodes, body.node_count()),
            samples: Points::new(&deformer.samples, body.node_count()),
            voxels: VoxelsRecord::new(&deformer.voxels),
            resolution: deformer.resolution,
            volume: deformer.volume,
            mass: Rows::of_symmetric(&deformer.mass),
            elasticity: deformer.elasticity.record(),
            wave_speed_squared: body.wave_speed_squared,
            frequencies: body.frequencies().to_vec(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.positions.len()
    }

    pub fn validate(&self) -> Result<(), Invalid> {
        let nodes = self.node_count();
        in_range(
            "nodes",
            nodes,
            MIN_NODES..=DeformerSettings::MAX_NODES as usize,
        )?;
        let controls = Controls {
            nodes,
            normals: self.elasticity.normal_count(),
        };
        inside("model", self.model.validate())?;
        inside(
            "skin",
            validate_weights(&self.skin, self.model.point_count(), controls),
        )?;

        moderate("bounds", self.bounds)?;
        let size = self.size();
        in_range("bounds", size, 1e-6..=1e6)?;
        let [min, max] = self.bounds.map(|corner| corner - self.center_of_mass);
        let is_central = [min, max]
            .iter()
            .all(|corner| is_within(*corner, 2.0 * size));
        require(is_central, "center_of_mass", "it is far from the body")?;
        inside("nodes", self.nodes.validate(controls, size))?;
        inside("samples", self.samples.validate(controls, size))?;
        inside("voxels", self.voxels.validate(Bounds { min, max }))?;
        in_range("resolution", self.resolution / size, 1e-4..=10.0)?;
        in_range("volume", self.volume / size.powi(3), 1e-8..=10.0)?;

        inside("mass", self.mass.validate(nodes, nodes))?;
        let mass = self.mass.symmetric();
        let is_unit = (mass.sum() - 1.0).abs() < 1e-2 && mass.norm_max() < 1e3;
        let is_mass = is_unit && inverse_root(mass.as_ref()).is_some();
        require(is_mass, "mass", "it is not that of a body")?;
        inside("elasticity", self.elasticity.validate(nodes))?;

        let is_positive = |value: f32| value > 0.0 && value.is_finite();
        let rings = is_positive(self.wave_speed_squared as f32)
            && !self.frequencies.is_empty()
            && self.frequencies.iter().copied().all(is_positive);
        require(rings, "frequencies", "they are not those of a body")
    }

    /// `None` if `surface` is not its model.
    pub fn twins(&self, surface: &Surface) -> Option<Twins> {
        let [min, max] = self.bounds;
        let (bounds, slack) = (surface.bounds(), 0.01 * self.size());
        let is_in_place = is_within(bounds.min - min, slack) && is_within(bounds.max - max, slack);
        is_in_place.then(|| self.model.twins(surface))?
    }

    /// Whether a motion of this body is one of `body` too, which takes the very same nodes.
    pub fn is_model_of(&self, body: &PreparedBody) -> bool {
        let nodes = body.deformer.nodes.iter().map(|node| &node.position);
        body.center_of_mass() == self.center_of_mass
            && nodes.eq(&self.nodes.positions)
            && self.twins(&body.surface).is_some()
    }

    /// The body with the vertices of `surface`, in their own order.
    pub fn restore(
        &self,
        surface: &Surface,
        twins: &Twins,
        settings: &BodySettings,
    ) -> Option<PreparedBody> {
        let (welded, rows) = (surface.welded(), Vec::from_iter(self.skin.iter()));
        let mut twin_of_point = vec![0; welded.points.len()];
        for (&point, &twin) in welded.point_of_vertex.iter().zip(&twins.point_of_vertex) {
            twin_of_point[point as usize] = twin as usize;
        }
        let bind = |(&position, twin): (&Vec3, usize)| {
            material_point(position, rows[twin], self.node_count())
        };
        let bound: Vec<_> = welded.points.iter().zip(twin_of_point).map(bind).collect();

        let deformer = Deformer {
            name: self.elasticity.deformer_name(),
            nodes: self.nodes.restore(self.node_count()),
            resolution: self.resolution,
            samples: self.samples.restore(self.node_count()),
            voxels: self.voxels.restore(),
            volume: self.volume,
            mass: self.mass.symmetric(),
            elasticity: self.elasticity.restore(&settings.material)?,
            // It only serves to find the wave speed.
            even_elasticity: None,
        };
        let skin = Skin::new(&welded, &bound, &deformer);
        let inertia = Inertia::new(self.nodes.positions.iter().copied(), &deformer.mass)?;
        let vibration = Vibration {
            wave_speed_squared: self.wave_speed_squared,
            frequencies: self.frequencies.clone(),
        };
        Some(PreparedBody::assemble(
            surface,
            settings,
            self.center_of_mass,
            deformer,
            inertia,
            skin,
            vibration,
        ))
    }

    fn size(&self) -> f32 {
        let [min, max] = self.bounds;
        (max - min).max_element()
    }
}

impl Points {
    fn new(points: &[MaterialPoint], node_count: usize) -> Self {
        Self {
            positions: points.iter().map(|point| point.position).collect(),
            weights: Rows::new(
                (points.iter()).map(|point| point.controls(first_normal(node_count)).map(entry)),
            ),
        }
    }

    fn validate(&self, controls: Controls, size: f32) -> Result<(), Invalid> {
        require(!self.positions.is_empty(), "positions", "there are none")?;
        let are_near = self.positions.iter().all(|&p| is_within(p, 2.0 * size));
        require(are_near, "positions", "one is far from the body")?;
        inside(
            "weights",
            validate_weights(&self.weights, self.positions.len(), controls),
        )
    }

    fn restore(&self, node_count: usize) -> Vec<MaterialPoint> {
        let rows = self.positions.iter().zip(self.weights.iter());
        rows.map(|(&position, row)| material_point(position, row, node_count))
            .collect()
    }
}

fn is_within(offset: Vec3, reach: f32) -> bool {
    offset.abs().cmple(Vec3::splat(reach)).all()
}

fn entry(influence: Influence) -> (usize, Weight) {
    let weight = Weight {
        value: influence.weight,
        gradient: influence.gradient,
    };
    (influence.control as usize, weight)
}

fn material_point(position: Vec3, row: Row<Weight>, node_count: usize) -> MaterialPoint {
    let influence = |(node, weight): (usize, Weight)| Influence {
        control: node as u32,
        weight: weight.value,
        gradient: weight.gradient,
    };
    MaterialPoint::from_controls(
        position,
        row.entries().map(influence),
        first_normal(node_count),
    )
}

fn validate_weights(
    rows: &Rows<Weight>,
    point_count: usize,
    Controls { nodes, normals }: Controls,
) -> Result<(), Invalid> {
    rows.validate(point_count, first_normal(nodes) + normals)?;
    let is_padding = |(control, _)| (nodes..first_normal(nodes)).contains(&control);
    require(
        !rows.iter().flat_map(Row::entries).any(is_padding),
        "nodes",
        "one does not exist",
    )?;
    let numbers = |weight: &Weight| [Vec3::splat(weight.value), weight.gradient];
    moderate("values", rows.values().iter().flat_map(numbers))?;
    let sums_to_one = |row: Row<Weight>| {
        let weights = || {
            row.entries()
                .filter(|&(control, _)| control < nodes)
                .map(|(_, weight)| weight.value)
        };
        // A stray vertex far from the body has huge weights, and their rounding with them.
        let slack = 1e-2 + 1e-3 * weights().map(f32::abs).sum::<f32>();
        (weights().sum::<f32>() - 1.0).abs() <= slack
    };
    let cause = "those of a point do not sum to one";
    require(rows.iter().all(sums_to_one), "values", cause)
}
