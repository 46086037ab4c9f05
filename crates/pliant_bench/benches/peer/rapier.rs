//! The peer: Rapier's own soft bodies, at their default settings.

use std::time::Duration;

use pliant_bench::{herd::Herd, timing::time};
use pliant_core::{Material, PreparedBody, Surface};
use rapier3d::prelude::*;

pub const SOLVERS: [SoftBodySolver; 2] = [SoftBodySolver::Constraints, SoftBodySolver::Fem];

/// What both sides make a body of.
#[derive(Clone, Copy)]
pub struct Substance {
    pub young_modulus: f32,
    pub poisson_ratio: f32,
    pub mass: f32,
}

impl Substance {
    pub fn fill(self, cells: SoftBodyBuilder, solver: SoftBodySolver) -> SoftBodyBuilder {
        let material = SoftBodyMaterial {
            young_modulus: self.young_modulus,
            poisson_ratio: self.poisson_ratio,
            ..Default::default()
        };
        cells
            .cell_model(SoftBodyCellModel::Corotational)
            .material(material)
            .mass(self.mass)
            .solver(solver)
            .can_sleep(false)
    }
}

/// A model as Rapier's tetrahedra.
pub struct Peer(SoftBodyBuilder);

impl Peer {
    /// With as many particles as any size of cell gives, up to `most`.
    pub fn new(surface: &Surface, most: u32) -> Self {
        let points = surface.positions().iter();
        let points: Vec<_> = points.map(|point| Vector::from(point.to_array())).collect();
        let size = surface.bounds().size().max_element();
        let filled = (0..60).filter_map(|step| {
            let cell = 0.15 * size * 1.04f32.powi(step);
            SoftBodyBuilder::volumetric(&points, surface.triangles(), cell)
        });
        let fitting = filled.map(Self).filter(|peer| peer.particles() <= most);
        fitting
            .max_by_key(Self::particles)
            .expect("Rapier fills only a closed model")
    }

    pub fn particles(&self) -> u32 {
        self.0.particle_positions().len() as u32
    }

    /// Times the faster solver over `herd`, made of the same as `body`.
    pub fn timer(&self, herd: Herd, body: &PreparedBody) -> impl FnMut() -> Duration {
        let substance = Substance {
            young_modulus: body.young_modulus(),
            poisson_ratio: Material::default().poisson_ratio,
            mass: body.mass(),
        };
        let run = move |solver| {
            let mut world = PhysicsWorld::new();
            let floor = ColliderBuilder::cuboid(100.0, 1.0, 100.0).translation(Vector::NEG_Y);
            world.insert_collider(floor, None);
            for shift in herd.shifts(body) {
                let cells = self.0.clone().translated(shift.to_array().into());
                world.insert_soft_body(substance.fill(cells, solver));
            }
            time(|| (0..herd.steps).for_each(|_| world.step()))
        };
        let mut faster = None;
        move || match faster {
            Some(solver) => run(solver),
            None => {
                let [first, second] = SOLVERS.map(run);
                faster = Some(SOLVERS[usize::from(second < first)]);
                first.min(second)
            }
        }
    }
}
