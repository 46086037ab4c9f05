//! Pairing what is on a stage with what was recorded. It goes by content, so order and names are free.

/// The first thing found in which a stage is not the one that was recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What differs. One that is [`Change::Removed`] has the place that it had when it was recorded.
    pub subject: StagePart,
    /// How.
    pub change: Change,
}

/// What a [`Difference`] is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StagePart {
    /// The stage as a whole.
    Stage,
    /// The actor at this place.
    Actor(usize),
    /// The obstacle at this place.
    Obstacle(usize),
}

/// How something differs from its record. It prints as the rest of a sentence about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Change {
    /// It was not there.
    #[error("has been added")]
    Added,
    /// It is no longer there.
    #[error("has been removed")]
    Removed,
    /// Its mesh, its primitive or its scale.
    #[error("has another model or scale")]
    Model,
    /// Its deformer, its material or its zones.
    #[error("has other settings")]
    Settings,
    /// Its keys, or anything else in its track.
    #[error("has other keys")]
    Keys,
    /// Where a still obstacle is.
    #[error("has been moved")]
    Placement,
    /// The stage's gravity.
    #[error("has another gravity")]
    Gravity,
}

pub(super) struct Pairing {
    /// For each place on the stage.
    pub records: Vec<usize>,
    /// For each record.
    places: Vec<Option<usize>>,
}

impl Pairing {
    /// `change` tells how what is at a place differs from a record.
    pub fn new(
        place_count: usize,
        record_count: usize,
        subject: fn(usize) -> StagePart,
        mut change: impl FnMut(usize, usize) -> Option<Change>,
    ) -> Result<Self, Difference> {
        let mut places = vec![None; record_count];
        let own_first = |place: usize| (place..record_count).chain(0..place.min(record_count));
        let (mut records, mut stranger) = (Vec::new(), None);
        for place in 0..place_count {
            let fits =
                |&record: &usize| places[record].is_none() && change(place, record).is_none();
            match own_first(place).find(fits) {
                Some(record) => {
                    places[record] = Some(place);
                    records.push(record);
                }
                None => stranger = stranger.or(Some(place)),
            }
        }
        let Some(place) = stranger else {
            return Ok(Self { records, places });
        };
        // A record that nothing else has taken is the likeliest to have been its own.
        let former = own_first(place).find(|&record| places[record].is_none());
        Err(Difference {
            subject: subject(place),
            change: (former.and_then(|record| change(place, record))).unwrap_or(Change::Added),
        })
    }

    pub fn place_of(&self, record: usize) -> Option<usize> {
        self.places[record]
    }

    /// Refuses a record that has no place, if it `matters`.
    pub fn require_all(
        &self,
        subject: fn(usize) -> StagePart,
        matters: impl Fn(usize) -> bool,
    ) -> Result<(), Difference> {
        let is_missed = |&record: &usize| self.places[record].is_none() && matters(record);
        (0..self.places.len())
            .find(is_missed)
            .map_or(Ok(()), |record| {
                Err(Difference {
                    subject: subject(record),
                    change: Change::Removed,
                })
            })
    }
}
