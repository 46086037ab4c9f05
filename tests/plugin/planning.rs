//! Each thing that a track can ask of the planner reaches it, and each answer comes back.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

fn planned(mesh: Mesh, track: KeyframeTrack) -> (Game, Entity) {
    let mut game = Game::new();
    let body = game.spawn_body(mesh, track);
    game.settle();
    (game, body)
}

fn center_at(game: &mut Game, body: Entity, time: f64) -> Vec3 {
    game.seek(body, time);
    game.get::<SoftBodyShape>(body).center_of_mass()
}

/// The middle of one end of a [`bar`].
fn end_at(game: &mut Game, body: Entity, end: f32, time: f64) -> Vec3 {
    game.seek(body, time);
    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    let on_end = rest
        .iter()
        .zip(game.vertices(body))
        .filter(|(rest, _)| rest.y == end);
    let moves: Vec<_> = on_end.map(|(rest, now)| now - rest).collect();
    Vec3::Y * end + moves.iter().sum::<Vec3>() / moves.len() as f32
}

/// Just after `time`, or with a negative `step` just before.
fn velocity(mut place_at: impl FnMut(f64) -> Vec3, time: f64, step: f64) -> Vec3 {
    (place_at(time + step) - place_at(time)) / step as f32
}

#[test]
fn a_key_sets_velocity_and_spin() {
    let middle = (Key::new(1.0).velocity(Vec3::Z * 2.0)).spin_degrees(Vec3::Z * 90.0);
    let (mut game, body) = planned(
        bar(),
        KeyframeTrack::new([Key::new(0.0), middle, Key::new(2.0)]),
    );

    let of_center = velocity(|time| center_at(&mut game, body, time), 1.0, 1e-3);
    assert_near(of_center, Vec3::Z * 2.0, 0.05);
    let of_top = velocity(|time| end_at(&mut game, body, 0.5, time), 1.0, 1e-3);
    assert_near(of_top, vec3(-0.5 * 90_f32.to_radians(), 0.0, 2.0), 0.05);
}

#[test]
fn a_handle_sets_the_velocity_of_its_region() {
    let flick = PoseHandle::new("top").velocity(Vec3::X);
    let keys = [
        Key::new(0.0),
        Key::new(1.0).hold("foot").handle(flick),
        Key::new(2.0),
    ];
    let (mut game, body) = planned(bar(), with_ends(KeyframeTrack::new(keys)));
    let of_top = velocity(|time| end_at(&mut game, body, 0.5, time), 1.0, 1e-3);
    assert_near(of_top, Vec3::X, 0.1);
}

#[test]
fn flight_falls_by_the_gravity_of_its_stage_and_may_bounce() {
    let keys = [
        Key::new(0.0).airborne(),
        Key::new(1.0).bounce().airborne(),
        Key::new(2.0),
    ];
    let (mut game, body) = planned(ball(), KeyframeTrack::new(keys));
    assert_near(center_at(&mut game, body, 0.5), Vec3::Y * 9.81 / 8.0, 0.02);

    game.entity(body)
        .insert(Stage::default().gravity(Vec3::NEG_Y * 2.0));
    game.settle();
    for (step, speed) in [(-1e-3, -1.0), (1e-3, 1.0)] {
        let found = velocity(|time| center_at(&mut game, body, time), 1.0, step);
        assert_near(found, Vec3::Y * speed, 0.02);
    }
}

#[test]
fn whole_turns_count() {
    let flip = Key::new(1.0).rotation_degrees(Vec3::X * 360.0);
    let (mut game, body) = planned(bar(), KeyframeTrack::new([Key::new(0.0), flip]));
    assert_near(end_at(&mut game, body, 0.5, 0.5), Vec3::NEG_Y * 0.5, 0.1);
}

#[test]
fn a_partial_key_binds_only_its_handles() {
    let reach = Key::new(1.0).handle(PoseHandle::new("top").offset(Vec3::X).swivel());
    let keys = [Key::new(0.0), reach.partial(), Key::new(2.0)];
    let (mut game, body) = planned(bar(), with_ends(KeyframeTrack::new(keys)));
    assert_near(end_at(&mut game, body, 0.5, 1.0), vec3(1.0, 0.5, 0.0), 0.1);
    let foot = end_at(&mut game, body, -0.5, 1.0);
    assert!(foot.x < 0.9, "the foot should lag, but is at {foot}");
}

#[test]
fn a_pin_holds_its_region_for_its_span() {
    let keys = [
        Key::new(0.0),
        bent(1.0),
        Key::new(2.0).position(Vec3::Z * 2.0),
    ];
    let pin = RegionPin::new("foot").from(0.0).until(1.2);
    let (mut game, body) = planned(bar(), with_ends(KeyframeTrack::new(keys)).pin(pin));
    for step in 0..=12 {
        let foot = end_at(&mut game, body, -0.5, f64::from(step) / 10.0);
        assert_near(foot, Vec3::NEG_Y * 0.5, 0.03);
    }
    assert_near(
        end_at(&mut game, body, -0.5, 2.0),
        vec3(0.0, -0.5, 2.0),
        1e-3,
    );
}

#[test]
fn a_hint_chooses_the_side() {
    for side in [Vec3::Z, Vec3::NEG_Z] {
        let mut game = Game::new();
        game.spawn(Obstacle::sphere(0.6));
        let mut track = travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.0);
        track.keys.push(Key::new(0.5).position(side * 1.5).hint());
        let body = game.spawn_body(ball(), track);
        game.settle();
        assert!(center_at(&mut game, body, 0.5).dot(side) > 0.6);
    }
}

#[test]
fn a_swinging_planner_overshoots_where_the_default_does_not() {
    let reach = |planner: Planner| {
        let track = with_ends(KeyframeTrack::new([bent(0.0), Key::new(2.0)]));
        let (mut game, body) = planned(bar(), track.planner(planner));
        let bow = |game: &mut Game, time| {
            let [low, high] = [-0.5, 0.5].map(|end| end_at(game, body, end, time));
            low.midpoint(high) - center_at(game, body, time)
        };
        let first = bow(&mut game, 0.0);
        let shares = (1..50)
            .map(|step| bow(&mut game, 0.01 * f64::from(step)).dot(first) / first.length_squared());
        shares.fold(f32::INFINITY, f32::min)
    };
    assert!(reach(Planner::default()) > 0.0);
    assert!(reach(WigglySettings::default().into()) < -0.3);
    assert!(reach(ModalSettings::default().into()) < -0.3);
    assert!(reach(ModalSettings::default().amplitude(0.0).into()) > 0.0);
}

#[test]
fn the_frame_budget_is_kept() {
    let mut game = Game::new();
    game.spawn(Obstacle::sphere(0.6));
    let [few, many] = [1, 24].map(|budget| {
        let settings = SpacetimeSettings::default().max_frames(budget);
        game.spawn_body(
            ball(),
            travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.0).planner(settings),
        );
        game.settle();
        game.heard::<MotionPlanned>()[0].frames
    });
    assert!(few <= 3 && many > 3, "{few} and {many} frames");
}

/// A ring of balls that swap sides, held half way. Only a finished plan keeps them apart.
fn spawn_crowd(game: &mut Game, stage: Stage) -> (Entity, Vec<Entity>) {
    let stage = game.spawn((stage, Playback::paused_at(0.5)));
    let mesh = game.add_mesh(ball());
    let bodies = (0..6).map(|place| {
        let start = Quat::from_rotation_y(place as f32 * 60_f32.to_radians()) * Vec3::X * 3.0;
        game.spawn((
            mesh.clone(),
            coarse(),
            travelling(start, -start),
            OnStage(stage),
        ))
    });
    (stage, bodies.collect())
}

#[test]
fn bodies_on_one_stage_stay_out_of_each_other_on_one_clock() {
    let mut game = Game::new();
    let (stage, bodies) = spawn_crowd(&mut game, Stage::default());
    game.settle();
    assert!(game.heard::<KeysUnmet>().is_empty());
    let starts: Vec<_> = (bodies.iter())
        .map(|&body| game.get::<KeyframeTrack>(body).keys[0].position)
        .collect();

    for step in 0..=40 {
        game.seek(stage, f64::from(step) / 40.0);
        for (place, &a) in bodies.iter().enumerate() {
            for &b in &bodies[..place] {
                let distance = game.position(a).distance(game.position(b));
                assert!(distance > 0.7, "{distance} m apart at step {step}");
            }
        }
    }
    for (&body, start) in bodies.iter().zip(starts) {
        assert_near(game.position(body), -start, 1e-3);
    }
    game.entity(stage).despawn();
    assert!(
        bodies
            .iter()
            .all(|&body| game.world().get_entity(body).is_err())
    );
}

#[test]
fn bodies_on_no_stage_are_planned_alone() {
    let mut game = Game::new();
    let [a, b] =
        [Vec3::X, Vec3::NEG_X].map(|side| game.spawn_body(ball(), travelling(side, -side)));
    game.settle();
    game.heard::<MotionPlanned>();
    assert_near(
        center_at(&mut game, a, 0.5),
        center_at(&mut game, b, 0.5),
        0.05,
    );

    game.edit::<KeyframeTrack>(a).keys[1].position.y = 1.0;
    game.settle();
    let replanned: Vec<_> = game
        .heard::<MotionPlanned>()
        .iter()
        .map(|e| e.entity)
        .collect();
    assert_eq!(replanned, [a]);
}

/// Whether a crowd left its first keys before its plan was finished, and the progress on the way.
fn watch_planning(stage: Stage) -> (bool, Vec<f32>) {
    let mut game = Game::new();
    let (_, bodies) = spawn_crowd(&mut game, stage);
    let (mut played_early, mut progress_seen) = (false, Vec::new());
    game.run_until(|game| {
        if let SoftBodyStatus::Planning { progress } = game.status(bodies[0]) {
            played_early |= game.position(bodies[0]).distance(Vec3::X * 3.0) > 0.5;
            progress_seen.push(progress);
        }
        game.status(bodies[0]) == SoftBodyStatus::Ready
    });
    (played_early, progress_seen)
}

#[test]
fn drafts_play_as_they_arrive_while_progress_rises() {
    let (played_early, progress) = watch_planning(Stage::default());
    assert!(played_early);
    assert!(
        progress.is_sorted() && progress.last() > progress.first(),
        "{progress:?}"
    );
}

#[test]
fn a_stage_can_wait_for_the_finished_plan() {
    assert!(!watch_planning(Stage::default().without_drafts()).0);
}

#[test]
fn an_edit_starts_from_the_last_motion() {
    // Only the last motion knows which side the hint chose.
    for side in [Vec3::Z, Vec3::NEG_Z] {
        let mut game = Game::new();
        game.spawn(Obstacle::sphere(0.6));
        let mut track = travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.0);
        track.keys.push(Key::new(0.5).position(side * 1.5).hint());
        let body = game.spawn_body(ball(), track);
        game.settle();

        *game.edit(body) = travelling(Vec3::NEG_X * 3.0, Vec3::X * 3.1);
        game.settle();
        assert!(center_at(&mut game, body, 0.5).dot(side) > 0.6);
    }
}

#[test]
fn keys_that_cannot_be_met_name_the_body_the_time_and_the_obstacle() {
    let mut game = Game::new();
    game.spawn((Obstacle::floor(), Transform::from_xyz(0.0, -9.0, 0.0)));
    let rock = game.spawn((Obstacle::sphere(1.0), Transform::from_xyz(4.0, 0.0, 0.0)));
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X * 3.5));
    game.settle();

    let unmet = game.heard::<KeysUnmet>();
    let [unmet] = unmet.as_slice() else {
        panic!("{unmet:?}");
    };
    assert_eq!(
        (unmet.entity, &unmet.cause),
        (body, &UnmetCause::Obstacle(rock))
    );
    assert!(unmet.time > 0.7 && unmet.distance > 0.3, "{unmet:?}");
    assert_eq!(game.status(body), SoftBodyStatus::Ready);
}

#[test]
fn keys_that_put_two_bodies_in_one_place_name_the_other() {
    let mut game = Game::new();
    let host = game.spawn_body(ball(), travelling(Vec3::X * 3.0, Vec3::X * 0.2));
    let guest = game.spawn_body(ball(), travelling(Vec3::NEG_X * 3.0, Vec3::NEG_X * 0.2));
    game.entity(guest).insert(OnStage(host));
    game.settle();

    let unmet = game.heard::<KeysUnmet>();
    assert!(!unmet.is_empty());
    for KeysUnmet { entity, cause, .. } in unmet {
        assert_eq!(
            cause,
            UnmetCause::Body(if entity == host { guest } else { host })
        );
    }
}
