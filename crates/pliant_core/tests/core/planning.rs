//! What the spacetime planner adds for one body on its own.

use std::sync::{Arc, Mutex};

use glam::Vec3;
use pliant_core::*;

use crate::common::*;

fn flapping(planner: Planner) -> Track {
    track(
        [
            posed(0.0, bend(30.0)),
            posed(0.7, bend(-30.0)),
            edited(posed(1.2, bend(60.0)), |key| key.position = Vec3::X),
        ],
        planner,
    )
}

fn spacetime(edit: impl FnOnce(&mut SpacetimeSettings)) -> Planner {
    Planner::Spacetime(edited(SpacetimeSettings::default(), edit))
}

fn greatest_gap(a: &Trajectory, b: &Trajectory) -> f32 {
    times(a.start(), a.end(), 24)
        .map(|time| gap(&beam().at(a, time), &beam().at(b, time)))
        .fold(0.0, f32::max)
}

#[test]
fn in_betweens_keep_their_length_better_than_a_spline_and_keys_are_exact() {
    let edge = Region::Box {
        min: Vec3::new(-1.0, -0.001, 0.099),
        max: Vec3::new(1.0, 0.02, 1.0),
    };
    let length = |points: &[Vec3]| {
        let mut line: Vec<_> = beam()
            .select(beam().rest(), edge.clone())
            .into_iter()
            .zip(beam().select(points, edge.clone()))
            .collect();
        line.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        line.array_windows()
            .map(|[a, b]| a.1.distance(b.1))
            .sum::<f32>()
    };
    let [spline, planned] = [Planner::Spline, Planner::default()]
        .map(|planner| beam().plan(track([Key::new(0.0), posed(1.0, bend(60.0))], planner), &[]));
    let shrinkage = |motion: &Trajectory| {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|time| length(&beam().at(motion, time)));
        (start.midpoint(end) - middle).abs()
    };
    assert!(
        shrinkage(&planned) < 0.35 * shrinkage(&spline),
        "{} against {}",
        shrinkage(&planned),
        shrinkage(&spline)
    );
    assert_eq!(beam().at(&planned, 1.0), beam().at(&spline, 1.0));
}

#[test]
fn frames_are_inserted_within_their_budget_and_converge() {
    let pinned = |planner| {
        edited(flapping(planner), |track| {
            (track.keys[2].position, track.pins) = (Vec3::ZERO, vec![Pin::new("near")])
        })
    };
    let [budgeted, usual, fine] = [
        spacetime(|settings| (settings.quality, settings.max_frames) = (1.0, 1)),
        Planner::default(),
        spacetime(|settings| settings.quality = 1.0),
    ]
    .map(|planner| beam().plan(pinned(planner), &[]));
    assert_eq!(budgeted.frame_times().count(), 5);
    assert!(
        usual.frame_times().count() > 3 && fine.frame_times().count() > usual.frame_times().count()
    );
    assert_at_most(greatest_gap(&usual, &fine), 0.01);
}

#[test]
fn the_motion_is_the_same_in_any_unit_and_with_any_number_of_nodes() {
    let usual = beam().plan(flapping(Planner::default()), &[]);
    // Lengths times 100 and the modulus times 100² leave every frequency as it was.
    let large = Subject::new(cuboid(BEAM * 100.0), &settings(48, 2e9, 0.45));
    let scaled = edited(flapping(Planner::default()), |track| {
        for key in &mut track.keys {
            key.position *= 100.0;
            key.handles
                .iter_mut()
                .for_each(|handle| handle.offset *= 100.0);
        }
        for region in track.regions.values_mut() {
            let Region::Box { min, max } = *region else {
                unreachable!()
            };
            *region = Region::Box {
                min: min * 100.0,
                max: max * 100.0,
            };
        }
    });
    let fine = Subject::new(cuboid(BEAM), &rubber(120));
    let (in_centimetres, with_more_nodes) = (
        large.plan(scaled, &[]),
        fine.plan(flapping(Planner::default()), &[]),
    );
    for time in times(0.0, 1.2, 12) {
        let shrunk: Vec<_> = large
            .at(&in_centimetres, time)
            .into_iter()
            .map(|point| point / 100.0)
            .collect();
        assert_at_most(gap(&shrunk, &beam().at(&usual, time)), 2e-3);
        assert_at_most(
            gap(&fine.at(&with_more_nodes, time), &beam().at(&usual, time)),
            0.02,
        );
    }
}

#[test]
fn a_pin_holds_for_its_span_and_shapes_the_keys_under_it() {
    let lifted = posed(0.5, [bend(40.0)[1].clone()]);
    let pin = edited(Pin::new("near"), |pin| pin.until = Some(1.0));
    let keys = [Key::new(0.0), lifted, key(2.0, [0.0, 1.0, 1.0])];
    let motion = beam().plan(
        edited(track(keys, Planner::default()), |track| {
            track.pins = vec![pin]
        }),
        &[],
    );
    let slip = |time| {
        gap(
            &beam().select(&beam().at(&motion, time), NEAR),
            &beam().select(beam().rest(), NEAR),
        )
    };
    assert_at_most(times(0.0, 1.0, 60).map(slip).fold(0.0, f32::max), 0.006);
    assert!(slip(1.6) > 0.3);
}

#[test]
fn a_pinned_region_stays_still_at_a_key_with_a_velocity() {
    let first = edited(Key::new(0.0), |key| key.velocity = Some(Vec3::Y));
    let motion = beam().plan(
        edited(track([first, Key::new(1.0)], Planner::default()), |track| {
            track.pins = vec![Pin::new("near")]
        }),
        &[],
    );
    assert_at_most(
        longest(&beam().select(&beam().velocities(&motion, 0.0, 1e-3), NEAR)),
        0.08,
    );
    assert_near(motion.center_of_mass(1e-3).y / 1e-3, 1.0, 0.03);
}

#[test]
fn a_partial_key_binds_its_handle_and_the_planner_chooses_the_rest() {
    let ends_at_key = |swivel| {
        let reach = edited(handle("far", [0.0, 0.4, 0.0], [0.0; 3]), |handle| {
            handle.swivel = swivel
        });
        let keys = [
            Key::new(0.0),
            edited(posed(0.5, [reach]), |key| key.partial = true),
            Key::new(1.0),
        ];
        assert_eq!(
            track(keys.clone(), Planner::Spline)
                .validate()
                .unwrap_err()
                .field,
            "keys[1].partial"
        );
        let points = beam().at(&beam().plan(track(keys, Planner::default()), &[]), 0.5);
        let face = |x: f32| Region::Box {
            min: Vec3::new(x - 1e-3, -1.0, -1.0),
            max: Vec3::new(x + 1e-3, 1.0, 1.0),
        };
        assert_at_most(
            mean(&beam().select(&points, face(0.5))).distance(Vec3::new(0.5, 0.4, 0.0)),
            0.005,
        );
        mean(&beam().select(&points, face(-0.5))).y
    };
    assert_near(ends_at_key(false), 0.4, 0.05);
    // It takes less acceleration to turn a rod than to carry it.
    assert_at_most(ends_at_key(true), 0.2);
}

#[test]
fn contradictions_are_reported_with_the_best_motion() {
    let causes = |track| {
        let plan = Stage::new([beam().actor(track)])
            .plan(&Progress::default())
            .unwrap();
        plan.shortfalls
            .into_iter()
            .map(|shortfall| (shortfall.time, shortfall.cause))
            .collect::<Vec<_>>()
    };
    let moved = edited(
        track(
            [Key::new(0.0), key(1.0, [0.2, 0.0, 0.0])],
            Planner::default(),
        ),
        |track| track.pins = vec![Pin::new("near")],
    );
    assert_eq!(
        causes(moved),
        [(
            1.0,
            ShortfallCause::Pin {
                region: "near".into()
            }
        )]
    );
    let mut torn = track(
        [posed(
            2.0,
            [Handle::new("far"), handle("tip", [0.0, 0.3, 0.0], [0.0; 3])],
        )],
        Planner::Spline,
    );
    torn.regions.insert(
        "tip".into(),
        Region::Sphere {
            center: Vec3::X * 0.5,
            radius: 0.15,
        },
    );
    assert!(causes(torn).contains(&(
        2.0,
        ShortfallCause::Handle {
            region: "tip".into()
        }
    )));
}

fn crossing(height: f32) -> Stage {
    let mut stage = Stage::new([ball().actor(Track::new([
        key(0.0, [-2.0, 0.0, 0.1]),
        key(2.0, [2.0, height, 0.1]),
    ]))]);
    stage
        .obstacles
        .push(obstacle(Primitive::Sphere { radius: 0.5 }, [0.0; 3]));
    stage
}

fn drafts(stage: &Stage) -> (Vec<Arc<Trajectory>>, Plan) {
    let (drafts, progress) = (Mutex::new(Vec::new()), Progress::default());
    let plan = stage
        .plan_with_drafts(&progress, &|_, draft| drafts.lock().unwrap().push(draft))
        .unwrap();
    assert_eq!(progress.fraction(), 1.0);
    (drafts.into_inner().unwrap(), plan)
}

#[test]
fn every_draft_meets_the_keys_and_an_edit_starts_from_the_last_plan() {
    let (cold, plan) = drafts(&crossing(0.0));
    assert!(cold.len() > 2);
    for draft in &cold {
        assert_at_most(
            draft.center_of_mass(2.0).distance(Vec3::new(2.0, 0.0, 0.1)),
            0.01,
        );
    }
    let mut edited = crossing(0.05);
    edited.actors[0].previous = Some(plan.trajectories[0].clone());
    let (warm, plan) = drafts(&edited);
    assert!(
        warm.len() < cold.len(),
        "{} drafts against {}",
        warm.len(),
        cold.len()
    );
    assert_at_most(
        warm[0]
            .center_of_mass(1.0)
            .distance(plan.trajectories[0].center_of_mass(1.0)),
        0.1,
    );
    assert_at_most(
        warm[0]
            .center_of_mass(2.0)
            .distance(Vec3::new(2.0, 0.05, 0.1)),
        0.01,
    );
}

#[test]
fn what_a_body_remembers_changes_no_plan() {
    let [fresh, used] = [(); 2].map(|()| Subject::new(cuboid(BEAM), &rubber(24)));
    let pinned = edited(flapping(Planner::default()), |track| {
        (track.keys[2].position, track.pins) = (Vec3::ZERO, vec![Pin::new("near")]);
    });
    used.plan(flapping(Planner::default()), &[]);
    used.plan(pinned.clone(), &[]);
    let [fresh, used] = [fresh, used].map(|beam| beam.at(&beam.plan(pinned.clone(), &[]), 0.9));
    assert_eq!(fresh, used);
}

#[test]
fn planning_stops_when_cancelled() {
    let progress = Progress::default();
    assert_eq!(
        crossing(0.0)
            .plan_with_drafts(&progress, &|_, _| progress.cancel())
            .unwrap_err(),
        Cancelled.into()
    );
}

#[test]
fn threads_change_nothing() {
    let run = || {
        let beam = Subject::new(cuboid(BEAM), &rubber(48));
        let mut stage = crossing(0.0);
        stage.actors.push(beam.actor(flapping(Planner::default())));
        stage.obstacles[0].position.x = -0.9;
        let plan = stage.plan(&Progress::default()).unwrap();
        [
            ball().at(&plan.trajectories[0], 0.9),
            beam.at(&plan.trajectories[1], 0.9),
        ]
    };
    assert_eq!(on_threads(1, run), on_threads(4, run));
}
