//! One of a body's vibration modes, swinging in place of its motion.

use std::{f64::consts::TAU, sync::Arc};

use pliant_core::{ModePreview, Planner, PreparedBody, Region, Track};

use super::PosedBody;
use crate::{ItemId, task::Task};

/// Every mode is shown at this many hertz, and swinging by this share of the body's longest side.
const PACE: f64 = 0.75;
const REACH: f32 = 0.2;

#[derive(Default)]
pub(crate) struct Modes {
    /// The body and the index of its mode. A panel sets this anew on every frame.
    pub wanted: Option<(ItemId, usize)>,
    subject: Option<Subject>,
    task: Option<Task<ModePreview>>,
    /// `None` also if the track is at fault, which its plan reports.
    found: Option<ModePreview>,
}

/// All that the modes depend on.
struct Subject {
    body: Arc<PreparedBody>,
    pinned: Vec<Option<Region>>,
    count: Option<u32>,
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.body, &other.body)
            && (&self.pinned, self.count) == (&other.pinned, other.count)
    }
}

/// How many modes a planner swings, if any.
pub(crate) fn mode_count(planner: &Planner) -> Option<u32> {
    match planner {
        Planner::Wiggly(settings) => Some(settings.modes),
        Planner::Modal(settings) => Some(settings.modes),
        _ => None,
    }
}

impl Modes {
    pub fn is_busy(&self) -> bool {
        self.wanted.is_some() && self.task.is_some()
    }

    /// In hertz.
    pub fn frequency(&self, mode: usize) -> Option<f32> {
        self.found.as_ref()?.frequencies().nth(mode)
    }

    /// `planned` in `mode`, under the pins that hold at `time`. `now` is the wall clock.
    pub(super) fn swing(
        &mut self,
        planned: PosedBody,
        track: &Track,
        time: f64,
        mode: usize,
        now: f64,
    ) -> Option<PosedBody> {
        let PosedBody { body, pose } = planned;
        let holding = track.pins.iter().filter(|pin| pin.holds_at(time));
        let subject = Some(Subject {
            body: body.clone(),
            pinned: holding.map(|pin| track.region(&pin.region).ok()).collect(),
            count: mode_count(&track.planner),
        });
        if let Some(outcome) = Task::collect(&mut self.task) {
            self.found = outcome.ok();
        }
        // An eigen-solve cannot be cancelled, so only one runs at a time.
        if self.subject != subject {
            self.found = None;
            if self.task.is_none() {
                let (body, track) = (body.clone(), track.clone());
                let find =
                    move |_: &_| ModePreview::new(body, &track, time).map_err(|e| e.to_string());
                (self.subject, self.task) = (subject, Some(Task::spawn(find)));
            }
        }
        let reach = REACH * (TAU * PACE * now).sin() as f32;
        let pose = (self.found.as_ref()?.pose(mode, reach)?).placed(pose.placement());
        Some(PosedBody { body, pose })
    }
}
