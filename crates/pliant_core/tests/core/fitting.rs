//! Poses that are fitted to shapes, and keys that take them.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Quat, Vec3, vec3};
use pliant_core::*;

use crate::common::*;

/// Bends the beam's axis into a quarter of a circle.
fn arc(point: Vec3) -> Vec3 {
    let radius = 2.0 / PI;
    let (sine, cosine) = (point.x / radius).sin_cos();
    let reach = radius - point.y;
    vec3(reach * sine, radius - reach * cosine, point.z)
}

fn moved(surface: &Surface, by: impl Fn(Vec3) -> Vec3) -> Surface {
    let positions = surface.positions().iter().map(|&point| by(point));
    Surface::new(positions.collect(), surface.triangles().to_vec()).unwrap()
}

fn fitted(subject: &Subject, by: impl Fn(Vec3) -> Vec3) -> Pose {
    Fitter::new(&subject.body).fit(&subject.body, |vertex| by(subject.rest()[vertex]))
}

fn miss(subject: &Subject, pose: &Pose, by: impl Fn(Vec3) -> Vec3) -> f32 {
    let wanted = moved(&subject.surface, by);
    gap(&subject.skinned(pose), wanted.positions())
}

fn shaped(time: f64, shape: Shape) -> Key {
    edited(Key::new(time), |key| key.shape = Some(shape))
}

#[test]
fn a_rigid_motion_is_fitted_with_no_bend_even_at_half_a_turn() {
    for rotation in [Quat::from_rotation_y(PI), Quat::from_rotation_z(2.0)] {
        let rigid = |point| rotation * point + vec3(3.0, -2.0, 1.0);
        let pose = fitted(beam(), rigid);
        assert_at_most(miss(beam(), &pose, rigid), 1e-5);
        assert_at_most(longest(&Vec::from_iter(pose.displacements())), 1e-4);
    }
}

#[test]
fn an_even_stretch_is_fitted_throughout_a_body_of_eight_vertices() {
    let cube = Subject::new(block_surface(glam::IVec3::ONE, 1.0, |_| true), &rubber(30));
    let shear = Mat3::from_cols(Vec3::X * 1.5, vec3(0.4, 0.7, 0.0), Vec3::Z);
    let pose = fitted(&cube, |point| shear * point);
    let at_rest = cube.body.node_positions(&cube.body.rest_pose());
    for (rest, posed) in at_rest.into_iter().zip(cube.body.node_positions(&pose)) {
        let posed = pose.placement().transform_point(posed);
        assert_at_most(posed.distance(shear * rest), 1e-3);
    }
}

#[test]
fn a_bend_is_fitted_within_a_hundredth_of_the_size() {
    assert_at_most(miss(beam(), &fitted(beam(), arc), arc), 0.01);

    let size = glam::vec2(1.0, 0.5);
    let sheet = Subject::new(Primitive::Sheet { size }.surface().unwrap(), &rubber(40));
    assert_at_most(miss(&sheet, &fitted(&sheet, arc), arc), 0.01);
}

#[test]
fn a_key_takes_a_sculpted_shape_and_places_it() {
    let shape = Shape::between(&beam().surface, &moved(&beam().surface, arc)).unwrap();
    let mut last = shaped(1.0, shape);
    (last.position, last.rotation) = (Vec3::X, Vec3::Y * 90.0);
    for planner in planners() {
        let plan = beam().plan(track([Key::new(0.0), last.clone()], planner), &[]);
        let placed = |point| Vec3::X + Quat::from_rotation_y(PI / 2.0) * arc(point);
        assert_at_most(miss(beam(), &beam().pose_at(&plan, 1.0), placed), 0.01);
        assert_at_most(gap(&beam().at(&plan, 0.0), beam().rest()), 1e-5);
    }
}

#[test]
fn a_captured_shape_is_exact_for_its_body_and_close_for_one_with_other_nodes() {
    let pose = fitted(beam(), arc);
    let mut key = shaped(0.0, Shape::capture(&beam().body, &pose));
    key.position = pose.placement().translation;
    key.rotation = degrees_from_rotation(pose.placement().rotation);

    let finer = Subject::new(cuboid(BEAM), &rubber(70));
    for (subject, limit) in [(beam(), 1e-5), (&finer, 0.03)] {
        let plan = subject.plan(track([key.clone()], Planner::Spline), &[]);
        assert_at_most(gap(&subject.at(&plan, 0.0), &beam().skinned(&pose)), limit);
    }
}

#[test]
fn a_copy_may_differ_in_its_seams_but_not_in_its_faces() {
    let (model, copy) = (&beam().surface, moved(&beam().surface, arc));
    let corners = copy.triangles().as_flattened();
    let split = Surface::new(
        Vec::from_iter(corners.iter().map(|&v| copy.positions()[v as usize])),
        Vec::from_iter((0..corners.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2])),
    );
    assert_eq!(
        Shape::between(model, &split.unwrap()),
        Ok(Shape::between(model, &copy).unwrap())
    );

    let with = |edit: fn(&mut Vec<[u32; 3]>)| {
        let triangles = edited(copy.triangles().to_vec(), edit);
        let copy = Surface::new(copy.positions().to_vec(), triangles).unwrap();
        Shape::between(model, &copy).unwrap_err()
    };
    assert_eq!(with(|faces| faces.reverse()), ShapeMismatch::Order);
    let fewer = with(|faces| faces.truncate(5)).to_string();
    assert!(fewer.contains("has 5 triangles"), "{fewer}");
}

#[test]
fn a_shape_that_cannot_be_used_names_its_key() {
    let refusal = |key: Key| {
        let stage = Stage::new([beam().actor(track([Key::new(0.0), key], Planner::Spline))]);
        stage.plan(&Progress::default()).unwrap_err().to_string()
    };
    let one = |rest, posed| shaped(1.0, vec![ShapePoint { rest, posed }].into());
    let with_handle = edited(one(Vec3::ZERO, Vec3::X), |key| {
        key.handles.push(Handle::new("near"));
    });
    for (key, words) in [
        (one(Vec3::Y * 5.0, Vec3::X), "keys[1].shape: the point"),
        (one(Vec3::ZERO, Vec3::NAN), "keys[1].shape[0].posed"),
        (shaped(1.0, Vec::new().into()), "no points"),
        (with_handle, "not both"),
    ] {
        let message = refusal(key);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_difference_is_the_way_from_one_surface_to_another() {
    let turn = Quat::from_rotation_x(0.7);
    let (target, drawn) = (fitted(beam(), arc), fitted(beam(), |p| turn * p + Vec3::Z));
    let (axes, mut displaced) = (Quat::from_rotation_z(1.0), Vec::new());
    let difference = beam().body.difference(&drawn, &target, axes);
    beam().body.skin().positions(&difference, &mut displaced);
    let ways = (displaced.iter().zip(beam().rest())).map(|(&to, &from)| axes * (to - from));
    let sums = Vec::from_iter(ways.zip(beam().skinned(&target)).map(|(a, b)| a + b));
    assert_at_most(gap(&sums, &beam().skinned(&drawn)), 1e-5);

    let none = beam().body.difference(&target, &target, axes);
    assert!(none.displacements().all(|vector| vector == Vec3::ZERO));
}

#[test]
fn a_recording_of_uneven_frames_gives_back_the_motion_between_them() {
    let fitter = Fitter::new(&beam().body);
    let pose_at = |time: f64| {
        let swing = (TAU * time as f32).sin();
        fitter.fit(&beam().body, |vertex| {
            let rest = beam().rest()[vertex];
            Quat::from_rotation_y(4.0 * time as f32) * rest.lerp(arc(rest), swing) + Vec3::Y * swing
        })
    };
    let mut recording = Recording::default();
    assert_eq!(recording.sample(0.0), None);
    for frame in 0..60 {
        let time = (f64::from(frame) + 0.3 * f64::from(frame % 2)) / 30.0;
        recording.record(time, &pose_at(time));
        if frame > 3 {
            let sampled = beam().skinned(&recording.sample(time - 0.017).unwrap());
            // Straight lines between the frames would miss by 0.012.
            assert_at_most(
                gap(&sampled, &beam().skinned(&pose_at(time - 0.017))),
                0.002,
            );
        }
    }
}

#[test]
fn a_body_that_goes_limp_eases_out_of_a_live_pose() {
    let (bent, mut simulation) = (fitted(beam(), arc), Simulation::default());
    let id = simulation.add(SimulatedBody::new(beam().body.clone(), &bent));
    let (mut pose, mut shapes) = (bent.clone(), Vec::new());
    for step in 0..240 {
        let body = simulation.get_mut(id).unwrap();
        body.set_gravity(Vec3::ZERO);
        body.set_control(edited(Control::default(), |control| {
            control.hold = f32::from(step < 3)
        }));
        body.follow(&bent);
        simulation.step(1.0 / 60.0, &[]);
        simulation.get(id).unwrap().pose(1.0, &mut pose);
        shapes.push(Vec::from_iter(pose.displacements()));
    }
    let whole = longest(&shapes[0]);
    for [before, after] in shapes.array_windows() {
        assert_at_most(gap(before, after), 0.04 * whole);
    }
    assert_at_most(longest(&shapes[239]), 0.02 * whole);
}
