//! A body by itself.

use std::f32::consts::TAU;

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, world::*};

fn beam_of(edit: impl FnOnce(&mut BodySettings)) -> Subject {
    Subject::new(cuboid(BEAM), &edited(settings(100, 1e6, 0.3), edit))
}

fn bent(subject: &Subject, degrees: f32) -> Pose {
    Poser::new(subject.body.clone())
        .solve(&ends(), &bend(degrees))
        .unwrap()
}

fn pinned(region: Region) -> Track {
    edited(Track::default(), |track| {
        track.regions.insert("held".into(), region);
        track.pins.push(Pin::new("held"));
    })
}

const WALL: Region = Region::Box {
    min: Vec3::new(-0.6, -0.2, -0.2),
    max: Vec3::new(-0.498, 0.2, 0.2),
};

#[test]
fn a_free_beam_rings_at_its_frequency_and_fades_at_its_damping_ratio() {
    for (rate, ratio) in [(60.0, 0.05), (240.0, 0.05), (240.0, 0.02)] {
        let beam = beam_of(|settings| settings.material.damping_ratio = ratio);
        let mut world = World {
            step: 1.0 / rate,
            ..World::weightless()
        };
        world.add_posed(&beam, &bent(&beam, 10.0));
        // The faster vibrations are gone by then.
        world.run(0.4);
        let energy = world.energy();
        let bows = world.watch(1.0, |world| {
            let mut points = Vec::new();
            beam.body.skin().positions(&world.pose(0), &mut points);
            mean(&beam.select(&points, FAR)).y
        });
        let crossings: Vec<_> = (bows.array_windows().enumerate())
            .filter(|(_, [a, b])| a * b < 0.0)
            .map(|(step, [a, b])| (step as f32 + a / (a - b)) / rate)
            .collect();
        let hertz =
            (crossings.len() - 1) as f32 / 2.0 / (crossings[crossings.len() - 1] - crossings[0]);
        // From converged finite elements.
        assert_near(hertz, 5.765, 0.05);
        assert_near(
            (energy / world.energy()).ln() as f32 / (2.0 * TAU * hertz),
            ratio,
            0.12,
        );
    }
}

#[test]
fn a_clamped_beam_sags_as_finite_elements_say() {
    let beam = beam_of(|settings| {
        (settings.material.stiffness, settings.material.damping_ratio) =
            (Stiffness::YoungModulus(1e7), 0.5)
    });
    for step in [1.0 / 20.0, 1.0 / 120.0] {
        let mut world = World {
            step,
            ..World::bottomless()
        };
        world.add_keyed(&beam, pinned(WALL), Control::default());
        world.run(4.0);
        let tip = Region::Box {
            min: Vec3::new(0.498, -1.0, -1.0),
            max: Vec3::ONE,
        };
        assert_near(-mean(&beam.select(&world.points(0), tip)).y, 0.0376, 0.1);
        assert_at_most(
            gap(
                &beam.select(&world.points(0), WALL),
                &beam.select(beam.rest(), WALL),
            ),
            1e-3,
        );
    }
}

#[test]
fn a_tumbling_wobbling_body_keeps_both_momenta_however_it_is_damped() {
    for ratio in [0.0, 0.1, 2.0] {
        let beam = Subject::new(
            cuboid(BEAM),
            &edited(rubber(48), |settings| {
                settings.material.damping_ratio = ratio
            }),
        );
        let mut world = World::weightless();
        world.add_posed(&beam, &bent(&beam, 40.0));
        world
            .body(0)
            .set_velocity(Vec3::X, Vec3::new(4.0, 5.0, 2.0));
        let start = world.center(0);
        let momenta = world.watch(10.0, |world| {
            let [before, middle, after] =
                [0.0, 0.5, 1.0].map(|share| beam.skinned(&world.pose_within(0, share)));
            let velocities: Vec<_> = before
                .iter()
                .zip(&after)
                .map(|(a, b)| (b - a) * 60.0)
                .collect();
            beam_momentum(&middle, &velocities)
        });
        assert_at_most(
            momenta[599].distance(momenta[60]),
            0.01 * momenta[60].length(),
        );
        assert_at_most(world.center(0).distance(start + Vec3::X * 10.0), 1e-3);
    }
}

#[test]
fn a_slow_drift_far_from_the_origin_is_not_lost() {
    let mut world = World::weightless();
    world.add(ball(), at([1e5, 0.0, 0.0]));
    world.body(0).set_velocity(Vec3::X * 0.01, Vec3::ZERO);
    world.run(10.0);
    assert_near(world.center(0).x - 1e5, 0.1, 0.1);
}

#[test]
fn a_body_turned_inside_out_gets_its_shape_back() {
    let track = track(
        [posed(
            0.0,
            [
                handle("near", [0.9, 0.0, 0.0], [0.0; 3]),
                handle("far", [-0.9, 0.0, 0.0], [0.0; 3]),
            ],
        )],
        Planner::Spline,
    );
    let plan = Stage::new([beam().actor(track)])
        .plan(&Progress::default())
        .unwrap();
    let mut world = World::weightless();
    world.add_posed(beam(), &beam().pose_at(&plan.trajectories[0], 0.0));
    assert!(world.deformation(0) > 0.1);
    world.run(8.0);
    assert_at_most(world.body(0).angular_velocity().length(), 0.05);
    assert_at_most(world.deformation(0), 0.01);
    assert_near(beam().swelling(&world.points(0)), 1.0, 0.01);
}

#[test]
fn a_block_pressed_nearly_flat_gets_its_shape_back() {
    let block = Subject::new(cuboid(Vec3::ONE), &settings(48, 1e6, 0.3));
    let mut world = World::with_floor();
    world.put_box([20.0, 1.0, 20.0], [0.0, 1.5, 0.0]);
    world.add(&block, at([0.0, 0.5, 0.0]));
    world.watch(1.0, |world| {
        world.colliders[1].to.translation.y -= 0.85 / 60.0
    });
    world.run(0.3);
    assert_at_most(Bounds::around(world.points(0)).size().y, 0.2);
    world.watch(1.0, |world| world.colliders[1].to.translation.y += 0.2);
    world.run(25.0);
    assert!(world.body(0).is_asleep());
    assert_at_most(world.deformation(0), 0.02);
}

#[test]
fn a_hard_hit_leaves_a_dent_only_in_a_plastic_body() {
    let dent = |yield_strain, speed: f32| {
        let clay = Subject::new(
            ball().surface.clone(),
            &edited(settings(40, 1e6, 0.4), |settings| {
                settings.material.yield_strain = yield_strain
            }),
        );
        let mut world = World {
            gravity: Vec3::ZERO,
            ..World::with_floor()
        };
        world.add(&clay, at([0.0, 0.6, 0.0]));
        world.body(0).set_velocity(Vec3::NEG_Y * speed, Vec3::ZERO);
        world.run(4.0);
        assert_near(clay.swelling(&world.points(0)), 1.0, 0.05);
        world.deformation(0)
    };
    assert!(dent(Some(0.1), 10.0) > 0.03);
    assert_at_most(dent(Some(0.1), 0.3), 1e-3);
    assert_at_most(dent(None, 10.0), 1e-3);
}

#[test]
fn a_zone_sags_by_its_own_stiffness() {
    let sag = |zones: Vec<Zone>| {
        let beam = Subject::new(
            cuboid(BEAM),
            &edited(settings(60, 4e7, 0.3), |settings| {
                (settings.zones, settings.material.damping_ratio) = (zones, 1.0)
            }),
        );
        let mut world = World::bottomless();
        world.add_keyed(&beam, pinned(WALL), Control::default());
        world.run(3.0);
        -mean(&beam.select(&world.points(0), FAR)).y
    };
    let root = Region::Box {
        min: Vec3::splat(-1.0),
        max: Vec3::new(0.0, 1.0, 1.0),
    };
    let soft_root = edited(Zone::new(root), |zone| zone.stiffness = 0.25);
    // The inner half of a cantilever gives 15/16 of its sag.
    assert_near(
        sag(vec![soft_root]) / sag(Vec::new()),
        (4.0 * 15.0 + 1.0) / 16.0,
        0.1,
    );
}

#[test]
fn a_zone_outside_the_body_is_refused_by_name() {
    let settings = edited(rubber(20), |settings| {
        settings.zones.push(Zone::new(Region::Sphere {
            center: Vec3::splat(9.0),
            radius: 1.0,
        }))
    });
    let error = PreparedBody::new(&cuboid(BEAM), &settings, &Progress::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "zones[0].region: it holds no part of the body"
    );
}
