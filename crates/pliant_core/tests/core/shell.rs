//! Making shells of all kinds of sheet, and posing and planning them.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::{Quat, Vec3};
use pliant_core::*;

use crate::{common::*, sheets::*};

/// 1 x 0.4 m, so that the beam's ends are its ends too.
fn card() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(sheet(1.0, 0.4), &shell(0.005, 1e8, 1000.0)));
    &BODY
}

fn flat(u: f32, v: f32) -> Vec3 {
    Vec3::new(u - 0.5, 0.0, 0.4 * (v - 0.5))
}

fn joined(parts: &[Surface]) -> Surface {
    let (mut positions, mut triangles) = (Vec::new(), Vec::new());
    for part in parts {
        let first = positions.len() as u32;
        triangles.extend(part.triangles().iter().map(|face| face.map(|v| v + first)));
        positions.extend(part.positions());
    }
    Surface::new(positions, triangles).unwrap()
}

fn with_faces(surface: &Surface, change: impl Fn(usize, [u32; 3]) -> Option<[u32; 3]>) -> Surface {
    let faces = surface.triangles().iter().enumerate();
    let faces = faces.filter_map(|(index, &face)| change(index, face));
    Surface::new(surface.positions().to_vec(), faces.collect()).unwrap()
}

fn prepare(surface: &Surface, settings: &BodySettings) -> Result<PreparedBody, PrepareError> {
    PreparedBody::new(surface, settings, &Progress::default())
}

fn poser(subject: &Subject, handles: &[Handle]) -> Vec<Vec3> {
    subject.skinned(
        &Poser::new(subject.body.clone())
            .solve(&ends(), handles)
            .unwrap(),
    )
}

#[track_caller]
fn assert_unstretched(subject: &Subject, points: &[Vec3], limit: f32) {
    let worst = stretches(subject, points).fold(0.0f32, |worst, s| worst.max((s - 1.0).abs()));
    assert_at_most(worst, limit);
}

#[test]
fn a_free_square_plate_rings_as_plate_theory_says() {
    let mut settings = shell(0.002, 1e9, 1000.0);
    settings.material.poisson_ratio = 0.3;
    let body = prepare(&sheet(1.0, 1.0), &settings).unwrap();
    let rigidity = 1e9 * 0.002f32.powi(3) / (12.0 * (1.0 - 0.09));
    // The frequency parameters of a free square plate with a Poisson ratio of 0.3.
    let hertz =
        [13.47, 19.60, 24.27, 34.80, 34.80].map(|factor| factor * (rigidity / 2.0).sqrt() / TAU);
    for (&found, hertz) in body.frequencies().iter().zip(hertz) {
        assert_near(found, hertz, 0.08);
    }
    assert_near(body.mass(), 2.0, 1e-3);
    assert_near(body.young_modulus(), 1e9, 1e-4);
}

#[test]
fn untidy_meshes_of_one_sheet_make_the_same_shell() {
    let (front, reversed) = (grid([20, 8], flat), |[a, b, c]: [u32; 3]| [a, c, b]);
    let forms = [
        ("a quad", grid([1, 1], flat)),
        ("dense", grid([200, 80], flat)),
        ("slivers", grid([1, 300], flat)),
        (
            "double-sided",
            joined(&[
                front.clone(),
                with_faces(&front, |_, face| Some(reversed(face))),
            ]),
        ),
        (
            "a back cut the other way",
            joined(&[front.clone(), grid([20, 8], |u, v| flat(1.0 - u, v))]),
        ),
        (
            "a lining",
            joined(&[
                front.clone(),
                grid([7, 5], |u, v| flat(1.0 - u, v) + Vec3::Y * 1e-3),
            ]),
        ),
        (
            "mixed winding",
            with_faces(&front, |i, face| {
                Some(if i % 3 == 0 { reversed(face) } else { face })
            }),
        ),
        (
            "an uneven seam",
            joined(&[
                grid([5, 3], |u, v| flat(u / 2.0, v)),
                grid([9, 7], |u, v| flat(0.5001 + u * 0.4999, v)),
            ]),
        ),
        (
            "pinholes",
            with_faces(&grid([100, 40], flat), |i, face| {
                (i % 331 != 150).then_some(face)
            }),
        ),
    ];
    let tidy = prepare(&front, &BodySettings::default()).unwrap();
    for (name, surface) in forms {
        let body = prepare(&surface, &BodySettings::default()).unwrap();
        assert_eq!(
            (body.deformer_name(), body.node_count()),
            ("shell", 150),
            "{name}"
        );
        assert!((body.mass() / tidy.mass() - 1.0).abs() < 0.02, "{name}");
        assert!(
            (body.frequencies()[0] / tidy.frequencies()[0] - 1.0).abs() < 0.05,
            "{name}"
        );
    }
}

#[test]
fn sheets_get_shells_and_solids_with_holes_do_not() {
    let ball = Primitive::Sphere { radius: 0.5 }.surface().unwrap();
    let cube = cuboid(Vec3::ONE);
    let is_lid = |face: [u32; 3]| face.iter().all(|&v| cube.positions()[v as usize].y > 0.499);
    let twisted = |u: f32, v: f32| {
        let across = Quat::from_rotation_z(u * TAU / 2.0) * Vec3::Y * 0.3 * (v - 0.5);
        Quat::from_rotation_y(u * TAU) * (Vec3::X * 0.5 + across)
    };
    let fin = grid([10, 4], |u, v| Vec3::new(u - 0.5, 0.2 * v, 0.0));
    for (name, surface, deformer) in [
        ("a hat", hat(), "shell"),
        ("a Möbius band", grid([60, 6], twisted), "shell"),
        (
            "a sheet with a fin",
            joined(&[grid([10, 4], flat), fin]),
            "shell",
        ),
        ("a ribbon", sheet(1.0, 0.02), "shell"),
        ("a thread", sheet(1.0, 0.005), "meshless"),
        (
            "a holed ball",
            with_faces(&ball, |i, face| (i % 23 != 0).then_some(face)),
            "meshless",
        ),
        (
            "a box with no lid",
            with_faces(&cube, |_, face| (!is_lid(face)).then_some(face)),
            "meshless",
        ),
        ("a slab", cuboid(Vec3::new(1.0, 0.02, 1.0)), "meshless"),
    ] {
        let body = prepare(&surface, &BodySettings::default());
        assert_eq!(
            body.map(|body| body.deformer_name()),
            Ok(deformer),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_a_shell_is_refused_with_the_reason() {
    let apart = joined(&[
        grid([4, 4], flat),
        grid([4, 4], |u, v| flat(u, v) + Vec3::Z),
    ]);
    for (surface, thickness, reason) in [
        (apart, 1e-3, "only 50% of its area"),
        (sheet(1.0, 1.0), 2.0, "thickness"),
        (sheet(1.0, 0.004), 1e-3, "too narrow"),
        (sheet(1.0, 1e-5), 1e-3, "too narrow"),
    ] {
        let error = prepare(&surface, &shell(thickness, 1e6, 1000.0)).unwrap_err();
        assert!(
            matches!(error, PrepareError::Invalid(_)) && error.to_string().contains(reason),
            "{error}"
        );
    }
}

#[test]
fn a_curled_card_is_a_smooth_arc_whatever_its_thickness() {
    let cloth = Subject::new(sheet(1.0, 0.4), &BodySettings::default());
    for subject in [card(), &cloth] {
        let (handles, radius) = (bend(170.0), 0.8 / 170f32.to_radians());
        let points = poser(subject, &handles);
        let off_arc = (points.iter().zip(subject.rest()))
            .filter(|(_, rest)| rest.x.abs() < 0.4)
            .map(|(point, _)| {
                (point.with_z(0.0).distance(Vec3::new(-0.4, radius, 0.0)) - radius).abs()
            });
        let off = off_arc.fold(0.0, f32::max);
        assert_at_most(off, 0.02);
        assert_unstretched(subject, &points, 0.04);
    }
}

#[test]
fn a_card_whose_ends_are_pushed_together_buckles() {
    let points = poser(
        card(),
        &[
            Handle::new("near"),
            handle("far", [-0.15, 0.0, 0.0], [0.0; 3]),
        ],
    );
    // A clamped elastica 0.8 m long that is 0.15 m short rises by 0.21 m.
    assert_near(Bounds::around(points.iter().copied()).size().y, 0.21, 0.15);
    assert_unstretched(card(), &points, 0.05);
}

#[test]
fn every_planner_curls_a_card_and_keeps_its_lengths() {
    for planner in planners() {
        let plan = card().plan(
            track([Key::new(0.0), posed(1.0, bend(170.0))], planner),
            &[],
        );
        assert_at_most(
            gap(&card().at(&plan, 1.0), &poser(card(), &bend(170.0))),
            1e-3,
        );
        for time in times(0.0, 1.0, 10) {
            assert_unstretched(card(), &card().at(&plan, time), 0.08);
        }
    }
}

#[test]
fn every_planner_turns_up_the_brim_of_a_hat() {
    let hat = Subject::new(hat(), &shell(0.003, 5e7, 300.0));
    let [crown, brim] = [(Vec3::Y * 0.12, 0.07), (Vec3::X * 0.2, 0.03)]
        .map(|(center, radius)| Region::Sphere { center, radius });
    let lift = handle("brim", [-0.015, 0.045, 0.0], [0.0, 0.0, 35.0]);
    let goal: Vec<_> = (hat.select(hat.rest(), brim.clone()).into_iter())
        .map(|point| handled(&lift, brim.clone(), point))
        .collect();
    for planner in planners() {
        let mut track = track(
            [
                Key::new(0.0),
                posed(0.5, [Handle::new("crown"), lift.clone()]),
            ],
            planner,
        );
        track.regions = [
            ("crown".into(), crown.clone()),
            ("brim".into(), brim.clone()),
        ]
        .into();
        let plan = hat.plan(track, &[]);
        assert_at_most(gap(&hat.at(&plan, 0.0), hat.rest()), 1e-5);
        assert_at_most(
            gap(&hat.select(&hat.at(&plan, 0.5), brim.clone()), &goal),
            0.004,
        );
        for time in times(0.0, 0.5, 5) {
            assert_unstretched(&hat, &hat.at(&plan, time), 0.2);
        }
    }
}

#[test]
fn a_planned_sheet_goes_round_an_obstacle() {
    let ball = obstacle(Primitive::Sphere { radius: 0.3 }, [0.0, 1.0, 0.05]);
    let plan = card().plan(
        track(
            [Key::new(0.0), key(2.0, [0.0, 2.0, 0.0])],
            Planner::default(),
        ),
        &[ball],
    );
    for point in times(0.0, 2.0, 100).flat_map(|time| card().at(&plan, time)) {
        assert_at_most(0.29, point.distance(Vec3::new(0.0, 1.0, 0.05)));
    }
}
