//! Rapier's rays and character controller meet soft bodies.

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Pace, cast, game, on_ground, wait_for_proxy};
use crate::support::*;

#[test]
fn rapiers_rays_hit_a_body_as_it_is_bent_until_it_is_despawned() {
    for pace in [Pace::Fixed, Pace::Frames(60.0)] {
        let mut game = game(pace, 0.0);
        let body = game.spawn_body(bar(), bending());
        let ring = game.spawn_body(
            Torus::new(0.6, 1.0).into(),
            travelling(Vec3::X * 5.0, Vec3::X * 5.0),
        );
        game.begin();
        game.run_until(|game| {
            [Vec3::Y * 5.0, vec3(5.8, 5.0, 0.0)]
                .iter()
                .all(|&above| cast(game, above, Vec3::NEG_Y).is_some())
        });
        let (hit, distance) = cast(&mut game, vec3(5.8, 5.0, 0.0), Vec3::NEG_Y).unwrap();
        assert!(hit == ring && (distance - 4.8).abs() < 0.04, "{distance}");
        assert_eq!(cast(&mut game, vec3(5.0, 5.0, 0.0), Vec3::NEG_Y), None);

        let beside = vec3(0.35, 0.35, 5.0);
        assert_eq!(cast(&mut game, beside, Vec3::NEG_Z), None);
        game.seek(body, 1.0);
        game.play(0.1);
        let (hit, distance) = cast(&mut game, beside, Vec3::NEG_Z).unwrap();
        assert!(hit == body && (distance - 4.85).abs() < 0.04, "{distance}");

        game.entity(body).despawn();
        game.play(0.1);
        assert_eq!(cast(&mut game, beside, Vec3::NEG_Z), None);
    }
}

#[test]
fn rapiers_rays_hit_a_shell_that_is_flat_or_bent_and_a_cage() {
    for (mesh, deformer, depth) in [
        (sheet(), Deformer::Auto, 0.0),
        (bar(), Deformer::cage(16), 0.15),
    ] {
        let mut game = game(Pace::Fixed, 0.0);
        let body = game.spawn_body(mesh, bending());
        game.entity(body)
            .insert(SoftBody::default().deformer(deformer));
        game.begin();
        for (time, origin) in [(0.0, Vec3::Z * 5.0), (1.0, vec3(0.0, -0.45, 5.0))] {
            game.seek(body, time);
            game.play(0.1);
            game.run_until(|game| cast(game, origin, Vec3::NEG_Z).is_some());
            let (hit, distance) = cast(&mut game, origin, Vec3::NEG_Z).unwrap();
            assert!(
                hit == body && (5.0 - depth - distance).abs() < 0.06,
                "{distance}"
            );
        }
    }
}

#[test]
fn a_character_controller_is_stopped_by_a_body_and_names_it() {
    let mut game = on_ground(Pace::Frames(60.0));
    let mesh = game.add_mesh(block(Vec3::ONE));
    let body = game.spawn((mesh, coarse(), Transform::from_xyz(0.0, 0.5, 0.0)));
    game.begin();
    wait_for_proxy(&mut game, body);
    let walker = game.spawn((
        Collider::capsule_y(0.15, 0.2),
        KinematicCharacterController::default(),
        Transform::from_xyz(-2.0, 0.4, 0.0),
    ));
    game.record(3.0, |game| {
        game.edit::<KinematicCharacterController>(walker)
            .translation = Some(Vec3::X * 0.02);
    });
    assert!(
        (game.position(walker).x + 0.72).abs() < 0.08,
        "{}",
        game.position(walker)
    );
    let output = game.get::<KinematicCharacterControllerOutput>(walker);
    assert!(
        output
            .collisions
            .iter()
            .any(|collision| collision.entity == body)
    );
}
