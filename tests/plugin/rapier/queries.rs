//! Rapier's rays and character controller meet soft bodies.

use bevy::prelude::*;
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
