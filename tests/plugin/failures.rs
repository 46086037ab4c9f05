//! Bad input is reported by its cause, once, and harms nothing else.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_pliant::prelude::*;

use crate::support::*;

#[track_caller]
fn assert_fails(game: &mut Game, entity: Entity, cause: &str) {
    game.finish_work();
    game.run(5);
    let failures = game.heard::<PliantFailed>();
    let [failure] = failures.as_slice() else {
        panic!("expected one failure for {cause:?}, but heard {failures:?}");
    };
    assert_eq!(failure.entity, entity);
    assert!(failure.error.to_string().contains(cause), "{failure:?}");
    if game.has::<SoftBody>(entity) {
        assert_eq!(game.status(entity), SoftBodyStatus::Failed);
    }
}

#[test]
fn a_mesh_that_cannot_be_a_body_says_why() {
    let with_positions = |positions: Vec<Vec3>| {
        Mesh::new(PrimitiveTopology::TriangleList, default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
    };
    let mut gpu_only = bar();
    gpu_only.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let short_normals = bar().with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Y]);
    let bad_index = ball().with_inserted_indices(Indices::U32(vec![0, 1, 99_999]));

    let mut game = Game::new();
    for (mesh, cause) in [
        (
            Mesh::new(PrimitiveTopology::TriangleList, default()),
            "no positions",
        ),
        (with_positions(Vec::new()), "no triangles"),
        (with_positions(vec![Vec3::ZERO; 3]), "no triangles"),
        (
            with_positions(vec![Vec3::X, Vec3::NAN, Vec3::Y]),
            "not finite",
        ),
        (bad_index, "index 99999"),
        (short_normals, "1 of Vertex_Normal"),
        (gpu_only, "MAIN_WORLD"),
    ] {
        let body = game.spawn_body(mesh, bending());
        assert_fails(&mut game, body, cause);
    }
}

#[test]
fn a_body_with_no_mesh_fails_and_recovers_when_it_gets_one() {
    let mut game = Game::new();
    let body = game.spawn((coarse(), bending()));
    assert_fails(&mut game, body, "Mesh3d");

    let mesh = game.add_mesh(bar());
    let part = game.spawn((mesh, ChildOf(body)));
    game.settle();
    assert_eq!(game.status(body), SoftBodyStatus::Ready);

    game.entity(part).despawn();
    assert_fails(&mut game, body, "Mesh3d");
    assert!(!game.has::<SoftBodyShape>(body));
}

#[test]
fn a_missing_model_file_is_named() {
    let mut game = Game::with_assets(project_assets());
    let missing = game.world().load_asset("no_such_model.glb#Scene0");
    let body = game.spawn((WorldAssetRoot(missing), coarse()));
    assert_fails(&mut game, body, "no_such_model.glb");
}

#[test]
fn a_bad_edit_is_named_and_the_old_motion_plays_on() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    game.seek(body, 1.0);
    let before = game.drawn(body);

    game.edit::<KeyframeTrack>(body).keys[1].position.x = f32::NAN;
    assert_fails(&mut game, body, "keys[1].position");
    *game.edit(body) = KeyframeTrack::new([Key::new(0.0).hold("tail")]);
    assert_fails(&mut game, body, "no region named \"tail\"");
    *game.edit(body) = tumbling();
    game.edit::<SoftBody>(body).material.poisson_ratio = 0.7;
    assert_fails(&mut game, body, "poisson_ratio");
    assert_all_near(&game.drawn(body), &before, 1e-6);

    *game.edit(body) = coarse();
    game.edit::<Transform>(body).scale = Vec3::ZERO;
    assert_fails(&mut game, body, "scale");
    game.edit::<Transform>(body).scale = Vec3::ONE;
    game.settle();
    assert_eq!(game.status(body), SoftBodyStatus::Ready);
    assert_all_near(&game.drawn(body), &before, 1e-4);
}

#[test]
fn one_bad_body_does_not_stop_its_stage() {
    let mut game = Game::new();
    let stage = game.spawn((Stage::default(), Playback::paused_at(1.0)));
    let nowhere = bending().region("top", Region::sphere(Vec3::splat(50.0), 0.1));
    let bad = game.spawn_body(bar(), nowhere);
    let good = game.spawn_body(ball(), travelling(Vec3::Z * 5.0, Vec3::Z * 9.0));
    for body in [bad, good] {
        game.entity(body).insert(OnStage(stage));
    }
    assert_fails(&mut game, bad, "top");
    assert_eq!(game.status(good), SoftBodyStatus::Ready);
    assert_near(game.position(good), Vec3::Z * 9.0, 1e-4);
}

#[test]
fn bad_gravity_is_named() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X));
    game.entity(body)
        .insert(Stage::default().gravity(Vec3::NAN));
    assert_fails(&mut game, body, "gravity");
}

#[test]
fn a_bad_obstacle_is_named_and_left_out() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X));
    game.settle();
    for (obstacle, cause) in [
        (Obstacle::sphere(-1.0), "radius"),
        (Obstacle::floor().friction(f32::NAN), "friction"),
        (Obstacle::mesh(), "Mesh3d"),
        (
            Obstacle::sphere(1.0).keys([ObstacleKey::new(0.0)]),
            "OnStage",
        ),
    ] {
        let obstacle = game.spawn(obstacle);
        assert_fails(&mut game, obstacle, cause);
        assert_eq!(game.status(body), SoftBodyStatus::Ready);
    }
    assert_eq!(game.heard::<MotionPlanned>().len(), 1);
}
