//! Inserting frames where the error is largest: Adams et al., section 6.3.
//!
//! The error of a span is how far a frame in its middle would move. One gradient of the problem
//! with every span halved predicts that for all of them, whether strain, a pin or a contact causes it.

use super::{
    contacts::Contact,
    draft::Draft,
    problem::Problem,
    unknowns::{Change, span_slots},
};
use crate::{
    lanes::{Block, Blocks},
    motion::curves::Hermite,
};

/// The times at which each of `drafts` needs a new frame, if it takes `impatience` times its tolerance.
pub(super) fn wanted_frames(
    drafts: &[(usize, &Draft)],
    contacts: &[Contact],
    impatience: f32,
) -> Vec<Vec<f64>> {
    let halved: Vec<_> = drafts.iter().map(|(_, draft)| halve(draft)).collect();
    let numbered: Vec<_> = drafts
        .iter()
        .zip(&halved)
        .map(|(&(actor, _), halved)| (actor, halved))
        .collect();
    let mut problem = Problem::new(&numbered, contacts);
    let mut step = vec![Block::default(); problem.block_count()];
    problem.evaluate(&step.clone(), &mut step);
    step.scale(-1.0);
    problem.decode(&step);

    let wanted = |index: usize| {
        let (draft, halved, member) = (drafts[index].1, &halved[index], &problem.members[index]);
        let change = |slot: Option<usize>| slot.map(|slot| &member.changes[slot]);
        let is_new = |frame: &usize| {
            draft
                .frames
                .binary_search_by(|old| old.time.total_cmp(&halved.frames[*frame].time))
                .is_err()
        };
        let error = |frame: usize| {
            let [before, after] =
                [frame - 1, frame].map(|span| span_slots(&member.unknowns.frames, span));
            let outer = [before[0], before[1], after[2], after[3]].map(change);
            let duration = (halved.frames[frame + 1].time - halved.frames[frame - 1].time) as f32;
            // Only what the present frames could not have done counts.
            let surplus = |own: Option<usize>, Hermite(weights): Hermite| {
                let mut surplus = Change::zero(draft.body.node_count());
                surplus.set_blend(change(own), outer, weights.map(|weight| -weight));
                surplus.reach()
            };
            surplus(after[0], Hermite::value(0.5, duration))
                .max(surplus(after[1], Hermite::velocity(0.5, duration)) * duration / 12.0)
        };
        let mut errors: Vec<_> = (0..halved.frames.len())
            .filter(is_new)
            .map(|frame| (halved.frames[frame], error(frame)))
            .collect();
        errors.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut budgets = frames_left(draft);
        let affordable = errors
            .into_iter()
            .take_while(|&(_, error)| error > draft.tolerance() * impatience)
            .filter_map(|(frame, _)| {
                budgets[frame.station] = budgets[frame.station].checked_sub(1)?;
                Some(frame.time)
            });
        affordable.collect()
    };
    (0..drafts.len()).map(wanted).collect()
}

/// For each station, how many more frames may follow it.
pub(super) fn frames_left(draft: &Draft) -> Vec<u32> {
    let mut budgets =
        vec![draft.settings.unwrap_or_default().max_frames + 1; draft.guide.stations.len()];
    // A swing's own frames are not the solver's to count.
    let is_of_swing = |time: f64| {
        (draft.swing.iter()).any(|swing| {
            swing
                .shape
                .knots
                .binary_search_by(|knot| knot.time.total_cmp(&time))
                .is_ok()
        })
    };
    for (index, frame) in draft.frames.iter().enumerate() {
        if draft.station_at(index).is_none() && is_of_swing(frame.time) {
            continue;
        }
        budgets[frame.station] = budgets[frame.station].saturating_sub(1);
    }
    budgets
}

fn halve(draft: &Draft) -> Draft {
    let mut halved = draft.clone();
    let spans = draft.frames.array_windows();
    halved.insert_frames(
        spans
            .map(|[first, last]| first.time.midpoint(last.time))
            .collect(),
    );
    halved
}
