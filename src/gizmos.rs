//! Debug drawing of nodes, regions and trajectories.

use bevy::{
    color::palettes::tailwind::{AMBER_400, EMERALD_400, ROSE_500, SKY_400},
    gizmos::GizmoPlugin,
    prelude::*,
};

use crate::{KeyframeTrack, PliantSystems, Region, SoftBodyShape, animation::Motion};

/// Marks are this share of the body's longest side.
const MARK_SIZE: f32 = 0.015;
const PATH_SEGMENTS_A_FRAME: u32 = 8;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<ShowPliantGizmos>();
    if !app.is_plugin_added::<GizmoPlugin>() {
        return;
    }
    // Nodes are inside the body, so the lines must show through it.
    let in_front = GizmoConfig {
        depth_bias: -0.5,
        ..default()
    };
    app.insert_gizmo_config(PliantGizmos::default(), in_front)
        .add_systems(PostUpdate, draw_bodies.after(PliantSystems::Deform));
}

/// Draws this body's nodes, regions and trajectory. [`PliantGizmos`] says which, and in what colour.
#[derive(Component, Reflect, Clone, Copy, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
pub struct ShowPliantGizmos;

/// The gizmo group for soft bodies, in Bevy's `GizmoConfigStore`. A colour of `None` hides its layer.
#[derive(GizmoConfigGroup, Reflect, Clone, Debug)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct PliantGizmos {
    /// Draws every body, and not only those with [`ShowPliantGizmos`].
    pub draw_all: bool,
    /// A cross at each node.
    pub nodes: Option<Color>,
    /// A line between nodes that are coupled.
    pub couplings: Option<Color>,
    /// The track's regions, where they lie on the unbent body.
    pub regions: Option<Color>,
    /// The path of the centre of mass, with a ball at each key and a cross at each inserted frame.
    pub trajectories: Option<Color>,
}

impl Default for PliantGizmos {
    fn default() -> Self {
        Self {
            draw_all: false,
            nodes: Some(ROSE_500.into()),
            couplings: Some(SKY_400.with_alpha(0.4).into()),
            regions: Some(EMERALD_400.into()),
            trajectories: Some(AMBER_400.into()),
        }
    }
}

fn draw_bodies(
    mut gizmos: Gizmos<PliantGizmos>,
    bodies: Query<(
        &SoftBodyShape,
        Option<&KeyframeTrack>,
        Option<&Motion>,
        Has<ShowPliantGizmos>,
    )>,
) {
    let style = gizmos.config_ext;
    for (shape, track, motion, is_shown) in &bodies {
        if !(is_shown || style.draw_all) {
            continue;
        }
        let (nodes, mark) = (shape.nodes(), MARK_SIZE * shape.body().size());
        if let Some(color) = style.couplings {
            for ends in shape.body().couplings() {
                if let [Some(&a), Some(&b)] = ends.map(|node| nodes.get(node as usize)) {
                    gizmos.line(a, b, color);
                }
            }
        }
        if let Some(color) = style.nodes {
            for node in nodes {
                gizmos.cross(node, mark, color);
            }
        }
        if let (Some(color), Some(track)) = (style.regions, track) {
            for region in track.regions.values() {
                draw_region(&mut gizmos, region, shape.placement(), color);
            }
        }
        if let (Some(color), Some(motion)) = (style.trajectories, motion)
            && motion.directions.has_keys()
        {
            draw_path(&mut gizmos, motion, mark, color);
        }
    }
}

fn draw_region(gizmos: &mut Gizmos<PliantGizmos>, region: &Region, body: Isometry3d, color: Color) {
    let at = |center: Vec3| body * Isometry3d::from_translation(center);
    match *region {
        Region::Painted(ref dabs) => {
            for dab in dabs {
                gizmos.sphere(at(dab.center), dab.radius, color);
            }
        }
        Region::Box { min, max } => {
            let placed = Transform::from_isometry(at(min.midpoint(max)));
            gizmos.cube(placed.with_scale(max - min), color);
        }
        Region::Sphere { center, radius } => {
            gizmos.sphere(at(center), radius, color);
        }
    }
}

fn draw_path(gizmos: &mut Gizmos<PliantGizmos>, motion: &Motion, mark: f32, color: Color) {
    let trajectory = &motion.trajectory;
    let frames: Vec<_> = trajectory.frame_times().collect();
    for &[start, end] in frames.array_windows() {
        let times = (0..=PATH_SEGMENTS_A_FRAME)
            .map(|step| start.lerp(end, f64::from(step) / f64::from(PATH_SEGMENTS_A_FRAME)));
        gizmos.linestrip(times.map(|time| trajectory.center_of_mass(time)), color);
    }
    for time in frames {
        let center = trajectory.center_of_mass(time);
        if motion.directions.marks.iter().any(|key| key.time == time) {
            gizmos.sphere(center, 2.0 * mark, color);
        } else {
            gizmos.cross(center, mark, color);
        }
    }
}
