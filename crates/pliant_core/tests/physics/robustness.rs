//! Hard use.

use std::sync::LazyLock;

use glam::Vec3;
use pliant_core::*;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::{common::*, control::jiggling, world::*};

/// From slime to steel, and from cork to rubber.
fn subjects() -> &'static [Subject] {
    static SUBJECTS: LazyLock<Vec<Subject>> = LazyLock::new(|| {
        let materials = [
            (2e3, 0.3, 0.1),
            (5e4, 0.49, 0.0),
            (3e5, 0.0, 1.0),
            (5e6, 0.45, 0.0),
            (1e8, 0.4, 0.02),
            (2e11, 0.3, 0.1),
        ];
        let torus = Primitive::Torus {
            major_radius: 0.4,
            minor_radius: 0.1,
        };
        let surfaces = [cuboid(Vec3::new(1.0, 0.4, 0.6)), torus.surface().unwrap()];
        let subject = |(surface, (modulus, poisson, damping)): (&Surface, _)| {
            Subject::new(
                surface.clone(),
                &edited(settings(32, modulus, poisson), |settings| {
                    settings.material.damping_ratio = damping
                }),
            )
        };
        surfaces
            .iter()
            .flat_map(|surface| materials.map(|material| (surface, material)))
            .map(subject)
            .collect()
    });
    &SUBJECTS
}

/// The two [`subjects`] that their own weight crushes flat.
static SLIMES: [usize; 2] = [0, 6];

fn vector(length: f32) -> impl Strategy<Value = Vec3> {
    [-length..length, -length..length, -length..length].prop_map(Vec3::from)
}

/// An impulse on one of two bodies, as a change of its velocity, at the surface nearest to `place`.
#[derive(Clone, Copy, Debug)]
struct Blow {
    body: usize,
    velocity: Vec3,
    place: Vec3,
}

fn blows() -> impl Strategy<Value = Vec<Blow>> {
    let blow = (0..2usize, vector(5.0), vector(1.0)).prop_map(|(body, velocity, place)| Blow {
        body,
        velocity,
        place,
    });
    prop::collection::vec(blow, 3)
}

/// Drops one of [`subjects`] on another and strikes them. Returns the most energy that they had
/// after any blow, over what it left them with.
fn greatest_gain(kinds: [usize; 2], log_rate: f32, blows: &[Blow]) -> f32 {
    let mut world = World {
        step: 0.5f32.powf(log_rate),
        ..World::with_floor()
    };
    for (level, kind) in [0.0, 1.0].into_iter().zip(kinds) {
        world.add(
            &subjects()[kind],
            tilted([0.0, 0.8 + 1.3 * level, 0.0], [20.0, 50.0 * level, 10.0]),
        );
    }
    greatest(blows.iter().flat_map(|blow| {
        let body = world.subjects[blow.body].1.body.clone();
        world.body(blow.body).apply_impulse(
            blow.velocity * body.mass(),
            Some(body.nearest_surface_point(blow.place)),
        );
        // Energy is measured in the middle of a step, so two steps share the blow.
        let start = greatest([0; 2].map(|_| {
            world.tick();
            world.energy() as f32
        }));
        assert!(start > 0.0);
        world.watch(0.7, |world| {
            assert!(!world.body(0).was_reset() && !world.body(1).was_reset());
            world.energy() as f32 / start
        })
    }))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_blows_at_any_stiffness_and_step_give_no_energy_of_their_own(
        kinds in [0..12usize, 0..12usize],
        log_rate in 3f32..8.5,
        blows in blows(),
    ) {
        assert_at_most(greatest_gain(kinds, log_rate, &blows), 1.05);
    }

    #[test]
    fn slime_that_is_folded_or_crushed_under_another_body_gives_none_either(
        kinds in [prop::sample::select(&SLIMES[..]).boxed(), (0..12usize).boxed()],
        log_rate in 3f32..8.5,
        blows in blows(),
    ) {
        assert_at_most(greatest_gain(kinds, log_rate, &blows), 1.05);
    }
}

#[test]
fn a_ring_that_a_blow_folds_over_in_the_air_gains_no_energy() {
    // The fold is chaotic, so one blow could pass by luck.
    for extra in [0.0, 0.001, 0.002, 0.003] {
        let blow = Blow {
            body: 1,
            velocity: Vec3::new(4.936 + extra, 1.512, -2.914),
            place: Vec3::new(-0.281, -0.613, -0.080),
        };
        assert_at_most(greatest_gain([5, 6], 8.429, &[blow]), 1.05);
    }
}

fn heap(world: &mut World) {
    for (index, subject) in [ball(), beam(), slab()]
        .into_iter()
        .cycle()
        .take(9)
        .enumerate()
    {
        let (column, level) = (
            if index < 7 { 0.0 } else { 3.0 * index as f32 },
            (index % 7) as f32,
        );
        world.add(
            subject,
            tilted(
                [column + 0.1 * level, 0.6 + 0.9 * level, 0.0],
                [0.0, 40.0 * level, 5.0],
            ),
        );
    }
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let mut world = World::with_floor();
        heap(&mut world);
        on_threads(threads, || world.run(1.5));
        (0..9).map(|index| world.pose(index)).collect::<Vec<_>>()
    });
    assert_eq!(one, three);
}

#[test]
fn a_steady_step_allocates_nothing() {
    let mut world = World::with_floor();
    let sway = [
        key(0.0, [-9.0, 2.0, 0.0]),
        edited(posed(0.5, bend(30.0)), |key| {
            key.position = Vec3::new(-9.0, 3.0, 0.0)
        }),
        key(1.0, [-9.0, 2.0, 0.0]),
    ];
    world.add_keyed(
        beam(),
        edited(track(sway, Planner::Spline), |track| track.looped = true),
        jiggling(1.0),
    );
    for (subject, place) in [
        (slab(), [0.0, 0.2, 0.0]),
        (beam(), [0.0, 0.6, 0.0]),
        (ball(), [5.0, 0.6, 0.0]),
    ] {
        let index = world.add(subject, at(place));
        world.body(index).set_can_sleep(false);
    }
    world.body(3).set_velocity(Vec3::X * 3.0, Vec3::ZERO);
    on_threads(1, || {
        world.run(1.0);
        assert_eq!(
            allocation_counter::measure(|| (0..60).for_each(|_| world.tick())).count_total,
            0
        );
    });
    assert!((1..4).all(|index| !world.body(index).touches().is_empty()));
}

#[test]
fn a_body_given_nonsense_is_reset_and_its_neighbour_carries_on() {
    let faults: [fn(&mut SimulatedBody); 7] = [
        |body| body.apply_impulse(Vec3::NAN, None),
        |body| body.apply_impulse(Vec3::X * 1e8, Some(SurfacePoint::new(u32::MAX, Vec3::X))),
        |body| body.apply_impulse(Vec3::X, Some(SurfacePoint::new(0, Vec3::NAN))),
        |body| body.apply_force(Vec3::INFINITY, None),
        |body| body.set_velocity(Vec3::X * 1e6, Vec3::ZERO),
        |body| body.teleport(at([f32::NAN; 3])),
        |body| body.grab(SurfacePoint::new(0, Vec3::X), Vec3::NAN),
    ];
    let mut world = World::with_floor();
    world.add(slab(), at([0.0, 0.15, 0.0]));
    world.add(slab(), at([0.0, 0.45, 0.0]));
    for fault in faults {
        world.run(0.5);
        fault(world.body(1));
        world.tick();
        assert_eq!(
            [0, 1].map(|index| world.body(index).was_reset()),
            [false, true]
        );
        world.run(0.5);
        assert!(!world.body(1).was_reset());
        assert_at_most(world.center(0).distance(Vec3::Y * 0.15), 0.01);
        assert_at_most(world.center(1).distance(Vec3::Y * 0.45), 0.02);
    }
}

#[test]
fn nonsense_steps_and_colliders_are_ignored() {
    let mut world = World::with_floor();
    world.put_box([9.0; 3], [f32::NAN; 3]);
    world.add(slab(), at([0.0, 0.15, 0.0]));
    for seconds in [0.0, -1.0, f32::NAN, f32::INFINITY, 1e-30, 1e30] {
        world.simulation.step(seconds, &world.colliders);
        world.run(0.3);
    }
    assert_at_most(world.center(0).distance(Vec3::Y * 0.15), 0.01);
}
