//! What keys, pins and weights ask of a swing.

use super::*;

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
