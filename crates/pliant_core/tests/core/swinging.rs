//! The `Wiggly` and `Modal` planners.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::Vec3;
use pliant_core::*;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::common::*;

/// The face that a clamp holds.
const ROOT: Region = Region::Box {
    min: Vec3::new(-0.6, -0.2, -0.2),
    max: Vec3::new(-0.498, 0.2, 0.2),
};
const TIP: Region = Region::Box {
    min: Vec3::new(0.498, -0.2, -0.2),
    max: Vec3::new(0.6, 0.2, 0.2),
};

/// Converged elements give it 1.000 Hz clamped and 5.765 Hz free, and a sag of 3.76 mm at 0.0981 m/s².
fn reference_beam() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(cuboid(BEAM), &settings(100, 1e6, 0.3)));
    &BODY
}

/// With no gravity.
fn wiggly(edit: impl FnOnce(&mut WigglySettings)) -> Planner {
    let weightless = edited(WigglySettings::default(), |settings| settings.gravity = 0.0);
    Planner::Wiggly(edited(weightless, edit))
}

fn modal(edit: impl FnOnce(&mut ModalSettings)) -> Planner {
    Planner::Modal(edited(ModalSettings::default(), edit))
}

fn swinging_planners() -> [Planner; 4] {
    [
        wiggly(|_| {}),
        modal(|_| {}),
        modal(|settings| settings.variant = ModalVariant::WigglySplines),
        modal(|settings| settings.variant = ModalVariant::OverSpacetime),
    ]
}

fn clamped(keys: impl IntoIterator<Item = Key>, planner: Planner) -> Track {
    edited(track(keys, planner), |track| {
        track.regions = [("near".into(), ROOT), ("far".into(), TIP)].into();
        track.pins = vec![Pin::new("near")];
    })
}

/// The tip is lifted by `height`, and turns as it likes.
fn lifted(time: f64, height: f32) -> Key {
    let tip = handle("far", [-0.6 * height * height, height, 0.0], [0.0; 3]);
    posed(
        time,
        [Handle::new("near"), edited(tip, |tip| tip.swivel = true)],
    )
}

fn plucked(planner: Planner) -> Track {
    clamped([lifted(0.0, 0.1), Key::new(5.0)], planner)
}

fn tip(subject: &Subject, motion: &Trajectory, time: f64) -> Vec3 {
    mean(&subject.select(&subject.at(motion, time), TIP))
}

/// In hertz, from the times at which `signal` passes zero in the first `seconds`.
fn frequency(seconds: f64, signal: impl Fn(f64) -> f32) -> f32 {
    let samples: Vec<_> = times(0.0, seconds, 200)
        .map(|time| (time as f32, signal(time)))
        .collect();
    let zeros: Vec<_> = (samples.array_windows())
        .filter(|[a, b]| a.1 * b.1 < 0.0)
        .map(|[a, b]| a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1))
        .collect();
    assert!(zeros.len() > 2);
    0.5 * (zeros.len() - 1) as f32 / (zeros[zeros.len() - 1] - zeros[0])
}

fn greatest(values: impl Iterator<Item = f32>) -> f32 {
    values.fold(f32::NEG_INFINITY, f32::max)
}

fn difference(subject: &Subject, a: &Trajectory, b: &Trajectory) -> f32 {
    greatest(
        times(a.start(), a.end(), 47).map(|time| gap(&subject.at(a, time), &subject.at(b, time))),
    )
}

#[test]
fn a_clamped_beam_rings_at_its_own_frequency_times_the_setting() {
    let beam = reference_beam();
    for (planner, hertz) in [
        (wiggly(|_| {}), 1.0),
        (wiggly(|settings| settings.stiffness = 4.0), 2.0),
        (modal(|_| {}), 1.0),
        (
            modal(|settings| settings.frequency = ModeCurve::level(2.0)),
            2.0,
        ),
        (
            modal(|settings| settings.variant = ModalVariant::WigglySplines),
            1.0,
        ),
    ] {
        let motion = beam.plan(plucked(planner), &[]);
        assert_near(
            frequency(3.0, |time| tip(beam, &motion, time).y),
            hertz,
            0.07,
        );
        let root = |time| beam.select(&beam.at(&motion, time), ROOT);
        assert_at_most(
            greatest(times(0.0, 5.0, 40).map(|time| gap(&root(time), &root(5.0)))),
            1e-3,
        );
    }
}

#[test]
fn a_free_beam_rings_at_its_own_frequency_about_its_keyed_path() {
    let beam = reference_beam();
    let keys = [posed(0.0, bend(10.0)), key(1.0, [0.0, 0.0, 2.0])];
    let spline = beam.plan(track(keys.clone(), Planner::Spline), &[]);
    for planner in [wiggly(|_| {}), modal(|_| {})] {
        let motion = beam.plan(track(keys.clone(), planner), &[]);
        let bow = |time| {
            let points = beam.at(&motion, time);
            let [root, tip] = [ROOT, TIP].map(|end| mean(&beam.select(&points, end)));
            root.midpoint(tip).y - motion.center_of_mass(time).y
        };
        assert_near(frequency(0.4, bow), 5.765, 0.1);
        for time in times(0.0, 1.0, 20) {
            assert_at_most(
                motion
                    .center_of_mass(time)
                    .distance(spline.center_of_mass(time)),
                5e-4,
            );
        }
    }
}

#[test]
fn a_swing_dies_away_at_the_rate_of_its_damping() {
    let beam = reference_beam();
    let preview = ModePreview::new(beam.body.clone(), &plucked(modal(|_| {})), 0.0).unwrap();
    let hertz = preview.frequencies().next().unwrap();
    // Damping in proportion to stiffness, whose ratio is 0.1 at the free body's lowest vibration.
    let decay = 8.0 * 0.1 * hertz / beam.body.frequencies()[0] * TAU * hertz;
    for planner in [
        wiggly(|settings| settings.damping = 8.0),
        wiggly(|settings| (settings.damping, settings.drag) = (4.0, decay)),
        modal(|settings| settings.damping = ModeCurve::level(8.0)),
    ] {
        let motion = beam.plan(clamped([lifted(0.0, 0.1), Key::new(12.0)], planner), &[]);
        let peak = |cycle: f64| {
            let [from, to] = [cycle - 0.3, cycle + 0.3].map(|cycles| cycles / f64::from(hertz));
            greatest(times(from, to, 40).map(|time| tip(beam, &motion, time).y))
        };
        assert_near((peak(1.0) / peak(2.0)).ln() * hertz, decay, 0.1);
    }
}

#[test]
fn a_pinned_beam_sags_between_keys_as_far_as_gravity_bends_it() {
    let planner = wiggly(|settings| (settings.gravity, settings.drag) = (0.1, 10.0));
    let motion = reference_beam().plan(clamped([Key::new(0.0), Key::new(6.0)], planner), &[]);
    assert_near(tip(reference_beam(), &motion, 3.0).y, -0.0376, 0.07);
}

#[test]
fn a_bent_pose_is_held_and_a_swing_follows_through_into_a_hold() {
    for planner in swinging_planners() {
        let held = beam().plan(
            clamped([lifted(0.0, 0.3), lifted(2.0, 0.3)], planner.clone()),
            &[],
        );
        assert_at_most(gap(&beam().at(&held, 0.9), &beam().at(&held, 0.0)), 1e-3);
        let keys = [Key::new(0.0), lifted(0.4, 0.2), lifted(4.0, 0.2)];
        let arriving = beam().plan(clamped(keys, planner), &[]);
        assert!(greatest(times(0.4, 2.0, 30).map(|time| tip(beam(), &arriving, time).y)) > 0.22);
    }
}

#[test]
fn a_block_crouches_before_it_leaps_and_is_squashed_when_it_lands() {
    let block = Subject::new(cuboid(Vec3::new(0.4, 1.0, 0.4)), &settings(48, 3e5, 0.3));
    let sole = Region::Box {
        min: Vec3::new(-1.0, -1.0, -1.0),
        max: Vec3::new(1.0, -0.49, 1.0),
    };
    let keys = [
        Key::new(0.0),
        edited(Key::new(1.0), |key| key.airborne = true),
        edited(Key::new(1.5), |key| key.bounce = true),
        Key::new(3.0),
    ];
    for planner in [
        wiggly(|_| {}),
        modal(|settings| settings.variant = ModalVariant::WigglySplines),
    ] {
        let mut track = track(keys.clone(), planner);
        track.regions.insert("sole".into(), sole.clone());
        track.pins = vec![
            edited(Pin::new("sole"), |pin| pin.until = Some(1.0)),
            edited(Pin::new("sole"), |pin| pin.from = Some(1.5)),
        ];
        let motion = block.plan(track, &[]);
        let height = |time| motion.center_of_mass(time).y - motion.center_of_mass(0.0).y;
        // The axial mode, at a quarter wave, turns the speed of take-off into this depth.
        let (speed, rate) = (9.81 / 4.0, TAU / 4.0 * (3e5f32 / 1000.0).sqrt());
        assert_near(
            greatest(times(0.8, 1.0, 40).map(|time| -height(time))),
            speed / rate,
            0.35,
        );
        assert_near(
            greatest(times(1.5, 1.7, 40).map(|time| -height(time))),
            speed / rate,
            0.4,
        );
        assert_near(height(1.25), 9.81 / 32.0, 1e-3);
        assert_near((height(1.0) - height(0.999)) / 1e-3, speed, 0.05);
        let soles = |time| block.select(&block.at(&motion, time), sole.clone());
        let standing = times(0.0, 1.0, 50).chain(times(1.5, 3.0, 50));
        assert_at_most(
            greatest(standing.map(|time| gap(&soles(time), &soles(0.0)))),
            0.01,
        );
    }
}

#[test]
fn a_pin_holds_from_one_time_between_keys_to_another() {
    for planner in swinging_planners() {
        let mut track = track([posed(0.0, bend(30.0)), key(2.0, [0.0, 0.0, 1.0])], planner);
        track.pins = vec![edited(Pin::new("near"), |pin| {
            (pin.from, pin.until) = (Some(0.6), Some(1.2))
        })];
        let motion = beam().plan(track, &[]);
        let pinned = |time| beam().select(&beam().at(&motion, time), NEAR);
        assert_at_most(
            greatest(times(0.6, 1.2, 20).map(|time| gap(&pinned(time), &pinned(0.6)))),
            0.01,
        );
    }
}

#[test]
fn a_partial_key_binds_its_handle_and_leaves_the_rest_to_the_swing() {
    let middle = Region::Sphere {
        center: Vec3::ZERO,
        radius: 0.12,
    };
    let touch = edited(handle("middle", [0.0, 0.06, 0.0], [0.0; 3]), |handle| {
        handle.swivel = true
    });
    let plan = |planner: &Planner, partial: bool| {
        let key = edited(posed(0.5, [touch.clone()]), |key| key.partial = partial);
        let mut track = clamped([Key::new(0.0), key, Key::new(1.0)], planner.clone());
        track.regions.insert("middle".into(), middle.clone());
        beam().plan(track, &[])
    };
    for planner in swinging_planners() {
        let [full, partial] = [false, true].map(|partial| plan(&planner, partial));
        let reached = |motion| mean(&beam().select(&beam().at(motion, 0.5), middle.clone()));
        assert_at_most(reached(&partial).distance(reached(&full)), 3e-3);
        if let Planner::Wiggly(_) = planner {
            // The heavy end lags, where a full key would throw it farthest.
            assert!(tip(beam(), &partial, 0.5).y < tip(beam(), &full, 0.5).y - 0.01);
        }
    }
}

#[test]
fn a_key_with_a_weight_pulls_that_share_of_the_way() {
    let plan = |between: Option<Key>| {
        let keys = [lifted(0.0, 0.05), Key::new(2.0)]
            .into_iter()
            .chain(between);
        beam().plan(clamped(keys, wiggly(|_| {})), &[])
    };
    let weighted = |weight| {
        plan(Some(edited(lifted(0.9, 0.08), |key| {
            key.weight = Some(weight)
        })))
    };
    let (unbound, bound) = (plan(None), plan(Some(lifted(0.9, 0.08))));
    assert!(difference(beam(), &unbound, &bound) > 0.08);
    assert_at_most(difference(beam(), &weighted(0.0), &unbound), 5e-3);
    assert_at_most(difference(beam(), &weighted(1.0), &bound), 1e-4);
    let [from, to, pulled] =
        [unbound, bound, weighted(0.3)].map(|motion| tip(beam(), &motion, 0.9).y);
    assert_near((pulled - from) / (to - from), 0.3, 0.05);
}

#[test]
fn a_twist_of_whole_turns_keeps_its_count_and_its_volume() {
    let bar = Subject::new(cuboid(Vec3::new(1.0, 0.06, 0.06)), &rubber(120));
    for (degrees, is_pinned) in [(360.0, true), (720.0, true), (-500.0, false)] {
        let twisted = posed(
            1.0,
            [
                Handle::new("near"),
                handle("far", [0.0; 3], [degrees, 0.0, 0.0]),
            ],
        );
        let mut track = track(
            [Key::new(0.0), twisted],
            modal(|settings| settings.damping = ModeCurve::level(2.0)),
        );
        track.pins.extend(is_pinned.then(|| Pin::new("near")));
        let motion = bar.plan(track, &[]);
        let frames: Vec<_> = times(0.0, 1.0, 240)
            .map(|time| bar.at(&motion, time))
            .collect();
        let turned = |end: Region| {
            let spoke = |points: &Vec<Vec3>| {
                let rim = bar.select(points, end.clone());
                let spoke = rim[0] - mean(&rim);
                glam::Vec2::new(spoke.y, spoke.z)
            };
            let steps = frames
                .array_windows()
                .map(|[a, b]| spoke(a).angle_to(spoke(b)));
            steps.sum::<f32>().to_degrees()
        };
        assert_near(turned(TIP), degrees, 0.02);
        assert_at_most(turned(ROOT).abs(), 5.0);
        assert_at_most(
            greatest(
                frames
                    .iter()
                    .map(|points| (bar.swelling(points) - 1.0).abs()),
            ),
            0.15,
        );
        // The key buckles, as a wrung bar does, and a bend that rings may go twice as far.
        let sway = |points: &Vec<Vec3>| {
            greatest(points.iter().map(|point| point.with_x(0.0).length())) - 0.03 * 2f32.sqrt()
        };
        if is_pinned {
            assert_at_most(
                greatest(frames.iter().map(sway)),
                2.0 * sway(&frames[240]) + 1e-3,
            );
        }
    }
}

#[test]
fn a_large_bend_keeps_its_length_all_the_way() {
    let track = edited(
        track(
            [posed(0.0, bend(-90.0)), posed(2.0, bend(90.0))],
            modal(|settings| settings.rest_offset = 0.5),
        ),
        |track| {
            track.pins.push(Pin::new("near"));
        },
    );
    let motion = beam().plan(track, &[]);
    let swelling = |time| (beam().swelling(&beam().at(&motion, time)) - 1.0).abs();
    assert_at_most(greatest(times(0.0, 2.0, 40).map(swelling)), 0.03);
}

#[test]
fn the_rest_offset_sets_the_pose_about_which_a_body_swings() {
    let keys = [lifted(0.0, 0.04), lifted(20.0, 0.12)];
    for (rest_offset, relax, height) in [(1.0, 0.0, 0.12), (0.25, 0.0, 0.06), (1.0, 1.0, 0.0)] {
        let planner = modal(|settings| {
            (settings.rest_offset, settings.relax) = (rest_offset, relax);
            (settings.variant, settings.damping) =
                (ModalVariant::WigglySplines, ModeCurve::level(30.0));
        });
        let motion = beam().plan(clamped(keys.clone(), planner), &[]);
        assert_at_most((tip(beam(), &motion, 10.0).y - height).abs(), 3e-3);
    }
}

#[test]
fn a_curve_scales_the_swing_of_the_modes_under_it() {
    // A flat beam bends up and down in its slowest mode, and sideways in its second.
    let plank = Subject::new(cuboid(Vec3::new(1.0, 0.1, 0.2)), &settings(60, 2e6, 0.3));
    let mut aslant = lifted(0.0, 0.04);
    aslant.handles[1].offset.z = 0.04;
    let lowest = |first, second| {
        let points = [(0.0, first), (1.0, second)].map(|(mode, factor)| ModePoint { mode, factor });
        let planner = modal(|settings| settings.amplitude.points = points.into());
        let motion = plank.plan(clamped([aslant.clone(), Key::new(6.0)], planner), &[]);
        times(0.0, 1.5, 60)
            .map(|time| tip(&plank, &motion, time))
            .fold(Vec3::INFINITY, Vec3::min)
    };
    let (only_first, only_second) = (lowest(1.0, 0.0), lowest(0.0, 1.0));
    assert!(only_first.y < -0.02 && only_first.z > 0.02, "{only_first}");
    assert!(
        only_second.y > 0.02 && only_second.z < -0.02,
        "{only_second}"
    );
}

#[test]
fn vibration_over_a_spacetime_plan_leaves_that_plan_when_it_is_turned_off() {
    let keys = [posed(0.0, bend(40.0)), key(2.0, [0.0, 0.0, 3.0])];
    let post = [obstacle(Primitive::Sphere { radius: 0.3 }, [0.3, 0.0, 1.5])];
    let plan = |planner| beam().plan(track(keys.clone(), planner), &post);
    let overlay = |amplitude| {
        plan(modal(|settings| {
            (settings.variant, settings.amplitude) =
                (ModalVariant::OverSpacetime, ModeCurve::level(amplitude));
        }))
    };
    let beneath = plan(Planner::default());
    assert_at_most(difference(beam(), &overlay(0.0), &beneath), 2e-3);
    assert!(difference(beam(), &overlay(1.0), &beneath) > 0.04);
}

#[test]
fn a_swing_is_kept_out_of_the_floor_and_goes_on_above_it() {
    let beam = reference_beam();
    let floor = [edited(floor(), |floor| floor.position.y = -0.16)];
    for planner in swinging_planners() {
        let track = clamped([lifted(0.0, 0.2), Key::new(4.0)], planner);
        let [open, stopped] =
            [&[][..], &floor].map(|obstacles| beam.plan(track.clone(), obstacles));
        let depth = |motion: &Trajectory| {
            let points = times(0.0, 4.0, 240).flat_map(|time| beam.at(motion, time));
            greatest(points.map(|point| -0.16 - point.y))
        };
        assert!(depth(&open) > 0.03);
        assert_at_most(depth(&stopped), 2e-3);
        let rebound = |motion: &Trajectory| {
            greatest(times(0.7, 1.3, 30).map(|time| tip(beam, motion, time).y))
        };
        assert_near(rebound(&stopped), rebound(&open), 0.2);
    }
}

#[test]
fn two_swinging_bodies_stay_out_of_each_other() {
    // The two are mirror images, so apart they would meet half way.
    let actor = |side: f32| {
        let keys = [lifted(0.0, 0.25 * side), Key::new(3.0)]
            .map(|key| edited(key, |key| key.position.y = 0.15 * side));
        beam().actor(clamped(keys, modal(|_| {})))
    };
    let plan = |stage: Stage| stage.plan(&Progress::default()).unwrap().trajectories;
    let least_gap = |motions: &[std::sync::Arc<Trajectory>]| {
        let overlap = |time| tip(beam(), &motions[1], time).y - tip(beam(), &motions[0], time).y;
        -greatest(times(0.0, 3.0, 120).map(overlap)) - BEAM.y
    };
    let apart = [1.0, -1.0].map(|side| plan(Stage::new([actor(side)])).remove(0));
    assert!(least_gap(&apart) < -0.05);
    assert!(least_gap(&plan(Stage::new([1.0, -1.0].map(actor)))) > -2e-3);
}

#[test]
fn a_swinging_body_goes_round_an_obstacle_on_the_side_of_its_hint() {
    let post = [obstacle(Primitive::Sphere { radius: 0.4 }, [0.0, 0.0, 1.5])];
    for planner in swinging_planners() {
        for side in [-1.0, 1.0] {
            let hint = edited(key(1.0, [0.0, side, 1.5]), |key| key.hint = true);
            let keys = [posed(0.0, bend(20.0)), hint, key(2.0, [0.0, 0.0, 3.0])];
            let motion = beam().plan(track(keys, planner.clone()), &post);
            assert!(motion.center_of_mass(1.0).y * side > 0.4);
        }
    }
}

#[test]
fn neither_earlier_plans_nor_threads_change_a_motion() {
    let keys = |middle, height| [lifted(0.0, 0.2), lifted(middle, height), Key::new(2.0)];
    for planner in swinging_planners() {
        let [fresh, used] = [(); 2].map(|()| Subject::new(cuboid(BEAM), &rubber(24)));
        used.plan(clamped(keys(0.4, -0.1), planner.clone()), &[]);
        used.plan(clamped(keys(0.7, 0.1), planner.clone()), &[]);
        let plan = |subject: &Subject| subject.plan(clamped(keys(0.7, -0.1), planner.clone()), &[]);
        let (first, again) = (
            on_threads(1, || plan(&fresh)),
            on_threads(3, || plan(&used)),
        );
        assert_eq!(difference(&fresh, &first, &again), 0.0);
    }
}

#[test]
fn a_preview_shows_the_modes_under_the_pins_of_its_time() {
    let beam = reference_beam();
    let track = edited(plucked(modal(|settings| settings.modes = 5)), |track| {
        track.pins[0].until = Some(1.0)
    });
    let [pinned, free] =
        [0.5, 2.0].map(|time| ModePreview::new(beam.body.clone(), &track, time).unwrap());
    assert_near(pinned.frequencies().next().unwrap(), 1.0, 0.05);
    assert_eq!(free.frequencies().len(), 5);
    for (found, own) in free.frequencies().zip(beam.body.frequencies()) {
        assert_near(found, *own, 1e-4);
    }
    let points = beam.skinned(&pinned.pose(0, 0.3).unwrap());
    assert_at_most(
        gap(&beam.select(&points, ROOT), &beam.select(beam.rest(), ROOT)),
        2e-3,
    );
    assert_near(
        mean(&beam.select(&points, TIP)).distance(Vec3::X * 0.5),
        0.3,
        0.1,
    );
    assert_near(beam.swelling(&points), 1.0, 0.01);
    assert_eq!(pinned.pose(5, 0.3), None);
}

#[test]
fn a_long_loop_and_extreme_times_and_settings_still_meet_their_keys() {
    let stiffest =
        wiggly(|settings| (settings.stiffness, settings.modes, settings.drag) = (100.0, 64, 100.0));
    let slack = wiggly(|settings| (settings.stiffness, settings.damping) = (0.0, 0.0));
    let still =
        modal(|settings| (settings.frequency, settings.modes) = (ModeCurve::level(0.0), 128));
    let tiny = Subject::new(cuboid(BEAM), &rubber(8));
    for planner in swinging_planners()
        .into_iter()
        .chain([stiffest, slack, still])
    {
        for (count, spacing) in [(70, 0.3), (2, 2e-4), (2, 4e5)] {
            let key = |index: u32| {
                posed(
                    spacing * f64::from(index),
                    bend([10.0, -10.0][index as usize % 2]),
                )
            };
            let track = edited(track((0..=count).map(key), planner.clone()), |track| {
                track.looped = true
            });
            let motion = tiny.plan(track, &[]);
            for time in times(0.0, motion.end(), 31) {
                assert_at_most(gap(&tiny.at(&motion, time), tiny.rest()), 0.5);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(9), ..Default::default() })]

    #[test]
    fn any_keys_are_met_with_no_jump_in_velocity(
        spans in prop::collection::vec((0.2..1.2f64, -2..3i8, prop::bool::weighted(0.3)), 2..5),
        planner in 0..4usize, is_pinned: bool, looped: bool,
    ) {
        let mut keys = vec![posed(0.0, bend(25.0))];
        for (index, &(duration, bent, is_stopped)) in spans.iter().enumerate() {
            let degrees = if index + 1 == spans.len() { 25.0 } else { 5.0 + 20.0 * f32::from(bent) };
            let key = posed(keys[index].time + duration, bend(degrees));
            keys.push(edited(key, |key| key.velocity = is_stopped.then_some(Vec3::ZERO)));
        }
        let mut track = track(keys.clone(), swinging_planners()[planner].clone());
        track.looped = looped;
        track.pins.extend(is_pinned.then(|| Pin::new("near")));
        let motion = beam().plan(track.clone(), &[]);
        let spline = beam().plan(edited(track, |track| track.planner = Planner::Spline), &[]);
        for key in &keys[1..keys.len() - usize::from(!looped)] {
            prop_assert!(gap(&beam().at(&motion, key.time), &beam().at(&spline, key.time)) < 1e-5);
            let [before, after] = [-1e-4, 1e-4].map(|step| beam().velocities(&motion, key.time, step));
            prop_assert!(gap(&before, &after) < 0.03 * (1.0 + longest(&after)));
            prop_assert!(key.velocity.is_none() || longest(&after) < 0.03);
        }
    }
}
