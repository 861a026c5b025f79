//! Global searches in one variable, along each axis in turn, through the best point so far.
//!
//! Where variables act nearly on their own, this finds in `N` short searches what covering the box
//! would never reach.

use super::budget::Budget;
use super::hybrid::Hybrid;
use crate::local::Sample;
use crate::memory::OutOfMemory;

/// A line only has to find the right basin. The descent that follows the sweep polishes.
const TOLERANCE: f64 = 1e-3;

/// One pass over the axes.
pub struct Sweep {
    line: Box<Hybrid>,
    through: Vec<f64>,
    axis: usize,
    cuts: u64,
}

impl Sweep {
    /// A sweep from a minimum, in which each line is cut `cuts` times.
    pub fn new(through: &Sample, cuts: u64) -> Result<Self, OutOfMemory> {
        Self::along(0, through, cuts)
    }

    fn along(axis: usize, through: &Sample, cuts: u64) -> Result<Self, OutOfMemory> {
        let mut line = Box::new(Hybrid::new(Budget::for_line(cuts), TOLERANCE, 0.0));
        line.add_minimum(&through.point[axis..=axis], &through.values)?;
        Ok(Self { line, through: through.point.clone(), axis, cuts })
    }

    /// Whether the last line has ended. No point is outstanding then.
    pub fn is_done(&self) -> bool {
        self.axis == self.through.len()
    }

    /// Writes a point and returns its ticket, unless the line waits for values or the sweep is done.
    /// The next line goes through `best`.
    pub fn ask(&mut self, best: &Sample, point: &mut [f64]) -> Result<Option<usize>, OutOfMemory> {
        while !self.is_done() {
            point.copy_from_slice(&self.through);
            let ticket = self.line.ask(&mut point[self.axis..=self.axis])?;
            if self.line.outstanding() > 0 {
                return Ok(ticket);
            }
            self.axis += 1;
            if !self.is_done() {
                *self = Self::along(self.axis, best, self.cuts)?;
            }
        }
        Ok(None)
    }

    /// Takes the values at a point that was asked for.
    pub fn tell(&mut self, ticket: usize, values: &[f64]) -> Result<(), OutOfMemory> {
        self.line.tell(ticket, values)
    }
}
