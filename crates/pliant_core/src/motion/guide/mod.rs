//! The spline through a body's keys: the `Spline` planner's result, and where the others start.

mod bending;
mod center;
mod flight;
mod joints;
mod stations;
mod turning;
mod velocities;

use bending::{bending, is_same_bend};
use center::center_path;
use glam::Vec3;
pub(crate) use stations::{Script, Station, Tether};
use velocities::{Driven, drive};

use super::{
    curves::{Side, Spline},
    posing::Goal,
};
use crate::{
    Cancelled, Invalid, Pin, Placement, PreparedBody, Progress, Trajectory,
    geometry::rotation::turn_between, lanes::Vectors,
};

/// Which parts of a value or a velocity a planner may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parts {
    pub center: bool,
    pub shape: bool,
}

impl Parts {
    pub const NONE: Self = Self {
        center: false,
        shape: false,
    };
    pub const ALL: Self = Self {
        center: true,
        shape: true,
    };
}

/// What a planner may change at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freedom {
    pub value: Parts,
    pub arriving: Parts,
    pub leaving: Parts,
    /// The two velocities change apart.
    pub is_corner: bool,
}

/// A pin, and where it holds its region.
#[derive(Clone, Debug)]
pub(crate) struct Pinned {
    pub pin: Pin,
    pub goal: Goal,
}

pub(crate) struct Guide {
    pub trajectory: Trajectory,
    /// The strain that the keys call for, so that a held pose does not relax between them.
    pub strain: Spline<Vectors>,
    pub stations: Vec<Station>,
    /// One for each station.
    pub freedoms: Vec<Freedom>,
    pub hints: Vec<Station>,
    pub pins: Vec<Pinned>,
    /// It loops, with no corner at the seam.
    pub is_seamless: bool,
}

/// How each lap of a loop is placed from the one before, if there are keys enough for one.
pub(crate) fn lap(body: &PreparedBody, stations: &[Station]) -> Result<Option<Placement>, Invalid> {
    let [first, .., last] = stations else {
        return Ok(None);
    };
    if !is_same_bend(&first.pose, &last.pose, body.size()) {
        return Err(Invalid::new(
            "looped",
            "the last key must have the same pose as the first, or the seam would show",
        ));
    }
    let (from, to) = (first.world_pose(), last.world_pose());
    // Rounding must not make a closed loop creep.
    let is_closed = from.center.distance(to.center) <= 1e-5 * body.size()
        && turn_between(from.rotation, to.rotation).length() <= 1e-5;
    Ok(Some(if is_closed {
        Placement::default()
    } else {
        to.placement() * from.placement().inverse()
    }))
}

impl Guide {
    /// The poses of `script` must be solved.
    pub fn new(
        body: &PreparedBody,
        script: Script,
        lap: Option<Placement>,
        gravity: Vec3,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let Script {
            stations,
            hints,
            tethers,
            recall,
        } = script;
        let is_seamless =
            lap.is_some() && !stations[0].key.bounce && !stations[stations.len() - 1].key.bounce;
        let seam = lap.filter(|_| is_seamless).map(|lap| lap.rotation);
        let center = center_path(&stations, gravity, seam, 1e-5 * body.size());
        let bending = bending(body, &stations, is_seamless, recall, progress)?;
        let turn = turning::turning(body, &stations, &bending, seam);
        let freedom = |index: usize| {
            let [arriving, leaving] = Side::BOTH.map(|side| Parts {
                center: !center.joints[index].is_known(side),
                shape: !bending.joints[index].is_known(side),
            });
            let is_flying = stations[index.saturating_sub(1)..=index]
                .iter()
                .any(|station| station.key.airborne);
            let is_on_seam = lap.is_some() && (index == 0 || index + 1 == stations.len());
            let value = if stations[index].key.partial && !is_on_seam {
                Parts {
                    center: !is_flying,
                    shape: true,
                }
            } else {
                Parts::NONE
            };
            Freedom {
                value,
                arriving,
                leaving,
                is_corner: stations[index].key.bounce,
            }
        };
        let freedoms = (0..stations.len()).map(freedom).collect();
        let trajectory = Trajectory {
            center: center.spline,
            turn,
            tilt: bending.tilt,
            shape: bending.shape,
            lap,
            node_count: body.node_count(),
            rest_center: body.center_of_mass(),
        };
        let pins = (tethers.into_iter())
            .map(|tether| {
                let target = tether.target.unwrap_or_else(|| {
                    trajectory.pose(tether.pin.from.unwrap_or(trajectory.start()))
                });
                Pinned {
                    pin: tether.pin,
                    goal: Goal {
                        anchor: tether.anchor,
                        target,
                    },
                }
            })
            .collect();
        let mut guide = Self {
            trajectory,
            strain: bending.strain,
            stations,
            freedoms,
            hints,
            pins,
            is_seamless,
        };
        for index in 0..guide.stations.len() {
            for side in Side::BOTH {
                guide.drive_regions(body, index, side);
            }
        }
        Ok(guide)
    }

    /// Where a handle has a velocity, or a pin meets a velocity that is already set, fixes all velocities.
    fn drive_regions(&mut self, body: &PreparedBody, index: usize, side: Side) {
        // Both sides of a seam are the same moment, and must come out alike.
        let last = self.stations.len() - 1;
        let twin = if self.is_seamless && (index == 0 || index == last) {
            last - index
        } else {
            index
        };
        let (station, freedom) = (&self.stations[index], &mut self.freedoms[index]);
        if station.velocity.is_some() {
            return;
        }
        let time = station.key.time;
        let parts = if side == Side::Arriving {
            &mut freedom.arriving
        } else {
            &mut freedom.leaving
        };
        let sets_this_side =
            !station.key.bounce || (side == Side::Arriving) == (index == last && index > 0);
        let has_own = |station: &&Station| {
            station
                .key
                .handles
                .iter()
                .any(|handle| handle.velocity.is_some())
        };
        let keyed = [station, &self.stations[twin]]
            .into_iter()
            .find(has_own)
            .filter(|_| sets_this_side);
        let mut driven: Vec<_> = (keyed
            .into_iter()
            .flat_map(|station| station.key.handles.iter().zip(&station.grips)))
        .filter_map(|(handle, grip)| {
            Some(Driven {
                anchor: &grip.anchor,
                velocity: handle.velocity?,
            })
        })
        .collect();
        if driven.is_empty() && *parts == Parts::ALL {
            return;
        }
        let pinned_at = if station.key.bounce {
            side.just_beside(time)
        } else {
            time
        };
        let pins = self
            .pins
            .iter()
            .filter(|pinned| pinned.pin.holds_at(pinned_at));
        driven.extend(pins.map(|pinned| Driven {
            anchor: &pinned.goal.anchor,
            velocity: Vec3::ZERO,
        }));
        if !driven.is_empty() {
            let flight = if side == Side::Arriving {
                index.checked_sub(1)
            } else {
                (index < last).then_some(index)
            };
            let is_flying = |span: usize| span < last && self.stations[span].key.airborne;
            let touches_flight = if station.key.bounce {
                flight.is_some_and(is_flying)
            } else {
                (index.saturating_sub(1)..=index).any(is_flying)
            };
            drive(
                body,
                &mut self.trajectory,
                time,
                side,
                &driven,
                touches_flight || station.key.velocity.is_some(),
            );
            *parts = Parts::NONE;
        }
    }
}
