//! Rotation-strain coordinates, and the Poisson reconstruction that undoes them: Huang et al., section 2.1.
//!
//! A cell's deformation gradient is `exp(turn) (I + strain)`. A list of coordinates holds every cell's
//! turn, then the three columns of their strains, each part filled up to whole blocks.

mod curved_mode;
mod unwrapping;

use std::{f32::consts::TAU, sync::Arc};

pub(super) use curved_mode::CurvedMode;
use faer::{Col, Mat};
use glam::{Mat3, Quat, Vec3};
use unwrapping::Unwrapping;

use crate::{
    PreparedBody,
    elasticity::{cofactor, nearest_rotation},
    geometry::rotation::{cross_matrix, cross_sum, outer},
    lanes::{Block, Blocks, Vectors, WIDTH, WeightMatrix, pack, zeroed},
    motion::{
        curves::Spinning,
        swing::{vantage::State, vibration::Pins},
    },
    solver::inverse_root,
};

/// A trace of the energy within cells keeps the reconstruction smooth where their means say little.
const SMOOTHING: f64 = 0.02;

pub(super) struct RotationStrain {
    /// Each cell's share of the body.
    volumes: Vec<f64>,
    /// The length of each part of a list.
    stride: usize,
    /// From displacements to the three columns of their gradient, and back.
    to_gradients: WeightMatrix,
    to_shape: WeightMatrix,
    unwrapping: Unwrapping,
    /// For a free body, the coordinates of turning every cell about each axis.
    rigid_turns: Vec<Vectors>,
    /// For a shell, each cell's normal at rest. Its nodes say nothing of the gradient along that, so it is
    /// taken to stay square to the cell, as by the fourth vertex of Huang et al.
    normals: Vec<Vec3>,
}

impl RotationStrain {
    pub fn of(body: &PreparedBody, pins: &Pins) -> Arc<Self> {
        (body.swing_memos.spaces).get(pins.clone(), |pins| Arc::new(Self::new(body, pins)))
    }

    fn new(body: &PreparedBody, pins: &Pins) -> Self {
        let cells = body.deformer.elasticity.cells();
        let (count, nodes) = (cells.volumes.len(), body.node_count());
        let stride = count.next_multiple_of(WIDTH);
        let rows = |weight: &dyn Fn(usize) -> f64| {
            Mat::from_fn(3 * stride, nodes, |row, node| match row % stride {
                cell if cell < count => {
                    cells.derivatives[row / stride][(cell, node)] * weight(cell)
                }
                _ => 0.0,
            })
        };
        let (gradients, weighted) = (rows(&|_| 1.0), rows(&|cell| cells.volumes[cell]));
        let mut laplacian = weighted.transpose() * &gradients + cells.variation * SMOOTHING;
        for anchor in pins.anchors() {
            laplacian += &anchor.stiffness;
        }
        if pins.is_empty() {
            // Holds the centre of mass.
            let shares = Col::from_fn(nodes, |node| body.deformer.mass.col(node).sum());
            laplacian += &shares * shares.transpose() * f64::from(body.size()).powi(-2);
        }
        let root = inverse_root(laplacian.as_ref()).unwrap_or_else(|| Mat::zeros(nodes, nodes));
        let firm = (pins.anchors().next()).map_or(Vec3::ZERO, |anchor| {
            body.inertia.rest.weighted_sum(&anchor.mean)
        });
        let rigid_turn =
            |axis: Vec3| pack((0..4 * stride).map(|index| axis * f32::from(index < count)));
        Self {
            rigid_turns: (Vec3::AXES.into_iter().filter(|_| pins.is_empty()))
                .map(rigid_turn)
                .collect(),
            to_gradients: WeightMatrix::from_dense(gradients.as_ref()),
            to_shape: WeightMatrix::from_dense(
                (&root * (root.transpose() * weighted.transpose())).as_ref(),
            ),
            unwrapping: Unwrapping::new(body, &cells, firm),
            normals: (body.shell().iter())
                .flat_map(|shell| shell.mesh.facets.iter().map(|facet| facet.normal.as_vec3()))
                .collect(),
            volumes: cells.volumes,
            stride,
        }
    }

    pub fn zero(&self) -> Vectors {
        zeroed(4 * self.stride)
    }

    pub fn cell_count(&self) -> usize {
        self.volumes.len()
    }

    fn matrix(&self, list: &[Block], first_part: usize, cell: usize) -> Mat3 {
        let [x, y, z] = [0, 1, 2].map(|column| list.at((first_part + column) * self.stride + cell));
        Mat3::from_cols(x, y, z)
    }

    fn put_matrix(&self, list: &mut [Block], first_part: usize, cell: usize, matrix: Mat3) {
        for column in 0..3 {
            list.put(
                (first_part + column) * self.stride + cell,
                matrix.col(column),
            );
        }
    }

    /// The coordinates of `shape`, with as many whole turns as follow on from those of `earlier`.
    pub fn measure(&self, shape: &[Block], earlier: &[Block]) -> Vectors {
        let gradients = self.to_gradients.times(shape);
        let gradient = |cell| {
            let gradient = Mat3::IDENTITY + self.matrix(&gradients, 0, cell);
            self.normals.get(cell).map_or(gradient, |&normal| {
                gradient
                    + outer(
                        (cofactor(gradient) * normal).normalize_or(normal) - normal,
                        normal,
                    )
            })
        };
        let rotations: Vec<_> = (0..self.volumes.len())
            .map(|cell| Quat::from_mat3(&nearest_rotation(gradient(cell))).normalize())
            .collect();
        let mut coordinates = self.zero();
        for (cell, turn) in self
            .unwrapping
            .turns(&rotations, earlier)
            .into_iter()
            .enumerate()
        {
            coordinates.put(cell, turn);
            // Whatever the turn leaves out stays in the strain, so no part of the gradient is lost.
            let strain =
                Mat3::from_quat(Quat::from_scaled_axis(-turn)) * gradient(cell) - Mat3::IDENTITY;
            self.put_matrix(&mut coordinates, 1, cell, strain);
        }
        coordinates
    }

    /// How the nodes' `velocity` changes the coordinates `at`, if its strains are small. At rest
    /// this takes a linear mode to rotation-strain space: Eq. 9.
    pub fn rates(&self, at: &[Block], velocity: &[Block]) -> Vectors {
        let gradients = self.to_gradients.times(velocity);
        let mut rates = self.zero();
        for cell in 0..self.volumes.len() {
            let rotation = Mat3::from_quat(Quat::from_scaled_axis(at.at(cell)));
            let mut rate = rotation.transpose() * self.matrix(&gradients, 0, cell);
            if let Some(&normal) = self.normals.get(cell) {
                rate -= outer(rate.transpose() * normal, normal);
            }
            rates.put(
                cell,
                turn_rate(at.at(cell), rotation * cross_sum(rate) * -0.5),
            );
            self.put_matrix(&mut rates, 1, cell, (rate + rate.transpose()) * 0.5);
        }
        rates
    }

    /// Takes out of a change of coordinates what only turns a free body as a whole.
    pub fn remove_rigid_turn(&self, change: &mut [Block]) {
        for turn in &self.rigid_turns {
            let mean = change.dot(turn) / self.cell_count() as f64;
            change.add_scaled(turn, -mean as f32);
        }
    }

    /// The displacements whose gradients are nearest to those that `coordinates` give: Eq. 1.
    pub fn reconstruct(&self, coordinates: &State) -> State {
        let [mut gradients, mut rates] = [(); 2].map(|()| zeroed(3 * self.stride));
        for cell in 0..self.volumes.len() {
            let Spinning { rotation, spin } =
                Spinning::by(coordinates.value.at(cell), coordinates.rate.at(cell));
            let rotation = Mat3::from_quat(rotation);
            let gradient = rotation * (Mat3::IDENTITY + self.matrix(&coordinates.value, 1, cell));
            self.put_matrix(&mut gradients, 0, cell, gradient - Mat3::IDENTITY);
            let rate =
                cross_matrix(spin) * gradient + rotation * self.matrix(&coordinates.rate, 1, cell);
            self.put_matrix(&mut rates, 0, cell, rate);
        }
        State {
            value: self.to_shape.times(&gradients),
            rate: self.to_shape.times(&rates),
        }
    }
}

/// How fast the rotation vector `turn` changes under the angular velocity `spin`. At a whole turn no
/// rate would do, so from half a turn on the correction fades out.
fn turn_rate(turn: Vec3, spin: Vec3) -> Vec3 {
    let turn = turn.clamp_length_max((TAU - turn.length()).max(0.0));
    let half = turn.length() / 2.0;
    let second = if half < 0.05 {
        1.0 / 12.0
    } else {
        (1.0 - half / half.tan()) / (4.0 * half * half)
    };
    let swing = turn.cross(spin);
    spin - swing / 2.0 + turn.cross(swing) * second
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{motion::curves::Linear, solver::testing::noise, testing::bar};

    #[test]
    fn a_turn_rate_gives_its_spin() {
        let spin = Vec3::new(0.3, -1.0, 0.6);
        for angle in [0.0, 0.08, 1.0, 3.0] {
            let turn = Vec3::new(0.6, 0.0, 0.8) * angle;
            assert!(
                Spinning::by(turn, turn_rate(turn, spin))
                    .spin
                    .abs_diff_eq(spin, 1e-4)
            );
        }
    }

    #[test]
    fn an_affine_shape_is_reconstructed_exactly() {
        let (body, space) = (bar(), RotationStrain::of(&bar(), &Pins::default()));
        let gradient = Mat3::from_rotation_y(2.5) * Mat3::from_diagonal(Vec3::new(1.3, 0.8, 1.0));
        let mut shape = zeroed(body.node_count());
        shape.add_transformed(&body.inertia.rest, gradient - Mat3::IDENTITY);
        let state = State {
            value: space.measure(&shape, &space.zero()),
            rate: space.zero(),
        };
        assert!(state.value.at(7).abs_diff_eq(Vec3::Y * 2.5, 1e-4));
        assert!(space.reconstruct(&state).value.farthest_from(&shape) < 1e-4);
    }

    #[test]
    fn the_reconstructed_rate_matches_finite_differences() {
        let space = RotationStrain::of(&bar(), &Pins::default());
        let [value, rate] = [1, 2].map(|seed| noise(4 * space.stride, 1.0, seed));
        let at = |time: f32| {
            let mut moved = rate.times(time);
            moved.add_scaled(&value, 1.0);
            space.reconstruct(&State {
                value: moved,
                rate: rate.clone(),
            })
        };
        let measured = at(0.005).value.minus(&at(-0.005).value).times(100.0);
        assert!(measured.farthest_from(&at(0.0).rate) < 2e-3 * measured.longest());
    }
}
