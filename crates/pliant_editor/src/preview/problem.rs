//! What is wrong with a motion, in words.

use std::fmt::Display;

use pliant_core::{Shortfall, ShortfallCause};

use crate::{Document, ItemId};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub text: String,
    pub item: Option<ItemId>,
    /// In seconds.
    pub time: Option<f64>,
}

impl Problem {
    pub fn general(text: String) -> Self {
        Self {
            text,
            item: None,
            time: None,
        }
    }

    pub fn with(document: &Document, item: ItemId, cause: impl Display) -> Self {
        Self {
            item: Some(item),
            ..Self::general(format!("{}: {cause}", document.name(item)))
        }
    }

    pub fn at(document: &Document, item: ItemId, time: f64, what: impl Display) -> Self {
        Self {
            text: format!("{} {what} at {time:.2} s", document.name(item)),
            item: Some(item),
            time: Some(time),
        }
    }

    /// `cast` and `props` are the stage's actors and obstacles.
    pub fn of_shortfall(
        shortfall: &Shortfall,
        document: &Document,
        cast: &[ItemId],
        props: &[ItemId],
    ) -> Self {
        let name =
            |id: Option<&ItemId>| id.map_or("the game's scenery".into(), |&id| document.name(id));
        let what = match &shortfall.cause {
            ShortfallCause::Handle { region } => format!("misses its pose of {region}"),
            ShortfallCause::Pin { region } => format!("slips from its pin on {region}"),
            ShortfallCause::Obstacle { index } => format!("enters {}", name(props.get(*index))),
            ShortfallCause::Actor { index } => format!("enters {}", name(cast.get(*index))),
            _ => "misses its keys".into(),
        };
        let what = format_args!("{what} by {:.3} m", shortfall.distance);
        Self::at(document, cast[shortfall.actor], shortfall.time, what)
    }
}
