//! What a log keeps beside the trials' numbers. No replay reads any of it.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::word::{ReadWords, Words};
use crate::problem::{Domain, MAX_NAME};

const MAX_FAILURE: usize = 1000;
/// The year 10,000 begins this long after 1970.
const LATEST_START: Duration = Duration::from_secs(253_402_300_800);

/// What a log can say of a trial, beside its point and its values. None of it affects the search.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Details {
    /// When it began. For a point that was asked for, none means then.
    pub start: Option<SystemTime>,
    /// How long it took. For a point that was asked for, none means until it was told.
    pub duration: Option<Duration>,
    /// Where its files are. The log keeps 4,096 bytes.
    pub folder: String,
    /// Why it failed. The log keeps 1,000 bytes.
    pub failure: String,
    /// Further results, by name. The log keeps 255 bytes of a name, and as many outputs as fit a row.
    pub outputs: Vec<(String, f64)>,
}

impl Details {
    /// The longest text, in bytes.
    pub(crate) const MAX_FOLDER: usize = 4096;
    /// More outputs than this hardly ever fit a row.
    pub(crate) const MAX_OUTPUTS: usize = 2000;

    /// Cuts what is too long. Refusing it would lose the trial.
    pub(crate) fn within_limits(mut self) -> Self {
        cut(&mut self.folder, Self::MAX_FOLDER);
        cut(&mut self.failure, MAX_FAILURE);
        self.outputs.truncate(Self::MAX_OUTPUTS);
        self.outputs.iter_mut().for_each(|(name, _)| cut(name, MAX_NAME));
        self
    }

    /// The time from 1970 to the start, if that is a date.
    pub(super) fn since_1970(&self) -> Option<Duration> {
        self.start?.duration_since(UNIX_EPOCH).ok().filter(|since| *since < LATEST_START)
    }

    /// The output of this name. Of several, the last counts.
    pub(super) fn output(&self, name: &str) -> Option<f64> {
        self.outputs.iter().rfind(|(own, _)| own == name).map(|&(_, value)| value)
    }
}

fn cut(text: &mut String, most: usize) {
    text.truncate((0..=most.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0));
}

/// What may change from one run of a log to the next. The header has the first run's, and a later run that
/// has others puts them in its first row.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub equality_tolerance: f64,
    pub last_bound: f64,
    pub noisy: bool,
    pub note: String,
}

impl Settings {
    pub fn new(domain: &Domain, note: &str) -> Self {
        let (equality_tolerance, last_bound) = (domain.layout.equality_tolerance, domain.layout.last_bound);
        Self { equality_tolerance, last_bound, noisy: domain.noisy, note: note.into() }
    }

    pub fn write(&self, words: &mut Words<'_>) {
        words.word("run").number(self.equality_tolerance).number(self.last_bound);
        words.word(if self.noisy { "noisy" } else { "exact" }).text(&self.note);
    }

    /// Reads the words after `run`.
    pub fn parse<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Self> {
        let (equality_tolerance, last_bound) = (words.number()?, words.number()?);
        Some(Self { equality_tolerance, last_bound, noisy: words.next()? == "noisy", note: words.text()? })
    }
}
