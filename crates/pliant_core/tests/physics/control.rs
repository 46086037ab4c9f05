//! Bodies that are held to a plan.

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, world::*};

pub fn jiggling(jiggle: f32) -> Control {
    edited(Control::default(), |control| control.jiggle = jiggle)
}

/// Stops short, bent, at 0.4 s.
fn dash() -> Track {
    let still = |key: Key| edited(key, |key| key.velocity = Some(Vec3::ZERO));
    track(
        [
            still(key(0.0, [0.0; 3])),
            still(edited(posed(0.4, bend(60.0)), |key| key.position = Vec3::Z)),
        ],
        Planner::default(),
    )
}

/// At each step, the farthest that the body is from its plan.
fn strays(subject: &Subject, control: Control, rate: f32) -> Vec<f32> {
    let mut world = World {
        step: 1.0 / rate,
        ..World::bottomless()
    };
    let plan = world.add_keyed(subject, dash(), control);
    world.watch(4.0, |world| {
        gap(&world.points(0), &subject.at(&plan, world.time))
    })
}

#[test]
fn with_no_jiggle_the_plan_is_played_exactly_even_between_steps() {
    let mut world = World::bottomless();
    let plan = world.add_keyed(beam(), dash(), Control::default());
    world.watch(0.5, |world| {
        world.body(0).apply_impulse(Vec3::X * 100.0, None);
        let drawn = beam().skinned(&world.pose_within(0, 0.25));
        assert_at_most(
            gap(&drawn, &beam().at(&plan, world.time - 0.75 / 60.0)),
            1e-5,
        );
    });
    assert!(world.body(0).is_exact());
}

#[test]
fn jiggle_looks_alike_at_any_step_rate_and_settles_on_a_bent_key() {
    let [slow, usual, fast] = [30.0, 60.0, 240.0].map(|rate| strays(beam(), jiggling(1.0), rate));
    let peak = greatest(fast.iter().copied());
    assert!(peak > 0.05);
    for strays in [slow, usual, fast] {
        assert_at_most(strays[strays.len() - 1], 1e-3);
        assert_near(greatest(strays), peak, 0.15);
    }
}

#[test]
fn a_stiff_body_settles_on_a_bent_key_too() {
    for modulus in [1e7, 1e11] {
        let strays = strays(
            &Subject::new(cuboid(BEAM), &settings(48, modulus, 0.45)),
            jiggling(1.0),
            60.0,
        );
        assert_at_most(strays[strays.len() - 1], 2e-3);
        assert_at_most(greatest(strays), 0.3);
    }
}

#[test]
fn jiggle_scales_the_secondary_motion() {
    let [half, whole] = [0.5, 1.0].map(|jiggle| greatest(strays(beam(), jiggling(jiggle), 60.0)));
    assert_near(half, whole / 2.0, 0.05);
}

#[test]
fn a_zone_with_no_control_trails_farther() {
    let lag = |control: f32| {
        let outer = Region::Box {
            min: Vec3::new(0.1, -1.0, -1.0),
            max: Vec3::ONE,
        };
        let zone = edited(Zone::new(outer), |zone| zone.control = control);
        let strays = strays(
            &Subject::new(
                cuboid(BEAM),
                &edited(rubber(48), |settings| settings.zones = vec![zone]),
            ),
            jiggling(1.0),
            60.0,
        );
        assert_at_most(strays[strays.len() - 1], 0.01);
        greatest(strays)
    };
    let [floppy, even, firm] = [0.0, 1.0, 10.0].map(lag);
    assert!(
        floppy > 1.2 * even && firm.is_finite(),
        "{floppy} {even} {firm}"
    );
}

#[test]
fn any_change_of_control_leaves_the_picture_whole() {
    let mut world = World::weightless();
    world.add_keyed(beam(), dash(), jiggling(0.5));
    let mut last = world.points(0);
    for (jiggle, hold) in [(0.5, 1.0), (1.0, 1.0), (0.0, 1.0), (0.2, 0.5), (0.0, 0.0)] {
        world
            .body(0)
            .set_control(edited(jiggling(jiggle), |control| control.hold = hold));
        world.watch(0.1, |world| {
            assert_at_most(
                gap(&beam().skinned(&world.pose_within(0, 0.0)), &last),
                2e-3,
            );
            last = world.points(0);
        });
    }
}

#[test]
fn a_body_that_plays_exactly_pushes_a_simulated_one_aside() {
    let mut world = World::weightless();
    let plan = world.add_keyed(
        slab(),
        Track::new([
            turned(0.0, [0.0; 3], [0.0, 0.0, 90.0]),
            turned(2.0, [3.0, 0.0, 0.0], [0.0, 0.0, 90.0]),
        ]),
        Control::default(),
    );
    world.add(ball(), at([1.5, 0.0, 0.0]));
    world.run(2.0);
    assert_at_most(gap(&world.points(0), &slab().at(&plan, 2.0)), 1e-4);
    assert!(world.center(1).x > 3.6);
}

#[test]
fn a_new_plan_is_eased_into() {
    let to = |end: [f32; 3]| Track::new([key(0.0, [0.0; 3]), key(2.0, end)]);
    let mut world = World::bottomless();
    world.add_keyed(ball(), to([2.0, 0.0, 0.0]), Control::default());
    let mut frames = world.watch(0.8, |world| world.points(0));
    let (track, plan) = (to([0.0, 0.0, 2.0]), ball().plan(to([0.0, 0.0, 2.0]), &[]));
    world
        .body(0)
        .direct(Cues::new(&ball().body, &track).unwrap(), plan.clone(), 0.8);
    frames.extend(world.watch(1.0, |world| world.points(0)));
    assert_at_most(greatest_kick(&frames, world.step), 0.3);
    assert_at_most(gap(&world.points(0), &ball().at(&plan, world.time)), 1e-5);
}

#[test]
fn a_live_target_is_followed_left_and_rejoined() {
    let target = |time: f64| beam().body.rest_pose().placed(at([time as f32, 1.0, 0.0]));
    let mut world = World::with_floor();
    world.add_posed(beam(), &target(0.0));
    let mut play = |hold: f32, seconds: u32| {
        world
            .body(0)
            .set_control(edited(jiggling(1.0), |control| control.hold = hold));
        for _ in 0..60 * seconds {
            let next = target(world.time + 1.0 / 60.0);
            world.body(0).follow(&next);
            world.tick();
        }
        let (live, mut pose) = (target(world.time + 0.03), world.pose(0));
        world.body(0).pose_around(0.5, &live, &mut pose);
        gap(&beam().skinned(&pose), &beam().skinned(&live))
    };
    assert_at_most(play(1.0, 3), 1e-3);
    assert!(play(0.0, 2) > 1.0);
    assert_at_most(play(1.0, 4), 2e-3);
}
