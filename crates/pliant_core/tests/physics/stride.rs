//! Bodies that solve several steps as one.

use glam::Vec3;
use pliant_core::*;

use crate::world::*;

fn add_striding(world: &mut World, placement: Placement) -> usize {
    let index = world.add(slab(), placement);
    world.body(index).set_stride(4);
    index
}

#[test]
fn a_fall_keeps_to_its_parabola_whenever_the_stride_changes() {
    let mut world = World::bottomless();
    let [plain, striding] = [0.0, 50.0].map(|x| world.add(slab(), at([x, 0.0, 0.0])));
    for (steps, seconds) in [(4, 0.35), (2, 0.3), (1, 0.2), (4, 0.4)] {
        world.body(striding).set_stride(steps);
        let gaps = world.watch(seconds, |world| {
            (world.center(striding).y - world.center(plain).y).abs()
        });
        assert_eq!(world.body(striding).stride(), steps);
        // The chord of a long step is below the parabola by this much.
        let sag = G * (4.0 * world.step).powi(2) / 8.0;
        assert!(greatest(gaps) < 1.2 * sag);
    }
}

#[test]
fn a_blow_acts_at_once_and_nothing_jumps_at_any_point_of_a_stride() {
    for delay in 0..4 {
        let mut world = World::weightless();
        let body = add_striding(&mut world, at([0.0; 3]));
        world.body(body).set_velocity(Vec3::X, Vec3::Y);
        world.run((20 + delay) as f32 * world.step);
        assert_eq!(world.body(body).stride(), 4);

        let before = world.points(body);
        (world.body(body)).apply_impulse(Vec3::Z * slab().body.mass(), None);
        world.tick();
        let start = slab().skinned(&world.pose_within(body, 0.0));
        assert!(crate::common::gap(&start, &before) < 1e-4);
        let velocity = world.body(body).linear_velocity();
        assert!(velocity.abs_diff_eq(Vec3::X + Vec3::Z, 1e-3), "{velocity}");
    }
}

#[test]
fn a_stack_lands_bears_its_weight_and_sleeps() {
    let mut world = World::with_floor();
    let [lower, upper] = [0.6, 1.6].map(|y| add_striding(&mut world, at([0.0, y, 0.0])));
    let mut long_steps = 0;
    let depths = world.watch(4.0, |world| {
        long_steps += u32::from(world.body(upper).stride() == 4 && !world.body(upper).is_asleep());
        let apart = world.center(upper).y - world.center(lower).y;
        (0.3 - apart).max(-lowest(&world.points(lower)))
    });
    assert!(long_steps > 40, "{long_steps}");
    assert!(greatest(depths) < 0.03);
    assert!(world.body(upper).is_asleep());
    assert!((world.center(upper).y - 0.45).abs() < 0.015);

    let weight = 2.0 * slab().body.mass() * G * world.step;
    let touches = world.body(lower).touches().to_vec();
    let floor = touches.iter().find(|t| t.partner == Partner::Collider(0));
    assert!((floor.unwrap().impulse.y / weight - 1.0).abs() < 0.05);
}

#[test]
fn it_meets_a_body_with_no_stride_at_that_ones_rate() {
    let mut world = World::weightless();
    let far = add_striding(&mut world, at([0.0; 3]));
    let near = world.add(slab(), at([0.0, 3.0, 0.0]));
    world.body(far).set_velocity(Vec3::Y * 3.0, Vec3::ZERO);
    let strides = world.watch(1.5, |world| {
        assert!(world.center(near).y - world.center(far).y > 0.25);
        let body = world.body(far);
        assert!(body.touches().is_empty() || body.stride() == 1);
        body.stride()
    });
    assert!(strides.contains(&4));
    let [far, near] = [far, near].map(|body| world.body(body).linear_velocity().y);
    assert!(
        near > 1.4 && (far + near - 3.0).abs() < 0.01,
        "{far} {near}"
    );
}

#[test]
fn a_collider_that_starts_to_move_is_felt_at_once() {
    let mut world = World::with_floor();
    let body = add_striding(&mut world, at([0.0, 0.15, 0.0]));
    world.body(body).set_can_sleep(false);
    world.run(0.55);
    assert_eq!(world.body(body).stride(), 4);
    for step in 1..30 {
        let height = step as f32 * 0.02;
        world.colliders[0].to = at([0.0, height, 0.0]);
        world.tick();
        assert!(lowest(&world.points(body)) > height - 0.01);
    }
}

#[test]
fn bodies_that_fall_side_by_side_take_their_long_steps_in_turn() {
    let mut world = World::bottomless();
    let bodies = [0.0, 1.9, 3.8, 5.7].map(|x| add_striding(&mut world, at([x, 0.0, 0.0])));
    world.run(0.3);
    let speeds = world.watch(0.2, |world| {
        bodies.map(|body| world.body(body).linear_velocity().y)
    });
    for [before, after] in speeds.array_windows() {
        let stepped = before.iter().zip(after).filter(|(a, b)| a != b);
        assert_eq!(stepped.count(), 1);
    }
}
