//! The vertex buffer, read back, holds what the CPU path makes.

use bevy::{
    mesh::{MeshVertexAttribute, VertexAttributeValues, VertexFormat},
    prelude::*,
    render::{
        RenderApp,
        mesh::allocator::MeshAllocatorSettings,
        settings::{WgpuLimits, WgpuSettings},
    },
};
use bevy_pliant::prelude::*;

use crate::support::*;

/// Of the body's size, which is 1 m.
const POSITION_TOLERANCE: f32 = 1e-4;
/// In radians: a third of what an 8-bit normal map can tell apart.
const DIRECTION_TOLERANCE: f32 = 2.5e-3;

/// One scene in two apps.
struct Pair {
    gpu: Game,
    cpu: Game,
    /// Each mesh entity in both.
    parts: Vec<[Entity; 2]>,
}

impl Pair {
    fn new(gpu: Game) -> Self {
        Self {
            gpu,
            cpu: Game::new(),
            parts: Vec::new(),
        }
    }

    fn spawn(&mut self, spawn: impl Fn(&mut Game) -> Vec<Entity>) {
        let parts = std::iter::zip(spawn(&mut self.gpu), spawn(&mut self.cpu));
        self.parts.extend(parts.map(<[Entity; 2]>::from));
        self.cpu.settle();
        self.gpu.settle();
    }

    fn spawn_each(&mut self, meshes: &[Mesh]) {
        self.spawn(|game| {
            meshes
                .iter()
                .map(|mesh| game.spawn_body(mesh.clone(), tumbling()))
                .collect()
        });
    }

    /// Gives every body a different time, up to `latest`.
    fn seek(&mut self, latest: f64) {
        for (side, game) in [&mut self.gpu, &mut self.cpu].into_iter().enumerate() {
            for (place, part) in self.parts.iter().enumerate() {
                let mut body = part[side];
                while !game.has::<Playback>(body) {
                    body = game.get::<ChildOf>(body).parent();
                }
                game.edit::<Playback>(body)
                    .seek(latest - place as f64 * 0.01);
            }
            game.run(1);
        }
    }

    #[track_caller]
    fn assert_match(&self) {
        for &[on_gpu, on_cpu] in &self.parts {
            assert_holds(&self.gpu.read_back(on_gpu), self.cpu.mesh(on_cpu));
        }
    }
}

#[track_caller]
fn assert_holds(buffer: &[u8], expected: &Mesh) {
    let stride = expected.get_vertex_size() as usize;
    let mut offset = 0;
    for (attribute, values) in expected.attributes() {
        let size = attribute.format.size() as usize;
        let tolerance = match attribute.id {
            id if id == Mesh::ATTRIBUTE_POSITION.id => Some(POSITION_TOLERANCE),
            id if id == Mesh::ATTRIBUTE_NORMAL.id => Some(DIRECTION_TOLERANCE),
            id if id == Mesh::ATTRIBUTE_TANGENT.id => Some(DIRECTION_TOLERANCE),
            _ => None,
        };
        for (vertex, wanted) in buffer.chunks(stride).zip(values.get_bytes().chunks(size)) {
            let found = &vertex[offset..][..size];
            let deformed = tolerance.map_or(0, |tolerance| {
                let vector = |bytes: &[u8]| bytemuck::pod_read_unaligned::<Vec3>(&bytes[..12]);
                assert_near(vector(found), vector(wanted), tolerance);
                12
            });
            assert_eq!(found[deformed..], wanted[deformed..], "{}", attribute.name);
        }
        offset += size;
    }
}

fn layouts() -> Vec<Mesh> {
    let custom = MeshVertexAttribute::new("Custom", 900, VertexFormat::Unorm8x4);
    let count = bar().count_vertices();
    let with_tangents = bar().with_generated_tangents().unwrap();
    vec![
        bar(),
        bar().with_duplicated_vertices(),
        (bar().with_removed_attribute(Mesh::ATTRIBUTE_NORMAL))
            .with_removed_attribute(Mesh::ATTRIBUTE_UV_0),
        with_tangents.clone(),
        with_tangents
            .clone()
            .with_removed_attribute(Mesh::ATTRIBUTE_NORMAL),
        with_tangents
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, vec![[0.25, 0.5]; count])
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![[0.1, 0.2, 0.3, 1.0]; count])
            .with_inserted_attribute(
                custom,
                VertexAttributeValues::Unorm8x4(vec![[1, 2, 3, 255]; count]),
            ),
    ]
}

#[test]
fn every_vertex_layout_matches_the_cpu_path() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    pair.spawn_each(&layouts());
    pair.gpu.settle_on_gpu();
    for time in [0.5, 1.0] {
        pair.seek(time);
        pair.assert_match();
    }
    // The bending was the GPU's: the asset still has its rest shape.
    let [on_gpu, on_cpu] = pair.parts[0];
    assert_eq!(pair.gpu.mesh(on_gpu), &bar());
    assert_ne!(pair.cpu.mesh(on_cpu), &bar());
}

#[test]
fn every_deformer_matches_the_cpu_path() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    let cases = [
        (bar(), Deformer::meshless(24)),
        (bar(), Deformer::cage(24)),
        (sheet(), Deformer::shell(0.01)),
    ];
    pair.spawn(|game| {
        let spawn = |(mesh, deformer): (Mesh, Deformer)| {
            let body = game.spawn_body(mesh.with_generated_tangents().unwrap(), tumbling());
            game.entity(body)
                .insert(SoftBody::default().deformer(deformer));
            body
        };
        cases.clone().map(spawn).into()
    });
    pair.gpu.settle_on_gpu();
    pair.seek(0.9);
    pair.assert_match();
    for &[on_gpu, on_cpu] in &pair.parts {
        let [rest, bent] = [pair.gpu.mesh(on_gpu), pair.cpu.mesh(on_cpu)]
            .map(|mesh| vectors(mesh, Mesh::ATTRIBUTE_POSITION));
        assert!(farthest(&rest, &bent) > 0.03);
    }
}

#[test]
fn parts_under_uneven_and_mirrored_transforms_match_the_cpu_path() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    pair.spawn(|game| {
        let parent = game.spawn(Transform::from_scale(vec3(-1.3, 1.0, 0.8)));
        let body = game.spawn((
            coarse(),
            tumbling(),
            Playback::paused_at(0.0),
            ChildOf(parent),
        ));
        let [plain, fancy] =
            [bar(), bar().with_generated_tangents().unwrap()].map(|m| game.add_mesh(m));
        let half = |y, x| {
            Transform::from_xyz(0.0, y, 0.0)
                .with_rotation(Quat::from_rotation_y(0.5))
                .with_scale(vec3(x, 0.5, 1.0))
        };
        vec![
            game.spawn((plain, half(-0.25, 1.0), ChildOf(body))),
            game.spawn((fancy, half(0.25, -1.0), ChildOf(body))),
        ]
    });
    pair.gpu.settle_on_gpu();
    pair.seek(0.8);
    pair.assert_match();
}

#[test]
fn a_slab_that_grows_is_followed_and_its_other_meshes_are_untouched() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    pair.spawn_each(&[bar()]);
    pair.gpu.settle_on_gpu();
    pair.seek(0.6);
    let (before, _) = pair.gpu.slab(pair.parts[0][0]);

    let large = pair.gpu.add_mesh(Sphere::new(1.0).mesh().uv(300, 300));
    let bystander = pair.gpu.spawn(large);
    pair.gpu.run(2);
    let (after, _) = pair.gpu.slab(pair.parts[0][0]);
    assert!(after.size() > before.size() && after.id() == pair.gpu.slab(bystander).0.id());
    pair.assert_match();

    pair.spawn_each(&[bar()]);
    pair.seek(1.0);
    pair.assert_match();
    let untouched = pair.gpu.mesh(bystander).create_packed_vertex_buffer_data();
    assert!(pair.gpu.read_back(bystander) == untouched);
}

#[test]
fn a_mesh_that_bevy_uploads_again_is_bent_again() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    pair.spawn_each(&[bar()]);
    pair.gpu.settle_on_gpu();
    pair.seek(1.0);

    let copy = pair.gpu.get::<Mesh3d>(pair.parts[0][0]).clone();
    pair.gpu.meshes().get_mut(&copy).unwrap().into_inner();
    pair.gpu.run(1);
    pair.assert_match();
}

fn limited(limit: impl FnOnce(&mut WgpuLimits)) -> Game {
    let mut limits = WgpuLimits::default();
    limit(&mut limits);
    Game::on_gpu(WgpuSettings {
        constrained_limits: Some(limits),
        ..default()
    })
}

#[test]
fn a_slab_larger_than_a_binding_and_a_dispatch_wider_than_the_grid_are_split() {
    let mut pair = Pair::new(limited(|limits| {
        limits.max_storage_buffer_binding_size = 2 << 20;
        limits.max_compute_workgroups_per_dimension = 50;
    }));
    let mesh = Sphere::new(0.5).mesh().uv(64, 64);
    pair.spawn(|game| {
        let body = (
            game.add_mesh(mesh.clone()),
            coarse(),
            tumbling(),
            Playback::paused_at(0.0),
        );
        (0..40).map(|_| game.spawn(body.clone())).collect()
    });
    pair.gpu.settle_on_gpu();
    let before = pair.gpu.stats().dispatches();
    pair.seek(1.0);

    assert!(pair.gpu.slab(pair.parts[0][0]).0.size() > 4 << 20);
    assert_eq!(pair.gpu.stats().dispatches() - before, 3);
    pair.assert_match();
}

#[test]
fn skins_that_come_and_go_and_overflow_a_binding_still_match_the_cpu_path() {
    let mut pair = Pair::new(limited(|limits| {
        limits.max_storage_buffer_binding_size = 1 << 20
    }));
    let globe = |sectors| Sphere::new(0.5).mesh().uv(sectors, sectors);
    for sectors in [10, 30, 50, 51, 52] {
        pair.spawn_each(&[globe(sectors)]);
        pair.gpu.settle_on_gpu();
    }
    assert_eq!(pair.gpu.stats().resident_skins(), 5);
    assert!(pair.gpu.stats().skin_bytes() > 1 << 20);

    let [on_gpu, on_cpu] = pair.parts.remove(1);
    pair.gpu.entity(on_gpu).despawn();
    pair.cpu.entity(on_cpu).despawn();
    pair.gpu.run(2);
    pair.spawn_each(&[globe(20), globe(21)]);
    pair.seek(1.0);
    pair.assert_match();
}

#[test]
fn a_body_past_the_limits_falls_back_to_the_cpu_beside_one_that_is_not() {
    let mut pair = Pair::new(limited(|limits| {
        limits.max_storage_buffer_binding_size = 2 << 20
    }));
    pair.spawn_each(&[ball(), Sphere::new(0.5).mesh().uv(240, 240)]);
    pair.gpu.settle_on_gpu();
    pair.seek(1.0);
    pair.assert_match();
    assert_eq!(pair.gpu.stats().resident_skins(), 1);
}

#[test]
fn a_gpu_that_cannot_run_the_pass_falls_back_to_the_cpu() {
    let mut pair = Pair::new(limited(|limits| {
        limits.max_compute_workgroups_per_dimension = 0
    }));
    pair.spawn_each(&[bar()]);
    pair.seek(1.0);
    pair.assert_match();
    assert_eq!(pair.gpu.stats().dispatches(), 0);
}

#[test]
fn a_mesh_that_bevy_keeps_out_of_its_slabs_falls_back_to_the_cpu() {
    let mut app = App::new();
    app.add_plugins((
        windowless(project_assets(), default()),
        PliantPlugin::default(),
    ));
    let render_world = app.sub_app_mut(RenderApp).world_mut();
    render_world
        .resource_mut::<MeshAllocatorSettings>()
        .large_threshold = 1024;
    let mut game = Game::start(app);
    let body = game.spawn_body(bar(), tumbling());
    game.settle();
    game.seek(body, 1.0);

    assert_all_near(&game.drawn(body), &game.vertices(body), 1e-5);
    assert_eq!(game.stats().dispatches(), 0);
}

#[test]
fn a_jiggling_skeleton_matches_the_cpu_path() {
    let mut pair = Pair::new(Game::on_gpu(default()));
    pair.cpu = Game::with_assets(project_assets());
    let [on_gpu, on_cpu] = [&mut pair.gpu, &mut pair.cpu].map(|game| {
        let body = game.spawn_follower(RUN, 1.0);
        game.play(0.5);
        game.time().pause();
        game.parts(body)
    });
    pair.gpu.settle_on_gpu();
    let rest = vectors(pair.gpu.mesh(on_gpu[0]), Mesh::ATTRIBUTE_POSITION);
    assert!(
        farthest(
            &vectors(pair.cpu.mesh(on_cpu[0]), Mesh::ATTRIBUTE_POSITION),
            &rest
        ) > 0.01
    );
    (pair.parts).extend(on_gpu.into_iter().zip(on_cpu).map(<[Entity; 2]>::from));
    pair.assert_match();
}
