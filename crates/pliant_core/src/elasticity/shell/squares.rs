use glam::{DMat3, DVec3};

/// A Hessian that cannot be indefinite: a quadratic form in three strains, each linear in `N` nodes.
pub(super) struct Squares<const N: usize> {
    /// Each strain's derivative by each node.
    pub rows: [[DVec3; N]; 3],
    pub weights: DMat3,
}

impl<const N: usize> Squares<N> {
    /// Visits, by their places in `nodes`, the blocks that lie on or below the whole matrix's diagonal.
    pub fn for_each_block(&self, nodes: [usize; N], mut visit: impl FnMut([usize; 2], DMat3)) {
        let [a, b, c] = &self.rows;
        let by_node = |place: usize| DMat3::from_cols(a[place], b[place], c[place]);
        for column in 0..N {
            let weighted = self.weights * by_node(column).transpose();
            for row in (0..N).filter(|&row| nodes[row] >= nodes[column]) {
                visit([row, column], by_node(row) * weighted);
            }
        }
    }
}
