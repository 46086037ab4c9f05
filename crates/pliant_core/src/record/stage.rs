//! A whole stage with its plan.

use std::{collections::HashMap, sync::Arc};

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{
    Change, Difference, Fingerprint, StagePart,
    body::BodyRecord,
    checks::{count, index, inside},
    fingerprint::keys_by_time,
    likeness::Likeness,
    obstacle::{MotionRecord, ObstacleRecord},
    pairing::Pairing,
    shortfall::ShortfallRecord,
    trajectory::TrajectoryRecord,
};
use crate::{
    Actor, BodySettings, Invalid, Obstacle, Plan, PreparedBody, Shape, Stage, Surface, Track,
    Trajectory,
    invalid::{each, require},
};

/// A stage's prepared bodies and its plan, with fingerprints of all that they were made from.
/// It serializes to plain values, and must be [checked](Self::check) before it is used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StageRecord {
    gravity: Vec3,
    /// Once each, however many actors share them.
    bodies: Vec<BodyRecord>,
    actors: Vec<ActorRecord>,
    /// Once each, however many obstacles share them.
    meshes: Vec<Likeness>,
    obstacles: Vec<ObstacleRecord>,
    shortfalls: Vec<ShortfallRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ActorRecord {
    body: u32,
    track: Fingerprint,
    /// Those of its keys, in order of time.
    shapes: Vec<Likeness>,
    has_keys: bool,
    trajectory: TrajectoryRecord,
}

/// A [`StageRecord`] whose every count, index and number is usable.
#[derive(Clone, Debug)]
pub struct CheckedRecord(StageRecord);

impl StageRecord {
    /// `plan` must be that of `stage`.
    pub fn new(stage: &Stage, plan: &Plan) -> Result<Self, Invalid> {
        count("trajectories", plan.trajectories.len(), stage.actors.len())?;
        let (mut bodies, mut meshes) = (Distinct::new(), Distinct::new());
        let actor = |(actor, trajectory): (&Actor, &Arc<Trajectory>)| {
            let is_own = trajectory.node_count == actor.body.node_count()
                && trajectory.rest_center == actor.body.center_of_mass();
            require(is_own, "trajectories", "one is that of another body")?;
            Ok(ActorRecord {
                body: bodies.number_of(&actor.body, BodyRecord::new),
                track: Fingerprint::of_track(&actor.track),
                shapes: shapes_of(&actor.track).map(Likeness::of_shape).collect(),
                has_keys: !actor.track.binding_order().is_empty(),
                trajectory: TrajectoryRecord::new(trajectory),
            })
        };
        let obstacle = |(place, obstacle): (usize, &Obstacle)| {
            ObstacleRecord::new(obstacle, |mesh| {
                meshes.number_of(mesh, |mesh| Likeness::of_surface(mesh.source()))
            })
            .map_err(|error| error.within(format_args!("obstacles[{place}]")))
        };
        let actors = stage.actors.iter().zip(&plan.trajectories).map(actor);
        let obstacles = stage.obstacles.iter().enumerate().map(obstacle);
        Ok(Self {
            gravity: stage.gravity,
            actors: actors.collect::<Result<_, Invalid>>()?,
            obstacles: obstacles.collect::<Result<_, _>>()?,
            bodies: bodies.records,
            meshes: meshes.records,
            shortfalls: plan.shortfalls.iter().map(ShortfallRecord::new).collect(),
        })
    }

    /// Makes sure that nothing in it can lead to a panic, whatever file it came from.
    pub fn check(self) -> Result<CheckedRecord, Invalid> {
        each("bodies", &self.bodies, BodyRecord::validate)?;
        each("actors", &self.actors, |actor| {
            index("body", actor.body, self.bodies.len())?;
            each("shapes", &actor.shapes, Likeness::validate)?;
            let node_count = self.body_of(actor).node_count();
            inside("trajectory", actor.trajectory.validate(node_count))
        })?;
        each("meshes", &self.meshes, Likeness::validate)?;
        each("obstacles", &self.obstacles, |obstacle| {
            obstacle.validate(self.meshes.len())
        })?;
        each("shortfalls", &self.shortfalls, |shortfall| {
            shortfall.validate(self.actors.len(), self.obstacles.len())
        })?;
        Ok(CheckedRecord(self))
    }

    fn body_of(&self, actor: &ActorRecord) -> &BodyRecord {
        &self.bodies[actor.body as usize]
    }

    fn pair_actors(&self, actors: &[Actor]) -> Result<Pairing, Difference> {
        let tracks = Vec::from_iter(actors.iter().map(|a| Fingerprint::of_track(&a.track)));
        let mut is_model = HashMap::new();
        // The cheap comparisons come first, since a game asks again after every edit.
        let change = |place: usize, record: usize| {
            let (Actor { body, track, .. }, record) = (&actors[place], &self.actors[record]);
            if body.settings_fingerprint != self.body_of(record).settings {
                Some(Change::Settings)
            } else if tracks[place] != record.track {
                Some(Change::Keys)
            } else if !*(is_model.entry((Arc::as_ptr(body), record.body)))
                .or_insert_with(|| self.body_of(record).is_model_of(body))
            {
                Some(Change::Model)
            } else {
                let mut shapes = record.shapes.iter().zip(shapes_of(track));
                (!shapes.all(|(known, shape)| known.is_like_shape(shape))).then_some(Change::Keys)
            }
        };
        let pairing = Pairing::new(actors.len(), self.actors.len(), StagePart::Actor, change)?;
        // A body without keys was in nobody's way.
        pairing.require_all(StagePart::Actor, |record| self.actors[record].has_keys)?;
        Ok(pairing)
    }

    fn pair_obstacles(&self, obstacles: &[Obstacle]) -> Result<Pairing, Difference> {
        let motions: Vec<_> = obstacles.iter().map(MotionRecord::of).collect();
        let mut is_mesh = HashMap::new();
        let change = |place: usize, record: usize| {
            self.obstacles[record].change(
                &obstacles[place].shape,
                motions[place],
                |mesh, number| {
                    let is_alike = || self.meshes[number as usize].twins(mesh.source()).is_some();
                    *(is_mesh.entry((Arc::as_ptr(mesh), number))).or_insert_with(is_alike)
                },
            )
        };
        let pairing = Pairing::new(
            obstacles.len(),
            self.obstacles.len(),
            StagePart::Obstacle,
            change,
        )?;
        pairing.require_all(StagePart::Obstacle, |_| true)?;
        Ok(pairing)
    }
}

impl CheckedRecord {
    /// What a file would hold.
    pub fn record(&self) -> &StageRecord {
        &self.0
    }

    /// How many actors the stage had.
    pub fn actor_count(&self) -> usize {
        self.0.actors.len()
    }

    /// What [`PreparedBody::new`] gave for this model and these settings, if it is here. The
    /// vertices may be in another order, split otherwise along seams, and rounded otherwise.
    pub fn body(&self, surface: &Surface, settings: &BodySettings) -> Option<PreparedBody> {
        settings.validate().ok()?;
        let fingerprint = Fingerprint::of_settings(settings);
        let (record, twins) = (self.0.bodies.iter())
            .filter(|record| record.settings == fingerprint)
            .filter_map(|record| Some((record, record.twins(surface)?)))
            .min_by(|(_, a), (_, b)| a.distance.total_cmp(&b.distance))?;
        record.restore(surface, &twins, settings)
    }

    /// What [`Stage::plan`] gave, if `stage` is still the same and its bodies came from
    /// [`body`](Self::body). Its actors and its obstacles may be in any order.
    pub fn plan(&self, stage: &Stage) -> Result<Plan, Difference> {
        let record = &self.0;
        let actors = record.pair_actors(&stage.actors)?;
        let obstacles = record.pair_obstacles(&stage.obstacles)?;
        if stage.gravity != record.gravity {
            return Err(Difference {
                subject: StagePart::Stage,
                change: Change::Gravity,
            });
        }
        let trajectory = |&actor: &usize| {
            let actor = &record.actors[actor];
            Arc::new(actor.trajectory.restore(record.body_of(actor)))
        };
        let mut shortfalls: Vec<_> = (record.shortfalls.iter())
            .filter_map(|shortfall| shortfall.restore(&actors, &obstacles))
            .collect();
        shortfalls.sort_by_key(|shortfall| shortfall.actor);
        Ok(Plan {
            trajectories: actors.records.iter().map(trajectory).collect(),
            shortfalls,
        })
    }
}

fn shapes_of(track: &Track) -> impl Iterator<Item = &Shape> {
    let keys = keys_by_time(track).into_iter();
    keys.filter_map(|key| key.shape.as_ref())
}

/// The records of shared values, each made once.
struct Distinct<Shared, Record> {
    numbers: HashMap<*const Shared, u32>,
    records: Vec<Record>,
}

impl<Shared, Record> Distinct<Shared, Record> {
    fn new() -> Self {
        Self {
            numbers: HashMap::new(),
            records: Vec::new(),
        }
    }

    fn number_of(&mut self, shared: &Arc<Shared>, record: impl FnOnce(&Shared) -> Record) -> u32 {
        *self.numbers.entry(Arc::as_ptr(shared)).or_insert_with(|| {
            self.records.push(record(shared));
            self.records.len() as u32 - 1
        })
    }
}
