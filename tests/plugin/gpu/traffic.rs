//! What is uploaded and dispatched.

use std::collections::HashSet;

use bevy::{diagnostic::DiagnosticsStore, prelude::*, render::diagnostic::RenderDiagnosticsPlugin};
use bevy_pliant::{GpuDeformationStats, prelude::*};

use crate::support::*;

#[derive(Debug, Default, PartialEq)]
struct Traffic {
    dispatches: u64,
    pose_bytes: u64,
    skin_bytes: u64,
    meshes_modified: usize,
}

fn during(game: &mut Game, act: impl FnOnce(&mut Game)) -> Traffic {
    let stats = game.stats();
    let before = [stats.dispatches(), stats.pose_bytes(), stats.skin_bytes()];
    let mut cursor = (game.world().resource::<Messages<AssetEvent<Mesh>>>()).get_cursor_current();
    act(game);
    let events = cursor.read(game.world().resource());
    Traffic {
        dispatches: stats.dispatches() - before[0],
        pose_bytes: stats.pose_bytes() - before[1],
        skin_bytes: stats.skin_bytes() - before[2],
        meshes_modified: events
            .filter(|e| matches!(e, AssetEvent::Modified { .. }))
            .count(),
    }
}

#[test]
fn instances_share_one_upload_and_one_dispatch_and_send_only_their_nodes() {
    let mut game = Game::on_gpu(default());
    let mesh = game.add_mesh(Sphere::new(0.5).mesh().uv(64, 64));
    let instance = (mesh, coarse(), tumbling(), Playback::paused_at(0.0));
    let mut bodies = vec![game.spawn(instance.clone())];
    game.settle_on_gpu();
    assert!(game.stats().skin_bytes() > 0);

    let spawning = during(&mut game, |game| {
        bodies.extend((1..10).map(|_| game.spawn(instance.clone())));
        game.settle();
    });
    assert_eq!(spawning.skin_bytes, 0);

    let frame = during(&mut game, |game| {
        for &body in &bodies {
            game.edit::<Playback>(body).seek(0.5);
        }
        game.run(1);
    });
    assert_eq!(
        (frame.dispatches, frame.skin_bytes, frame.meshes_modified),
        (1, 0, 0)
    );
    let (node_bytes, part_bytes, padding) = (24 * 16, 96, 256);
    assert!(
        frame.pose_bytes <= 10 * (node_bytes + part_bytes) + padding,
        "{frame:?}"
    );

    let one_moves = during(&mut game, |game| game.seek(bodies[3], 0.7));
    assert!(
        one_moves.pose_bytes <= node_bytes + part_bytes + padding,
        "{one_moves:?}"
    );

    for body in bodies {
        game.entity(body).despawn();
    }
    game.run(2);
    assert_eq!(game.stats().resident_skins(), 0);
}

#[test]
fn a_body_that_holds_its_shape_costs_nothing_even_while_it_moves() {
    let mut game = Game::on_gpu(default());
    let paused = game.spawn_body(bar(), tumbling());
    let mut rigid = tumbling();
    rigid.keys[1].handles.clear();
    let rigid = game.spawn_body(bar(), rigid);
    game.settle_on_gpu();
    game.seek(paused, 0.5);

    game.edit::<Playback>(rigid).play();
    assert_eq!(during(&mut game, |game| game.run(25)), Traffic::default());
    assert!(game.position(rigid).length() > 0.5);
}

#[test]
fn replacing_a_mesh_or_despawning_during_a_task_leaves_nothing_on_the_gpu() {
    let mut game = Game::on_gpu(default());
    let body = game.spawn_body(bar(), tumbling());
    game.settle_on_gpu();
    let meshes = game.meshes().len();
    for scale in [0.8, 0.9, 1.0] {
        let mesh = game.add_mesh(bar().scaled_by(vec3(scale, 1.0, 1.1)));
        game.entity(body).insert(mesh);
        game.run(1);
    }
    game.settle();
    game.run_until(|game| game.meshes().len() == meshes);
    assert_eq!(game.stats().resident_skins(), 1);

    let mesh = game.add_mesh(ball());
    game.entity(body).insert(mesh);
    game.run(1);
    game.entity(body).despawn();
    game.run_until(|game| game.meshes().len() == meshes - 2);
    assert_eq!(game.stats().resident_skins(), 0);
}

#[test]
fn a_skeleton_with_no_jiggle_costs_nothing() {
    let mut game = Game::on_gpu(default());
    game.spawn_follower(RUN, 0.0);
    game.settle_on_gpu();
    assert_eq!(during(&mut game, |game| game.run(20)), Traffic::default());
}

/// What it takes to bend one body of each mesh and node count.
fn traffic_of_a_bend(game: &mut Game, kinds: &[(Mesh, u32)]) -> (Vec<Entity>, Traffic) {
    let spawn = |(mesh, nodes): &(Mesh, u32)| {
        let body = game.spawn_body(mesh.clone(), tumbling());
        let settings = SoftBody::default().deformer(Deformer::meshless(*nodes));
        game.entity(body).insert(settings);
        body
    };
    let bodies: Vec<_> = kinds.iter().map(spawn).collect();
    game.settle_on_gpu();
    let traffic = during(game, |game| {
        for &body in &bodies {
            game.edit::<Playback>(body).seek(0.5);
        }
        game.run(1);
    });
    (bodies, traffic)
}

fn globe(sectors: u32) -> Mesh {
    Sphere::new(0.5).mesh().uv(sectors, sectors)
}

#[test]
fn a_frame_uploads_in_proportion_to_nodes_whatever_the_vertices() {
    let mut game = Game::on_gpu(default());
    let [small, dense, fine] = [(20, 28), (80, 28), (20, 60)].map(|(sectors, nodes)| {
        let (_, traffic) = traffic_of_a_bend(&mut game, &[(globe(sectors), nodes)]);
        traffic.pose_bytes
    });
    assert_eq!(small, dense);
    assert_eq!(fine - small, 32 * 16);
}

#[test]
fn bodies_of_different_models_take_one_dispatch_for_each_slab() {
    let mut game = Game::on_gpu(default());
    // Bevy keeps meshes with other attributes in another slab.
    let with_tangents = |mesh: Mesh| mesh.with_generated_tangents().unwrap();
    let kinds = [
        (bar(), 24),
        (with_tangents(bar()), 20),
        (ball(), 30),
        (with_tangents(globe(12)), 24),
        (globe(30), 24),
    ];
    let (bodies, traffic) = traffic_of_a_bend(&mut game, &kinds);
    let slabs: HashSet<_> = bodies.iter().map(|&body| game.slab(body).0.id()).collect();
    assert_eq!((slabs.len(), game.stats().resident_skins()), (2, 5));
    assert_eq!((traffic.dispatches, traffic.skin_bytes), (2, 0));
}

#[test]
fn the_pass_is_timed_by_bevys_diagnostics() {
    let mut game = Game::from_plugins((
        windowless(project_assets(), default()),
        RenderDiagnosticsPlugin,
        PliantPlugin::default(),
    ));
    let body = game.spawn_body(bar(), bending());
    game.entity(body).insert(Playback::repeating());
    game.settle_on_gpu();
    game.run(30);
    let diagnostics = game.world().resource::<DiagnosticsStore>();
    let time = diagnostics.get_measurement(&GpuDeformationStats::GPU_TIME);
    assert!(time.is_some_and(|time| time.value > 0.0), "{time:?}");
}
