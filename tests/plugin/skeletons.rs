//! Bodies that follow an `AnimationPlayer`.

use bevy::{
    animation::{AnimatedBy, AnimationTargetId, animated_field},
    camera::primitives::Aabb,
    mesh::skinning::SkinnedMesh,
    prelude::*,
};
use bevy_pliant::prelude::*;

use crate::support::*;

fn game() -> Game {
    Game::with_assets(project_assets())
}

/// A soft creature and a plain one, in step.
fn twins(game: &mut Game, clip: usize, jiggle: f32) -> [Entity; 2] {
    let plain = game.spawn_actor(clip);
    [game.spawn_follower(clip, jiggle), plain]
}

fn apart(game: &Game, [soft, plain]: [Entity; 2]) -> f32 {
    farthest(&game.skinned(soft), &game.skinned(plain))
}

#[track_caller]
fn assert_drawn_as_told(game: &Game, body: Entity) {
    assert_all_near(&game.skinned(body), &game.vertices(body), 1e-4);
    for part in game.parts(body) {
        let (bounds, to_own) = (
            game.get::<Aabb>(part),
            game.get::<GlobalTransform>(part).affine().inverse(),
        );
        for vertex in game.skinned(part) {
            let outside = (to_own.transform_point3a(vertex.into()) - bounds.center).abs()
                - bounds.half_extents;
            assert!(
                outside.max_element() < 1e-4,
                "{vertex} is outside {bounds:?}"
            );
        }
    }
}

#[test]
fn with_no_jiggle_it_is_bevys_own_skinning_and_no_mesh_is_written() {
    let mut game = game();
    let pair @ [soft, plain] = twins(&mut game, RUN, 0.0);
    let start = game.skinned(plain);
    game.run(2);
    let mut cursor = (game.world().resource::<Messages<AssetEvent<Mesh>>>()).get_cursor_current();
    game.record(0.5, |game| {
        assert!(apart(game, pair) < 1e-6);
        assert_eq!(cursor.read(game.world().resource()).count(), 0);
        for body in pair {
            game.edit::<Transform>(body).translation.x += 0.03;
        }
    });
    assert_eq!(game.state(soft), MotionState::Exact);
    assert_drawn_as_told(&game, soft);
    assert!(farthest(&start, &game.skinned(plain)) > 0.5);
}

#[test]
fn jiggle_sways_what_the_clip_leaves_stiff_and_settles_on_the_skeleton() {
    let mut game = game();
    let pair @ [soft, _] = twins(&mut game, RUN, 1.0);
    let most = game
        .record(1.5, |game| apart(game, pair))
        .into_iter()
        .fold(0.0, f32::max);
    assert!((0.02..0.25).contains(&most), "{most}");
    assert_drawn_as_told(&game, soft);

    for root in pair {
        game.hold_frame(root, 0.2);
    }
    game.play(5.0);
    assert!(apart(&game, pair) < 0.002, "{}", apart(&game, pair));
}

#[test]
fn a_cage_jiggles_over_a_skeleton_too() {
    let mut game = game();
    let pair @ [soft, _] = twins(&mut game, RUN, 1.0);
    game.edit::<SoftBody>(soft).deformer = Deformer::cage(40);
    game.begin();
    let gaps = game.record(1.5, |game| apart(game, pair));
    let most = gaps.into_iter().fold(0.0, f32::max);
    assert!((0.01..0.25).contains(&most), "{most}");
    assert_drawn_as_told(&game, soft);
}

#[test]
fn the_jiggle_is_the_same_at_30_60_and_240_frames_a_second() {
    let [slow, usual, quick] = [30.0, 60.0, 240.0].map(|rate| {
        let mut game = game();
        let pair @ [soft, _] = twins(&mut game, RUN, 1.0);
        game.set_frame_rate(rate);
        game.play(2.0);
        (game.vertices(soft), apart(&game, pair))
    });
    assert!((0.01..0.25).contains(&quick.1), "{}", quick.1);
    for (vertices, _) in [slow, usual] {
        assert_all_near(&vertices, &quick.0, 0.1 * quick.1);
    }
}

#[test]
fn it_goes_limp_with_its_joints_stilled_and_blends_back() {
    let mut game = game();
    game.spawn(Obstacle::floor());
    let pair @ [soft, _] = twins(&mut game, RUN, 0.0);
    game.play(0.4);
    let push = Vec3::X * 2.0 * game.mass(soft);
    let head = game.get::<SoftBodyShape>(soft).point_near(Vec3::Y * 0.7);
    game.edit::<MotionControl>(soft).release();
    game.edit::<SoftImpulses>(soft).apply_at(push, head);
    let mut last = game.skinned(soft);
    let mut assert_no_leap = |game: &mut Game| {
        let before = std::mem::replace(&mut last, game.skinned(soft));
        assert_all_near(&last, &before, 0.2);
        assert_all_near(&last, &game.vertices(soft), 1e-4);
    };
    game.record(3.0, &mut assert_no_leap);
    assert_eq!(game.state(soft), MotionState::Loose);
    assert!(
        game.center(soft).y < 0.3 && game.lowest(soft).abs() < 0.02,
        "{}",
        game.lowest(soft)
    );
    assert_drawn_as_told(&game, soft);
    assert_eq!(game.get::<Transform>(soft), &Transform::IDENTITY);
    let hips = game.position(game.joint(soft, "hips"));
    assert_near(hips, game.center(soft), 0.3);

    // Whatever frame the clip is at, none of it shows.
    game.time().pause();
    game.run(1);
    let lying = game.skinned(soft);
    for time in [0.17, 0.52] {
        for root in pair {
            game.hold_frame(root, time);
        }
        game.run(1);
        assert_all_near(&game.skinned(soft), &lying, 1e-4);
    }
    game.time().unpause();
    game.record(0.1, &mut assert_no_leap);

    let place = game.center(soft).with_y(0.0);
    for root in pair {
        game.edit::<Transform>(root).translation = place;
    }
    game.edit::<MotionControl>(soft).resume();
    let strayed = game.record(1.6, |game| {
        assert_no_leap(game);
        (game.center(soft) - place).xz().length()
    });
    assert!(
        strayed.iter().all(|&distance| distance < 0.2),
        "{strayed:?}"
    );
    assert_eq!(game.state(soft), MotionState::Exact);
    assert!(apart(&game, pair) < 1e-5);
}

#[test]
fn a_running_body_does_not_jump_back_as_it_goes_limp() {
    let mut game = game();
    game.insert_resource(DefaultGravity(Vec3::ZERO));
    let body = game.spawn_follower(WAVE, 0.0);
    let mut frame = 0;
    let path = game.record(1.5, |game| {
        game.edit::<Transform>(body).translation.z += 3.0 * FRAME.as_secs_f32();
        frame += 1;
        if frame == 30 {
            game.edit::<MotionControl>(body).release();
        }
        game.center(body)
    });
    assert!(worst_jolt(&path[10..]) < 0.5, "{}", worst_jolt(&path[10..]));
    assert_near(game.velocity(body), Vec3::Z * 3.0, 0.2);
}

#[test]
fn a_teleport_takes_the_jiggle_along() {
    let mut game = game();
    let [stays, leaves] = [0, 1].map(|_| game.spawn_actor(RUN));
    for (body, x) in [(stays, 0.0), (leaves, 5.0)] {
        let place = Transform::from_xyz(x, 0.0, 0.0);
        game.entity(body)
            .insert((coarse(), MotionControl::jiggling(1.0), place));
    }
    game.begin();
    game.play(0.5);
    let far = Transform::from_xyz(80.0, 3.0, 0.0).with_rotation(Quat::from_rotation_y(2.5));
    *game.edit(leaves) = far;
    game.record(0.5, |game| {
        assert_eq!(game.state(leaves), MotionState::Held);
        let expected = Vec::from_iter(game.vertices(stays).into_iter().map(|v| far * v));
        assert_all_near(&game.vertices(leaves), &expected, 0.005);
    });
}

#[test]
fn a_character_is_prepared_once_at_rest_whatever_frame_it_is_made_soft_in() {
    let mut game = game();
    let (first, second) = (game.spawn_follower(RUN, 0.5), game.spawn_actor(WAVE));
    game.time().unpause();
    game.play(0.3);
    game.entity(second)
        .insert((floppy(), Transform::from_xyz(3.0, 0.0, 0.0)));
    let hat = game.add_mesh(ball());
    game.spawn((hat, Accessory, ChildOf(game.joint(first, "head"))));
    game.settle();
    let [a, b] = [first, second].map(|body| game.get::<SoftBodyShape>(body));
    assert!(a.shares_preparation_with(b));
    assert!((a.rest_bounds().max.y - 1.0).abs() < 1e-5);
    assert_eq!(game.heard::<SoftBodyReady>().len(), 2);
}

#[test]
fn keys_take_the_place_of_the_animation_and_removing_the_body_gives_all_back() {
    let mut game = game();
    let pair @ [soft, plain] = twins(&mut game, RUN, 0.0);
    let track = KeyframeTrack::new([Key::new(0.0).position(Vec3::X)]);
    game.entity(soft).insert(track);
    game.settle();
    game.play(1.0);
    assert!(!game.has::<SkinnedMesh>(game.parts(soft)[0]));
    assert_near(game.center(soft), vec3(1.0, 0.42, 0.0), 0.05);

    game.entity(soft).remove::<KeyframeTrack>();
    game.settle_frozen();
    *game.edit(soft) = Transform::IDENTITY;
    game.play(1.6);
    assert!(apart(&game, pair) < 1e-5, "{}", apart(&game, pair));

    game.edit::<MotionControl>(soft).release();
    game.play(0.5);
    game.entity(soft).remove::<SoftBody>();
    game.run(2);
    assert!(apart(&game, pair) < 1e-6);
    for (own, twin) in game.parts(soft).into_iter().zip(game.parts(plain)) {
        assert_eq!(game.get::<Mesh3d>(own), game.get::<Mesh3d>(twin));
    }
}

#[test]
fn a_player_with_no_graph_leaves_the_body_to_physics() {
    let mut game = game();
    let body = game.spawn_creature();
    game.entity(body).insert(coarse());
    game.begin();
    game.play(0.5);
    assert!(game.center(body).y < -0.5);
}

#[test]
fn animated_nodes_are_followed_under_a_mirrored_and_scaled_parent() {
    let mut game = game();
    game.time().pause();
    let parent = game.spawn(
        Transform::from_scale(vec3(-2.0, 2.0, 2.0)).with_rotation(Quat::from_rotation_y(0.6)),
    );
    let body = game.spawn((
        Transform::default(),
        AnimationPlayer::default(),
        ChildOf(parent),
    ));
    let mesh = game.add_mesh(bar().with_generated_tangents().unwrap());
    game.spawn((
        mesh.clone(),
        Transform::from_xyz(0.0, -0.45, 0.0),
        ChildOf(body),
    ));
    let id = AnimationTargetId::from_name(&"elbow".into());
    let elbow = game.spawn((Transform::default(), id, AnimatedBy(body), ChildOf(body)));
    let forearm = game.spawn((mesh, Transform::from_xyz(0.0, 0.45, 0.0), ChildOf(elbow)));

    let swing = [0.0, 0.9, 0.0].map(Quat::from_rotation_z);
    let swing = AnimatableKeyframeCurve::new([0.0, 0.3, 0.6].into_iter().zip(swing)).unwrap();
    let mut clip = AnimationClip::default();
    clip.add_curve_to_target(
        id,
        AnimatableCurve::new(animated_field!(Transform::rotation), swing),
    );
    let clip = game.world_mut().add_asset(clip);
    game.animate(body, clip);
    game.entity(body)
        .insert((coarse(), MotionControl::jiggling(1.0)));
    game.begin();
    game.play(0.25);

    assert_drawn_as_told(&game, body);
    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    let mesh = game.mesh(forearm);
    assert!(farthest(&vectors(mesh, Mesh::ATTRIBUTE_POSITION), &rest) > 0.01);
    // The copy's faces are wound the other way, as its parent mirrors it.
    let afresh = vectors(
        &mesh.clone().with_computed_smooth_normals(),
        Mesh::ATTRIBUTE_NORMAL,
    );
    let outward = Vec::from_iter(afresh.into_iter().map(|normal| -normal));
    assert_all_near(&vectors(mesh, Mesh::ATTRIBUTE_NORMAL), &outward, 0.06);
}

#[test]
fn a_limp_character_hangs_from_a_fast_carrier_with_no_lag() {
    let mut game = game();
    let body = game.spawn_actor(WAVE);
    let (hook, head) = (game.spawn(Transform::default()), Vec3::Y * 0.6);
    (game.entity(body)).insert((coarse(), PinnedTo::entity(hook, Region::sphere(head, 0.22))));
    game.begin();
    game.edit::<MotionControl>(body).release();
    game.play(1.0);
    let nose = game.get::<SoftBodyShape>(body).point_near(head + Vec3::Z);
    let from_hook = |game: &Game| {
        game.get::<SoftBodyShape>(body)
            .sample(nose)
            .unwrap()
            .position
            - game.position(hook)
    };
    let held = from_hook(&game);
    for frame in 0..30 {
        game.edit::<Transform>(hook).translation.x += 0.003 * frame as f32;
        game.run(1);
        assert_near(from_hook(&game), held, 0.01);
    }
}

#[test]
fn slow_and_uneven_frames_do_not_whip_a_running_body() {
    let mut game = game();
    let pair = twins(&mut game, RUN, 1.0);
    for rate in [12.0, 15.0, 90.0, 60.0, 5.0, 60.0, 24.0].repeat(6) {
        game.set_frame_rate(rate);
        for root in pair {
            // It gathers speed for a second, and then holds 3 m/s.
            let speed = 3.0 * game.time().elapsed_secs().min(1.0);
            game.edit::<Transform>(root).translation.z += speed / rate as f32;
        }
        game.run(1);
        assert!(apart(&game, pair) < 0.25, "{}", apart(&game, pair));
    }
    assert!(game.heard::<SoftBodyReset>().is_empty());
}
