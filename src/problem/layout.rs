//! What a trial's numbers are, and when its constraints hold.

use std::cmp::Ordering;
use std::ops::Range;

/// The most objectives that a problem may have.
pub const MAX_OBJECTIVES: usize = 8;
/// An equality holds within this, unless the options say otherwise.
const USUAL_EQUALITY_TOLERANCE: f64 = 1e-6;

/// What one of a trial's numbers is. They come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A constraint that holds at 0 or less.
    Inequality,
    /// A constraint that holds within the tolerance of 0.
    Equality,
    /// In the caller's sign. That of a fit is the sum of the squared residuals.
    Objective,
    Residual,
    /// A named result that is recorded, and that no method sees.
    Output,
}

/// The meaning of a trial's numbers. Only this type says where each lies, and whether a constraint holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// The number of all constraints, and how many of the last of them are equalities.
    pub constraints: usize,
    pub equalities: usize,
    pub objectives: usize,
    pub residuals: usize,
    pub outputs: usize,
    /// An equality holds within this.
    pub equality_tolerance: f64,
    /// The last inequality holds up to this value: 0, or a Pareto sweep's loosest bound. Methods see 0.
    pub last_bound: f64,
    /// For each objective, whether the caller wants the highest. [`super::Values`] hides this from the methods.
    pub maximize: [bool; MAX_OBJECTIVES],
}

impl Layout {
    /// This many inequalities, and one objective to minimise.
    pub fn new(inequalities: usize) -> Self {
        Self {
            constraints: inequalities,
            equalities: 0,
            objectives: 1,
            residuals: 0,
            outputs: 0,
            equality_tolerance: USUAL_EQUALITY_TOLERANCE,
            last_bound: 0.0,
            maximize: [false; MAX_OBJECTIVES],
        }
    }

    /// Where the numbers of a role lie among those of a trial that has them all.
    #[inline]
    pub fn range(&self, role: Role) -> Range<usize> {
        let outputs = self.functions() + self.residuals;
        match role {
            Role::Inequality => 0..self.inequalities(),
            Role::Equality => self.inequalities()..self.constraints,
            Role::Objective => self.constraints..self.functions(),
            Role::Residual => self.functions()..outputs,
            Role::Output => outputs..outputs + self.outputs,
        }
    }

    /// The number of constraints that are no equalities.
    #[inline]
    pub fn inequalities(&self) -> usize {
        self.constraints - self.equalities
    }

    /// The number of constraints and objectives, which are all that the records of a run keep.
    #[inline]
    pub fn functions(&self) -> usize {
        self.constraints + self.objectives
    }

    /// The most numbers that a trial has.
    #[inline]
    pub fn numbers(&self) -> usize {
        self.range(Role::Output).end
    }

    /// How many of them an evaluator gives: all but a fit's objective.
    pub fn given(&self) -> usize {
        self.numbers() - usize::from(self.residuals > 0)
    }

    /// Turns what an evaluator gave, at the start of `numbers`, into a trial's numbers, and returns how many
    /// those are. They end at a sum of squares that is not finite.
    pub fn complete(&self, numbers: &mut [f64]) -> usize {
        if self.residuals > 0 {
            numbers.copy_within(self.constraints..self.given(), self.functions());
            numbers[self.constraints] = sum_of_squares(&numbers[self.range(Role::Residual)]);
            if !numbers[self.constraints].is_finite() {
                return self.functions();
            }
        }
        self.numbers()
    }

    /// How far the value of constraint number `k` is from holding. It holds at 0 or less.
    #[inline]
    pub fn excess(&self, k: usize, value: f64) -> f64 {
        match (k + 1).cmp(&self.inequalities()) {
            Ordering::Less => value,
            Ordering::Equal => value - self.last_bound,
            Ordering::Greater => value.abs() - self.equality_tolerance,
        }
    }

    /// The least and the greatest value at which constraint number `k` holds.
    pub fn limits(&self, k: usize) -> [f64; 2] {
        let upper = 0.0 - self.excess(k, 0.0);
        [if k < self.inequalities() { f64::NEG_INFINITY } else { -upper }, upper]
    }

    /// Whether constraint number `k` is defined and holds at this value.
    #[inline]
    pub fn holds(&self, k: usize, value: f64) -> bool {
        self.excess(k, value) <= 0.0
    }

    /// The first of a trial's constraints that is violated or undefined, if any.
    pub fn first_violated(&self, numbers: &[f64]) -> Option<usize> {
        (0..self.constraints.min(numbers.len())).find(|&k| !self.holds(k, numbers[k]))
    }

    /// Those of a trial's numbers that separate functions would have given.
    pub fn up_to_violation<'a>(&self, numbers: &'a [f64]) -> &'a [f64] {
        self.first_violated(numbers).map_or(numbers, |k| &numbers[..=k])
    }

    /// Converts objective number `k` between the caller's sign and the one that is minimised, either way.
    #[inline]
    pub fn signed(&self, k: usize, objective: f64) -> f64 {
        if self.maximize[k] { -objective } else { objective }
    }
}

/// Adds in order, so that it gives the bits of a caller's plain loop.
pub fn sum_of_squares(residuals: &[f64]) -> f64 {
    residuals.iter().fold(0.0, |sum, residual| sum + residual * residual)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fits_numbers_get_their_sum_of_squares_in_its_place() {
        let layout = Layout { equalities: 1, residuals: 2, outputs: 1, ..Layout::new(2) };
        let mut numbers = [-1.0, 0.5, 3.0, 4.0, 7.0, 0.0];
        assert_eq!((layout.given(), layout.complete(&mut numbers)), (5, 6));
        let roles = [Role::Inequality, Role::Equality, Role::Objective, Role::Residual, Role::Output];
        let expected: [&[f64]; 5] = [&[-1.0], &[0.5], &[25.0], &[3.0, 4.0], &[7.0]];
        assert_eq!(roles.map(|role| &numbers[layout.range(role)]), expected);
        assert_eq!(layout.complete(&mut [0.0, 0.0, 1e200, 0.0, 0.0, 0.0]), 3);
    }
}
