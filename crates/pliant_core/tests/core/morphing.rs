//! Morph targets that play a run of poses.

use glam::{Quat, Vec3, vec3};
use pliant_core::*;

use crate::common::*;

const LIMITS: MorphLimits = MorphLimits {
    tolerance: 0.0025,
    targets: 256,
};

/// The beam curls into a quarter of a circle and back the other way, twisting as it goes.
fn writhing(frames: u32) -> Vec<Pose> {
    let (body, rest) = (&beam().body, beam().rest());
    let fitter = Fitter::new(body);
    let pose = |time: f64| {
        let (curl, twist) = (1.5 * (6.0 * time).sin() as f32, 1.2 * time as f32);
        fitter.fit(body, |vertex| {
            let Vec3 { x, y, z } = rest[vertex];
            let section = Quat::from_rotation_x(twist * x) * vec3(0.0, y, z);
            let chord = Quat::from_rotation_z(curl * x / 2.0) * Vec3::X * x;
            chord + Quat::from_rotation_z(curl * x) * section
        })
    };
    times(0.0, 1.0, frames).map(pose).collect()
}

fn fit(poses: &[Pose], limits: MorphLimits) -> MorphAnimation<'_> {
    MorphAnimation::fit(&beam().body, poses, limits, &Progress::default()).unwrap()
}

fn blend(rest: &[Vec3], targets: &[Vec<Vec3>], weights: impl Iterator<Item = f32>) -> Vec<Vec3> {
    let mut sums = rest.to_vec();
    for (offsets, weight) in targets.iter().zip(weights) {
        assert!((0.0..=1.0).contains(&weight), "{weight}");
        for (sum, &offset) in sums.iter_mut().zip(offsets) {
            *sum += offset * weight;
        }
    }
    sums
}

fn measured_miss(morphs: &MorphAnimation, poses: &[Pose]) -> f32 {
    let targets = morphs.position_offsets();
    let miss = |(frame, pose)| {
        let mut wanted = Vec::new();
        beam().body.skin().positions(pose, &mut wanted);
        gap(
            &blend(beam().rest(), &targets, morphs.weights(frame)),
            &wanted,
        )
    };
    poses.iter().enumerate().map(miss).fold(0.0, f32::max)
}

#[test]
fn a_few_targets_play_every_frame_within_the_tolerance() {
    let poses = writhing(200);
    let morphs = fit(&poses, LIMITS);
    assert!(
        (2..=12).contains(&morphs.target_count()),
        "{}",
        morphs.target_count()
    );
    assert_at_most(measured_miss(&morphs, &poses), LIMITS.tolerance);
}

#[test]
fn with_too_few_targets_the_miss_is_reported_truly() {
    let poses = writhing(200);
    for targets in [0, 2, 3] {
        let morphs = fit(&poses, MorphLimits { targets, ..LIMITS });
        assert_eq!(morphs.target_count(), targets);
        assert!(morphs.miss() > LIMITS.tolerance);
        assert_near(morphs.miss(), measured_miss(&morphs, &poses), 1e-3);
    }
}

#[test]
fn normals_and_tangents_turn_with_the_surface() {
    // More frames than the directions are fitted at.
    let poses = writhing(700);
    let morphs = fit(&poses, LIMITS);
    let count = beam().rest().len();
    let (up, along) = (Vec3::Y, Vec3::X);
    let normals = (0..count as u32).map(|vertex| VertexDirection::Normal { vertex, rest: up });
    let tangents = (0..count as u32).map(|vertex| VertexDirection::Tangent {
        vertex,
        rest: along,
    });
    let directions = Vec::from_iter(normals.chain(tangents));
    let targets = (morphs.direction_offsets(&directions, &Progress::default())).unwrap();

    let rest = [vec![up; count], vec![along; count]].concat();
    let (mut vertices, mut worst, mut widest) = (Vec::new(), 0.0_f32, 0.0_f32);
    for (frame, pose) in poses.iter().enumerate() {
        beam().body.skin().vertices(pose, &mut vertices);
        let normals = vertices.iter().map(|vertex| vertex.normal(up));
        let wanted = normals.chain(vertices.iter().map(|vertex| vertex.tangent(along)));
        let found = blend(&rest, &targets, morphs.weights(frame));
        for ((wanted, found), &rest) in wanted.zip(found).zip(&rest) {
            worst = worst.max(wanted.angle_between(found).to_degrees());
            widest = widest.max(wanted.angle_between(rest).to_degrees());
        }
    }
    assert!(widest > 30.0, "{widest}");
    assert_at_most(worst, 3.0);
}

#[test]
fn a_rigid_motion_needs_no_target() {
    let placement = Placement {
        translation: Vec3::X,
        rotation: Quat::from_rotation_y(2.0),
    };
    let rest = beam().body.rest_pose();
    for poses in [vec![], vec![rest.placed(placement), rest]] {
        assert_eq!(fit(&poses, LIMITS).target_count(), 0);
    }
}

#[test]
fn it_can_be_cancelled_and_refuses_the_poses_of_another_body() {
    let (poses, progress) = (writhing(3), Progress::default());
    let other = Subject::new(cuboid(Vec3::ONE), &rubber(9));
    let refused = MorphAnimation::fit(&other.body, &poses, LIMITS, &progress);
    assert!(matches!(refused, Err(MorphError::Invalid(_))));
    progress.cancel();
    let cancelled = MorphAnimation::fit(&beam().body, &poses, LIMITS, &progress);
    assert!(matches!(cancelled, Err(MorphError::Cancelled(_))));
}
