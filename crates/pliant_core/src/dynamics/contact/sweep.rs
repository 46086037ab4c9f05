//! Following a point or a ball along its path, by a field of distances alone.

use glam::Vec3;

use crate::collision::Proximity;

const MAX_STRIDES: u32 = 12;

/// A straight move, relative to the solid that it may hit.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub start: Vec3,
    pub travel: Vec3,
}

impl Path {
    /// Whether a ball of `radius` is sure to go all the way. `distance` is the solid's at the start.
    pub fn is_clear(self, radius: f32, mut distance: f32, probe: impl Fn(Vec3) -> f32) -> bool {
        let (way, length) = self.travel.normalize_and_length();
        let mut done = 0.0;
        for _ in 0..MAX_STRIDES {
            let room = distance - radius;
            done += room;
            if room <= 0.0 || done >= length {
                return room > 0.0;
            }
            distance = probe(self.start + way * done);
        }
        false
    }

    /// The solid's tangent plane where the point comes to hit it, or else near the path's end, with
    /// its distance from the start. The plane at the start alone would stop what only passes by.
    pub fn plane(
        self,
        mut near: Proximity,
        least_stride: f32,
        probe: impl Fn(Vec3) -> Proximity,
    ) -> Proximity {
        let (way, length) = self.travel.normalize_and_length();
        let least = least_stride.max(length / MAX_STRIDES as f32);
        let mut done = 0.0;
        while done + near.distance.max(least) < length {
            let stride = near.distance.max(least);
            if near.distance + near.normal.dot(way) * stride < 0.25 * least_stride {
                break;
            }
            done += stride;
            near = probe(self.start + way * done);
        }
        Proximity {
            distance: near.distance - near.normal.dot(way) * done,
            ..near
        }
    }
}
