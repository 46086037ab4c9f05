//! Which colliders are obstacles, to simulation and to plans.

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Pace, game};
use crate::support::*;

/// Each has a flat top at y = 0.5 that is at least 1 m across, or is a ball of that radius.
fn shapes() -> Vec<(&'static str, Collider)> {
    let (corners, faces) = bevy_rapier3d::parry::shape::Cuboid::new(Vec3::splat(0.5)).to_trimesh();
    let half = |x| {
        (
            Vec3::X * x,
            Quat::IDENTITY,
            Collider::cuboid(0.25, 0.5, 0.5),
        )
    };
    vec![
        ("cuboid", Collider::cuboid(0.5, 0.5, 0.5)),
        ("round cuboid", Collider::round_cuboid(0.4, 0.4, 0.4, 0.1)),
        ("cylinder", Collider::cylinder(0.5, 0.5)),
        ("hull", Collider::convex_hull(&corners).unwrap()),
        (
            "compound",
            Collider::compound(vec![half(-0.25), half(0.25)]),
        ),
        ("mesh", Collider::trimesh(corners, faces).unwrap()),
        (
            "height field",
            Collider::heightfield(vec![0.5; 25], 5, 5, Vec3::ONE),
        ),
    ]
}

#[test]
fn every_shape_bears_a_body_at_its_scale() {
    let mut game = game(Pace::Fixed, GRAVITY);
    let mut cases = Vec::new();
    for (index, (name, collider)) in shapes().into_iter().enumerate() {
        let place = Vec3::X * 5.0 * index as f32;
        game.spawn((
            collider,
            Transform::from_translation(place).with_scale(Vec3::splat(2.0)),
        ));
        cases.push((name, game.spawn_cube(place + Vec3::Y * 1.5)));
    }
    game.begin();
    game.play(6.0);
    for (name, body) in cases {
        // Rapier does not scale a border.
        let top = if name == "round cuboid" { 0.9 } else { 1.0 };
        assert!(
            (game.lowest(body) - top).abs() < 0.005,
            "{name}: {}",
            game.lowest(body)
        );
        assert!(game.is_asleep(body), "{name}");
    }
}

#[test]
fn neither_a_height_field_nor_a_mesh_is_passed_through_at_speed() {
    let place = |index: usize| index as f32 * 0.5 - 50.0;
    let heights = (0..201 * 201).map(|k| terrain_height(place(k / 201), place(k % 201)));
    let field = Collider::heightfield(heights.collect(), 201, 201, vec3(100.0, 1.0, 100.0));
    let (corners, faces) = field.raw.as_heightfield().unwrap().to_trimesh();
    for ground in [Collider::trimesh(corners, faces).unwrap(), field] {
        let mut game = game(Pace::Frames(60.0), GRAVITY);
        game.spawn((ground, Transform::default()));
        let body = game.spawn_cube(vec3(0.3, 3.0, 0.2));
        game.entity(body)
            .insert(SoftVelocity::linear(Vec3::NEG_Y * 50.0));
        game.begin();
        assert!(game.path(body, 20.0).iter().all(|center| center.y > -0.1));
        assert!(game.velocity(body).length() < 0.01 && game.center(body).y < 0.4);
    }
}

#[test]
fn friction_groups_and_sensors_are_respected() {
    let mut game = game(Pace::Fixed, GRAVITY);
    let [red, blue] = [Group::GROUP_1, Group::GROUP_2];
    let mut z = 0.0;
    let mut lane = |game: &mut Game| {
        z += 3.0;
        let ground = game.spawn((
            Collider::cuboid(30.0, 0.5, 1.0),
            Transform::from_xyz(0.0, -0.5, z),
        ));
        (ground, game.spawn_cube(vec3(0.0, 0.25, z)))
    };
    let [icy, rough, sensor, disabled, apart, unsolved, together] =
        [(); 7].map(|()| lane(&mut game));
    for ((ground, body), friction) in [(icy, 0.0), (rough, 0.4)] {
        game.entity(ground).insert(Friction::coefficient(friction));
        let slick = coarse().material(SoftMaterial::default().friction(0.0));
        game.entity(body)
            .insert((slick, SoftVelocity::linear(Vec3::X * 5.0)));
    }
    game.entity(sensor.0).insert(Sensor);
    game.entity(disabled.0).insert(ColliderDisabled);
    for ((ground, body), group) in [(apart, blue), (together, red)] {
        game.entity(ground).insert(CollisionGroups::new(red, red));
        game.entity(body)
            .insert(CollisionGroups::new(group, Group::ALL));
    }
    game.entity(unsolved.1)
        .insert(SolverGroups::new(red, Group::NONE));
    game.time().pause();
    game.begin();
    game.play(1.0);

    assert!((game.velocity(icy.1).x - 5.0).abs() < 0.01);
    assert!((game.velocity(rough.1).x - (5.0 - 0.2 * GRAVITY)).abs() < 0.15);
    let has_fallen =
        [sensor, disabled, apart, unsolved, together].map(|(_, body)| game.center(body).y < -3.0);
    assert_eq!(has_fallen, [true, true, true, true, false]);
}

#[test]
fn a_collider_that_hangs_from_a_body_is_not_in_its_way() {
    let mut game = game(Pace::Frames(60.0), 0.0);
    let body = game.spawn_cube(Vec3::ZERO);
    game.spawn((
        Collider::ball(0.2),
        Transform::from_xyz(0.0, 0.25, 0.0),
        ChildOf(body),
    ));
    game.begin();
    game.play(1.0);
    assert_near(game.center(body), Vec3::ZERO, 0.005);
}

#[test]
fn an_animated_model_and_its_characters_capsule_leave_each_other_alone() {
    for jiggle in [0.0, 1.0] {
        let mut game = Game::from_plugins((
            windowless(project_assets(), no_renderer()),
            PliantPlugin::default(),
            RapierPhysicsPlugin::<NoUserData>::default(),
        ));
        let shape = Collider::capsule(Vec3::Y * 0.3, Vec3::Y * 0.7, 0.3);
        let capsule = game.spawn((
            RigidBody::Dynamic,
            GravityScale(0.0),
            shape,
            Transform::default(),
            Visibility::default(),
        ));
        let model = game.spawn_actor(0);
        game.hold_frame(model, 0.0);
        game.entity(model)
            .insert((coarse(), MotionControl::jiggling(jiggle), ChildOf(capsule)));
        game.begin();
        game.play(1.0);
        assert_near(game.get::<Transform>(capsule).translation, Vec3::ZERO, 1e-4);
        assert_near(game.center(model), Vec3::Y * 0.42, 0.06);
    }
}

#[test]
fn plans_go_round_every_shape_but_not_round_what_is_ignored() {
    let mut game = game(Pace::Frames(60.0), 0.0);
    let mut lanes = Vec::new();
    let cuboid = || Collider::cuboid(0.5, 0.5, 0.5);
    let others = ["crate", "ignored", "sensor", "other group"].map(|name| (name, cuboid()));
    for (index, (name, collider)) in shapes().into_iter().chain(others).enumerate() {
        let middle = Vec3::Z * 6.0 * index as f32;
        let collider = match name {
            "height field" => {
                let hill = (0..25).map(|k| if k == 12 { 0.5 } else { -0.3 }).collect();
                Collider::heightfield(hill, 5, 5, vec3(5.0, 1.0, 5.0))
            }
            _ => collider,
        };
        let obstacle = game.spawn((collider.clone(), Transform::from_translation(middle)));
        let level = middle + vec3(0.0, 0.4, 0.1);
        let body = game.spawn_body(
            ball(),
            travelling(level - Vec3::X * 3.0, level + Vec3::X * 3.0),
        );
        match name {
            "crate" => _ = game.entity(obstacle).insert(RigidBody::Dynamic),
            "ignored" => _ = game.entity(obstacle).insert(IgnoredByPlans),
            "sensor" => _ = game.entity(obstacle).insert(Sensor),
            "other group" => {
                _ = game
                    .entity(body)
                    .insert(CollisionGroups::new(Group::ALL, Group::NONE))
            }
            _ => {}
        }
        lanes.push((name, collider, middle, body, index < 8));
    }
    game.settle_frozen();
    game.time().pause();
    assert!(game.heard::<KeysUnmet>().is_empty());
    for (name, collider, middle, body, is_avoided) in lanes {
        let gaps = (0..=50).map(|step| {
            game.seek(body, f64::from(step) / 50.0);
            // The ball may bend, so this is how far its middle is from the shape.
            collider.distance_to_local_point(game.center(body) - middle, true)
        });
        let gap = gaps.fold(f32::MAX, f32::min);
        assert_eq!(gap > 0.4, is_avoided, "{name}: {gap}");
    }
}
