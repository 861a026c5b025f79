//! A session's state as a [`Solution`].

use super::Session;
use crate::problem::{Outcome, Values};
use crate::search::Recommendation;
use crate::search::wrap::pareto;
use crate::sys::memory::{Grow, OutOfMemory};
use crate::{Error, ErrorKind, Solution, Stop, Trials};

impl Session<'_> {
    /// The state of the run so far, without the history.
    pub fn report(&self) -> Result<Solution, Error> {
        let minima = if self.keep_minima { self.minima()? } else { Trials::default() };
        self.conclude(Trials::default(), Trials::default(), minima)
    }

    /// The trials so far, if they are kept. The list only grows.
    pub fn history(&self) -> Option<&Trials> {
        self.records.history.as_ref()
    }

    /// The result of a run that has ended.
    pub fn finish(mut self) -> Result<Solution, Error> {
        let history = self.records.history.take().unwrap_or_default();
        let front = self.is_sweep.then(|| pareto::front(&self.domain, &history));
        let minima = self.keep_minima.then(|| self.minima());
        let [front, minima] = [front, minima].map(|list| {
            list.and_then(|list| list.map_err(|error| self.fail(error.into())).ok()).unwrap_or_default()
        });
        self.conclude(if self.keep_history { history } else { Trials::default() }, front, minima)
    }

    /// The distinct feasible local minima, best first. The best trial leads them, even if it is not yet
    /// known to be a minimum. The cache must hold every trial.
    pub fn minima(&self) -> Result<Trials, OutOfMemory> {
        let (domain, Recommendation { x: best, outcome }) = (&self.domain, &self.answer());
        let (mut rows, mut kept) = (Vec::new(), Ok(()));
        if outcome.is_feasible(&domain.layout) {
            rows.extend(self.cache.find(best));
        }
        if outcome.is_feasible(&domain.layout) && self.is_search_whole() {
            self.search.minima(&mut |x| {
                if let Some(row) = self.cache.find(x).filter(|_| !domain.are_close(x, best)) {
                    kept = kept.and(rows.try_push(row));
                }
            });
        }
        kept?;
        let trial = |row: usize| {
            let (x, numbers) = self.cache.trial(row);
            (x, Values::new(domain, numbers))
        };
        rows.retain(|&row| trial(row).1.outcome.is_feasible(&domain.layout));
        rows.sort_unstable_by(|&a, &b| {
            let ((x, at_x), (y, at_y)) = (trial(a), trial(b));
            let by_rank = (y == best).cmp(&(x == best)).then(at_x.outcome.rank(at_y.outcome));
            by_rank.then(x.partial_cmp(y).unwrap_or(std::cmp::Ordering::Equal))
        });
        rows.dedup();
        let mut minima = Trials::new(domain.variables(), domain.layout.functions());
        for (x, values) in rows.into_iter().map(trial) {
            minima.push(values.at(x, &domain.layout, self.search.position(x)))?;
        }
        Ok(minima)
    }

    /// What the search recommends, or else the best trial. The search never hears of minus infinity.
    fn answer(&self) -> Recommendation {
        let best = &self.records.best;
        let is_informed = self.is_search_whole() && self.records.stop != Some(Stop::Unbounded);
        let recommended = is_informed.then(|| self.search.recommend()).flatten();
        recommended.unwrap_or_else(|| Recommendation { x: best.x.clone(), outcome: best.outcome })
    }

    /// Finding it takes a pass over the trials, and more trials only make it smaller. So a running search
    /// keeps an answer until its trials have grown by a sixteenth.
    fn unvisited(&self) -> f64 {
        let trials = self.records.trials;
        if trials >= self.unvisited.get().1 && trials > 0 && self.is_search_whole() {
            self.unvisited.set((self.search.unvisited(), trials + 1 + trials / 16));
        }
        self.unvisited.get().0
    }

    /// A search that ran out of memory may have been left half-way through a change.
    fn is_search_whole(&self) -> bool {
        self.error.as_ref().is_none_or(|error| error.kind() != ErrorKind::Memory)
    }

    fn undefined_everywhere(&self) -> Error {
        let (trials, logged) = (self.records.trials, self.records.from_log);
        let infinity = if self.domain.layout.maximize[0] { "-inf" } else { "+inf" };
        let advice = match logged {
            0 if matches!(self.stop, Some(Stop::Accuracy | Stop::Infeasible | Stop::Resolution)) => {
                "; run_to_limit searches up to max_trials".to_owned()
            }
            0 => String::new(),
            _ => format!(
                "; {} of those values came from the trial log: after mending a function, choose a new log_path",
                if logged == trials { "all".to_owned() } else { logged.to_string() }
            ),
        };
        let cause = self.records.undefined_function.map_or(String::new(), |function| {
            let name = match function {
                k if k < self.domain.layout.constraints || self.domain.layout.residuals == 0 => {
                    format!("values[{k}]")
                }
                _ => "a residual".to_owned(),
            };
            format!("; {name} was not finite or not written, or the evaluator returned more than 0")
        });
        let message = format!(
            "the problem was undefined (NaN or {infinity}) at all {trials} points tried{cause}{advice}"
        );
        Error::new(ErrorKind::Undefined, message)
    }

    fn conclude(&self, history: Trials, front: Trials, minima: Trials) -> Result<Solution, Error> {
        let records = &self.records;
        let Recommendation { x, outcome } = self.answer();
        let (defined, feasible) = (outcome != Outcome::UNDEFINED, outcome.is_feasible(&self.domain.layout));
        // A trial that was in progress when a limit struck can still reach the target.
        let stop = records.stop.or(self.stop).filter(|_| self.closed);
        // So can a late or an added one be feasible, though the method found none.
        let stop = stop.map(|stop| if stop == Stop::Infeasible && feasible { Stop::Accuracy } else { stop });
        let interrupted = |stop| stop == Stop::Caller || stop == Stop::MaxSeconds && records.trials == 0;
        let nowhere = (!defined || records.lacks_objective()) && stop.is_some_and(|stop| !interrupted(stop));
        let error = self.error.clone().or_else(|| nowhere.then(|| self.undefined_everywhere()));
        let solution = Solution {
            x: if defined { x } else { vec![f64::NAN; self.domain.variables()] },
            value: outcome.reported(&self.domain.layout),
            feasible,
            trials: records.trials,
            iterations: self.iterations,
            stop: stop.filter(|_| error.is_none()),
            evaluations: records.evaluations(),
            estimates: (0..self.domain.layout.functions())
                .map(|function| self.search.estimate(function))
                .collect(),
            unvisited: self.unvisited(),
            history,
            front,
            minima,
        };
        match error {
            Some(error) => Err(error.with_best(solution)),
            None => Ok(solution),
        }
    }
}
