//! What stops a run from outside: the caller's flag, and the clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Stop;

pub struct Interruptions<'a> {
    stop_flag: Option<&'a AtomicBool>,
    deadline: Option<Instant>,
}

impl<'a> Interruptions<'a> {
    /// Starts the clock. `max_seconds` 0 is no limit.
    pub fn new(max_seconds: f64, stop_flag: Option<&'a AtomicBool>) -> Self {
        let limit = Duration::try_from_secs_f64(max_seconds).ok().filter(|_| max_seconds > 0.0);
        Self { stop_flag, deadline: limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }

    /// The reason to stop now, if there is one.
    #[inline]
    pub fn due(&self) -> Option<Stop> {
        if self.stop_flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Stop::Caller)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Stop::MaxSeconds)
        }
    }
}
