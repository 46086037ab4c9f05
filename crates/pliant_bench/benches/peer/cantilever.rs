//! Both sides' accuracy: a beam of 1 × 0.2 × 0.2 m, clamped at one end, sags under its own weight.

use std::{sync::Arc, time::Duration};

use glam::Vec3;
use pliant_bench::{
    herd::STEP,
    timing::{time, written},
};
use pliant_core::{
    Attachment, BodySettings, DeformerSettings, Placement, PreparedBody, Primitive, Progress,
    Region, SimulatedBody, Simulation, Stiffness,
};
use rapier3d::prelude::{PhysicsWorld, SoftBodyBuilder, SoftBodySolver, Vector};

use crate::rapier::{SOLVERS, Substance};

const SIZE: Vec3 = Vec3::new(1.0, 0.2, 0.2);
const RUBBER: Substance = Substance {
    young_modulus: 1e7,
    poisson_ratio: 0.3,
    mass: 40.0,
};
/// Of the tip, in metres, by converged quadratic hexahedra.
const TRUE_SAG: f32 = 0.0376;
/// Enough to come to rest.
const STEPS: u32 = 240;
/// How near to an end a point must be to count as on it.
const END: f32 = 0.498;

struct Outcome {
    nodes: usize,
    sag: f32,
    time: Duration,
}

pub fn print_sags() {
    println!("\n| cantilever | nodes | sag of the tip | error | a step |\n|---|---|---|---|---|");
    for nodes in [44, 99] {
        print("Pliant", &ours(nodes));
    }
    for solver in SOLVERS {
        for across in [2, 3, 5] {
            print(&format!("Rapier, `{solver:?}`"), &theirs(solver, across));
        }
    }
}

fn print(name: &str, Outcome { nodes, sag, time }: &Outcome) {
    let (error, step) = (100.0 * (sag / TRUE_SAG - 1.0), written(*time / STEPS));
    let millimetres = 1e3 * sag;
    println!("| {name} | {nodes} | {millimetres:.1} mm | {error:+.0}% | {step} |");
}

fn ours(nodes: u32) -> Outcome {
    let mut settings = BodySettings::default();
    settings.deformer = DeformerSettings::Meshless { nodes: Some(nodes) };
    settings.material.stiffness = Stiffness::YoungModulus(RUBBER.young_modulus);
    settings.material.poisson_ratio = RUBBER.poisson_ratio;
    settings.material.damping_ratio = 0.5;
    let surface = Primitive::Cuboid { size: SIZE }.surface().unwrap();
    let body = Arc::new(PreparedBody::new(&surface, &settings, &Progress::default()).unwrap());
    let wall = Region::Box {
        min: Vec3::NEG_ONE,
        max: Vec3::new(-END, 1.0, 1.0),
    };
    let mut pose = body.rest_pose();
    let mut beam = SimulatedBody::new(body.clone(), &pose);
    beam.set_can_sleep(false);
    beam.set_attachments([(Attachment::new(&body, wall).unwrap(), Placement::default())]);
    let mut simulation = Simulation::default();
    let id = simulation.add(beam);
    // The first step factors the matrix.
    simulation.step(STEP, &[]);
    let time = time(|| (0..STEPS).for_each(|_| simulation.step(STEP, &[])));

    let mut positions = Vec::new();
    simulation.get(id).unwrap().pose(1.0, &mut pose);
    body.skin().positions(&pose, &mut positions);
    let drops = (surface.positions().iter().zip(positions))
        .filter(|(rest, _)| rest.x > END)
        .map(|(rest, bent)| rest.y - pose.placement().transform_point(bent).y);
    Outcome {
        nodes: body.node_count(),
        sag: mean(&drops.collect::<Vec<_>>()),
        time,
    }
}

/// With `across` particles along each short side.
fn theirs(solver: SoftBodySolver, across: usize) -> Outcome {
    let (half, along) = (
        Vector::from((SIZE / 2.0).to_array()),
        (5 * across - 4).max(11),
    );
    let cells = SoftBodyBuilder::cuboid(Vector::ZERO, half, along, across, across);
    let rest = cells.particle_positions().to_vec();
    let root = (0..rest.len() as u32).filter(|&particle| rest[particle as usize].x < -END);
    let beam = (RUBBER.fill(cells, solver))
        .pinned_particles(root)
        .linear_damping(5.0);
    let mut world = PhysicsWorld::new();
    let id = world.insert_soft_body(beam);
    world.step();
    let time = time(|| (0..STEPS).for_each(|_| world.step()));

    let drops = (0..rest.len())
        .filter(|&particle| rest[particle].x > END)
        .map(|particle| rest[particle].y - world.soft_bodies[id].particle_position(particle).y);
    Outcome {
        nodes: rest.len(),
        sag: mean(&drops.collect::<Vec<_>>()),
        time,
    }
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}
