//! Keys and pins, resolved against a body.

use std::{cell::LazyCell, sync::Arc};

use rayon::prelude::*;

use crate::{
    Cancelled, Fitter, Invalid, Key, Pin, Placement, Pose, PreparedBody, Progress, Track,
    body::{Anchor, Velocity},
    memo::Recall,
    motion::posing::{Anchors, Goal, Grip, Posed},
    rotation_from_degrees,
};

/// A key with its pose solved.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub key: Key,
    pub grips: Vec<Grip>,
    /// Its handles, in the world.
    pub goals: Vec<Goal>,
    /// In model space.
    pub pose: Pose,
    /// For a motion that starts from a body's actual state.
    pub velocity: Option<Velocity>,
}

impl Station {
    pub fn unposed(body: &PreparedBody, key: Key, grips: Vec<Grip>) -> Self {
        let mut station = Self {
            key,
            goals: grips.iter().map(|grip| grip.goal(body)).collect(),
            grips,
            pose: body.rest_pose(),
            velocity: None,
        };
        let placement = station.placement();
        station
            .goals
            .iter_mut()
            .for_each(|goal| goal.target.move_by(placement));
        station
    }

    pub fn placement(&self) -> Placement {
        Placement {
            translation: self.key.position,
            rotation: rotation_from_degrees(self.key.rotation),
        }
    }

    pub fn world_pose(&self) -> Pose {
        self.pose.placed(self.placement())
    }

    pub fn posed(&self) -> Posed<'_> {
        Posed {
            pose: &self.pose,
            grips: &self.grips,
        }
    }
}

/// A pin with its anchor.
#[derive(Clone, Debug)]
pub(crate) struct Tether {
    pub pin: Pin,
    pub anchor: Arc<Anchor>,
    /// A pose, in the world, that has the region where it stays. The first full key under the pin gives it.
    pub target: Option<Pose>,
}

/// What a track asks of one body, before any pose is solved.
pub(crate) struct Script {
    /// In order of time.
    pub stations: Vec<Station>,
    pub hints: Vec<Station>,
    pub tethers: Vec<Tether>,
    pub recall: Recall,
}

impl Script {
    /// `track` must be valid.
    pub fn new(body: &PreparedBody, track: &Track) -> Result<Self, Invalid> {
        let recall = Recall::Always;
        let mut anchors = Anchors::new(recall);
        let fitter = LazyCell::new(|| Fitter::new(body));
        let mut keys = Vec::new();
        for (index, key) in track.keys.iter().enumerate() {
            let grips = anchors
                .grips(body, &track.regions, &key.handles)
                .map_err(|error| error.within(format_args!("keys[{index}]")))?;
            let mut station = Station::unposed(body, key.clone(), grips);
            if let Some(shape) = &key.shape {
                station.pose = (fitter.fit_shape(body, shape))
                    .map_err(|error| error.within(format_args!("keys[{index}]")))?;
            }
            keys.push(station);
        }
        keys.sort_by(|a, b| a.key.time.total_cmp(&b.key.time));
        let (hints, mut stations): (Vec<_>, Vec<_>) =
            keys.into_iter().partition(|station| station.key.hint);
        if stations.is_empty() {
            stations.push(Station::unposed(body, Key::new(0.0), Vec::new()));
        }
        let mut tethers = Vec::new();
        for (index, pin) in track.pins.iter().enumerate() {
            let anchor = anchors
                .get(body, &track.regions, &pin.region, false)
                .map_err(|error| error.within(format_args!("pins[{index}]")))?;
            tethers.push(Tether {
                pin: pin.clone(),
                anchor,
                target: None,
            });
        }
        Ok(Self {
            stations,
            hints,
            tethers,
            recall,
        })
    }

    /// Solves each distinct pose once, then again where a pin must hold as well.
    pub fn solve_poses(
        &mut self,
        body: &PreparedBody,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let mut distinct: Vec<Vec<&mut Station>> = Vec::new();
        for station in self
            .stations
            .iter_mut()
            .chain(&mut self.hints)
            .filter(|station| !station.grips.is_empty())
        {
            match distinct
                .iter_mut()
                .find(|alike| alike[0].grips == station.grips)
            {
                Some(alike) => alike.push(station),
                None => distinct.push(vec![station]),
            }
        }
        distinct.into_par_iter().try_for_each(|alike| {
            let pose = self.recall.pose(body, &alike[0].grips, &[], progress)?;
            alike
                .into_iter()
                .for_each(|station| station.pose = pose.clone());
            Ok(())
        })?;
        for station in &mut self.stations {
            keep_pins(body, station, &mut self.tethers, self.recall, progress)?;
        }
        Ok(())
    }
}

/// A key with no handles is rigid by definition; if it moves a pinned region, that is reported later.
fn keep_pins(
    body: &PreparedBody,
    station: &mut Station,
    tethers: &mut [Tether],
    recall: Recall,
    progress: &Progress,
) -> Result<(), Cancelled> {
    let (time, to_model) = (station.key.time, station.placement().inverse());
    let is_gripped = |tether: &&Tether| {
        station
            .grips
            .iter()
            .any(|grip| Arc::ptr_eq(&grip.anchor, &tether.anchor))
    };
    let held: Vec<_> = (tethers
        .iter()
        .filter(|tether| tether.pin.holds_at(time) && !is_gripped(tether)))
    .filter_map(|tether| {
        Some(Goal {
            anchor: tether.anchor.clone(),
            target: tether.target.as_ref()?.placed(to_model),
        })
    })
    .collect();
    if !station.grips.is_empty()
        && held
            .iter()
            .any(|goal| goal.miss(body, &station.pose) > 1e-4 * body.size())
    {
        station.pose = recall.pose(body, &station.grips, &held, progress)?;
    }
    for tether in tethers
        .iter_mut()
        .filter(|tether| tether.pin.holds_at(time) && !station.key.partial)
    {
        tether.target.get_or_insert_with(|| station.world_pose());
    }
    Ok(())
}
