use serde::{Deserialize, Serialize};

use super::Track;

/// A span of time in which physics alone moves a body, starting from its positions and velocities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulatedSpan {
    /// When the body is let go, in seconds.
    pub from: f64,
    /// When its motion is planned afresh to the keys that follow; never if `None`.
    #[serde(default)]
    pub until: Option<f64>,
}

impl SimulatedSpan {
    /// A span with no end.
    pub fn new(from: f64) -> Self {
        Self { from, until: None }
    }

    pub(crate) fn contains(&self, time: f64) -> bool {
        self.from <= time && self.until.is_none_or(|until| time < until)
    }
}

impl Track {
    /// Whether physics alone moves the body at any time.
    pub fn is_ever_simulated(&self) -> bool {
        !self.simulate.is_empty() || self.key_times().next().is_none()
    }

    /// Whether physics alone moves the body from its first key on.
    pub(crate) fn is_all_simulated(&self) -> bool {
        let covers = |start: f64| {
            self.simulate
                .iter()
                .any(|span| span.from <= start && span.until.is_none())
        };
        self.key_times().reduce(f64::min).is_none_or(covers)
    }

    /// Whether at `time` the body is simulated, or on its way back to the key after a simulated span.
    pub(crate) fn leaves_plan_at(&self, time: f64) -> bool {
        let is_back = |until: f64| self.key_times().any(|key| (until..=time).contains(&key));
        self.simulate
            .iter()
            .any(|span| span.from < time && !span.until.is_some_and(is_back))
    }

    fn key_times(&self) -> impl Iterator<Item = f64> {
        self.keys.iter().filter(|key| !key.hint).map(|key| key.time)
    }
}
