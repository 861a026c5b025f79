//! The points that a search was last asked for, and the count of such rounds.

use super::slots::Slots;
use crate::search::Pace;

pub struct Round {
    /// Whether values wait for the rest of their round. Otherwise each point is a round of its own.
    pub is_joint: bool,
    /// The most points in a round.
    pub width: usize,
    /// The slots in the order asked, and how many of the first have been dealt and answered.
    pub slots: Vec<usize>,
    pub dealt: usize,
    answered: usize,
    /// The rounds that have had a trial, and whether this one is among them yet.
    pub count: u64,
    pub is_counted: bool,
}

impl Round {
    pub fn new(pace: Pace) -> Self {
        let is_joint = !matches!(pace, Pace::Free(_));
        let width = if is_joint { pace.width() } else { 1 };
        Self { is_joint, width, slots: Vec::new(), dealt: 0, answered: 0, count: 0, is_counted: false }
    }

    /// Begins the next round, with no points yet.
    #[inline]
    pub fn begin(&mut self) {
        self.slots.clear();
        (self.dealt, self.answered, self.is_counted) = (0, 0, false);
    }

    /// Goes on with these points in place of its own.
    pub fn replace(&mut self, slots: Vec<usize>) {
        (self.slots, self.dealt, self.answered) = (slots, 0, 0);
    }

    /// Notes that one of its points is a trial.
    #[inline]
    pub fn count_trial(&mut self) {
        self.count += u64::from(!std::mem::replace(&mut self.is_counted, true) || !self.is_joint);
    }

    /// Whether every point has its values.
    #[inline]
    pub fn is_answered(&mut self, slots: &Slots) -> bool {
        while self.slots.get(self.answered).is_some_and(|&slot| slots.states[slot].count.is_some()) {
            self.answered += 1;
        }
        self.answered == self.slots.len()
    }
}
