//! Cuts a face with any number of corners into triangles.

use earcut::{Earcut, utils3d::project3d_to_2d};
use glam::Vec3;

/// Cutting a concave polygon takes up to the square of this.
const MAX_CORNERS: usize = 10_000;

pub(super) fn check_corner_count(count: usize) -> Result<(), String> {
    if count > MAX_CORNERS {
        return Err(format!(
            "a face has too many corners; the limit is {MAX_CORNERS}"
        ));
    }
    Ok(())
}

/// The triangles of a face whose corners are each at their `position`.
pub(super) fn cut<T: Copy>(corners: &[T], position: impl Fn(T) -> Vec3) -> Vec<[T; 3]> {
    if let [a, b, c] = *corners {
        return vec![[a, b, c]];
    }
    let outline = Vec::from_iter(corners.iter().map(|&corner| position(corner)));
    let triangles = triangulate(&outline).into_iter();
    triangles
        .map(|triangle| triangle.map(|k| corners[k]))
        .collect()
}

/// Triangles that cover the polygon and keep its winding, as indices into `corners`.
fn triangulate(corners: &[Vec3]) -> Vec<[usize; 3]> {
    let fan: Vec<_> = (2..corners.len()).map(|k| [0, k - 1, k]).collect();
    let facing = |&[a, b, c]: &[usize; 3]| {
        let edge = |to: usize| (corners[to] - corners[a]).as_dvec3();
        edge(b).cross(edge(c))
    };
    let normal = fan.iter().map(facing).sum();
    let is_finite = corners.iter().all(|corner| corner.is_finite());
    if !is_finite
        || fan
            .iter()
            .all(|triangle| facing(triangle).dot(normal) > 0.0)
    {
        return fan;
    }
    // A polygon with no area has no plane to be cut in, and its fan does no harm.
    clip_ears(corners).unwrap_or(fan)
}

fn clip_ears(corners: &[Vec3]) -> Option<Vec<[usize; 3]>> {
    let points: Vec<_> = corners.iter().map(|c| c.as_dvec3().to_array()).collect();
    let mut flat = Vec::new();
    project3d_to_2d(&points, points.len(), &mut flat).then(|| {
        let mut indices = Vec::<usize>::new();
        Earcut::new().earcut(flat, &[], &mut indices);
        indices.as_chunks().0.to_vec()
    })
}

#[cfg(test)]
mod tests {
    use glam::{Quat, vec3};

    use super::*;

    #[test]
    fn a_concave_polygon_is_covered_once_from_any_corner_in_any_plane() {
        let ell = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]];
        for angle in [0.0, 1.0, std::f32::consts::PI, 4.0] {
            let turn = Quat::from_rotation_x(angle);
            let mut corners = ell.map(|[x, y]| turn * vec3(x as f32, y as f32, 0.0));
            for _ in 0..corners.len() {
                corners.rotate_left(1);
                let areas: Vec<_> = triangulate(&corners)
                    .iter()
                    .map(|triangle| triangle.map(|k| corners[k]))
                    .map(|[a, b, c]| (b - a).cross(c - a).dot(turn * Vec3::Z) / 2.0)
                    .collect();
                assert!(areas.iter().all(|&area| area > -1e-6), "{areas:?}");
                assert!((areas.iter().sum::<f32>() - 3.0).abs() < 1e-5);
            }
        }
    }
}
