//! Bodies against colliders, each other and themselves.

use std::sync::Arc;

use glam::{IVec3, Mat3, Vec2, Vec3};
use pliant_core::*;

use crate::{common::*, world::*};

fn sheet() -> Primitive {
    Primitive::Sheet {
        size: Vec2::splat(8.0),
    }
}

fn mesh_of(primitive: Primitive) -> ObstacleShape {
    ObstacleShape::Mesh(Arc::new(ObstacleMesh::new(&primitive.surface().unwrap())))
}

#[test]
fn a_dropped_body_lands_on_its_surface_and_the_floor_bears_its_weight() {
    for (ground, place) in [
        (ObstacleShape::Floor, 0.0),
        (mesh_of(sheet()), 0.0),
        (ObstacleShape::Floor, 2e4),
    ] {
        let mut world = World::bottomless();
        world.put(ground, at([place, 0.0, place]));
        world.add(beam(), tilted([place, 1.2, place], [20.0, 0.0, 30.0]));
        let depths = world.watch(5.0, |world| -lowest(&world.points(0)));
        assert_at_most(greatest(depths), 0.01);
        assert_at_most(lowest(&world.points(0)).abs(), 0.004);
        assert!(world.body(0).is_asleep());
        let [touch] = *world.body(0).touches() else {
            panic!("it touches one thing")
        };
        assert_eq!(touch.partner, Partner::Collider(0));
        assert_near(touch.impulse.y * 60.0, beam().body.mass() * G, 0.02);
        assert_at_most(touch.position.distance(world.center(0).with_y(0.0)), 0.01);
    }
}

#[test]
fn a_cube_of_twelve_triangles_lands_and_stands_as_a_fine_one_does() {
    let heights = |surface: Surface| {
        let mut settings = BodySettings::default();
        settings.material.damping_ratio = 0.3;
        let mut world = World::with_floor();
        world.add(&Subject::new(surface, &settings), at([0.0, 1.0, 0.0]));
        let heights = world.watch(2.0, |world| world.center(0).y);
        let least = heights.iter().copied().fold(f32::MAX, f32::min);
        [least, heights[heights.len() - 1]]
    };
    let block = block_surface(IVec3::ONE, 1.0, |_| true);
    let centered = (block.positions().iter()).map(|position| position - block.bounds().center());
    let coarse = Surface::new(centered.collect(), block.triangles().to_vec()).unwrap();
    for (coarse, fine) in heights(coarse).into_iter().zip(heights(cuboid(Vec3::ONE))) {
        assert_at_most((coarse - fine).abs(), 0.02);
    }
}

#[test]
fn colliders_that_share_an_id_are_both_solid() {
    let mut world = World::with_floor();
    world.put_box([3.0, 0.4, 3.0], [0.0, 0.2, 0.0]);
    world.colliders[1].id = world.colliders[0].id;
    world.add(slab(), at([0.0, 0.7, 0.0]));
    let heights = world.watch(1.0, |world| lowest(&world.points(0)));
    // They mix up their first guesses, but stay within the overlap that the manual allows.
    assert_at_most(greatest(heights.iter().map(|height| 0.4 - height)), 0.015);
}

#[test]
fn every_corner_of_a_coarse_mesh_is_kept_out_even_one_that_starts_buried() {
    let [outer, inner] = [1.0, 0.9].map(|side| block_surface(IVec3::ONE, side, |_| true));
    let inner_positions = inner.positions().iter().map(|position| position + 0.05);
    let inner_triangles = inner
        .triangles()
        .iter()
        .map(|triangle| triangle.map(|vertex| vertex + outer.positions().len() as u32));
    let nested = Surface::new(
        outer
            .positions()
            .iter()
            .copied()
            .chain(inner_positions)
            .collect(),
        outer
            .triangles()
            .iter()
            .copied()
            .chain(inner_triangles)
            .collect(),
    );
    let mut world = World::with_floor();
    world.add(
        &Subject::new(nested.unwrap(), &rubber(80)),
        tilted([0.0, 1.5, 0.0], [20.0, 0.0, 30.0]),
    );
    assert_at_most(
        greatest(world.watch(2.0, |world| -lowest(&world.points(0)))),
        0.005,
    );
}

#[test]
fn friction_sticks_below_its_angle_and_slides_at_coulombs_rate_above() {
    let travel = |degrees: f32| {
        let mut world = World {
            gravity: rotation_from_degrees(Vec3::Z * degrees) * Stage::GRAVITY,
            ..World::with_floor()
        };
        world.colliders[0].friction = 0.4;
        world.add(slab(), at([0.0, 0.15, 0.0]));
        world.body(0).set_can_sleep(false);
        [0; 3].map(|_| {
            world.run(1.5);
            world.center(0).x
        })
    };
    // The two coefficients average 0.5, which holds up to 26.6 degrees.
    let [first, _, last] = travel(24.0);
    assert_at_most((last - first).abs(), 1e-4);
    let [first, second, third] = travel(35.0);
    let (sine, cosine) = 35f32.to_radians().sin_cos();
    assert_near(
        (first - 2.0 * second + third) / 1.5f32.powi(2),
        G * (sine - 0.5 * cosine),
        0.03,
    );
}

#[test]
fn a_long_step_is_drawn_whole_and_reports_all_its_impulse() {
    let mut world = World {
        step: 0.1,
        ..World::with_floor()
    };
    world.add(slab(), at([0.0, 1.0, 0.0]));
    world.body(0).set_can_sleep(false);
    let mut last = world.points(0);
    let impulses = world.watch(6.0, |world| {
        assert_at_most(
            gap(&slab().skinned(&world.pose_within(0, 0.0)), &last),
            1e-4,
        );
        last = world.points(0);
        world
            .body(0)
            .touches()
            .iter()
            .map(|touch| touch.impulse.y)
            .sum::<f32>()
    });
    assert_near(impulses.iter().sum(), slab().body.mass() * G * 6.0, 0.01);
}

#[test]
fn a_moving_platform_carries_a_body() {
    let mut world = World::bottomless();
    world.put_box([4.0, 0.2, 4.0], [0.0, -0.1, 0.0]);
    world.add(slab(), at([0.0, 0.15, 0.0]));
    world.run(2.0);
    let path =
        |time: f64| Vec3::new(1.0, 0.5, 0.0) * (1.0 - (2.0 * (time - 2.0) as f32).cos()) / 2.0;
    let lags = world.watch(4.0, |world| {
        let lag = world
            .center(0)
            .distance(world.colliders[0].from.translation + Vec3::Y * 0.25);
        world.colliders[0].to.translation = path(world.time) - Vec3::Y * 0.1;
        lag
    });
    assert_at_most(greatest(lags), 0.005);
}

#[test]
fn nothing_tunnels_through_a_thin_obstacle_at_fifty_metres_a_second() {
    let plate = ObstacleShape::Primitive(Primitive::Cuboid {
        size: Vec3::new(8.0, 0.01, 8.0),
    });
    for shape in [plate, ObstacleShape::Primitive(sheet()), mesh_of(sheet())] {
        for (subject, moves_obstacle) in [(ball(), false), (beam(), false), (slab(), true)] {
            let mut world = World::weightless();
            world.put(shape.clone(), at([0.0; 3]));
            world.add(subject, tilted([0.0, 2.0, 0.0], [10.0, 0.0, 25.0]));
            if !moves_obstacle {
                world.body(0).set_velocity(Vec3::NEG_Y * 50.0, Vec3::ZERO);
            }
            let heights = world.watch(1.0, |world| {
                let level = world.colliders[0].from.translation.y;
                world.colliders[0].to.translation.y += f32::from(moves_obstacle) * 50.0 / 60.0;
                assert!(!world.body(0).was_reset());
                world.center(0).y - level
            });
            assert!(heights.iter().all(|&height| height > 0.0), "{heights:?}");
            assert!(lowest(&world.points(0)) > world.colliders[0].from.translation.y - 0.02);
        }
    }
}

#[test]
fn a_fast_body_that_only_passes_by_is_not_touched() {
    let mut world = World::weightless();
    world.put(
        ObstacleShape::Primitive(Primitive::Sphere { radius: 0.5 }),
        at([0.0, -1.1, 0.0]),
    );
    world.add(ball(), at([-3.1, 0.0, 0.0]));
    world.body(0).set_velocity(Vec3::X * 50.0, Vec3::ZERO);
    world.run(0.2);
    assert_at_most(
        world.body(0).linear_velocity().distance(Vec3::X * 50.0),
        1e-3,
    );
}

#[test]
fn two_bodies_collide_with_their_momentum_kept() {
    let mut world = World::weightless();
    world.add(ball(), at([-1.5, 0.1, 0.0]));
    world.add(slab(), tilted([0.0; 3], [0.0, 0.0, 80.0]));
    world.body(0).set_velocity(Vec3::X * 4.0, Vec3::ZERO);
    let before = ball().body.mass() * 4.0;
    let touched = world.watch(1.5, |world| {
        let impulses = [0, 1].map(|body| {
            world
                .body(body)
                .touches()
                .first()
                .map_or(Vec3::ZERO, |touch| touch.impulse)
        });
        assert_at_most((impulses[0] + impulses[1]).length(), 1e-4 * before);
        impulses[1]
    });
    let momenta =
        [0, 1].map(|body| world.body(body).linear_velocity() * world.subjects[body].1.body.mass());
    assert_at_most(
        (momenta[0] + momenta[1]).distance(Vec3::X * before),
        0.01 * before,
    );
    assert!(momenta[1].x > 0.3 * before);
    assert_at_most(
        touched.into_iter().sum::<Vec3>().distance(momenta[1]),
        0.01 * before,
    );
}

#[test]
fn bodies_that_start_inside_each_other_come_apart_gently() {
    for apart in [0.0, 0.2, 0.7] {
        let mut world = World::weightless();
        world.add(ball(), at([0.0; 3]));
        world.add(ball(), at([0.0, 0.0, apart]));
        let speeds = world.watch(5.0, |world| world.body(0).linear_velocity().length());
        assert_at_most(greatest(speeds), 1.0);
        assert!(world.center(0).distance(world.center(1)) > 0.98, "{apart}");
    }
}

#[test]
fn a_stack_stands_sleeps_and_falls_when_its_foot_is_taken() {
    let mut world = World::with_floor();
    for level in 0..3 {
        world.add(
            slab(),
            tilted(
                [0.0, 0.16 + 0.32 * level as f32, 0.0],
                [0.0, 25.0 * level as f32, 0.0],
            ),
        );
    }
    world.run(5.0);
    for level in 0..3 {
        assert_at_most(
            world
                .center(level)
                .distance(Vec3::Y * (0.15 + 0.3 * level as f32)),
            0.015,
        );
        assert!(world.body(level).is_asleep());
    }
    world.simulation.remove(world.subjects[0].0).unwrap();
    world.run(2.0);
    assert_near(world.center(2).y, 0.45, 0.04);
}

#[test]
fn a_sleeping_body_wakes_when_its_support_goes_or_it_is_hit() {
    let mut world = World::with_floor();
    world.put_box([2.0, 1.0, 2.0], [0.0, 0.5, 0.0]);
    world.add(slab(), at([0.0, 1.15, 0.0]));
    world.run(2.0);
    assert!(world.body(0).is_asleep());
    world.colliders.pop();
    world.run(4.0);
    assert_near(world.center(0).y, 0.15, 0.03);
    assert!(world.body(0).is_asleep());
    world.add(ball(), at([0.0, 2.0, 0.0]));
    let was_awake = world.watch(1.0, |world| {
        !world.body(0).is_asleep() && world.body(0).touches().len() == 2
    });
    assert!(was_awake.contains(&true));
}

#[test]
fn a_collider_with_mass_is_pushed_by_what_the_body_loses() {
    let (mut world, mass, mut speed) = (World::weightless(), 100.0, 0.0);
    world.put_box([0.5, 2.0, 2.0], [1.0, 0.0, 0.0]);
    world.add(ball(), at([0.0; 3]));
    world.body(0).set_velocity(Vec3::X * 3.0, Vec3::ZERO);
    world.watch(1.0, |world| {
        speed -= world
            .body(0)
            .touches()
            .iter()
            .map(|touch| touch.impulse.x)
            .sum::<f32>()
            / mass;
        let collider = &mut world.colliders[0];
        let was = collider
            .mass
            .map_or(collider.from.translation, |mass| mass.center);
        collider.from.translation = was + Vec3::X * speed / 60.0;
        collider.to.translation = collider.from.translation + Vec3::X * speed / 60.0;
        collider.mass = Some(RigidMass {
            inverse_mass: 1.0 / mass,
            center: collider.from.translation,
            inverse_inertia: Mat3::ZERO,
        });
    });
    let own = ball().body.mass();
    assert_near(
        mass * speed + own * world.body(0).linear_velocity().x,
        own * 3.0,
        0.005,
    );
    // Between a collision that sticks and one that loses nothing.
    assert!(
        (1.0..2.0).contains(&(speed / (3.0 * own / (own + mass)) + 0.01)),
        "{speed}"
    );
}

#[test]
fn a_filter_lets_bodies_pass_through() {
    let mut world = World::with_floor();
    world.add(ball(), at([0.0, 0.6, 0.0]));
    world.add(ball(), at([0.0, 1.7, 0.0]));
    let ghost = world.subjects[1].0;
    for _ in 0..60 {
        world
            .simulation
            .step_filtered(world.step, &world.colliders, &|body, _| body != ghost);
    }
    assert_near(world.center(1).y, 1.7 - G / 2.0, 0.04);
    assert!(world.center(0).y > 0.4);
}

#[test]
fn the_jaws_of_one_body_meet_only_with_self_contact() {
    let is_filled = |cube: IVec3| cube.x == 0 || cube.y == 0 || cube.y == 2;
    let tip = |y: f32| Region::Box {
        min: Vec3::new(0.9, y - 1e-3, -1.0),
        max: Vec3::new(2.0, y + 1e-3, 1.0),
    };
    let opening = |self_contact| {
        let settings = edited(settings(80, 3e5, 0.4), |settings| {
            (
                settings.material.self_contact,
                settings.material.damping_ratio,
            ) = (self_contact, 0.5)
        });
        let jaws = Subject::new(
            block_surface(IVec3::new(8, 3, 3), 0.125, is_filled),
            &settings,
        );
        let mut world = World::with_floor();
        world.add(&jaws, at([0.0; 3]));
        world.run(3.0);
        lowest(&jaws.select(&world.points(0), tip(0.25)))
            - lowest(&jaws.select(&world.points(0), tip(0.125)))
    };
    assert!(opening(false) < -0.08);
    assert_at_most(opening(true).abs(), 0.015);
}
