//! What is under the pointer.

use egui::Pos2;
use pliant_core::RayHit;

use super::{
    Layers,
    gizmo::{Gizmo, Part},
    marks::{self, Mark, MarkKind},
    tools::Tool,
};
use crate::{
    ItemId, PosedBody,
    session::Session,
    view::{Lens, Ray},
};

/// How near the pointer must come to a mark or a line, in points.
pub(super) const REACH: f32 = 9.0;
const FARTHEST: f32 = 1e5;

pub(super) enum Target {
    Gizmo(Part),
    Mark(Mark),
    Surface { item: ItemId, hit: RayHit },
    Obstacle { item: ItemId, point: glam::Vec3 },
}

pub(super) fn pick(
    session: &Session,
    lens: Lens,
    place: Pos2,
    tool: Tool,
    layers: Layers,
) -> Option<Target> {
    let gap = |mark: &Mark| {
        lens.project(mark.point)
            .map_or(f32::INFINITY, |at| at.distance(place))
    };
    let mark = (marks::all(session, lens, layers, tool).into_iter())
        .filter(|mark| gap(mark) < REACH)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let part = Gizmo::of(session, lens, tool).and_then(|gizmo| gizmo.part_at(place));
    match (mark, part) {
        (
            Some(Mark {
                kind: MarkKind::Key,
                ..
            })
            | None,
            Some(part),
        ) => Some(Target::Gizmo(part)),
        (Some(mark), _) => Some(Target::Mark(mark)),
        (None, None) => solid(session, lens.ray(place)),
    }
}

pub(super) fn hit(posed: &PosedBody, ray: Ray) -> Option<RayHit> {
    (posed.body).ray_cast(&posed.pose, ray.origin, ray.direction, FARTHEST)
}

/// A floor is everywhere, so it is chosen from the list and a click on it selects nothing.
fn solid(session: &Session, ray: Ray) -> Option<Target> {
    let bodies = session.document.bodies().filter_map(|(item, _)| {
        let hit = hit(session.preview.shown(item)?, ray)?;
        Some((hit.distance, Target::Surface { item, hit }))
    });
    let obstacles = session.document.obstacles().filter_map(|(item, _)| {
        let shape = session.preview.take()?.obstacle_shape(item)?;
        shape.bounds()?;
        let into = session.placement(item)?.inverse();
        let distance = shape.ray_cast(
            into.transform_point(ray.origin),
            into.rotation * ray.direction,
            FARTHEST,
        )?;
        let point = ray.origin + ray.direction * distance;
        Some((distance, Target::Obstacle { item, point }))
    });
    let (_, nearest) = bodies.chain(obstacles).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(nearest)
}

/// What a click does.
pub(super) fn select(session: &mut Session, target: Option<Target>) {
    match target {
        Some(Target::Surface { item, .. } | Target::Obstacle { item, .. }) => {
            session.select(Some(item))
        }
        Some(Target::Mark(mark)) => {
            session.select_key(mark.key);
            if let MarkKind::Handle(region) = mark.kind {
                session.selection.region = Some(region);
            }
        }
        Some(Target::Gizmo(_)) => {}
        None if session.selection.region.is_some() => session.selection.region = None,
        None => session.select(None),
    }
}
