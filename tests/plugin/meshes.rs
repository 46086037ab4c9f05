//! Seams, parts, skins and bounds.

use std::collections::HashMap;

use bevy::{
    camera::primitives::Aabb,
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_pliant::prelude::*;

use crate::support::*;

#[test]
fn seams_stay_shut_and_hard_edges_stay_hard() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), bending());
    game.settle();
    game.seek(body, 1.0);

    let [rest, rest_normals] =
        [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL].map(|a| vectors(&bar(), a));
    let [bent, normals] =
        [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL].map(|a| vectors(game.mesh(body), a));
    let mut first_copy = HashMap::new();
    let mut hard_edges = 0;
    for (vertex, position) in rest.iter().enumerate() {
        let bits = (position + 0.0).to_array().map(f32::to_bits);
        let first = *first_copy.entry(bits).or_insert(vertex);
        assert_eq!(bent[vertex], bent[first]);
        if rest_normals[vertex] != rest_normals[first] {
            hard_edges += 1;
            assert!(normals[vertex].dot(normals[first]).abs() < 0.7);
        }
    }
    assert!(hard_edges > 20);
}

#[test]
fn normals_and_tangents_follow_the_bent_surface() {
    let mut game = Game::new();
    let body = game.spawn_body(bar().with_generated_tangents().unwrap(), bending());
    game.settle();
    game.seek(body, 1.0);

    let mesh = game.mesh(body);
    let [normals, tangents] =
        [Mesh::ATTRIBUTE_NORMAL, Mesh::ATTRIBUTE_TANGENT].map(|a| vectors(mesh, a));
    let afresh = mesh.clone().with_computed_smooth_normals();
    let afresh = afresh.with_generated_tangents().unwrap();
    assert!(farthest(&normals, &vectors(&bar(), Mesh::ATTRIBUTE_NORMAL)) > 0.3);
    assert_all_near(&normals, &vectors(&afresh, Mesh::ATTRIBUTE_NORMAL), 0.1);
    assert_all_near(&tangents, &vectors(&afresh, Mesh::ATTRIBUTE_TANGENT), 0.1);
}

#[test]
fn several_meshes_make_one_body_and_an_accessory_stays_out() {
    let mut game = Game::new();
    let body = game.spawn((coarse(), tumbling(), Playback::paused_at(1.0)));
    let mesh = game.add_mesh(bar());
    let half = |y| Transform::from_xyz(0.0, y, 0.0).with_scale(vec3(1.0, 0.5, 1.0));
    let lower = game.spawn((mesh.clone(), half(-0.25), ChildOf(body)));
    let turned = Transform::from_rotation(Quat::from_rotation_x(std::f32::consts::PI));
    let node = game.spawn((turned, ChildOf(body)));
    let upper = game.spawn((mesh.clone(), half(-0.25), ChildOf(node)));
    let hat = game.spawn((mesh.clone(), Accessory, half(2.0), ChildOf(body)));
    game.settle();

    let bounds = game.get::<SoftBodyShape>(body).rest_bounds();
    assert_near(bounds.max.into(), vec3(0.15, 0.5, 0.15), 1e-5);
    let drawn = [game.drawn(lower), game.drawn(upper)].concat();
    assert_all_near(&drawn, &game.vertices(body), 1e-5);
    assert_eq!(game.get::<Mesh3d>(hat), &mesh);

    game.entity(hat).remove::<Accessory>();
    game.entity(lower).remove::<ChildOf>();
    game.edit::<KeyframeTrack>(body).keys[1].handles.clear();
    game.settle();
    assert_eq!(game.get::<Mesh3d>(lower), &mesh);
    let drawn = [game.drawn(upper), game.drawn(hat)].concat();
    assert_all_near(&drawn, &game.vertices(body), 1e-5);
}

#[test]
fn bounds_follow_the_body_out_of_its_rest_bounds() {
    let mut game = Game::with_assets(project_assets());
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    for time in [0.0, 0.3, 0.6, 1.0] {
        game.seek(body, time);
        let bounds = game.get::<Aabb>(body);
        for position in vectors(game.mesh(body), Mesh::ATTRIBUTE_POSITION) {
            let outside = (Vec3A::from(position) - bounds.center).abs() - bounds.half_extents;
            assert!(outside.max_element() < 1e-5, "{position} at {time} s");
        }
        assert!(bounds.half_extents.max_element() < 1.5, "{bounds:?}");
    }
    assert!(game.get::<Aabb>(body).max().x > 0.16);
}

#[test]
fn a_skinned_mesh_is_taken_as_bevy_draws_it_and_gets_its_skin_back() {
    let mut game = Game::weightless();
    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    let weights: Vec<_> = rest
        .iter()
        .map(|p| [0.5 - p.y, 0.5 + p.y, 0.0, 0.0])
        .collect();
    let joint_indices = VertexAttributeValues::Uint16x4(vec![[0, 1, 0, 0]; rest.len()]);
    let skinned = bar()
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, joint_indices)
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights);
    let mesh = game.add_mesh(skinned);

    let body = game.spawn(coarse());
    let lower = game.spawn((Transform::IDENTITY, ChildOf(body)));
    let upper = game.spawn((Transform::from_xyz(0.3, 1.0, 0.0), ChildOf(lower)));
    let bind_poses = vec![Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)];
    let skin = SkinnedMesh {
        inverse_bindposes: (game.world_mut())
            .add_asset(SkinnedMeshInverseBindposes::from(bind_poses)),
        joints: vec![lower, upper],
    };
    // Bevy ignores the transform of a skinned mesh's own entity.
    let ignored = Transform::from_xyz(9.0, 0.0, 0.0).with_scale(Vec3::splat(4.0));
    let part = game.spawn((mesh.clone(), skin, ignored, ChildOf(body)));
    game.settle();

    let sheared: Vec<_> = rest
        .iter()
        .map(|p| p + Vec3::X * 0.3 * (0.5 + p.y))
        .collect();
    assert_all_near(&game.drawn(part), &sheared, 1e-4);
    assert!(!game.has::<SkinnedMesh>(part));
    assert!(
        !game
            .mesh(part)
            .contains_attribute(Mesh::ATTRIBUTE_JOINT_INDEX)
    );

    *game.edit(body) = coarse().deformer(Deformer::meshless(30));
    game.settle();
    assert_all_near(&game.drawn(part), &sheared, 1e-4);

    game.entity(body).remove::<SoftBody>();
    game.run(1);
    assert_eq!(game.get::<Mesh3d>(part), &mesh);
    assert_eq!(game.get::<SkinnedMesh>(part).joints, [lower, upper]);
}

#[test]
fn a_gltf_scene_is_one_body_that_keeps_its_materials() {
    let mut game = Game::with_assets(project_assets());
    let creature = game.world().load_asset("creature.glb#Scene0");
    let track = travelling(Vec3::ZERO, Vec3::X).planner(Planner::Spline);
    let body = game.spawn((WorldAssetRoot(creature), coarse(), track));
    game.settle();
    game.seek(body, 1.0);

    let mut parts = (game.world_mut())
        .query_filtered::<Entity, (With<Mesh3d>, With<MeshMaterial3d<StandardMaterial>>)>();
    let parts: Vec<_> = parts.iter(game.world()).collect();
    assert!(parts.len() > 1);
    let drawn: usize = parts.iter().map(|&part| game.drawn(part).len()).sum();
    assert_eq!(drawn, game.vertices(body).len());
    assert_eq!(game.heard::<SoftBodyReady>().len(), 1);
    let center = game.get::<SoftBodyShape>(body).center_of_mass();
    assert_near(center, vec3(1.0, 0.42, 0.0), 0.1);
}

#[test]
fn a_crowd_gets_its_meshes_over_several_frames_and_is_not_ready_until_then() {
    let mut game = Game::weightless();
    // About a megabyte.
    let source = game.add_mesh(Sphere::new(0.5).mesh().uv(136, 136));
    let bodies: Vec<_> = (0..12)
        .map(|place| Transform::from_xyz(place as f32 * 2.0, 0.0, 0.0))
        .map(|place| game.spawn((source.clone(), coarse(), place)))
        .collect();
    let mut counts = Vec::new();
    game.run_until(|game| {
        let has_copy = |&&body: &&Entity| *game.get::<Mesh3d>(body) != source;
        let is_ready = |&&body: &&Entity| game.status(body) == SoftBodyStatus::Ready;
        assert!((bodies.iter().filter(has_copy)).eq(bodies.iter().filter(is_ready)));
        counts.push(bodies.iter().filter(has_copy).count());
        counts.last() == Some(&bodies.len())
    });
    assert!(
        counts.array_windows().all(|[a, b]| b - a <= 5),
        "{counts:?}"
    );
}
