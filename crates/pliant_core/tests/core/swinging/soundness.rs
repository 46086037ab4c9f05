//! What holds for any swing.

use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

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
