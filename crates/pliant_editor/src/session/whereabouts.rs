//! Where the items are, and how much room they take.

use glam::Vec3;
use pliant_core::{Bounds, ObstacleShape, Placement};

use super::Session;
use crate::{ItemId, PosedBody};

impl PosedBody {
    /// The corners of the box around the body at rest, moved rigidly with it.
    fn outline(&self) -> [Vec3; 8] {
        placed(self.body.surface().bounds(), self.pose.placement())
    }
}

fn placed(bounds: Bounds, placement: Placement) -> [Vec3; 8] {
    (bounds.corners()).map(|corner| placement.transform_point(corner))
}

impl Session {
    /// Where an obstacle is at the playhead.
    pub fn placement(&self, id: ItemId) -> Option<Placement> {
        let obstacle = self.document.obstacle(id)?.with_shape(ObstacleShape::Floor);
        Some(obstacle.placement_at(self.clock.time))
    }

    /// What an item is moved and turned about.
    pub fn pivot(&self, id: ItemId) -> Option<Vec3> {
        let center = self.preview.shown(id).map(|s| s.pose.center_of_mass());
        center.or_else(|| Some(self.placement(id)?.translation))
    }

    /// The corners of the box around an item at the playhead. A floor has none.
    pub fn outline(&self, id: ItemId) -> Option<[Vec3; 8]> {
        self.preview.shown(id).map(PosedBody::outline).or_else(|| {
            let bounds = self.preview.take()?.obstacle_shape(id)?.bounds()?;
            Some(placed(bounds, self.placement(id)?))
        })
    }

    /// A box around each item at the playhead, and around each body at each of its keys.
    pub fn occupied(&self) -> Vec<Bounds> {
        let mut outlines = Vec::new();
        for id in self.document.items() {
            let at_key = |time| Some(self.preview.take()?.planned(id, time)?.outline());
            outlines.extend(self.outline(id));
            outlines.extend(self.document.key_times(id).into_iter().filter_map(at_key));
        }
        outlines.into_iter().map(Bounds::around).collect()
    }

    /// The box around the whole motion, with room to work in.
    pub fn extent(&self) -> Bounds {
        let mut points = Vec::from_iter(self.occupied().iter().flat_map(|b| [b.min, b.max]));
        for (id, _) in self.document.bodies() {
            if let Some((take, shown)) = self.preview.take().zip(self.preview.shown(id)) {
                let (size, path) = (shown.body.size(), Bounds::around(take.path(id)));
                let start = shown.pose.center_of_mass();
                points.push(start + Vec3::Y * 1.4 * size);
                let room = size * Vec3::new(0.8, 0.6, 0.5);
                // A body that falls for ever is not followed down.
                let (low, high) = (start - 20.0 * size, start + 20.0 * size);
                let ends = [path.min - room, path.max + room];
                points.extend(
                    ends.iter()
                        .filter(|end| end.is_finite())
                        .map(|end| end.clamp(low, high)),
                );
            }
        }
        Bounds::around(points)
    }

    /// How far a body can be lowered before it meets a level floor.
    pub fn room_below(&self, PosedBody { body, pose }: &PosedBody) -> Option<f32> {
        let floors = self
            .document
            .obstacles()
            .filter(|(_, o)| o.source().is_none());
        let ground = (floors.filter_map(|(id, _)| self.placement(id)))
            .filter(|floor| (floor.rotation * Vec3::Y).y > 1.0 - 1e-6)
            .map(|floor| floor.translation.y)
            .reduce(f32::max)?;
        let (mut vertices, placement) = (Vec::new(), pose.placement());
        body.skin().positions(pose, &mut vertices);
        let heights = vertices.iter().map(|&v| placement.transform_point(v).y);
        Some(heights.reduce(f32::min)? - ground)
    }
}
