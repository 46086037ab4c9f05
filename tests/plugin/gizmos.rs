//! Debug drawing.

use bevy::{gizmos::GizmoAsset, prelude::*};
use bevy_pliant::prelude::*;

use crate::support::*;

fn drawn_points(game: &mut Game) -> Vec<Vec3> {
    game.run(3);
    let gizmos = game.world().resource::<Assets<GizmoAsset>>();
    (gizmos.iter().map(|(_, gizmo)| gizmo.buffer()))
        .flat_map(|lines| lines.list_positions.iter().chain(&lines.strip_positions))
        .copied()
        .filter(|point| point.is_finite())
        .collect()
}

#[test]
fn each_layer_is_drawn_where_the_body_is() {
    let mut game = Game::with_assets(project_assets());
    let (start, end) = (Vec3::X * 10.0, Vec3::X * 20.0);
    let track = travelling(start, end).region("top", Region::sphere(Vec3::Y * 0.4, 0.2));
    let body = game.spawn_body(ball(), track);
    game.settle();
    assert!(drawn_points(&mut game).is_empty());
    game.entity(body).insert(ShowPliantGizmos);

    let mut layer = |pick: fn(&mut PliantGizmos) -> &mut Option<Color>| {
        let mut store = game.world_mut().resource_mut::<GizmoConfigStore>();
        let style = store.config_mut::<PliantGizmos>().1;
        (
            style.nodes,
            style.couplings,
            style.regions,
            style.trajectories,
        ) = default();
        *pick(style) = Some(Color::WHITE);
        drawn_points(&mut game)
    };
    let nodes = layer(|style| &mut style.nodes);
    assert_all_near(&nodes, &[start; 24 * 6], 0.6);
    let couplings = layer(|style| &mut style.couplings);
    assert_all_near(&couplings, &vec![start; couplings.len()], 0.6);
    let region = layer(|style| &mut style.regions);
    assert_all_near(&region, &vec![start + Vec3::Y * 0.4; region.len()], 0.201);
    let path = layer(|style| &mut style.trajectories);
    assert!(path.iter().all(|point| point.yz().length() < 0.1));
    assert!(path.iter().any(|point| point.distance(end) < 0.1));
}
