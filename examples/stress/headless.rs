//! What the plugin costs beside the bare simulation, with no window and no renderer.
//!
//! The apps and the core take turns, a step each, so that a busy machine slows them alike. An app
//! does all that its main world does with a GPU: only the bending of vertices is left out.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_pliant::prelude::*;
use pliant_core as core;

use crate::crowd::{self, Crowd, Member};

/// Bevy's default. Each frame takes one step.
const STEP: Duration = Duration::from_micros(15_625);
/// Two seconds, in which the bodies fall, land and wobble. None has landed in the first few.
const STEPS: usize = 128;
const FALLING_STEPS: usize = 24;
const SPIN: Vec3 = vec3(0.6, 1.0, 0.4);

pub fn measure(crowd: Crowd) -> Result<(), String> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let (count, nodes) = (crowd.count, crowd::NODES);
    println!("{count} bodies of {nodes} nodes, on {threads} threads. Times are of one frame.");

    let mut bare = Bare::new(crowd)?;
    let (mut near, loading) = Game::start(crowd, dropped)?;
    let (mut far, _) = Game::start(crowd, |member| (dropped(member), LevelOfDetail::new(10.0)))?;
    let [of_core, of_near, of_far] =
        take_turns([&mut || bare.step(), &mut || near.step(), &mut || far.step()]);
    println!(
        "the plugin's bodies end within {:.1e} m of the core's",
        bare.distance_to(&near)
    );
    drop((bare, near, far));

    let (mut resting, _) = Game::start(crowd, |member| Transform::from_translation(member.home))?;
    resting.fall_asleep()?;
    let [of_sleepers] = take_turns([&mut || resting.step()]);
    let (_, planning) = Game::start(crowd, hopping)?;

    let (falling, awake) = (..FALLING_STEPS, mean(&of_near));
    println!(
        "\n{:<34}{:>10}{:>10}{:>8}  against",
        "", "ms", "ms", "ratio"
    );
    for (work, time, against, name) in [
        ("awake", awake, mean(&of_core), "the core alone"),
        (
            "awake, in free fall",
            mean(&of_near[falling]),
            mean(&of_core[falling]),
            "the core alone",
        ),
        ("awake, far from the camera", mean(&of_far), awake, "awake"),
        ("asleep", mean(&of_sleepers), awake, "awake"),
        (
            "longest while preparing",
            loading.longest_frame,
            awake,
            "awake",
        ),
        (
            "longest while planning",
            planning.longest_frame,
            awake,
            "awake",
        ),
    ] {
        let [time, against] = [time, against].map(|time| time.as_secs_f64() * 1e3);
        println!(
            "{work:<34}{time:>10.2}{against:>10.2}{:>8.3}  {name}",
            time / against
        );
    }
    println!(
        "\nAll were ready {:.2?} after they were spawned, and with a track each after {:.2?}.",
        loading.total, planning.total,
    );
    Ok(())
}

fn take_turns<const N: usize>(mut steps: [&mut dyn FnMut(); N]) -> [Vec<Duration>; N] {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..STEPS {
        for (step, times) in steps.iter_mut().zip(&mut times) {
            times.push(timed(step));
        }
    }
    times
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn mean(times: &[Duration]) -> Duration {
    times.iter().sum::<Duration>() / times.len() as u32
}

/// From 1 to 2 m above its home.
fn drop_point(member: &Member) -> Vec3 {
    member.home + Vec3::Y * (1.5 + 0.5 * (member.home.x * 3.0 + member.home.z).sin())
}

fn dropped(member: &Member) -> impl Bundle + use<> {
    let velocity = SoftVelocity {
        angular: SPIN,
        ..default()
    };
    let place = Transform::from_translation(drop_point(member));
    (place, velocity, SoftSleep::never())
}

/// Folds up, and jumps.
fn hopping(member: &Member) -> KeyframeTrack {
    let key = |time| Key::new(time).position(member.home);
    let lifted = PoseHandle::new("right").offset(vec3(-0.05, 0.15, 0.0));
    let folded = key(0.4).hold("left").handle(lifted);
    KeyframeTrack::new([key(0.0), folded, key(0.7).airborne().bounce(), key(1.5)])
        .region("left", Region::sphere(Vec3::X * -0.3, 0.12))
        .region("right", Region::sphere(Vec3::X * 0.3, 0.12))
}

struct Game {
    app: App,
    bodies: Vec<Entity>,
}

/// From the spawning of a crowd until all of it is ready.
struct Loading {
    longest_frame: Duration,
    total: Duration,
}

impl Game {
    fn start<B: Bundle>(
        crowd: Crowd,
        rest: impl Fn(&Member) -> B,
    ) -> Result<(Self, Loading), String> {
        let assets = AssetPlugin {
            watch_for_changes_override: Some(false),
            ..default()
        };
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            TransformPlugin,
            assets,
            PliantPlugin::default(),
        ))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
        app.finish();
        let world = app.world_mut();
        world.spawn((Camera3d::default(), Transform::from_xyz(0.0, 50.0, 0.0)));
        world.spawn(Obstacle::floor());
        let shapes = crowd::shapes().map(|mesh| world.add_asset(mesh));
        app.update();

        // Hidden, so that no vertex is bent on the CPU in place of the GPU.
        let spawn = |member| {
            app.world_mut()
                .spawn((
                    Member::body(&member, &shapes),
                    Visibility::Hidden,
                    rest(&member),
                ))
                .id()
        };
        let bodies = crowd.members().map(spawn).collect();
        let mut game = Self { app, bodies };
        let loading = game.load()?;
        (game.app).insert_resource(TimeUpdateStrategy::ManualDuration(STEP));
        Ok((game, loading))
    }

    /// Game time stands still, and frames come at the pace of a game's.
    fn load(&mut self) -> Result<Loading, String> {
        let (start, mut longest_frame) = (Instant::now(), Duration::ZERO);
        while !self.all(|&status: &SoftBodyStatus| status == SoftBodyStatus::Ready) {
            if !self.all(|&status: &SoftBodyStatus| status != SoftBodyStatus::Failed) {
                return Err("a body could not be prepared or planned".into());
            }
            let frame = timed(|| self.step());
            longest_frame = longest_frame.max(frame);
            std::thread::sleep(STEP.saturating_sub(frame));
        }
        let total = start.elapsed();
        Ok(Loading {
            longest_frame,
            total,
        })
    }

    fn fall_asleep(&mut self) -> Result<(), String> {
        let has_slept = (0..10 * STEPS).any(|_| {
            self.step();
            self.all(SoftSleep::is_asleep)
        });
        has_slept
            .then_some(())
            .ok_or("the bodies never slept".into())
    }

    fn step(&mut self) {
        self.app.update();
    }

    fn all<C: Component>(&self, holds: impl Fn(&C) -> bool) -> bool {
        (self.bodies.iter()).all(|&body| self.app.world().get(body).is_some_and(&holds))
    }
}

/// The dropped crowd, in the core's own simulation.
struct Bare {
    simulation: core::Simulation,
    bodies: Vec<core::BodyId>,
    floor: core::Collider,
}

impl Bare {
    fn new(crowd: Crowd) -> Result<Self, String> {
        let shapes = crowd::shapes().map(|mesh| prepare(&mesh));
        let shapes = (shapes.into_iter().collect::<Result<Vec<_>>>()).map_err(|e| e.to_string())?;
        let mut simulation = core::Simulation::default();
        let add = |member: Member| {
            let shape = &shapes[member.shape];
            let pose = shape.rest_pose().placed(core::Placement {
                translation: drop_point(&member),
                rotation: Quat::IDENTITY,
            });
            let mut body = core::SimulatedBody::new(shape.clone(), &pose);
            body.set_velocity(Vec3::ZERO, SPIN);
            body.set_can_sleep(false);
            simulation.add(body)
        };
        Ok(Self {
            bodies: crowd.members().map(add).collect(),
            simulation,
            floor: core::Collider::new(0, core::ObstacleShape::Floor, default()),
        })
    }

    fn step(&mut self) {
        (self.simulation).step(STEP.as_secs_f32(), std::slice::from_ref(&self.floor));
    }

    /// The farthest that a body of `game` is from its twin here, which shows that both did the same work.
    fn distance_to(&self, game: &Game) -> f32 {
        let distances = (self.bodies.iter().zip(&game.bodies)).filter_map(|(&id, &entity)| {
            let body = self.simulation.get(id)?;
            let mut pose = body.prepared().rest_pose();
            // A frame that falls on a step shows its start.
            body.pose(0.0, &mut pose);
            let shown = game.app.world().get::<SoftBodyShape>(entity)?;
            Some(shown.center_of_mass().distance(pose.center_of_mass()))
        });
        distances.fold(0.0, f32::max)
    }
}

fn prepare(mesh: &Mesh) -> Result<Arc<core::PreparedBody>> {
    let corners = mesh
        .indices()
        .into_iter()
        .flat_map(|indices| indices.iter());
    let corners = Vec::from_iter(corners.map(|corner| corner as u32));
    let surface = core::Surface::new(crowd::positions(mesh), corners.as_chunks().0.to_vec())?;
    let mut settings = core::BodySettings::default();
    settings.deformer = core::DeformerSettings::Meshless {
        nodes: Some(crowd::NODES),
    };
    let body = core::PreparedBody::new(&surface, &settings, &default())?;
    body.warm_up(STEP.as_secs_f32());
    Ok(Arc::new(body))
}
