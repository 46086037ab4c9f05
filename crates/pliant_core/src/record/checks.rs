//! The checks that records share. A record may come from any file, so nothing in it is trusted.

use glam::{Quat, Vec3};

use crate::{Invalid, invalid::require};

/// Past any position, speed or gradient that settings in their ranges lead to, and small enough
/// that a product of three is finite.
const LIMIT: f32 = 1e12;

pub(super) fn moderate(
    field: &str,
    vectors: impl IntoIterator<Item = Vec3>,
) -> Result<(), Invalid> {
    let is_moderate = |vector: Vec3| vector.abs().cmple(Vec3::splat(LIMIT)).all();
    require(
        vectors.into_iter().all(is_moderate),
        field,
        "a number is absurd",
    )
}

pub(super) fn unit(field: &str, rotation: Quat) -> Result<(), Invalid> {
    let is_unit = (rotation.length_squared() - 1.0).abs() < 1e-2;
    require(is_unit, field, "it is not a rotation")
}

pub(super) fn count(field: &str, found: usize, wanted: usize) -> Result<(), Invalid> {
    let cause = format_args!("there are {found}, for {wanted}");
    require(found == wanted, field, cause)
}

pub(super) fn index(field: &str, index: u32, count: usize) -> Result<(), Invalid> {
    let cause = format_args!("it names number {index} of {count}");
    require((index as usize) < count, field, cause)
}

pub(super) fn inside(field: &str, checked: Result<(), Invalid>) -> Result<(), Invalid> {
    checked.map_err(|error| error.within(field))
}
