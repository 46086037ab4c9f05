//! Shells against plate theory, and under control.

use std::f32::consts::TAU;

use glam::Vec3;
use pliant_core::*;

use crate::{common::*, sheets::*, world::*};

pub fn hold(world: &mut World, index: usize, region: Region) {
    let attachment = Attachment::new(&world.subjects[index].1.body, region).unwrap();
    world
        .body(index)
        .set_attachments([(attachment, Placement::default())]);
}

pub fn pump_out_air(world: &mut World, index: usize) {
    world
        .body(index)
        .set_wind(edited(Wind::default(), |wind| wind.density = 0.0));
}

/// The stretch that one side in a hundred exceeds. Rounding off a sharp fold stretches a few by more.
pub fn stretch(subject: &Subject, points: &[Vec3]) -> f32 {
    let mut stretches: Vec<_> = stretches(subject, points).collect();
    stretches.sort_by(f32::total_cmp);
    stretches[stretches.len() * 99 / 100]
}

fn tip(world: &World) -> Vec3 {
    let end = Region::Box {
        min: Vec3::new(0.499, -1.0, -1.0),
        max: Vec3::ONE,
    };
    mean(&world.subjects[0].1.select(&world.points(0), end))
}

/// A strip that is 5 mm thick, clamped as far as its row of vertices at -2/7 m.
fn cantilever(young_modulus: f32, damping_ratio: f32, zones: Vec<Zone>) -> World {
    let mut settings = shell(0.005, young_modulus, 1000.0);
    (
        settings.material.poisson_ratio,
        settings.material.damping_ratio,
    ) = (0.0, damping_ratio);
    settings.zones = zones;
    let mut world = World::bottomless();
    world.add(&Subject::new(sheet(1.0, 0.2), &settings), at([0.0; 3]));
    hold(&mut world, 0, up_to(-0.285));
    pump_out_air(&mut world, 0);
    world
}

#[test]
fn a_cantilever_sags_and_rings_as_plate_theory_says() {
    let (rigidity, load, length) = (6e9 * 0.005f32.powi(3) / 12.0, 5.0, 0.5 + 2.0 / 7.0f32);
    let sag = load * G * length.powi(4) / (8.0 * rigidity);
    let hertz = 3.516 / TAU * (rigidity / (load * length.powi(4))).sqrt();
    let mut world = cantilever(6e9, 0.1, Vec::new());
    let drops = world.watch(3.0, |world| -tip(world).y);
    let peaks: Vec<_> = (1..drops.len() - 1)
        .filter(|&i| drops[i] > drops[i - 1].max(drops[i + 1]))
        .collect();
    let cycles = &drops[peaks[0]..peaks[5]];
    assert_near(cycles.iter().sum::<f32>() / cycles.len() as f32, sag, 0.1);
    assert_near(5.0 / (cycles.len() as f32 * world.step), hertz, 0.06);
}

#[test]
fn a_slow_sheet_rings_down_at_its_damping_ratio() {
    let mut settings = shell(0.005, 5e8, 1000.0);
    settings.material.damping_ratio = 0.15;
    let strip = Subject::new(sheet(1.0, 0.2), &settings);
    let bent = Poser::new(strip.body.clone())
        .solve(&ends(), &bend(10.0))
        .unwrap();
    let mut world = edited(World::weightless(), |world| world.step = 1.0 / 240.0);
    world.add_posed(&strip, &bent);
    pump_out_air(&mut world, 0);
    world.body(0).set_can_sleep(false);
    let period = strip.body.frequencies()[0].recip();
    let [_, first, second] =
        [(); 3].map(|()| greatest(world.watch(period, |world| world.deformation(0))));
    assert_near((first / second).ln() / TAU, 0.15, 0.15);
}

#[test]
fn a_spinning_sheet_keeps_its_spin_in_a_vacuum() {
    let mut world = World::weightless();
    world.add(cloth(), at([0.0; 3]));
    pump_out_air(&mut world, 0);
    world.body(0).set_velocity(Vec3::X, Vec3::Y * 5.0);
    world.run(2.0);
    assert_near(world.body(0).angular_velocity().y, 5.0, 0.01);
    assert_near(world.center(0).x, 2.0, 1e-4);
}

#[test]
fn a_firm_zone_sags_less() {
    let firm = edited(Zone::new(up_to(0.2)), |zone| zone.stiffness = 4.0);
    let [even, zoned] = [vec![], vec![firm]].map(|zones| {
        let mut world = cantilever(6e9, 1.0, zones);
        world.run(3.0);
        tip(&world).y
    });
    // The last 0.3 m of 0.8 m account for 2% of the sag.
    assert_near(zoned / even, 0.98 / 4.0 + 0.02, 0.1);
}

#[test]
fn a_hanging_strip_stretches_by_hookes_law() {
    let mut settings = shell(0.001, 5e5, 1000.0);
    settings.material.poisson_ratio = 0.0;
    let mut world = edited(World::weightless(), |world| world.gravity = Vec3::X * G);
    world.add(&Subject::new(sheet(1.0, 0.2), &settings), at([0.0; 3]));
    hold(&mut world, 0, up_to(-0.499));
    world.run(2.0);
    assert_near(tip(&world).x - 0.5, 1000.0 * G / (2.0 * 5e5), 0.05);
}

#[test]
fn cloth_swings_down_from_its_pins_in_a_pendulums_time() {
    let mut world = World::bottomless();
    world.add(cloth(), at([0.0; 3]));
    hold(&mut world, 0, up_to(-0.499));
    pump_out_air(&mut world, 0);
    let start = world.energy();
    let steps = world.watch(2.0, |world| {
        assert_at_most((world.energy() - start) as f32, 0.01);
        assert_at_most(stretch(cloth(), &world.points(0)), 1.1);
        tip(world)
    });
    // A chain's end falls a little faster than a stone, and is lowest at about 0.47 s.
    let lowest = steps.iter().position(|tip| tip.y < -0.95).unwrap();
    assert_near(lowest as f32 * world.step, 0.45, 0.12);
    assert_at_most(0.6, greatest(steps.iter().map(|tip| -0.5 - tip.x)));
}

#[test]
fn cloth_that_hangs_by_two_corners_comes_to_rest() {
    let mut world = World::bottomless();
    world.add(cloth(), at([0.0; 3]));
    let corners = [-0.5, 0.5].map(|z| {
        let corner = Region::Sphere {
            center: Vec3::new(-0.5, 0.0, z),
            radius: 0.02,
        };
        (
            Attachment::new(&cloth().body, corner).unwrap(),
            Placement::default(),
        )
    });
    world.body(0).set_attachments(corners);
    world.run(1.0);
    for step in 1..=30 {
        world
            .body(0)
            .move_attachment(1, at([0.0, 0.0, -0.01 * step as f32]));
        world.tick();
    }
    world.run(4.0);
    let points = world.points(0);
    world.tick();
    assert_at_most(gap(&points, &world.points(0)) / world.step, 0.3);
    assert_at_most(stretch(cloth(), &points), 1.1);
}

#[test]
fn a_cape_trails_behind_what_carries_it() {
    let mut world = World::bottomless();
    world.add(cloth(), tilted([0.0; 3], [0.0, 0.0, -90.0]));
    hold(&mut world, 0, up_to(-0.499));
    let collar = |world: &World| mean(&cloth().select(&world.points(0), up_to(-0.499)));
    for step in 1..=150 {
        let time = step as f32 * world.step;
        let carrier = Vec3::new(4.0 * time.min(time * time), 0.05 * (15.0 * time).sin(), 0.0);
        world.body(0).move_attachment(0, at(carrier.into()));
        world.tick();
        assert_at_most(collar(&world).distance(carrier + Vec3::Y * 0.5), 0.01);
    }
    assert_at_most(tip(&world).x - collar(&world).x, -0.6);
    assert_at_most(stretch(cloth(), &world.points(0)), 1.1);
}

#[test]
fn a_jiggling_sheet_lags_and_settles_on_its_key() {
    let card = Subject::new(sheet(1.0, 0.4), &shell(0.005, 1e9, 1000.0));
    for subject in [
        &card,
        &Subject::new(sheet(1.0, 0.4), &BodySettings::default()),
    ] {
        let mut world = World::bottomless();
        let raised = edited(posed(0.6, bend(90.0)), |key| key.position.y = 0.5);
        let control = edited(Control::default(), |control| control.jiggle = 1.0);
        let plan = world.add_keyed(
            subject,
            track([Key::new(0.0), raised], Planner::default()),
            control,
        );
        let gaps = world.watch(4.0, |world| {
            gap(&world.points(0), &subject.at(&plan, world.time))
        });
        assert_at_most(0.02, greatest(gaps.iter().copied()));
        assert_at_most(gaps[gaps.len() - 1], 0.005);
    }
}

#[test]
fn a_sheet_that_yields_stays_bent() {
    let [elastic, plastic] = [None, Some(1e-3)].map(|yield_strain| {
        let mut settings = shell(0.005, 5e8, 1000.0);
        (
            settings.material.yield_strain,
            settings.material.damping_ratio,
        ) = (yield_strain, 1.0);
        let mut world = World::bottomless();
        world.add(&Subject::new(sheet(1.0, 0.2), &settings), at([0.0; 3]));
        hold(&mut world, 0, up_to(-0.285));
        world.run(1.0);
        world.body(0).set_gravity(Vec3::ZERO);
        world.run(3.0);
        mean(&world.watch(2.2, |world| tip(world))).y
    });
    assert_at_most(elastic.abs(), 0.05);
    assert_at_most(plastic, -0.2);
}
