//! Shells in air.

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, sheets::*, shell::hold, world::*};

fn flag(settings: &BodySettings, wind: Wind) -> World {
    let mut world = World::bottomless();
    world.add(
        &Subject::new(sheet(1.0, 0.6), settings),
        tilted([0.0; 3], [90.0, 0.0, 0.0]),
    );
    hold(&mut world, 0, up_to(-0.499));
    world.body(0).set_wind(wind);
    world
}

#[test]
fn a_level_sheet_falls_at_its_terminal_velocity() {
    let mut world = World::bottomless();
    world.add(cloth(), at([0.0; 3]));
    world.run(1.0);
    let terminal = (2.0 * cloth().body.mass() * G / (1.2 * 1.2)).sqrt();
    assert_near(-world.body(0).linear_velocity().y, terminal, 0.01);
}

#[test]
fn a_flag_flies_and_flutters_in_a_steady_wind() {
    let steady = edited(Wind::new(Vec3::X * 10.0), |wind| wind.gustiness = 0.0);
    let mut world = flag(&BodySettings::default(), steady);
    world.run(2.0);
    let end = Region::Sphere {
        center: Vec3::X * 0.5,
        radius: 0.05,
    };
    let path = world.watch(2.0, |world| {
        mean(&world.subjects[0].1.select(&world.points(0), end.clone()))
    });
    let middle = mean(&path);
    let crossings = path
        .array_windows()
        .filter(|[a, b]| (a.z < middle.z) != (b.z < middle.z))
        .count();
    assert_at_most(0.25, middle.x);
    assert_at_most(0.08, Bounds::around(path.iter().copied()).size().z);
    assert!((6..=50).contains(&crossings), "{crossings}");
}

#[test]
fn a_flag_in_gusts_moves_alike_every_time() {
    let [first, second] = [1, 2].map(|threads| {
        let mut world = flag(&BodySettings::default(), Wind::new(Vec3::X * 6.0));
        on_threads(threads, || world.run(1.0));
        world.points(0)
    });
    assert_eq!(first, second);
}

#[test]
fn a_fluttering_flag_allocates_nothing() {
    let mut world = flag(&BodySettings::default(), Wind::new(Vec3::X * 8.0));
    on_threads(1, || {
        world.run(0.2);
        let allocations = allocation_counter::measure(|| (0..20).for_each(|_| world.tick()));
        assert_eq!(allocations.count_total, 0);
    });
}

#[test]
fn the_lightest_cloth_is_stable_in_a_gale() {
    let mut world = flag(
        &shell(1e-4, 1e6, 100.0),
        Wind::new(Vec3::new(30.0, 0.0, 10.0)),
    );
    world.watch(2.0, |world| {
        assert!(!world.body(0).was_reset());
        assert_at_most(longest(&world.points(0)), 1.3);
    });
    assert_at_most(0.25, world.center(0).x + 0.5);
}

#[test]
fn wind_wakes_a_shell_and_leaves_a_solid_asleep() {
    let mut world = World::with_floor();
    world.add(cloth(), at([0.0, 0.01, 0.0]));
    world.add(slab(), at([5.0, 0.15, 0.0]));
    world.run(2.0);
    assert!(world.body(0).is_asleep() && world.body(1).is_asleep());
    for index in [0, 1] {
        world.body(index).set_wind(Wind::new(Vec3::Z * 15.0));
    }
    world.run(1.0);
    assert_at_most(0.1, world.center(0).z);
    assert!(world.body(1).is_asleep());
}
