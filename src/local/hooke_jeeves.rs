//! The Hooke-Jeeves pattern search, which moves only to feasible points.

use crate::problem::{Domain, Outcome};

/// The first and the least step, as multiples of the accuracy.
const FIRST_STEP: f64 = 2.0;
const LEAST_STEP: f64 = 0.01;

/// A pattern search with one point outstanding at a time.
pub struct HookeJeeves {
    domain: Domain,
    /// The accuracy along each axis.
    accuracy: Vec<f64>,
    step: f64,
    /// The best point at the end of the last exploration.
    base: (Vec<f64>, Outcome),
    /// The point that the exploration has reached; its outcome is missing right after a pattern move.
    probe: (Vec<f64>, Option<Outcome>),
    /// Whether this exploration follows a pattern move.
    leapt: bool,
    /// Twice the axis to try next, and one more for the step down.
    direction: usize,
}

impl HookeJeeves {
    /// A search that has nothing to ask until it is started.
    pub fn new(domain: &Domain, eps: f64, eps_rel: f64) -> Self {
        let along =
            |axis| (0.5 * eps).max(eps_rel * domain.half_side(axis)).min(0.25 * domain.half_side(axis)) * 2.0;
        Self {
            accuracy: (0..domain.variables()).map(along).collect(),
            domain: domain.clone(),
            step: 0.0,
            base: (Vec::new(), Outcome::UNDEFINED),
            probe: (Vec::new(), None),
            leapt: false,
            direction: 0,
        }
    }

    /// Starts from a trial, if it is feasible.
    pub fn start(&mut self, x: &[f64], outcome: Outcome) {
        if outcome.is_feasible(&self.domain.layout) {
            self.base = (x.to_vec(), outcome);
            self.probe = (x.to_vec(), Some(outcome));
            self.step = FIRST_STEP;
        }
    }

    /// Writes the next point, or returns false at the end.
    pub fn ask(&mut self, x: &mut [f64]) -> bool {
        while self.step >= LEAST_STEP {
            x.copy_from_slice(&self.probe.0);
            let Some(reached) = self.probe.1 else { return true };
            let axis = self.direction / 2;
            if axis == x.len() {
                self.end_exploration(reached);
                continue;
            }
            let sign = if self.direction.is_multiple_of(2) { 1.0 } else { -1.0 };
            x[axis] = self.clamp(axis, x[axis] + sign * self.step * self.accuracy[axis]);
            if x[axis] != self.probe.0[axis] {
                return true;
            }
            self.direction += 1;
        }
        false
    }

    /// Takes the outcome at the point last asked for.
    pub fn tell(&mut self, x: &[f64], outcome: Outcome) {
        match self.probe.1 {
            None => self.probe.1 = Some(outcome),
            Some(reached) if outcome.beats(reached) => {
                self.probe.0.copy_from_slice(x);
                self.probe.1 = Some(outcome);
                self.direction = (self.direction | 1) + 1;
            }
            Some(_) => self.direction += 1,
        }
    }

    /// Repeats a move that gained. Otherwise returns to the base, with half the step if it began there.
    fn end_exploration(&mut self, reached: Outcome) {
        let moved = |axis: usize| {
            (self.probe.0[axis] - self.base.0[axis]).abs() > 0.5 * self.step * self.accuracy[axis]
        };
        // A move of less than half a step is rounding, and repeating it would creep for ever.
        let leap = reached.beats(self.base.1) && (0..self.accuracy.len()).any(moved);
        if reached.beats(self.base.1) {
            std::mem::swap(&mut self.base.0, &mut self.probe.0);
            self.base.1 = reached;
        }
        if leap {
            for axis in 0..self.accuracy.len() {
                let (new, old) = (self.base.0[axis], self.probe.0[axis]);
                self.probe.0[axis] = self.clamp(axis, new + (new - old));
            }
        } else {
            self.probe.0.copy_from_slice(&self.base.0);
            self.step *= if self.leapt { 1.0 } else { 0.5 };
        }
        self.probe.1 = (!leap).then_some(self.base.1);
        (self.leapt, self.direction) = (leap, 0);
    }

    fn clamp(&self, axis: usize, coordinate: f64) -> f64 {
        coordinate.clamp(self.domain.lower[axis], self.domain.upper[axis])
    }
}
