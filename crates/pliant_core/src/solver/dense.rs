//! Factorisations of symmetric matrices with a row for each node.

use faer::{Mat, MatRef, Par, Side, linalg::triangular_inverse::invert_lower_triangular};

/// The upper triangular `W` for which `Wᵀ matrix W = I`, or `None` if `matrix` is not positive definite.
pub(crate) fn inverse_root(matrix: MatRef<f64>) -> Option<Mat<f64>> {
    let cholesky = matrix.llt(Side::Lower).ok()?;
    let mut root = Mat::zeros(matrix.nrows(), matrix.ncols());
    invert_lower_triangular(root.as_mut().transpose_mut(), cholesky.L(), Par::Seq);
    Some(root)
}

/// The solutions of `stiffness * shape = eigenvalue * mass * shape`, softest first.
pub(crate) struct Modes {
    pub eigenvalues: Vec<f64>,
    /// One shape in each column, scaled to unit mass.
    pub shapes: Mat<f64>,
}

impl Modes {
    /// `mass_root` is the [`inverse_root`] of the mass matrix.
    pub fn new(stiffness: MatRef<f64>, mass_root: MatRef<f64>) -> Option<Self> {
        let eigen = (mass_root.transpose() * stiffness * mass_root)
            .self_adjoint_eigen(Side::Lower)
            .ok()?;
        Some(Self {
            eigenvalues: eigen
                .S()
                .column_vector()
                .iter()
                .map(|value| value.max(0.0))
                .collect(),
            shapes: mass_root * eigen.U(),
        })
    }
}

/// The eigenvalues of a `stiffness` whose rows are all nodes' x, then all y, then all z.
pub(crate) fn vibration_eigenvalues(
    stiffness: MatRef<f64>,
    mass_root: MatRef<f64>,
) -> Option<Vec<f64>> {
    whitened(stiffness, mass_root)
        .self_adjoint_eigenvalues(Side::Lower)
        .ok()
}

/// Such a `stiffness` in the coordinates in which the mass matrix is the identity.
pub(crate) fn whitened(stiffness: MatRef<f64>, mass_root: MatRef<f64>) -> Mat<f64> {
    let nodes = mass_root.nrows();
    let mut whitened = Mat::zeros(3 * nodes, 3 * nodes);
    for row in [0, nodes, 2 * nodes] {
        for column in (0..=row).step_by(nodes) {
            let block =
                mass_root.transpose() * stiffness.submatrix(row, column, nodes, nodes) * mass_root;
            (whitened.submatrix_mut(column, row, nodes, nodes)).copy_from(block.transpose());
            (whitened.submatrix_mut(row, column, nodes, nodes)).copy_from(block);
        }
    }
    whitened
}
