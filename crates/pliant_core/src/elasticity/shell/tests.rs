use glam::{Quat, Vec3};

use super::*;
use crate::{
    lanes::{Vectors, pack},
    solver::testing::{assert_gradient_matches, noise},
};

const SIDE: u32 = 5;
const NODES: usize = (SIDE * SIDE) as usize;

/// An uneven saddle about 1 m wide, with some triangles wound the other way.
fn saddle() -> ShellElasticity {
    let jitter = noise(NODES, 0.03, 7);
    let node = |index: u32| {
        let [x, z] = [index % SIDE, index / SIDE].map(|step| step as f32 / 4.0 - 0.5);
        Vec3::new(x, x * z, z) + jitter.at(index as usize)
    };
    let triangles: Vec<_> = (0..SIDE * (SIDE - 1))
        .filter(|corner| corner % SIDE < SIDE - 1)
        .flat_map(|a| [[a, a + 1, a + SIDE + 1], [a, a + SIDE, a + SIDE + 1]])
        .collect();
    let nodes: Vec<_> = (0..SIDE * SIDE).map(node).collect();
    let fabric = Fabric {
        thickness: 0.01,
        firmness: 1.0,
        factors: (0..triangles.len())
            .map(|index| 1.0 + (index % 3) as f64)
            .collect(),
    };
    ShellElasticity::new(
        Arc::new(ShellMesh::new(&nodes, &triangles).unwrap()),
        fabric,
        0.3,
    )
}

fn turned(shell: &ShellElasticity, shape: &[Block], rotation: Quat) -> Vectors {
    pack((0..NODES).map(|node| {
        rotation * shell.mesh.position(shape, node).as_vec3() - shell.mesh.nodes[node].as_vec3()
    }))
}

#[test]
fn the_gradient_matches_finite_differences() {
    let mut limp = saddle();
    // With no weight on stretching, an error in bending cannot hide behind it.
    limp.shares.fill(0.0);
    for shell in [saddle(), limp] {
        let relaxed = shell.strain(&noise(NODES, 0.01, 3));
        for build in [Build::Stout, Build::Real] {
            for amplitude in [0.003, 0.03, 0.08] {
                let (shape, direction) = (noise(NODES, amplitude, 1), noise(NODES, 2e-5, 2));
                assert_gradient_matches(&shape, &direction, |shape, gradient| {
                    shell.energy_of(build, shape, &relaxed, gradient)
                });
            }
        }
    }
}

#[test]
fn the_stiffness_is_the_hessian_of_a_relaxed_shape() {
    let shell = saddle();
    let shape = turned(&shell, &noise(NODES, 0.03, 1), Quat::from_rotation_x(1.0));
    let (relaxed, direction) = (shell.strain(&shape), noise(NODES, 2e-5, 2));
    let (mut moved, mut measured) = (shape.clone(), shape.clone());
    moved.add_scaled(&direction, 1.0);
    shell.energy_of(Build::Real, &moved, &relaxed, &mut measured);
    let column = Mat::from_fn(3 * NODES, 1, |row, _| {
        f64::from(direction.at(row % NODES)[row / NODES])
    });
    let forces = shell.stiffness_at(&shape) * column;
    let claimed = pack(
        (0..NODES)
            .map(|node| Vec3::from([0, 1, 2].map(|axis| forces[(axis * NODES + node, 0)] as f32))),
    );
    assert!(claimed.farthest_from(&measured) < 0.01 * measured.longest());
}

#[test]
fn a_relaxed_strain_costs_nothing_however_it_faces() {
    let (shell, shape) = (saddle(), noise(NODES, 0.05, 1));
    let (moved, mut gradient) = (
        turned(&shell, &shape, Quat::from_rotation_z(2.5)),
        shape.clone(),
    );
    let mut energy = |relaxed: &[Block]| {
        shell.energy_of(Build::Real, &moved, &shell.strain(relaxed), &mut gradient)
    };
    assert!(energy(&shape) < 1e-9 * energy(&zeroed(NODES)));
}
