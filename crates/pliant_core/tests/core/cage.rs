//! Bodies in Green cages: what they keep, how they pose and plan, and which cages are refused.

use std::sync::LazyLock;

use glam::{Affine3A, Mat3, Quat, Vec3};
use pliant_core::*;

use crate::common::*;

fn mapped(surface: &Surface, map: impl Fn(Vec3) -> Vec3) -> Surface {
    let positions = surface.positions().iter().copied().map(map);
    Surface::new(positions.collect(), surface.triangles().to_vec()).unwrap()
}

fn with_faces(surface: &Surface, edit: impl FnOnce(&mut Vec<[u32; 3]>)) -> Surface {
    let faces = edited(surface.triangles().to_vec(), edit);
    Surface::new(surface.positions().to_vec(), faces).unwrap()
}

/// A box whose sides share no vertices.
fn crate_of(size: Vec3) -> Surface {
    let cube = block_surface(glam::IVec3::ONE, 1.0, |_| true);
    mapped(&cube, |corner| (corner - 0.5) * size)
}

fn in_own_cage(model: &Surface, cage: Surface) -> Result<PreparedBody, PrepareError> {
    let settings = edited(BodySettings::default(), |settings| {
        settings.deformer = DeformerSettings::OwnCage(cage)
    });
    PreparedBody::new(model, &settings, &Progress::default())
}

/// The surface when the cage's vertices are moved by `map`.
fn carried(subject: &Subject, map: impl Fn(Vec3) -> Vec3) -> Vec<Vec3> {
    let (body, cage) = (&subject.body, subject.body.cage().unwrap());
    let shape = Shape::between(&cage, &mapped(&cage, map)).unwrap();
    subject.skinned(&Fitter::new(body).fit_shape(body, &shape).unwrap())
}

/// A post 1 m high, with bumps all over it.
fn bumpy_post() -> &'static Subject {
    static BODY: LazyLock<Subject> = LazyLock::new(|| {
        let (radius, length) = (0.2, 0.6);
        let smooth = Primitive::Capsule { radius, length }.surface().unwrap();
        let bump = |p: Vec3| 0.1 * (40.0 * p.y).sin() * (8.0 * p.x.atan2(p.z)).sin();
        let surface = mapped(&smooth, |p| p + p.with_y(0.0) * bump(p));
        Subject::new(surface, &caged(rubber(8)))
    });
    &BODY
}

/// The mean change of the triangles' angles, in degrees.
fn distortion(surface: &Surface, points: &[Vec3]) -> f32 {
    let corners =
        (surface.triangles().iter()).flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
    let change = |corner: [u32; 3]| {
        let [before, after] = [surface.positions(), points].map(|points| {
            let [apex, left, right] = corner.map(|vertex| points[vertex as usize]);
            (left - apex).angle_between(right - apex)
        });
        (after - before).abs().to_degrees()
    };
    corners.map(change).sum::<f32>() / (3 * surface.triangles().len()) as f32
}

#[test]
fn similarities_are_reproduced_exactly() {
    let post = bumpy_post();
    for scale in [1.0, 0.4, 2.5] {
        let map = Affine3A::from_scale_rotation_translation(
            Vec3::splat(scale),
            Quat::from_scaled_axis(Vec3::new(1.0, -2.0, 0.5)),
            Vec3::new(0.3, -0.2, 0.1),
        );
        let exact = mapped(&post.surface, |point| map.transform_point3(point));
        let found = carried(post, |point| map.transform_point3(point));
        assert_at_most(gap(&found, exact.positions()), 1e-5);
    }
}

#[test]
fn shear_distorts_bumps_less_than_a_linear_embedding() {
    let post = bumpy_post();
    let shear = Mat3::from_cols(Vec3::X, Vec3::new(0.6, 1.0, 0.0), Vec3::Z);
    // Whatever its weights, a linear embedding of a sheared cage is the shear itself.
    let linear = mapped(&post.surface, |point| shear * point);
    let green = carried(post, |point| shear * point);
    let [in_green, in_linear] = [&green, linear.positions()].map(|p| distortion(&post.surface, p));
    assert_at_most(in_green, 0.6 * in_linear);
    // It leans just as far.
    let lean = |points: &[Vec3]| Bounds::around(points.iter().copied()).size().x;
    assert_near(lean(&green), lean(linear.positions()), 0.1);
}

#[test]
fn a_caged_beam_rings_about_as_finite_elements_say() {
    let found = caged_beam().body.frequencies();
    for (&found, exact) in found.iter().zip([5.765, 5.765, 9.01]) {
        assert_near(found, exact, 0.1);
    }
}

#[test]
fn handles_are_met_by_the_surface_itself() {
    let beam = caged_beam();
    for degrees in [45.0, 90.0, 180.0] {
        let handles = bend(degrees);
        let pose = Poser::new(beam.body.clone())
            .solve(&ends(), &handles)
            .unwrap();
        let points = beam.skinned(&pose);
        for (handle, region) in handles.iter().zip([NEAR, FAR]) {
            let rest = beam.select(beam.rest(), region.clone());
            let wanted = Vec::from_iter(rest.iter().map(|&p| handled(handle, region.clone(), p)));
            let miss = gap(&beam.select(&points, region), &wanted);
            assert_at_most(miss, 0.005);
        }
        assert_near(beam.swelling(&points), 1.0, 0.1);
    }
}

#[test]
fn a_hard_pull_on_nearly_incompressible_material_is_met() {
    let post = Subject::new(
        cuboid(Vec3::new(1.0, 0.4, 0.4)),
        &caged(settings(8, 2e5, 0.49)),
    );
    let cap = |x: f32| Region::Box {
        min: Vec3::new(x - 0.02, -1.0, -1.0),
        max: Vec3::new(x + 0.02, 1.0, 1.0),
    };
    let regions = [("near".into(), cap(-0.5)), ("far".into(), cap(0.5))].into();
    let handles = [
        Handle::new("near"),
        handle("far", [0.2, 0.5, 0.0], [0.0; 3]),
    ];
    let pose = Poser::new(post.body.clone())
        .solve(&regions, &handles)
        .unwrap();
    let [held, rest] =
        [&post.skinned(&pose), post.rest()].map(|points| post.select(points, cap(-0.5)));
    assert_at_most(gap(&held, &rest), 0.015);
    assert_near(post.swelling(&post.skinned(&pose)), 1.0, 0.05);
}

#[test]
fn a_zone_makes_its_part_firmer() {
    let half = Region::Box {
        min: Vec3::new(0.0, -1.0, -1.0),
        max: Vec3::ONE,
    };
    let firm = edited(Zone::new(half), |zone| zone.stiffness = 30.0);
    let settings = edited(caged(rubber(8)), |settings| settings.zones = vec![firm]);
    let beam = Subject::new(cuboid(BEAM), &settings);
    let pull = [
        Handle::new("near"),
        handle("far", [0.1, 0.0, 0.0], [0.0; 3]),
    ];
    let pose = Poser::new(beam.body.clone()).solve(&ends(), &pull).unwrap();
    let middle = Region::Box {
        min: Vec3::new(-0.01, -1.0, -1.0),
        max: Vec3::new(0.01, 1.0, 1.0),
    };
    // Springs in series: the soft half takes 30 parts in 31, where an even beam's would take half.
    let shift = mean(&beam.select(&beam.skinned(&pose), middle)).x;
    assert_near(shift, 0.1 * 30.0 / 31.0, 0.15);
}

#[test]
fn every_planner_meets_its_keys_and_keeps_a_pin() {
    let beam = caged_beam();
    let bends = [bend(40.0), bend(-40.0)];
    for planner in planners() {
        let keys = [posed(0.0, bends[0].clone()), posed(1.0, bends[1].clone())];
        let pinned = edited(track(keys, planner.clone()), |track| {
            track.pins = vec![Pin::new("near")]
        });
        let motion = beam.plan(pinned, &[]);
        let [near, far] = [NEAR, FAR].map(|region| beam.select(beam.rest(), region));
        let wanted = Vec::from_iter(far.iter().map(|&point| handled(&bends[1][1], FAR, point)));
        assert_at_most(
            gap(&beam.select(&beam.at(&motion, 1.0), FAR), &wanted),
            0.005,
        );
        let (mut slip, mut swell) = (0f32, 0f32);
        for time in times(0.0, 1.0, 40) {
            let points = beam.at(&motion, time);
            slip = slip.max(gap(&beam.select(&points, NEAR), &near));
            swell = swell.max((beam.swelling(&points) - 1.0).abs());
        }
        // The spline leaves pins to the simulation.
        assert!(
            planner == Planner::Spline || slip < 0.01,
            "it slips by {slip}"
        );
        assert_at_most(swell, 0.02);
    }
}

#[test]
fn a_bent_surface_is_planned_past_an_obstacle() {
    let beam = caged_beam();
    let at = |time, x| edited(posed(time, bend(90.0)), |key| key.position = Vec3::X * x);
    let ball = obstacle(Primitive::Sphere { radius: 0.4 }, [0.0, 0.1, 0.0]);
    let keys = [at(0.0, -2.0), at(2.0, 2.0)];
    let motion = beam.plan(track(keys, Planner::default()), std::slice::from_ref(&ball));
    let points = times(0.0, 2.0, 200).flat_map(|time| beam.at(&motion, time));
    let least = points
        .map(|point| point.distance(ball.position) - 0.4)
        .fold(f32::MAX, f32::min);
    assert!((-0.005..0.06).contains(&least), "the gap is {least}");
}

#[test]
fn an_own_cage_may_have_seams_be_inside_out_and_be_tight() {
    let model = mapped(&cuboid(BEAM), |point| point + Vec3::splat(3.0));
    let around = |room: f32| mapped(&crate_of(BEAM + room), |point| point + Vec3::splat(3.0));
    let inside_out = with_faces(&around(0.1), |faces| {
        faces.iter_mut().for_each(|face| face.swap(0, 1))
    });
    let [plain, flipped, tight] =
        [around(0.1), inside_out, around(0.002)].map(|cage| in_own_cage(&model, cage).unwrap());
    assert_eq!((plain.deformer_name(), plain.node_count()), ("cage", 8));
    assert_near(flipped.frequencies()[0], plain.frequencies()[0], 1e-3);
    assert_near(tight.frequencies()[0], plain.frequencies()[0], 0.3);
}

#[test]
fn a_cage_may_leave_out_voxels_and_vertices_that_no_triangle_uses() {
    let plate = cuboid(Vec3::new(1.0, 0.001, 1.0));
    let positions = [plate.positions(), &[Vec3::Y * 0.3]].concat();
    let surface = Surface::new(positions, plate.triangles().to_vec()).unwrap();
    let body = in_own_cage(&surface, crate_of(Vec3::new(1.1, 0.004, 1.1))).unwrap();
    let subject = Subject {
        surface,
        body: body.into(),
    };
    let doubled = mapped(&subject.surface, |point| point * 2.0);
    assert_at_most(
        gap(&carried(&subject, |point| point * 2.0), doubled.positions()),
        1e-3,
    );
}

#[test]
fn an_unfit_cage_is_refused_with_the_reason() {
    let (model, cage) = (cuboid(BEAM), crate_of(BEAM + 0.1));
    let moving = |to: Vec3| {
        mapped(
            &cage,
            |point| if point.min_element() > 0.0 { to } else { point },
        )
    };
    let twice = {
        let (count, moved) = (
            cage.positions().len() as u32,
            mapped(&cage, |p| p + Vec3::Y * 0.5),
        );
        let more = cage
            .triangles()
            .iter()
            .map(|face| face.map(|vertex| vertex + count));
        let faces = cage.triangles().iter().copied().chain(more).collect();
        Surface::new([cage.positions(), moved.positions()].concat(), faces).unwrap()
    };
    let fine = Primitive::Sphere { radius: 0.7 }.surface().unwrap();
    for (cage, reason) in [
        (with_faces(&cage, |faces| faces.truncate(11)), "is open"),
        (
            with_faces(&cage, |faces| faces[3].swap(0, 1)),
            "both in and out",
        ),
        (
            with_faces(&cage, |faces| faces.push(faces[0])),
            "more than two faces",
        ),
        (crate_of(Vec3::new(0.9, 0.3, 0.3)), "vertices outside it"),
        (crate_of(BEAM), "or on it"),
        (moving(Vec3::new(0.0, -0.6, 0.05)), "crosses itself"),
        (moving(Vec3::new(0.55, 0.0, -0.15)), "no area"),
        (crate_of(Vec3::splat(5.0)), "too large"),
        (twice, "in 2 pieces"),
        (fine, "from 4 to 300"),
    ] {
        let Err(PrepareError::Invalid(error)) = in_own_cage(&model, cage) else {
            panic!("a cage was accepted, where {reason:?} was expected");
        };
        assert!(
            error.cause.contains(reason),
            "{reason:?} is not in: {error}"
        );
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let settings = edited(rubber(8), |settings| {
        settings.deformer = DeformerSettings::Cage { vertices: Some(20) }
    });
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || Subject::new(cuboid(BEAM), &settings).body));
    assert_eq!(one.cage(), three.cage());
    assert_eq!(one.frequencies(), three.frequencies());
}

#[test]
fn a_record_restores_the_body_and_a_damaged_one_is_refused() {
    let settings = edited(rubber(8), |settings| {
        settings.deformer = DeformerSettings::OwnCage(crate_of(BEAM + 0.1))
    });
    let beam = Subject::new(crate_of(BEAM), &settings);
    let stage = Stage::new([beam.actor(Track::new([Key::new(0.0)]))]);
    let record = StageRecord::new(&stage, &stage.plan(&Progress::default()).unwrap()).unwrap();
    let restored = Subject {
        body: (record
            .clone()
            .check()
            .unwrap()
            .body(&beam.surface, &settings)
            .unwrap())
        .into(),
        ..beam.clone()
    };
    assert_eq!(restored.body.deformer_name(), "cage");
    let [before, after] = [&beam, &restored].map(|subject| {
        subject.skinned(
            &Poser::new(subject.body.clone())
                .solve(&ends(), &bend(20.0))
                .unwrap(),
        )
    });
    assert_eq!(before, after);

    let whole = serde_json::to_value(&record).unwrap();
    for (path, damage) in [
        ("triangles/0/0", serde_json::json!(99)),
        ("triangles/0", serde_json::json!([0, 0, 0])),
        ("triangles", serde_json::json!([])),
        ("vertices/0/0", serde_json::json!(1e30)),
        ("vertices", serde_json::json!([[0, 0, 0]])),
        ("stand_ins/0", serde_json::json!(1e300)),
        ("stand_ins", serde_json::json!([1.0])),
        ("cells/cells", serde_json::json!([])),
        ("cells/gradients/nodes/0", serde_json::json!(28)),
        ("cells/variation/values/0", serde_json::json!(-1e3)),
    ] {
        let mut damaged = whole.clone();
        let place = format!("/bodies/0/elasticity/Cage/{path}");
        *damaged.pointer_mut(&place).unwrap() = damage;
        let damaged: StageRecord = serde_json::from_value(damaged).unwrap();
        assert!(damaged.check().is_err(), "{path}");
    }
}
