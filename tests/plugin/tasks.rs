//! What happens while a task is pending, and to a task that has gone stale.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

#[test]
fn frames_go_on_while_a_body_is_prepared_and_it_waits_at_its_first_key() {
    let mut game = Game::new();
    let gate = Gate::close();
    let body = game.spawn_body(ball(), travelling(Vec3::Y, Vec3::X));
    game.edit::<Playback>(body).play();
    game.run(20);
    assert_eq!(
        game.status(body),
        SoftBodyStatus::Preparing { progress: 0.0 }
    );
    assert_eq!(game.get::<Playback>(body).time(), 0.0);
    assert_near(game.position(body), Vec3::Y, 1e-6);

    drop(gate);
    game.settle();
    game.run(60);
    assert_near(game.position(body), Vec3::X, 1e-4);
}

#[test]
fn the_old_motion_plays_until_the_latest_edit_is_planned() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X));
    game.settle();
    game.heard::<MotionPlanned>();

    let gate = Gate::close();
    game.edit::<Playback>(body).play();
    for end in [Vec3::Y, Vec3::NEG_Y, Vec3::Z] {
        game.edit::<KeyframeTrack>(body).keys[1].position = end;
        game.run(20);
        assert_eq!(
            game.status(body),
            SoftBodyStatus::Planning { progress: 0.0 }
        );
    }
    assert_near(game.position(body), Vec3::X, 1e-4);

    drop(gate);
    game.run_until(|game| {
        assert!(game.position(body).y.abs() < 1e-3, "a stale plan played");
        game.status(body) == SoftBodyStatus::Ready
    });
    game.play(0.3);
    assert_near(game.position(body), Vec3::Z, 1e-4);
    assert_eq!(game.heard::<MotionPlanned>().len(), 1);
}

#[test]
fn a_finished_plan_that_an_edit_overtakes_is_never_played() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X));
    game.settle();
    game.seek(body, 1.0);

    let gate = Gate::close();
    game.edit::<KeyframeTrack>(body).keys[1].position = Vec3::Y;
    game.run(1);
    drop(gate);
    // Closing it again waits for the pool to run dry, with no frame to collect the plan.
    let gate = Gate::close();
    game.edit::<KeyframeTrack>(body).keys[1].position = Vec3::Z;
    game.run(5);
    assert_near(game.position(body), Vec3::X, 1e-4);

    drop(gate);
    game.settle();
    assert_near(game.position(body), Vec3::Z, 1e-4);
}

#[test]
fn the_old_motion_plays_while_new_settings_are_prepared() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    game.seek(body, 1.0);
    let before = game.drawn(body);

    *game.edit(body) = coarse().deformer(Deformer::meshless(40));
    game.run_until(|game| {
        assert_all_near(&game.drawn(body), &before, 0.1);
        game.status(body) == SoftBodyStatus::Ready
    });
    assert_eq!(game.get::<SoftBodyShape>(body).node_count(), 40);
}

#[test]
fn writing_the_same_values_starts_no_task() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), bending());
    let floor = game.spawn((Obstacle::floor(), Transform::from_xyz(0.0, -5.0, 0.0)));
    game.settle();

    let _gate = Gate::close();
    game.entity(body).insert((coarse(), bending()));
    game.entity(floor).insert(Obstacle::floor());
    game.spawn((Name::new("no mesh"), Transform::IDENTITY, ChildOf(body)));
    game.run(10);
    assert_eq!(game.status(body), SoftBodyStatus::Ready);
}

#[test]
fn a_mesh_that_is_replaced_during_a_task_wins() {
    let mut game = Game::new();
    let gate = Gate::close();
    let body = game.spawn_body(bar(), bending());
    game.run(2);
    let replacement = game.add_mesh(ball());
    game.entity(body).insert(replacement.clone());
    game.run(2);
    drop(gate);
    game.settle();

    assert_eq!(game.heard::<SoftBodyReady>().len(), 1);
    assert_all_near(
        &game.drawn(body),
        &vectors(&ball(), Mesh::ATTRIBUTE_POSITION),
        1e-4,
    );
    game.entity(body).remove::<SoftBody>();
    game.run(1);
    assert_eq!(game.get::<Mesh3d>(body), &replacement);
}

#[test]
fn a_mesh_that_is_replaced_or_edited_later_is_prepared_again() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), bending());
    game.settle();

    let replacement = game.add_mesh(ball());
    game.entity(body).insert(replacement.clone());
    game.settle();
    assert_all_near(
        &game.drawn(body),
        &vectors(&ball(), Mesh::ATTRIBUTE_POSITION),
        1e-4,
    );

    let wide = bar().scaled_by(vec3(2.0, 1.0, 1.0));
    game.meshes().insert(&replacement, wide.clone()).unwrap();
    game.settle();
    assert_all_near(
        &game.drawn(body),
        &vectors(&wide, Mesh::ATTRIBUTE_POSITION),
        1e-4,
    );
}

#[test]
fn despawning_during_a_task_leaves_nothing_behind() {
    let mut game = Game::new();
    let assets_before = game.meshes().len();
    let planning = game.spawn_body(bar(), bending());
    game.settle();
    game.heard::<SoftBodyReady>();
    game.heard::<MotionPlanned>();

    let gate = Gate::close();
    let preparing = game.spawn_body(ball(), bending());
    game.edit::<KeyframeTrack>(planning).keys[1].position = Vec3::X;
    game.run(2);
    game.entity(preparing).despawn();
    game.entity(planning).despawn();
    drop(gate);
    game.run_until(|game| game.meshes().len() == assets_before);

    assert!(game.heard::<SoftBodyReady>().is_empty());
    assert!(game.heard::<MotionPlanned>().is_empty());
    assert!(game.heard::<PliantFailed>().is_empty());
}

#[test]
fn a_shared_task_outlives_the_instance_that_started_it() {
    let mut game = Game::new();
    let gate = Gate::close();
    let mesh = game.add_mesh(ball());
    let [first, second] = [(); 2].map(|()| game.spawn((mesh.clone(), coarse())));
    game.run(2);
    game.entity(first).despawn();
    game.run(2);
    drop(gate);
    game.settle();
    assert_eq!(game.status(second), SoftBodyStatus::Ready);
}

#[test]
fn a_body_that_waits_for_its_first_plan_has_its_shape_at_its_first_key() {
    let mut game = Game::new();
    // The stage waits for a mesh that never comes, and so is never planned.
    let mesh = game.meshes().reserve_handle();
    let stage = game.spawn((Mesh3d(mesh), travelling(Vec3::ZERO, Vec3::X)));
    let body = game.spawn_body(ball(), travelling(Vec3::Y * 5.0, Vec3::X));
    game.entity(body).insert(OnStage(stage));
    game.run_until(|game| game.has::<SoftBodyShape>(body));
    game.run(3);
    assert_eq!(game.state(body), MotionState::Waiting);
    assert_near(game.position(body), Vec3::Y * 5.0, 1e-6);
    assert_all_near(&game.vertices(body), &game.drawn(body), 1e-5);
}

#[test]
fn removing_the_body_during_its_task_frees_the_transform() {
    let mut game = Game::new();
    let _gate = Gate::close();
    let body = game.spawn_body(ball(), travelling(Vec3::Y, Vec3::X));
    game.run(2);
    game.entity(body).remove::<SoftBody>();
    game.run(1);
    game.edit::<Transform>(body).translation = Vec3::Z;
    game.run(2);
    assert_eq!(game.position(body), Vec3::Z);
}

#[test]
fn a_loose_crowd_starts_over_several_frames_and_none_is_ready_before_it_has() {
    let mut game = Game::weightless();
    // So small that none waits for a copy of it.
    let mesh = game.add_mesh(Cuboid::from_length(0.5).into());
    let bodies: Vec<_> = (0..150)
        .map(|place| Transform::from_xyz(place as f32 * 2.0, 0.0, 0.0))
        .map(|place| game.spawn((mesh.clone(), coarse(), place)))
        .collect();
    let mut counts = vec![0];
    game.run_until(|game| {
        let is_ready = |&&body: &&Entity| game.status(body) == SoftBodyStatus::Ready;
        counts.push(bodies.iter().filter(is_ready).count());
        counts.last() == Some(&bodies.len())
    });
    counts.dedup();
    assert_eq!(counts, [0, 64, 128, 150]);
    game.play(0.1);
    for (place, &body) in bodies.iter().enumerate() {
        assert_eq!(*game.get::<MotionState>(body), MotionState::Loose);
        assert_near(game.position(body), Vec3::X * 2.0 * place as f32, 1e-3);
    }
}
