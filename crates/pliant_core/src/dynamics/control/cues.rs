use std::sync::Arc;

use crate::{
    Attachment, Invalid, Key, Pin, Planner, PreparedBody, SimulatedSpan, Track, Trajectory,
    motion::Anchors,
};

/// What a simulation needs to know of a track, resolved against a body. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Cues(Arc<Resolved>);

#[derive(Debug)]
struct Resolved {
    /// Those that bind, in order of time.
    keys: Vec<Key>,
    spans: Vec<SimulatedSpan>,
    pins: Vec<(Pin, Attachment)>,
    planner: Planner,
}

/// A key, on whichever lap of a loop.
#[derive(Clone, Copy)]
pub(super) struct KeyAt<'a> {
    pub time: f64,
    pub key: &'a Key,
}

impl Cues {
    /// Takes a few milliseconds for each pin.
    pub fn new(body: &PreparedBody, track: &Track) -> Result<Self, Invalid> {
        track.validate()?;
        let mut anchors = Anchors::default();
        let mut pins = Vec::new();
        for (index, pin) in track.pins.iter().enumerate() {
            let anchor = anchors
                .get(body, &track.regions, &pin.region, false)
                .map_err(|error| error.within(format_args!("pins[{index}]")))?;
            pins.push((
                pin.clone(),
                Attachment {
                    region: track.region(&pin.region)?,
                    anchor,
                },
            ));
        }
        Ok(Self(Arc::new(Resolved {
            keys: track
                .binding_order()
                .into_iter()
                .map(|index| track.keys[index].clone())
                .collect(),
            spans: track.simulate.clone(),
            pins,
            planner: track.planner.clone(),
        })))
    }

    pub(crate) fn fit(&self, body: &PreparedBody) -> bool {
        self.pins()
            .iter()
            .all(|(_, attachment)| attachment.fits(body))
    }

    pub(super) fn has_keys(&self) -> bool {
        !self.0.keys.is_empty()
    }

    pub(super) fn span_at(&self, time: f64) -> Option<&SimulatedSpan> {
        self.0.spans.iter().find(|span| span.contains(time))
    }

    pub(super) fn pins(&self) -> &[(Pin, Attachment)] {
        &self.0.pins
    }

    /// Whether pins that hold under `other` may go on holding.
    pub(super) fn has_same_pins(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|cues| {
            cues.pins()
                .iter()
                .map(|(pin, attachment)| (pin, &attachment.region))
        });
        own.eq(others)
    }

    pub(super) fn planner(&self) -> &Planner {
        &self.0.planner
    }

    /// The first key at `time` or later.
    pub(super) fn key_from(&self, time: f64, plan: &Trajectory) -> Option<KeyAt<'_>> {
        let on_lap = plan.time_on_lap(time);
        let key = self.0.keys.iter().find(|key| key.time >= on_lap)?;
        Some(KeyAt {
            time: key.time + (time - on_lap),
            key,
        })
    }
}
