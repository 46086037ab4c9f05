//! Shapes in which both the mass and the isotropic stiffness are diagonal.

use std::sync::{Arc, Mutex, PoisonError};

use crate::{PreparedBody, body::Anchor, lanes::WeightMatrix, solver::Modes};

/// The modes of a body with some regions held. With none held, the first is translation.
pub(crate) struct Basis {
    anchors: Vec<Arc<Anchor>>,
    pub eigenvalues: Vec<f64>,
    pub to_nodes: WeightMatrix,
    pub to_modes: WeightMatrix,
}

impl Basis {
    fn new(body: &PreparedBody, anchors: Vec<Arc<Anchor>>) -> Self {
        let stiffness = anchors
            .iter()
            .fold(body.isotropic_stiffness.clone(), |sum, anchor| {
                sum + anchor.isotropic_stiffness()
            });
        let root = &body.inertia.mass_root;
        // Any basis gives the right answer; a poor one only gives it slowly.
        let Modes {
            mut eigenvalues,
            shapes,
        } = Modes::new(stiffness.as_ref(), root.as_ref()).unwrap_or_else(|| Modes {
            eigenvalues: vec![0.0; root.nrows()],
            shapes: root.clone(),
        });
        if anchors.is_empty() {
            eigenvalues[0] = 0.0;
        }
        Self {
            anchors,
            eigenvalues,
            to_nodes: WeightMatrix::from_dense(shapes.as_ref()),
            to_modes: WeightMatrix::from_dense(shapes.transpose()),
        }
    }

    pub fn is_free(&self) -> bool {
        self.anchors.is_empty()
    }
}

/// The bases of one body, each found once.
#[derive(Default)]
pub(crate) struct Bases(Mutex<Vec<Arc<Basis>>>);

impl Bases {
    pub fn get(&self, body: &PreparedBody, mut anchors: Vec<Arc<Anchor>>) -> Arc<Basis> {
        let mut seen = Vec::new();
        anchors.retain(|anchor| {
            let is_new = !seen.contains(&Arc::as_ptr(anchor));
            seen.push(Arc::as_ptr(anchor));
            is_new
        });
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |basis: &&Arc<Basis>| {
            basis
                .anchors
                .iter()
                .map(Arc::as_ptr)
                .eq(anchors.iter().map(Arc::as_ptr))
        };
        if let Some(basis) = known.iter().find(is_same) {
            return basis.clone();
        }
        let basis = Arc::new(Basis::new(body, anchors));
        known.push(basis.clone());
        basis
    }
}
