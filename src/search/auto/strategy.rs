//! The interface that every strategy implements.

use super::archive::TrialId;
use super::context::Context;
use super::kd_tree::CellId;
use super::message::Message;
use crate::sys::memory::OutOfMemory;

/// Goes with a point that a strategy asks for.
pub struct Request {
    /// The strategy's own name for the point.
    pub ticket: usize,
    /// An empty cell that the point lies in, and fills from now on.
    pub cell: Option<CellId>,
}

impl Request {
    pub fn new(ticket: usize) -> Self {
        Self { ticket, cell: None }
    }
}

/// One way to choose points. Whatever it finds is archived, and a new best trial gets a descent once no
/// strategy holds it.
pub trait Strategy: Send {
    /// Works out what it can do next, and returns its weight: its claim on the trials for now, against the
    /// other strategies'. With 0 it is not asked.
    fn prepare(&mut self, context: &mut Context) -> Result<f64, OutOfMemory>;

    /// Writes a point, unless it has none for now. The point is moved into the box and rounded for it.
    /// Any number may be outstanding. Its coordinates are those of `context.space`, whose axes have
    /// length 1 but need not start at 0. Random numbers come from `context.random`.
    fn ask(&mut self, context: &mut Context, point: &mut [f64]) -> Result<Option<Request>, OutOfMemory>;

    /// Takes the trial at one of its points, once for each. It is undefined if its values are overdue.
    /// Only a best trial is sure to [keep its point](super::archive::Archive::has_point) after this call.
    fn tell(&mut self, context: &mut Context, ticket: usize, trial: TrialId) -> Result<(), OutOfMemory>;

    /// Takes a message from any strategy, or from the scheduler.
    fn hear(&mut self, _context: &Context, _message: &Message) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// Whether it hears of cells too. Those messages come with every trial, so the others are spared them.
    fn follows_cells(&self) -> bool {
        false
    }

    /// Whether it is still at work from the best trial, so that a descent from there would be wasted.
    fn holds(&self, _context: &Context, _best: TrialId) -> bool {
        false
    }

    /// Whether its weight rises when it finds the best trial.
    fn earns_by_leading(&self) -> bool {
        true
    }

    /// Whether it has done what it must before the search ends.
    fn is_settled(&self, _context: &Context) -> bool {
        true
    }

    /// The steepest slope of a function that it has measured, per side of the box.
    fn slope(&self, _function: usize) -> f64 {
        0.0
    }
}
