//! Regions that are fixed to the world, and to things that move.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

fn top() -> Region {
    Region::between(vec3(-1.0, 0.35, -1.0), Vec3::ONE)
}

/// How far the top face of a bar is from where `carrier` has it.
fn slip(game: &Game, body: Entity, carrier: &GlobalTransform) -> f32 {
    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    (rest
        .iter()
        .zip(game.drawn(body))
        .filter(|(rest, _)| rest.y > 0.49))
    .map(|(&rest, drawn)| drawn.distance(carrier.transform_point(rest)))
    .fold(0.0, f32::max)
}

fn hang(game: &mut Game, pins: impl Bundle) -> Entity {
    let mesh = game.add_mesh(bar());
    game.spawn((
        mesh,
        coarse().material(SoftMaterial::default().wobble_hz(8.0)),
        pins,
    ))
}

#[test]
fn a_region_hangs_from_the_world_by_a_component_or_by_a_track_with_no_keys() {
    for by_track in [false, true] {
        let mut game = Game::new();
        let place = Transform::from_xyz(3.0, 4.0, 5.0).with_rotation(Quat::from_rotation_z(0.5));
        let body = hang(&mut game, place);
        if by_track {
            let track = KeyframeTrack::default().region("top", top());
            game.entity(body).insert(track.pin(RegionPin::new("top")));
        } else {
            game.entity(body).insert(PinnedTo::world(top()));
        }
        game.begin();
        game.play(2.0);
        assert!(slip(&game, body, &place.into()) < 0.01);

        game.entity(body).remove::<(PinnedTo, KeyframeTrack)>();
        game.play(1.0);
        assert!(game.center(body).y < 0.5);
    }
}

#[derive(Component)]
struct Arm;

#[test]
fn a_region_on_a_fast_joint_is_drawn_on_it_in_the_same_frame() {
    for rate in [30.0, 60.0, 240.0] {
        let mut game = Game::new();
        game.set_frame_rate(rate);
        let arm = game.spawn((Arm, Transform::from_xyz(-1.0, 0.0, 0.0)));
        let joint = game.spawn((Transform::from_xyz(1.0, 0.0, 0.0), ChildOf(arm)));
        let body = hang(&mut game, PinnedTo::entity(joint, top()));
        game.begin();
        let swing =
            |mut arm: Single<&mut Transform, With<Arm>>, time: Res<Time>, mut age: Local<f32>| {
                *age += time.delta_secs();
                arm.rotation = Quat::from_rotation_y(1.0 - (3.0 * *age).cos());
                arm.translation.x += 20.0 * age.min(1.0) * time.delta_secs();
            };
        game.add_systems(Update, swing);
        let slips = game.record(2.0, |game| slip(game, body, game.get(joint)));
        let worst = slips.into_iter().fold(0.0, f32::max);
        assert!(worst < 0.015, "{worst} m at {rate} frames a second");
        assert!(game.velocity(body).x > 12.0);
    }
}

#[test]
fn a_body_goes_with_a_carrier_that_is_teleported_and_falls_from_one_that_is_despawned() {
    let mut game = Game::new();
    game.set_frame_rate(240.0);
    let carrier = game.spawn(Transform::default());
    let body = hang(&mut game, PinnedTo::entity(carrier, top()));
    game.begin();
    game.play(2.0);
    let hanging = game.center(body);

    game.edit::<Transform>(carrier).translation.x = 300.0;
    for center in game.path(body, 0.5) {
        assert_near(center, hanging + Vec3::X * 300.0, 0.01);
    }
    game.entity(carrier).despawn();
    game.play(1.0);
    assert!(game.center(body).y < -4.0);
}

#[test]
fn a_region_that_holds_nothing_is_named() {
    let mut game = Game::new();
    hang(
        &mut game,
        PinnedTo::world(top()).and_world(Region::sphere(Vec3::X * 9.0, 0.1)),
    );
    let mut failures = Vec::new();
    game.run_until(|game| {
        failures = game.heard::<PliantFailed>();
        !failures.is_empty()
    });
    assert!(
        failures[0]
            .error
            .to_string()
            .starts_with("regions[1].region")
    );
}

#[test]
fn a_pinned_body_that_is_teleported_takes_hold_anew() {
    for has_carrier in [false, true] {
        let mut game = Game::new();
        let carrier = game.spawn(Transform::default());
        let pins = if has_carrier {
            PinnedTo::entity(carrier, top())
        } else {
            PinnedTo::world(top())
        };
        let body = hang(&mut game, pins);
        game.begin();
        game.play(2.0);
        let hanging = game.center(body);

        for entity in [carrier, body] {
            game.edit::<Transform>(entity).translation.x += 300.0;
        }
        game.play(0.5);
        assert_near(game.center(body), hanging + Vec3::X * 300.0, 0.01);
    }
}
