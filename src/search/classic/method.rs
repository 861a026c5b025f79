//! Strongin's algorithm with the index scheme, on an axis or along the curve.
//!
//! Each step takes the free interval of highest characteristic, and puts a trial into it. The search
//! stops after a trial in an interval that is within the accuracy.

use std::sync::Arc;

use super::curve::Word;
use super::line::{Axis, Evolvent, Line, Rise, curve_levels};
use super::partition::Partition;
use super::queue::Id;
use super::ranking::{Choice, IndexParameters, Ranking};
use super::rotated::RotatedCurves;
use super::score::{Scorer, Span, Terms};
use super::tuned::Tuned;
use super::tuning::View;
use crate::problem::{Domain, Outcome, Values};
use crate::search::{Ask, Search, Stop, Ticket};
use crate::sys::cpu::Width;
use crate::sys::memory::OutOfMemory;
use crate::{Curve, Error, Options, Tuning};

/// The classic method on a domain whose variables are all free.
///
/// If `is_async`, it waits only to confirm its stop: while every interval is in progress it hands out
/// evenly spread points. A `scorer` shares out the rescoring of all intervals.
pub fn new(
    domain: &Domain,
    options: &Options,
    is_async: bool,
    scorer: Option<Arc<dyn Scorer>>,
) -> Result<Box<dyn Search>, Error> {
    let n = domain.variables();
    if n == 1 {
        return Ok(Classic::boxed(Axis::new(domain), domain, options, is_async, scorer));
    }
    let ((eps, eps_rel), kind) = (accuracy(options, n), options.curve);
    let levels = curve_levels(domain, kind, options.density, domain.relative_accuracy(eps, eps_rel))?;
    Ok(if options.curves > 1 {
        let curves = RotatedCurves::new(domain, kind, levels, options.curves as usize);
        Classic::boxed(curves, domain, options, is_async, scorer)
    } else if n as u32 * levels <= u64::CAPACITY {
        Classic::boxed(Evolvent::<u64>::new(domain, kind, levels), domain, options, is_async, scorer)
    } else {
        Classic::boxed(Evolvent::<u128>::new(domain, kind, levels), domain, options, is_async, scorer)
    })
}

/// `eps` and `eps_rel`, or the default for `n` variables.
pub fn accuracy(options: &Options, n: usize) -> (f64, f64) {
    match (options.eps > 0.0 || options.eps_rel > 0.0, n) {
        (true, _) => (options.eps, options.eps_rel),
        (false, 1) => (0.0, 1e-4),
        (false, 2) => (0.0, 1e-3),
        (false, _) => (0.0, 1e-2),
    }
}

/// The state of an end of the line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Wanted,
    Asked,
    /// Evaluated; or an end of the curve, which is no point.
    Settled,
    /// The index scheme evaluates an end of an axis only once no other point near it is left.
    Deferred,
}

/// Tickets 0 and 1 are the ends. The others are the partition's, with a mark in the lowest bit for
/// a point whose interval was within the accuracy.
const FIRST_INNER_TICKET: Ticket = 2;

/// Decides which choices are local.
struct LocalMix {
    share: f64,
    start: u64,
    choices: u64,
}

impl LocalMix {
    #[inline]
    fn view(&self) -> View {
        // The slack keeps a share such as 1/3 from rounding down at every third choice.
        let locals = |choices: u64| (choices as f64 * self.share + 1e-9) as u64;
        let local =
            self.share > 0.0 && self.choices >= self.start && locals(self.choices + 1) > locals(self.choices);
        if local { View::Local } else { View::Global }
    }
}

/// The classic method on one line.
struct Classic<L: Line> {
    partition: Partition<L>,
    /// Ranks the global choices unless there is tuning.
    plain: Option<Ranking>,
    /// Ranks all other choices.
    tuned: Option<Tuned>,
    mix: LocalMix,
    ends: [End; 2],
    /// Whether an end is wanted or asked for.
    awaits_end: bool,
    /// Whether a short interval can be chosen for other reasons than convergence: because better ones
    /// are in progress for long, or because trials that the method did not choose lie close together.
    irregular: bool,
    parameters: IndexParameters,
    terms: Vec<Terms>,
    /// Intervals up to this length end the search; none does under `run_to_limit`.
    accuracy: Option<f64>,
    is_async: bool,
    /// The intervals still to be probed; none before the first wait for a stop.
    probes: Option<Vec<Id>>,
    stop: Option<Stop>,
    width: Width,
}

impl<L: Line> Classic<L> {
    fn boxed(
        line: L,
        domain: &Domain,
        options: &Options,
        is_async: bool,
        scorer: Option<Arc<dyn Scorer>>,
    ) -> Box<dyn Search> {
        let (n, tuning) = (domain.variables(), options.tuning);
        let (eps, eps_rel) = accuracy(options, n);
        let usual_r = if n == 1 { 2.0 } else { 4.0 } * if tuning == Tuning::None { 1.0 } else { 2.0 };
        let r = if options.r > 0.0 { options.r } else { usual_r };
        let parameters =
            || IndexParameters::new(domain.layout.functions(), r, &options.r_by_index, &options.reserves);
        let alpha = if options.local_mix_alpha > 0.0 { options.local_mix_alpha } else { 15.0 };
        let end = match (n, domain.layout.constraints) {
            (1, 0) => End::Wanted,
            (1, _) => End::Deferred,
            _ => End::Settled,
        };
        Box::new(Self {
            plain: (tuning == Tuning::None).then(|| Ranking::new(parameters(), scorer)),
            tuned: (tuning != Tuning::None || options.local_mix > 0.0)
                .then(|| Tuned::new(parameters(), tuning, (options.local_mix > 0.0).then_some(alpha))),
            mix: LocalMix { share: options.local_mix, start: options.local_mix_start, choices: 0 },
            ends: [end; 2],
            awaits_end: end == End::Wanted,
            irregular: is_async || n > 1 && (options.curve == Curve::Noninjective || options.curves > 1),
            parameters: parameters(),
            terms: Vec::new(),
            accuracy: (!options.run_to_limit).then(|| line.accuracy(eps, eps_rel)),
            is_async,
            probes: None,
            stop: None,
            width: Width::detect(),
            partition: Partition::new(line, domain.layout.functions(), tuning != Tuning::None),
        })
    }

    /// The free interval of highest characteristic.
    #[inline(always)]
    fn choose(&mut self) -> Result<Option<Choice>, OutOfMemory> {
        let partition = &mut self.partition;
        if let Some(plain) = &mut self.plain {
            plain.update(partition)?;
        }
        if let Some(tuned) = &mut self.tuned {
            tuned.update(partition)?;
        }
        partition.forget_changes();
        match (&mut self.plain, self.mix.view()) {
            (Some(plain), View::Global) => plain.best(partition),
            (_, view) => self.tuned.as_mut().map_or(Ok(None), |tuned| tuned.best(partition, view)),
        }
    }

    #[inline(always)]
    fn hand_out(&mut self, ticket: Ticket, position: L::Position, last: bool, x: &mut [f64]) -> Ask {
        self.mix.choices += 1;
        self.partition.line().point(position, x);
        Ask::Point(FIRST_INNER_TICKET + 2 * ticket + Ticket::from(last))
    }

    /// The reply while no interval is free.
    #[cold]
    fn idle(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        if self.partition.outstanding() == 0 && !self.awaits_end {
            return Ok(Ask::Done(Stop::Resolution));
        }
        let filler = if self.is_async { self.partition.open_filler()? } else { None };
        Ok(filler.map_or(Ask::Wait, |(ticket, position)| self.hand_out(ticket, position, false, x)))
    }

    /// The reply while the stop waits for outstanding points. Once in a search, the workers that this
    /// leaves idle halve the longest intervals, where too low an estimate would hide a basin.
    #[cold]
    fn probe(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        if self.probes.is_none() {
            self.probes = Some(self.partition.longest_free(self.partition.outstanding())?);
        }
        while let Some(id) = self.probes.as_mut().and_then(Vec::pop) {
            let span = self.partition.spans()[id as usize];
            let middle = self.partition.line().split(self.partition.bounds(id), span.length, Rise::NONE);
            if let Some(middle) = middle.filter(|_| span.holds() == 0 && Some(span.length) > self.accuracy) {
                let ticket = self.partition.open(id, middle)?;
                return Ok(self.hand_out(ticket, middle, false, x));
            }
        }
        Ok(Ask::Wait)
    }

    #[cold]
    fn ask_for_end(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        let Some(end) = self.ends.iter().position(|&end| end == End::Wanted) else { return self.idle(x) };
        self.ends[end] = End::Asked;
        self.partition.line().point(self.partition.line().ends()[end], x);
        Ok(Ask::Point(end))
    }

    fn settle_end(&mut self, end: usize, outcome: Outcome) -> Result<(), OutOfMemory> {
        let before = std::mem::replace(&mut self.ends[end], End::Settled);
        self.awaits_end = matches!(self.ends[1 - end], End::Wanted | End::Asked);
        if before == End::Settled { Ok(()) } else { self.partition.set_end(end, outcome) }
    }

    /// Whether an interval in progress is longer than this one, and has a higher characteristic.
    fn is_outranked(&mut self, id: Id) -> bool {
        self.parameters.terms(&self.partition, &mut self.terms);
        let rate =
            |span: &Span| self.terms[span.index()].normalise(self.terms[span.index()].characteristic(span));
        let own = &self.partition.spans()[id as usize];
        let least = own.length.max(self.accuracy.unwrap_or(0.0));
        let outranks = |other: Id| {
            let span = &self.partition.spans()[other as usize];
            let is_rated = span.index() > 0 || self.partition.top() == 0;
            span.length > least
                && if is_rated { rate(span) > rate(own) } else { self.partition.is_overdue(other) }
        };
        self.awaits_end || self.partition.busy().any(outranks)
    }

    /// The reply for the best free interval, if it is within the accuracy or has no room for a point.
    /// None means that the interval is given up.
    #[cold]
    fn ask_in_short(
        &mut self,
        id: Id,
        position: Option<L::Position>,
        decisive: bool,
        x: &mut [f64],
    ) -> Result<Option<Ask>, OutOfMemory> {
        let (bounds, line) = (self.partition.bounds(id), self.partition.line());
        let deferred = (0..2).find(|&end| self.ends[end] == End::Deferred && bounds[end] == line.ends()[end]);
        if let (None, Some(end)) = (position, deferred) {
            (self.ends[end], self.awaits_end) = (End::Wanted, true);
            return self.ask_for_end(x).map(Some);
        }
        let decisive = decisive && !line.are_twins(bounds);
        let outranked = decisive && self.irregular && self.is_outranked(id);
        if outranked && (self.is_async || position.is_none()) {
            return self.idle(x).map(Some);
        }
        // Any late value can raise the estimate or open a deeper basin, so the stop is judged on them all.
        if decisive && self.is_async && self.partition.outstanding() > 0 {
            return self.probe(x).map(Some);
        }
        let Some(position) = position else {
            let accurate = Some(self.partition.spans()[id as usize].length) <= self.accuracy;
            self.stop = decisive.then_some(if accurate { Stop::Accuracy } else { Stop::Resolution });
            return self.partition.hold(id).map(|()| None);
        };
        let (ticket, last) = (self.partition.open(id, position)?, decisive && !outranked);
        if last && self.is_async {
            self.stop = Some(Stop::Accuracy);
        }
        Ok(Some(self.hand_out(ticket, position, last, x)))
    }

    #[inline(always)]
    fn next(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        // An asynchronous search goes on past a slow end point, once it has other trials.
        if self.awaits_end
            && (!self.is_async || self.partition.spans().len() == 2 || self.ends.contains(&End::Wanted))
        {
            return self.ask_for_end(x);
        }
        loop {
            if let Some(stop) = self.stop {
                return Ok(Ask::Done(stop));
            }
            let ranked = self.choose()?;
            let overdue_undefined =
                self.partition.overdue_undefined(ranked.is_none())?.map(|id| Choice { id, rise: Rise::NONE });
            let Some(Choice { id, rise }) = overdue_undefined.or(ranked) else { return self.idle(x) };
            let length = self.partition.spans()[id as usize].length;
            let position = self.partition.line().split(self.partition.bounds(id), length, rise);
            if let Some(position) = position.filter(|_| Some(length) > self.accuracy) {
                let ticket = self.partition.open(id, position)?;
                return Ok(self.hand_out(ticket, position, false, x));
            }
            let decisive = self.accuracy.is_some() && overdue_undefined.is_none();
            if let Some(reply) = self.ask_in_short(id, position, decisive, x)? {
                return Ok(reply);
            }
        }
    }
}

impl<L: Line> Search for Classic<L> {
    fn ask(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        self.width.run(
            #[inline(always)]
            || self.next(x),
        )
    }

    fn tell(&mut self, ticket: Ticket, _x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        let outcome = values.outcome;
        let Some(inner) = ticket.checked_sub(FIRST_INNER_TICKET) else {
            return self.settle_end(ticket, outcome);
        };
        if inner % 2 == 1 {
            self.stop = Some(Stop::Accuracy);
        }
        self.partition.close(inner / 2, outcome)
    }

    fn add(&mut self, x: &[f64], values: &Values<'_>, _start: bool) -> Result<(), OutOfMemory> {
        self.irregular = true;
        let line = self.partition.line();
        let position = line.position(x);
        match line.ends().iter().position(|&end| end == position) {
            Some(end) => self.settle_end(end, values.outcome),
            None => self.partition.add(position, values.outcome),
        }
    }

    fn may_repeat(&self, _x: &[f64]) -> bool {
        self.partition.line().may_repeat()
    }

    fn estimate(&self, function: usize) -> f64 {
        self.partition.holder_estimate(function)
    }

    fn position(&self, x: &[f64]) -> f64 {
        self.partition.line().fraction(x)
    }

    fn unvisited(&self) -> f64 {
        let lengths = (0..).zip(self.partition.spans()).map(|(id, span)| (id, span.length));
        let longest = lengths.fold((0, 0.0), |longest, next| if next.1 > longest.1 { next } else { longest });
        self.partition.line().unvisited(self.partition.bounds(longest.0))
    }
}
