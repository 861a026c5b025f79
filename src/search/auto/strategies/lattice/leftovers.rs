//! Takes the points of a box of discrete variables in order, while the other strategies find no new one.

use crate::search::auto::archive::TrialId;
use crate::search::auto::context::Context;
use crate::search::auto::message::Message;
use crate::search::auto::strategies::{Request, Strategy};
use crate::search::auto::weights::AT_ONCE;
use crate::sys::memory::OutOfMemory;

#[derive(Default)]
pub struct Leftovers {
    /// The number of the next point in the order of all.
    next: u64,
    /// The number of different points when the strategies were last stuck.
    stuck_at: Option<u64>,
}

impl Strategy for Leftovers {
    fn prepare(&mut self, context: &mut Context) -> Result<f64, OutOfMemory> {
        Ok(if self.stuck_at == Some(context.archive().distinct()) { AT_ONCE } else { 0.0 })
    }

    fn ask(&mut self, context: &mut Context, point: &mut [f64]) -> Result<Option<Request>, OutOfMemory> {
        let mut rest = self.next;
        for ((y, axis), range) in
            point.iter_mut().zip(&context.space.axes).zip(&context.assignments.grid.ranges)
        {
            let count = range.span() as u64 + 1;
            (*y, rest) = (axis.coordinate(range.first + (rest % count) as f64), rest / count);
        }
        self.next += 1;
        Ok(Some(Request::new(0)))
    }

    fn tell(&mut self, _context: &mut Context, _ticket: usize, _trial: TrialId) -> Result<(), OutOfMemory> {
        Ok(())
    }

    fn hear(&mut self, context: &Context, message: &Message) -> Result<(), OutOfMemory> {
        if let Message::Stuck = message {
            self.stuck_at = Some(context.archive().distinct());
        }
        Ok(())
    }
}
