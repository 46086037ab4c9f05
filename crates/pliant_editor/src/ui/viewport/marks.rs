//! The dots of the selected body that can be dragged: its keys, its velocities and its handles.

use glam::Vec3;
use pliant_core::rotation_from_degrees;

use super::{Layers, canvas::Canvas, picking::Target, tools::Tool};
use crate::{document::KeyRef, session::Session, ui::theme, view::Lens};

/// A velocity's arrow reaches as far as the body would go in this many seconds.
pub(super) const ARROW_SECONDS: f32 = 0.25;
/// The planner's own velocity gets an arrow only if that is this many points long.
const SHORTEST_ARROW: f32 = 20.0;

#[derive(Clone, PartialEq)]
pub(super) struct Mark {
    pub key: KeyRef,
    pub kind: MarkKind,
    pub point: Vec3,
}

#[derive(Clone, PartialEq)]
pub(super) enum MarkKind {
    /// The centre of mass at a key other than the one at the playhead.
    Key,
    /// The tip of an arrow. It `is_set` by the key, and not chosen by the planner.
    Velocity { tail: Vec3, is_set: bool },
    /// Where the key at the playhead takes this region.
    Handle(String),
}

pub(super) fn all(session: &Session, lens: Lens, layers: Layers, tool: Tool) -> Vec<Mark> {
    let (mut marks, document) = (Vec::new(), &session.document);
    let Some(item) = session.selected_body().filter(|_| !tool.makes_regions()) else {
        return marks;
    };
    if tool == Tool::Pose {
        return handles(session).unwrap_or_default();
    }
    let Some(trajectory) = session
        .preview
        .take()
        .and_then(|take| take.trajectory(item))
    else {
        return marks;
    };
    for time in document.key_times(item) {
        let key = KeyRef { item, time };
        let Some(any) = document.key(key) else {
            continue;
        };
        let is_current = session.current_key() == Some(key);
        let center = match session.preview.shown(item) {
            Some(shown) if is_current => shown.pose.center_of_mass(),
            Some(shown) if any.key.hint => {
                any.key.position
                    + rotation_from_degrees(any.key.rotation) * shown.body.center_of_mass()
            }
            _ => trajectory.center_of_mass(time),
        };
        if layers.path && !is_current {
            let kind = MarkKind::Key;
            marks.push(Mark {
                key,
                kind,
                point: center,
            });
        }
        if layers.velocities && document.takes_velocity(key) {
            let [before, after] = [-0.01, 0.01].map(|step| trajectory.center_of_mass(time + step));
            let reach = any.key.velocity.unwrap_or((after - before) / 0.02) * ARROW_SECONDS;
            let is_set = any.key.velocity.is_some();
            if is_set || reach.length() > SHORTEST_ARROW * lens.metres_per_point(center) {
                let kind = MarkKind::Velocity {
                    tail: center,
                    is_set,
                };
                marks.push(Mark {
                    key,
                    kind,
                    point: center + reach,
                });
            }
        }
    }
    marks
}

fn handles(session: &Session) -> Option<Vec<Mark>> {
    let at = session.current_key()?;
    let (key, regions) = (
        session.document.key(at)?.key,
        &session.document.body(at.item)?.track.regions,
    );
    let turn = rotation_from_degrees(key.rotation);
    let mark = |handle: &pliant_core::Handle| {
        Some(Mark {
            key: at,
            kind: MarkKind::Handle(handle.region.clone()),
            point: key.position + turn * (regions.get(&handle.region)?.center() + handle.offset),
        })
    };
    key.handles.iter().map(mark).collect()
}

pub(super) fn paint(
    canvas: &Canvas,
    session: &Session,
    layers: Layers,
    tool: Tool,
    hovered: Option<&Target>,
) {
    for mark in all(session, canvas.lens, layers, tool) {
        let is_hovered = matches!(hovered, Some(Target::Mark(other)) if *other == mark);
        let swell = if is_hovered { 1.5 } else { 0.0 };
        let caption = match &mark.kind {
            MarkKind::Key => {
                canvas.dot(mark.point, 4.5 + swell, theme::KEY);
                format!("Key at {:.2} s", mark.key.time)
            }
            &MarkKind::Velocity { tail, is_set } => {
                let color =
                    theme::VELOCITY.gamma_multiply(if is_set || is_hovered { 1.0 } else { 0.55 });
                canvas.arrow(
                    tail,
                    mark.point,
                    1.5 + swell / 2.0 + f32::from(is_set),
                    color,
                );
                if is_set {
                    canvas.dot(mark.point, 3.5, color);
                }
                format!("{:.1} m/s", tail.distance(mark.point) / ARROW_SECONDS)
            }
            MarkKind::Handle(region) => {
                let is_selected = session.selection.region.as_ref() == Some(region);
                canvas.dot(
                    mark.point,
                    5.5 + swell,
                    if is_selected {
                        theme::SELECTED
                    } else {
                        theme::REGION
                    },
                );
                region.clone()
            }
        };
        if let Some(place) = canvas.lens.project(mark.point).filter(|_| is_hovered) {
            canvas.caption(
                place + egui::vec2(14.0, -10.0),
                egui::Align2::LEFT_BOTTOM,
                &caption,
                theme::KEY,
            );
        }
    }
}
