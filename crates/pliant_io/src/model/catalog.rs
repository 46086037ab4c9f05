//! Finding a clip or a morph target by what a user calls it.

use super::ModelError;

/// The clips of a model, or the morph targets of a mesh. Each goes by its name or by its number.
#[derive(Clone, Debug, Default)]
pub struct Catalog(Vec<String>);

impl Catalog {
    /// From the name of each item, if it has one.
    pub fn new(names: impl IntoIterator<Item = Option<String>>) -> Self {
        let or_number = |(index, name): (usize, Option<String>)| name.unwrap_or(index.to_string());
        Self(names.into_iter().enumerate().map(or_number).collect())
    }

    /// The name of each item, or its number if it has none.
    pub fn names(&self) -> &[String] {
        &self.0
    }

    /// The item that is named `wanted`, or else the one with that number, from `"0"`.
    pub fn find(&self, wanted: &str) -> Option<usize> {
        let by_number = || wanted.parse().ok().filter(|&index| index < self.0.len());
        (self.0.iter().position(|name| name == wanted)).or_else(by_number)
    }

    /// Adds the names of `other`, for [`lacks`](Self::lacks) to list.
    pub fn merge(&mut self, other: Self) {
        for name in other.0 {
            if !self.0.contains(&name) {
                self.0.push(name);
            }
        }
    }

    /// The error for a `kind` of item that was not found.
    pub fn lacks(&self, kind: &'static str, wanted: &str) -> ModelError {
        ModelError::NotFound {
            kind,
            name: wanted.to_owned(),
            known: self.0.clone(),
        }
    }

    /// Refuses a time that is outside a clip by more than rounding to milliseconds explains.
    pub fn check_time(time: f32, duration: f32) -> Result<(), ModelError> {
        if !(0.0..=duration + 1e-3).contains(&time) {
            return Err(ModelError::OutsideClip { time, duration });
        }
        Ok(())
    }
}
