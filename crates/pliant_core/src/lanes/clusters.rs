use glam::Vec3;

use super::WIDTH;
use crate::Bounds;

/// Orders `items` so that each run of a lane's width is a compact cluster.
pub(crate) fn sort_into_clusters(items: &mut [usize], position: &(impl Fn(usize) -> Vec3 + Sync)) {
    if items.len() <= WIDTH {
        return;
    }
    let axis = Bounds::around(items.iter().map(|&item| position(item)))
        .size()
        .max_position();
    let half = (items.len() / 2).next_multiple_of(WIDTH);
    items.select_nth_unstable_by(half, |&a, &b| {
        position(a)[axis]
            .total_cmp(&position(b)[axis])
            .then(a.cmp(&b))
    });
    let (low, high) = items.split_at_mut(half);
    rayon::join(
        || sort_into_clusters(low, position),
        || sort_into_clusters(high, position),
    );
}
