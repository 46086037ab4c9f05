//! Points of the deforming surface, and entities that ride on them.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

#[test]
fn a_point_of_the_material_is_where_its_triangle_is_drawn() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    let shape = game.get::<SoftBodyShape>(body);
    let point = shape.point_near(vec3(0.9, 0.21, 0.03));
    let at_rest = shape.sample(point).unwrap();
    assert_near(at_rest.position, vec3(0.15, 0.21, 0.03), 1e-5);
    assert_near(at_rest.normal, Vec3::X, 1e-5);
    assert_eq!(shape.sample(SurfacePoint::new(u32::MAX, Vec3::X)), None);

    game.seek(body, 0.8);
    let (shape, drawn) = (game.get::<SoftBodyShape>(body), game.drawn(body));
    let [a, b, c] = shape.triangles()[point.triangle as usize].map(|v| drawn[v as usize]);
    let bent = shape.sample(point).unwrap();
    assert_near(
        bent.position,
        Mat3::from_cols(a, b, c) * point.barycentric,
        1e-5,
    );
    assert_near(bent.normal, (b - a).cross(c - a).normalize(), 0.05);
}

#[test]
fn the_volume_follows_the_shape() {
    let mut game = Game::new();
    let squashed = game.add_mesh(bar().scaled_by(vec3(1.0, 0.6, 1.0))).0;
    let keys = [Key::new(0.0), Key::new(1.0).shape(KeyShape::Mesh(squashed))];
    let body = game.spawn_body(bar(), KeyframeTrack::new(keys));
    game.settle();
    let rest = game.get::<SoftBodyShape>(body).rest_volume();
    assert!((rest / 0.09 - 1.0).abs() < 0.05, "{rest}");
    game.seek(body, 1.0);
    let volume = game.get::<SoftBodyShape>(body).volume();
    assert!((volume / rest - 0.6).abs() < 0.005, "{volume}");
}

#[test]
fn a_hat_rides_on_a_bent_body_with_no_lag_whatever_its_parent() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), tumbling());
    let elsewhere = game.spawn(Transform::from_xyz(3.0, 1.0, 0.0).with_scale(Vec3::splat(2.0)));
    let (seat, mesh) = (OnSurface::new(body, Vec3::Y * 0.6), game.add_mesh(ball()));
    let hats = [body, elsewhere].map(|parent| game.spawn((mesh.clone(), seat, ChildOf(parent))));
    game.settle();
    assert_eq!(game.vertices(body).len(), bar().count_vertices());
    assert_near(game.position(hats[0]), Vec3::Y * 0.6, 1e-5);

    // The top is held by a handle, so the key says where the hat must be.
    game.seek(body, 1.0);
    let key = game.get::<KeyframeTrack>(body).keys[1].clone();
    let turn = pliant_core::rotation_from_degrees(key.rotation_degrees);
    let tilt = Quat::from_rotation_z(-50_f32.to_radians());
    let wanted = key.position + turn * (Vec3::Y * 0.49 + LEAN + tilt * Vec3::Y * 0.11);
    for hat in hats {
        assert_near(game.position(hat), wanted, 0.02);
        assert_near(
            *game.get::<GlobalTransform>(hat).up(),
            turn * tilt * Vec3::Y,
            0.1,
        );
    }

    game.entity(body).despawn();
    game.run(2);
    assert_near(game.position(hats[1]), wanted, 0.02);
}

#[test]
fn a_hat_and_a_ray_meet_the_skinned_surface_of_a_character() {
    let mut game = Game::with_assets(project_assets());
    let body = game.spawn_follower(RUN, 0.0);
    let (crown, head) = (vec3(0.0, 0.7, 0.2), game.joint(body, "head"));
    let hat = game.spawn(OnSurface::new(body, crown));
    game.record(0.4, |game| {
        // The face belongs to the head's joint alone, whose pivot is 0.42 m up.
        let joint = game.get::<GlobalTransform>(head);
        assert_near(
            game.position(hat),
            joint.transform_point(crown - Vec3::Y * 0.42),
            1e-3,
        );
    });

    game.edit::<MotionControl>(body).jiggle = 1.0;
    game.play(0.5);
    let hit = game
        .cast(vec3(0.1, 0.05, 3.0), Dir3::NEG_Z)
        .or(game.cast(vec3(0.1, 0.15, 3.0), Dir3::NEG_Z));
    let (hit, shape, drawn) = (
        hit.unwrap(),
        game.get::<SoftBodyShape>(body),
        game.skinned(body),
    );
    let [a, b, c] = shape.triangles()[hit.point.triangle as usize].map(|v| drawn[v as usize]);
    assert_near(
        hit.position,
        Mat3::from_cols(a, b, c) * hit.point.barycentric,
        1e-4,
    );
    assert_near(
        shape.sample(hit.point).unwrap().position,
        hit.position,
        1e-4,
    );
}
