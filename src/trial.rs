//! Trials: points with the values that the problem's functions took there.
//!
//! A trial's *values* are those of the constraints in order and then the objective, as far as
//! they were evaluated: they end at the first violated constraint or undefined value.

use std::cmp::Ordering;

use crate::memory::{Grow, OutOfMemory};

/// What the index scheme keeps of a trial's values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// The number of the last function evaluated, from 1; 0 if its value is undefined.
    pub index: u16,
    /// That function's value; 0 if undefined.
    pub value: f64,
}

impl Outcome {
    /// The outcome that ranks below all others.
    pub const UNDEFINED: Self = Self { index: 0, value: 0.0 };

    /// The outcome of a trial with these values. No values at all count as undefined.
    #[inline]
    pub fn of(values: &[f64]) -> Self {
        match values.last() {
            Some(&value) if value < f64::INFINITY => Self { index: values.len() as u16, value },
            _ => Self::UNDEFINED,
        }
    }

    /// Orders outcomes best first: by higher index, then by lower value.
    #[inline]
    pub fn rank(self, other: Self) -> Ordering {
        let by_value = self.value.partial_cmp(&other.value).unwrap_or(Ordering::Equal);
        other.index.cmp(&self.index).then(by_value)
    }

    /// Whether this outcome is strictly better than `other`.
    #[inline]
    pub fn beats(self, other: Self) -> bool {
        self.rank(other).is_lt()
    }
}

/// The best of the trials offered. Of equal ones it keeps the leftmost, so order does not matter.
#[derive(Clone, Debug)]
pub struct Best {
    pub outcome: Outcome,
    /// Empty until a trial has been offered.
    pub x: Vec<f64>,
    pub values: Vec<f64>,
}

impl Default for Best {
    fn default() -> Self {
        Self { outcome: Outcome::UNDEFINED, x: Vec::new(), values: Vec::new() }
    }
}

impl Best {
    /// Keeps the trial if it is the best so far.
    #[inline(always)]
    pub fn offer(&mut self, x: &[f64], values: &[f64]) {
        let clearly_worse =
            values.len() <= self.outcome.index.into() && values.last() > Some(&self.outcome.value);
        if !clearly_worse {
            self.compare(x, values);
        }
    }

    fn compare(&mut self, x: &[f64], values: &[f64]) {
        let outcome = Outcome::of(values);
        let rank = outcome.rank(self.outcome);
        if rank.is_lt() || rank.is_eq() && (self.x.is_empty() || x < &self.x[..]) {
            self.outcome = outcome;
            x.clone_into(&mut self.x);
            values.clone_into(&mut self.values);
        }
    }
}

/// One finished trial.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// The point.
    pub x: &'a [f64],
    /// The constraints' values in order and then the objective's, as far as they were evaluated.
    pub values: &'a [f64],
    /// Whether every constraint holds and the objective is defined.
    pub feasible: bool,
    /// Where the point lies along the curve, from 0 to 1; NaN if the method has no curve.
    pub position: f64,
}

impl<'a> Trial<'a> {
    pub(crate) fn new(x: &'a [f64], values: &'a [f64], functions: usize, position: f64) -> Self {
        let feasible = usize::from(Outcome::of(values).index) == functions;
        Self { x, values, feasible, position }
    }

    /// The last value computed: the objective's, if the trial is feasible.
    pub fn value(&self) -> f64 {
        self.values.last().copied().unwrap_or(f64::NAN)
    }
}

/// A list of trials of one problem.
#[derive(Clone, Debug, Default)]
pub struct Trials {
    variables: usize,
    functions: usize,
    /// Per trial: the position, the number of values, the point, and room for every value.
    rows: Vec<f64>,
}

impl Trials {
    /// An empty list. `functions` counts the constraints and the objective.
    pub(crate) fn new(variables: usize, functions: usize) -> Self {
        Self { variables, functions, rows: Vec::new() }
    }

    fn stride(&self) -> usize {
        2 + self.variables + self.functions
    }

    pub(crate) fn push(&mut self, x: &[f64], values: &[f64], position: f64) -> Result<(), OutOfMemory> {
        debug_assert!(x.len() == self.variables && values.len() <= self.functions);
        let end = self.rows.len() + self.stride();
        self.rows.make_room(self.stride())?;
        self.rows.extend([position, values.len() as f64]);
        self.rows.extend_from_slice(x);
        self.rows.extend_from_slice(values);
        self.rows.resize(end, f64::NAN);
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self, OutOfMemory> {
        let mut copy = Self::new(self.variables, self.functions);
        copy.rows.try_extend(&self.rows)?;
        Ok(copy)
    }

    /// The number of trials.
    pub fn len(&self) -> usize {
        self.rows.len() / self.stride()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Trial number `i`, counted from 0.
    pub fn get(&self, i: usize) -> Option<Trial<'_>> {
        let row = self.rows.get(i.checked_mul(self.stride())?..)?.get(..self.stride())?;
        let (x, values) = row[2..].split_at(self.variables);
        Some(Trial::new(x, &values[..row[1] as usize], self.functions, row[0]))
    }

    /// The trials in order.
    pub fn iter(&self) -> impl Iterator<Item = Trial<'_>> {
        (0..).map_while(|i| self.get(i))
    }
}
