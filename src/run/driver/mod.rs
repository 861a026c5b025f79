//! Every call to a search, and the record of the trials that answer it.
//!
//! Under a round-based pace the search hears a round's values in the order that it asked, once all
//! are in. So its trials depend on the width of the rounds, and not on who evaluates or how fast.
//! Nothing here knows of limits or workers, so a log's rows can drive it as well as a session does.

mod cache;
mod recall;
mod round;
mod slots;

use super::records::{Records, Source};
use crate::log::Step;
use crate::problem::{Domain, Evaluator, Values};
use crate::search::{Ask, Pace, Search};
use crate::sys::memory::Grow;
use crate::{Error, ErrorKind, Stop};
use recall::Recall;
use round::Round;
use slots::{SlotState, Slots};

pub struct Driver<'a> {
    pub domain: Domain,
    pub search: Box<dyn Search>,
    pub records: Records<'a>,
    pub slots: Slots,
    pub round: Round,
    pub recall: Recall,
    /// Why the search is asked for no more points.
    pub end: Option<Stop>,
    /// Whether the run has failed, so that the search hears nothing more.
    pub has_failed: bool,
    /// The number of failed trials that are being made again.
    pub retries: usize,
    /// The number of points asked for, modulo 2^32. A point's place among them is its identity.
    asked: u32,
    /// Whether the search has replied that it waits, and has been told nothing since. It is not asked
    /// again meanwhile, so that its calls do not depend on how often idle workers look for a point.
    is_waiting: bool,
}

impl<'a> Driver<'a> {
    pub fn new(domain: Domain, search: Box<dyn Search>, pace: Pace, records: Records<'a>) -> Self {
        Self {
            slots: Slots::new(&domain),
            round: Round::new(pace),
            recall: Recall::new(&domain),
            domain,
            search,
            records,
            end: None,
            has_failed: false,
            retries: 0,
            asked: 0,
            is_waiting: false,
        }
    }

    /// Asks the search for a round's points, or sets the end. Returns false if it has to wait.
    #[inline(always)]
    pub fn ask_round(&mut self) -> Result<bool, Error> {
        if self.is_waiting {
            return Ok(false);
        }
        self.records.note(Step::Ask(1));
        self.round.begin();
        while self.round.slots.len() < self.round.width {
            let slot = self.slots.take()?;
            let reply = self.search.ask(self.slots.parts(slot).0)?;
            let Ask::Point(ticket) = reply else {
                self.slots.release(slot);
                match reply {
                    _ if !self.round.slots.is_empty() => {}
                    Ask::Done(stop) => self.end = Some(stop),
                    _ if self.slots.any_in_use() => self.is_waiting = true,
                    _ => return Err(Error::new(ErrorKind::Internal, "the search waits for no point")),
                }
                break;
            };
            self.asked = self.asked.wrapping_add(1);
            self.slots.states[slot] = SlotState::new(ticket, self.asked);
            self.round.slots.try_push(slot)?;
        }
        Ok(!self.is_waiting)
    }

    /// How many points have been asked for after the one in this slot.
    pub fn asked_after(&self, slot: usize) -> u32 {
        self.asked.wrapping_sub(self.slots.states[slot].serial)
    }

    /// Whether the search still takes values. It never hears of minus infinity, nor after a failure.
    #[inline]
    pub fn is_listening(&self) -> bool {
        self.records.stop != Some(Stop::Unbounded) && !self.has_failed
    }

    #[inline(always)]
    fn tell_search(&mut self, slot: usize) -> Result<(), Error> {
        if self.is_listening() {
            let (x, values) = self.slots.trial(slot);
            let (state, mut values) = (&self.slots.states[slot], Values::new(&self.domain, values));
            values.is_repeat = state.is_repeat;
            self.is_waiting = false;
            match state.retried {
                None => self.search.tell(state.ticket, x, &values)?,
                Some(_) if values.numbers.is_empty() => {}
                Some(_) => self.search.add(x, &values, false)?,
            }
        }
        self.slots.release(slot);
        Ok(())
    }

    #[inline]
    fn tell_round(&mut self) -> Result<(), Error> {
        for i in 0..self.round.slots.len() {
            self.tell_search(self.round.slots[i])?;
        }
        self.round.slots.clear();
        Ok(())
    }

    /// Takes a slot whose values are in. With none, its point was given up.
    #[inline(always)]
    pub fn settle(&mut self, slot: usize, source: Source) -> Result<(), Error> {
        let state = self.slots.states[slot];
        if state.count == Some(0) || state.retried.is_some() || self.domain.noisy {
            self.note_identity(slot);
        }
        let (x, numbers) = self.slots.trial(slot);
        if !numbers.is_empty() {
            let values = Values::new(&self.domain, numbers);
            self.records.record(x, &values, source, &*self.search).and(self.remember(slot))?;
        } else if state.row.is_some() {
            self.remember(slot)?;
        }
        if let Some(row) = state.row {
            self.settle_copies(row)?;
        }
        if !self.round.is_joint || state.retried.is_some() {
            self.tell_search(slot)
        } else if self.round.is_answered(&self.slots) {
            self.tell_round()
        } else {
            Ok(())
        }
    }

    /// Tells the log which trial a slot held, where its point cannot.
    #[cold]
    fn note_identity(&mut self, slot: usize) {
        let (state, later) = (self.slots.states[slot], self.asked_after(slot));
        self.retries -= usize::from(state.retried.is_some());
        match (state.retried, state.count == Some(0)) {
            (Some(_), true) => {}
            (Some(row), false) => {
                [Step::Add, Step::Retry(row)].into_iter().for_each(|step| self.records.note(step))
            }
            (None, true) => self.records.note(Step::GiveUp(later)),
            (None, false) => self.records.note(Step::Answer(later)),
        }
    }

    /// Takes the values of a point that was asked for and never dealt.
    pub fn answer_undealt(&mut self, slot: usize, numbers: &[f64], source: Source) -> Result<(), Error> {
        self.round.count_trial();
        self.slots.fill(slot, numbers);
        self.settle(slot, source)
    }

    /// Changes the width of the rounds, or with none goes to single points. A round under way stays as it is.
    pub fn set_width(&mut self, width: Option<usize>) -> Result<(), Error> {
        self.round.width = width.unwrap_or(1);
        self.search.set_width(self.round.width);
        if std::mem::replace(&mut self.round.is_joint, width.is_some()) == width.is_some() {
            return Ok(());
        }
        if width.is_none() {
            for slot in std::mem::take(&mut self.round.slots) {
                if self.slots.states[slot].count.is_some() {
                    self.tell_search(slot)?;
                }
            }
        }
        self.round.is_counted = false;
        self.queue_unanswered()
    }

    /// Makes the round all the points that the search has not been told of, in the order asked.
    pub fn queue_unanswered(&mut self) -> Result<(), Error> {
        let mut slots = self.slots.in_use()?;
        slots.sort_unstable_by_key(|&slot| std::cmp::Reverse(self.asked_after(slot)));
        self.round.replace(slots);
        Ok(())
    }

    /// Makes up to `limit` trials on this thread from the start, for as long as each is a round of its own that
    /// touches no cache, and `may_go_on`. The rounds above do the same, and take over.
    ///
    /// This copy of their loop is kept for its speed. Over 200,000 classic trials of a cheap function of one
    /// variable, callgrind counts about 960 instructions a trial with it, and 1,450 without.
    #[inline]
    pub fn run_alone(
        &mut self,
        evaluator: &Evaluator<'_>,
        limit: u64,
        may_go_on: impl Fn() -> bool,
    ) -> Result<(), Error> {
        let slot = self.slots.take()?;
        let (x, room) = self.slots.parts(slot);
        while self.round.count < limit && self.records.stop.is_none() && may_go_on() {
            let Ask::Point(ticket) = self.search.ask(x)? else { break };
            if self.search.may_repeat(x) {
                self.slots.states[slot] = SlotState::new(ticket, self.asked);
                self.round.slots.push(slot);
                return self.recall_round();
            }
            self.round.count += 1;
            let count = evaluator.evaluate(x, room)?;
            let values = Values::new(&self.domain, &room[..count]);
            self.records.record(x, &values, Source::Evaluation, &*self.search)?;
            if self.records.stop != Some(Stop::Unbounded) {
                self.search.tell(ticket, x, &values)?;
            }
        }
        self.slots.release(slot);
        Ok(())
    }
}
