//! From keys to physics, and back.

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, control::jiggling, world::*};

fn released() -> Control {
    edited(Control::default(), |control| control.hold = 0.0)
}

fn way_back(world: &mut World, obstacles: &[Obstacle]) -> WayBack {
    let mut resumption = world.body(0).resumption().unwrap();
    resumption.obstacles = obstacles.to_vec();
    let way_back = resumption.plan(&Progress::default()).unwrap();
    assert_eq!(way_back.shortfalls, []);
    way_back
}

#[test]
fn release_keeps_every_points_velocity() {
    let keys = [
        key(0.0, [0.0; 3]),
        edited(posed(1.0, bend(4.0)), |key| {
            (key.position, key.rotation) = (Vec3::X * 3.0, Vec3::Y * 120.0)
        }),
    ];
    let mut world = World::weightless();
    world.add_keyed(beam(), track(keys, Planner::Spline), Control::default());
    let mut frames = world.watch(0.2, |world| world.points(0));
    world.body(0).set_control(released());
    frames.extend(world.watch(0.2, |world| world.points(0)));
    assert!(world.body(0).is_loose());
    // Going round at this rate takes 0.04.
    assert_at_most(greatest_kick(&frames, world.step), 0.08);
}

#[test]
fn a_simulated_span_flies_the_parabola_from_its_key_at_any_step_rate() {
    let launch = edited(key(0.31, [0.0; 3]), |key| {
        key.velocity = Some(Vec3::new(2.0, 5.0, 0.0))
    });
    let stage = Stage::new([ball().actor(edited(Track::new([launch]), |track| {
        track.simulate.push(SimulatedSpan::new(0.31))
    }))]);
    let plan = stage.plan(&Progress::default()).unwrap();
    for rate in [30.0, 64.0, 500.0] {
        let (mut performance, mut pose) = (
            Performance::new(&stage, &plan, rate).unwrap(),
            ball().body.rest_pose(),
        );
        performance.advance_to(1.31, &Progress::default()).unwrap();
        performance.pose(0, &mut pose);
        assert_at_most(
            pose.placement()
                .translation
                .distance(Vec3::new(2.0, 5.0 - G / 2.0, 0.0)),
            3e-3,
        );
        assert_eq!(performance.steps(), (1.31 * rate).ceil() as u64);
    }
}

#[test]
fn a_way_back_that_comes_late_is_joined_with_no_jolt() {
    for (late, jiggle) in [(0.0, 0.0), (0.1, 0.0), (0.25, 0.0), (0.1, 1.0)] {
        let mut world = World::bottomless();
        let plan = world.add_keyed(
            ball(),
            Track::new([
                key(0.0, [0.0; 3]),
                turned(3.0, [3.0, 0.0, 0.0], [0.0, 90.0, 0.0]),
            ]),
            jiggling(jiggle),
        );
        world.run(0.2);
        world.body(0).set_control(released());
        world.run(0.3);
        world.body(0).set_control(jiggling(jiggle));
        let way_back = way_back(&mut world, &[]);
        let mut frames = vec![world.points(0)];
        frames.extend(world.watch(late, |world| world.points(0)));
        assert!(world.body(0).is_loose());
        world.body(0).resume(&way_back);
        assert!(world.body(0).is_returning());
        frames.extend(world.watch(5.0, |world| world.points(0)));
        // Gravity alone gives 0.16.
        assert_at_most(greatest_kick(&frames, world.step), 0.5);
        assert_at_most(gap(&world.points(0), &ball().at(&plan, 3.0)), 1e-3);
        assert!(!world.body(0).is_returning());
    }
}

#[test]
fn a_fallen_body_gets_up_and_goes_round_what_is_in_the_way() {
    let post = obstacle(
        Primitive::Capsule {
            radius: 0.3,
            length: 4.0,
        },
        [1.5, 1.0, 0.0],
    );
    let keys = [
        turned(0.0, [0.0, 1.0, 0.0], [0.0, 0.0, 40.0]),
        turned(5.0, [3.0, 0.5, 0.0], [0.0, 0.0, 90.0]),
    ];
    let span = edited(SimulatedSpan::new(0.0), |span| span.until = Some(2.0));
    let mut stage =
        Stage::new([beam().actor(edited(Track::new(keys), |track| track.simulate.push(span)))]);
    stage.obstacles = vec![floor(), post];
    let plan = stage.plan(&Progress::default()).unwrap();
    let (mut performance, mut pose) = (
        Performance::new(&stage, &plan, 60.0).unwrap(),
        beam().body.rest_pose(),
    );
    for time in times(0.0, 5.0, 150) {
        performance.advance_to(time, &Progress::default()).unwrap();
        performance.pose(0, &mut pose);
        let points = beam().skinned(&pose);
        assert_at_most(-lowest(&points), 0.015);
        assert_at_most(
            greatest(
                points
                    .iter()
                    .map(|point| 0.3 - point.with_y(0.0).distance(Vec3::X * 1.5)),
            ),
            0.015,
        );
    }
    assert_at_most(
        gap(
            &beam().skinned(&pose),
            &beam().at(&plan.trajectories[0], 5.0),
        ),
        1e-3,
    );
    assert_eq!(
        (plan.shortfalls.len(), performance.shortfalls().len()),
        (0, 0)
    );
}

#[test]
fn with_no_key_left_a_body_returns_to_its_last_in_its_recovery_time() {
    let mut world = World::with_floor();
    let plan = world.add_keyed(
        beam(),
        Track::new([turned(0.0, [0.0, 0.5, 0.0], [0.0, 0.0, 90.0])]),
        Control::default(),
    );
    world.body(0).set_control(released());
    world.body(0).apply_impulse(
        Vec3::X * 40.0,
        Some(beam().body.nearest_surface_point(Vec3::X)),
    );
    world.run(3.0);
    assert_at_most(world.center(0).y, 0.15);
    world.body(0).set_control(Control::default());
    let way_back = way_back(&mut world, &[floor()]);
    world.body(0).resume(&way_back);
    assert_at_most(
        greatest(world.watch(1.05, |world| -lowest(&world.points(0)))),
        0.02,
    );
    assert_at_most(gap(&world.points(0), &beam().at(&plan, 0.0)), 1e-3);
}

#[test]
fn a_way_back_is_ignored_once_the_body_has_been_let_go_again() {
    let mut world = World::bottomless();
    world.add_keyed(ball(), Track::new([key(0.0, [0.0; 3])]), Control::default());
    let hold_for_a_step = |world: &mut World, control| {
        world.body(0).set_control(control);
        world.tick();
    };
    hold_for_a_step(&mut world, released());
    assert!(world.body(0).resumption().is_none());
    hold_for_a_step(&mut world, Control::default());
    let stale = way_back(&mut world, &[]);
    hold_for_a_step(&mut world, released());
    hold_for_a_step(&mut world, Control::default());
    world.body(0).resume(&stale);
    assert!(world.body(0).is_loose() && world.body(0).resumption().is_some());
}

#[test]
fn a_shifted_plan_carries_the_body_its_pins_and_its_way_back() {
    let drift = |time: f64| Vec3::new(0.5, 0.0, 0.2) * (time * time) as f32;
    let ride = |world: &mut World, seconds: f32| {
        (0..(seconds / world.step).round() as u32)
            .map(|_| {
                let ends = [world.time, world.time + f64::from(world.step)].map(drift);
                world.body(0).set_shift(ends);
                world.tick();
                world.points(0)
            })
            .collect::<Vec<_>>()
    };
    let off_plan = |world: &World| {
        let carried: Vec<_> = beam()
            .rest()
            .iter()
            .map(|rest| rest + drift(world.time))
            .collect();
        gap(&world.points(0), &carried)
    };
    for (jiggle, tolerance) in [(0.0, 1e-4), (1.0, 0.02)] {
        let mut world = World::weightless();
        let planted = edited(track([key(0.0, [0.0; 3])], Planner::default()), |track| {
            track
                .pins
                .push(edited(Pin::new("near"), |pin| pin.until = Some(100.0)))
        });
        world.add_keyed(beam(), planted, jiggling(jiggle));
        let mut frames = ride(&mut world, 1.0);
        assert_at_most(off_plan(&world), tolerance);

        // A pin that has a time lets go of a released body, which coasts on.
        world.body(0).set_control(released());
        frames.extend(ride(&mut world, 0.5));
        assert_at_most(
            world.body(0).linear_velocity().distance(2.0 * drift(1.0)),
            0.1,
        );

        world.body(0).set_control(jiggling(jiggle));
        let way_back = way_back(&mut world, &[]);
        world.body(0).resume(&way_back);
        frames.extend(ride(&mut world, 0.95));
        assert_at_most(greatest_kick(&frames, world.step), 0.5);
        // The pin takes hold again where the plan has its region.
        ride(&mut world, 2.0);
        assert_at_most(off_plan(&world), tolerance);
    }
}

#[test]
fn a_new_plan_on_the_way_back_keeps_that_or_asks_for_another() {
    for (end, is_loose) in [(0.0, false), (2.0, true)] {
        let mut world = World::bottomless();
        world.add_keyed(
            ball(),
            Track::new([key(0.0, [0.0; 3]), key(3.0, [0.0; 3])]),
            Control::default(),
        );
        world.body(0).set_control(released());
        world.run(0.5);
        world.body(0).set_control(Control::default());
        let way_back = way_back(&mut world, &[]);
        world.body(0).resume(&way_back);
        let mut frames = world.watch(0.5, |world| world.points(0));
        let track = Track::new([key(0.0, [0.0; 3]), key(3.0, [end, 0.0, 0.0])]);
        world.body(0).direct(
            Cues::new(&ball().body, &track).unwrap(),
            ball().plan(track, &[]),
            0.0,
        );
        frames.extend(world.watch(0.3, |world| world.points(0)));
        assert_at_most(greatest_kick(&frames, world.step), 0.3);
        assert_eq!(world.body(0).resumption().is_some(), is_loose);
    }
}

#[test]
fn a_pin_holds_on_a_spline_with_some_jiggle_and_on_a_way_back() {
    let keys = [key(0.0, [0.0; 3]), key(2.0, [0.0, 0.0, 1.0])];
    let span = edited(SimulatedSpan::new(0.0), |span| span.until = Some(0.3));
    for (planner, jiggle, spans) in [
        (Planner::Spline, 0.5, vec![]),
        (Planner::default(), 0.0, vec![span]),
    ] {
        let mut track = track(keys.clone(), planner);
        track.pins.push(edited(Pin::new("near"), |pin| {
            (pin.from, pin.until) = (Some(0.8), Some(1.3))
        }));
        track.simulate = spans;
        let stage = Stage::new([edited(beam().actor(track), |actor| {
            actor.control = jiggling(jiggle)
        })]);
        let mut performance =
            Performance::new(&stage, &stage.plan(&Progress::default()).unwrap(), 60.0).unwrap();
        let [first, last] = [0.85, 1.25].map(|time| {
            let mut pose = beam().body.rest_pose();
            performance.advance_to(time, &Progress::default()).unwrap();
            performance.pose(0, &mut pose);
            beam().select(&beam().skinned(&pose), NEAR)
        });
        assert_at_most(gap(&first, &last), 0.02);
    }
}
