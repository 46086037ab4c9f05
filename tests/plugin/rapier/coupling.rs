//! Soft and rigid bodies push and carry each other.

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Pace, game, on_ground, wait_for_proxy};
use crate::support::*;

const PACES: [Pace; 4] = [
    Pace::Fixed,
    Pace::Frames(30.0),
    Pace::Frames(60.0),
    Pace::Frames(240.0),
];

fn spawn_crate(game: &mut Game, side: f32, mass: f32, position: Vec3) -> Entity {
    game.spawn((
        RigidBody::Dynamic,
        Collider::cuboid(side / 2.0, side / 2.0, side / 2.0),
        ColliderMassProperties::Mass(mass),
        Velocity::zero(),
        Transform::from_translation(position),
    ))
}

/// The least distance from a vertex to a crate that is 0.4 m a side.
fn gap_to_crate(game: &Game, soft: Entity, rigid: Entity) -> f32 {
    let to_crate = game.get::<GlobalTransform>(rigid).affine().inverse();
    let gap = |vertex| to_crate.transform_point3(vertex).abs().max_element() - 0.2;
    (game.vertices(soft).into_iter().map(gap)).fold(f32::MAX, f32::min)
}

fn spread(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
        - values.iter().copied().fold(f32::MAX, f32::min)
}

#[test]
fn a_collision_keeps_momentum_and_gains_no_energy() {
    for pace in PACES {
        for (mass, soft_speed, rigid_speed) in
            [(10.0, 3.0, 0.0), (125.0, 3.0, 0.0), (1000.0, 0.0, -3.0)]
        {
            let mut game = game(pace, 0.0);
            let soft = game.spawn_cube(Vec3::ZERO);
            let rigid = spawn_crate(&mut game, 0.4, mass, vec3(1.0, 0.05, 0.0));
            game.begin();
            game.edit::<SoftVelocity>(soft).linear.x = soft_speed;
            game.edit::<Velocity>(rigid).linear.x = rigid_speed;
            let gaps = game.record(2.0, |game| gap_to_crate(game, soft, rigid));
            let deepest = gaps.into_iter().fold(f32::MAX, f32::min);

            // Below 60 frames a second Rapier runs slow, and what is seen of its speeds with it.
            let seen = match pace {
                Pace::Frames(rate) => (rate as f32 / 60.0).min(1.0),
                Pace::Fixed => 1.0,
            };
            let (soft_mass, case) = (game.mass(soft), format!("{pace:?}, {mass} kg"));
            let (u, v) = (game.velocity(soft), game.get::<Velocity>(rigid).linear);
            let before = Vec3::X * (soft_mass * soft_speed + mass * rigid_speed);
            let error = (u * soft_mass + v * mass).distance(before) / before.length();
            assert!(error < 1e-3, "{case}: momentum is off by {error}");
            // In the fixed schedule, Rapier draws a crate up to a step ahead: here 47 mm.
            assert!(deepest.abs() < 0.05, "{case}: the least gap is {deepest} m");
            let energy = soft_mass * u.length_squared() + seen * mass * v.length_squared();
            assert!(
                energy < soft_mass * soft_speed.powi(2) + seen * mass * rigid_speed.powi(2),
                "{case}"
            );
        }
    }
}

#[test]
fn a_crate_rests_on_a_soft_block_for_ten_seconds() {
    for pace in PACES {
        for mass in [1.0, 40.0] {
            let mut game = on_ground(pace);
            let mesh = game.add_mesh(block(vec3(1.0, 0.4, 1.0)));
            let soft = game.spawn((mesh, coarse(), Transform::from_xyz(0.0, 0.2, 0.0)));
            game.begin();
            let rigid = spawn_crate(&mut game, 0.4, mass, vec3(0.05, 0.62, 0.0));
            game.play(5.0);
            let path = game.record(10.0, |game| game.position(rigid));
            let case = format!("{pace:?}, {mass} kg");
            for axis in 0..3 {
                let travel = spread(&path.iter().map(|at| at[axis]).collect::<Vec<_>>());
                assert!(
                    travel < 0.001,
                    "{case}: it moves by {travel} m along axis {axis}"
                );
            }
            let gap = gap_to_crate(&game, soft, rigid);
            assert!(gap.abs() < 0.01, "{case}: the gap is {gap} m");
            assert!(game.is_asleep(soft), "{case}");

            game.edit::<Transform>(soft).translation.x += 10.0;
            game.play(1.5);
            assert!(game.position(rigid).y < 0.21, "{case}: it hangs in the air");
        }
    }
}

#[test]
fn a_block_under_a_crate_falls_asleep_however_its_last_pose_rounds() {
    for delay in 0..12 {
        let mut game = on_ground(Pace::Frames(240.0));
        let mesh = game.add_mesh(block(vec3(1.0, 0.4, 1.0)));
        let soft = game.spawn((mesh, coarse(), Transform::from_xyz(0.0, 0.2, 0.0)));
        game.begin();
        wait_for_proxy(&mut game, soft);
        game.run(delay);
        spawn_crate(&mut game, 0.4, 40.0, vec3(0.05, 0.62, 0.0));
        game.play(3.0);
        assert!(game.is_asleep(soft), "after {delay} frames");
    }
}

#[test]
fn a_heavy_body_stands_on_a_light_crate() {
    for pace in PACES {
        let mut game = on_ground(pace);
        let soft = game.spawn_cube(Vec3::Y * 1.1);
        let rigid = spawn_crate(&mut game, 0.8, 3.0, Vec3::Y * 0.4);
        game.begin();
        game.play(5.0);
        // A pebble wakes the crate in the middle of Rapier's step.
        spawn_crate(&mut game, 0.02, 0.001, vec3(0.35, 0.85, 0.35));
        let lows = game.record(5.0, |game| game.lowest(soft));
        assert!(
            (lows[0] - 0.8).abs() < 0.015 && spread(&lows) < 0.002,
            "{pace:?}: {} and {}",
            lows[0],
            spread(&lows)
        );
        assert_near(game.position(rigid), Vec3::Y * 0.4, 0.015);

        // To the game it is as light as ever.
        game.entity(soft).despawn();
        game.play(0.5);
        game.entity(rigid).insert(ExternalImpulse {
            impulse: Vec3::Y * 15.0,
            ..default()
        });
        game.run(2);
        assert!((game.get::<Velocity>(rigid).linear.y - 4.8).abs() < 0.25);
    }
}

#[test]
fn a_heavy_body_is_dropped_on_a_stack_of_light_crates() {
    for pace in [Pace::Fixed, Pace::Frames(60.0)] {
        let mut game = on_ground(pace);
        let crates = [0.4, 1.2].map(|y| spawn_crate(&mut game, 0.8, 3.0, Vec3::Y * y));
        let soft = game.spawn_cube(vec3(0.05, 2.3, 0.0));
        game.begin();
        game.play(4.0);
        assert!(
            (game.lowest(soft) - 1.6).abs() < 0.015,
            "{pace:?}: {}",
            game.lowest(soft)
        );
        assert_all_near(
            &crates.map(|rigid| game.position(rigid)),
            &[Vec3::Y * 0.4, Vec3::Y * 1.2],
            0.05,
        );
    }
}

#[test]
fn a_keyed_body_shoves_one_crate_and_carries_another() {
    for (pace, jiggle) in [
        (Pace::Fixed, 0.0),
        (Pace::Fixed, 1.0),
        (Pace::Frames(60.0), 0.0),
        (Pace::Frames(60.0), 1.0),
    ] {
        let mut game = on_ground(pace);
        let mut track = travelling(Vec3::Y * 0.25, vec3(2.0, 0.25, 0.0));
        track.keys[1].time = 3.0;
        let soft = game.spawn_body(block(vec3(1.0, 0.4, 1.0)), track);
        game.entity(soft).insert(MotionControl::jiggling(jiggle));
        game.begin();
        wait_for_proxy(&mut game, soft);
        let shoved = spawn_crate(&mut game, 0.4, 5.0, vec3(1.2, 0.2, 0.0));
        let carried = spawn_crate(&mut game, 0.3, 5.0, Vec3::Y * 0.61);
        game.play(1.0);
        game.edit::<Playback>(soft).play();
        game.play(4.0);
        assert!(game.position(shoved).x > 2.65, "{pace:?}, {jiggle}");
        assert_near(game.position(carried), vec3(2.0, 0.6, 0.0), 0.08);
    }
}

#[test]
fn a_thrown_crate_wakes_a_body_and_knocks_it_over() {
    for pace in [Pace::Fixed, Pace::Frames(60.0)] {
        let mut game = on_ground(pace);
        game.listen::<SoftContactStarted>();
        let mesh = game.add_mesh(bar());
        let firm = coarse().material(SoftMaterial::default().wobble_hz(15.0));
        let soft = game.spawn((mesh, firm, Transform::from_xyz(0.0, 0.5, 0.0)));
        game.begin();
        game.play(8.0);
        assert!(game.is_asleep(soft));
        let rigid = spawn_crate(&mut game, 0.3, 20.0, vec3(-1.0, 1.0, 0.0));
        game.edit::<Velocity>(rigid).linear.x = 5.0;
        game.play(3.0);
        assert!(game.get::<Transform>(soft).up().y.abs() < 0.2);
        assert!(
            game.heard::<SoftContactStarted>()
                .iter()
                .any(|event| event.contact.other == rigid)
        );
    }
}

#[test]
fn a_body_rides_a_kinematic_platform_and_hangs_from_a_rigid_body() {
    for pace in [Pace::Fixed, Pace::Frames(60.0), Pace::Frames(240.0)] {
        let mut game = game(pace, GRAVITY);
        let kinematic = (
            RigidBody::KinematicVelocityBased,
            Velocity::zero(),
            Transform::default(),
        );
        let platform = game.spawn((kinematic, Collider::cuboid(2.0, 0.1, 2.0)));
        let rider = game.spawn_cube(Vec3::Y * 0.35);
        let hanger = game.spawn_cube(Vec3::NEG_Y * 0.3);
        let top = Region::between(vec3(-1.0, 0.15, -1.0), Vec3::ONE);
        game.entity(hanger).insert(PinnedTo::entity(platform, top));
        game.begin();
        game.edit::<Velocity>(platform).linear = vec3(0.5, 0.3, 0.0);
        game.play(4.0);
        assert_near(game.velocity(rider), vec3(0.5, 0.3, 0.0), 0.02);
        let height = game.position(platform).y;
        assert!((game.lowest(rider) - height - 0.1).abs() < 0.01, "{pace:?}");
        let highest = game
            .vertices(hanger)
            .iter()
            .map(|v| v.y)
            .fold(f32::MIN, f32::max);
        assert!((highest - height + 0.05).abs() < 0.01, "{pace:?}");
    }
}
