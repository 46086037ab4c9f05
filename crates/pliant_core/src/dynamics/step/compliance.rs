//! How far a body gives way to a force within one step: the inverse of the step's matrix at rest.

use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;
use glam::{Mat3, Vec3};

use super::{Attachment, Scheme, tangent::Tangent};
use crate::{
    PreparedBody, Region,
    lanes::{
        Block, Blocks, Lanes, MatrixBlock, WIDTH, WeightMatrix, image, image_back, matrix_in,
        vectorized,
    },
    solver::inverse_root,
};

/// A held region weighs on the step at least and at most this many times the body's mass: firmly
/// however soft the body is, and within single precision however stiff.
const HOLD: [f64; 2] = [20.0, 1e4];
/// How many step lengths and sets of held regions a body remembers.
const REMEMBERED: usize = 8;

#[derive(Debug)]
pub(crate) struct Compliance {
    pub scheme: Scheme,
    held: Vec<Region>,
    /// For each held region, the factor on its anchor's stiffness.
    pub holds: Vec<f32>,
    /// The mass matrix with the held regions' springs, and the sums of its rows.
    pub mass: WeightMatrix,
    pub masses: Vec<Lanes>,
    /// For each node and then for each block of nodes, how a force on the node bends the block.
    columns: Vec<MatrixBlock>,
    /// What a shell has in place of the columns, for each of its instances to copy and keep up to date.
    pub(super) tangent: Option<Tangent>,
}

/// A prepared body's compliances, which all its instances share. The last used comes last.
#[derive(Debug, Default)]
pub(crate) struct Compliances(Mutex<Vec<Arc<Compliance>>>);

impl Compliances {
    pub(crate) fn get(
        &self,
        body: &PreparedBody,
        seconds: f32,
        held: &[&Attachment],
    ) -> Arc<Compliance> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |known: &Arc<Compliance>| {
            known.scheme.seconds == seconds
                && known.held.iter().eq(held.iter().map(|held| &held.region))
        };
        // The lock is not kept while building, which would hold up the steps of other instances.
        let found = known().iter().find(|known| fits(known)).cloned();
        let compliance = found.unwrap_or_else(|| Arc::new(Compliance::new(body, seconds, held)));
        let mut known = known();
        known.retain(|known| !fits(known));
        if known.len() == REMEMBERED {
            known.remove(0);
        }
        known.push(compliance.clone());
        compliance
    }
}

impl Compliance {
    fn new(body: &PreparedBody, seconds: f32, held: &[&Attachment]) -> Self {
        let scheme = Scheme::new(body, seconds);
        let mut mass = body.deformer.mass.clone();
        let mut holds = Vec::new();
        for Attachment { anchor, .. } in held {
            let hold = (f64::from(scheme.stiffness) / body.deformer.elasticity.modulus())
                .clamp(HOLD[0] / anchor.total, HOLD[1] / anchor.total);
            mass += &anchor.stiffness * hold;
            holds.push(hold as f32);
        }
        let tangent = body.shell().map(|shell| Tangent::new(shell, &mass));
        let columns = match tangent {
            Some(_) => Vec::new(),
            None => in_blocks(&bending(
                body,
                &mass,
                (scheme.of_next * scheme.stiffness).into(),
            )),
        };
        Self {
            scheme,
            held: held.iter().map(|held| held.region.clone()).collect(),
            holds,
            masses: Lanes::pack(mass.col_iter().map(|column| column.sum() as f32)),
            mass: WeightMatrix::from_dense(mass.as_ref()),
            columns,
            tangent,
        }
    }

    /// Overwrites `bend` with the response to `forces`, less any rigid motion.
    ///
    /// Reading the matrix takes longer than using it. It is symmetric, so half is read, and used twice.
    pub fn apply(&self, forces: &[Block], bend: &mut [Block]) {
        bend.set_zero();
        vectorized!(|simd| for (group, columns) in
            self.columns.chunks(WIDTH * forces.len()).enumerate()
        {
            let (mut within, mut from_earlier) = (simd.vector(Vec3::ZERO), Block::default());
            for (lane, column) in columns.chunks(forces.len()).enumerate() {
                let force = simd.vector(forces[group].get(lane));
                within += image(simd, &column[group], force);
                if group == 0 {
                    continue;
                }
                let mut back = simd.vector(Vec3::ZERO);
                for ((matrices, earlier), sum) in column[..group].iter().zip(forces).zip(&mut *bend)
                {
                    *sum = (simd.block(sum) + image(simd, matrices, force)).block();
                    back += image_back(simd, matrices, simd.block(earlier));
                }
                from_earlier.set(lane, back.sum());
            }
            bend[group] = (within + simd.block(&from_earlier)).block();
        });
    }

    /// Overwrites `bends` with the responses to a force along each axis at the point that has
    /// `weights`, for a body whose nodes are turned by `turns`.
    pub fn apply_at(&self, weights: &[Lanes], turns: &[MatrixBlock], bends: &mut [MatrixBlock]) {
        let (mut forces, blocks) = ([(0, Mat3::ZERO); WIDTH], bends.len());
        bends.fill(MatrixBlock::default());
        vectorized!(|simd| {
            for (group, (weights, turns)) in weights.iter().zip(turns).enumerate() {
                let (zero, mut count) = (simd.splat(0.0), 0);
                let unused = zero.at_most(simd.lanes(weights)) & simd.lanes(weights).at_most(zero);
                for lane in (!unused).lanes() {
                    let force = matrix_in(turns, lane).transpose() * weights[lane];
                    (forces[count], count) = ((group * WIDTH + lane, force), count + 1);
                }
                for (block, sums) in bends.iter_mut().enumerate() {
                    let (mut x, mut y, mut z) = (
                        simd.block(&sums[0]),
                        simd.block(&sums[1]),
                        simd.block(&sums[2]),
                    );
                    for (node, force) in &forces[..count] {
                        let matrices = &self.columns[node * blocks + block];
                        x += image(simd, matrices, simd.vector(force.x_axis));
                        y += image(simd, matrices, simd.vector(force.y_axis));
                        z += image(simd, matrices, simd.vector(force.z_axis));
                    }
                    *sums = [x.block(), y.block(), z.block()];
                }
            }
            for (sums, turns) in bends.iter_mut().zip(turns) {
                for sum in sums {
                    *sum = image(simd, turns, simd.block(sum)).block();
                }
            }
        });
    }
}

/// `bending`, laid out as [`Compliance::columns`].
fn in_blocks(bending: &Mat<f64>) -> Vec<MatrixBlock> {
    let count = bending.nrows() / 3;
    let mut columns = vec![MatrixBlock::default(); count.div_ceil(WIDTH) * count];
    for (node, axis) in (0..count).flat_map(|node| (0..3).map(move |axis| (node, axis))) {
        let column = bending.col(axis * count + node);
        for moved in 0..count {
            let shift = Vec3::from([0, 1, 2].map(|along| column[along * count + moved] as f32));
            columns[node * count.div_ceil(WIDTH) + moved / WIDTH][axis].set(moved % WIDTH, shift);
        }
    }
    columns
}

/// The inverse of `mass + stiffness * K` without its rigid motions, which the step treats exactly.
/// Its rows are all nodes' X, then all Y, then all Z.
fn bending(body: &PreparedBody, mass: &Mat<f64>, stiffness: f64) -> Mat<f64> {
    let count = body.node_count();
    let masses = Mat::from_fn(3 * count, 3 * count, |row, column| {
        if row / count == column / count {
            mass[(row % count, column % count)]
        } else {
            0.0
        }
    });
    let rigid = Mat::from_fn(3 * count, 6, |row, mode| {
        let axis = Vec3::AXES[mode % 3];
        let motion = if mode < 3 {
            axis
        } else {
            axis.cross(body.inertia.rest.at(row % count))
        };
        f64::from(motion[row / count])
    });
    let momenta = &masses * &rigid;
    let matrix = masses + body.deformer.elasticity.stiffness() * stiffness;
    let (Some(root), Some(rigid_root)) = (
        inverse_root(matrix.as_ref()),
        inverse_root((rigid.transpose() * &momenta).as_ref()),
    ) else {
        // Only rounding can bring this about, in a body too stiff to bend.
        return Mat::zeros(3 * count, 3 * count);
    };
    let (rigid, momenta) = (rigid * &rigid_root, momenta * &rigid_root);
    let root = &root - rigid * (momenta.transpose() * &root);
    &root * root.transpose()
}
