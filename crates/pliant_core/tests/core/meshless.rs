use glam::{IVec3, Mat3, Vec2, Vec3};
use pliant_core::*;

use crate::common::*;

/// Two prongs 2 cm apart, 1 m tall.
fn fork() -> Surface {
    block_surface(IVec3::new(13, 50, 6), 0.02, |cube| {
        cube.x != 6 || cube.y < 10
    })
}

fn awkward_surfaces() -> Vec<(&'static str, Surface)> {
    let triangle = Surface::new(
        vec![Vec3::ZERO, Vec3::X, Vec3::new(0.0, 0.7, 0.7)],
        vec![[0, 1, 2]],
    )
    .unwrap();
    let open_box = cuboid(Vec3::ONE);
    let is_side = |triangle: &[u32; 3]| {
        triangle
            .iter()
            .any(|&vertex| open_box.positions()[vertex as usize].y < 0.49)
    };
    let sides = open_box
        .triangles()
        .iter()
        .copied()
        .filter(is_side)
        .collect();
    vec![
        (
            "torus",
            Primitive::Torus {
                major_radius: 0.4,
                minor_radius: 0.08,
            }
            .surface()
            .unwrap(),
        ),
        (
            "sheet",
            Primitive::Sheet {
                size: Vec2::new(1.0, 0.6),
            }
            .surface()
            .unwrap(),
        ),
        ("needle", cuboid(Vec3::new(1.0, 0.004, 0.004))),
        (
            "loose parts",
            block_surface(IVec3::new(9, 3, 3), 0.1, |cube| cube.x < 3 || cube.x > 6),
        ),
        (
            "open box",
            Surface::new(open_box.positions().to_vec(), sides).unwrap(),
        ),
        ("triangle", triangle),
        ("fork", fork()),
    ]
}

#[test]
fn every_vertex_follows_an_affine_motion_exactly() {
    for (name, surface) in awkward_surfaces() {
        let Subject { surface, body } = Subject::new(surface, &rubber(48));
        let nodes = body.node_positions(&body.rest_pose());
        for (vertex, &position) in surface.positions().iter().enumerate() {
            let (mut total, mut point, mut slope, mut gradient) =
                (0.0, Vec3::ZERO, Vec3::ZERO, Mat3::ZERO);
            for Influence {
                control,
                weight,
                gradient: change,
            } in body.skin().influences(vertex)
            {
                let offset = nodes[control as usize] - position;
                (total, point, slope) = (total + weight, point + offset * weight, slope + change);
                gradient +=
                    Mat3::from_cols(offset * change.x, offset * change.y, offset * change.z);
            }
            assert!(
                (total - 1.0).abs() < 1e-5 && point.length() < 1e-5,
                "{name}, vertex {vertex}: {total}, {point}"
            );
            assert!(
                slope.length() < 1e-3 && gradient.abs_diff_eq(Mat3::IDENTITY, 1e-3),
                "{name}, vertex {vertex}"
            );
        }
        // A part that was not tied on would add a vibration of no frequency.
        assert!(
            body.frequencies()[0] > 0.02 * body.frequencies()[5],
            "{name}: {:?}",
            body.frequencies()
        );
    }
}

/// The references come from quadratic hexahedra, refined until they converged.
#[test]
fn a_free_beam_rings_at_its_true_frequencies() {
    let beam = Subject::new(cuboid(BEAM), &settings(100, 1e6, 0.3));
    let (bending, torsion, second_bending, axial) = (5.765, 9.01, 13.52, 15.76);
    println!("{:?}", beam.body.frequencies());
    for (&found, truth) in beam.body.frequencies().iter().zip([
        bending,
        bending,
        torsion,
        second_bending,
        second_bending,
        axial,
    ]) {
        assert_near(found, truth, 0.1);
    }
    assert_near(beam.body.mass(), 40.0, 1e-4);
    assert_at_most(beam.body.center_of_mass().length(), 1e-5);
}

#[test]
fn units_and_a_far_origin_change_nothing() {
    let near = beam();
    let positions = near
        .rest()
        .iter()
        .map(|&position| position * 1000.0 + 20_000.0)
        .collect();
    let far = Subject::new(
        Surface::new(positions, near.surface.triangles().to_vec()).unwrap(),
        &rubber(48),
    );
    for (&in_millimetres, &in_metres) in far.body.frequencies().iter().zip(near.body.frequencies())
    {
        assert_near(in_millimetres * 1000.0, in_metres, 0.01);
    }
}

#[test]
fn a_wobble_frequency_sets_the_modulus() {
    let asked = edited(rubber(48), |settings| {
        settings.material.stiffness = Stiffness::WobbleHz(3.0)
    });
    let body = Subject::new(cuboid(BEAM), &asked).body;
    assert_near(body.frequencies()[0], 3.0, 1e-5);
    assert_near(
        body.young_modulus(),
        2e5 * (3.0 / beam().body.frequencies()[0]).powi(2),
        1e-4,
    );
}

#[test]
fn a_narrow_gap_keeps_two_prongs_apart() {
    let fork = Subject::new(fork(), &BodySettings::default());
    let tip = |min_x: f32| Region::Box {
        min: Vec3::new(min_x, 0.95, -1.0),
        max: Vec3::new(min_x + 0.13, 1.1, 1.0),
    };
    let base = Region::Box {
        min: Vec3::NEG_ONE,
        max: Vec3::new(1.0, 0.3, 1.0),
    };
    let regions = [("base".into(), base), ("tip".into(), tip(-0.005))].into();
    let handles = [
        Handle::new("base"),
        handle("tip", [-0.25, -0.05, 0.0], [0.0, 0.0, 30.0]),
    ];
    let points = fork.skinned(
        &Poser::new(fork.body.clone())
            .solve(&regions, &handles)
            .unwrap(),
    );
    let moved = |region: Region| {
        gap(
            &fork.select(&points, region.clone()),
            &fork.select(fork.rest(), region),
        )
    };
    assert!(moved(tip(-0.005)) > 0.22);
    assert_at_most(moved(tip(0.135)), 0.02);
}

#[test]
fn skinned_normals_and_bounds_agree_with_the_skinned_triangles() {
    let ball = ball();
    let cap = |y: f32| Region::Sphere {
        center: Vec3::Y * y,
        radius: 0.3,
    };
    let regions = [("low".into(), cap(-0.5)), ("high".into(), cap(0.5))].into();
    let sheared = [
        Handle::new("low"),
        handle("high", [0.5, 0.0, 0.0], [0.0, 40.0, 0.0]),
    ];
    let pose = Poser::new(ball.body.clone())
        .solve(&regions, &sheared)
        .unwrap();
    let mut vertices = Vec::new();
    ball.body.skin().vertices(&pose, &mut vertices);
    let bounds = ball.body.skin().bounds(&pose);
    let mean_error = |normal: fn(&SkinnedVertex, Vec3) -> Vec3| {
        let error = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| vertices[vertex as usize].position);
            let smooth: Vec3 = triangle
                .iter()
                .map(|&vertex| normal(&vertices[vertex as usize], ball.rest()[vertex as usize]))
                .sum();
            (b - a).cross(c - a).angle_between(smooth).to_degrees()
        };
        ball.surface.triangles().iter().map(error).sum::<f32>()
            / ball.surface.triangles().len() as f32
    };
    assert_at_most(mean_error(SkinnedVertex::normal), 2.0);
    // The pose shears enough to expose a normal that is deformed like a tangent.
    assert!(mean_error(SkinnedVertex::tangent) > 10.0);
    assert!(
        vertices
            .iter()
            .all(|vertex| vertex.position.cmpge(bounds.min).all()
                && vertex.position.cmple(bounds.max).all())
    );
    let tight = Bounds::around(vertices.iter().map(|vertex| vertex.position));
    assert_at_most((bounds.size() / tight.size()).max_element(), 1.8);
}

#[test]
fn bad_settings_and_cancellation_are_errors() {
    let surface = cuboid(BEAM);
    let message = |settings| {
        PreparedBody::new(&surface, &settings, &Progress::default())
            .unwrap_err()
            .to_string()
    };
    assert!(message(settings(100_000_000, 1e5, 0.3)).starts_with("deformer.nodes"));
    assert!(message(settings(40, f32::NAN, 0.3)).starts_with("material.young_modulus"));
    assert!(message(settings(40, 1e5, 0.7)).starts_with("material.poisson_ratio"));
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(
        PreparedBody::new(&surface, &rubber(40), &progress).unwrap_err(),
        Cancelled.into()
    );
}
