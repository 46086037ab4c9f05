//! What a drag in the viewport does, from its press to its release.

use std::f32::consts::{PI, TAU};

use egui::{Modifiers, Pos2};
use glam::{Quat, Vec3};
use pliant_core::{degrees_near, rotation_from_degrees};

use super::{
    canvas::Canvas,
    gizmo::Part,
    marks::{ARROW_SECONDS, MarkKind},
    painting::Painting,
    picking::Target,
    tools::{Tool, Tools},
};
use crate::{
    ItemId,
    document::KeyRef,
    session::{Grabbed, Session, tidy},
    view::Lens,
};

/// With Ctrl held, in metres and in degrees.
const MOVE_SNAP: f32 = 0.1;
const TURN_SNAP: f32 = 15.0;
/// A hand strays this many points up or down without meaning to.
const LEVEL: f32 = 6.0;

pub(super) enum Gesture {
    Orbit,
    Move(Subject, Slide),
    Turn(Subject, Dial),
    Pose(Grabbed, Slide),
    /// The key, and its velocity at the press.
    Aim(KeyRef, Vec3, Slide),
    Paint(Painting),
}

impl Gesture {
    pub fn begin(
        session: &mut Session,
        tools: &Tools,
        lens: Lens,
        place: Pos2,
        target: Option<Target>,
    ) -> Self {
        let gesture = match tools.current.makes_regions() {
            true => Painting::begin(session, tools, lens, place, target).map(Self::Paint),
            false => {
                target.and_then(|target| Self::take(session, tools.current, lens, place, target))
            }
        };
        gesture.unwrap_or(Self::Orbit)
    }

    fn take(
        session: &mut Session,
        tool: Tool,
        lens: Lens,
        place: Pos2,
        target: Target,
    ) -> Option<Self> {
        let slide = |point, axis| Slide {
            point,
            axis,
            pressed_at: place,
        };
        Some(match target {
            Target::Gizmo(part) => {
                let item = session.selection.item?;
                let (pivot, subject) = (session.pivot(item)?, Subject::take(session, item)?);
                match part {
                    Part::Arrow(axis) => Self::Move(subject, slide(pivot, Some(axis))),
                    Part::Ring(axis) => Self::Turn(subject, Dial::new(lens, pivot, axis, place)?),
                }
            }
            Target::Mark(mark) => {
                session.select_key(mark.key);
                let slide = slide(mark.point, None);
                match mark.kind {
                    MarkKind::Key => Self::Move(Subject::take(session, mark.key.item)?, slide),
                    MarkKind::Velocity { tail, .. } => {
                        Self::Aim(mark.key, (mark.point - tail) / ARROW_SECONDS, slide)
                    }
                    MarkKind::Handle(region) => {
                        Self::Pose(session.grab_handle(mark.key, &region)?, slide)
                    }
                }
            }
            Target::Surface { item, hit } if tool == Tool::Pose => {
                Self::Pose(session.grab(item, hit.point)?, slide(hit.position, None))
            }
            Target::Surface { item, hit } if tool == Tool::Move => {
                Self::Move(Subject::take(session, item)?, slide(hit.position, None))
            }
            Target::Obstacle { item, point } if tool == Tool::Move => {
                Self::Move(Subject::take(session, item)?, slide(point, None))
            }
            Target::Surface { .. } | Target::Obstacle { .. } => return None,
        })
    }

    /// Where the pointer gives no answer, as beyond the horizon, things stay as they are.
    pub fn follow(
        &mut self,
        session: &mut Session,
        lens: Lens,
        place: Pos2,
        modifiers: Modifiers,
    ) -> Option<()> {
        let snap = |value: f32, step: f32| {
            if modifiers.command {
                (value / step).round() * step
            } else {
                value
            }
        };
        match self {
            Self::Orbit => {}
            Self::Move(subject, slide) => {
                let mut shift = slide
                    .shift(lens, place)?
                    .map(|metres| snap(metres, MOVE_SNAP));
                // A free drag keeps level unless it is meant not to, and stops at the floor.
                if slide.axis.is_none() {
                    let is_level = shift.y.abs() < LEVEL * lens.metres_per_point(slide.point);
                    shift.y = if is_level {
                        0.0
                    } else {
                        shift.y.max(-subject.room_below)
                    };
                }
                subject.put(session, tidy(subject.position + shift), subject.rotation);
            }
            Self::Turn(subject, dial) => {
                let degrees = snap(dial.follow(lens, place)?.to_degrees(), TURN_SNAP);
                let turn = Quat::from_axis_angle(Vec3::AXES[dial.axis], degrees.to_radians());
                let near = subject.rotation + Vec3::AXES[dial.axis] * degrees;
                let rotation = degrees_near(turn * rotation_from_degrees(subject.rotation), near);
                let position = dial.pivot + turn * (subject.position - dial.pivot);
                subject.put(
                    session,
                    tidy(position),
                    (rotation * 10.0).round() / 10.0 + 0.0,
                );
            }
            Self::Pose(grabbed, slide) => grabbed.move_by(session, slide.shift(lens, place)?),
            Self::Aim(at, first, slide) => {
                let velocity = tidy(*first + slide.shift(lens, place)? / ARROW_SECONDS);
                session
                    .document
                    .edit_key(*at, |key| key.velocity = Some(velocity));
            }
            Self::Paint(painting) => painting.follow(session, lens, place, modifiers.command)?,
        }
        Some(())
    }

    pub fn gizmo_part(&self) -> Option<Part> {
        match self {
            Self::Move(_, slide) => slide.axis.map(Part::Arrow),
            Self::Turn(_, dial) => Some(Part::Ring(dial.axis)),
            _ => None,
        }
    }

    pub fn paint(&self, canvas: &Canvas) {
        if let Self::Paint(painting) = self {
            painting.paint(canvas);
        }
    }
}

/// What is moved or turned, and how it stood at the press.
pub(super) struct Subject {
    item: ItemId,
    /// `None` for an obstacle that stands still.
    key: Option<KeyRef>,
    position: Vec3,
    rotation: Vec3,
    room_below: f32,
}

impl Subject {
    fn take(session: &mut Session, item: ItemId) -> Option<Self> {
        session.select(Some(item));
        let (key, position, rotation) = match session.document.obstacle(item) {
            Some(still) if still.keys.is_empty() => (None, still.position, still.rotation),
            _ => {
                let at = session.ensure_key(item)?;
                let key = session.document.key(at)?.key;
                (Some(at), key.position, key.rotation)
            }
        };
        Some(Self {
            item,
            key,
            position,
            rotation,
            room_below: (session.preview.shown(item))
                .and_then(|posed| session.room_below(posed))
                .map_or(f32::INFINITY, |room| room.max(0.0)),
        })
    }

    fn put(&self, session: &mut Session, position: Vec3, rotation: Vec3) {
        if let Some(at) = self.key {
            session.document.edit_key(at, |key| {
                (key.position, key.rotation) = (position, rotation)
            });
        } else if let Some(obstacle) = session.document.obstacle_mut(self.item) {
            (obstacle.position, obstacle.rotation) = (position, rotation);
        }
    }
}

/// A drag of a point along one axis, or else in the plane that faces the camera.
pub(super) struct Slide {
    point: Vec3,
    axis: Option<usize>,
    pressed_at: Pos2,
}

impl Slide {
    fn shift(&self, lens: Lens, place: Pos2) -> Option<Vec3> {
        let under = |place| match self.axis.map(|axis| Vec3::AXES[axis]) {
            Some(way) => Some(way * lens.along_line(place, self.point, way)?),
            None => lens.on_facing_plane(place, self.point),
        };
        Some(under(place)? - under(self.pressed_at)?)
    }
}

/// A drag round a pivot, which counts whole turns.
pub(super) struct Dial {
    pivot: Vec3,
    axis: usize,
    /// Of the pointer from the pivot, on the screen.
    bearing: f32,
    radians: f32,
}

impl Dial {
    fn new(lens: Lens, pivot: Vec3, axis: usize, place: Pos2) -> Option<Self> {
        Some(Self {
            pivot,
            axis,
            bearing: (place - lens.project(pivot)?).angle(),
            radians: 0.0,
        })
    }

    fn follow(&mut self, lens: Lens, place: Pos2) -> Option<f32> {
        let bearing = (place - lens.project(self.pivot)?).angle();
        let clockwise =
            (bearing - std::mem::replace(&mut self.bearing, bearing) + PI).rem_euclid(TAU) - PI;
        self.radians += clockwise * (self.pivot - lens.eye())[self.axis].signum();
        Some(self.radians)
    }
}
