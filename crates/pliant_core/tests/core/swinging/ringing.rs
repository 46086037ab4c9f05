//! How a body rings between its keys, and the settings that shape that.

use super::*;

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
