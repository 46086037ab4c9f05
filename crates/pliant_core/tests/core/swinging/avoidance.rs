//! Swings among obstacles and other bodies.

use super::*;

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
