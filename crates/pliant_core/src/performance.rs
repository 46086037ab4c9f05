//! Playing a planned stage offline, with its physics.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::{
    BodyId, Collider, Cues, Invalid, Obstacle, Plan, PlanError, Pose, Progress, Shortfall,
    SimulatedBody, Simulation, Stage, invalid::in_range, track::validate_time,
};

/// A stage played from time zero at a fixed step. Where a simulated span ends, it stops to plan.
#[derive(Debug)]
pub struct Performance {
    stage: Stage,
    plan: Plan,
    step_rate: f64,
    time: f64,
    /// Empty if every actor plays its plan exactly.
    ids: Vec<BodyId>,
    simulation: Simulation,
    colliders: Vec<Collider>,
    steps: u64,
    planning_time: Duration,
    shortfalls: Vec<Shortfall>,
    resets: Vec<Reset>,
}

/// A body whose state went wrong, and that was put back at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reset {
    /// Its place in [`Stage::actors`].
    pub actor: usize,
    /// In seconds.
    pub time: f64,
}

impl Performance {
    /// `plan` is that of `stage`. There are `step_rate` steps a second, from 1 to 10,000.
    pub fn new(stage: &Stage, plan: &Plan, step_rate: f64) -> Result<Self, PlanError> {
        stage.validate()?;
        Self::validate_step_rate(step_rate).map_err(PlanError::Stage)?;
        if plan.trajectories.len() != stage.actors.len() {
            return Err(PlanError::Stage(Invalid::new(
                "bodies",
                "the plan is that of another stage",
            )));
        }
        let collider = |(index, obstacle): (usize, &Obstacle)| Collider {
            friction: obstacle.friction,
            ..Collider::new(
                index as u64,
                obstacle.shape.clone(),
                obstacle.placement_at(0.0),
            )
        };
        let mut performance = Self {
            stage: stage.clone(),
            plan: plan.clone(),
            step_rate,
            time: 0.0,
            ids: Vec::new(),
            simulation: Simulation::default(),
            colliders: stage.obstacles.iter().enumerate().map(collider).collect(),
            steps: 0,
            planning_time: Duration::ZERO,
            shortfalls: Vec::new(),
            resets: Vec::new(),
        };
        if stage
            .actors
            .iter()
            .any(|actor| !actor.control.is_exact() || actor.track.is_ever_simulated())
        {
            performance.cast()?;
        }
        Ok(performance)
    }

    /// Checks that a number of steps a second is in range.
    pub fn validate_step_rate(step_rate: f64) -> Result<(), Invalid> {
        in_range("step_rate", step_rate, 1.0..=1e4)
    }

    fn cast(&mut self) -> Result<(), PlanError> {
        for (index, (actor, trajectory)) in self
            .stage
            .actors
            .iter()
            .zip(&self.plan.trajectories)
            .enumerate()
        {
            let cues = Cues::new(&actor.body, &actor.track)
                .map_err(|error| PlanError::Actor { index, error })?;
            let mut body = SimulatedBody::new(actor.body.clone(), &trajectory.pose(0.0));
            body.set_gravity(self.stage.gravity);
            body.set_wind(self.stage.wind);
            body.set_control(actor.control);
            body.direct(cues, trajectory.clone(), 0.0);
            self.ids.push(self.simulation.add(body));
        }
        Ok(())
    }

    /// Builds what the first step would otherwise stop to build.
    pub fn warm_up(&self) {
        let simulated = &self.stage.actors[..self.ids.len()];
        simulated
            .par_iter()
            .for_each(|actor| actor.body.warm_up(self.step_rate.recip() as f32));
    }

    /// Steps until it has reached `time`. It never goes back.
    pub fn advance_to(&mut self, time: f64, progress: &Progress) -> Result<(), PlanError> {
        validate_time("time", time).map_err(PlanError::Stage)?;
        self.time = self.time.max(time);
        // A frame that falls on a step must not cost one more through rounding.
        while !self.ids.is_empty() && (self.steps as f64) < self.time * self.step_rate - 1e-6 {
            progress.check()?;
            self.resume_actors(progress)?;
            self.step();
        }
        Ok(())
    }

    fn step(&mut self) {
        self.steps += 1;
        let time = self.steps as f64 / self.step_rate;
        for (collider, obstacle) in self.colliders.iter_mut().zip(&self.stage.obstacles) {
            (collider.from, collider.to) = (collider.to, obstacle.placement_at(time));
        }
        for &id in &self.ids {
            if let Some(body) = self.simulation.get_mut(id) {
                body.set_clock(time);
            }
        }
        self.simulation
            .step(self.step_rate.recip() as f32, &self.colliders);
        for (actor, &id) in self.ids.iter().enumerate() {
            if self
                .simulation
                .get(id)
                .is_some_and(SimulatedBody::was_reset)
            {
                self.resets.push(Reset { actor, time });
            }
        }
    }

    fn resume_actors(&mut self, progress: &Progress) -> Result<(), PlanError> {
        for (actor, &id) in self.ids.iter().enumerate() {
            let Some(mut resumption) = self.simulation.get(id).and_then(SimulatedBody::resumption)
            else {
                continue;
            };
            let started = Instant::now();
            resumption.obstacles.clone_from(&self.stage.obstacles);
            let mut cast = vec![actor];
            for (other, &id) in self
                .ids
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != actor)
            {
                if let Some(body) = self.simulation.get(id) {
                    resumption.avoid(body);
                    cast.push(other);
                }
            }
            let way_back = resumption.plan(&progress.for_part())?;
            if let Some(body) = self.simulation.get_mut(id) {
                body.resume(&way_back);
            }
            self.shortfalls.extend(
                way_back
                    .shortfalls
                    .into_iter()
                    .map(|shortfall| shortfall.recast(&cast)),
            );
            self.planning_time += started.elapsed();
        }
        Ok(())
    }

    /// Overwrites `pose` with an actor's at the time that was last advanced to. With no such actor it does nothing.
    pub fn pose(&self, actor: usize, pose: &mut Pose) {
        match (
            self.ids.get(actor).and_then(|&id| self.simulation.get(id)),
            self.plan.trajectories.get(actor),
        ) {
            (Some(body), _) => body.pose(
                (1.0 + self.time * self.step_rate - self.steps as f64) as f32,
                pose,
            ),
            (None, Some(trajectory)) => trajectory.sample(self.time, pose),
            (None, None) => {}
        }
    }

    /// How many steps it has taken. It takes none if every actor plays its plan exactly.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The wall time spent planning where simulated spans ended.
    pub fn planning_time(&self) -> Duration {
        self.planning_time
    }

    /// Where those plans fell short.
    pub fn shortfalls(&self) -> &[Shortfall] {
        &self.shortfalls
    }

    /// The faults so far.
    pub fn resets(&self) -> &[Reset] {
        &self.resets
    }
}
