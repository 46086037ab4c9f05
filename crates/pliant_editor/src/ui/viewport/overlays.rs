//! What is drawn over the scene only to be looked at.

use egui::{Align2, Color32, Mesh, Rect, Stroke, Ui, vec2};
use pliant_core::{Region, Zone};
use pliant_io::SceneBody;

use super::{canvas::Canvas, sketch::Sketch, tools::Tool};
use crate::{ItemId, PosedBody, session::Session, ui::theme};

const MAX_GHOSTS: usize = 8;
/// The strain at the hot end of the heat map.
const HOTTEST: f32 = 0.5;
const HEAT: [Color32; 4] = [
    Color32::from_rgb(48, 70, 190),
    Color32::from_rgb(40, 190, 190),
    Color32::from_rgb(250, 220, 50),
    Color32::from_rgb(220, 30, 30),
];

#[derive(Clone, Copy)]
pub(crate) struct Layers {
    pub path: bool,
    pub ghosts: bool,
    pub velocities: bool,
    pub nodes: bool,
    pub strain: bool,
}

impl Default for Layers {
    fn default() -> Self {
        Self {
            path: true,
            ghosts: true,
            velocities: true,
            nodes: false,
            strain: false,
        }
    }
}

impl Layers {
    fn each(&mut self) -> [(&mut bool, &'static str, &'static str); 5] {
        [
            (
                &mut self.path,
                "Path",
                "The way of the centre of mass, with a dot for each frame that the planner inserted.",
            ),
            (&mut self.ghosts, "Ghosts", "The body at its other keys."),
            (
                &mut self.velocities,
                "Velocities",
                "An arrow at each key. Drag its tip to set the velocity.",
            ),
            (&mut self.nodes, "Nodes", "The points that carry the body."),
            (
                &mut self.strain,
                "Strain",
                "A heat map of how far the material is stretched.",
            ),
        ]
    }

    pub fn checkboxes(&mut self, ui: &mut Ui) {
        for (is_on, name, help) in self.each() {
            ui.checkbox(is_on, name).on_hover_text(help);
        }
    }

    /// Those that are off at first, from right to left.
    pub(super) fn switches(&mut self, ui: &mut Ui) {
        for (is_on, name, help) in self.each().into_iter().skip(3).rev() {
            ui.toggle_value(is_on, name).on_hover_text(help);
        }
    }
}

pub(super) fn paint(
    canvas: &Canvas,
    session: &Session,
    layers: Layers,
    tool: Tool,
    sketch: Option<&Sketch>,
) {
    let selected = session.selection.item;
    let body =
        selected.and_then(|id| Some((id, session.document.body(id)?, session.preview.shown(id)?)));
    if let (Some((id, body, shown)), Some(sketch)) = (body, sketch) {
        if layers.ghosts && !tool.makes_regions() {
            ghosts(canvas, session, id, shown, sketch);
        }
        if layers.strain {
            strain(canvas, shown, sketch);
        } else if !session.clock.is_playing && (tool.makes_regions() || tool == Tool::Pose) {
            regions(
                canvas,
                body,
                session.selection.region.as_ref(),
                shown,
                sketch,
            );
        }
        if layers.nodes {
            nodes(canvas, shown);
        }
    } else if let Some(corners) = selected.and_then(|id| session.outline(id)) {
        canvas.cuboid(corners, theme::SELECTED);
    }
    if layers.path && !tool.makes_regions() {
        paths(canvas, session);
    }
    problems(canvas, session);
}

fn ghosts(canvas: &Canvas, session: &Session, id: ItemId, shown: &PosedBody, sketch: &Sketch) {
    let (mut times, now) = (session.document.key_times(id), session.clock.time);
    times.retain(|&time| session.current_key().is_none_or(|at| at.time != time));
    times.sort_by(|a, b| (a - now).abs().total_cmp(&(b - now).abs()));
    for &time in times.iter().take(MAX_GHOSTS) {
        let Some(ghost) = session
            .preview
            .take()
            .and_then(|take| take.planned(id, time))
        else {
            return;
        };
        // One that stands in the body itself would only dull it.
        let apart = ghost
            .pose
            .center_of_mass()
            .distance(shown.pose.center_of_mass())
            / shown.body.size();
        let color = if time < now {
            Color32::from_rgb(0, 110, 70)
        } else {
            Color32::from_rgb(30, 50, 200)
        };
        let color = color.gamma_multiply((0.25 + 1.5 * apart).min(1.0));
        sketch.paint(canvas, &ghost.pose, |spot| {
            color.gamma_multiply(0.22 + 0.6 * (1.0 - spot.facing).powi(2))
        });
    }
}

fn heat(share: f32) -> Color32 {
    let place = share.clamp(0.0, 1.0) * (HEAT.len() - 1) as f32;
    let stop = (place as usize).min(HEAT.len() - 2);
    HEAT[stop].lerp_to_gamma(HEAT[stop + 1], place - stop as f32)
}

fn strain(canvas: &Canvas, shown: &PosedBody, sketch: &Sketch) {
    let mut vertices = Vec::new();
    shown.body.skin().vertices(&shown.pose, &mut vertices);
    sketch.paint(canvas, &shown.pose, |spot| {
        heat(vertices[spot.vertex].strain() / HOTTEST)
            .lerp_to_gamma(Color32::BLACK, 0.35 * (1.0 - spot.facing))
    });

    let corner = canvas.painter.clip_rect().right_top() + vec2(-170.0, 12.0);
    let (bar, mut scale) = (
        Rect::from_min_size(corner, vec2(110.0, 14.0)),
        Mesh::default(),
    );
    for step in 0..55_u8 {
        let slice = Rect::from_min_size(
            corner + vec2(2.0 * f32::from(step), 0.0),
            vec2(2.0, bar.height()),
        );
        scale.add_colored_rect(slice, heat(f32::from(step) / 54.0));
    }
    canvas.painter.add(scale);
    canvas.caption(
        bar.left_center() - vec2(9.0, 0.0),
        Align2::RIGHT_CENTER,
        "strain 0",
        theme::KEY,
    );
    let hottest = format!("{}%", HOTTEST * 100.0);
    canvas.caption(
        bar.right_center() + vec2(9.0, 0.0),
        Align2::LEFT_CENTER,
        &hottest,
        theme::KEY,
    );
}

fn regions(
    canvas: &Canvas,
    body: &SceneBody,
    selected: Option<&String>,
    shown: &PosedBody,
    sketch: &Sketch,
) {
    let (rest, regions) = (shown.body.surface().positions(), &body.track.regions);
    let selected = selected.and_then(|name| regions.get(name));
    let softness = |zone: &Zone| {
        if zone.stiffness < 1.0 {
            theme::FLOPPY
        } else {
            theme::FIRM
        }
    };
    sketch.paint(canvas, &shown.pose, |spot| {
        let holds = |region: &Region| region.contains(rest[spot.vertex]);
        match body
            .settings
            .zones
            .iter()
            .rfind(|zone| zone.stiffness != 1.0 && holds(&zone.region))
        {
            Some(zone) => softness(zone).gamma_multiply(0.7),
            None if selected.is_some_and(holds) => Color32::YELLOW.gamma_multiply(0.6),
            None if regions.values().any(holds) => theme::REGION.gamma_multiply(0.5),
            None => Color32::TRANSPARENT,
        }
    });
}

fn nodes(canvas: &Canvas, PosedBody { body, pose }: &PosedBody) {
    let mut nodes = body.node_positions(pose);
    nodes
        .iter_mut()
        .for_each(|node| *node = pose.placement().transform_point(*node));
    for ends in body.couplings() {
        if let [Some(a), Some(b)] = ends.map(|node| canvas.lens.project(nodes[node as usize])) {
            canvas
                .painter
                .line_segment([a, b], Stroke::new(0.7, Color32::from_black_alpha(70)));
        }
    }
    nodes
        .into_iter()
        .for_each(|node| canvas.dot(node, 2.2, Color32::WHITE));
}

fn paths(canvas: &Canvas, session: &Session) {
    let Some(take) = session.preview.take() else {
        return;
    };
    for (id, _) in session.document.bodies() {
        if session.selection.item != Some(id) {
            canvas.line(take.path(id), 1.0, theme::KEY.gamma_multiply(0.45));
        } else if let Some(trajectory) = take.trajectory(id) {
            canvas.line(take.path(id), 2.0, theme::SELECTED);
            for time in take
                .inserted_frames(id)
                .into_iter()
                .filter(|&t| !session.is_simulated(id, t))
            {
                canvas.dot(trajectory.center_of_mass(time), 2.2, theme::SELECTED);
            }
        }
    }
    if let Some(obstacle) = session
        .selection
        .item
        .and_then(|id| session.document.obstacle(id))
    {
        let mut keys = obstacle.keys.clone();
        keys.sort_by(|a, b| a.time.total_cmp(&b.time));
        canvas.line(keys.iter().map(|key| key.position), 2.0, theme::SELECTED);
        keys.iter()
            .for_each(|key| canvas.dot(key.position, 4.0, theme::KEY));
    }
}

fn problems(canvas: &Canvas, session: &Session) {
    for problem in session.preview.problems(&session.document) {
        let there = || {
            session
                .preview
                .take()?
                .planned(problem.item?, problem.time?)
        };
        if let Some(PosedBody { body, pose }) = there()
            && let Some(place) = canvas
                .lens
                .project(pose.center_of_mass() + glam::Vec3::Y * 0.65 * body.size())
        {
            canvas.ball(pose.center_of_mass(), 0.6 * body.size(), theme::PROBLEM);
            canvas.caption(place, Align2::CENTER_BOTTOM, &problem.text, theme::PROBLEM);
        }
    }
}
