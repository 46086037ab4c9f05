//! Scale and parents.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

/// Checks a body under `parent` against one with no parent whose mesh has the same size.
fn check_under(parent: Transform, own_scale: Vec3) {
    let mut game = Game::new();
    let shape = bar().translated_by(vec3(0.1, 0.0, 0.05));
    let scale = parent.scale * own_scale;
    let parent = game.spawn(parent);
    let body = game.spawn_body(shape.clone(), tumbling());
    game.entity(body)
        .insert((ChildOf(parent), Transform::from_scale(own_scale)));
    let mut scaled = shape.scaled_by(scale);
    if scale.element_product() < 0.0 {
        scaled.invert_winding().unwrap();
    }
    let reference = game.spawn_body(scaled, tumbling());
    game.settle();

    for time in [0.0, 0.4, 1.0] {
        game.seek(reference, time);
        game.seek(body, time);
        assert_all_near(&game.drawn(body), &game.drawn(reference), 1e-4);
        assert_all_near(&game.vertices(body), &game.drawn(reference), 1e-4);
        assert_faces_look_out(&game, body);
    }
    assert_eq!(game.get::<Transform>(body).scale, own_scale);
}

/// Both the winding that Bevy culls by and the normals that it lights by.
fn assert_faces_look_out(game: &Game, body: Entity) {
    let (mesh, drawn) = (game.mesh(body), game.drawn(body));
    let to_world = game
        .get::<GlobalTransform>(body)
        .affine()
        .matrix3
        .inverse()
        .transpose();
    let normals = vectors(mesh, Mesh::ATTRIBUTE_NORMAL);
    let corners: Vec<_> = mesh.indices().unwrap().iter().collect();
    let mut volume = 0.0;
    for triangle in corners.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| drawn[vertex]);
        let face = (b - a).cross(c - a);
        volume += a.dot(face) / 6.0;
        assert!(
            face.normalize()
                .dot((to_world * normals[triangle[0]]).normalize())
                > 0.9
        );
    }
    assert!(volume > 0.0);
}

fn moved_and_turned() -> Transform {
    Transform::from_xyz(5.0, -2.0, 1.0).with_rotation(Quat::from_scaled_axis(vec3(0.4, 1.1, -0.3)))
}

#[test]
fn a_moved_and_turned_parent_changes_nothing() {
    check_under(moved_and_turned(), Vec3::ONE);
}

#[test]
fn scale_sets_the_size_of_the_body_and_not_of_its_path() {
    check_under(
        moved_and_turned().with_scale(Vec3::splat(2.0)),
        vec3(1.0, 0.5, 0.5),
    );
}

#[test]
fn an_unevenly_scaled_parent_does_not_shear_a_turning_body() {
    check_under(
        moved_and_turned().with_scale(vec3(2.0, 1.0, 0.5)),
        Vec3::ONE,
    );
}

#[test]
fn a_mirrored_parent_does_not_turn_faces_inside_out() {
    check_under(
        moved_and_turned().with_scale(vec3(-1.0, 1.0, 1.0)),
        Vec3::ONE,
    );
}

#[test]
fn a_mirrored_body_does_not_turn_faces_inside_out() {
    check_under(Transform::IDENTITY, vec3(1.0, 1.0, -1.0));
}

#[test]
fn a_parent_that_moves_neither_drags_the_body_nor_plans_it_again() {
    let mut game = Game::new();
    let carrier = game.spawn_body(ball(), tumbling());
    let body = game.spawn_body(bar(), bending());
    game.entity(body).insert(ChildOf(carrier));
    game.settle();
    game.heard::<MotionPlanned>();
    let before = game.drawn(body);

    game.seek(carrier, 0.7);
    assert_all_near(&game.drawn(body), &before, 1e-5);
    game.settle();
    assert!(game.heard::<MotionPlanned>().is_empty());
}

#[test]
fn children_follow_the_rigid_motion_in_the_same_frame() {
    let mut game = Game::new();
    let end = Key::new(1.0)
        .position(Vec3::X * 2.0)
        .rotation(Quat::from_rotation_z(1.0));
    let body = game.spawn_body(bar(), KeyframeTrack::new([Key::new(0.0), end]));
    let child = game.spawn((Transform::from_xyz(0.0, 1.0, 0.0), ChildOf(body)));
    game.settle();
    game.seek(body, 1.0);

    let expected = Vec3::X * 2.0 + Quat::from_rotation_z(1.0) * Vec3::Y;
    assert_near(game.position(child), expected, 1e-4);
}

#[test]
fn a_scale_that_is_being_animated_prepares_the_body_once_at_its_end() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), travelling(Vec3::ZERO, Vec3::X));
    game.settle();
    game.heard::<SoftBodyReady>();

    for step in 1..=20 {
        game.edit::<Transform>(body).scale = Vec3::splat(1.0 + step as f32 / 20.0);
        game.run(1);
        assert_eq!(game.status(body), SoftBodyStatus::Ready);
    }
    game.settle();
    assert_eq!(game.heard::<SoftBodyReady>().len(), 1);
    let bounds = game.get::<SoftBodyShape>(body).rest_bounds();
    assert_near(bounds.max.into(), vec3(0.3, 1.0, 0.3), 1e-5);
}

#[test]
fn far_from_the_origin_a_body_bends_as_it_does_there() {
    let mut game = Game::new();
    let mut far_track = bending();
    for key in &mut far_track.keys {
        key.position = Vec3::splat(50_000.0);
    }
    let [near, far] = [bending(), far_track].map(|track| game.spawn_body(bar(), track));
    game.settle();
    game.seek(near, 0.6);
    game.seek(far, 0.6);

    let [near, far] = [near, far].map(|body| vectors(game.mesh(body), Mesh::ATTRIBUTE_POSITION));
    assert_all_near(&far, &near, 1e-4);
}
