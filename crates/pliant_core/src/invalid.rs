//! The error for a setting that is out of range, and the checks that raise it.

use std::{fmt::Display, ops::RangeInclusive};

use glam::Vec3;

/// The largest coordinate, speed or angle that a setting may hold.
pub(crate) const MAX_MAGNITUDE: f32 = 1e7;

/// A setting that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {cause}")]
#[non_exhaustive]
pub struct Invalid {
    /// Where the setting is, spelt as in a scene file: `keys[1].position`.
    pub field: String,
    /// What is wrong with it.
    pub cause: String,
}

impl Invalid {
    /// An error for `field`.
    pub fn new(field: impl Display, cause: impl Display) -> Self {
        Self {
            field: field.to_string(),
            cause: cause.to_string(),
        }
    }

    /// The same error, seen from the value that holds the field.
    #[must_use]
    pub fn within(self, parent: impl Display) -> Self {
        Self::new(format_args!("{parent}.{}", self.field), self.cause)
    }
}

pub(crate) fn require(holds: bool, field: &str, cause: impl Display) -> Result<(), Invalid> {
    if holds {
        Ok(())
    } else {
        Err(Invalid::new(field, cause))
    }
}

pub(crate) fn in_range<T: PartialOrd + Display>(
    field: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Invalid> {
    let (low, high) = (range.start(), range.end());
    require(
        range.contains(&value),
        field,
        format_args!("must be from {low} to {high}, but is {value}"),
    )
}

pub(crate) fn at_most(field: &str, count: usize, limit: usize) -> Result<(), Invalid> {
    let cause = format_args!("there are {count}; the limit is {limit}");
    require(count <= limit, field, cause)
}

pub(crate) fn positive(field: &str, value: f32) -> Result<(), Invalid> {
    require(
        value > 0.0 && value.is_finite(),
        field,
        format_args!("must be a finite number above 0, but is {value}"),
    )
}

pub(crate) fn bounded(field: &str, value: Vec3) -> Result<(), Invalid> {
    require(
        value.abs().cmple(Vec3::splat(MAX_MAGNITUDE)).all(),
        field,
        format_args!("must be finite and within {MAX_MAGNITUDE:e} of zero, but is {value}"),
    )
}

/// Checks every item, naming a failure by its place in the list `field`.
pub(crate) fn each<T>(
    field: &str,
    items: &[T],
    check: impl Fn(&T) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(item).map_err(|error| error.within(format_args!("{field}[{index}]")))
    })
}
