//! Keeping a shell from passing through itself, or through another.
//!
//! A sheet has no inside, so each point of its hull stands for a small disc, and a point must stay
//! on the side of the nearest disc that it is on.

use glam::Vec3;

use super::{
    Far, Partner,
    search::{Candidate, MARGIN, Search},
};
use crate::{
    SimulatedBody,
    collision::Proximity,
    lanes::{Blocks, WIDTH, vectorized},
};

/// Sheets are kept at least this share of the larger one apart, since they may sag between their contacts.
const CLEARANCE: f32 = 0.008;
/// Two points of one sheet are only neighbours in it until they come within this share of their distance at rest.
const FOLDED: f32 = 0.6;
/// Points within this many times the nodes' spacing at rest are always neighbours: the mesh cannot fold between them.
const CREASE: f32 = 2.0;
/// Discs within this many times the hull's spacing are taken for the same layer.
const LAYER_REACH: f32 = 6.0;
/// A contact is with a layer's face, and not its rim, if the cosine between their normals is above this.
const FACE_TO_FACE: f32 = 0.8;

/// A shell, as the points of the searching one see it. It may be the same.
pub(super) struct Sheet<'a> {
    pub other: &'a SimulatedBody,
    pub place: usize,
    /// The searching body's centre, from the other's.
    pub offset: Vec3,
}

#[derive(Clone, Copy)]
struct Nearest {
    point: usize,
    distance_squared: f32,
}

impl Sheet<'_> {
    pub fn search(&self, search: &mut Search) {
        let member = search.member;
        let (own, far) = (&member.hull, &self.other.hull);
        let margin = self.clearance(member) + MARGIN * member.body.size();
        for patch in 0..own.start.points.len() {
            let mut nearest = [None; WIDTH];
            for far_patch in 0..far.start.points.len() {
                let apart = (own.start.centers.at(patch) + self.offset)
                    .distance(far.start.centers.at(far_patch));
                let closing = own
                    .patch_travel(patch)
                    .distance(far.patch_travel(far_patch));
                if apart < own.patch_reach(patch) + far.patch_reach(far_patch) + closing + margin {
                    self.find_nearer(member, [patch, far_patch], &mut nearest);
                }
            }
            let mut candidates = std::array::from_fn(|lane| {
                self.candidate(search, patch * WIDTH + lane, nearest[lane]?)
            });
            let (partner, friction) = (
                Partner::Body(self.other.id),
                self.other.body.material.friction,
            );
            search.choose(partner, friction, patch, &mut candidates);
        }
    }

    fn clearance(&self, member: &SimulatedBody) -> f32 {
        let [own, far] = [member, self.other].map(|member| {
            let thickness = member
                .body
                .shell()
                .map_or(0.0, |shell| shell.fabric.thickness);
            (thickness as f32).max(CLEARANCE * member.body.size())
        });
        own.midpoint(far)
    }

    /// Updates `nearest` for each point of the first patch with the points of the second.
    fn find_nearer(
        &self,
        member: &SimulatedBody,
        [patch, far_patch]: [usize; 2],
        nearest: &mut [Option<Nearest>; WIDTH],
    ) {
        let (rest, is_itself) = (&member.body.hull().rest, member.id == self.other.id);
        let crease = (CREASE * member.body.deformer.resolution).powi(2);
        vectorized!(
            |simd| for (lane, nearest) in nearest.iter_mut().enumerate() {
                let position = simd.vector(member.hull.start.points[patch].get(lane) + self.offset);
                let mut squares = (simd.block(&self.other.hull.start.points[far_patch]) - position)
                    .length_squared();
                if is_itself {
                    let at_rest = (simd.block(&rest[far_patch])
                        - simd.vector(rest[patch].get(lane)))
                    .length_squared();
                    for (square, at_rest) in squares.lanes.0.iter_mut().zip(at_rest.lanes.0) {
                        *square = if at_rest > crease && *square < FOLDED * FOLDED * at_rest {
                            *square
                        } else {
                            f32::INFINITY
                        };
                    }
                }
                let least = squares.least();
                if least < nearest.map_or(f32::INFINITY, |nearest| nearest.distance_squared) {
                    *nearest = Some(Nearest {
                        point: far_patch * WIDTH + squares.lane_of(least),
                        distance_squared: least,
                    });
                }
            }
        );
    }

    fn candidate(&self, search: &Search, point: usize, nearest: Nearest) -> Option<Candidate> {
        let (member, far, hull) = (search.member, nearest.point, self.other.body.hull());
        let travel = member.hull.travel(point) - self.other.hull.travel(far);
        let mut clearance = self.clearance(member);
        let reach = travel.length() + clearance + hull.spacing + MARGIN * member.body.size();
        if nearest.distance_squared > reach * reach {
            return None;
        }
        if member.id == self.other.id {
            // Layers that are close at rest, as in a pleat, must not be forced apart.
            clearance =
                clearance.min(FOLDED / 2.0 * hull.rest.at(point).distance(hull.rest.at(far)));
        }
        let offset =
            member.hull.start.points.at(point) + self.offset - self.other.hull.start.points.at(far);
        let across = self.other.hull.sheet_normal(&self.other.body, far);
        let (height, aside) = (across.dot(offset), offset.reject_from_normalized(across));
        let plane = if aside.length() > hull.spacing {
            Proximity::around(offset - aside.clamp_length_max(hull.spacing), clearance)
        } else {
            // A point that has slipped through belongs on the side where its patch was held.
            let side = self
                .known_normal(search, point, far, across)
                .map_or(height, |known| known.dot(across));
            Proximity {
                distance: height * side.signum() - clearance,
                normal: across * side.signum(),
            }
        };
        Some(Candidate {
            point,
            far: Far::Soft {
                member: self.place,
                point: far as u32,
            },
            plane,
            travel,
        })
    }

    /// That of a contact which the patch of `point` has with the same layer as `far`, whose normal is `across`.
    fn known_normal(
        &self,
        search: &Search,
        point: usize,
        far: usize,
        across: Vec3,
    ) -> Option<Vec3> {
        let hull = self.other.body.hull();
        let patch = point / WIDTH;
        let known = search.known(Partner::Body(self.other.id), patch..patch + 1);
        let found = known.iter().find(|contact| {
            matches!(contact.far, Far::Soft { point, .. }
                if hull.rest.at(point as usize).distance(hull.rest.at(far)) < LAYER_REACH * hull.spacing)
                && contact.normal.dot(across).abs() > FACE_TO_FACE
        });
        found.map(|contact| contact.normal)
    }
}
