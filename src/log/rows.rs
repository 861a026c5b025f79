//! The rows that were read from a log.

use std::ops::Range;

use super::step::Step;
use crate::problem::Domain;
use crate::sys::memory::{Grow, OutOfMemory};

/// One logged trial.
pub struct Row<'a> {
    pub number: u64,
    pub steps: &'a [Step],
    pub x: &'a [f64],
    /// With the residuals only where the row holds them.
    pub values: &'a [f64],
}

struct Entry {
    number: u64,
    steps: Range<usize>,
    numbers: Range<usize>,
}

/// A log's rows, at first in the file's order.
pub struct Rows {
    /// Whether the log's version has steps, so that its run can be replayed.
    pub has_steps: bool,
    variables: usize,
    entries: Vec<Entry>,
    steps: Vec<Step>,
    numbers: Vec<f64>,
}

impl Rows {
    pub fn new(variables: usize, has_steps: bool) -> Self {
        Self { has_steps, variables, entries: Vec::new(), steps: Vec::new(), numbers: Vec::new() }
    }

    /// Adds a row with its point and values. One without a number was pasted from a log of version 1,
    /// and counts as added after the row above it.
    pub fn push(&mut self, number: Option<u64>, steps: &[Step], numbers: &[f64]) -> Result<(), OutOfMemory> {
        let above = self.entries.last().map_or(0, |entry| entry.number);
        let (number, steps) = number.map_or((above, &[Step::Add][..]), |number| (number, steps));
        let (first_step, first_number) = (self.steps.len(), self.numbers.len());
        self.steps.try_extend(steps)?;
        self.numbers.try_extend(numbers)?;
        let (steps, numbers) = (first_step..self.steps.len(), first_number..self.numbers.len());
        self.entries.try_push(Entry { number, steps, numbers })
    }

    pub fn last_number(&self) -> u64 {
        self.entries.iter().map(|entry| entry.number).max().unwrap_or(0)
    }

    /// Puts the rows in the order written, and makes each the trial that this run would have made.
    ///
    /// A Pareto sweep moves the bound on the last constraint. So a row may have an objective where this
    /// run's bound is violated, and that is cut off. Or it may lack one where the bound holds, and then it
    /// is no trial of this run.
    pub fn prepare(&mut self, domain: &Domain) {
        if self.has_steps {
            self.entries.sort_unstable_by_key(|entry| (entry.number, entry.numbers.start));
        }
        if !domain.simultaneous {
            self.entries.retain_mut(|Entry { numbers, .. }| {
                let values = &self.numbers[numbers.start + self.variables..numbers.end];
                numbers.end -= values.len() - domain.layout.up_to_violation(values).len();
                values.len() == domain.layout.functions() || domain.layout.first_violated(values).is_some()
            });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        self.entries.iter().map(|entry| {
            let (x, values) = self.numbers[entry.numbers.clone()].split_at(self.variables);
            Row { number: entry.number, steps: &self.steps[entry.steps.clone()], x, values }
        })
    }
}
