//! Taking hold of a body at any point of its surface.

use glam::{Quat, Vec3};
use pliant_core::{
    Handle, Key, Placement, PreparedBody, Region, SurfacePoint, rotation_from_degrees,
};

use super::{Session, tidy};
use crate::{
    ItemId,
    document::{EditRegions, KeyRef},
};

/// The radius of the region that a grab makes, as a share of the body's longest side.
const GRIP_RADIUS: f32 = 0.1;

/// A handle that is being dragged.
pub(crate) struct Grabbed {
    key: KeyRef,
    region: String,
    first_offset: Vec3,
    /// From the world's axes to the key's.
    unturn: Quat,
}

impl Grabbed {
    /// `shift` is in the world, from where the drag began.
    pub fn move_by(&self, session: &mut Session, shift: Vec3) {
        session.document.edit_key(self.key, |key| {
            for handle in key.handles.iter_mut().filter(|h| h.region == self.region) {
                handle.offset = tidy(self.first_offset + self.unturn * shift);
            }
        });
    }
}

impl Session {
    /// Makes what it takes to drag `point`: a key, a region, its handle, and another to pull against.
    pub fn grab(&mut self, item: ItemId, point: SurfacePoint) -> Option<Grabbed> {
        let shown = self.preview.shown(item)?.clone();
        let prepared = &*shown.body;
        let rest = prepared
            .surface_point(&prepared.rest_pose(), point)
            .position;
        let at = self.posable_key(item)?;
        let mut key = self.document.key(at)?.key;
        let posed = self.preview.pose_key(&self.document, item, &key)?;
        let into_key = placement_of(&key).inverse();
        let bent = into_key.transform_point(posed.body.surface_point(&posed.pose, point).position);

        let region = self.region_at(item, &key, rest).or_else(|| {
            let (center, radius) = (tidy(rest), tidy(Vec3::X * GRIP_RADIUS * prepared.size()).x);
            let grip = Region::Sphere {
                center,
                radius: radius.max(1e-4),
            };
            Some(self.document.body_mut(item)?.add_region("grip", grip))
        })?;
        let body = self.document.body_mut(item)?;
        if !key.handles.iter().any(|handle| handle.region == region) {
            let mut handle = Handle::new(&region);
            (handle.offset, handle.swivel) = (tidy(bent - rest), true);
            key.handles.push(handle);
        }
        if key.handles.len() == 1 && !key.partial {
            let (name, support) = support(prepared, rest);
            let support = body.add_region(name, support);
            key.handles
                .extend((support != region).then(|| Handle::new(support)));
        }
        self.document.put_key(item, key.into());
        self.grab_handle(at, &region)
    }

    pub fn grab_handle(&mut self, at: KeyRef, region: &str) -> Option<Grabbed> {
        let key = self.document.key(at)?.key;
        self.selection.region = Some(region.to_owned());
        Some(Grabbed {
            key: at,
            region: region.to_owned(),
            first_offset: key.handles.iter().find(|h| h.region == region)?.offset,
            unturn: placement_of(&key).rotation.inverse(),
        })
    }

    /// The key at the playhead, unless it has a shape, which rules out handles.
    pub fn posable_key(&mut self, item: ItemId) -> Option<KeyRef> {
        let at = self.ensure_key(item)?;
        if self.document.key(at)?.has_shape() {
            self.warn(
                "This key has a captured shape. Clear its pose in the Key tab to pose it anew.",
            );
            return None;
        }
        Some(at)
    }

    /// The selected region if it holds `rest`, and else the smallest that does and is not only paint.
    fn region_at(&self, item: ItemId, key: &Key, rest: Vec3) -> Option<String> {
        let body = self.document.body(item)?;
        let is_held = |name: &str| key.handles.iter().any(|handle| handle.region == name);
        let rank = |(name, region): &(&String, &Region)| match self.selection.region.as_ref() {
            Some(selected) if selected == *name => 0.0,
            _ => region.bounds().size().length(),
        };
        (body.track.regions.iter())
            .filter(|(name, region)| {
                region.contains(rest) && (is_held(name) || body.zone(name).is_none())
            })
            .min_by(|a, b| rank(a).total_cmp(&rank(b)))
            .map(|(name, _)| name.clone())
    }
}

fn placement_of(key: &Key) -> Placement {
    Placement {
        translation: key.position,
        rotation: rotation_from_degrees(key.rotation),
    }
}

/// What to hold while `pulled` is dragged, since one handle alone would carry the whole body along:
/// the base that it stands on, or for a point low down, the material nearest its middle.
fn support(body: &PreparedBody, pulled: Vec3) -> (&'static str, Region) {
    let (bounds, size) = (body.surface().bounds(), body.size());
    let (height, margin) = (bounds.size().y, 0.01 * size);
    if height > 0.3 * size && pulled.y > bounds.min.y + 0.35 * height {
        let min = tidy(bounds.min - margin);
        let max = tidy((bounds.max + margin).with_y(bounds.min.y + 0.12 * height));
        return ("base", Region::Box { min, max });
    }
    let middle = body.center_of_mass();
    let nodes = body.node_positions(&body.rest_pose()).into_iter();
    let center = (nodes.filter(|node| node.distance(pulled) > 0.4 * size))
        .min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))
        .unwrap_or(middle);
    let (center, radius) = (tidy(center), 1.5 * GRIP_RADIUS * size);
    ("core", Region::Sphere { center, radius })
}
