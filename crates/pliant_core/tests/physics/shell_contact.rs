//! Shells against obstacles, solids, each other and themselves.

use glam::Vec3;
use pliant_core::*;

use crate::{
    common::*,
    sheets::*,
    shell::{pump_out_air, stretch},
    world::*,
};

/// How many sides of `first`'s triangles pass through those of `second` that they share no vertex with.
fn crossings(world: &World, [first, second]: [usize; 2]) -> usize {
    let (own, far) = (world.points(first), world.points(second));
    let sides = (world.subjects[first].1.surface.triangles().iter())
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let crosses = |side: &[u32; 2]| {
        let [from, to] = side.map(|vertex| own[vertex as usize]);
        let (way, length) = (to - from).normalize_and_length();
        let hits = world.subjects[second]
            .1
            .body
            .ray_hits(&far, from, way, length);
        hits.iter().any(|hit| {
            let corners = world.subjects[second].1.surface.triangles()[hit.point.triangle as usize];
            first != second || !side.iter().any(|vertex| corners.contains(vertex))
        })
    };
    sides.filter(|[a, b]| a < b).filter(crosses).count()
}

#[test]
fn cloth_drapes_over_a_ball() {
    let mut world = World::bottomless();
    world.put(
        ObstacleShape::Primitive(Primitive::Sphere { radius: 0.25 }),
        at([0.0; 3]),
    );
    world.add(cloth(), at([0.0, 0.3, 0.0]));
    let worst = world.watch(3.0, |world| {
        let points = world.points(0);
        [
            greatest(points.iter().map(|point| 0.25 - point.length())),
            stretch(cloth(), &points),
        ]
    });
    let points = world.points(0);
    assert_at_most(greatest(worst.iter().map(|[depth, _]| *depth)), 0.01);
    assert_at_most(greatest(worst.iter().map(|[_, stretch]| *stretch)), 1.1);
    assert_at_most(lowest(&points), -0.25);
    assert_near(Bounds::around(points).max.y, 0.25, 0.04);
}

#[test]
fn cloth_slides_on_a_slope_by_coulombs_law() {
    for degrees in [25f32, 40.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let mut world = edited(World::with_floor(), |world| {
            world.gravity = Vec3::new(sine, -cosine, 0.0) * G
        });
        world.add(cloth(), at([0.0, 0.002, 0.0]));
        pump_out_air(&mut world, 0);
        world.run(1.0);
        let speed = (G * (sine - 0.6 * cosine)).max(0.0);
        assert_at_most(
            (world.body(0).linear_velocity().x - speed).abs(),
            0.005 + 0.03 * speed,
        );
    }
}

#[test]
fn a_stiff_hat_lands_and_keeps_its_shape() {
    let mut world = World::with_floor();
    world.add(
        &Subject::new(hat(), &shell(0.003, 5e7, 300.0)),
        tilted([0.0, 0.5, 0.0], [20.0, 0.0, 10.0]),
    );
    let depths = world.watch(2.5, |world| -lowest(&world.points(0)));
    assert_at_most(greatest(depths), 0.006);
    assert_at_most(world.deformation(0), 0.004);
    assert!(world.body(0).is_asleep());
}

#[test]
fn cloth_that_falls_in_a_heap_does_not_pass_through_itself() {
    let [without, with] = [false, true].map(|self_contact| {
        let settings = edited(BodySettings::default(), |settings| {
            settings.material.self_contact = self_contact
        });
        let mut world = World::with_floor();
        world.add(
            &Subject::new(sheet(1.0, 0.4), &settings),
            tilted([0.0, 0.55, 0.0], [0.0, 0.0, 88.0]),
        );
        world.run(2.0);
        let height = Bounds::around(world.points(0)).max.y;
        assert_at_most(height, 0.2);
        crossings(&world, [0, 0])
    });
    assert!(without > 0);
    assert_eq!(with, 0);
}

#[test]
fn one_cloth_lies_on_another() {
    let mut world = World::bottomless();
    world.put(
        ObstacleShape::Primitive(Primitive::Sphere { radius: 0.25 }),
        at([0.0; 3]),
    );
    world.add(cloth(), at([0.0, 0.27, 0.0]));
    world.add(
        &Subject::new(sheet(0.6, 0.6), &BodySettings::default()),
        tilted([0.0, 0.5, 0.0], [0.0, 30.0, 0.0]),
    );
    world.run(1.5);
    let [under, over] = [0, 1].map(|index| Bounds::around(world.points(index)).max.y);
    assert_eq!(crossings(&world, [0, 1]), 0);
    assert!(over > under && over < under + 0.02);
}

#[test]
fn a_hammock_bears_a_solid() {
    let mut world = World::bottomless();
    world.add(
        &Subject::new(sheet(1.0, 1.0), &shell(0.002, 5e6, 1000.0)),
        at([0.0; 3]),
    );
    let far_edge = Region::Box {
        min: Vec3::new(0.499, -1.0, -1.0),
        max: Vec3::ONE,
    };
    let edges = [up_to(-0.499), far_edge].map(|edge| {
        (
            Attachment::new(&world.subjects[0].1.body, edge).unwrap(),
            Placement::default(),
        )
    });
    world.body(0).set_attachments(edges);
    let ball = Primitive::Sphere { radius: 0.12 }.surface().unwrap();
    world.add(&Subject::new(ball, &rubber(30)), at([0.0, 0.3, 0.0]));
    world.run(1.5);
    assert_at_most(
        (lowest(&world.points(1)) - lowest(&world.points(0))).abs(),
        0.015,
    );
    assert_at_most(lowest(&world.points(0)), -0.05);
}

#[test]
fn a_quad_of_two_triangles_lies_flat_on_the_floor() {
    let quad = Subject::new(
        grid([1, 1], |u, v| Vec3::new(u, 0.0, v)),
        &BodySettings::default(),
    );
    let mut world = World::with_floor();
    world.add(&quad, at([0.0, 0.2, 0.0]));
    world.run(1.5);
    assert_at_most(gap(&world.points(0), quad.rest()), 0.02);
    assert_at_most(world.center(0).y.abs(), 0.005);
}
