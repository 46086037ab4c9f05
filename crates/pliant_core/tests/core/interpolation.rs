//! What every planner does with keys.

use glam::{Quat, Vec3};
use pliant_core::*;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::common::*;

fn placed(key: &Key) -> Vec<Vec3> {
    beam()
        .rest()
        .iter()
        .map(|&rest| key.position + rotation_from_degrees(key.rotation) * rest)
        .collect()
}

/// The degrees about each axis, summed over small steps, by which the points of `region` turn.
fn turning(trajectory: &Trajectory, region: Region) -> Vec3 {
    let frames: Vec<_> = times(trajectory.start(), trajectory.end(), 240)
        .map(|time| beam().select(&beam().at(trajectory, time), region.clone()))
        .collect();
    let step = |[from, to]: &[Vec<Vec3>; 2]| {
        let (from_mean, to_mean) = (mean(from), mean(to));
        let (mut moment, mut inertia) = (Vec3::ZERO, glam::Mat3::ZERO);
        for (from, to) in from.iter().zip(to) {
            let (arm, shift) = (
                (from - from_mean).midpoint(to - to_mean),
                (to - to_mean) - (from - from_mean),
            );
            moment += arm.cross(shift);
            inertia += glam::Mat3::IDENTITY * arm.length_squared()
                - glam::Mat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z);
        }
        inertia.inverse() * moment
    };
    frames
        .array_windows()
        .map(step)
        .sum::<Vec3>()
        .map(f32::to_degrees)
}

#[test]
fn no_keys_and_one_key_hold_still() {
    for planner in planners() {
        let none = beam().plan(track([], planner.clone()), &[]);
        assert_at_most(gap(&beam().at(&none, 3.0), beam().rest()), 1e-6);
        let only = turned(2.0, [1.0, 2.0, 3.0], [10.0, 20.0, 30.0]);
        let one = beam().plan(
            edited(track([only.clone()], planner), |track| track.looped = true),
            &[],
        );
        for time in [-1.0, 2.0, 9.0, f64::NAN, f64::INFINITY] {
            assert_at_most(gap(&beam().at(&one, time), &placed(&only)), 1e-6);
        }
    }
}

#[test]
fn two_keys_give_a_steady_motion_and_are_held_outside() {
    for planner in planners() {
        let motion = beam().plan(
            track(
                [
                    turned(3.0, [4.0, 0.0, 0.0], [0.0, 90.0, 0.0]),
                    key(1.0, [0.0; 3]),
                ],
                planner,
            ),
            &[],
        );
        for (time, share) in [(0.0, 0.0), (1.5, 0.25), (2.0, 0.5), (7.0, 1.0)] {
            assert_at_most(
                gap(
                    &beam().at(&motion, time),
                    &placed(&turned(
                        0.0,
                        [4.0 * share, 0.0, 0.0],
                        [0.0, 90.0 * share, 0.0],
                    )),
                ),
                1e-4,
            );
        }
    }
}

#[test]
fn uneven_keys_give_the_natural_cubic_spline() {
    for planner in planners() {
        let keys = [
            key(0.0, [0.0; 3]),
            turned(1.0, [0.0, 1.0, 0.0], [0.0, 0.0, 100.0]),
            key(4.0, [0.0; 3]),
        ];
        let pose = beam().pose_at(&beam().plan(track(keys, planner), &[]), 2.0);
        // With knots at 0, 1 and 4 its second derivative at 1 is -1, which gives 11/9 at 2.
        assert_near(pose.center_of_mass().y, 11.0 / 9.0, 1e-3);
        assert_at_most(
            pose.placement()
                .rotation
                .angle_between(Quat::from_rotation_z((1100.0f32 / 9.0).to_radians())),
            2e-3,
        );
    }
}

#[test]
fn whole_turns_are_made() {
    for planner in planners() {
        let salto = [
            key(0.0, [0.0; 3]),
            turned(0.3, [0.0, 1.0, 0.0], [0.0, 0.0, -180.0]),
            turned(1.0, [0.0; 3], [0.0, 0.0, -360.0]),
        ];
        assert_near(
            turning(&beam().plan(track(salto, planner.clone()), &[]), FAR).z,
            -360.0,
            0.002,
        );
        let double = [key(0.0, [0.0; 3]), turned(1.0, [0.0; 3], [0.0, 720.0, 0.0])];
        assert_near(
            turning(&beam().plan(track(double, planner), &[]), FAR).y,
            720.0,
            0.002,
        );
    }
}

#[test]
fn a_handle_twists_the_long_way_without_collapsing_the_body() {
    for planner in planners() {
        let twisted = posed(
            1.0,
            [
                Handle::new("near"),
                handle("far", [0.0; 3], [240.0, 0.0, 0.0]),
            ],
        );
        let motion = beam().plan(track([Key::new(0.0), twisted], planner), &[]);
        assert_near(turning(&motion, FAR).x, 240.0, 0.03);
        for time in times(0.0, 1.0, 20) {
            assert_near(beam().swelling(&beam().at(&motion, time)), 1.0, 0.1);
        }
    }
}

#[test]
fn a_pose_between_equal_keys_is_held() {
    // The others wind up in a hold for what follows it.
    for planner in [Planner::Spline, Planner::default()] {
        let keys = [
            posed(0.0, bend(45.0)),
            posed(2.0, bend(45.0)),
            key(2.5, [1.0, 0.0, 0.0]),
        ];
        let motion = beam().plan(track(keys, planner), &[]);
        for time in times(0.0, 2.0, 8) {
            assert_at_most(
                gap(&beam().at(&motion, time), &beam().at(&motion, 0.0)),
                1e-3,
            );
        }
    }
}

#[test]
fn a_loop_has_no_seam_and_carries_on_from_where_it_ends() {
    for planner in planners() {
        for (position, degrees) in [(Vec3::ZERO, Vec3::ZERO), (Vec3::X, Vec3::Y * 90.0)] {
            let last = edited(posed(1.0, bend(30.0)), |key| {
                (key.position, key.rotation) = (position, degrees)
            });
            let keys = [posed(0.0, bend(30.0)), posed(0.3, bend(-30.0)), last];
            let motion = beam().plan(
                edited(track(keys, planner.clone()), |track| track.looped = true),
                &[],
            );
            let (arriving, leaving) = (
                beam().velocities(&motion, 1.0, -2e-4),
                beam().velocities(&motion, 1.0, 2e-4),
            );
            assert!(longest(&leaving) > 0.5);
            assert_at_most(gap(&arriving, &leaving), 0.03);
            let next_lap: Vec<_> = beam()
                .at(&motion, 0.6)
                .into_iter()
                .map(|point| position + rotation_from_degrees(degrees) * point)
                .collect();
            assert_at_most(gap(&beam().at(&motion, 1.6), &next_lap), 1e-4);
            assert_at_most(
                gap(&beam().at(&motion, 400.6), &beam().at(&motion, 0.6)),
                1e-3,
            );
        }
    }
}

#[test]
fn a_loop_that_ends_in_another_pose_is_refused() {
    let looped = edited(
        track([Key::new(0.0), posed(1.0, bend(30.0))], Planner::Spline),
        |track| track.looped = true,
    );
    let error = Stage::new([beam().actor(looped)])
        .plan(&Progress::default())
        .unwrap_err();
    assert!(error.to_string().starts_with("bodies[0].looped"), "{error}");
}

#[test]
fn keyed_velocities_are_met() {
    let (velocity, spin) = (Vec3::new(0.0, 3.0, 1.0), Vec3::new(0.0, 90.0, 45.0));
    for planner in planners() {
        let first = edited(Key::new(0.0), |key| {
            (key.velocity, key.spin) = (Some(velocity), Some(spin))
        });
        let mut last = edited(posed(1.0, bend(30.0)), |key| {
            key.velocity = Some(Vec3::ZERO)
        });
        last.handles[1].velocity = Some(Vec3::Z);
        let motion = beam().plan(track([first, last], planner), &[]);
        let rigid: Vec<_> = beam()
            .rest()
            .iter()
            .map(|&arm| velocity + spin.map(f32::to_radians).cross(arm))
            .collect();
        assert_at_most(gap(&beam().velocities(&motion, 0.0, 2e-4), &rigid), 0.02);
        let arriving = beam().velocities(&motion, 1.0, -2e-4);
        assert_at_most(mean(&beam().select(&arriving, FAR)).distance(Vec3::Z), 0.02);
        assert_at_most(
            (motion.center_of_mass(1.0) - motion.center_of_mass(1.0 - 1e-3)).length() / 1e-3,
            0.02,
        );
    }
}

#[test]
fn airborne_spans_are_parabolas_and_a_bounce_keeps_its_corner() {
    for planner in planners() {
        let mut keys = [
            key(0.0, [0.0; 3]),
            key(1.0, [2.0, 0.0, 0.0]),
            key(1.6, [3.0, 0.0, 0.0]),
            key(2.0, [3.0, 1.0, 0.0]),
        ];
        (keys[0].airborne, keys[1].airborne, keys[2].bounce) = (true, true, true);
        let motion = beam().plan(track(keys, planner), &[]);
        for time in times(0.0, 2.0, 40) {
            let t = time as f32;
            let height = if t < 1.0 {
                4.905 * t * (1.0 - t)
            } else if t < 1.6 {
                4.905 * (t - 1.0) * (1.6 - t)
            } else {
                (t - 1.6) / 0.4
            };
            assert_at_most((motion.center_of_mass(time).y - height).abs(), 1e-3);
        }
    }
}

#[test]
fn a_flight_keeps_its_angular_momentum_so_a_tuck_spins_faster() {
    for degrees in [[0.0, 0.0, 300.0], [30.0, 40.0, 200.0]] {
        let takeoff = edited(Key::new(0.0), |key| key.airborne = true);
        let tucked = edited(posed(1.0, bend(150.0)), |key| key.rotation = degrees.into());
        let motion = beam().plan(track([takeoff, tucked], Planner::default()), &[]);
        let momentum = |time| {
            beam_momentum(
                &beam().at(&motion, time),
                &beam().velocities(&motion, time, 1e-3),
            )
        };
        for time in times(0.02, 0.98, 12) {
            assert_at_most(
                momentum(time).distance(momentum(0.5)) / momentum(0.5).length(),
                0.03,
            );
        }
        let spin = |time| {
            beam()
                .pose_at(&motion, time)
                .placement()
                .rotation
                .angle_between(beam().pose_at(&motion, time + 0.02).placement().rotation)
        };
        assert!(
            spin(0.97) > 1.15 * spin(0.01),
            "{} then {}",
            spin(0.01),
            spin(0.97)
        );
    }
}

fn rigid_keys() -> impl Strategy<Value = Vec<Key>> {
    let step = (
        0.1..2.0f64,
        prop::array::uniform3(-3.0..3.0f32),
        prop::array::uniform3(-400.0..400.0f32),
    );
    prop::collection::vec(step, 2..6).prop_map(|steps| {
        let mut time = 0.0;
        let next = |(wait, position, degrees)| {
            time += wait;
            turned(time, position, degrees)
        };
        steps.into_iter().map(next).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn rigid_keys_give_a_smooth_rigid_motion_through_them(keys in rigid_keys(), planner in prop::sample::select(planners().to_vec())) {
        let motion = beam().plan(track(keys.clone(), planner), &[]);
        for key in &keys {
            assert_at_most(gap(&beam().at(&motion, key.time), &placed(key)), 1e-4);
        }
        for key in &keys[1..keys.len() - 1] {
            let (arriving, leaving) = (beam().velocities(&motion, key.time, -1e-4), beam().velocities(&motion, key.time, 1e-4));
            assert_at_most(gap(&arriving, &leaving), 0.1 + 0.02 * longest(&leaving));
        }
        for time in times(motion.start(), motion.end(), 16) {
            assert_at_most(longest(&beam().pose_at(&motion, time).displacements().collect::<Vec<_>>()), 1e-4);
        }
    }
}
