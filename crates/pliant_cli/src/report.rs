//! What `solve` and `export` print. The fields are those of `--json`.

use std::{
    fmt::{self, Display},
    time::Duration,
};

use pliant_core::{Shortfall, ShortfallCause};
use pliant_io::{ModelSource, ObstacleModel, Scene};
use serde::Serialize;

use crate::scene_file::Solution;

#[derive(Serialize)]
pub struct Report<'a> {
    prepare_ms: f64,
    plan_ms: f64,
    simulate_ms: f64,
    steps: u64,
    bodies: Vec<BodyReport<'a>>,
    /// The scene's own, and then those from playing and exporting it.
    pub warnings: Vec<String>,
    pub shortfalls: Vec<ShortfallReport<'a>>,
}

#[derive(Serialize)]
struct BodyReport<'a> {
    name: &'a str,
    nodes: usize,
    /// The plan's frames: its keys, and those that the planner inserted.
    frames: usize,
}

#[derive(Serialize)]
pub struct ShortfallReport<'a> {
    body: &'a str,
    time: f64,
    distance: f32,
    cause: String,
}

impl<'a> Report<'a> {
    pub fn new(scene: &'a Scene, solution: &Solution) -> Self {
        let Solution {
            stage,
            plan,
            played,
            ..
        } = solution;
        let bodies = (scene.bodies.iter().zip(&stage.actors)).zip(&plan.trajectories);
        let bodies = bodies.map(|((body, actor), trajectory)| BodyReport {
            name: &body.name,
            nodes: actor.body.node_count(),
            frames: trajectory.frame_times().count(),
        });
        let resets = played.resets.iter().map(|reset| {
            let (name, time) = (&scene.bodies[reset.actor].name, reset.time);
            format!(
                "at {time:.3} s, body {name:?} moved too fast to simulate, and was put back at rest"
            )
        });
        let shortfalls = plan.shortfalls.iter().chain(&played.shortfalls);
        Self {
            prepare_ms: milliseconds(solution.prepare_time + played.prepare_time),
            plan_ms: milliseconds(solution.plan_time + played.plan_time),
            simulate_ms: milliseconds(played.simulate_time),
            steps: played.steps,
            bodies: bodies.collect(),
            warnings: scene
                .warnings
                .iter()
                .map(ToString::to_string)
                .chain(resets)
                .chain(solution.warnings.iter().cloned())
                .collect(),
            shortfalls: shortfalls.map(|s| ShortfallReport::new(scene, s)).collect(),
        }
    }
}

impl Display for Report<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for body in &self.bodies {
            let (name, nodes, frames) = (body.name, body.nodes, body.frames);
            let plural = if frames == 1 { "" } else { "s" };
            writeln!(
                formatter,
                "{name}: {nodes} nodes, {frames} planned frame{plural}"
            )?;
        }
        let (prepare, plan) = (self.prepare_ms, self.plan_ms);
        write!(
            formatter,
            "Prepared in {prepare:.0} ms, planned in {plan:.0} ms"
        )?;
        if self.steps > 0 {
            write!(
                formatter,
                ", {} steps simulated in {:.0} ms",
                self.steps, self.simulate_ms
            )?;
        }
        Ok(())
    }
}

impl<'a> ShortfallReport<'a> {
    fn new(scene: &'a Scene, shortfall: &Shortfall) -> Self {
        let cause = match shortfall.cause {
            ShortfallCause::Handle { ref region } => format!("misses its handle on {region:?}"),
            ShortfallCause::Pin { ref region } => format!("slips from its pin on {region:?}"),
            ShortfallCause::Obstacle { index } => {
                let shape = shape_name(&scene.obstacles[index].model);
                format!("enters obstacles[{index}] ({shape})")
            }
            ShortfallCause::Actor { index } => {
                format!("enters body {:?}", scene.bodies[index].name)
            }
            _ => "falls short of its keys".to_owned(),
        };
        Self {
            body: &scene.bodies[shortfall.actor].name,
            time: shortfall.time,
            distance: shortfall.distance,
            cause,
        }
    }
}

impl Display for ShortfallReport<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "the keys cannot all be met: at {:.3} s, body {:?} {} by {} m",
            self.time,
            self.body,
            self.cause,
            Rounded(self.distance)
        )
    }
}

/// Shows a quantity of any magnitude to three significant digits.
pub struct Rounded(pub f32);

impl Display for Rounded {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rounded = format!("{:.2e}", self.0).parse().unwrap_or(self.0);
        write!(formatter, "{rounded}")
    }
}

fn shape_name(model: &ObstacleModel) -> &str {
    use pliant_core::Primitive;
    match model {
        ObstacleModel::Floor => "Floor",
        ObstacleModel::Model(ModelSource::File(path)) => path,
        ObstacleModel::Model(ModelSource::Primitive(Primitive::Cuboid { .. })) => "Cuboid",
        ObstacleModel::Model(ModelSource::Primitive(Primitive::Sphere { .. })) => "Sphere",
        ObstacleModel::Model(ModelSource::Primitive(Primitive::Capsule { .. })) => "Capsule",
        ObstacleModel::Model(ModelSource::Primitive(Primitive::Torus { .. })) => "Torus",
        ObstacleModel::Model(ModelSource::Primitive(Primitive::Sheet { .. })) => "Sheet",
        _ => "a shape",
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
