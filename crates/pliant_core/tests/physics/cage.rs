//! Bodies in Green cages.

use std::f32::consts::TAU;

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, world::*};

fn bent(subject: &Subject, degrees: f32) -> Pose {
    let mut poser = Poser::new(subject.body.clone());
    poser.solve(&ends(), &bend(degrees)).unwrap()
}

/// The most by which an edge of the cage is longer or shorter than at rest, as a factor.
fn cage_strain(subject: &Subject, pose: &Pose) -> f32 {
    let (cage, posed) = (
        subject.body.cage().unwrap(),
        subject.body.node_positions(pose),
    );
    let edges = (cage.triangles().iter()).flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    greatest(edges.map(|[a, b]| {
        let length = |points: &[Vec3]| points[a as usize].distance(points[b as usize]);
        (length(&posed) / length(cage.positions())).ln().abs().exp()
    }))
}

#[test]
fn spin_is_not_damped() {
    let beam = caged_beam();
    let mut world = World::weightless();
    world.add_posed(beam, &bent(beam, 40.0));
    (world.body(0)).set_velocity(Vec3::X, Vec3::new(4.0, 5.0, 2.0));
    let momenta = world.watch(10.0, |world| {
        let [before, middle, after] =
            [0.0, 0.5, 1.0].map(|share| beam.skinned(&world.pose_within(0, share)));
        let velocities = before.iter().zip(&after).map(|(a, b)| (b - a) * 60.0);
        beam_momentum(&middle, &Vec::from_iter(velocities))
    });
    assert_at_most(
        momenta[599].distance(momenta[60]),
        0.01 * momenta[60].length(),
    );
}

#[test]
fn a_clamped_beam_sags_about_as_finite_elements_say() {
    const WALL: Region = Region::Box {
        min: Vec3::new(-0.6, -0.2, -0.2),
        max: Vec3::new(-0.498, 0.2, 0.2),
    };
    let tip = Region::Box {
        min: Vec3::new(0.498, -1.0, -1.0),
        max: Vec3::ONE,
    };
    let settings = edited(settings(8, 1e7, 0.3), |settings| {
        settings.material.damping_ratio = 0.5
    });
    let beam = Subject::new(cuboid(BEAM), &caged(settings));
    let pinned = edited(Track::default(), |track| {
        track.regions.insert("wall".into(), WALL);
        track.pins.push(Pin::new("wall"));
    });
    let mut world = World::bottomless();
    world.add_keyed(&beam, pinned, Control::default());
    world.run(4.0);
    let [held, rest] = [&world.points(0), beam.rest()].map(|points| beam.select(points, WALL));
    let sag = -mean(&beam.select(&world.points(0), tip)).y;
    assert_near(sag, 0.0376, 0.2);
    assert_at_most(gap(&held, &rest), 1e-3);
}

#[test]
fn a_soft_body_hangs_by_its_surface() {
    let beam = Subject::new(cuboid(BEAM), &caged(rubber(8)));
    let pinned = edited(Track::default(), |track| {
        (track.regions, track.pins) = (ends(), vec![Pin::new("near")])
    });
    let mut world = World::bottomless();
    world.add_keyed(&beam, pinned, Control::default());
    let rest = beam.select(beam.rest(), NEAR);
    let slips = world.watch(4.0, |world| {
        gap(&beam.select(&world.points(0), NEAR), &rest)
    });
    assert_at_most(lowest(&world.points(0)), -0.5);
    assert_at_most(greatest(slips), 0.006);
}

#[test]
fn a_dropped_body_comes_to_rest_on_its_surface_and_its_cage_keeps_its_shape() {
    let ball = Primitive::Sphere { radius: 0.5 }.surface().unwrap();
    for surface in [ball, cuboid(BEAM), cuboid(Vec3::new(1.0, 0.1, 0.8))] {
        let subject = Subject::new(surface, &caged(rubber(8)));
        let mut world = World::with_floor();
        world.add(&subject, tilted([0.0, 1.5, 0.0], [20.0, 0.0, 30.0]));
        let start = world.energy();
        let steps = world.watch(6.0, |world| {
            let strain = cage_strain(&subject, &world.pose(0));
            [
                -lowest(&world.points(0)),
                (world.energy() / start) as f32,
                strain,
            ]
        });
        let [depth, energy, strain] = [0, 1, 2].map(|i| greatest(steps.iter().map(|step| step[i])));
        assert_at_most(depth, 0.02);
        assert_at_most(energy, 1.02);
        assert_at_most(strain, 3.0);
        assert_at_most(lowest(&world.points(0)).abs(), 0.005);
        assert_near(subject.swelling(&world.points(0)), 1.0, 0.05);
    }
}

#[test]
fn a_grab_holds_the_surface_itself() {
    let beam = Subject::new(cuboid(BEAM), &caged(settings(8, 3e4, 0.3)));
    let (mut world, goal) = (World::bottomless(), Vec3::Y * 0.1);
    world.add(&beam, Placement::default());
    let top = beam.body.nearest_surface_point(goal);
    world.body(0).grab(top, goal);
    world.run(5.0);
    let held = beam.body.surface_point(&world.pose(0), top).position;
    // The weight stretches a spring of 5 Hz.
    assert_at_most(
        held.distance(goal - Vec3::Y * G / (5.0 * TAU).powi(2)),
        0.002,
    );
}
