//! How long a search runs. It only watches: the trials are the same whether or not it ends the search.

use super::context::Context;
use crate::parameters::tuned;

/// The length of a search. In a few variables that is counted in cuts of the global search, which then
/// covers the box. In more no length could, and it is counted in trials.
pub struct Length {
    /// The length beyond which no find prolongs the search.
    most: f64,
    /// The length as things stand.
    enough: f64,
    /// The incumbent that it was last prolonged for.
    serial: u64,
}

impl Length {
    /// `effort` times the usual length.
    pub fn new(context: &Context, effort: f64) -> Self {
        let n = context.variables() as f64;
        let usual = if context.is_coverable() {
            tuned::stop_cuts() * libm::pow(tuned::stop_growth(), n.sqrt() - 1.0)
        } else {
            tuned::stop_trials() * n
        };
        let usual = (effort * usual).max(4.0 * (n + 1.0));
        let most =
            usual * if context.is_coverable() { tuned::stop_most_cuts() } else { tuned::stop_most_trials() };
        Self { most, enough: usual, serial: 0 }
    }

    /// Whether the search has run its length. A better minimum may be as hard to find as the last, so it
    /// goes on as long again after each, and for as long as it may while nothing is feasible.
    pub fn is_complete(&mut self, context: &Context) -> bool {
        let progress = (if context.is_coverable() { context.tree.cuts() } else { context.trials }) as f64;
        if std::mem::replace(&mut self.serial, context.minima.serial()) != self.serial {
            // Trials made elsewhere cost nothing, and say nothing of how hard the find was.
            let cost = progress.min((context.trials - context.added) as f64);
            self.enough = (progress + cost).clamp(self.enough, self.most);
        }
        progress >= if context.space.is_feasible(context.best_outcome()) { self.enough } else { self.most }
    }
}
