use std::{
    fmt::{self, Display},
    path::PathBuf,
};

use pliant_core::{BodySettings, PreparedBody, Progress, Surface};
use pliant_io::{FileError, Model, ModelError};
use serde::Serialize;

use crate::{
    console::Console,
    outcome::{Failure, Outcome},
    progress,
    report::Rounded,
};

const FREQUENCIES_SHOWN: usize = 6;

#[derive(clap::Args)]
pub struct Inspect {
    /// A glTF, GLB, OBJ, STL or PLY file
    model: PathBuf,
    /// Multiply the model's size first, as a body's scale does
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = super::positive_number)]
    scale: f64,
}

/// A model, and the body that it makes with the default settings. The fields are those of `--json`.
#[derive(Serialize)]
struct Description<'a> {
    vertices: usize,
    triangles: usize,
    parts: usize,
    holes: usize,
    size: [f32; 3],
    min: [f32; 3],
    max: [f32; 3],
    deformer: &'static str,
    nodes: usize,
    volume: f32,
    mass: f32,
    young_modulus: f32,
    frequencies: &'a [f32],
}

impl Inspect {
    pub fn run(self, console: Console) -> Result<Outcome, Failure> {
        let path = self.model;
        let surface = Model::load(&path)?
            .surface(self.scale as f32)
            .map_err(|error| FileError::new(&path, ModelError::from(error)))?;
        let preparing = Progress::default();
        let prepare = || PreparedBody::new(&surface, &BodySettings::default(), &preparing);
        let body = progress::watch("Preparing", || preparing.fraction(), prepare)
            .map_err(|cause| Failure::Unpreparable { path, cause })?;
        console.print(&Description::new(&surface, &body))?;
        Ok(Outcome::Done)
    }
}

impl<'a> Description<'a> {
    fn new(surface: &Surface, body: &'a PreparedBody) -> Self {
        let (topology, bounds) = (surface.topology(), surface.bounds());
        let frequencies = body.frequencies();
        Self {
            vertices: surface.positions().len(),
            triangles: surface.triangles().len(),
            parts: topology.parts,
            holes: topology.holes,
            size: bounds.size().into(),
            min: bounds.min.into(),
            max: bounds.max.into(),
            deformer: body.deformer_name(),
            nodes: body.node_count(),
            volume: body.volume(),
            mass: body.mass(),
            young_modulus: body.young_modulus(),
            frequencies: frequencies.get(..FREQUENCIES_SHOWN).unwrap_or(frequencies),
        }
    }
}

impl Display for Description<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let list = |values: &[f32], between| {
            let values = values.iter().map(|&value| Rounded(value).to_string());
            values.collect::<Vec<_>>().join(between)
        };
        // In full, since regions are drawn from these.
        let bounds = format!("{:?} to {:?} m", self.min, self.max);
        let rows = [
            ("Vertices", self.vertices.to_string()),
            ("Triangles", self.triangles.to_string()),
            ("Parts", self.parts.to_string()),
            ("Holes", self.holes.to_string()),
            ("Size", list(&self.size, " x ") + " m"),
            ("Bounds", bounds),
            ("Deformer", self.deformer.to_owned()),
            ("Nodes", self.nodes.to_string()),
            ("Volume", format!("{} m³", Rounded(self.volume))),
            ("Mass", format!("{} kg", Rounded(self.mass))),
            ("Modulus", format!("{} Pa", Rounded(self.young_modulus))),
            ("Frequencies", list(self.frequencies, ", ") + " Hz"),
        ];
        let lines = rows.map(|(label, value)| format!("{label:<13}{value}"));
        formatter.write_str(&lines.join("\n"))
    }
}
