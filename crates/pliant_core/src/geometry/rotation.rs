//! Rotations: from angles, between keys, and fitted to points.

use glam::{EulerRot, Mat3, Quat, Vec3};

/// The rotation by `degrees` about the fixed X, then Y, then Z axis.
pub fn rotation_from_degrees(degrees: Vec3) -> Quat {
    let [x, y, z] = degrees.to_array().map(|angle| (angle % 360.0).to_radians());
    Quat::from_euler(EulerRot::XYZEx, x, y, z)
}

/// Angles that [`rotation_from_degrees`] turns into `rotation`.
pub fn degrees_from_rotation(rotation: Quat) -> Vec3 {
    Vec3::from(rotation.to_euler(EulerRot::XYZEx)).map(f32::to_degrees)
}

/// Of all the angles that give `rotation`, those closest to `near`, so that whole turns add up.
pub fn degrees_near(rotation: Quat, near: Vec3) -> Vec3 {
    let first = degrees_from_rotation(rotation);
    // At a right angle about Y, the other two turn about one line and only their sum is fixed.
    let first = match first.y.abs() > 89.9 {
        true => Vec3::new(
            first.x + first.y.signum() * (near.z - first.z),
            first.y,
            near.z,
        ),
        false => first,
    };
    let second = Vec3::new(first.x + 180.0, 180.0 - first.y, first.z + 180.0);
    let [first, second] =
        [first, second].map(|angles| angles + ((near - angles) / 360.0).round() * 360.0);
    if first.distance(near) <= second.distance(near) {
        first
    } else {
        second
    }
}

/// The rotation vector, in the world's axes, of the shortest turn from `from` to `to`.
pub(crate) fn turn_between(from: Quat, to: Quat) -> Vec3 {
    let turn = to * from.inverse();
    // Half a turn is as short either way; rounding must not reverse the way that the keys give.
    let turn = if turn.w < -1e-6 { -turn } else { turn };
    let sine = turn.xyz().length();
    if sine == 0.0 {
        Vec3::ZERO
    } else {
        turn.xyz() * (2.0 * sine.atan2(turn.w) / sine)
    }
}

/// `rotation`, cut short at `radians`.
pub(crate) fn turning_at_most(rotation: Quat, radians: f32) -> Quat {
    if rotation.w < (radians / 2.0).cos() {
        Quat::from_scaled_axis(turn_between(Quat::IDENTITY, rotation).clamp_length_max(radians))
    } else {
        rotation
    }
}

/// The way from one keyed rotation to the next, at a steady pace.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Turn {
    /// About one axis.
    Shortest { from: Quat, by: Vec3 },
    /// Following three angles, in degrees, as they change.
    Angles { from: Vec3, by: Vec3 },
}

impl Turn {
    /// The shortest way if no angle changes by more than half a turn, else the way of the angles.
    pub fn keyed(from: Vec3, to: Vec3) -> Self {
        let by = to - from;
        if by.abs().max_element() > 180.0 {
            return Self::Angles { from, by };
        }
        let start = rotation_from_degrees(from);
        // Built without wrapping the angles, so that the quaternion's sign says which way they went.
        let [x, y, z] = (from % 360.0 + by).to_array().map(f32::to_radians);
        Self::shortest(start, Quat::from_euler(EulerRot::XYZEx, x, y, z))
    }

    pub fn shortest(from: Quat, to: Quat) -> Self {
        Self::Shortest {
            from,
            by: turn_between(from, to),
        }
    }

    /// The rotation when `share` of the way is done.
    pub fn at(&self, share: f32) -> Quat {
        match *self {
            Self::Shortest { from, by } => Quat::from_scaled_axis(by * share) * from,
            Self::Angles { from, by } => rotation_from_degrees(from + by * share),
        }
    }

    /// The angular velocity, in radians for the whole way.
    pub fn rate(&self, share: f32) -> Vec3 {
        match *self {
            Self::Shortest { by, .. } => by,
            Self::Angles { from, by } => {
                let (angles, by) = (from + by * share, by.map(f32::to_radians));
                let about_z = rotation_from_degrees(angles * Vec3::Z);
                let about_y = rotation_from_degrees(angles * Vec3::Y);
                Vec3::Z * by.z + about_z * (Vec3::Y * by.y + about_y * (Vec3::X * by.x))
            }
        }
    }

    /// An upper bound on the radians turned.
    pub fn length(&self) -> f32 {
        match *self {
            Self::Shortest { by, .. } => by.length(),
            Self::Angles { by, .. } => by.abs().element_sum().to_radians(),
        }
    }
}

/// `a * bᵀ`.
pub(crate) fn outer(a: Vec3, b: Vec3) -> Mat3 {
    Mat3::from_cols(a * b.x, a * b.y, a * b.z)
}

/// For the sum of `a * bᵀ` over pairs of vectors, the sum of `a × b`.
pub(crate) fn cross_sum(outer_sum: Mat3) -> Vec3 {
    let m = outer_sum;
    Vec3::new(
        m.z_axis.y - m.y_axis.z,
        m.x_axis.z - m.z_axis.x,
        m.y_axis.x - m.x_axis.y,
    )
}

/// For the sum of `mass * p * pᵀ` over points, their inertia tensor.
pub(crate) fn inertia_tensor(second_moment: Mat3) -> Mat3 {
    Mat3::from_diagonal(Vec3::splat(second_moment.diagonal().element_sum())) - second_moment
}

/// The matrix that takes `v` to `axis × v`.
pub(crate) fn cross_matrix(axis: Vec3) -> Mat3 {
    Mat3::from_cols(
        axis.cross(Vec3::X),
        axis.cross(Vec3::Y),
        axis.cross(Vec3::Z),
    )
}

/// The rotation that best takes points `from` to points `to`, given the sum of `to * fromᵀ`.
///
/// It is found by Newton's method from `guess`, and stays there about any axis that the points leave free.
pub(crate) fn best_rotation(covariance: Mat3, guess: Quat) -> Quat {
    let largest = covariance
        .to_cols_array()
        .into_iter()
        .fold(0.0, |most, entry| entry.abs().max(most));
    if !largest.is_normal() {
        return guess;
    }
    let covariance = covariance / largest;
    let mut rotation = guess;
    for _ in 0..48 {
        let left = covariance * Mat3::from_quat(rotation.inverse());
        let torque = -cross_sum(left);
        let hessian = inertia_tensor((left + left.transpose()) * 0.5) + Mat3::IDENTITY * 1e-4;
        let minor = hessian.x_axis.x * hessian.y_axis.y - hessian.x_axis.y * hessian.y_axis.x;
        let is_convex = hessian.x_axis.x > 0.0 && minor > 0.0 && hessian.determinant() > 0.0;
        let step = if is_convex {
            hessian.inverse() * torque
        } else {
            torque * 2.0
        };
        rotation = (Quat::from_scaled_axis(step.clamp_length_max(0.5)) * rotation).normalize();
        if step.length_squared() < 1e-8 {
            break;
        }
    }
    rotation
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn angles(limit: f32) -> impl Strategy<Value = Vec3> {
        prop::array::uniform3(-limit..limit).prop_map(Vec3::from)
    }

    #[test]
    fn angles_apply_x_then_y_then_z() {
        let rotation = rotation_from_degrees(Vec3::new(90.0, 90.0, 0.0));
        assert!((rotation * Vec3::Y).abs_diff_eq(Vec3::X, 1e-6));
    }

    #[test]
    fn half_a_turn_goes_the_way_of_its_angle() {
        for from in [-540.0, -180.0, 0.0, 30.0, 180.0, 360.0] {
            for by in [-180.0, 180.0] {
                let turn = Turn::keyed(Vec3::X * from, Vec3::X * (from + by));
                assert!(
                    (turn.rate(0.5).x.to_degrees() - by).abs() < 0.01,
                    "{from} by {by}"
                );
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_turn_joins_its_ends_at_its_stated_rate(from in angles(400.0), by in angles(250.0), share in 0.0..1.0f32) {
            let turn = Turn::keyed(from, from + by);
            prop_assert!(turn_between(turn.at(1.0), rotation_from_degrees(from + by)).length() < 1e-4);
            let measured = turn_between(turn.at(share - 0.005), turn.at(share + 0.005)) / 0.01;
            prop_assert!(measured.abs_diff_eq(turn.rate(share), 0.01));
        }

        #[test]
        fn the_best_rotation_undoes_a_stretch(degrees in angles(170.0), stretch in prop::array::uniform3(0.05..2.0f32)) {
            let rotation = rotation_from_degrees(degrees);
            let found = best_rotation(Mat3::from_quat(rotation) * Mat3::from_diagonal(stretch.into()), Quat::IDENTITY);
            prop_assert!(turn_between(found, rotation).length() < 1e-4);
        }
    }
}
