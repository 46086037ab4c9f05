//! Obstacles and crowds, measured on every vertex at close times.

use std::sync::Arc;

use glam::{IVec3, Vec2, Vec3};
use pliant_core::*;

use crate::common::*;

fn across(height: f32) -> Track {
    Track::new([key(0.0, [-2.5, height, 0.0]), key(2.0, [2.5, height, 0.0])])
}

/// The least of `distance` over all vertices and times, in the obstacle's own space.
fn least(
    subject: &Subject,
    motion: &Trajectory,
    obstacle: &Obstacle,
    distance: impl Fn(Vec3) -> f32,
) -> f32 {
    let at = |time: f64| {
        let Placement {
            translation,
            rotation,
        } = obstacle.placement_at(time);
        subject
            .at(motion, time)
            .into_iter()
            .map(|point| distance(rotation.inverse() * (point - translation)))
            .fold(f32::MAX, f32::min)
    };
    times(motion.start(), motion.end(), 400)
        .map(at)
        .fold(f32::MAX, f32::min)
}

fn from_box(size: Vec3) -> impl Fn(Vec3) -> f32 {
    move |point| (point.abs() - size / 2.0).max_element()
}

#[track_caller]
fn assert_clear(distance: f32) {
    assert!(
        (-0.005..0.06).contains(&distance),
        "it should pass close by, but the gap is {distance}"
    );
}

fn mesh(surface: &Surface) -> Obstacle {
    Obstacle::new(ObstacleShape::Mesh(Arc::new(ObstacleMesh::new(surface))))
}

#[test]
fn each_shape_dead_ahead_is_passed_without_a_hint() {
    let size = Vec3::new(0.6, 1.5, 1.0);
    let shapes: [(Primitive, &dyn Fn(Vec3) -> f32); 3] = [
        (Primitive::Sphere { radius: 0.6 }, &|point| {
            point.length() - 0.6
        }),
        (Primitive::Cuboid { size }, &from_box(size)),
        (
            Primitive::Capsule {
                radius: 0.1,
                length: 4.0,
            },
            &|point| point.with_y(0.0).length() - 0.1,
        ),
    ];
    for (primitive, distance) in shapes {
        for obstacle in [
            obstacle(primitive, [0.0; 3]),
            mesh(&primitive.surface().unwrap()),
        ] {
            for subject in [ball(), beam()] {
                assert_clear(least(
                    subject,
                    &subject.plan(across(0.0), std::slice::from_ref(&obstacle)),
                    &obstacle,
                    distance,
                ));
            }
        }
    }
}

#[test]
fn a_wall_of_no_thickness_is_not_stepped_through() {
    let sheet = Primitive::Sheet {
        size: Vec2::new(1.0, 6.0),
    };
    for mut wall in [obstacle(sheet, [0.0; 3]), mesh(&sheet.surface().unwrap())] {
        (wall.position.y, wall.rotation.z) = (0.5, 90.0);
        let motion = ball().plan(across(0.5), &[wall.clone(), floor()]);
        assert_clear(least(
            ball(),
            &motion,
            &wall,
            from_box(Vec3::new(1.0, 0.02, 6.0)),
        ));
        assert!(motion.center_of_mass(1.0).y > 1.3);
    }
}

#[test]
fn a_hint_chooses_the_side() {
    let rock = obstacle(Primitive::Sphere { radius: 0.6 }, [0.0; 3]);
    for side in [Vec3::Z, Vec3::NEG_Z, Vec3::Y] {
        let hint = edited(key(1.0, (side * 3.0).into()), |key| key.hint = true);
        let motion = ball().plan(
            edited(across(0.0), |track| track.keys.push(hint)),
            std::slice::from_ref(&rock),
        );
        assert_clear(least(ball(), &motion, &rock, |point| point.length() - 0.6));
        assert_near(motion.center_of_mass(1.0).dot(side), 1.1, 0.1);
    }
}

#[test]
fn a_bullet_between_two_frames_is_dodged() {
    let bullet = moving(
        Primitive::Sphere { radius: 0.01 },
        &[(0.7, [-20.0, 0.1, 0.0]), (0.9, [20.0, 0.1, 0.0])],
    );
    let motion = ball().plan(
        Track::new([Key::new(0.0), Key::new(2.0)]),
        std::slice::from_ref(&bullet),
    );
    for time in times(0.79, 0.81, 200) {
        let points = ball().at(&motion, time);
        let (center, shot) = (mean(&points), bullet.placement_at(time).translation);
        assert!(
            points
                .iter()
                .all(|point| (point - center).dot((shot - center).normalize())
                    < shot.distance(center)),
            "hit at {time}"
        );
    }
}

#[test]
fn a_pinned_body_leans_away_before_a_ball_arrives() {
    let shot = moving(
        Primitive::Sphere { radius: 0.25 },
        &[(0.0, [0.45, 0.15, -2.0]), (2.0, [0.45, 0.15, 2.0])],
    );
    let still = edited(
        track([Key::new(0.0), Key::new(2.0)], Planner::default()),
        |track| track.pins = vec![Pin::new("near")],
    );
    let motion = beam().plan(still, std::slice::from_ref(&shot));
    assert_clear(least(beam(), &motion, &shot, |point| point.length() - 0.25));
    for time in times(0.0, 2.0, 120) {
        assert_at_most(
            gap(
                &beam().select(&beam().at(&motion, time), NEAR),
                &beam().select(beam().rest(), NEAR),
            ),
            0.006,
        );
        assert_at_most(longest(&beam().velocities(&motion, time, 0.01)), 2.0);
    }
    assert!(gap(&beam().at(&motion, 0.8), beam().rest()) > 0.05);
}

#[test]
fn a_ball_squeezes_through_a_slot() {
    let size = Vec3::new(0.4, 12.0, 6.0);
    let walls = [3.4, -3.4].map(|z| obstacle(Primitive::Cuboid { size }, [0.0, 0.0, z]));
    let motion = ball().plan(across(0.0), &walls);
    for wall in &walls {
        assert_clear(least(ball(), &motion, wall, from_box(size)));
    }
    assert_at_most(motion.center_of_mass(1.0).length(), 0.3);
    assert_near(ball().swelling(&ball().at(&motion, 1.0)), 1.0, 0.08);
}

/// Plans the ball clear of a hoop that faces it, and returns how far it leaves the straight path.
#[track_caller]
fn detour_at_hoop(major_radius: f32, minor_radius: f32, flexibility: f32) -> f32 {
    let torus = Primitive::Torus {
        major_radius,
        minor_radius,
    };
    let hoop = edited(obstacle(torus, [0.0; 3]), |hoop| hoop.rotation.z = 90.0);
    let planner = Planner::Spacetime(edited(SpacetimeSettings::default(), |settings| {
        settings.flexibility = flexibility
    }));
    let motion = ball().plan(
        edited(across(0.0), |track| track.planner = planner),
        std::slice::from_ref(&hoop),
    );
    assert_clear(least(ball(), &motion, &hoop, |point| {
        Vec2::new(point.with_y(0.0).length() - major_radius, point.y).length() - minor_radius
    }));
    motion.center_of_mass(1.0).with_x(0.0).length()
}

#[test]
fn flexibility_decides_between_a_hoop_and_the_way_round_it() {
    assert_at_most(detour_at_hoop(0.55, 0.12, 0.5), 0.05);
    assert!(detour_at_hoop(0.55, 0.12, 0.0) > 1.1);
}

/// Spinning takes each point of a ball away from where it touched, and makes no room at all.
#[test]
fn a_ball_in_a_tight_hoop_squeezes_instead_of_spinning() {
    for (major_radius, minor_radius) in [(0.5, 0.12), (0.7, 0.3)] {
        assert_at_most(detour_at_hoop(major_radius, minor_radius, 0.8), 0.05);
    }
}

#[test]
fn a_body_finds_the_door_in_a_mesh() {
    let wall = block_surface(IVec3::new(1, 10, 20), 0.4, |cube| {
        cube.y > 3 || !(9..13).contains(&cube.z)
    });
    let wall = edited(mesh(&wall), |wall| {
        wall.position = Vec3::new(-0.2, 0.0, -3.7)
    });
    let motion = ball().plan(across(0.6), &[wall.clone(), floor()]);
    let door = |point: Vec3| {
        (point.x - 0.2).abs().max(0.2) - 0.2
            + (0.8 - (point.z - 4.4).abs()).min(1.6 - point.y).min(1.0)
                * f32::from((point.x - 0.2).abs() < 0.2)
    };
    assert!(least(ball(), &motion, &wall, door) > -0.005);
    assert_near(motion.center_of_mass(1.0).z, 0.42, 0.3);
}

#[test]
fn the_clearance_is_kept_but_gives_way_to_keys_that_touch() {
    let rock = obstacle(Primitive::Sphere { radius: 0.6 }, [0.0; 3]);
    let wide = Planner::Spacetime(edited(SpacetimeSettings::default(), |settings| {
        settings.clearance = 0.2
    }));
    let motion = ball().plan(
        edited(across(0.0), |track| track.planner = wide),
        std::slice::from_ref(&rock),
    );
    assert_near(
        least(ball(), &motion, &rock, |point| point.length() - 0.6),
        0.2,
        0.15,
    );
    for ground in [
        floor(),
        obstacle(
            Primitive::Sheet {
                size: Vec2::splat(9.0),
            },
            [0.0; 3],
        ),
    ] {
        let sliding = beam().plan(across(0.1), &[ground]);
        assert!(
            times(0.0, 2.0, 20).all(|time| (sliding.center_of_mass(time).y - 0.1).abs() < 1e-3)
        );
    }
}

#[test]
fn the_floor_stops_a_spline_from_overshooting_through_it() {
    let keys = [
        key(0.0, [0.0, 3.0, 0.0]),
        key(0.5, [0.5, 0.7, 0.0]),
        key(2.0, [2.0, 0.7, 0.0]),
    ];
    let lowest = |planner| {
        least(
            ball(),
            &ball().plan(track(keys.clone(), planner), &[floor()]),
            &floor(),
            |point| point.y,
        )
    };
    assert!(lowest(Planner::Spline) < -0.3);
    assert_clear(lowest(Planner::default()));
}

#[test]
fn a_symmetric_crowd_swaps_places() {
    let spot = |index: usize| Vec2::from_angle(index as f32 * std::f32::consts::TAU / 8.0) * 2.5;
    let spots: Vec<_> = (0..8)
        .map(|index| Vec3::new(spot(index).x, 0.0, spot(index).y))
        .collect();
    let actors = spots.iter().map(|&spot| {
        ball().actor(Track::new([
            key(0.0, spot.into()),
            key(3.0, (-spot).into()),
        ]))
    });
    let plan = Stage::new(actors).plan(&Progress::default()).unwrap();
    assert_eq!(plan.shortfalls, []);
    for time in times(0.0, 3.0, 90) {
        let bodies: Vec<_> = plan
            .trajectories
            .iter()
            .map(|motion| ball().at(motion, time))
            .collect();
        for (first, second) in
            (0..8).flat_map(|first| (0..first).map(move |second| (first, second)))
        {
            let apart = (mean(&bodies[second]) - mean(&bodies[first])).normalize();
            let extent = |body: usize, way: Vec3| {
                bodies[body]
                    .iter()
                    .map(|point| point.dot(way))
                    .fold(f32::MIN, f32::max)
            };
            assert_at_most(extent(first, apart) + extent(second, -apart), 0.01);
        }
        assert!(bodies.iter().all(|body| mean(body).length() < 2.6));
    }
}

#[test]
fn a_planned_body_avoids_one_that_only_interpolates() {
    let still = edited(Track::new([Key::new(0.0)]), |track| {
        track.planner = Planner::Spline
    });
    let plan = Stage::new([ball().actor(still), ball().actor(across(0.0))])
        .plan(&Progress::default())
        .unwrap();
    assert_clear(least(ball(), &plan.trajectories[1], &floor(), |point| {
        point.length() - 0.5
    }));
}

#[test]
fn what_cannot_be_avoided_is_reported() {
    let report = |track: Track, other: Option<Track>, obstacle: Obstacle| {
        let mut stage = Stage::new(
            [track]
                .into_iter()
                .chain(other)
                .map(|track| ball().actor(track)),
        );
        stage.obstacles.push(obstacle);
        let plan = stage.plan(&Progress::default()).unwrap();
        assert!(times(0.0, 1.0, 20).all(|time| {
            (ball().swelling(&ball().at(&plan.trajectories[0], time)) - 1.0).abs() < 0.3
        }));
        let [shortfall] = &plan.shortfalls[..] else {
            panic!("{:?}", plan.shortfalls)
        };
        shortfall.clone()
    };
    let buried = report(
        Track::new([key(0.0, [0.0, 2.0, 0.0]), key(1.0, [0.0, -2.0, 0.0])]),
        None,
        floor(),
    );
    assert_eq!(
        (buried.time, buried.cause),
        (1.0, ShortfallCause::Obstacle { index: 0 })
    );
    assert_near(buried.distance, 2.5, 0.01);

    let flight = Track::new([
        edited(key(0.0, [-2.0, 0.0, 0.0]), |key| key.airborne = true),
        key(1.0, [2.0, 0.0, 0.0]),
    ]);
    let blocked = report(
        flight,
        None,
        obstacle(
            Primitive::Cuboid {
                size: Vec3::new(0.05, 9.0, 9.0),
            },
            [0.0; 3],
        ),
    );
    assert!((0.35..0.65).contains(&blocked.time));

    let to_middle = |x: f32| Track::new([key(0.0, [x, 1.0, 0.0]), key(1.0, [x / 10.0, 1.0, 0.0])]);
    let crowded = report(to_middle(-3.0), Some(to_middle(3.0)), floor());
    assert_eq!(
        (crowded.time, crowded.cause),
        (1.0, ShortfallCause::Actor { index: 1 })
    );
}

/// Nine balls in a square, each of which crosses to the opposite place but the one in the middle.
fn tangle() -> Stage {
    let crossing = |index: i32| {
        let spot = Vec3::new((index % 3 - 1) as f32, 0.0, (index / 3 - 1) as f32) * 2.0;
        let keys = [(0.0, spot), (3.0, -spot)];
        ball().actor(Track::new(
            keys.map(|(time, spot)| key(time, (spot + Vec3::Y * 0.5).into())),
        ))
    };
    let mut stage = Stage::new((0..9).map(crossing));
    stage.obstacles.push(floor());
    stage
}

fn centers(plan: &Plan, time: f64) -> Vec<Vec3> {
    (plan.trajectories.iter())
        .map(|motion| motion.center_of_mass(time))
        .collect()
}

#[test]
fn a_tangle_is_passed_closely_and_alike_on_any_number_of_threads() {
    let plan = || tangle().plan(&Progress::default()).unwrap();
    let (plan, threaded) = (on_threads(1, plan), on_threads(3, plan));
    assert_eq!(plan.shortfalls, []);
    let mut narrowest = f32::MAX;
    for time in times(0.0, 3.0, 150) {
        let now = centers(&plan, time);
        assert_eq!(now, centers(&threaded, time));
        for (index, center) in now.iter().enumerate() {
            assert!(center.y > 0.47, "{center} at {time}");
            let gaps = now[..index]
                .iter()
                .map(|other| other.distance(*center) - 1.0);
            narrowest = gaps.fold(narrowest, f32::min);
        }
    }
    assert!((-0.03..0.08).contains(&narrowest), "{narrowest}");
}

#[test]
fn a_crowd_keeps_its_ways_after_an_edit() {
    let mut stage = tangle();
    let before = stage.plan(&Progress::default()).unwrap();
    for (actor, motion) in stage.actors.iter_mut().zip(&before.trajectories) {
        actor.previous = Some(motion.clone());
    }
    stage.actors[0].track.keys[1].position.x += 0.1;
    let after = stage.plan(&Progress::default()).unwrap();
    assert_eq!(after.shortfalls, []);
    for time in times(0.0, 3.0, 12) {
        assert_at_most(gap(&centers(&before, time), &centers(&after, time)), 0.3);
    }
}
