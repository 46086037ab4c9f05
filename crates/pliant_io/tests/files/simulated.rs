//! The scenes with physics that ship with the plugin, measured on every vertex.

use glam::{Quat, Vec3};
use pliant_core::{Performance, Pose, Progress, Stage};
use pliant_io::{Model, Scene};

use crate::{
    gallery::{depth_in, folder},
    overlap,
};

const FPS: f64 = 60.0;

/// Every body's pose in every frame.
struct Played {
    stage: Stage,
    frames: Vec<Vec<Pose>>,
}

impl Played {
    /// Also checks that no body enters anything by over 3% of its size.
    fn clear(name: &str) -> Self {
        let (scene, models) =
            Scene::load_with_models(folder().join(format!("{name}.pliant.ron"))).unwrap();
        assert_eq!(scene.warnings, []);
        let (stage, progress) = (scene.stage(&models).unwrap(), Progress::default());
        let plan = stage.plan(&progress).unwrap();
        let mut performance = Performance::new(&stage, &plan, scene.step_rate).unwrap();
        let mut poses: Vec<_> = stage
            .actors
            .iter()
            .map(|actor| actor.body.rest_pose())
            .collect();
        let frame = |frame: u32| {
            performance
                .advance_to(f64::from(frame) / FPS, &progress)
                .unwrap();
            (0..poses.len()).for_each(|actor| performance.pose(actor, &mut poses[actor]));
            poses.clone()
        };
        let frames = (0..=(scene.duration * FPS) as u32).map(frame).collect();
        assert_eq!([&plan.shortfalls, performance.shortfalls()].concat(), []);
        assert_eq!(performance.resets(), []);
        let played = Self { stage, frames };
        let deepest = played.deepest();
        assert!(deepest < 0.03, "{deepest}");
        played
    }

    fn points(&self, frame: usize) -> Vec<Vec<Vec3>> {
        let skinned = |(actor, pose): (usize, &Pose)| {
            let mut points = Vec::new();
            self.stage.actors[actor]
                .body
                .skin()
                .positions(pose, &mut points);
            points
                .into_iter()
                .map(|point| pose.placement().transform_point(point))
                .collect()
        };
        self.frames[frame].iter().enumerate().map(skinned).collect()
    }

    fn deepest(&self) -> f32 {
        let model = Model::load(folder().join("../creature.glb"))
            .unwrap()
            .surface(1.0)
            .unwrap();
        let mut deepest = 0f32;
        for frame in (0..self.frames.len()).step_by(5) {
            let bodies = self.points(frame);
            for obstacle in &self.stage.obstacles {
                let placement = obstacle.placement_at(0.0);
                let local = bodies
                    .iter()
                    .flatten()
                    .map(|point| placement.rotation.inverse() * (point - placement.translation));
                deepest = local
                    .map(|point| depth_in(&obstacle.shape, point))
                    .fold(deepest, f32::max);
            }
            deepest = deepest.max(overlap::deepest(&bodies, model.triangles()));
        }
        deepest
    }

    fn center(&self, actor: usize, time: f64) -> Vec3 {
        self.frames[(time * FPS).round() as usize][actor].center_of_mass()
    }

    /// Over the frame that ends at `time`.
    fn velocity(&self, actor: usize, time: f64) -> Vec3 {
        (self.center(actor, time) - self.center(actor, time - 1.0 / FPS)) * FPS as f32
    }

    /// The greatest change in the centre's velocity from frame to frame, within 0.1 s of `time`.
    fn jolt(&self, actor: usize, time: f64) -> f32 {
        let velocity = |frame: i32| self.velocity(actor, time + f64::from(frame) / FPS);
        (-6..6)
            .map(|frame| velocity(frame).distance(velocity(frame + 1)))
            .fold(0.0, f32::max)
    }
}

#[test]
fn five_bodies_leave_their_last_keys_with_no_jolt_and_land() {
    let played = Played::clear("five_bodies");
    for actor in 0..5 {
        assert!(played.jolt(actor, 1.8) < 0.5);
        assert!(played.velocity(actor, 1.8).x > 1.2);
        assert!(played.center(actor, 5.0).y < 0.55);
    }
}

#[test]
fn the_catch_falls_freely_and_gets_up_on_to_its_key() {
    let played = Played::clear("catch");
    let fall = (played.velocity(0, 1.15) - played.velocity(0, 0.95)) / 0.2;
    assert!(fall.distance(Stage::GRAVITY) < 0.05, "{fall}");
    assert!(played.center(0, 3.4).y < 0.3);
    assert!(played.jolt(0, 0.9) < 0.5 && played.jolt(0, 3.4) < 0.3);
    let last = played.frames[played.frames.len() - 1][0].placement();
    assert!(last.translation.distance(Vec3::new(2.4, 0.0, 0.6)) < 0.01);
    assert!(last.rotation.angle_between(Quat::IDENTITY) < 0.02);
}

#[test]
fn the_pile_comes_to_rest() {
    let played = Played::clear("pile");
    let highest = (0..8)
        .map(|actor| played.center(actor, 6.0).y)
        .fold(0.0, f32::max);
    assert!((0.3..1.0).contains(&highest), "{highest}");
    let fastest = (0..8)
        .map(|actor| played.velocity(actor, 6.0).length())
        .fold(0.0, f32::max);
    assert!(fastest < 0.05, "{fastest}");
}
