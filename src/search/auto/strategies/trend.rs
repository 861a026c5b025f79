//! The bowl that fits the global search's trials best. Ripples average out of it, so where they lie
//! on a funnel, its bottom is near the deepest of them.

use super::{Request, Strategy};
use crate::linalg::{Cholesky, Matrix, add_scaled};
use crate::parameters::tuned;
use crate::problem::Outcome;
use crate::search::auto::archive::TrialId;
use crate::search::auto::context::Context;
use crate::search::auto::kd_tree::ROOT;
use crate::search::auto::message::Message;
use crate::search::auto::weights::AT_ONCE;
use crate::sys::memory::OutOfMemory;

/// Beyond this many variables the global search makes too few trials for a fit.
const MOST_VARIABLES: usize = 40;
/// After this many trials the fit is left alone, which bounds its time.
const MOST_TRIALS: usize = 1 << 13;

/// The normal equations of a least-squares fit by `a + sum(b[i] u[i] + c[i] u[i]^2)`, to the trials
/// of the highest index so far that were the first in their cells.
pub struct Trend {
    products: Matrix,
    moments: Vec<f64>,
    terms: Vec<f64>,
    /// The first outcome, which the values are measured from.
    base: Outcome,
    count: usize,
    /// The count at which the next guess is made.
    due: usize,
}

impl Trend {
    /// A fit to no trials. In one variable it never guesses: the global search is quicker.
    pub fn new(context: &Context) -> Self {
        let is_used = (2..=MOST_VARIABLES).contains(&context.variables());
        let size = if is_used { 2 * context.variables() + 1 } else { 1 };
        Self {
            products: Matrix::zeros(size, size),
            moments: vec![0.0; size],
            terms: vec![1.0; size],
            base: Outcome::UNDEFINED,
            count: 0,
            due: if is_used { tuned::first_guess() as usize * (size + 8) } else { usize::MAX },
        }
    }

    /// Writes the bottom of the bowl, if the fit curves up along every axis.
    fn guess(&self, context: &Context, point: &mut [f64]) -> Option<()> {
        let mut fit = self.moments.clone();
        Cholesky::new(fit.len(), |i, j| self.products[(i, j)])?.solve(&mut fit);
        for ((pair, y), axis) in fit[1..].chunks_exact(2).zip(point).zip(&context.space.axes) {
            *y = (pair[1] > 0.0).then(|| axis.lower + 0.5 - 0.5 * pair[0] / pair[1])?;
        }
        Some(())
    }
}

impl Strategy for Trend {
    fn prepare(&mut self, _context: &mut Context) -> Result<f64, OutOfMemory> {
        Ok(if self.count >= self.due { AT_ONCE } else { 0.0 })
    }

    fn ask(&mut self, context: &mut Context, point: &mut [f64]) -> Result<Option<Request>, OutOfMemory> {
        self.due = self.count + self.count / 2;
        Ok(self.guess(context, point).map(|()| Request::new(0)))
    }

    fn tell(&mut self, context: &mut Context, _ticket: usize, trial: TrialId) -> Result<(), OutOfMemory> {
        if context.lower_within(trial, ROOT, tuned::near()).0.is_some() {
            Ok(())
        } else {
            context.send(Message::Descend(context.near(trial)))
        }
    }

    fn follows_cells(&self) -> bool {
        true
    }

    fn hear(&mut self, context: &Context, message: &Message) -> Result<(), OutOfMemory> {
        let (&Message::Improved(leaf), tree) = (message, &context.tree) else { return Ok(()) };
        let (Some(trial), outcome) = (tree.best(leaf), tree.outcome(leaf)) else { return Ok(()) };
        if self.due > MOST_TRIALS || tree.members(leaf).nth(1).is_some() {
            return Ok(());
        }
        if outcome.index > self.base.index {
            *self = Self { base: outcome, ..Self::new(context) };
        }
        if outcome.index >= self.base.index.max(1) {
            self.count += 1;
            for (axis, pair) in self.terms[1..].chunks_exact_mut(2).enumerate() {
                let u = tree.fraction(tree.archive.point(trial), axis) - 0.5;
                pair.copy_from_slice(&[u, u * u]);
            }
            self.products.add_outer(1.0, &self.terms, &self.terms);
            add_scaled(&mut self.moments, outcome.value - self.base.value, &self.terms);
        }
        Ok(())
    }
}
