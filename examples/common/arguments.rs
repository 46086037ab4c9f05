//! The command line. Each part of an example takes its own options out of it.

use std::{fmt::Display, str::FromStr};

pub struct Arguments(Vec<String>);

impl Arguments {
    pub fn of_program() -> Self {
        let words = std::env::args_os().skip(1);
        Self(words.map(|word| word.to_string_lossy().into()).collect())
    }

    pub fn flag(&mut self, name: &str) -> bool {
        self.0.extract_if(.., |word| word == name).count() > 0
    }

    pub fn value<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>, String> {
        let Some(place) = self.0.iter().position(|word| word == name) else {
            return Ok(None);
        };
        let text = self
            .0
            .get(place + 1)
            .ok_or(format!("{name} needs a value"))?;
        let value = text.parse().map_err(|error| format!("{name}: {error}"))?;
        self.0.drain(place..=place + 1);
        Ok(Some(value))
    }

    /// What is left, if that is no option and at most `most` words.
    pub fn rest(self, most: usize, usage: &str) -> Result<Vec<String>, String> {
        let is_sound = self.0.len() <= most && !self.0.iter().any(|word| word.starts_with('-'));
        is_sound.then_some(self.0).ok_or(format!("usage: {usage}"))
    }
}
