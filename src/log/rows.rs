//! The rows that were read from a log.

use std::ops::Range;

use super::details::Settings;
use super::exact::Cell;
use super::step::Step;
use crate::problem::{Domain, Outcome, PointIndex, Values};
use crate::sys::memory::{Grow, OutOfMemory};

/// One logged trial.
pub struct Row<'a> {
    /// Its identity: its place in the order written, from 1. Version 1 has 0.
    pub number: u64,
    /// Its place in the file, from 0.
    pub place: usize,
    pub steps: &'a [Step],
    pub x: &'a [f64],
    /// With the residuals only where the row holds them.
    pub values: &'a [f64],
}

impl Row<'_> {
    pub fn has_failed(&self, domain: &Domain) -> bool {
        Values::new(domain, self.values).outcome == Outcome::UNDEFINED
    }
}

#[derive(Clone)]
struct Entry {
    number: u64,
    place: usize,
    steps: Range<usize>,
    numbers: Range<usize>,
}

/// A log's rows, at first in the file's order.
#[derive(Default)]
pub struct Rows {
    /// Whether the log's version has steps, so that its run can be replayed.
    pub has_steps: bool,
    /// The settings that rows bring, each with the number of the row from which they hold.
    pub settings: Vec<(u64, Settings)>,
    variables: usize,
    entries: Vec<Entry>,
    steps: Vec<Step>,
    numbers: Vec<f64>,
}

impl Rows {
    pub fn new(variables: usize, has_steps: bool) -> Self {
        Self { has_steps, variables, ..Self::default() }
    }

    /// Adds a row. One without a number was pasted from a log of version 1, and counts as added after the row
    /// above it.
    pub fn push(&mut self, cell: &Cell) -> Result<(), OutOfMemory> {
        let above = self.entries.last().map_or(0, |entry| entry.number);
        let (number, steps) = cell.number.map_or((above, &[Step::Add][..]), |number| (number, &cell.steps));
        if let Some(settings) = &cell.settings {
            self.settings.try_push((number, settings.clone()))?;
        }
        self.push_parts(number, steps, &cell.numbers)
    }

    fn push_parts(&mut self, number: u64, steps: &[Step], numbers: &[f64]) -> Result<(), OutOfMemory> {
        let (first_step, first_number) = (self.steps.len(), self.numbers.len());
        self.steps.try_extend(steps)?;
        self.numbers.try_extend(numbers)?;
        let (steps, numbers) = (first_step..self.steps.len(), first_number..self.numbers.len());
        self.entries.try_push(Entry { number, place: self.entries.len(), steps, numbers })
    }

    pub fn last_number(&self) -> u64 {
        self.entries.iter().map(|entry| entry.number).max().unwrap_or(0)
    }

    /// Changes every point.
    pub fn change_points(&mut self, change: impl Fn(&mut [f64])) {
        self.entries
            .iter()
            .for_each(|entry| change(&mut self.numbers[entry.numbers.start..][..self.variables]));
    }

    /// Puts the rows in the order written.
    pub fn sort(&mut self) {
        if self.has_steps {
            self.entries.sort_unstable_by_key(|entry| (entry.number, entry.place));
            self.settings.sort_unstable_by_key(|&(number, _)| number);
        }
    }

    /// Drops the sorted rows that are no trials: the copies of a row, and a failed trial that was made again.
    pub fn drop_replaced(&mut self, domain: &Domain) -> Result<(), OutOfMemory> {
        // For each point, the latest row that has it.
        let (mut points, mut latest, mut is_dropped) = (PointIndex::default(), Vec::new(), Vec::new());
        is_dropped.try_resize(self.entries.len(), false)?;
        for (k, row) in self.iter().enumerate() {
            let Some(point) = points.find(row.x, |point| self.get(latest[point]).x == row.x) else {
                points.insert(row.x, latest.len())?;
                latest.try_push(k)?;
                continue;
            };
            let before = self.get(latest[point]);
            let bits = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value.to_bits()));
            if before.number == row.number && bits(before.values) == bits(row.values) {
                is_dropped[k] = true;
                continue;
            }
            // A noisy search may well come back to a point that failed, so only a row's steps can tell.
            let replaced = row.steps.iter().find_map(|step| match *step {
                Step::Retry(number) => {
                    self.entries.binary_search_by_key(&number.into(), |entry| entry.number).ok()
                }
                _ => None,
            });
            let replaced = replaced.into_iter().chain((!domain.noisy).then_some(latest[point]));
            for old in replaced.filter(|&old| old < k && self.get(old).x == row.x) {
                is_dropped[old] |= self.get(old).has_failed(domain);
            }
            latest[point] = k;
        }
        let mut is_dropped = is_dropped.into_iter();
        self.entries.retain(|_| is_dropped.next() == Some(false));
        Ok(())
    }

    /// Makes each row the trial that this run would have made.
    ///
    /// A Pareto sweep moves the bound on the last constraint. So a row may have an objective where this
    /// run's bound is violated, and that is cut off. Or it may lack one where the bound holds, and then it
    /// is no trial of this run.
    pub fn judge(&mut self, domain: &Domain) {
        if !domain.simultaneous {
            let layout = &domain.layout;
            self.entries.retain_mut(|Entry { numbers, .. }| {
                let values = &self.numbers[numbers.start + self.variables..numbers.end];
                numbers.end -= values.len() - layout.up_to_violation(values).len();
                values.len() == layout.functions() || layout.first_violated(values).is_some()
            });
        }
    }

    /// Takes out the failed trials, and returns their points, the earliest last.
    pub fn take_failed(&mut self, domain: &Domain) -> Result<Self, OutOfMemory> {
        let (mut failed, mut entries) = (Self::new(self.variables, false), std::mem::take(&mut self.entries));
        for row in entries.iter().rev().map(|entry| self.row(entry)).filter(|row| row.has_failed(domain)) {
            failed.push_parts(row.number, &[], row.x)?;
        }
        entries.retain(|entry| !self.row(entry).has_failed(domain));
        self.entries = entries;
        Ok(failed)
    }

    pub fn pop(&mut self) -> Option<Row<'_>> {
        self.entries.pop().map(|entry| self.row(&entry))
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.entries.iter().map(|entry| self.row(entry))
    }

    fn get(&self, k: usize) -> Row<'_> {
        self.row(&self.entries[k])
    }

    fn row(&self, entry: &Entry) -> Row<'_> {
        let (x, values) = self.numbers[entry.numbers.clone()].split_at(self.variables);
        Row { number: entry.number, place: entry.place, steps: &self.steps[entry.steps.clone()], x, values }
    }
}
