//! A triangle's sides, its area, and points spread over it.

use glam::Vec3;

/// The two ends of each side, in the order of its winding.
pub(crate) fn sides_of([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The normal, times twice the area.
pub(crate) fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

/// Visits the corners, and enough further points to leave no gap much wider than `spacing`.
/// `visit` gets each point and its share of each corner.
pub(crate) fn for_each_point(corners: [Vec3; 3], spacing: f32, mut visit: impl FnMut(Vec3, Vec3)) {
    // Rows run parallel to the shortest side, so that a sliver costs its length and not its square.
    let opposite = |corner: usize| corners[(corner + 1) % 3].distance(corners[(corner + 2) % 3]);
    let sides = Vec3::new(opposite(0), opposite(1), opposite(2));
    let apex = sides.min_position();
    let rows = (sides.max_element() / spacing).ceil().max(1.0);
    for row in 0..=rows as u32 {
        let depth = row as f32 / rows;
        let gaps = (depth * sides[apex] / spacing).ceil();
        for column in 0..=gaps as u32 {
            let along = column as f32 / gaps.max(1.0);
            let mut shares = Vec3::ZERO;
            shares[apex] = 1.0 - depth;
            shares[(apex + 1) % 3] = depth * (1.0 - along);
            shares[(apex + 2) % 3] = depth * along;
            visit(
                corners[0] * shares.x + corners[1] * shares.y + corners[2] * shares.z,
                shares,
            );
        }
    }
}
