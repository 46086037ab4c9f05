//! Planning from a body's actual state, in place of a key.

use std::sync::Arc;

use glam::Vec3;

use super::{
    guide::{Guide, Script, Station, Tether},
    shortfall::shortfalls,
    spacetime::{Draft, Planning},
};
use crate::{
    Cancelled, Key, Obstacle, Plan, Planner, Pose, PreparedBody, Progress, Trajectory,
    background::in_background, body::Velocity, memo::Recall,
};

/// A body's whole state at one time, in the world.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub time: f64,
    pub pose: Pose,
    pub velocity: Velocity,
}

/// Another body to stay out of, which does not make way.
#[derive(Clone, Debug)]
pub(crate) struct Bystander {
    pub body: Arc<PreparedBody>,
    /// Where it stays, if it has no motion.
    pub pose: Pose,
    pub motion: Option<Arc<Trajectory>>,
}

/// A motion to find between two moments.
#[derive(Clone, Debug)]
pub(crate) struct Bridge {
    pub body: Arc<PreparedBody>,
    pub ends: [Moment; 2],
    pub tethers: Vec<Tether>,
    pub planner: Planner,
    pub gravity: Vec3,
}

impl Bridge {
    /// The body is the plan's only actor. In its shortfalls the bystanders count from one.
    pub fn plan(
        &self,
        obstacles: &[Obstacle],
        bystanders: &[Bystander],
        progress: &Progress,
    ) -> Result<Plan, Cancelled> {
        in_background(|| {
            let station = |moment: &Moment| Station {
                velocity: Some(moment.velocity.clone()),
                ..standing(&self.body, moment.time, &moment.pose)
            };
            let stations = self.ends.each_ref().map(station);
            let guide = self.guide(&self.body, stations.into(), self.tethers.clone(), progress)?;
            let mut drafts = vec![Draft::new(
                self.body.clone(),
                guide,
                self.planner.spacetime_settings(),
            )];
            for Bystander { body, pose, motion } in bystanders {
                let stations = vec![standing(body, self.ends[0].time, pose)];
                let mut draft = Draft::new(
                    body.clone(),
                    self.guide(body, stations, Vec::new(), progress)?,
                    None,
                );
                if let Some(motion) = motion {
                    draft.trajectory = Trajectory::clone(motion);
                }
                drafts.push(draft);
            }
            let mut planning = Planning::new(
                drafts,
                &vec![None; bystanders.len() + 1],
                obstacles,
                self.gravity,
            );
            planning.run(progress, &|_, _| {})?;
            progress.reach(1.0)?;
            Ok(Plan {
                shortfalls: shortfalls(&planning),
                trajectories: vec![Arc::new(planning.drafts.swap_remove(0).trajectory)],
            })
        })
    }

    fn guide(
        &self,
        body: &PreparedBody,
        stations: Vec<Station>,
        tethers: Vec<Tether>,
        progress: &Progress,
    ) -> Result<Guide, Cancelled> {
        Guide::new(
            body,
            Script {
                stations,
                hints: Vec::new(),
                tethers,
                recall: Recall::Never,
            },
            None,
            self.gravity,
            progress,
        )
    }
}

fn standing(body: &PreparedBody, time: f64, pose: &Pose) -> Station {
    Station {
        pose: pose.clone(),
        ..Station::unposed(body, Key::new(time), Vec::new())
    }
}
