//! Rows that hold a value for only some of a body's nodes.

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::checks::count;
use crate::{Invalid, invalid::require};

/// The lists are flat, so that a short file cannot unfold into much memory.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Rows<T> {
    lengths: Vec<u16>,
    nodes: Vec<u16>,
    values: Vec<T>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a, T> {
    nodes: &'a [u16],
    pub values: &'a [T],
}

impl<T: Copy> Row<'_, T> {
    pub fn entries(self) -> impl Iterator<Item = (usize, T)> {
        let nodes = self.nodes.iter().map(|&node| usize::from(node));
        nodes.zip(self.values.iter().copied())
    }
}

impl<T: Copy> Rows<T> {
    pub fn new(rows: impl Iterator<Item = impl Iterator<Item = (usize, T)>>) -> Self {
        let (mut lengths, mut nodes, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            let start = nodes.len();
            for (node, value) in row {
                nodes.push(node as u16);
                values.push(value);
            }
            lengths.push((nodes.len() - start) as u16);
        }
        Self {
            lengths,
            nodes,
            values,
        }
    }

    pub fn validate(&self, row_count: usize, node_count: usize) -> Result<(), Invalid> {
        count("lengths", self.lengths.len(), row_count)?;
        let lengths = self.lengths.iter().map(|&length| usize::from(length));
        let total = lengths.fold(0, usize::saturating_add);
        count("nodes", self.nodes.len(), total)?;
        count("values", self.values.len(), total)?;
        let exist = self.nodes.iter().all(|&n| usize::from(n) < node_count);
        require(exist, "nodes", "one does not exist")
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn iter(&self) -> impl Iterator<Item = Row<'_, T>> {
        self.lengths.iter().scan(0, |start, &length| {
            let entries = *start..*start + usize::from(length);
            *start = entries.end;
            Some(Row {
                nodes: &self.nodes[entries.clone()],
                values: &self.values[entries],
            })
        })
    }
}

impl Rows<f64> {
    /// Keeps the lower triangle.
    pub fn of_symmetric(matrix: &Mat<f64>) -> Self {
        Self::new((0..matrix.nrows()).map(|row| {
            let entries = (0..=row).map(move |column| (column, matrix[(row, column)]));
            entries.filter(|&(_, value)| value != 0.0)
        }))
    }

    pub fn symmetric(&self) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.lengths.len(), self.lengths.len());
        for (row, entries) in self.iter().enumerate() {
            for (column, value) in entries.entries() {
                (matrix[(row, column)], matrix[(column, row)]) = (value, value);
            }
        }
        matrix
    }
}
