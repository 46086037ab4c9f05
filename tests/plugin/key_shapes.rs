//! Keys that take their pose from an existing shape.

use bevy::{mesh::morph::MorphAttributes, prelude::*};
use bevy_pliant::prelude::*;

use crate::support::*;

fn leaning(point: Vec3) -> Vec3 {
    point + Vec3::X * 0.4 * (point.y + 0.5).powi(2)
}

fn sculpted(by: fn(Vec3) -> Vec3) -> Mesh {
    let positions = vectors(&bar(), Mesh::ATTRIBUTE_POSITION)
        .into_iter()
        .map(by);
    bar().with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, Vec::from_iter(positions))
}

fn ending_in(shape: KeyShape) -> KeyframeTrack {
    KeyframeTrack::new([Key::new(0.0), Key::new(1.0).shape(shape)]).planner(Planner::Spline)
}

#[track_caller]
fn assert_ends_as(game: &mut Game, body: Entity, wanted: &Mesh) {
    game.settle();
    game.seek(body, 1.0);
    let wanted = vectors(wanted, Mesh::ATTRIBUTE_POSITION);
    assert_all_near(&game.drawn(body), &wanted, 0.01);
}

#[test]
fn a_key_waits_for_its_sculpted_copy_and_follows_its_edits() {
    let mut game = Game::new();
    let copy = game.meshes().reserve_handle();
    let body = game.spawn_body(bar(), ending_in(KeyShape::Mesh(copy.clone())));
    game.entity(body).insert(SoftBody::default());
    game.run_until(|game| game.has::<SoftBodyShape>(body));
    game.run(5);
    assert!(matches!(game.status(body), SoftBodyStatus::Planning { .. }));

    for by in [leaning, |point: Vec3| point * vec3(1.2, 0.7, 1.2)] {
        game.meshes().insert(&copy, sculpted(by)).unwrap();
        assert_ends_as(&mut game, body, &sculpted(by));
    }
    assert_eq!(game.heard::<MotionPlanned>().len(), 2);
}

fn morphing_bar() -> Mesh {
    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    let offset = |by| MorphAttributes::new(by, Vec3::ZERO, Vec3::ZERO);
    let wide = rest.iter().map(|&point| offset(point.with_y(0.0)));
    let lean = rest
        .iter()
        .map(|&point| offset(2.0 * (leaning(point) - point)));
    (bar().with_morph_targets(wide.chain(lean).collect()))
        .with_morph_target_names(vec!["wide".into(), "lean".into()])
}

#[test]
fn a_key_takes_a_morph_target_by_its_name_or_its_number() {
    let mut game = Game::new();
    for target in ["lean", "1"] {
        let body = game.spawn_body(morphing_bar(), ending_in(KeyShape::morph(target, 0.5)));
        game.entity(body).insert(SoftBody::default());
        assert_ends_as(&mut game, body, &sculpted(leaning));
    }
}

#[test]
fn a_key_takes_a_frame_of_a_clip_and_a_whole_scene_as_a_copy() {
    let mut game = Game::with_assets(project_assets());
    let (actor, body) = (game.spawn_actor(RUN), game.spawn_creature());
    game.hold_frame(actor, 0.17);
    let track = ending_in(KeyShape::clip(game.clip(RUN), 0.17));
    game.entity(body).insert((SoftBody::default(), track));
    game.settle();
    game.seek(body, 0.0);
    let rest = game.skinned(body);
    assert!(farthest(&rest, &game.skinned(actor)) > 0.1);
    game.seek(body, 1.0);
    assert_all_near(&game.skinned(body), &game.skinned(actor), 0.03);

    // The copy is the same file with its hips raised.
    let scene = game.get::<WorldAssetRoot>(body).0.clone();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let mut scenes = game.world_mut().resource_mut::<Assets<WorldAsset>>();
    let mut copy = scenes.get(&scene).unwrap().clone_with(&registry).unwrap();
    let mut nodes = copy.world.query::<(&Name, &mut Transform)>();
    let mut nodes = nodes.iter_mut(&mut copy.world);
    let (_, mut hips) = nodes.find(|(name, _)| name.as_str() == "hips").unwrap();
    hips.translation.y += 0.5;
    let copy = scenes.add(copy);
    game.entity(body)
        .insert(ending_in(KeyShape::Scene(copy)).cross_fade(0.0));
    game.settle();
    game.seek(body, 1.0);
    let raised = Vec::from_iter(rest.iter().map(|vertex| vertex + Vec3::Y * 0.5));
    assert_all_near(&game.skinned(body), &raised, 1e-4);
}

#[test]
fn a_key_captures_the_body_as_it_is_and_a_scene_file_stores_it() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    game.seek(body, 0.7);
    let (wanted, key) = (
        game.vertices(body),
        game.get::<SoftBodyShape>(body).key(0.0),
    );
    let twin = game.spawn_body(bar(), KeyframeTrack::new([key.clone()]));
    game.settle();
    assert_all_near(&game.vertices(twin), &wanted, 1e-4);

    let [position, rotation] = [key.position, key.rotation_degrees].map(<(f32, f32, f32)>::from);
    let text = format!(
        r#"(version: 1, bodies: [(name: "bar", model: Cuboid(size: (0.3, 1, 0.3)), deformer: Meshless(nodes: 24),
            keys: [(time: 0, position: {position:?}, rotation: {rotation:?}, shape: {})])])"#,
        key.shape.unwrap().to_scene_text().unwrap()
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("kept.pliant.ron"), text).unwrap();
    let mut game = Game::with_assets(folder.path());
    let scene = game.world().load_asset("kept.pliant.ron");
    let root = game.spawn(PliantSceneRoot(scene));
    game.run_until(|game| game.has::<bevy_pliant::StageMembers>(root));
    game.settle();
    let loaded = game.get::<bevy_pliant::StageMembers>(root)[0];
    assert_all_near(&game.vertices(loaded), &wanted, 1e-4);
}

#[test]
fn a_shape_that_cannot_be_used_is_named_and_the_old_motion_plays_on() {
    let mut game = Game::with_assets(project_assets());
    let body = game.spawn_body(morphing_bar(), bending());
    game.settle();
    game.seek(body, 1.0);
    let bent = game.vertices(body);

    for (shape, words) in [
        (
            KeyShape::Mesh(game.add_mesh(ball()).0),
            "the copy has 320 triangles",
        ),
        (
            KeyShape::morph("tall", 1.0),
            r#"the model has ["wide", "lean"]"#,
        ),
        (
            KeyShape::clip(game.clip(RUN), 0.1),
            "moves no part of this body",
        ),
        (KeyShape::clip(game.clip(RUN), 9.0), "lasts from 0 to 0.7 s"),
        (
            KeyShape::Scene(game.world().load_asset("gone.glb#Scene0")),
            "gone.glb",
        ),
    ] {
        game.entity(body).insert(ending_in(shape));
        game.finish_work();
        let failures = Vec::from_iter(
            game.heard::<PliantFailed>()
                .iter()
                .map(|f| f.error.to_string()),
        );
        assert!(
            matches!(&failures[..], [only] if only.starts_with("keys[1].shape") && only.contains(words)),
            "{failures:?}"
        );
        assert_eq!(game.status(body), SoftBodyStatus::Failed);
        assert_all_near(&game.vertices(body), &bent, 1e-5);
    }
}
