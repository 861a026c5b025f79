//! The intervals between trials, the points outstanding in them, and the estimates they give.
//!
//! Every trial is the left end of one interval, and shares its number. The right end of the line
//! has an empty interval for that purpose, which never enters a queue.

mod pending;
mod undefined;

use super::estimate::Estimate;
use super::line::Line;
use super::queue::{Id, Leftmost, Queue};
use super::score::Span;
use super::sorted_blocks::{Entry, SortedBlocks};
use crate::problem::Outcome;
use crate::sys::cpu::{prefetch, prefetch_whole};
use crate::sys::memory::{Grow, OutOfMemory};
use crate::sys::slots::Slots;

/// The interval at the left end of the line.
const FIRST: Id = 0;
/// The empty interval at the right end.
const LAST: Id = 1;
/// Up to this many intervals, a scan finds a position sooner than a sorted copy would pay.
const SCAN_LIMIT: usize = 2048;

struct Pending<P> {
    position: P,
    interval: Id,
}

/// A line, cut at its trials.
pub struct Partition<L: Line> {
    line: L,
    spans: Vec<Span>,
    bounds: Vec<[L::Position; 2]>,
    /// Each interval's left and right neighbour. Empty unless asked for.
    links: Vec<[Id; 2]>,
    /// The trials of each index, sorted. Empty while all have one index, so that neighbours are adjacent.
    sorted: Vec<SortedBlocks<L::Position>>,
    /// The intervals with two undefined ends, longest first, once some trial is defined.
    undefined: Queue,
    pending: Slots<Pending<L::Position>>,
    estimates: Vec<Estimate>,
    /// The highest index among the trials, and whether any has a lower one.
    top: Option<usize>,
    mixed: bool,
    /// See [`Self::epoch`] and [`Self::changes`].
    epoch: u64,
    changed: Vec<Id>,
    /// The evenly spread points that [`Self::open_filler`] has tried.
    fillers: u64,
}

impl<L: Line> Partition<L> {
    /// One interval for each curve, with undefined ends. `linked` makes [`Self::neighbours`] available.
    pub fn new(line: L, functions: usize, linked: bool) -> Self {
        let ([start, end], joints) = (line.ends(), line.joints());
        let lefts = std::iter::once(start).chain(joints.iter().copied());
        let mut bounds: Vec<_> = lefts.zip(joints.iter().copied().chain([end])).map(<[_; 2]>::from).collect();
        let mut spans: Vec<_> =
            bounds.iter().map(|&bounds| Span::new(line.length(bounds), [Outcome::UNDEFINED; 2])).collect();
        bounds.insert(LAST as usize, [end; 2]);
        spans.insert(LAST as usize, Span::new(0.0, [Outcome::UNDEFINED; 2]));
        spans[LAST as usize].hold();
        Self {
            links: if linked { ring(spans.len()) } else { Vec::new() },
            spans,
            bounds,
            sorted: Vec::new(),
            undefined: Queue::default(),
            pending: Slots::default(),
            estimates: vec![Estimate::default(); functions + 1],
            top: None,
            mixed: false,
            epoch: 1,
            changed: Vec::new(),
            fillers: 0,
            line,
        }
    }

    pub fn line(&self) -> &L {
        &self.line
    }

    /// The intervals by number, the empty one included.
    #[inline]
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The positions of an interval's ends.
    #[inline]
    pub fn bounds(&self, id: Id) -> [L::Position; 2] {
        self.bounds[id as usize]
    }

    /// The intervals to the left and the right. Beyond either end lies the empty one.
    #[inline]
    pub fn neighbours(&self, id: Id) -> [Id; 2] {
        self.links[id as usize]
    }

    /// Starts to fetch an interval that will be split soon.
    #[inline]
    pub fn prefetch(&self, id: Id) {
        prefetch_whole(&self.spans, id as usize);
        prefetch(&self.bounds, id as usize);
    }

    /// Starts to fetch the numbers of an interval's neighbours, if they are kept.
    #[inline]
    pub fn prefetch_links(&self, id: Id) {
        if !self.links.is_empty() {
            prefetch(&self.links, id as usize);
        }
    }

    /// The order that breaks ties.
    #[inline]
    pub fn left_of(&self) -> impl Leftmost {
        left_of(&self.bounds)
    }

    /// The highest index seen.
    #[inline]
    pub fn top(&self) -> usize {
        self.top.unwrap_or(0)
    }

    /// Whether some trials have a lower index than others.
    #[inline]
    pub fn is_mixed(&self) -> bool {
        self.mixed
    }

    #[inline]
    pub fn estimate(&self, index: usize) -> &Estimate {
        &self.estimates[index]
    }

    /// The Hölder estimate of a function, counted from 0, in the user's units.
    pub fn holder_estimate(&self, function: usize) -> f64 {
        let estimate = &self.estimates[function + 1];
        self.line.slope_in_user_units(estimate.mu) / estimate.scale
    }

    /// A number that changes whenever every characteristic does.
    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The intervals that were made, split, held or released since [`Self::forget_changes`].
    #[inline]
    pub fn changes(&self) -> &[Id] {
        &self.changed
    }

    /// To be called once every queue has seen the changes.
    #[inline]
    pub fn forget_changes(&mut self) {
        self.changed.clear();
    }

    /// Takes a trial at any position strictly inside the line, unless one is there already.
    pub fn add(&mut self, position: L::Position, outcome: Outcome) -> Result<(), OutOfMemory> {
        if let Some(id) = self.locate(position)? {
            self.split(id, position, outcome)?;
            self.add_twins(position, outcome)?;
        }
        Ok(())
    }

    /// Takes the trial at the left (0) or right (1) end of the line, once.
    pub fn set_end(&mut self, end: usize, outcome: Outcome) -> Result<(), OutOfMemory> {
        let position = self.line.ends()[end];
        for id in 0..self.spans.len() {
            if self.bounds[id][end] == position {
                let (span, mut outcomes) = (&mut self.spans[id], [outcome; 2]);
                if id != LAST as usize {
                    outcomes[1 - end] = span.outcomes()[1 - end];
                }
                let holds = span.holds();
                *span = Span::new(span.length, outcomes);
                (0..holds).for_each(|_| span.hold());
                self.note_change(id as Id)?;
            }
        }
        let index = usize::from(outcome.index);
        self.see_index(index)?;
        if !self.sorted.is_empty() {
            self.sort()?;
        }
        self.estimates[index].see(outcome.value);
        self.rescan(index);
        Ok(())
    }

    #[inline(never)]
    fn add_twins(&mut self, position: L::Position, outcome: Outcome) -> Result<(), OutOfMemory> {
        for twin in self.line.twins(position) {
            if let Some(id) = self.locate(twin)? {
                self.split(id, twin, outcome)?;
            }
        }
        Ok(())
    }

    /// The interval that has `position` strictly inside.
    fn locate(&mut self, position: L::Position) -> Result<Option<Id>, OutOfMemory> {
        if self.sorted.is_empty() && self.spans.len() > SCAN_LIMIT {
            self.sort()?;
        }
        let inside =
            |&id: &Id| matches!(self.bounds(id), [left, right] if left < position && position < right);
        Ok(if self.sorted.is_empty() {
            (0..self.spans.len() as Id).find(inside)
        } else {
            self.sorted.iter().filter_map(|trials| Some(trials.floor(position)?.1)).find(inside)
        })
    }

    #[cold]
    fn sort(&mut self) -> Result<(), OutOfMemory> {
        self.sorted = self.estimates.iter().map(|_| SortedBlocks::new()).collect();
        for (id, (span, bounds)) in (0..).zip(self.spans.iter().zip(&self.bounds)) {
            self.sorted[usize::from(span.outcomes()[0].index)].insert((bounds[0], id))?;
        }
        Ok(())
    }

    /// Cuts interval `id` at a trial. It keeps the left part, and the right part is a new one.
    #[inline(always)]
    fn split(&mut self, id: Id, position: L::Position, outcome: Outcome) -> Result<(), OutOfMemory> {
        let index = usize::from(outcome.index);
        if self.top != Some(index) {
            self.see_index(index)?;
        }
        let new = Id::try_from(self.spans.len()).ok().filter(|&new| new < Id::MAX - 64).ok_or(OutOfMemory)?;
        let (old, [left, right]) = (self.spans[id as usize], self.bounds(id));
        let [before, after] = old.outcomes();
        let parts = [
            Span::new(self.line.length([left, position]), [before, outcome]),
            Span::new(self.line.length([position, right]), [outcome, after]),
        ];
        self.spans.try_push(parts[1])?;
        self.bounds.try_push([position, right])?;
        self.spans[id as usize] = parts[0];
        self.bounds[id as usize][1] = position;
        if !self.links.is_empty() {
            let next = std::mem::replace(&mut self.links[id as usize][1], new);
            self.links[next as usize][0] = new;
            self.links.try_push([id, next])?;
        }
        if old.holds() > 0 {
            self.move_pending(id, new);
        }
        self.note_change(id)?;
        self.note_change(new)?;

        let rescaled = self.estimates[index].see(outcome.value);
        let estimate = &self.estimates[index];
        let is_below_estimate = |span: Span| estimate.is_clearly_above(span.z, span.length);
        if self.sorted.is_empty()
            && !rescaled
            && is_below_estimate(old)
            && is_below_estimate(parts[0])
            && is_below_estimate(parts[1])
        {
            return Ok(());
        }
        self.revise_estimate([old, parts[0], parts[1]], (position, new), index, rescaled)
    }

    /// Takes the slopes that a split of the first interval into the other two has lost and gained.
    #[inline(never)]
    fn revise_estimate(
        &mut self,
        spans: [Span; 3],
        trial: Entry<L::Position>,
        index: usize,
        rescaled: bool,
    ) -> Result<(), OutOfMemory> {
        let [lost, first, second] = if self.sorted.is_empty() {
            spans.map(|span| self.slope(&span))
        } else {
            self.insert_sorted(index, trial)?
        };
        let (mu, gained) = (self.estimates[index].mu, if first > second { first } else { second });
        if rescaled || lost >= mu && gained < mu {
            self.rescan(index);
        } else if gained > mu {
            self.estimates[index].mu = gained;
            self.epoch += 1;
        }
        Ok(())
    }

    /// Sorts a new trial in. Returns the slope between its neighbours of that index, and to each.
    fn insert_sorted(&mut self, index: usize, trial: Entry<L::Position>) -> Result<[f64; 3], OutOfMemory> {
        let [before, after] = self.sorted[index].insert(trial)?;
        let pairs = [before.zip(after), before.zip(Some(trial)), Some(trial).zip(after)];
        Ok(pairs.map(|pair| pair.map_or(0.0, |pair| self.slope_between(index, pair.into()))))
    }

    #[inline(always)]
    fn note_change(&mut self, id: Id) -> Result<(), OutOfMemory> {
        if self.changed.last() != Some(&id) {
            self.changed.try_push(id)?;
        }
        if self.mixed { self.queue_if_undefined(id) } else { Ok(()) }
    }

    /// Notes that a trial has this index.
    #[inline(never)]
    fn see_index(&mut self, index: usize) -> Result<(), OutOfMemory> {
        if !self.mixed && self.top.is_some_and(|top| top != index) {
            self.mixed = true;
            self.epoch += 1;
            self.sort()?;
            (0..self.spans.len() as Id).try_for_each(|id| self.queue_if_undefined(id))?;
        }
        if self.top < Some(index) {
            self.top = Some(index);
            self.epoch += 1;
        }
        Ok(())
    }

    /// An interval's scaled `|dz| / D`; 0 where its ends differ in index.
    #[inline]
    pub fn slope(&self, span: &Span) -> f64 {
        if span.is_level() && span.length > 0.0 {
            self.estimates[span.index()].slope(span.z, span.length)
        } else {
            0.0
        }
    }

    fn slope_between(&self, index: usize, trials: [Entry<L::Position>; 2]) -> f64 {
        let z = trials.map(|(_, id)| self.spans[id as usize].z[0]);
        self.estimates[index].slope(z, self.line.length(trials.map(|(position, _)| position)))
    }

    /// Finds an estimate anew, after a change of scale or the loss of its steepest pair.
    #[cold]
    fn rescan(&mut self, index: usize) {
        self.estimates[index].mu = match self.sorted.get(index) {
            None => self.spans.iter().map(|span| self.slope(span)).fold(0.0, f64::max),
            Some(trials) => {
                let pairs = trials.iter().zip(trials.iter().skip(1));
                pairs.map(|pair| self.slope_between(index, pair.into())).fold(0.0, f64::max)
            }
        };
        self.epoch += 1;
    }
}

/// The neighbours of a new partition's intervals, which lie in the order of their numbers, but for the last.
fn ring(len: usize) -> Vec<[Id; 2]> {
    let order: Vec<Id> = [FIRST].into_iter().chain(LAST + 1..len as Id).chain([LAST]).collect();
    let mut links = vec![[LAST; 2]; len];
    for (place, &id) in order.iter().enumerate() {
        links[id as usize] = [order[(place + len - 1) % len], order[(place + 1) % len]];
    }
    links
}

#[inline]
fn left_of<P: PartialOrd>(bounds: &[[P; 2]]) -> impl Leftmost {
    |a: Id, b: Id| bounds[a as usize][0] < bounds[b as usize][0]
}
