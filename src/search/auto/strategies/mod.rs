//! The strategies. To add one, implement [`Strategy`] in a file of its own, declare that here, and put
//! it into the list in [`all`]. A strategy knows no other: it reads the context, and hears messages.

mod descents;
mod evolution;
mod finish;
mod global;
mod lattice;
mod lines;
mod magnitudes;
mod opening;
mod trend;

use super::archive::TrialId;
use super::context::Context;
use super::kd_tree::CellId;
use super::message::Message;
use crate::Options;
use crate::parameters::uses;
use crate::sys::memory::OutOfMemory;

/// The strategies of one search, the global search first. Of two that are owed the same, the later goes first.
pub fn all(context: &Context, options: &Options) -> Vec<Box<dyn Strategy>> {
    let has_lattice = context.real_axes.len() < context.variables();
    let all: [(bool, Box<dyn Strategy>); _] = [
        (true, Box::new(global::Global::new(context, options))),
        (uses::evolution(), Box::new(evolution::Evolution::new(options))),
        (uses::magnitudes(), Box::new(magnitudes::Magnitudes::default())),
        (uses::lines(), Box::new(lines::Lines::default())),
        (true, Box::new(descents::Descents::default())),
        (uses::opening(), Box::new(opening::Opening::new(context))),
        (uses::trend(), Box::new(trend::Trend::new(context))),
        (uses::finish(), Box::new(finish::Finish::default())),
        (has_lattice && context.variables() > 1 && uses::walk(), Box::new(lattice::Walk::default())),
        (has_lattice, Box::new(lattice::Steps::default())),
        (context.real_axes.is_empty(), Box::new(lattice::Leftovers::default())),
    ];
    all.into_iter().filter_map(|(is_used, strategy)| is_used.then_some(strategy)).collect()
}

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
