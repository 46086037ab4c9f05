//! The planners that swing between keys: `Wiggly` and `Modal`.
//!
//! Both start from a base motion, which gives the rigid part, and cut it into phases in which the
//! pins stay the same. In each they add the swing of some modes to a smooth carrier through the keys.
//! The result is sampled into a trajectory like any other, which the spacetime solver then keeps out
//! of obstacles.

mod carrier;
mod modal;
mod outline;
mod phase;
mod rotation_strain;
mod sampling;
mod superposition;
mod vantage;
mod vibration;
mod wiggly;

use std::sync::Arc;

use glam::Vec3;
pub use modal::ModePreview;
use outline::Outline;
use phase::Phase;
use rayon::prelude::*;
use rotation_strain::{CurvedMode, RotationStrain};
use vibration::{Pins, Stance};
use wiggly::{Family, Linearization};

use super::spacetime::{Draft, Planning};
use crate::{Cancelled, ModalVariant, Obstacle, Planner, Progress, memo::Memo};

/// The eigen-solves that a body keeps from one plan to the next.
#[derive(Debug, Default)]
pub(crate) struct SwingMemos {
    key_modes: Memo<Stance, Arc<faer::Mat<f64>>, 64>,
    linearizations: Memo<Family, Arc<Vec<Linearization>>, 16>,
    modes_at_rest: Memo<Stance, Arc<Vec<CurvedMode>>, 8>,
    spaces: Memo<Pins, Arc<RotationStrain>, 8>,
}

/// Makes `draft` swing, if `planner` is one that does.
pub(super) fn swing(
    draft: Draft,
    planner: &Planner,
    obstacles: &[Obstacle],
    gravity: Vec3,
    progress: &Progress,
) -> Result<Draft, Cancelled> {
    if !planner.swings() || !draft.is_planned() {
        return Ok(draft);
    }
    let (body, guide) = (&*draft.body, &*draft.guide);
    let outline = Outline::new(guide);
    let is_overlay = matches!(planner, Planner::Modal(settings) if settings.variant == ModalVariant::OverSpacetime);
    let must_detour = is_overlay || !guide.hints.is_empty();
    let planned;
    let base = if must_detour || outline.needs_planning() {
        let obstacles = if must_detour { obstacles } else { &[] };
        let mut planning = Planning::new(vec![draft.clone()], &[None], obstacles, gravity);
        planning.run(&progress.for_part(), &|_, _| {})?;
        planned = planning.drafts.swap_remove(0).trajectory;
        &planned
    } else {
        &guide.trajectory
    };
    let swung = |phase: Phase| match planner {
        Planner::Modal(settings) => modal::swing(&phase, settings, progress),
        Planner::Wiggly(settings) => wiggly::swing(&phase, *settings, gravity, progress),
        Planner::Spline | Planner::Spacetime(_) => Ok(Vec::new()),
    };
    let phases = outline.phases(body, base).into_par_iter();
    let spans: Vec<_> = phases.map(swung).collect::<Result<_, _>>()?;
    let trajectory = sampling::joined(base, spans.into_iter().flatten());
    Ok(draft.swinging(trajectory))
}
