//! The nested scheme: each trial of a search over the first variables is a whole search over the rest.
//!
//! This is the *multistep scheme* of Strongin and Sergeyev's book: `min f(x, y) = min phi(x)` with
//! `phi(x) = min over y of f(x, y)`. `Nested::outer` minimises `phi`, and an `Inner` computes one value.
//! In the *block* form of the scheme, `x` and `y` are blocks of variables, each searched along a curve.

use std::collections::VecDeque;
use std::sync::Arc;

use super::method as classic;
use super::score::Scorer;
use crate::problem::{Best, Domain, Values};
use crate::search::wrap::limited::Limited;
use crate::search::{Ask, Search, Stop, Ticket};
use crate::sys::memory::{OutOfMemory, check_headroom};
use crate::sys::slots::Slots;
use crate::{Error, Options};

/// The nested method on a domain whose variables are all free.
///
/// With a `batch`, that many outer trials start together, when the last such round has ended.
/// Without, another starts whenever a point is asked for and the others have one outstanding.
pub fn new(
    domain: &Domain,
    options: &Options,
    batch: Option<usize>,
    scorer: Option<Arc<dyn Scorer>>,
) -> Result<Box<dyn Search>, Error> {
    let (eps, eps_rel) = classic::accuracy(options, domain.variables());
    let options = Options { eps, eps_rel, ..options.clone() };
    // An inner search that ran to the limit would leave no trial for any other.
    let inner = Options { run_to_limit: false, ..options.clone() };
    // Every search on a level is made like the first, so this finds whatever the options lack.
    let (n, mut may_repeat) = (domain.variables(), false);
    for first in (0..n).step_by(block_size(&options)) {
        let block = domain.of_axes(first..n.min(first + block_size(&options)));
        may_repeat |= classic::new(&block, &options, false, None)?.may_repeat(&block.lower);
    }
    Ok(Box::new(Nested { may_repeat, ..Nested::new(domain, &options, Arc::new(inner), batch, scorer) }))
}

/// The number of variables on every level but the last, which has those that are left.
fn block_size(options: &Options) -> usize {
    options.block_size.max(1) as usize
}

/// An outer trial in progress.
struct Inner {
    outer_ticket: Ticket,
    /// The outer variables.
    x: Vec<f64>,
    search: Nested,
    outstanding: Ticket,
    best: Best,
}

/// A ticket is the number of an outer trial in progress, each of which has one point outstanding at most.
struct Nested {
    outer: Limited,
    /// The number of the outer search's variables, and the domain of the others.
    block: usize,
    rest: Domain,
    options: Arc<Options>,
    batch: Option<usize>,
    scorer: Option<Arc<dyn Scorer>>,
    inners: Slots<Inner>,
    ready: VecDeque<usize>,
    /// Per function, the largest estimate among the inner searches that have ended.
    estimates: Vec<f64>,
    /// The widest cube that one of them left unvisited.
    unvisited: f64,
    stop: Option<Stop>,
    /// Whether the curve on some level can give a point twice. Only the outermost search is asked.
    may_repeat: bool,
}

impl Nested {
    fn new(
        domain: &Domain,
        outer: &Options,
        options: Arc<Options>,
        batch: Option<usize>,
        scorer: Option<Arc<dyn Scorer>>,
    ) -> Self {
        let block = block_size(outer).min(domain.variables());
        let search = classic::new(&domain.of_axes(0..block), outer, batch.is_none(), scorer.clone())
            .expect("the options suit every level");
        let left = if outer.max_level_trials > 0 { outer.max_level_trials } else { u64::MAX };
        Self {
            outer: Limited { search, left },
            block,
            rest: domain.of_axes(block..domain.variables()),
            options,
            batch,
            scorer,
            inners: Slots::default(),
            ready: VecDeque::new(),
            estimates: vec![0.0; domain.layout.functions()],
            unvisited: 0.0,
            stop: None,
            may_repeat: false,
        }
    }

    /// Starts up to `count` outer trials.
    fn start(&mut self, count: usize) -> Result<(), OutOfMemory> {
        for _ in 0..count {
            if self.inners.len() % 16 == 15 {
                check_headroom()?;
            }
            let mut x = vec![0.0; self.block];
            match self.outer.ask(&mut x)? {
                Ask::Point(outer_ticket) => {
                    let search = Self::new(
                        &self.rest,
                        &self.options,
                        self.options.clone(),
                        Some(1),
                        self.scorer.clone(),
                    );
                    let inner = Inner { outer_ticket, x, search, outstanding: 0, best: Best::default() };
                    self.ready.push_back(self.inners.insert(inner)?);
                }
                Ask::Wait => break,
                Ask::Done(stop) => {
                    self.stop = Some(stop);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Gives the outer search the best trial of an inner one that has ended.
    fn finish(&mut self, k: usize) -> Result<(), OutOfMemory> {
        let inner = self.inners.remove(k);
        for (function, estimate) in self.estimates.iter_mut().enumerate() {
            *estimate = estimate.max(inner.search.estimate(function));
        }
        self.unvisited = self.unvisited.max(inner.search.unvisited());
        self.outer.search.tell(inner.outer_ticket, &inner.x, &inner.best.outcome.into())
    }

    /// Whether this level is the last one, so that each of its trials is one evaluation.
    fn is_innermost(&self) -> bool {
        self.rest.variables() == 0
    }
}

impl Search for Nested {
    fn ask(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        if self.is_innermost() {
            return self.outer.ask(x);
        }
        loop {
            if self.ready.is_empty()
                && self.stop.is_none()
                && (self.batch.is_none() || self.inners.is_empty())
            {
                self.start(self.batch.unwrap_or(1))?;
            }
            let Some(k) = self.ready.pop_front() else {
                return Ok(self.stop.filter(|_| self.inners.is_empty()).map_or(Ask::Wait, Ask::Done));
            };
            let inner = &mut self.inners[k];
            if let Ask::Point(ticket) = inner.search.ask(&mut x[self.block..])? {
                x.iter_mut().zip(&inner.x).for_each(|(x, &outer)| *x = outer);
                inner.outstanding = ticket;
                return Ok(Ask::Point(k));
            }
            self.finish(k)?;
        }
    }

    fn tell(&mut self, ticket: Ticket, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        if self.is_innermost() {
            return self.outer.search.tell(ticket, x, values);
        }
        self.ready.push_back(ticket);
        let inner = &mut self.inners[ticket];
        inner.best.offer(&[], values.outcome);
        inner.search.tell(inner.outstanding, &x[self.block..], values)
    }

    /// One point says little of the minimum over the other axes, so only the last level takes it.
    fn add(&mut self, x: &[f64], values: &Values<'_>, start: bool) -> Result<(), OutOfMemory> {
        if self.is_innermost() { self.outer.search.add(x, values, start) } else { Ok(()) }
    }

    fn may_repeat(&self, _x: &[f64]) -> bool {
        self.may_repeat
    }

    fn estimate(&self, function: usize) -> f64 {
        self.estimates[function].max(self.outer.search.estimate(function))
    }

    fn set_width(&mut self, width: usize) {
        self.batch = self.batch.and(Some(width));
    }

    fn unvisited(&self) -> f64 {
        self.unvisited.max(self.outer.search.unvisited())
    }
}
