//! Preparing bodies, sharing them, and taking them away.

use bevy::{camera::primitives::Aabb, prelude::*};
use bevy_pliant::{MeshDeformation, prelude::*};

use crate::support::*;

#[test]
fn a_body_moves_and_bends_through_its_keys_with_no_renderer() {
    let mut game = Game::from_plugins((MinimalPlugins, TransformPlugin, PliantPlugin::default()));
    let end = Vec3::X * 3.0;
    let keys = [Key::new(0.0), bent(1.0).position(end)];
    let body = game.spawn_body(bar(), with_ends(KeyframeTrack::new(keys)));
    game.settle();
    assert_eq!(game.heard::<SoftBodyReady>().len(), 1);
    assert_eq!(game.heard::<MotionPlanned>().len(), 1);

    let rest = vectors(&bar(), Mesh::ATTRIBUTE_POSITION);
    assert_all_near(&game.drawn(body), &rest, 1e-4);

    game.seek(body, 1.0);
    let drawn = game.drawn(body);
    assert_all_near(&drawn, &game.vertices(body), 1e-5);
    let top_center = Vec3::Y * 0.49;
    for (&rest, &drawn) in rest.iter().zip(&drawn) {
        if rest.y < -0.45 {
            assert_near(drawn, rest + end, 0.03);
        } else if rest.y > 0.45 {
            let turned = Quat::from_rotation_z(-50_f32.to_radians()) * (rest - top_center);
            assert_near(drawn, turned + top_center + LEAN + end, 0.03);
        }
    }
}

#[test]
fn a_server_can_leave_meshes_alone_and_still_ask_where_things_are() {
    let mut game = Game::with(PliantPlugin::default().deformation(MeshDeformation::Off));
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X * 3.0));
    let source = game.get::<Mesh3d>(body).clone();
    game.settle();
    game.seek(body, 1.0);

    assert_eq!(game.get::<Mesh3d>(body), &source);
    assert_near(game.position(body), Vec3::X * 3.0, 1e-4);
    let shape = game.get::<SoftBodyShape>(body);
    assert_near(shape.center_of_mass(), Vec3::X * 3.0, 0.02);
    assert!((shape.mass() / 523.6 - 1.0).abs() < 0.1, "{}", shape.mass());
    game.entity(body).insert(SoftBodyNodes::default());
    game.run(1);
    let nodes = game.get::<SoftBodyNodes>(body).positions();
    assert_eq!(nodes.len(), 24);
    assert_all_near(nodes, &[Vec3::X * 3.0; 24], 0.55);
}

#[test]
fn instances_share_a_preparation_but_deform_alone() {
    let mut game = Game::new();
    let mesh = game.add_mesh(bar());
    let [first, second] = [0.0, 1.0]
        .map(|time| game.spawn((mesh.clone(), coarse(), bending(), Playback::paused_at(time))));
    let finer = game.spawn((mesh.clone(), coarse().deformer(Deformer::meshless(30))));
    let larger = game.spawn((
        mesh.clone(),
        coarse(),
        Transform::from_scale(Vec3::splat(2.0)),
    ));
    let bystander = game.spawn(mesh.clone());
    game.settle();
    let turned = game.spawn(Transform::from_rotation(Quat::from_rotation_y(0.7)));
    let latecomer = game.spawn((mesh.clone(), coarse(), ChildOf(turned)));
    game.settle();

    let shares = |other| {
        game.get::<SoftBodyShape>(first)
            .shares_preparation_with(game.get(other))
    };
    assert_eq!(
        [second, latecomer, finer, larger].map(shares),
        [true, true, false, false]
    );
    assert!(farthest(&game.drawn(first), &game.drawn(second)) > 0.3);
    assert_eq!(game.get::<Mesh3d>(bystander), &mesh);
    assert_eq!(game.mesh(bystander), &bar());
}

#[test]
fn removing_the_body_brings_the_original_mesh_back() {
    let mut game = Game::new();
    let body = game.spawn_body(bar(), bending());
    let (source, assets_before) = (game.get::<Mesh3d>(body).clone(), game.meshes().len());
    game.settle();
    game.seek(body, 1.0);
    assert_ne!(game.get::<Mesh3d>(body), &source);

    game.entity(body).remove::<SoftBody>();
    game.run(3);
    assert_eq!(game.get::<Mesh3d>(body), &source);
    assert_eq!(game.mesh(body), &bar());
    assert_eq!(game.meshes().len(), assets_before);
    assert!(!game.has::<SoftBodyShape>(body) && !game.has::<SoftBodyStatus>(body));
    assert!(
        !game.has::<Aabb>(body),
        "Bevy must compute the bounds again"
    );

    game.entity(body).insert(coarse());
    game.settle();
    assert!(
        farthest(
            &game.drawn(body),
            &vectors(&bar(), Mesh::ATTRIBUTE_POSITION)
        ) > 0.3
    );
}

#[test]
fn removing_the_track_leaves_the_body_to_physics() {
    let mut game = Game::weightless();
    let body = game.spawn_body(bar(), bending());
    game.settle();
    game.seek(body, 1.0);
    let length = |game: &Game| {
        let vertices = game.vertices(body);
        (vertices.iter().map(|v| v.distance(vertices[0]))).fold(0.0, f32::max)
    };

    game.entity(body).remove::<KeyframeTrack>();
    game.play(8.0);
    assert!((length(&game) - vec3(0.3, 1.0, 0.3).length()).abs() < 0.005);
    assert_eq!(game.state(body), MotionState::Loose);
    assert_eq!(game.status(body), SoftBodyStatus::Ready);
}

#[test]
fn components_can_be_edited_through_reflection() {
    let mut game = Game::new();
    let body = game.spawn_body(ball(), travelling(Vec3::ZERO, Vec3::X));
    game.entity(body).insert(SoftBodyNodes::default());
    game.settle();

    let mut track = game.edit::<KeyframeTrack>(body);
    *track.path_mut::<f32>("keys[1].position.y").unwrap() = 2.0;
    *game.edit::<Playback>(body).path_mut::<f64>("time").unwrap() = 1.0;
    let mut settings = game.edit::<SoftBody>(body);
    *settings.path_mut::<f32>("material.density").unwrap() = 10.0;
    game.settle();

    assert_near(game.position(body), vec3(1.0, 2.0, 0.0), 1e-4);
    assert!(game.get::<SoftBodyShape>(body).mass() < 10.0);
    let nodes = game.get::<SoftBodyNodes>(body);
    assert_eq!(
        nodes.path::<Vec3>("positions[0]"),
        Ok(&nodes.positions()[0])
    );
}
