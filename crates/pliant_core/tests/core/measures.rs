//! What an editor reads off a body, against closed forms.

use glam::{Mat3, Quat, Vec3};
use pliant_core::*;

use crate::common::*;

#[test]
fn a_rigid_motion_has_the_energy_of_a_rigid_body() {
    let (body, seconds) = (&beam().body, 1e-2);
    let (speed, spin, height) = (3.0, 4.0, 2.0);
    let [from, to] = [-0.5, 0.5].map(|share: f32| {
        body.rest_pose().placed(Placement {
            translation: Vec3::new(speed * share * seconds, height, 0.0),
            rotation: Quat::from_rotation_z(spin * share * seconds),
        })
    });
    let energy = body.energy([&from, &to], seconds.into(), Stage::GRAVITY);
    let mass = 1000.0 * BEAM.element_product();
    let inertia = mass * (BEAM.x.powi(2) + BEAM.y.powi(2)) / 12.0;
    assert_near(energy.travel as f32, 0.5 * mass * speed * speed, 0.03);
    assert_near(
        energy.spin_and_wobble as f32,
        0.5 * inertia * spin * spin,
        0.03,
    );
    assert_near(energy.height as f32, mass * 9.81 * height, 0.03);
    assert_at_most(energy.strain.abs() as f32, 1e-3);
}

#[test]
fn a_pulled_bar_has_the_energy_and_the_strain_of_hookes_law() {
    let (body, strain, poisson_ratio) = (&beam().body, 0.01, 0.45);
    let lateral = -poisson_ratio * strain;
    let stretch = Mat3::from_diagonal(Vec3::new(strain, lateral, lateral) + 1.0);
    let pose = Fitter::new(body).fit(body, |vertex| stretch * beam().rest()[vertex]);
    let energy = body.energy([&pose, &pose], 1.0, Vec3::ZERO);
    let expected = 0.5 * 2e5 * strain * strain * BEAM.element_product();
    assert_near(energy.strain as f32, expected, 0.05);

    let mut vertices = Vec::new();
    body.skin().vertices(&pose, &mut vertices);
    for vertex in vertices {
        assert_near(
            vertex.strain(),
            Vec3::new(strain, lateral, lateral).length(),
            0.05,
        );
    }
}

#[test]
fn a_steady_turn_adds_up_to_whole_turns_about_each_axis() {
    for axis in Vec3::AXES {
        let mut degrees = Vec3::ZERO;
        for step in 1..=48 {
            let rotation = Quat::from_axis_angle(axis, (15.0 * step as f32).to_radians());
            degrees = degrees_near(rotation, degrees);
            assert!(rotation_from_degrees(degrees).dot(rotation).abs() > 1.0 - 1e-5);
        }
        assert!(degrees.abs_diff_eq(axis * 720.0, 0.1), "{degrees}");
    }
}

#[test]
fn the_nearest_angles_give_the_same_rotation_even_when_the_axes_lock() {
    for y in [-90.0, -40.0, 90.0, 135.0] {
        let rotation = rotation_from_degrees(Vec3::new(20.0, y, -70.0));
        let found = rotation_from_degrees(degrees_near(rotation, Vec3::new(400.0, 0.0, 55.0)));
        assert!(found.dot(rotation).abs() > 1.0 - 1e-5, "at {y}");
    }
}

#[test]
fn rays_meet_obstacles_where_their_surface_is() {
    let ball = ObstacleShape::Primitive(Primitive::Sphere { radius: 0.5 });
    let hit = ball.ray_cast(Vec3::new(0.3, 0.0, 5.0), Vec3::NEG_Z, 100.0);
    assert_near(hit.unwrap(), 4.6, 1e-3);
    assert_eq!(
        ball.ray_cast(Vec3::new(0.6, 0.0, 5.0), Vec3::NEG_Z, 100.0),
        None
    );
    let hit = ObstacleShape::Floor.ray_cast(Vec3::Y * 3.0, Vec3::new(4.0, -3.0, 0.0), 100.0);
    assert_near(hit.unwrap(), 5.0, 1e-3);
}

#[test]
fn a_painted_region_carries_all_its_dabs_and_nothing_between_them() {
    let dab = |x: f32| Dab {
        center: Vec3::X * x,
        radius: 0.15,
    };
    let tips = Region::Painted(vec![dab(-0.5), dab(0.5)]);
    let middle = Region::Sphere {
        center: Vec3::ZERO,
        radius: 0.05,
    };
    let regions = [("tips".into(), tips.clone()), ("middle".into(), middle)].into();
    let handles = [
        handle("tips", [0.0, 0.1, 0.0], [0.0; 3]),
        Handle::new("middle"),
    ];
    let pose = Poser::new(beam().body.clone())
        .solve(&regions, &handles)
        .unwrap();
    for (rest, posed) in beam().rest().iter().zip(beam().skinned(&pose)) {
        if tips.contains(*rest) {
            assert_at_most(posed.distance(*rest + Vec3::Y * 0.1), 0.01);
        } else if rest.x.abs() < 0.02 {
            assert_at_most((posed.y - rest.y).abs(), 0.03);
        }
    }
    let empty = [("none".into(), Region::Painted(Vec::new()))].into();
    assert!(Poser::new(beam().body.clone()).solve(&empty, &[]).is_err());
}
