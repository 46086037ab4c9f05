//! Bodies, keys and measurements that the tests share.

use std::{
    collections::BTreeMap,
    sync::{Arc, LazyLock},
};

use glam::{DVec3, IVec3, Vec3};
use pliant_core::*;

pub const BEAM: Vec3 = Vec3::new(1.0, 0.2, 0.2);

/// A prepared body with its surface.
#[derive(Clone)]
pub struct Subject {
    pub surface: Surface,
    pub body: Arc<PreparedBody>,
}

pub fn settings(nodes: u32, young_modulus: f32, poisson_ratio: f32) -> BodySettings {
    let mut settings = BodySettings::default();
    settings.deformer = DeformerSettings::Meshless { nodes: Some(nodes) };
    settings.material.stiffness = Stiffness::YoungModulus(young_modulus);
    settings.material.poisson_ratio = poisson_ratio;
    settings
}

pub fn rubber(nodes: u32) -> BodySettings {
    settings(nodes, 2e5, 0.45)
}

pub fn cuboid(size: Vec3) -> Surface {
    Primitive::Cuboid { size }.surface().unwrap()
}

pub fn beam() -> &'static Subject {
    static BODY: LazyLock<Subject> = LazyLock::new(|| Subject::new(cuboid(BEAM), &rubber(48)));
    &BODY
}

/// 1 m wide.
pub fn ball() -> &'static Subject {
    static BODY: LazyLock<Subject> = LazyLock::new(|| {
        Subject::new(
            Primitive::Sphere { radius: 0.5 }.surface().unwrap(),
            &rubber(40),
        )
    });
    &BODY
}

/// The outer faces of the cubes of `side` for which `is_filled` holds.
pub fn block_surface(dimensions: IVec3, side: f32, is_filled: impl Fn(IVec3) -> bool) -> Surface {
    let filled = |cube: IVec3| {
        cube.cmpge(IVec3::ZERO).all() && cube.cmplt(dimensions).all() && is_filled(cube)
    };
    let (mut positions, mut triangles) = (Vec::new(), Vec::new());
    for index in 0..dimensions.element_product() {
        let cube = IVec3::new(
            index % dimensions.x,
            index / dimensions.x % dimensions.y,
            index / (dimensions.x * dimensions.y),
        );
        for (axis, outward) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let [normal, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
            if filled(cube) && !filled(cube + normal * outward) {
                let (base, first) = (cube + normal * outward.max(0), positions.len() as u32);
                let [u, v] = if outward > 0 { [u, v] } else { [v, u] };
                positions.extend(
                    [base, base + u, base + u + v, base + v].map(|corner| corner.as_vec3() * side),
                );
                triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
            }
        }
    }
    Surface::new(positions, triangles).unwrap()
}

impl Subject {
    pub fn new(surface: Surface, settings: &BodySettings) -> Self {
        Self {
            body: Arc::new(PreparedBody::new(&surface, settings, &Progress::default()).unwrap()),
            surface,
        }
    }

    pub fn rest(&self) -> &[Vec3] {
        self.surface.positions()
    }

    /// The vertices in the world.
    pub fn skinned(&self, pose: &Pose) -> Vec<Vec3> {
        let mut positions = Vec::new();
        self.body.skin().positions(pose, &mut positions);
        positions
            .into_iter()
            .map(|position| pose.placement().transform_point(position))
            .collect()
    }

    pub fn pose_at(&self, trajectory: &Trajectory, time: f64) -> Pose {
        let mut pose = self.body.rest_pose();
        trajectory.sample(time, &mut pose);
        pose
    }

    pub fn at(&self, trajectory: &Trajectory, time: f64) -> Vec<Vec3> {
        self.skinned(&self.pose_at(trajectory, time))
    }

    /// Each vertex's velocity over the `step` that starts at `time`; before it, if that is negative.
    pub fn velocities(&self, trajectory: &Trajectory, time: f64, step: f64) -> Vec<Vec3> {
        let (from, to) = (self.at(trajectory, time), self.at(trajectory, time + step));
        from.into_iter()
            .zip(to)
            .map(|(from, to)| (to - from) / step as f32)
            .collect()
    }

    pub fn actor(&self, track: Track) -> Actor {
        Actor::new(self.body.clone(), track)
    }

    /// A plan that meets its keys.
    pub fn plan(&self, track: Track, obstacles: &[Obstacle]) -> Arc<Trajectory> {
        let mut stage = Stage::new([self.actor(track)]);
        stage.obstacles = obstacles.to_vec();
        let plan = stage.plan(&Progress::default()).unwrap();
        assert_eq!(plan.shortfalls, []);
        plan.trajectories[0].clone()
    }

    /// Those of `points` whose vertices lie in `region` at rest.
    pub fn select(&self, points: &[Vec3], region: Region) -> Vec<Vec3> {
        let chosen: Vec<_> = points
            .iter()
            .zip(self.rest())
            .filter(|(_, rest)| region.contains(**rest))
            .map(|(point, _)| *point)
            .collect();
        assert!(!chosen.is_empty());
        chosen
    }

    /// The enclosed volume over that at rest.
    pub fn swelling(&self, points: &[Vec3]) -> f32 {
        let volume = |points: &[Vec3]| {
            let apex = mean(points);
            let cone = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|vertex| (points[vertex as usize] - apex).as_dvec3());
                a.dot(b.cross(c))
            };
            self.surface.triangles().iter().map(cone).sum::<f64>()
        };
        (volume(points) / volume(self.rest())) as f32
    }
}

/// The beam's angular momentum about its centre, for a unit mass, from its vertices alone.
pub fn beam_momentum(points: &[Vec3], velocities: &[Vec3]) -> Vec3 {
    // Each cross-section's rim stands for it: a solid square has half the second moment of its rim.
    let mut rims = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (vertex, rest) in beam()
        .rest()
        .iter()
        .enumerate()
        .filter(|(_, rest)| rest.with_x(0.0).abs().max_element() > 0.0999)
    {
        let place = (rest * 1e4).round().as_ivec3();
        rims.entry(place.x)
            .or_default()
            .insert([place.y, place.z], vertex);
    }
    let (mut moment, mut center, mut momentum) = (Vec3::ZERO, Vec3::ZERO, Vec3::ZERO);
    for (x, rim) in &rims {
        let share = if x.abs() == 5000 { 0.5 } else { 1.0 } / (rims.len() - 1) as f32;
        let [at, rates] = [points, velocities].map(|values| {
            rim.values()
                .map(|&vertex| values[vertex])
                .collect::<Vec<_>>()
        });
        let (middle, rate) = (mean(&at), mean(&rates));
        let own: Vec3 = at
            .iter()
            .zip(&rates)
            .map(|(point, velocity)| (point - middle).cross(velocity - rate))
            .sum();
        moment += (middle.cross(rate) + own / (2 * rim.len()) as f32) * share;
        (center, momentum) = (center + middle * share, momentum + rate * share);
    }
    moment - center.cross(momentum)
}

pub fn mean(points: &[Vec3]) -> Vec3 {
    (points.iter().map(|point| point.as_dvec3()).sum::<DVec3>() / points.len() as f64).as_vec3()
}

/// The greatest distance between matching points.
pub fn gap(a: &[Vec3], b: &[Vec3]) -> f32 {
    assert_eq!(a.len(), b.len());
    assert!(a.iter().chain(b).all(|point| point.is_finite()));
    a.iter()
        .zip(b)
        .map(|(a, b)| a.distance(*b))
        .fold(0.0, f32::max)
}

pub fn longest(vectors: &[Vec3]) -> f32 {
    gap(vectors, &vec![Vec3::ZERO; vectors.len()])
}

/// `count + 1` even times from `start` to `end`.
pub fn times(start: f64, end: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |step| start + (end - start) * f64::from(step) / f64::from(count))
}

pub fn edited<T>(mut value: T, edit: impl FnOnce(&mut T)) -> T {
    edit(&mut value);
    value
}

pub fn key(time: f64, position: [f32; 3]) -> Key {
    edited(Key::new(time), |key| key.position = position.into())
}

pub fn turned(time: f64, position: [f32; 3], degrees: [f32; 3]) -> Key {
    edited(key(time, position), |key| key.rotation = degrees.into())
}

pub fn handle(region: &str, offset: [f32; 3], degrees: [f32; 3]) -> Handle {
    edited(Handle::new(region), |handle| {
        (handle.offset, handle.rotation) = (offset.into(), degrees.into())
    })
}

pub fn posed(time: f64, handles: impl IntoIterator<Item = Handle>) -> Key {
    edited(Key::new(time), |key| {
        key.handles = handles.into_iter().collect()
    })
}

/// The ends of the beam.
pub const NEAR: Region = Region::Box {
    min: Vec3::new(-0.6, -0.2, -0.2),
    max: Vec3::new(-0.4, 0.2, 0.2),
};
pub const FAR: Region = Region::Box {
    min: Vec3::new(0.4, -0.2, -0.2),
    max: Vec3::new(0.6, 0.2, 0.2),
};

pub fn ends() -> BTreeMap<String, Region> {
    [("near".into(), NEAR), ("far".into(), FAR)].into()
}

/// Handles that bend the beam between its ends along a circular arc, upward for positive `degrees`.
pub fn bend(degrees: f32) -> [Handle; 2] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let radius = 0.8 / degrees.to_radians();
    let tip = [
        radius * sine + 0.1 * cosine - 0.9,
        radius * (1.0 - cosine) + 0.1 * sine,
        0.0,
    ];
    [Handle::new("near"), handle("far", tip, [0.0, 0.0, degrees])]
}

/// Where `handle` puts `point` of its region.
pub fn handled(handle: &Handle, region: Region, point: Vec3) -> Vec3 {
    rotation_from_degrees(handle.rotation) * (point - region.center())
        + region.center()
        + handle.offset
}

/// A track for the beam.
pub fn track(keys: impl IntoIterator<Item = Key>, planner: Planner) -> Track {
    edited(Track::new(keys), |track| {
        (track.regions, track.planner) = (ends(), planner)
    })
}

pub fn planners() -> [Planner; 4] {
    [
        Planner::Spline,
        Planner::default(),
        Planner::Wiggly(WigglySettings::default()),
        Planner::Modal(ModalSettings::default()),
    ]
}

pub fn obstacle(primitive: Primitive, position: [f32; 3]) -> Obstacle {
    edited(
        Obstacle::new(ObstacleShape::Primitive(primitive)),
        |obstacle| obstacle.position = position.into(),
    )
}

pub fn floor() -> Obstacle {
    Obstacle::new(ObstacleShape::Floor)
}

pub fn moving(primitive: Primitive, keys: &[(f64, [f32; 3])]) -> Obstacle {
    let key = |&(time, position): &(f64, [f32; 3])| {
        edited(ObstacleKey::new(time), |key| key.position = position.into())
    };
    edited(obstacle(primitive, [0.0; 3]), |obstacle| {
        obstacle.keys = keys.iter().map(key).collect()
    })
}

/// Runs `work` on a pool of its own.
pub fn on_threads<R: Send>(count: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .build()
        .unwrap()
        .install(work)
}

#[track_caller]
pub fn assert_at_most(value: f32, limit: f32) {
    assert!(value <= limit, "{value} is over {limit}");
}

#[track_caller]
pub fn assert_near(value: f32, target: f32, share: f32) {
    assert!(
        (value - target).abs() <= share * target.abs(),
        "{value} is not within {share} of {target}"
    );
}

/// `settings` with a generated cage.
pub fn caged(settings: BodySettings) -> BodySettings {
    edited(settings, |settings| {
        settings.deformer = DeformerSettings::Cage { vertices: None }
    })
}

/// The beam of the converged finite elements.
pub fn caged_beam() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(cuboid(BEAM), &caged(settings(8, 1e6, 0.3))));
    &BODY
}
