//! Plain simulated bodies: what moves them, and what they tell the game.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_pliant::prelude::*;

use crate::support::*;

#[test]
fn a_body_with_no_keys_falls_from_its_transform_and_comes_to_rest_on_the_floor() {
    let mut game = Game::with_floor();
    let body = game.spawn_cube(vec3(1.0, 3.0, -2.0));
    game.begin();
    assert_eq!(game.state(body), MotionState::Loose);
    assert_near(game.position(body), vec3(1.0, 3.0, -2.0), 0.01);

    let before = game.velocity(body);
    game.play(0.5);
    assert_near(
        game.velocity(body) - before,
        Vec3::NEG_Y * GRAVITY * 0.5,
        1e-3,
    );
    game.play(10.0);
    assert!(game.lowest(body).abs() < 0.005, "{}", game.lowest(body));
    assert!(game.is_asleep(body));
    assert_all_near(&game.drawn(body), &game.vertices(body), 1e-4);
}

#[test]
fn gravity_is_that_of_the_stage_or_else_of_the_resource() {
    let mut game = Game::new();
    game.insert_resource(DefaultGravity(Vec3::X));
    let [own, plain] = [Stage::default().gravity(Vec3::Z), Stage::default()].map(|s| game.spawn(s));
    let bodies = [0.0, 2.0, 4.0].map(|y| game.spawn_cube(Vec3::Y * y));
    game.entity(bodies[0]).insert(OnStage(own));
    game.entity(bodies[1]).insert(OnStage(plain));
    game.begin();
    game.play(1.0);
    let velocities = bodies.map(|body| game.velocity(body));
    assert_all_near(&velocities, &[Vec3::Z, Vec3::X, Vec3::X], 0.04);
}

#[test]
fn velocities_impulses_and_forces_follow_newton() {
    let mut game = Game::weightless();
    let body = game.spawn_cube(Vec3::ZERO);
    game.entity(body).insert(SoftVelocity::linear(Vec3::X));
    game.begin();
    assert_near(game.velocity(body), Vec3::X, 1e-4);

    let mass = game.mass(body);
    game.edit::<SoftImpulses>(body)
        .apply(Vec3::Y * mass)
        .apply(Vec3::Y * mass);
    game.entity(body)
        .insert(SoftForce::new(Vec3::Z * 3.0 * mass));
    game.play(1.0);
    game.entity(body).remove::<SoftForce>();
    game.play(0.5);
    assert_near(game.velocity(body), vec3(1.0, 2.0, 3.0), 0.005);

    *game.edit(body) = SoftVelocity::default();
    game.play(0.1);
    assert_near(game.velocity(body), Vec3::ZERO, 1e-4);
}

#[test]
fn a_blow_off_centre_spins_it_and_a_point_moves_with_the_spin() {
    let mut game = Game::weightless();
    let body = game.spawn_cube(Vec3::ZERO);
    game.begin();
    let hit = game.cast(vec3(-3.0, 0.2, 0.0), Dir3::X).unwrap();
    assert_eq!(hit.entity, body);
    assert_near(hit.position, vec3(-0.25, 0.2, 0.0), 1e-4);
    assert_near(hit.normal, Vec3::NEG_X, 1e-3);

    let mass = game.mass(body);
    game.edit::<SoftImpulses>(body)
        .apply_at(Vec3::X * 0.2 * mass, hit.point);
    game.play(6.0);
    let SoftVelocity { linear, angular } = *game.get(body);
    assert_near(linear, Vec3::X * 0.2, 1e-3);
    // A cube's moment of inertia is a sixth of its mass times its side squared.
    assert_near(angular, Vec3::NEG_Z * 0.2 * 0.2 * 6.0 / 0.25, 0.08);

    let read = move |velocities: SurfaceVelocities| velocities.at(body, hit.point).unwrap();
    let arm = game.get::<Transform>(body).rotation * hit.position;
    let velocity = game.world_mut().run_system_once(read).unwrap();
    assert_near(velocity, linear + angular.cross(arm), 0.01);
}

#[test]
fn a_ray_finds_the_nearest_body_as_it_is_bent() {
    let mut game = Game::weightless();
    let [bent, behind] = [
        game.spawn_body(bar(), bending()),
        game.spawn_cube(vec3(0.35, 0.4, -2.0)),
    ];
    game.begin();
    let origin = vec3(0.35, 0.35, 5.0);
    assert_eq!(game.cast(origin, Dir3::NEG_Z).unwrap().entity, behind);
    game.seek(bent, 1.0);
    let hit = game.cast(origin, Dir3::NEG_Z).unwrap();
    assert_eq!(hit.entity, bent);
    assert!((hit.distance - 4.85).abs() < 0.02, "{hit:?}");
    assert_eq!(game.cast(origin, Dir3::Z), None);
}

#[test]
fn a_grab_lifts_the_point_that_it_holds_until_it_is_removed() {
    let mut game = Game::with_floor();
    let body = game.spawn_cube(Vec3::Y * 0.25);
    game.begin();
    let point = game.cast(Vec3::Y * 3.0, Dir3::NEG_Y).unwrap().point;
    game.entity(body)
        .insert(Grab::new(point, vec3(0.0, 2.0, 0.0)));
    game.play(5.0);
    let corners = game.get::<SoftBodyShape>(body).triangles()[point.triangle as usize];
    let held = Mat3::from_cols_array_2d(&corners.map(|c| game.vertices(body)[c as usize].into()));
    assert_near(held * point.barycentric, vec3(0.0, 2.0, 0.0), 0.1);

    game.entity(body).remove::<Grab>();
    game.play(4.0);
    assert!(game.lowest(body) < 0.01);
}

#[test]
fn contacts_name_the_other_entity_and_bear_the_weight() {
    let mut game = Game::new();
    game.listen::<SoftContactStarted>();
    game.listen::<SoftContactEnded>();
    let floor = game.spawn(Obstacle::floor());
    let [lower, upper] = [0.25, 0.8].map(|y| game.spawn_cube(Vec3::Y * y));
    game.begin();
    game.play(6.0);
    let started = game.heard::<SoftContactStarted>();
    for pair in [(lower, floor), (lower, upper), (upper, lower)] {
        assert!(
            started
                .iter()
                .any(|event| (event.entity, event.contact.other) == pair)
        );
    }
    let contact = *game.get::<SoftContacts>(lower).with(floor).unwrap();
    let weight = 2.0 * game.mass(lower) * GRAVITY * STEP;
    assert_near(contact.impulse, Vec3::Y * weight, 0.03 * weight);
    assert_near(contact.normal, Vec3::Y, 0.01);
    assert_near(contact.position, Vec3::ZERO, 0.1);

    game.heard::<SoftContactEnded>();
    game.entity(floor).despawn();
    game.play(0.04);
    assert!(
        game.heard::<SoftContactEnded>()
            .iter()
            .any(|event| event.other == floor)
    );
}

#[test]
fn an_obstacle_on_a_stage_stops_only_the_bodies_of_that_stage() {
    let mut game = Game::new();
    let stage = game.spawn(Stage::default());
    game.spawn((Obstacle::floor(), OnStage(stage)));
    let [member, stranger] = [0.0, 2.0].map(|x| game.spawn_cube(vec3(x, 0.3, 0.0)));
    game.entity(member).insert(OnStage(stage));
    game.begin();
    game.play(1.0);
    assert!(game.center(member).y > 0.15 && game.center(stranger).y < -3.0);
}

#[derive(Component)]
struct Lift;

/// Speeds up evenly for a second, to 1 m/s along X and 0.5 m/s upwards.
fn lift_at(time: f32) -> Vec3 {
    vec3(1.0, 0.5, 0.0)
        * if time < 1.0 {
            time * time / 2.0
        } else {
            time - 0.5
        }
}

#[test]
fn a_body_rides_an_obstacle_that_the_game_moves_in_frames_or_in_steps_or_by_keys() {
    let carry = |mut lift: Single<&mut Transform, With<Lift>>, time: Res<Time>| {
        lift.translation = lift_at(time.elapsed_secs());
    };
    for (way, rate) in [
        ("frames", 30.0),
        ("frames", 240.0),
        ("steps", 50.0),
        ("keys", 50.0),
    ] {
        let mut game = Game::new();
        game.set_frame_rate(rate);
        let body = game.spawn_cube(Vec3::Y * 0.35);
        let lift = game.spawn((Obstacle::cuboid(vec3(2.0, 0.2, 2.0)), Lift));
        match way {
            "frames" => _ = game.add_systems(Update, carry),
            "steps" => _ = game.add_systems(FixedUpdate, carry.before(SimulationSystems::Drive)),
            _ => {
                let key =
                    |k| ObstacleKey::new(f64::from(k) / 10.0).position(lift_at(k as f32 / 10.0));
                game.edit::<Obstacle>(lift).keys = (0..60).map(key).collect();
                game.entity(lift).insert(OnStage(body));
            }
        }
        game.time().pause();
        if way == "keys" {
            game.edit::<Transform>(lift).translation = Vec3::ZERO;
        }
        game.begin();
        game.play(4.0);
        assert_near(game.velocity(body), vec3(1.0, 0.5, 0.0), 0.03);
        let gap = game.lowest(body) - game.position(lift).y - 0.1;
        assert!(gap.abs() < 0.015, "{way} at {rate}: {gap}");
        let slip = game.center(body).x - game.position(lift).x;
        assert!(slip.abs() < 0.05, "{way} at {rate}: {slip}");
    }
}

#[test]
fn zones_and_plasticity_reach_the_simulation() {
    let mut game = Game::new();
    let beam = game.add_mesh(block(vec3(1.0, 0.2, 0.2)));
    let root = Region::between(vec3(-1.0, -1.0, -1.0), vec3(-0.35, 1.0, 1.0));
    let material = SoftMaterial::default()
        .young_modulus(3e6)
        .damping_ratio(1.0);
    let plain = coarse().material(material);
    let firm = plain
        .clone()
        .zone(Zone::new(Region::sphere(Vec3::ZERO, 2.0)).stiffness(4.0));
    let dented = coarse().material(material.yield_strain(0.005));
    let mut z = 0.0;
    let bodies = [plain, firm, dented].map(|body| {
        z += 2.0;
        let place = Transform::from_xyz(0.0, 0.0, z);
        game.spawn((beam.clone(), body, PinnedTo::world(root.clone()), place))
    });
    game.begin();
    game.play(6.0);
    let [plain, firm, _] = bodies.map(|body| -game.center(body).y);
    assert!((plain / firm - 4.0).abs() < 0.5, "{plain} and {firm}");

    game.insert_resource(DefaultGravity(Vec3::ZERO));
    game.play(6.0);
    let [plain, _, dented] = bodies.map(|body| -game.center(body).y);
    assert!(plain.abs() < 1e-4 && dented > 0.002, "{plain} and {dented}");
}
