//! The scenes that ship with the plugin, measured on every vertex.

use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};
use pliant_core::{ObstacleShape, Plan, Primitive, Progress, Stage};
use pliant_io::Scene;

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/scenes")
}

struct Planned {
    stage: Stage,
    plan: Plan,
}

impl Planned {
    fn new(name: &str) -> Self {
        let scene = Scene::load(folder().join(format!("{name}.pliant.ron"))).unwrap();
        assert_eq!(scene.warnings, []);
        let stage = scene.stage(&scene.load_models(folder()).unwrap()).unwrap();
        let plan = stage.plan(&Progress::default()).unwrap();
        assert_eq!(plan.shortfalls, []);
        Self { stage, plan }
    }

    fn points(&self, actor: usize, time: f64) -> Vec<Vec3> {
        let body = &self.stage.actors[actor].body;
        let (mut pose, mut points) = (body.rest_pose(), Vec::new());
        self.plan.trajectories[actor].sample(time, &mut pose);
        body.skin().positions(&pose, &mut points);
        points
            .into_iter()
            .map(|point| pose.placement().transform_point(point))
            .collect()
    }

    fn times(&self, count: u32) -> impl Iterator<Item = f64> {
        (0..=count)
            .map(move |step| self.plan.trajectories[0].end() * f64::from(step) / f64::from(count))
    }

    fn center(&self, time: f64) -> Vec3 {
        self.plan.trajectories[0].center_of_mass(time)
    }

    /// The deepest that any vertex of `actor` gets into any obstacle.
    fn depth(&self, actor: usize, instants: u32) -> f32 {
        let mut deepest = 0.0f32;
        for time in self.times(instants) {
            let points = self.points(actor, time);
            for obstacle in &self.stage.obstacles {
                let placement = obstacle.placement_at(time);
                let local = points
                    .iter()
                    .map(|point| placement.rotation.inverse() * (point - placement.translation));
                deepest = local
                    .map(|point| depth_in(&obstacle.shape, point))
                    .fold(deepest, f32::max);
            }
        }
        deepest
    }
}

pub fn depth_in(shape: &ObstacleShape, point: Vec3) -> f32 {
    match *shape {
        ObstacleShape::Floor => -point.y,
        ObstacleShape::Primitive(Primitive::Sphere { radius }) => radius - point.length(),
        ObstacleShape::Primitive(Primitive::Cuboid { size }) => {
            (size / 2.0 - point.abs()).min_element()
        }
        ObstacleShape::Primitive(Primitive::Capsule { radius, length }) => {
            radius
                - Vec2::new(
                    point.with_y(0.0).length(),
                    (point.y.abs() - length / 2.0).max(0.0),
                )
                .length()
        }
        _ => panic!("no measure for {shape:?}"),
    }
}

/// Plans a scene of one body, and checks that it stays within 1 cm of clear.
fn clear(name: &str) -> Planned {
    let planned = Planned::new(name);
    let depth = planned.depth(0, 240);
    assert!(depth < 0.01, "{name}: {depth}");
    planned
}

#[test]
fn the_bounce_has_a_corner_at_each_landing() {
    let bounce = clear("bounce");
    for time in [0.6, 1.7] {
        let [falling, rising] = [-0.01, 0.01]
            .map(|step| (bounce.center(time + step).y - bounce.center(time).y) / step as f32);
        assert!(falling < -2.0 && rising > 2.0, "{falling} then {rising}");
    }
}

#[test]
fn the_somersault_is_upside_down_half_way() {
    let somersault = clear("somersault");
    let (upright, inverted) = (somersault.points(0, 0.0), somersault.points(0, 0.7));
    assert!(
        upright
            .iter()
            .zip(&inverted)
            .all(|(upright, inverted)| (upright.y + inverted.y - 2.2).abs() < 1e-4)
    );
}

#[test]
fn a_keyed_velocity_holds_while_an_obstacle_is_avoided() {
    let planned = clear("velocity_and_obstacle");
    assert!(
        ((planned.center(1e-3) - planned.center(0.0)) / 1e-3)
            .abs_diff_eq(Vec3::new(1.5, 3.0, 0.0), 0.05)
    );
}

#[test]
fn the_dodge_moves_the_head_and_not_the_feet() {
    let dodge = clear("dodge");
    let (rest, leaning) = (dodge.points(0, 0.0), dodge.points(0, 1.2));
    let moved = |part: fn(f32) -> bool| {
        rest.iter()
            .zip(&leaning)
            .filter(|(rest, _)| part(rest.y))
            .map(|(a, b)| a.distance(*b))
            .fold(0.0, f32::max)
    };
    assert!(moved(|height| height < 0.05) < 0.005 && moved(|height| height > 0.6) > 0.15);
}

#[test]
fn the_obstacle_course_goes_round_over_and_under() {
    let course = clear("obstacle_course");
    let passing = |x: f32| {
        course
            .times(400)
            .map(|time| course.center(time))
            .find(|center| center.x > x)
            .unwrap()
    };
    assert!(passing(-2.2).z.abs() > 0.3 && passing(0.0).y > 0.7 && passing(2.2).y < 0.5);
}

#[test]
fn six_keys_are_joined_without_a_jolt() {
    let planned = clear("six_keys");
    let frames: Vec<_> = planned
        .times(180)
        .map(|time| planned.points(0, time))
        .collect();
    for [before, now, after] in frames.array_windows() {
        let kicks = (0..now.len())
            .map(|vertex| (before[vertex] + after[vertex] - 2.0 * now[vertex]).length());
        assert!(kicks.fold(0.0, f32::max) * 60.0 < 0.7);
    }
}

#[test]
fn a_hundred_bodies_swap_places_without_overlapping() {
    let swap = Planned::new("swap");
    let model = pliant_io::Model::load(folder().join("../creature.glb"))
        .unwrap()
        .surface(1.0)
        .unwrap();
    let mut deepest = 0.0f32;
    for time in swap.times(80) {
        let bodies: Vec<_> = (0..100).map(|actor| swap.points(actor, time)).collect();
        deepest = bodies
            .iter()
            .flatten()
            .map(|point| -point.y)
            .fold(deepest, f32::max);
        deepest = deepest.max(crate::overlap::deepest(&bodies, model.triangles()));
    }
    assert!(deepest < 0.02, "{deepest}");
}

/// The greatest and the least of `measure` over a run of times.
fn extremes(from: f64, to: f64, measure: impl Fn(f64) -> f32) -> [f32; 2] {
    let values = (0..=60).map(|step| measure(from + (to - from) * f64::from(step) / 60.0));
    values.fold(
        [f32::INFINITY, f32::NEG_INFINITY],
        |[least, most], value| [least.min(value), most.max(value)],
    )
}

#[test]
fn the_block_crouches_with_no_key_that_says_so() {
    let block = clear("jumping_block");
    let height = |time| block.center(time).y;
    assert!((height(0.0) - 0.5).abs() < 0.01 && height(1.25) > 1.05);
    assert!(extremes(0.7, 0.9, height)[0] < 0.4 && extremes(1.6, 1.8, height)[0] < 0.42);
}

#[test]
fn the_flapper_repeats_half_a_metre_farther_on() {
    let flapper = Planned::new("flapper");
    for (now, later) in flapper
        .points(0, 0.2)
        .into_iter()
        .zip(flapper.points(0, 2.0))
    {
        assert!((later - now).abs_diff_eq(Vec3::Z, 1e-4));
    }
}

#[test]
fn the_wrung_bar_unwinds_past_straight_and_stays_upright() {
    let bar = Planned::new("wrung_bar");
    let rest = bar.points(0, 0.0);
    let corner = |side: f32| {
        rest.iter()
            .position(|point| point.abs_diff_eq(Vec3::new(side, 1.6, side), 1e-4))
            .unwrap()
    };
    let spoke = |time| {
        let points = bar.points(0, time);
        assert!(points.iter().all(|point| point.with_y(0.0).length() < 0.17));
        let top = points[corner(0.09)] - points[corner(-0.09)];
        Vec2::new(top.z, top.x)
    };
    let (mut turned, mut least) = (0.0f32, 0.0f32);
    for step in 0..120 {
        let [from, to] = [step, step + 1].map(|step| spoke(1.2 + f64::from(step) / 120.0));
        turned += from.angle_to(to).to_degrees();
        least = least.min(turned);
    }
    assert!(least < -450.0, "{least}");
}

#[test]
fn the_tail_lashes_down_to_the_floor_and_no_farther() {
    let tail = clear("whipping_tail");
    let lowest = |time| {
        tail.points(0, time)
            .iter()
            .map(|point| point.y)
            .fold(f32::INFINITY, f32::min)
    };
    assert!(extremes(1.0, 2.0, lowest)[0] < 0.05);
}

#[test]
fn of_the_four_planners_two_overshoot() {
    let four = Planned::new("four_planners");
    for (actor, overshoots) in [false, false, true, true].into_iter().enumerate() {
        let across = |time| four.plan.trajectories[actor].center_of_mass(time).x;
        let [least, _] = extremes(1.5, 4.0, across);
        assert_eq!(least < across(0.0) - 0.02, overshoots, "{actor}");
    }
}

#[test]
fn the_studs_in_a_cage_are_skewed_less() {
    let planned = clear("cage_and_meshless");
    let surface = planned.stage.actors[0].body.surface();
    let rest = surface.positions();
    let [meshless, cage] = [0, 1].map(|actor| {
        let (points, mut changes) = (planned.points(actor, 1.5), Vec::new());
        for [a, b, c] in surface.triangles().iter().map(|t| t.map(|v| v as usize)) {
            let angle = |p: &[Vec3]| (p[b] - p[a]).angle_between(p[c] - p[a]);
            if rest[a].x.abs() > 0.17 {
                changes.push((angle(&points) - angle(rest)).abs());
            }
        }
        changes.iter().sum::<f32>() / changes.len() as f32
    });
    assert!(
        meshless > 0.15 && cage < 0.8 * meshless,
        "{meshless}, {cage}"
    );
}

#[test]
fn the_flag_stays_on_its_pole_and_flutters() {
    let flag = clear("flag");
    let all = crate::bake::played(&flag.stage, &flag.plan, 5.0);
    let rest = flag.stage.actors[0].body.surface().positions();
    let mut sideways = Vec::new();
    for frame in all.chunks(rest.len()).skip(30) {
        for (rest, point) in rest.iter().zip(frame) {
            if rest.x < -0.599 {
                assert!(
                    point.distance(Vec3::new(0.05, 1.6 - rest.z, 0.0)) < 0.01,
                    "{point}"
                );
            } else if rest.x > 0.599 {
                assert!(point.x > 0.6, "{point}");
                sideways.push(point.z);
            }
        }
    }
    assert!(sideways.iter().any(|&z| z < -0.05) && sideways.iter().any(|&z| z > 0.05));
}
