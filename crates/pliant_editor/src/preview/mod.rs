//! The motion that the document gives, kept up to date in the background.

mod key_poser;
mod modes;
mod problem;
mod rehearsal;
mod take;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock},
};

use key_poser::KeyPoser;
use modes::Modes;
pub(crate) use modes::mode_count;
use pliant_core::{Key, Obstacle, Pose, PreparedBody};
pub(crate) use problem::Problem;
use rehearsal::{Request, Stock};
pub(crate) use take::Take;

use crate::{
    Document, ItemId,
    document::{AnyKey, KeyRef},
    task::Task,
};

/// A plan that is outdated gets this many seconds to finish, so that the path follows a drag.
const GRACE: f64 = 0.15;

/// How the host's preparation of a body stands.
#[derive(Clone, Debug)]
pub enum BodyState {
    /// This share of the work is done.
    Preparing(f32),
    /// It is prepared with the document's settings.
    Ready(Arc<PreparedBody>),
    /// It cannot be, for this reason.
    Failed(String),
}

/// A body as it is to be drawn.
#[derive(Clone, Debug)]
pub struct PosedBody {
    /// The preparation that the pose is for.
    pub body: Arc<PreparedBody>,
    /// In the world.
    pub pose: Pose,
}

/// What the preview is busy with, and the share of it that is done.
pub(crate) struct Activity {
    pub verb: &'static str,
    pub fraction: f32,
}

#[derive(Default)]
pub(crate) struct Preview {
    /// In the bodies' way, but not in the document.
    pub scenery: Arc<[Obstacle]>,
    pub modes: Modes,
    states: BTreeMap<ItemId, BodyState>,
    stock: Arc<Mutex<Stock>>,
    request: Option<Request>,
    requested_at: f64,
    task: Option<Task<()>>,
    /// Where the task puts its take, before it goes on to record it.
    delivery: Arc<OnceLock<Arc<Take>>>,
    failure: Option<String>,
    take: Option<Arc<Take>>,
    /// Whether the latest request is for the document as it is.
    is_requested: bool,
    shown: BTreeMap<ItemId, PosedBody>,
    poser: KeyPoser,
}

impl Preview {
    pub fn set_body(&mut self, id: ItemId, state: BodyState) {
        self.states.insert(id, state);
    }

    /// Makes the next take read every model again.
    pub fn forget_files(&mut self) {
        (self.stock, self.request) = Default::default();
    }

    /// Collects finished work, and starts what an edit calls for. `now` is in seconds.
    pub fn update(&mut self, document: &Document, now: f64) {
        self.states.retain(|&id, _| document.body(id).is_some());
        if let Some(outcome) = Task::collect(&mut self.task) {
            self.failure = outcome.err();
        }
        if let Some(take) = self.delivery.get() {
            self.take = Some(take.clone());
        }
        let Some(cast) = self.cast(document) else {
            self.is_requested = false;
            return;
        };
        self.is_requested = (self.request.as_ref()).is_some_and(|old| old.is_for(document, &cast));
        let is_planning = self.task.is_some() && self.delivery.get().is_none();
        if self.is_requested || (is_planning && now < self.requested_at + GRACE) {
            return;
        }
        let request = Request {
            document: document.clone(),
            cast,
            scenery: self.scenery.clone(),
        };
        (self.request, self.requested_at) = (Some(request.clone()), now);
        (self.is_requested, self.failure, self.delivery) = (true, None, Arc::default());
        let (stock, delivery) = (self.stock.clone(), self.delivery.clone());
        self.task = Some(Task::spawn(move |progress| {
            request.rehearse(&stock, &delivery, progress)
        }));
    }

    /// The bodies that can be planned. `None` while any is being prepared.
    fn cast(&self, document: &Document) -> Option<Vec<(ItemId, Arc<PreparedBody>)>> {
        let mut cast = Vec::new();
        for (id, _) in document.bodies() {
            match self.states.get(&id)? {
                BodyState::Preparing(_) => return None,
                BodyState::Ready(body) => cast.push((id, body.clone())),
                BodyState::Failed(_) => {}
            }
        }
        Some(cast)
    }

    /// `None` if the take is complete, and is that of the document as it is.
    pub fn activity(&self) -> Option<Activity> {
        let preparing = self.states.values().find_map(|state| match state {
            BodyState::Preparing(fraction) => Some(*fraction),
            _ => None,
        });
        let (verb, fraction) = match (preparing, &self.task, self.delivery.get()) {
            (Some(fraction), ..) => ("Preparing", fraction),
            _ if !self.is_requested => ("Planning", 0.0),
            (_, Some(task), None) => ("Planning", task.fraction()),
            (_, Some(_), Some(take)) => ("Simulating", take.recorded_share()),
            _ if self.modes.is_busy() => ("Finding modes", 0.0),
            (_, None, _) => return None,
        };
        Some(Activity { verb, fraction })
    }

    /// The latest, which may be from before an edit.
    pub fn take(&self) -> Option<&Take> {
        self.take.as_deref()
    }

    /// How far playback can go for now, in seconds.
    pub fn playable_until(&self) -> f64 {
        (self.take().filter(|_| self.task.is_some())).map_or(f64::INFINITY, Take::playable_until)
    }

    pub fn problems(&self, document: &Document) -> Vec<Problem> {
        let unprepared = self.states.iter().filter_map(|(&id, state)| match state {
            BodyState::Failed(cause) => Some(Problem::with(document, id, cause)),
            _ => None,
        });
        let failed = self.failure.iter().cloned().map(Problem::general);
        let found = self.take().into_iter().flat_map(Take::problems);
        unprepared.chain(failed).chain(found).collect()
    }

    pub fn shown(&self, id: ItemId) -> Option<&PosedBody> {
        self.shown.get(&id)
    }

    /// The body as `key` poses it, without waiting for a plan.
    pub fn pose_key(&mut self, document: &Document, id: ItemId, key: &Key) -> Option<PosedBody> {
        let body = match self.states.get(&id) {
            Some(BodyState::Ready(body)) => body.clone(),
            _ => self.shown(id)?.body.clone(),
        };
        let pose = (self.poser).pose(&body, &document.body(id)?.track.regions, key)?;
        Some(PosedBody { body, pose })
    }

    /// Poses every body for `time`. `edited` is shown in its key, if it has one then, and not as
    /// physics would have it.
    pub fn show(&mut self, document: &Document, time: f64, edited: Option<ItemId>) {
        self.shown.retain(|&id, _| document.body(id).is_some());
        let is_current = self.is_requested && self.delivery.get().is_some();
        for (item, _) in document.bodies() {
            let key = (edited == Some(item)).then(|| document.key(KeyRef { item, time }));
            let posed = match key.flatten() {
                Some(any) => self.in_key(document, item, any, is_current),
                None => self.take().and_then(|take| take.performed(item, time)),
            };
            // Otherwise it keeps its last pose until the simulation has come this far.
            let first = || match self.shown.contains_key(&item) {
                true => None,
                false => self.take()?.planned(item, time),
            };
            if let Some(posed) = posed.or_else(first) {
                self.shown.insert(item, posed);
            }
        }
    }

    /// Shows any mode that is wanted, in place of its body's motion. `now` is the wall clock.
    pub fn show_mode(&mut self, document: &Document, time: f64, now: f64) -> Option<()> {
        let (id, mode) = self.modes.wanted?;
        let (planned, track) = (self.take()?.planned(id, time)?, &document.body(id)?.track);
        let swung = self.modes.swing(planned, track, time, mode, now)?;
        self.shown.insert(id, swung).map(drop)
    }

    fn in_key(
        &mut self,
        document: &Document,
        id: ItemId,
        any: AnyKey,
        is_current: bool,
    ) -> Option<PosedBody> {
        let (take, mut key) = (self.take.clone(), any.key);
        let planned = take.as_ref().and_then(|take| take.planned(id, key.time));
        if is_current && !key.hint && planned.is_some() {
            return planned;
        }
        if any.shape.is_some() {
            key.shape = take.and_then(|take| take.shape(id, key.time));
        }
        self.pose_key(document, id, &key)
    }
}
