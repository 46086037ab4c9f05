//! The creature, spoilt in each way that meshes are, still bends and lands as the clean one does.

use std::sync::LazyLock;

use glam::Vec3;
use pliant_io::{Model, ModelFiles, Scene, SceneError};

use crate::{assert_refused, bake::played, creature, model_writers::corners};

/// In metres, for a creature about 1 m tall: the gap that 95% of the vertices keep within, and all.
/// A few voxels more or less place the nodes afresh, which moves the free tips of its limbs.
const BENT_ALIKE: [f32; 2] = [0.02, 0.06];

/// What becomes of a mesh, in the creature's own units and place.
struct Outcome {
    volume: f32,
    rest: Vec<Vec3>,
    bent: Vec<Vec3>,
    /// The lowest that any vertex is, a second after the body was let go above a floor.
    landed: f32,
}

static CLEAN: LazyLock<Outcome> = LazyLock::new(|| outcome(&soup(&corners(creature()))));

fn soup(triangles: &[[Vec3; 3]]) -> Model {
    let mut model = Model::default();
    model.positions = triangles.concat();
    model.triangles =
        Vec::from_iter((0..triangles.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]));
    model
}

fn outcome(model: &Model) -> Outcome {
    placed_outcome(model, 1.0, Vec3::ZERO).unwrap()
}

/// The file is in `unit`s to the metre, and the creature stands at `origin` metres in it.
fn placed_outcome(model: &Model, unit: f32, origin: Vec3) -> Result<Outcome, SceneError> {
    let mut model = model.clone();
    (model.positions.iter_mut()).for_each(|point| *point = (*point + origin) * unit);
    let at = |point: Vec3| format!("{:?}", <(f32, f32, f32)>::from(point));
    let (feet, head) = (at(origin), at(origin + Vec3::Y * 0.6));
    let (scale, place) = (unit.recip(), at(-origin));
    let text = format!(
        r#"(version: 1, obstacles: [(model: Floor, position: (0, -0.2, 0))], bodies: [(
            name: "creature", model: File("it"), scale: {scale}, deformer: Meshless(nodes: 40), planner: Spline(),
            regions: {{"feet": Sphere(center: {feet}, radius: 0.2), "head": Sphere(center: {head}, radius: 0.2)}},
            keys: [
                (time: 0, position: {place}),
                (time: 0.2, position: {place}, velocity: (0, 0, 0), handles: [
                    (region: "feet"), (region: "head", offset: (0.15, -0.05, 0), rotation: (0, 0, -25)),
                ]),
            ],
            simulate: [(from: 0.2)],
        )])"#
    );
    let count = model.positions.len();
    let stage = Scene::parse(text.as_bytes())?.stage(&ModelFiles::from([("it".into(), model)]))?;
    let frames = played(&stage, &stage.plan(&Default::default()).unwrap(), 1.2);
    let frames = Vec::from_iter(frames.chunks(count));
    assert!(frames[12].iter().all(|vertex| vertex.length() < 3.0));
    Ok(Outcome {
        volume: stage.actors[0].body.volume(),
        rest: frames[0].into(),
        bent: frames[2].into(),
        landed: frames[12]
            .iter()
            .map(|vertex| vertex.y)
            .fold(f32::INFINITY, f32::min),
    })
}

/// `twin` gives the vertex of the clean soup that one of `found` stands for, if there is one.
#[track_caller]
fn assert_like_clean(found: &Outcome, twin: impl Fn(usize) -> Option<usize>) {
    let gaps = |found: &[Vec3], clean: &[Vec3]| {
        let gap =
            |(vertex, point): (usize, &Vec3)| Some(point.distance(*clean.get(twin(vertex)?)?));
        let mut gaps = Vec::from_iter(found.iter().enumerate().filter_map(gap));
        gaps.sort_by(f32::total_cmp);
        [gaps[gaps.len() * 95 / 100], gaps[gaps.len() - 1]]
    };
    let (rest, bent) = (
        gaps(&found.rest, &CLEAN.rest),
        gaps(&found.bent, &CLEAN.bent),
    );
    let (volume, landed) = (found.volume / CLEAN.volume, found.landed);
    assert!(gaps(&found.bent, &CLEAN.rest)[1] > 0.15, "it is bent");
    assert!(rest[1] < 1e-3, "{rest:?} at rest");
    assert!(
        bent[0] < BENT_ALIKE[0] && bent[1] < BENT_ALIKE[1],
        "{bent:?} bent"
    );
    assert!((volume - 1.0).abs() < 0.05, "{volume} of the volume");
    assert!((landed + 0.2).abs() < 0.03, "it lies at {landed}");
}

fn flipped([a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    [a, c, b]
}

/// The creature, with more triangles after its own.
fn with(more: impl IntoIterator<Item = [Vec3; 3]>) -> Outcome {
    outcome(&soup(&Vec::from_iter(
        corners(creature()).into_iter().chain(more),
    )))
}

fn small_copy(scale: f32, offset: Vec3) -> impl Iterator<Item = [Vec3; 3]> {
    (corners(creature()).into_iter()).map(move |triangle| triangle.map(|p| p * scale + offset))
}

#[test]
fn soup_is_the_same_body_as_shared_vertices() {
    let shared = outcome(creature());
    let mut twins = vec![None; shared.rest.len()];
    for (corner, &vertex) in creature().triangles.as_flattened().iter().enumerate() {
        twins[vertex as usize] = Some(corner);
    }
    assert_like_clean(&shared, |vertex| twins[vertex]);
}

#[test]
fn soup_whose_corners_do_not_quite_meet_is_one_body() {
    let (mut model, mut chance) = (soup(&corners(creature())), fastrand::Rng::with_seed(1));
    for point in &mut model.positions {
        *point += Vec3::from([(); 3].map(|()| chance.f32() * 2e-4));
    }
    assert_like_clean(&outcome(&model), Some);
}

#[test]
fn holes_leave_it_solid() {
    let (mut model, mut chance) = (soup(&corners(creature())), fastrand::Rng::with_seed(1));
    let is_in_back =
        |point: Vec3| point.z < 0.0 && point.truncate().distance([0.0, 0.3].into()) < 0.06;
    let positions = model.positions.clone();
    (model.triangles).retain(|&[a, ..]| chance.f32() > 0.03 && !is_in_back(positions[a as usize]));
    assert_like_clean(&outcome(&model), Some);
}

#[test]
fn it_does_not_matter_which_way_faces_point() {
    for every in [1, 3] {
        let mut model = soup(&corners(creature()));
        (model.triangles.iter_mut().step_by(every)).for_each(|triangle| triangle.swap(1, 2));
        assert_like_clean(&outcome(&model), Some);
    }
}

#[test]
fn doubled_faces_count_once() {
    assert_like_clean(&with(corners(creature())), Some);
    assert_like_clean(&with(corners(creature()).into_iter().map(flipped)), Some);
}

#[test]
fn faces_with_no_area_count_for_nothing() {
    let collapse = |[a, b, _]: [Vec3; 3]| [[a, a, a], [a, b, a], [a, a.midpoint(b), b]];
    assert_like_clean(
        &with(
            corners(creature())
                .into_iter()
                .step_by(7)
                .flat_map(collapse),
        ),
        Some,
    );
}

#[test]
fn a_part_inside_another_adds_nothing_whichever_way_it_faces() {
    let inside = || small_copy(0.15, Vec3::Y * 0.5);
    assert_like_clean(&with(inside()), Some);
    assert_like_clean(&with(inside().map(flipped)), Some);
}

#[test]
fn a_loose_part_goes_with_its_nearest_neighbour() {
    let found = with(small_copy(0.08, Vec3::new(0.0, 0.55, 0.26)));
    assert_like_clean(&found, Some);
    let moves = (found.bent.iter().zip(&found.rest)).map(|(bent, rest)| bent.x - rest.x);
    assert!(
        moves
            .skip(CLEAN.rest.len())
            .all(|moved| (0.1..0.2).contains(&moved))
    );
}

#[test]
fn any_unit_and_a_far_origin_change_nothing() {
    let model = soup(&corners(creature()));
    for (unit, origin) in [
        (1e-9, 0.0),
        (39.37, 0.0),
        (1e9, 0.0),
        (1000.0, 20.0),
        (1.0, -1000.0),
    ] {
        let found = placed_outcome(&model, unit, Vec3::splat(origin)).unwrap();
        assert_like_clean(&found, Some);
    }
}

#[test]
fn a_mesh_that_rounding_has_ruined_is_refused() {
    let at_map_coordinates = placed_outcome(creature(), 1.0, Vec3::new(5e5, 0.0, 4e6));
    assert_refused(
        at_map_coordinates,
        &["\"creature\"].model: it", "move it to the origin"],
    );
}
