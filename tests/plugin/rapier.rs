//! Soft bodies among Rapier's colliders and rigid bodies.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_pliant::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Pace {
    Fixed,
    /// In its default schedule, at this many frames a second.
    Frames(f64),
}

const PACES: [Pace; 4] = [
    Pace::Fixed,
    Pace::Frames(30.0),
    Pace::Frames(60.0),
    Pace::Frames(240.0),
];

fn game(pace: Pace, gravity: f32) -> Game {
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        TransformPlugin,
        unwatched_assets(),
        PliantPlugin::default(),
    ));
    let rapier = RapierPhysicsPlugin::<NoUserData>::default();
    let (rapier, rate) = match pace {
        Pace::Fixed => {
            app.insert_resource(TimestepMode::Fixed {
                dt: STEP,
                substeps: 1,
            });
            (rapier.in_fixed_schedule(), 50.0)
        }
        Pace::Frames(rate) => (rapier, rate),
    };
    app.add_plugins(rapier)
        .insert_resource(DefaultGravity(Vec3::NEG_Y * gravity));
    let mut game = Game::start(app);
    game.set_frame_rate(rate);
    game.run(1);
    let mut configurations = game.world_mut().query::<&mut RapierConfiguration>();
    configurations.single_mut(game.world_mut()).unwrap().gravity = Vec3::NEG_Y * gravity;
    game
}

fn on_ground(pace: Pace) -> Game {
    let mut game = game(pace, GRAVITY);
    game.spawn((
        Collider::cuboid(20.0, 0.5, 20.0),
        Transform::from_xyz(0.0, -0.5, 0.0),
    ));
    game
}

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
        game.run_until(|game| {
            cast(game, vec3(0.0, 5.0, 0.0), Vec3::NEG_Y).is_some_and(|(hit, _)| hit == soft)
        });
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

fn cast(game: &mut Game, origin: Vec3, direction: Vec3) -> Option<(Entity, f32)> {
    let cast = move |rapier: ReadRapierContext| {
        (rapier.single().unwrap()).cast_ray(origin, direction, 100.0, true, default())
    };
    game.world_mut().run_system_once(cast).unwrap()
}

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
    game.run_until(|game| {
        cast(game, Vec3::Y * 5.0, Vec3::NEG_Y).is_some_and(|(hit, _)| hit == body)
    });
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
