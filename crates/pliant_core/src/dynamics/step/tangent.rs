//! How far a shell gives way to a force within one step: the inverse of the step's matrix in its present shape.
//!
//! The compliance at rest will not do for a shell, however it is turned: a sheet that is curved
//! cannot move along its normals without stretching, and one that is taut resists by its tension.

use faer::Mat;
use glam::{DMat3, Vec3};

use super::{RigidModes, Twist};
use crate::{
    elasticity::{ShellElasticity, StrainField},
    lanes::{Block, Blocks, Lanes, MatrixBlock, Vectors, WIDTH, zeroed},
    solver::Envelope,
};

#[derive(Clone, Debug)]
pub(super) struct Tangent {
    /// The entries of the mass matrix on and below its diagonal, with the held regions' springs.
    masses: Vec<([usize; 2], f64)>,
    matrix: Envelope,
    /// The shape for which it was factored, and the factor on the stiffness.
    shape: Vectors,
    stiffness: f32,
    /// For each node and axis, the response to a force there. Those of a block of nodes are found
    /// together, when one is first needed.
    columns: Vectors,
    is_known: Vec<bool>,
    rigid: [RigidResponse; 6],
    systems: Vec<Block>,
    response: Vectors,
}

/// A field of forces that moves the body as a whole, and the response to it. The six are scaled and
/// mixed so that each does unit work on its own response, and none on another's.
#[derive(Clone, Debug)]
struct RigidResponse {
    forces: Vectors,
    motion: Vectors,
}

impl Tangent {
    pub fn new(shell: &ShellElasticity, mass: &Mat<f64>) -> Self {
        let count = mass.nrows();
        let masses: Vec<_> = (0..count)
            .flat_map(|row| (0..=row).map(move |column| ([row, column], mass[(row, column)])))
            .filter(|&(_, mass)| mass != 0.0)
            .collect();
        let (rest, mut pairs) = (zeroed(count), Vec::from_iter(masses.iter().map(|m| m.0)));
        pairs.extend(shell.couplings());
        Self {
            matrix: Envelope::new(count, pairs.into_iter()),
            masses,
            stiffness: 0.0,
            columns: zeroed(3 * count * rest.len() * WIDTH),
            is_known: vec![false; rest.len()],
            systems: vec![Block::default(); count],
            rigid: std::array::from_fn(|_| RigidResponse {
                forces: rest.clone(),
                motion: rest.clone(),
            }),
            response: rest.clone(),
            shape: rest,
        }
    }

    /// Whether it was factored for `stiffness`, and for a shape within `slack` of `shape`.
    pub fn fits(&self, shape: &[Block], stiffness: f32, slack: f32) -> bool {
        stiffness == self.stiffness && self.shape.farthest_from(shape) < slack
    }

    /// Its responses will have none of the rigid motions of `modes`, which the step treats exactly.
    pub fn factor(
        &mut self,
        shell: &ShellElasticity,
        shape: &[Block],
        relaxed: &StrainField,
        stiffness: f32,
        modes: &RigidModes,
    ) {
        for &(nodes, mass) in &self.masses {
            self.matrix.add(nodes, DMat3::IDENTITY * mass);
        }
        shell.for_each_stiffness(shape, relaxed, |nodes, block| {
            self.matrix.add(nodes, block * f64::from(stiffness));
        });
        self.matrix.factor();
        self.shape.copy_from_slice(shape);
        self.stiffness = stiffness;
        self.is_known.fill(false);
        self.find_rigid_responses(modes);
    }

    fn find_rigid_responses(&mut self, modes: &RigidModes) {
        self.systems.set_zero();
        for (lane, RigidResponse { forces, .. }) in self.rigid.iter_mut().enumerate() {
            let axis = Vec3::AXES[lane % 3];
            let shift = Twist {
                shift: axis.into(),
                ..Twist::default()
            };
            forces.set_zero();
            modes.add_momenta(
                if lane < 3 {
                    shift
                } else {
                    Twist::turning(axis)
                },
                forces,
            );
            put_lane(&mut self.systems, lane, forces);
        }
        self.matrix.solve(&mut self.systems);
        for lane in 0..self.rigid.len() {
            let (earlier, [own, ..]) = self.rigid.split_at_mut(lane) else {
                return;
            };
            take_lane(&self.systems, lane, &mut own.motion);
            for other in earlier {
                let work = other.forces.dot(&own.motion) as f32;
                own.forces.add_scaled(&other.forces, -work);
                own.motion.add_scaled(&other.motion, -work);
            }
            let scale = own
                .forces
                .dot(&own.motion)
                .max(f32::MIN_POSITIVE.into())
                .sqrt()
                .recip() as f32;
            own.forces.scale(scale);
            own.motion.scale(scale);
        }
    }

    /// Makes it fit nothing.
    pub fn forget(&mut self) {
        self.stiffness = 0.0;
    }

    /// Overwrites `bend` with the response to `forces`.
    pub fn apply(&mut self, forces: &[Block], bend: &mut [Block]) {
        self.systems.set_zero();
        put_lane(&mut self.systems, 0, forces);
        self.matrix.solve(&mut self.systems);
        take_lane(&self.systems, 0, bend);
        hold_still(&self.rigid, bend);
    }

    /// Overwrites `bends` with the responses to a force along each axis at the point that has `weights`.
    pub fn apply_at(&mut self, weights: &[Lanes], bends: &mut [MatrixBlock]) {
        let blocks = self.shape.len();
        for axis in 0..3 {
            self.response.set_zero();
            for (node, weight) in weights.iter().flat_map(|lanes| lanes.0).enumerate() {
                if weight != 0.0 {
                    self.find_columns(node / WIDTH);
                    let column = &self.columns[(3 * node + axis) * blocks..][..blocks];
                    self.response.add_scaled(column, weight);
                }
            }
            for (bend, &response) in bends.iter_mut().zip(&self.response) {
                bend[axis] = response;
            }
        }
    }

    fn find_columns(&mut self, block: usize) {
        if std::mem::replace(&mut self.is_known[block], true) {
            return;
        }
        let nodes = block * WIDTH..self.systems.len().min((block + 1) * WIDTH);
        for (axis, force) in Vec3::AXES.into_iter().enumerate() {
            self.systems.set_zero();
            for node in nodes.clone() {
                self.systems[node].set(node % WIDTH, force);
            }
            self.matrix.solve(&mut self.systems);
            for node in nodes.clone() {
                let column =
                    &mut self.columns[(3 * node + axis) * self.shape.len()..][..self.shape.len()];
                take_lane(&self.systems, node % WIDTH, column);
                hold_still(&self.rigid, column);
            }
        }
    }
}

/// Adds to `motion` the response to whichever forces leave it with no rigid part. Just taking that
/// part out would stretch the sheet.
fn hold_still(rigid: &[RigidResponse], motion: &mut [Block]) {
    for response in rigid {
        motion.add_scaled(&response.motion, -response.forces.dot(motion) as f32);
    }
}

fn put_lane(systems: &mut [Block], lane: usize, vectors: &[Block]) {
    for (node, system) in systems.iter_mut().enumerate() {
        system.set(lane, vectors.at(node));
    }
}

fn take_lane(systems: &[Block], lane: usize, vectors: &mut [Block]) {
    for (node, system) in systems.iter().enumerate() {
        vectors.put(node, system.get(lane));
    }
}
