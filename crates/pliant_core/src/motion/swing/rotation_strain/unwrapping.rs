//! Rotation vectors for the cells that do not tear where a twist passes half a turn: Huang et al., section 4.1.

use std::f32::consts::{PI, TAU};

use faer::Mat;
use glam::{Quat, Vec3};

use crate::{
    PreparedBody,
    elasticity::Cells,
    geometry::rotation::turn_between,
    lanes::{Block, Blocks},
};

const NEIGHBORS: usize = 8;
const SWEEPS: usize = 16;

/// A cell, and the neighbour from which its turn is unwrapped. The first is its own.
struct Link {
    cell: usize,
    parent: usize,
}

pub(super) struct Unwrapping {
    tree: Vec<Link>,
    /// For each cell, those that share most of its nodes.
    neighbors: Vec<Vec<usize>>,
}

impl Unwrapping {
    /// It works outward from the cell at `root`.
    pub fn new(body: &PreparedBody, cells: &Cells, root: Vec3) -> Self {
        let (count, nodes) = (cells.volumes.len(), body.node_count());
        let mut reach = Mat::from_fn(nodes, count, |node, cell| {
            let squares = cells
                .derivatives
                .iter()
                .map(|axis| axis[(cell, node)].powi(2));
            squares.sum::<f64>().sqrt()
        });
        for mut column in reach.col_iter_mut() {
            let length = column.norm_l2().max(f64::MIN_POSITIVE);
            column /= length;
        }
        let distance = |cell: usize| {
            let pulls = (0..nodes)
                .map(|node| body.inertia.rest.at(node) * reach[(node, cell)].powi(2) as f32);
            pulls.sum::<Vec3>().distance(root)
        };
        let first = (0..count)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default();
        let overlaps = reach.transpose() * &reach;
        let overlap = |link: &Link| overlaps[(link.cell, link.parent)];
        let mut waiting: Vec<_> = (0..count)
            .map(|cell| Link {
                cell,
                parent: first,
            })
            .collect();
        let mut tree = vec![waiting.swap_remove(first)];
        while let Some(best) = (0..waiting.len())
            .max_by(|&a, &b| overlap(&waiting[a]).total_cmp(&overlap(&waiting[b])))
        {
            let joined = waiting.swap_remove(best);
            for link in &mut waiting {
                if overlaps[(link.cell, joined.cell)] > overlap(link) {
                    link.parent = joined.cell;
                }
            }
            tree.push(joined);
        }
        let neighbors_of = |cell: usize| {
            let mut others: Vec<_> = (0..count).filter(|&other| other != cell).collect();
            others.sort_by(|&a, &b| overlaps[(b, cell)].total_cmp(&overlaps[(a, cell)]));
            others.into_iter().take(NEIGHBORS).collect()
        };
        Self {
            tree,
            neighbors: (0..count).map(neighbors_of).collect(),
        }
    }

    /// The root's follows on from the one that it has in `earlier`.
    pub fn turns(&self, rotations: &[Quat], earlier: &[Block]) -> Vec<Vec3> {
        let mut turns = vec![Vec3::ZERO; rotations.len()];
        for &Link { cell, parent } in &self.tree {
            let (turn, rotation) = if cell == parent {
                (earlier.at(cell), Quat::from_scaled_axis(earlier.at(cell)))
            } else {
                (turns[parent], rotations[parent])
            };
            turns[cell] = unwrapped(
                rotations[cell],
                turn + turn_between(rotation, rotations[cell]),
            );
        }
        // Where guesses take over, one parent's tilt would be handed on to all the rest as a kink.
        let guessed: Vec<_> = (0..turns.len())
            .filter(|&cell| turns[cell].length() > PI)
            .collect();
        for &cell in std::iter::repeat_n(&guessed, SWEEPS).flatten() {
            let guess_from =
                |&other: &usize| turns[other] + turn_between(rotations[other], rotations[cell]);
            // One that is a whole turn off is near only in space, as in a coil.
            let guesses = (self.neighbors[cell].iter().map(guess_from))
                .filter(|guess| guess.distance(turns[cell]) < PI);
            let (sum, count) = guesses.fold((turns[cell], 1.0), |(sum, count), guess| {
                (sum + guess, count + 1.0)
            });
            turns[cell] = unwrapped(rotations[cell], sum / count);
        }
        turns
    }
}

/// The logarithm of `rotation` that is nearest to `guess`. Close to a whole turn its
/// axis is noise, and there the guess, which adds up the small turns between neighbours, takes over.
fn unwrapped(rotation: Quat, guess: Vec3) -> Vec3 {
    let shortest = turn_between(Quat::IDENTITY, rotation);
    let axis = shortest.normalize_or_zero();
    let nearest = shortest + axis * (TAU * (axis.dot(guess - shortest) / TAU).round());
    let angle = guess.length();
    let trust = if angle < PI {
        1.0
    } else {
        (angle / 2.0).sin().powi(2) * (PI / angle).powi(2)
    };
    guess.lerp(nearest, trust)
}
