//! Making regions with the pointer.

use egui::{Pos2, Rect, Stroke, StrokeKind};
use glam::Vec3;
use pliant_core::{Bounds, Dab, RayHit, Region};
use pliant_io::SceneBody;

use super::{
    canvas::Canvas,
    picking::{self, Target},
    tools::{Tool, Tools},
};
use crate::{
    ItemId, PosedBody,
    document::{EditRegions, unused_name},
    session::{Session, tidy},
    ui::theme,
    view::Lens,
};

/// A stroke looks at the surface every so many points, and at most so many times in a frame.
const STROKE_STEP: f32 = 6.0;
const MAX_STROKE_STEPS: f32 = 16.0;
/// A stroke may start this many points outside the box around the body.
const BESIDE: f32 = 30.0;

pub(super) struct Painting {
    item: ItemId,
    /// The body as it was at the press, so that the region does not chase what it changes.
    posed: PosedBody,
    /// The region that is being made.
    name: Option<String>,
    pressed_at: Pos2,
    last: Pos2,
    kind: Kind,
}

enum Kind {
    Box,
    Sphere(RayHit),
    /// With a stiffness it paints softness.
    Brush {
        radius: f32,
        stiffness: Option<f32>,
    },
}

/// A stroke over a thin part, such as an ear, mostly starts next to it.
fn is_beside(session: &Session, item: ItemId, lens: Lens, place: Pos2) -> bool {
    let corners = session.outline(item).into_iter().flatten();
    let on_screen = Vec::from_iter(corners.filter_map(|corner| lens.project(corner)));
    Rect::from_points(&on_screen).expand(BESIDE).contains(place)
}

impl Painting {
    pub fn begin(
        session: &mut Session,
        tools: &Tools,
        lens: Lens,
        place: Pos2,
        target: Option<Target>,
    ) -> Option<Self> {
        let (item, hit) = match target {
            Some(Target::Surface { item, hit }) => (item, Some(hit)),
            _ => (session.selected_body()?, None),
        };
        let posed = session.preview.shown(item)?.clone();
        let kind = match tools.current {
            Tool::Box => Kind::Box,
            Tool::Sphere => Kind::Sphere(hit?),
            _ if hit.is_none() && !is_beside(session, item, lens, place) => return None,
            tool => Kind::Brush {
                radius: tools.brush_radius(&posed.body),
                stiffness: (tool == Tool::Soften).then_some(tools.stiffness),
            },
        };
        session.clock.pause(session.document.scene.duration);
        session.select(Some(item));
        let body = session.document.body(item)?;
        let is_painted =
            |name: &&String| matches!(body.track.regions.get(*name), Some(Region::Painted(_)));
        let name = match kind {
            Kind::Brush {
                stiffness: None, ..
            } => session.selection.region.iter().find(is_painted),
            Kind::Brush { stiffness, .. } => (body.track.regions.keys().filter(is_painted))
                .find(|name| body.zone(name).map(|zone| zone.stiffness) == stiffness),
            _ => None,
        };
        Some(Self {
            item,
            posed,
            name: name.cloned(),
            pressed_at: place,
            last: place,
            kind,
        })
    }

    pub fn follow(
        &mut self,
        session: &mut Session,
        lens: Lens,
        place: Pos2,
        erases: bool,
    ) -> Option<()> {
        let last = std::mem::replace(&mut self.last, place);
        match self.kind {
            Kind::Box => {
                let region = self.boxed(lens)?;
                self.set(session.document.body_mut(self.item)?, "box", region);
            }
            Kind::Sphere(hit) => {
                let radius = self.pressed_at.distance(place) * lens.metres_per_point(hit.position);
                let Dab { center, radius } = self.dab(hit, radius);
                self.set(
                    session.document.body_mut(self.item)?,
                    "sphere",
                    Region::Sphere { center, radius },
                );
            }
            Kind::Brush { radius, stiffness } => {
                let steps = (last.distance(place) / STROKE_STEP)
                    .ceil()
                    .min(MAX_STROKE_STEPS);
                for step in 0..=steps as u32 {
                    let ray = lens.ray(last.lerp(place, step as f32 / steps.max(1.0)));
                    if let Some(hit) = picking::hit(&self.posed, ray) {
                        let (dab, body) =
                            (self.dab(hit, radius), session.document.body_mut(self.item)?);
                        self.brush(body, dab, stiffness, erases);
                    }
                }
            }
        }
        session.selection.region.clone_from(&self.name);
        Some(())
    }

    fn dab(&self, hit: RayHit, radius: f32) -> Dab {
        let body = &self.posed.body;
        Dab {
            center: tidy(body.surface_point(&body.rest_pose(), hit.point).position),
            radius: tidy(Vec3::X * radius).x.max(1e-4),
        }
    }

    /// The box, at rest, around all the vertices that the dragged rectangle covers, front and back.
    fn boxed(&self, lens: Lens) -> Option<Region> {
        let (PosedBody { body, pose }, area) =
            (&self.posed, Rect::from_two_pos(self.pressed_at, self.last));
        let (mut bent, placement) = (Vec::new(), pose.placement());
        body.skin().positions(pose, &mut bent);
        let is_covered = |point: Vec3| {
            lens.project(placement.transform_point(point))
                .is_some_and(|p| area.contains(p))
        };
        let covered =
            (bent.iter().zip(body.surface().positions())).filter(|(bent, _)| is_covered(**bent));
        let (bounds, margin) = (
            Bounds::around(covered.map(|(_, rest)| *rest)),
            0.005 * body.size(),
        );
        bounds.size().is_finite().then(|| Region::Box {
            min: tidy(bounds.min - margin),
            max: tidy(bounds.max + margin),
        })
    }

    fn set(&mut self, body: &mut SceneBody, kind: &str, region: Region) {
        let regions = &mut body.track.regions;
        match &self.name {
            Some(name) if regions.contains_key(name) => body.reshape_region(name, region),
            _ => {
                let name = unused_name(kind, |name| regions.contains_key(name));
                regions.insert(self.name.insert(name).clone(), region);
            }
        }
    }

    fn brush(&mut self, body: &mut SceneBody, dab: Dab, stiffness: Option<f32>, erases: bool) {
        // New softness takes the place of old, and at 1 only wipes it away.
        let is_wiped = |name: &&String| match (stiffness, self.name.as_ref() == Some(*name)) {
            (_, true) => erases,
            (Some(_), false) => body.zone(name).is_some(),
            (None, false) => false,
        };
        for name in Vec::from_iter(body.track.regions.keys().filter(is_wiped).cloned()) {
            if let Ok(Region::Painted(mut dabs)) = body.track.region(&name) {
                dabs.retain(|old| !dab.contains(old.center));
                match dabs.is_empty() {
                    true => body.remove_region(&name),
                    false => body.reshape_region(&name, Region::Painted(dabs)),
                }
            }
        }
        if erases || stiffness == Some(1.0) {
            return;
        }
        let mut dabs = match self
            .name
            .as_ref()
            .and_then(|name| body.track.region(name).ok())
        {
            Some(Region::Painted(dabs)) => dabs,
            _ => Vec::new(),
        };
        if dabs
            .iter()
            .any(|old| old.center.distance(dab.center) + dab.radius < old.radius + 0.4 * dab.radius)
        {
            return;
        }
        dabs.push(dab);
        let kind = stiffness.map_or(
            "painted",
            |factor| if factor < 1.0 { "soft" } else { "firm" },
        );
        self.set(body, kind, Region::Painted(dabs));
        if let Some((name, factor)) = self.name.as_ref().zip(stiffness) {
            body.edit_zone(name, |zone| zone.stiffness = factor);
        }
    }

    pub fn paint(&self, canvas: &Canvas) {
        match self.kind {
            Kind::Box => {
                let (area, edge) = (
                    Rect::from_two_pos(self.pressed_at, self.last),
                    Stroke::new(1.0, theme::SELECTED),
                );
                (canvas.painter).rect(
                    area,
                    0.0,
                    theme::SELECTED.gamma_multiply(0.1),
                    edge,
                    StrokeKind::Inside,
                );
            }
            Kind::Brush { radius, .. } => {
                if let Some(hit) = picking::hit(&self.posed, canvas.lens.ray(self.last)) {
                    canvas.ball(hit.position, radius, theme::KEY);
                }
            }
            Kind::Sphere(_) => {}
        }
    }
}
