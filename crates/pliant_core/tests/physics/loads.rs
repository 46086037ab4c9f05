//! Ray casts, impulses, forces, grabs and attachments.

use glam::{Quat, Vec3};
use pliant_core::*;

use crate::{common::*, world::*};

fn tip() -> SurfacePoint {
    beam().body.nearest_surface_point(Vec3::new(0.5, 0.0, 0.0))
}

#[test]
fn a_ray_hits_the_deformed_surface_and_the_point_follows_the_material() {
    let (body, handles) = (&beam().body, bend(90.0));
    let place = tilted([3.0, 1.0, 0.0], [0.0, 90.0, 0.0]);
    let pose = Poser::new(body.clone())
        .solve(&ends(), &handles)
        .unwrap()
        .placed(place);
    let end = place.transform_point(handled(&handles[1], FAR, Vec3::X * 0.5));
    let hit = body
        .ray_cast(&pose, end + Vec3::Y * 2.0, Vec3::NEG_Y * 7.0, 10.0)
        .unwrap();
    assert_near(hit.distance, 2.0, 0.005);
    assert_at_most(hit.normal.distance(Vec3::Y), 0.05);
    let sample = body.surface_point(&pose, hit.point);
    assert_at_most(sample.position.distance(hit.position), 1e-4);
    assert_at_most(sample.normal.distance(hit.normal), 0.05);
    assert_at_most(
        sample
            .rotation
            .angle_between(place.rotation * Quat::from_rotation_z(90f32.to_radians())),
        0.05,
    );
    assert_at_most(
        body.surface_point(&body.rest_pose(), hit.point)
            .position
            .distance(Vec3::X * 0.5),
        0.01,
    );

    assert_eq!(
        body.ray_cast(&pose, end + Vec3::Y * 2.0, Vec3::NEG_Y, 1.9),
        None
    );
    assert_eq!(
        body.ray_cast(&pose, end + Vec3::Y * 2.0, Vec3::Y, 10.0),
        None
    );
    assert_eq!(body.ray_cast(&pose, Vec3::NAN, Vec3::ZERO, f32::NAN), None);
    assert_near(
        body.posed_volume(&pose) / body.volume(),
        beam().swelling(&beam().skinned(&pose)),
        0.01,
    );
}

#[test]
fn an_impulse_at_a_point_gives_the_momenta_of_a_rigid_body() {
    let (mut world, mass) = (World::weightless(), beam().body.mass());
    world.add(beam(), at([0.0; 3]));
    world
        .body(0)
        .apply_impulse(Vec3::Y * 0.2 * mass, Some(tip()));
    let wobble = greatest(world.watch(3.0, |world| world.deformation(0)));
    assert!(wobble > 0.003);
    assert_at_most(
        world.body(0).linear_velocity().distance(Vec3::Y * 0.2),
        1e-4,
    );
    let spin = Vec3::Z * (0.5 * 0.2 * 12.0 / (1.0 + 0.04));
    assert_at_most(
        world.body(0).angular_velocity().distance(spin),
        0.03 * spin.z,
    );
    let arm = beam().body.surface_point(&world.pose(0), tip()).position - world.center(0);
    assert_at_most(
        world
            .body(0)
            .velocity_at(tip())
            .distance(Vec3::Y * 0.2 + spin.cross(arm)),
        0.03,
    );
}

#[test]
fn a_force_lasts_one_step() {
    let mut world = World::weightless();
    world.add(ball(), at([0.0; 3]));
    world.watch(1.0, |world| {
        world
            .body(0)
            .apply_force(Vec3::X * ball().body.mass(), None)
    });
    world.run(1.0);
    assert_near(world.body(0).linear_velocity().x, 1.0, 1e-3);
}

#[test]
fn a_grab_lifts_a_body_by_its_point_until_it_lets_go() {
    let (mut world, goal) = (World::with_floor(), Vec3::new(0.0, 2.0, 0.0));
    world.add(beam(), at([0.0, 0.1, 0.0]));
    world.run(2.0);
    world.body(0).grab(tip(), goal);
    world.run(4.0);
    assert_at_most(
        beam()
            .body
            .surface_point(&world.pose(0), tip())
            .position
            .distance(goal),
        0.04,
    );
    let heights = world.watch(2.0, |world| world.center(0).y);
    // It hangs by its end, a little stretched.
    assert!((1.35..1.5).contains(&heights.into_iter().fold(f32::MAX, f32::min)));
    world.body(0).let_go();
    world.run(4.0);
    assert_at_most(world.center(0).y, 0.2);
}

#[test]
fn a_teleport_keeps_shape_and_velocity() {
    let [mut stays, mut jumps] = [0; 2].map(|_| World::weightless());
    let by = tilted([500.0, -20.0, 3.0], [30.0, 40.0, 50.0]);
    for world in [&mut stays, &mut jumps] {
        world.add(beam(), at([0.0; 3]));
        world.body(0).apply_impulse(Vec3::Y * 30.0, Some(tip()));
        world.run(0.1);
    }
    jumps.body(0).teleport(by);
    stays.run(0.5);
    jumps.run(0.5);
    assert_at_most(
        gap(&jumps.points(0), &beam().skinned(&stays.pose(0).placed(by))),
        1e-3,
    );
}

#[test]
fn an_attached_region_rides_its_carrier_and_is_drawn_on_it_with_no_lag() {
    let carrier = |time: f64| {
        tilted(
            [time.powi(2) as f32, 0.0, 0.0],
            [0.0, 30.0 * time.powi(2) as f32, 0.0],
        )
    };
    let on = |carrier: Placement| -> Vec<_> {
        beam()
            .select(beam().rest(), NEAR)
            .into_iter()
            .map(|point| carrier.transform_point(point))
            .collect()
    };
    let mut world = World::bottomless();
    world.add(beam(), at([0.0; 3]));
    world
        .body(0)
        .set_attachments([(Attachment::new(&beam().body, NEAR).unwrap(), carrier(0.0))]);
    for _ in 0..120 {
        let next = carrier(world.time + 1.0 / 60.0);
        world.body(0).move_attachment(0, next);
        world.tick();
        assert_at_most(
            gap(&beam().select(&world.points(0), NEAR), &on(next)),
            0.015,
        );
    }
    let (mut pose, now) = (world.pose_within(0, 0.4), carrier(world.time + 0.02));
    assert!(gap(&beam().select(&beam().skinned(&pose), NEAR), &on(now)) > 0.05);
    world.body(0).snap_to_attachments(0.4, &[now], &mut pose);
    assert_at_most(
        gap(&beam().select(&beam().skinned(&pose), NEAR), &on(now)),
        0.015,
    );
}
