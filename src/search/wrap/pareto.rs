//! The Pareto sweep: one search for each bound on the last inequality's function.

use super::limited::{Limited, weaker};
use crate::problem::{Domain, Layout, Values};
use crate::search::{Ask, Recommendation, Search, Stop, Ticket};
use crate::sys::memory::{Grow, OutOfMemory};
use crate::{Error, Trial, Trials};

/// Makes a level's search, given its share of the trials.
pub type Factory = Box<dyn Fn(u64) -> Result<Box<dyn Search>, Error> + Send>;

/// Which of the earlier trials a level begins with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Handover {
    /// All of them, at a cost that grows with the square of the levels.
    All,
    /// The first level's, which cover the box; the latest, which lie near this level's answer; and the best
    /// under this level's bound.
    Bounded,
}

/// [`Handover::Bounded`] passes on this many of the latest trials, or as many as the first level has if
/// those are more.
const LATEST_TRIALS: usize = 4096;

/// What the first level found under the loosest bound, which is the one that the result speaks of.
struct FirstLevel {
    trials: usize,
    minima: Vec<Vec<f64>>,
    unvisited: f64,
    recommendation: Option<Recommendation>,
}

/// The levels in turn, loosest bound first. Each begins with trials of those before.
///
/// The values told hold the criterion itself, and the objective wherever the loosest bound is met.
/// So every trial serves every level, and the front.
pub struct Sweep {
    /// The bounds still to do, rising, so that the current one is last.
    bounds: Vec<f64>,
    /// For each bound: the best of the feasible trials that meet no tighter one.
    best: Vec<Option<usize>>,
    /// The domain of every level, whose last inequality is the criterion less the bound.
    domain: Domain,
    factory: Factory,
    handover: Handover,
    level: Limited,
    /// The width of the rounds, if it is no longer the one that the factory builds for.
    width: Option<usize>,
    first: Option<FirstLevel>,
    /// The trials not yet given to a level.
    unshared: u64,
    outstanding: usize,
    trials: Trials,
    numbers: Vec<f64>,
    stop: Stop,
}

impl Sweep {
    /// The domain for the levels' searches.
    pub fn level_domain(domain: &Domain) -> Domain {
        Domain { layout: Layout { last_bound: 0.0, ..domain.layout }, ..domain.clone() }
    }

    pub fn new(
        domain: &Domain,
        bounds: &[f64],
        trials: u64,
        handover: Handover,
        factory: Factory,
    ) -> Result<Self, Error> {
        let mut bounds = bounds.to_vec();
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        let left = trials.div_ceil(bounds.len() as u64);
        Ok(Self {
            level: Limited { search: factory(left)?, left },
            best: vec![None; bounds.len()],
            bounds,
            domain: Self::level_domain(domain),
            factory,
            handover,
            width: None,
            first: None,
            unshared: trials - left,
            outstanding: 0,
            trials: Trials::new(domain.variables(), domain.layout.functions()),
            numbers: Vec::new(),
            stop: Stop::Infeasible,
        })
    }

    /// The objective of a feasible trial that was kept.
    fn objective(&self, trial: usize) -> f64 {
        self.trials.get(trial).map_or(f64::NAN, |trial| self.domain.layout.signed(0, trial.value()))
    }

    /// Keeps a trial for the later levels.
    fn keep(&mut self, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        let (number, trial) = (self.trials.len(), values.at(x, &self.domain.layout, f64::NAN));
        self.trials.push(trial)?;
        if trial.feasible {
            let criterion = trial.values[self.domain.layout.inequalities() - 1];
            let tightest = self.bounds.partition_point(|&bound| bound < criterion);
            let is_beaten =
                |best: &Option<usize>| best.is_none_or(|best| values.objective() < self.objective(best));
            if self.best.get(tightest).is_some_and(is_beaten) {
                self.best[tightest] = Some(number);
            }
        }
        Ok(())
    }

    fn next_level(&mut self) -> Result<(), OutOfMemory> {
        let first = self.first.get_or_insert_with(|| {
            let mut minima = Vec::new();
            self.level.search.minima(&mut |x| minima.push(x.to_vec()));
            let (unvisited, recommendation) = (self.level.search.unvisited(), self.level.search.recommend());
            FirstLevel { trials: self.trials.len(), minima, unvisited, recommendation }
        });
        let (all, first) = (self.trials.len(), first.trials);
        self.bounds.pop();
        self.best.pop();
        let trials = self.unshared + self.level.left;
        let left = trials.div_ceil(self.bounds.len() as u64);
        // The first level accepted the same options, so only memory can fail.
        let mut search = (self.factory)(left).map_err(|_| OutOfMemory)?;
        self.width.inspect(|&width| search.set_width(width));
        (self.level, self.unshared) = (Limited { search, left }, trials - left);

        let latest = match self.handover {
            Handover::All => first,
            Handover::Bounded => all.saturating_sub(LATEST_TRIALS.max(first)).max(first),
        };
        let best = self.best.iter().flatten().copied();
        let best = best.min_by(|&a, &b| self.objective(a).total_cmp(&self.objective(b)));
        let chosen = (0..first).chain(best.filter(|best| (first..latest).contains(best))).chain(latest..all);
        for trial in chosen.filter_map(|number| self.trials.get(number)) {
            let values = at_level(trial.values, &self.domain, &self.bounds, &mut self.numbers)?;
            self.level.search.add(trial.x, &values, false)?;
        }
        Ok(())
    }
}

/// The values as they would be if the last of `bounds` were an ordinary constraint.
fn at_level<'a>(
    numbers: &[f64],
    domain: &Domain,
    bounds: &[f64],
    buffer: &'a mut Vec<f64>,
) -> Result<Values<'a>, OutOfMemory> {
    let criterion = domain.layout.inequalities() - 1;
    buffer.clear();
    buffer.try_extend(numbers)?;
    if let Some(excess) = buffer.get_mut(criterion) {
        *excess -= bounds[bounds.len() - 1];
        if !domain.simultaneous && !domain.layout.holds(criterion, *excess) {
            buffer.truncate(criterion + 1);
        }
    }
    Ok(Values::new(domain, buffer))
}

impl Search for Sweep {
    fn ask(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        loop {
            let reply = self.level.ask(x)?;
            let Ask::Done(stop) = reply else {
                self.outstanding += usize::from(reply != Ask::Wait);
                return Ok(reply);
            };
            self.stop = weaker(self.stop, stop);
            if self.bounds.len() == 1 {
                return Ok(Ask::Done(self.stop));
            }
            if self.outstanding > 0 {
                return Ok(Ask::Wait);
            }
            self.next_level()?;
        }
    }

    fn tell(&mut self, ticket: Ticket, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        self.outstanding -= 1;
        self.keep(x, values)?;
        let mut shifted = at_level(values.numbers, &self.domain, &self.bounds, &mut self.numbers)?;
        shifted.is_repeat = values.is_repeat;
        self.level.search.tell(ticket, x, &shifted)
    }

    fn add(&mut self, x: &[f64], values: &Values<'_>, start: bool) -> Result<(), OutOfMemory> {
        self.keep(x, values)?;
        let shifted = at_level(values.numbers, &self.domain, &self.bounds, &mut self.numbers)?;
        self.level.search.add(x, &shifted, start)
    }

    fn may_repeat(&self, _x: &[f64]) -> bool {
        true
    }

    fn estimate(&self, function: usize) -> f64 {
        self.level.search.estimate(function)
    }

    fn position(&self, x: &[f64]) -> f64 {
        self.level.search.position(x)
    }

    fn set_width(&mut self, width: usize) {
        self.width = Some(width);
        self.level.search.set_width(width);
    }

    fn minima(&self, visit: &mut dyn FnMut(&[f64])) {
        match &self.first {
            Some(first) => first.minima.iter().for_each(|x| visit(x)),
            None => self.level.search.minima(visit),
        }
    }

    fn recommend(&self) -> Option<Recommendation> {
        self.first
            .as_ref()
            .map_or_else(|| self.level.search.recommend(), |first| first.recommendation.clone())
    }

    fn unvisited(&self) -> f64 {
        self.level.search.unvisited().min(self.first.as_ref().map_or(1.0, |first| first.unvisited))
    }
}

/// The feasible trials that no other beats in both the criterion and the objective, by rising criterion.
pub fn front(domain: &Domain, trials: &Trials) -> Result<Trials, OutOfMemory> {
    let mut feasible = Vec::new();
    trials.iter().filter(|trial| trial.feasible).try_for_each(|trial| feasible.try_push(trial))?;
    let criteria = |trial: &Trial<'_>| {
        (trial.values[domain.layout.inequalities() - 1], domain.layout.signed(0, trial.value()))
    };
    feasible.sort_unstable_by(|a, b| {
        (criteria(a), a.x).partial_cmp(&(criteria(b), b.x)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let (mut front, mut least) = (Trials::new(domain.variables(), domain.layout.functions()), f64::INFINITY);
    for trial in feasible {
        if criteria(&trial).1 < least {
            least = criteria(&trial).1;
            front.push(trial)?;
        }
    }
    Ok(front)
}
