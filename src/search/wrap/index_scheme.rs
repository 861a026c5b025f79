//! An evaluator's values, cut short as if they came from separate functions.

use super::forward::forward_to_search;
use crate::problem::{Domain, Layout, Values};
use crate::search::{Ask, Search, Ticket};
use crate::sys::memory::OutOfMemory;

/// A search that sees each trial up to its first violated constraint, as the index scheme requires.
pub struct IndexScheme {
    /// The domain that the search was made for.
    separate: Domain,
    search: Box<dyn Search>,
}

impl IndexScheme {
    /// The domain for the search inside, given one without equalities.
    pub fn inner_domain(domain: &Domain) -> Domain {
        Domain { simultaneous: false, layout: Layout { residuals: 0, ..domain.layout }, ..domain.clone() }
    }

    pub fn new(separate: Domain, search: Box<dyn Search>) -> Self {
        Self { separate, search }
    }

    fn cut<'a>(&self, values: &Values<'a>) -> Values<'a> {
        Values::new(&self.separate, self.separate.layout.up_to_violation(values.functions()))
    }
}

impl Search for IndexScheme {
    fn ask(&mut self, x: &mut [f64]) -> Result<Ask, OutOfMemory> {
        self.search.ask(x)
    }

    fn tell(&mut self, ticket: Ticket, x: &[f64], values: &Values<'_>) -> Result<(), OutOfMemory> {
        self.search.tell(ticket, x, &self.cut(values))
    }

    fn add(&mut self, x: &[f64], values: &Values<'_>, start: bool) -> Result<(), OutOfMemory> {
        self.search.add(x, &self.cut(values), start)
    }

    fn may_repeat(&self, x: &[f64]) -> bool {
        self.search.may_repeat(x)
    }

    forward_to_search!();
}
