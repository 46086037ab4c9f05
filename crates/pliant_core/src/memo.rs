//! Keeping the results of pure functions, so that an edit repeats only the work that it changes.

use std::{
    collections::VecDeque,
    convert::Infallible,
    fmt,
    sync::{Mutex, PoisonError},
};

/// The last few answers to one kind of question. Questions are compared exactly, so an answer from
/// here is the one that would be worked out afresh.
pub(crate) struct Memo<Question, Answer, const CAPACITY: usize>(
    Mutex<VecDeque<(Question, Answer)>>,
);

impl<Question: PartialEq, Answer: Clone, const CAPACITY: usize> Memo<Question, Answer, CAPACITY> {
    /// For `work` that cannot fail.
    pub fn get(&self, question: Question, work: impl FnOnce(&Question) -> Answer) -> Answer {
        let Ok(answer) = self.answer(question, |question| Ok::<_, Infallible>(work(question)));
        answer
    }

    #[cfg(feature = "baseline")]
    pub fn forget(&self) {
        (self.0.lock().unwrap_or_else(PoisonError::into_inner)).clear();
    }

    /// No lock is held during `work`, which may itself use threads.
    pub fn answer<E>(
        &self,
        question: Question,
        work: impl FnOnce(&Question) -> Result<Answer, E>,
    ) -> Result<Answer, E> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = {
            let mut entries = lock();
            let place = entries.iter().position(|(known, _)| *known == question);
            place.and_then(|place| entries.remove(place)).map(|entry| {
                let answer = entry.1.clone();
                entries.push_front(entry);
                answer
            })
        };
        if let Some(answer) = known {
            return Ok(answer);
        }
        let answer = work(&question)?;
        let mut entries = lock();
        entries.push_front((question, answer.clone()));
        entries.truncate(CAPACITY);
        Ok(answer)
    }
}

impl<Question, Answer, const CAPACITY: usize> Default for Memo<Question, Answer, CAPACITY> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Question, Answer, const CAPACITY: usize> fmt::Debug for Memo<Question, Answer, CAPACITY> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Memo")
    }
}

/// Whether a piece of work goes through its [`Memo`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Recall {
    #[default]
    Never,
    Always,
}

impl Recall {
    pub fn answer<Question: PartialEq, Answer: Clone, E, const CAPACITY: usize>(
        self,
        memo: &Memo<Question, Answer, CAPACITY>,
        question: impl FnOnce() -> Question,
        work: impl FnOnce() -> Result<Answer, E>,
    ) -> Result<Answer, E> {
        match self {
            Self::Never => work(),
            Self::Always => memo.answer(question(), |_| work()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_works_once_for_each_question_and_forgets_the_least_recent() {
        let (memo, mut worked) = (Memo::<u32, u32, 2>::default(), Vec::new());
        for question in [1, 2, 1, 3, 1, 2] {
            let answer = memo.get(question, |&question| {
                worked.push(question);
                10 * question
            });
            assert_eq!(answer, 10 * question);
        }
        assert_eq!(worked, [1, 2, 3, 2]);
    }
}
