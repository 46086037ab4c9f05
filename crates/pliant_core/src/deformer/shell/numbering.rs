//! Putting a coarse sheet in order.

use std::collections::{BTreeMap, VecDeque};

use faer::{Mat, Side};

use super::patchwork::Patchwork;
use crate::{elasticity::ShellMesh, geometry::triangle::sides_of};

/// `sheet` times `scale`, with neighbours numbered close together and wound alike. `None` if it is not sound.
pub(super) fn shell_mesh(sheet: &Patchwork, scale: f32) -> Option<ShellMesh> {
    let vertices = along_its_length(sheet)?;
    let mut numbers = vec![0; sheet.points.len()];
    for (number, &vertex) in vertices.iter().enumerate() {
        numbers[vertex as usize] = number as u32;
    }
    let renumbered = |face: [u32; 3]| face.map(|vertex| numbers[vertex as usize]);
    let mut faces: Vec<_> = sheet.faces().map(renumbered).collect();
    faces.sort_by_key(|face| face.iter().sum::<u32>());
    wind_alike(&mut faces);
    let nodes: Vec<_> = vertices.iter().map(|&v| sheet.point(v) * scale).collect();
    ShellMesh::new(&nodes, &faces)
}

/// In the order of Fiedler's vector, which keeps the step's matrix to a narrow band.
fn along_its_length(sheet: &Patchwork) -> Option<Vec<u32>> {
    let vertices: Vec<_> = sheet.vertices().collect();
    let mut laplacian = Mat::<f64>::zeros(vertices.len(), vertices.len());
    for edge in sheet.edges() {
        let [a, b] = edge.map(|end| vertices.partition_point(|&vertex| vertex < end));
        for (from, to) in [(a, b), (b, a)] {
            laplacian[(from, from)] += 1.0;
            laplacian[(from, to)] -= 1.0;
        }
    }
    let eigen = laplacian.self_adjoint_eigen(Side::Lower).ok()?;
    let mut order: Vec<_> = (0..vertices.len()).collect();
    order.sort_by(|&a, &b| eigen.U()[(a, 1)].total_cmp(&eigen.U()[(b, 1)]));
    Some(order.into_iter().map(|place| vertices[place]).collect())
}

/// As far as the sheet has two sides.
fn wind_alike(faces: &mut [[u32; 3]]) {
    let mut faces_on = BTreeMap::<_, Vec<_>>::new();
    for (face, &corners) in faces.iter().enumerate() {
        for [a, b] in sides_of(corners) {
            faces_on.entry([a.min(b), a.max(b)]).or_default().push(face);
        }
    }
    let mut is_wound: Vec<_> = (0..faces.len()).map(|face| face == 0).collect();
    let mut waiting = VecDeque::from([0]);
    while let Some(face) = waiting.pop_front() {
        for [a, b] in sides_of(faces[face]) {
            for &next in &faces_on[&[a.min(b), a.max(b)]] {
                if !std::mem::replace(&mut is_wound[next], true) {
                    if sides_of(faces[next]).contains(&[a, b]) {
                        faces[next].reverse();
                    }
                    waiting.push_back(next);
                }
            }
        }
    }
}
