//! The corotated energy with a volume term, which recovers from inversion.
//!
//! In units of the shear modulus it is `|F - R S|² + k/2 (det F - J)²`, where `S` and `J` are the
//! stretch and the volume that count as relaxed, `R` is the rotation that makes it least, and `k`
//! is Lamé's first parameter over the shear modulus. At small strain it is Hooke's law.

use glam::{Mat3, Vec3};

/// How a piece of material is deformed, whichever way it faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strain {
    /// Symmetric.
    pub stretch: Mat3,
    pub volume: f32,
}

impl Strain {
    #[inline(always)]
    pub fn of(deformation_gradient: Mat3) -> Self {
        let stretch = product(
            polar(deformation_gradient).rotation.transpose(),
            deformation_gradient,
        );
        Self {
            stretch: (stretch + stretch.transpose()) * 0.5,
            volume: deformation_gradient
                .x_axis
                .dot(cofactor(deformation_gradient).x_axis),
        }
    }

    /// The stretch `relaxed`, dragged along until it differs from this one by no more than `limit`.
    /// A change of volume does not count, and material that is crushed flat takes no set.
    #[inline(always)]
    pub fn drag(&self, relaxed: Mat3, limit: f32) -> Mat3 {
        let lead = self.stretch - relaxed;
        let swelling = (lead.x_axis.x + lead.y_axis.y + lead.z_axis.z) / 3.0;
        let shear = lead - Mat3::IDENTITY * swelling;
        let share = 1.0 - limit / norm_squared(shear).sqrt().max(limit);
        relaxed + shear * if self.volume > 0.3 { share } else { 0.0 }
    }
}

/// The nearest rotation, or none where the material is too crushed to have one.
#[inline(always)]
pub(crate) fn nearest_rotation(deformation_gradient: Mat3) -> Mat3 {
    let rotation = polar(deformation_gradient).rotation;
    let soundness = if (norm_squared(rotation) - 3.0).abs() < 0.1 {
        1.0
    } else {
        0.0
    };
    rotation * soundness + Mat3::IDENTITY * (1.0 - soundness)
}

pub(crate) struct Response {
    pub energy: f32,
    /// The energy's derivative by the deformation gradient.
    pub stress: Mat3,
}

#[inline(always)]
pub(crate) fn respond(deformation_gradient: Mat3, relaxed: Strain, lame_ratio: f32) -> Response {
    let Polar { rotation, trace } = polar(product(deformation_gradient, relaxed.stretch));
    let distortion = deformation_gradient - product(rotation, relaxed.stretch);
    // Two forms of one value: the first is precise at small strain, and the second stays right
    // where the material is so crushed that it has no one nearest rotation.
    let near = norm_squared(distortion);
    let far = norm_squared(deformation_gradient) + norm_squared(relaxed.stretch) - 2.0 * trace;
    let cofactor = cofactor(deformation_gradient);
    let swelling = deformation_gradient.x_axis.dot(cofactor.x_axis) - relaxed.volume;
    Response {
        energy: if far > 0.5 { far } else { near } + 0.5 * lame_ratio * swelling * swelling,
        stress: distortion * 2.0 + cofactor * (lame_ratio * swelling),
    }
}

struct Polar {
    rotation: Mat3,
    /// The sum of the singular values, the least being negative if the matrix inverts.
    trace: f32,
}

/// The nearest rotation, with no branches so that it runs in vector lanes.
///
/// The trace `f` is the largest root of `(f² - I)² - 8 J f - 4 C`, with `I = |F|²`, `J = det F` and
/// `C = |cof F|²`. The rotation is its derivative by `F`.
#[inline(always)]
fn polar(matrix: Mat3) -> Polar {
    let cofactor = cofactor(matrix);
    let (norm, determinant) = (norm_squared(matrix), matrix.x_axis.dot(cofactor.x_axis));
    let cofactor_norm = norm_squared(cofactor);
    let floor = 1e-6 * norm * norm.sqrt() + 1e-20;
    let quarter_slope = |f: f32| ((f * f - norm) * f - 2.0 * determinant).max(floor);
    // An upper bound that is exact for a rotation, from which Newton's method falls on the root.
    let terms = if determinant < 0.0 { 1.0 } else { 3.0 };
    let mut trace = (norm + 2.0 * (terms * cofactor_norm).sqrt()).sqrt();
    for _ in 0..6 {
        let excess = trace * trace - norm;
        let value = 0.25 * excess * excess - 2.0 * determinant * trace - cofactor_norm;
        trace -= value.max(0.0) / quarter_slope(trace);
    }
    let cubed = product(matrix, product(matrix.transpose(), matrix));
    let sum = matrix * (trace * trace + norm) + cofactor * (2.0 * trace) - cubed * 2.0;
    Polar {
        rotation: sum * (1.0 / quarter_slope(trace)),
        trace,
    }
}

/// The derivative of the determinant. It takes a surface's normal to its deformed normal.
#[inline(always)]
pub(crate) fn cofactor(m: Mat3) -> Mat3 {
    Mat3::from_cols(
        m.y_axis.cross(m.z_axis),
        m.z_axis.cross(m.x_axis),
        m.x_axis.cross(m.y_axis),
    )
}

#[inline(always)]
fn norm_squared(m: Mat3) -> f32 {
    m.x_axis.length_squared() + m.y_axis.length_squared() + m.z_axis.length_squared()
}

/// `a * b`, but certain to be inlined.
#[inline(always)]
fn product(a: Mat3, b: Mat3) -> Mat3 {
    let column = |v: Vec3| a.x_axis * v.x + a.y_axis * v.y + a.z_axis * v.z;
    Mat3::from_cols(column(b.x_axis), column(b.y_axis), column(b.z_axis))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::rotation_from_degrees;

    const REST: Strain = Strain {
        stretch: Mat3::IDENTITY,
        volume: 1.0,
    };

    fn rotation() -> impl Strategy<Value = Mat3> {
        prop::array::uniform3(-180.0..180.0f32)
            .prop_map(|angles| Mat3::from_quat(rotation_from_degrees(angles.into())))
    }

    #[test]
    fn collapsed_material_has_finite_energy_and_stress() {
        for (diagonal, energy) in [
            (Vec3::ZERO, 3.0),
            (Vec3::X, 2.0),
            (Vec3::new(1.0, 1.0, -1.0), 4.0),
        ] {
            let response = respond(Mat3::from_diagonal(diagonal), REST, 0.0);
            assert!(response.stress.is_finite());
            assert!(
                (response.energy - energy).abs() < 0.4,
                "{diagonal}: {}",
                response.energy
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn it_matches_its_closed_form_in_singular_values(
            left in rotation(), right in rotation(), a in 0.6..3.0f32, b in 0.6..3.0f32, c in -0.3..3.0f32,
        ) {
            let values = Vec3::new(a, b, c);
            let response = respond(left * Mat3::from_diagonal(values) * right, REST, 4.0);
            let swelling = a * b * c - 1.0;
            let energy = (values - 1.0).length_squared() + 2.0 * swelling * swelling;
            let stress = 2.0 * (values - 1.0) + 4.0 * swelling * Vec3::new(b * c, a * c, a * b);
            prop_assert!((response.energy - energy).abs() < 1e-4 * (1.0 + energy));
            prop_assert!(response.stress.abs_diff_eq(left * Mat3::from_diagonal(stress) * right, 2e-3 * (1.0 + stress.length())));
        }

        #[test]
        fn a_relaxed_strain_costs_nothing_however_it_faces(
            left in rotation(), right in rotation(), turn in rotation(), values in prop::array::uniform3(0.5..2.0f32),
        ) {
            let deformed = left * Mat3::from_diagonal(values.into()) * right;
            prop_assert!(respond(turn * deformed, Strain::of(deformed), 4.0).energy < 1e-7);
        }
    }
}
