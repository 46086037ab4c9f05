use glam::Vec3;
use pliant_core::*;

use crate::common::*;

fn solve(subject: &Subject, handles: &[Handle]) -> Vec<Vec3> {
    subject.skinned(
        &Poser::new(subject.body.clone())
            .solve(&ends(), handles)
            .unwrap(),
    )
}

#[test]
fn pure_bending_gives_a_circular_arc() {
    let (beam, angle) = (beam(), 60f32.to_radians());
    let radius = 0.8 / angle;
    let on_arc = |rest: &Vec3| {
        let along = rest.x.clamp(-0.4, 0.4);
        let (sine, cosine) = ((along + 0.4) / radius).sin_cos();
        Vec3::new(-0.4, radius, rest.z)
            + Vec3::new(sine, -cosine, 0.0) * (radius - rest.y)
            + Vec3::new(cosine, sine, 0.0) * (rest.x - along)
    };
    let points = solve(beam, &bend(60.0));
    assert_at_most(
        gap(&points, &beam.rest().iter().map(on_arc).collect::<Vec<_>>()),
        0.02,
    );
    assert_near(beam.swelling(&points), 1.0, 0.01);
}

#[test]
fn a_stretched_beam_narrows_by_its_poisson_ratio() {
    for poisson_ratio in [0.1, 0.45] {
        let beam = Subject::new(cuboid(BEAM), &settings(64, 1e6, poisson_ratio));
        let points = solve(
            &beam,
            &[
                Handle::new("near"),
                handle("far", [0.016, 0.0, 0.0], [0.0; 3]),
            ],
        );
        let middle = Region::Box {
            min: Vec3::splat(-0.15),
            max: Vec3::splat(0.15),
        };
        let (now, rest) = (
            beam.select(&points, middle.clone()),
            beam.select(beam.rest(), middle),
        );
        let shift = mean(&now) - mean(&rest);
        let moment = |points: &[Vec3], shift: Vec3| {
            points
                .iter()
                .zip(&rest)
                .map(|(&point, &rest)| (point - shift) * rest)
                .sum::<Vec3>()
        };
        let strain = moment(&now, shift) / moment(&rest, Vec3::ZERO) - 1.0;
        assert!(
            (-(strain.y + strain.z) / 2.0 / strain.x - poisson_ratio).abs() < 0.03,
            "{strain}"
        );
    }
}

#[test]
fn one_handle_moves_the_body_rigidly_however_far() {
    let far = handle("far", [30.0, -2.0, 1.0], [200.0, -75.0, 400.0]);
    let expected: Vec<_> = beam()
        .rest()
        .iter()
        .map(|&rest| handled(&far, FAR, rest))
        .collect();
    assert_at_most(gap(&solve(beam(), &[far]), &expected), 1e-3);
}

#[test]
fn a_swivel_binds_the_centre_and_lets_the_region_turn() {
    let beam = beam();
    let tilt = |swivel| {
        let far = edited(handle("far", [-0.03, 0.2, 0.0], [0.0; 3]), |handle| {
            handle.swivel = swivel
        });
        let points = solve(beam, &[Handle::new("near"), far]);
        let face = beam.select(
            &points,
            Region::Box {
                min: Vec3::new(0.499, -1.0, -1.0),
                max: Vec3::ONE,
            },
        );
        assert_at_most(mean(&face).distance(Vec3::new(0.47, 0.2, 0.0)), 0.006);
        Bounds::around(face).size().x / 0.2
    };
    assert_at_most(tilt(false), 0.03);
    // A cantilever with a load at its tip slopes there by 3/2 of its deflection over its length.
    assert_near(tilt(true), 1.5 * 0.2 / 0.9, 0.15);
}

#[test]
fn dragging_ends_where_a_cold_solve_does() {
    let mut poser = Poser::new(beam().body.clone());
    let dragged = (1..=10)
        .map(|step| poser.solve(&ends(), &bend(6.0 * step as f32)).unwrap())
        .last()
        .unwrap();
    assert_at_most(
        gap(&beam().skinned(&dragged), &solve(beam(), &bend(60.0))),
        2e-3,
    );
}

#[test]
fn a_region_may_hold_only_a_sliver_of_one_triangle() {
    let plain = Subject::new(block_surface([1, 1, 1].into(), 1.0, |_| true), &rubber(24));
    let spot = Region::Sphere {
        center: Vec3::new(0.3, 1.019, 0.6),
        radius: 0.02,
    };
    let moved = Poser::new(plain.body.clone()).solve(
        &[("spot".into(), spot)].into(),
        &[handle("spot", [0.0, 0.5, 0.0], [0.0; 3])],
    );
    assert_at_most(
        moved
            .unwrap()
            .center_of_mass()
            .distance(Vec3::new(0.5, 1.0, 0.5)),
        1e-3,
    );
}

#[test]
fn a_missing_or_empty_region_is_named() {
    let regions = [(
        "air".into(),
        Region::Sphere {
            center: Vec3::Y,
            radius: 0.1,
        },
    )]
    .into();
    for (name, cause) in [
        ("air", "\"air\" holds no part of the body"),
        ("nose", "no region named \"nose\""),
    ] {
        let error = Poser::new(beam().body.clone())
            .solve(&regions, &[Handle::new(name)])
            .unwrap_err();
        assert!(
            error.field == "handles[0].region" && error.cause.contains(cause),
            "{error}"
        );
    }
}
