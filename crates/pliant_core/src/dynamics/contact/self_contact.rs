//! Keeping the parts of one body out of each other.

use super::{
    Far, Partner,
    search::{Candidate, MARGIN, Search},
};
use crate::{
    collision::Proximity,
    lanes::{Blocks, WIDTH},
};

/// Two surfaces meet only if the cosine between their normals is below this.
const FACING: f32 = -0.3;

/// Pairs each point with the nearest that faces it. `place` is the body's in its island.
pub(super) fn search(search: &mut Search, place: usize) {
    let member = search.member;
    let (swept, hull) = (&member.hull, member.body.hull());
    let (start, solid, size) = (&swept.start, hull.solid(&member.body), member.body.size());
    for patch in 0..hull.patch_count() {
        let mut candidates = [None; WIDTH];
        let mut distances = [f32::INFINITY; WIDTH];
        for other in (0..hull.patch_count()).filter(|&other| other != patch) {
            let apart = start.centers.at(patch).distance(start.centers.at(other));
            let closing = swept
                .patch_travel(patch)
                .distance(swept.patch_travel(other));
            let reach =
                swept.patch_reach(patch) + swept.patch_reach(other) + closing + MARGIN * size;
            // Patches that are no closer than at rest are neighbours in the material.
            let [own_middle, other_middle] = [patch, other].map(|patch| patch * WIDTH);
            let at_rest = hull
                .rest
                .at(own_middle)
                .distance(hull.rest.at(other_middle));
            let now = start
                .points
                .at(own_middle)
                .distance(start.points.at(other_middle));
            if apart > reach || now - closing > 0.95 * at_rest {
                continue;
            }
            for lane in 0..WIDTH {
                let point = patch * WIDTH + lane;
                let position = start.points.at(point);
                let distance = |far: &usize| start.points.at(*far).distance_squared(position);
                let Some(far) = (other * WIDTH..(other + 1) * WIDTH)
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                else {
                    continue;
                };
                let (own_normal, far_normal) = (member.normal_at(point), member.normal_at(far));
                if distance(&far) >= distances[lane] || own_normal.dot(far_normal) > FACING {
                    continue;
                }
                let (normal, offset) = (
                    (far_normal - own_normal).normalize(),
                    position - start.points.at(far),
                );
                let (gap, travel) = (normal.dot(offset), swept.travel(point) - swept.travel(far));
                let is_opposite = offset.reject_from_normalized(normal).length()
                    < 1.5 * hull.spacing + travel.length();
                // The two sides of a thin part face away from each other, and are that close at rest too.
                let rest_offset = hull.rest.at(point) - hull.rest.at(far);
                let was_apart = solid.normals.at(far).dot(rest_offset) > 0.0
                    || rest_offset.length() > 2.0 * offset.length() + 4.0 * hull.spacing;
                if is_opposite
                    && was_apart
                    && gap > -(solid.depth(point) + solid.depth(far)).max(hull.spacing)
                {
                    distances[lane] = distance(&far);
                    candidates[lane] = Some(Candidate {
                        point,
                        far: Far::Soft {
                            member: place,
                            point: far as u32,
                        },
                        plane: Proximity {
                            distance: gap,
                            normal,
                        },
                        travel,
                    });
                }
            }
        }
        search.choose(
            Partner::Body(member.id),
            member.body.material.friction,
            patch,
            &mut candidates,
        );
    }
}
