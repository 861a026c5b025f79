//! Two searches in turn. The first has a handier view of the problem, in which it may miss a local minimum.
//! The second, which is shorter, goes on from the first one's minima with the problem as it is.

use super::forward::forward_to_search;
use crate::Options;
use crate::problem::{Best, Domain, Values};
use crate::search::{Ask, Search, Ticket};
use crate::sys::memory::{Grow, OutOfMemory};
use crate::sys::slots::Slots;

/// The second search's effort, as a share of the first's.
const FINISHING_EFFORT: f64 = 0.1;

/// Who has asked for a point.
enum Asker {
    Search(Ticket),
    Handover,
}

pub struct Relay {
    /// The search that is asked, and while that is the first, the second, which hears of every trial.
    search: Box<dyn Search>,
    second: Option<Box<dyn Search>>,
    /// The first search takes only the trials in this box.
    first_box: Domain,
    /// The points from which the second is still to start. They are asked for again, for their values.
    starts: Vec<f64>,
    asked: Slots<Asker>,
    best: Best,
}

impl Relay {
    /// The options for the second search.
    pub fn second_options(options: &Options) -> Options {
        let effort = FINISHING_EFFORT * if options.effort > 0.0 { options.effort } else { 1.0 };
        Options { effort, ..options.clone() }
    }

    pub fn new(search: Box<dyn Search>, first_box: &Domain, second: Box<dyn Search>) -> Self {
        Self {
            search,
            first_box: first_box.clone(),
            second: Some(second),
            starts: Vec::new(),
            asked: Slots::default(),
            best: Best::default(),
        }
    }

    fn hear(&mut self, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        let is_news = !values.is_repeat && !values.numbers.is_empty();
        let Some(second) = self.second.as_mut().filter(|_| is_news) else { return Ok(()) };
        self.best.offer(x, values.outcome);
        second.add(x, values, false)
    }
}

impl Search for Relay {
    fn ask(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        if let Some(rest) = self.starts.len().checked_sub(x.len()) {
            x.copy_from_slice(&self.starts[rest..]);
            self.starts.truncate(rest);
            return Ok(Ask::Point(self.asked.insert(Asker::Handover)?));
        }
        let is_handing_over = matches!(self.asked.iter().next(), Some((_, Asker::Handover)));
        match if is_handing_over { Ask::Wait } else { self.search.ask(x)? } {
            Ask::Point(ticket) => Ok(Ask::Point(self.asked.insert(Asker::Search(ticket))?)),
            Ask::Done(_) if self.second.is_some() && !self.asked.is_empty() => Ok(Ask::Wait),
            reply @ Ask::Done(_) => {
                let Some(second) = self.second.take() else { return Ok(reply) };
                let (mut kept, first) = (Ok(()), std::mem::replace(&mut self.search, second));
                first.minima(&mut |minimum| kept = kept.and(self.starts.try_extend(minimum)));
                kept.and(self.starts.try_extend(&self.best.x))?;
                self.ask(x)
            }
            Ask::Wait => Ok(Ask::Wait),
        }
    }

    fn tell(&mut self, place: Ticket, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        match self.asked.remove(place) {
            Asker::Search(ticket) => self.search.tell(ticket, x, values).and(self.hear(x, values)),
            Asker::Handover => self.search.add(x, values, true),
        }
    }

    fn add(&mut self, x: &[f64], values: &Values<'_>, start: bool) -> Result<(), OutOfMemory> {
        if self.second.is_none() || self.first_box.outside(x).is_none() {
            self.search.add(x, values, start)?;
        }
        self.hear(x, values)
    }

    fn may_repeat(&self, _x: &[f64]) -> bool {
        true
    }

    forward_to_search!();
}
