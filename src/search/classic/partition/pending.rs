//! The points that have been handed out and not yet told.

use super::{Partition, Pending};
use crate::problem::Outcome;
use crate::search::Ticket;
use crate::search::classic::line::Line;
use crate::search::classic::queue::Id;
use crate::sys::memory::{Grow, OutOfMemory};

impl<L: Line> Partition<L> {
    /// The number of points handed out and not yet told.
    #[inline]
    pub fn outstanding(&self) -> usize {
        self.pending.len()
    }

    /// The intervals that have outstanding points.
    pub fn busy(&self) -> impl Iterator<Item = Id> {
        self.pending.iter().map(|(_, pending)| pending.interval)
    }

    /// The `count` longest intervals without an outstanding point, the longest last.
    pub fn longest_free(&self, count: usize) -> Result<Vec<Id>, OutOfMemory> {
        let span = |id: Id| &self.spans[id as usize];
        let longer_first = |a: &Id, b: &Id| span(*b).length.total_cmp(&span(*a).length).then(a.cmp(b));
        let mut free = Vec::new();
        free.make_room(self.spans.len())?;
        free.extend((0..self.spans.len() as Id).filter(|&id| span(id).holds() == 0));
        if count < free.len() {
            free.select_nth_unstable_by(count, longer_first);
            free.truncate(count);
        }
        free.sort_unstable_by(|a, b| longer_first(b, a));
        Ok(free)
    }

    /// Takes an interval out of the queues until it is split; for good, if no point is opened in it.
    #[inline]
    pub fn hold(&mut self, id: Id) -> Result<(), OutOfMemory> {
        self.spans[id as usize].hold();
        self.note_change(id)
    }

    /// Notes a point handed out inside an interval, and holds that.
    #[inline(always)]
    pub fn open(&mut self, id: Id, position: L::Position) -> Result<Ticket, OutOfMemory> {
        self.hold(id)?;
        self.pending.insert(Pending { position, interval: id })
    }

    /// Opens the next free point of a sequence that fills the line evenly, for a worker that would
    /// otherwise wait because every interval is in progress.
    pub fn open_filler(&mut self) -> Result<Option<(Ticket, L::Position)>, OutOfMemory> {
        for _ in 0..64 + self.pending.len() {
            self.fillers += 1;
            let position = self.line.at(self.fillers.reverse_bits() as f64 / (u64::MAX as f64));
            let Some(id) = self.locate(position)? else { continue };
            if self.pending.iter().all(|(_, other)| other.position != position) {
                return Ok(Some((self.open(id, position)?, position)));
            }
        }
        Ok(None)
    }

    /// Takes the outcome of an outstanding point.
    #[inline]
    pub fn close(&mut self, ticket: Ticket, outcome: Outcome) -> Result<(), OutOfMemory> {
        let Pending { position, interval } = self.pending.remove(ticket);
        self.spans[interval as usize].release();
        if position == self.bounds(interval)[0] {
            // A trial that was not asked for took the place meanwhile.
            return self.note_change(interval);
        }
        self.split(interval, position, outcome)?;
        if self.line.may_repeat() { self.add_twins(position, outcome) } else { Ok(()) }
    }

    /// Moves the outstanding points of a split interval to the parts that now hold them.
    #[cold]
    pub(super) fn move_pending(&mut self, left: Id, right: Id) {
        let cut = self.bounds(right)[0];
        for pending in self.pending.iter_mut().filter(|pending| pending.interval == left) {
            pending.interval = if pending.position < cut { left } else { right };
            self.spans[pending.interval as usize].hold();
        }
    }
}
