//! Points by their coordinates: what keeps a logged or repeated point from being evaluated again.

use crate::problem::{Domain, PointIndex};
use crate::sys::memory::{Grow, OutOfMemory};

/// Where a remembered point stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Asked for, and without values yet.
    Pending,
    /// In a log of version 1, and not yet counted in this run.
    Logged,
    /// Counted, or given up.
    Counted,
}

/// A table of points, in the order first seen.
pub struct TrialCache {
    variables: usize,
    stride: usize,
    /// Per row: the point, and room for its values without the residuals.
    numbers: Vec<f64>,
    /// Per row: its state, and the number of its values.
    states: Vec<(State, u16)>,
    index: PointIndex,
    logged: usize,
}

impl TrialCache {
    pub fn new(domain: &Domain) -> Self {
        let variables = domain.variables();
        Self {
            variables,
            stride: variables + domain.layout.functions(),
            numbers: Vec::new(),
            states: Vec::new(),
            index: PointIndex::default(),
            logged: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// The number of points that are [`State::Logged`].
    #[inline]
    pub fn logged(&self) -> usize {
        self.logged
    }

    pub fn find(&self, x: &[f64]) -> Option<usize> {
        self.index.find(x, |row| self.trial(row).0 == x)
    }

    /// Adds a pending point that is not yet in the table, and waits in this slot.
    pub fn insert(&mut self, x: &[f64], slot: usize) -> Result<usize, OutOfMemory> {
        let row = self.len();
        self.numbers.try_resize((row + 1) * self.stride, 0.0)?;
        self.states.try_push((State::Pending, 0))?;
        self.numbers[row * self.stride..][..self.variables].copy_from_slice(x);
        self.numbers[row * self.stride + self.variables] = slot as f64;
        self.index.insert(x, row)?;
        Ok(row)
    }

    /// The slot of a pending point, which is kept where its first value will be.
    pub fn slot(&self, row: usize) -> usize {
        self.numbers[row * self.stride + self.variables] as usize
    }

    pub fn state(&self, row: usize) -> State {
        self.states[row].0
    }

    pub fn set_state(&mut self, row: usize, state: State) {
        self.logged += usize::from(state == State::Logged);
        self.logged -= usize::from(std::mem::replace(&mut self.states[row].0, state) == State::Logged);
    }

    pub fn fill(&mut self, row: usize, values: &[f64], state: State) {
        self.numbers[row * self.stride + self.variables..][..values.len()].copy_from_slice(values);
        self.states[row].1 = values.len() as u16;
        self.set_state(row, state);
    }

    /// A row's point and values.
    pub fn trial(&self, row: usize) -> (&[f64], &[f64]) {
        let (x, values) = self.numbers[row * self.stride..].split_at(self.variables);
        (x, &values[..usize::from(self.states[row].1)])
    }
}
