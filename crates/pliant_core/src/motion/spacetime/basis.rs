//! Shapes in which both the mass and the isotropic stiffness are diagonal.

use std::sync::{Arc, Mutex, PoisonError};

use crate::{
    PreparedBody, body::Anchor, lanes::WeightMatrix, memo::Memo, motion::posing::AnchorSet,
    solver::Modes,
};

/// The bases that a body keeps for all its instances, and from one plan to the next.
pub(crate) type BasisMemo = Memo<AnchorSet, Arc<Basis>, 8>;

/// The modes of a body with some regions held. With none held, the first is translation.
pub(crate) struct Basis {
    anchors: AnchorSet,
    pub eigenvalues: Vec<f64>,
    pub to_nodes: WeightMatrix,
    pub to_modes: WeightMatrix,
}

impl Basis {
    fn new(body: &PreparedBody, anchors: AnchorSet) -> Self {
        let stiffness = anchors
            .0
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
        if anchors.0.is_empty() {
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
        self.anchors.0.is_empty()
    }
}

/// The bases of one draft. It keeps them all, so that two that are alike are one.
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
        let anchors = AnchorSet(anchors);
        if let Some(basis) = known.iter().find(|basis| basis.anchors == anchors) {
            return basis.clone();
        }
        let basis = (body.basis_memo).get(anchors, |anchors| {
            Arc::new(Basis::new(body, anchors.clone()))
        });
        known.push(basis.clone());
        basis
    }
}
