//! When each trial began, and how long it took. Only a run with a log reads the clock for this.

use std::time::{Instant, SystemTime};

use crate::Details;
use crate::sys::memory::{Grow, OutOfMemory};

#[derive(Default)]
pub struct Stopwatch {
    /// Per slot: when its point was dealt.
    starts: Vec<Instant>,
}

impl Stopwatch {
    pub fn start(&mut self, slot: usize) -> Result<(), OutOfMemory> {
        let now = Instant::now();
        self.starts.try_resize(self.starts.len().max(slot + 1), now)?;
        self.starts[slot] = now;
        Ok(())
    }

    /// Fills in the times that whoever made the trial has not given.
    pub fn stop(&self, slot: usize, details: &mut Details) {
        let elapsed = self.starts[slot].elapsed();
        details.duration.get_or_insert(elapsed);
        details.start = details.start.or_else(|| SystemTime::now().checked_sub(elapsed));
    }
}
