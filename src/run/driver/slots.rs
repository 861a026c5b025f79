//! The points between a search's `ask` and its `tell`.

use crate::problem::Domain;
use crate::search::Ticket;
use crate::sys::memory::{Grow, OutOfMemory, check_headroom};

/// What is known of a slot's point.
#[derive(Clone, Copy, Default)]
pub struct SlotState {
    /// The search's name for it.
    pub ticket: Ticket,
    /// Its place in the order asked, modulo 2^32.
    pub serial: u32,
    /// Whether a worker has been given it.
    pub is_dealt: bool,
    /// The number of its values, once they are in.
    pub count: Option<usize>,
    /// Its row in the cache, if it has one.
    pub row: Option<usize>,
    /// Whether it is also in another slot, whose values it will get.
    pub is_copy: bool,
    /// Whether its values are those of an earlier trial.
    pub is_repeat: bool,
    /// For a failed trial that is made again, which the search has not asked for: its row in the log.
    pub retried: Option<u32>,
}

impl SlotState {
    #[inline]
    pub fn new(ticket: Ticket, serial: u32) -> Self {
        Self { ticket, serial, ..Self::default() }
    }

    /// Whether only an evaluation can give its values, and none has begun.
    #[inline]
    pub fn needs_dealing(&self) -> bool {
        self.count.is_none() && !self.is_copy && !self.is_dealt
    }
}

/// Numbered places for a point and its values. They are reused, so a trial allocates nothing.
pub struct Slots {
    variables: usize,
    stride: usize,
    numbers: Vec<f64>,
    pub states: Vec<SlotState>,
    free: Vec<usize>,
}

impl Slots {
    pub fn new(domain: &Domain) -> Self {
        let variables = domain.variables();
        Self {
            variables,
            stride: variables + domain.layout.numbers(),
            numbers: Vec::new(),
            states: Vec::new(),
            free: Vec::new(),
        }
    }

    #[inline]
    pub fn take(&mut self) -> Result<usize, OutOfMemory> {
        self.free.pop().map_or_else(|| self.grow(), Ok)
    }

    #[cold]
    fn grow(&mut self) -> Result<usize, OutOfMemory> {
        // Searches keep a little for each outstanding point, in containers that cannot report failure.
        if self.states.len() % 32 == 31 {
            check_headroom()?;
        }
        self.free.make_room(self.states.len() + 1)?;
        self.numbers.try_resize((self.states.len() + 1) * self.stride, 0.0)?;
        self.states.try_push(SlotState::default())?;
        Ok(self.states.len() - 1)
    }

    #[inline]
    pub fn release(&mut self, slot: usize) {
        self.free.push(slot);
    }

    pub fn any_in_use(&self) -> bool {
        self.free.len() < self.states.len()
    }

    /// The slots that are taken, in no order.
    pub fn in_use(&self) -> Result<Vec<usize>, OutOfMemory> {
        let mut slots = Vec::new();
        (0..self.states.len()).try_for_each(|slot| slots.try_push(slot))?;
        self.free.iter().for_each(|&slot| slots[slot] = usize::MAX);
        slots.retain(|&slot| slot != usize::MAX);
        Ok(slots)
    }

    /// A slot's point, and the room for its values.
    #[inline]
    pub fn parts(&mut self, slot: usize) -> (&mut [f64], &mut [f64]) {
        self.numbers[slot * self.stride..][..self.stride].split_at_mut(self.variables)
    }

    /// A slot's point, and the values that are in.
    #[inline]
    pub fn trial(&self, slot: usize) -> (&[f64], &[f64]) {
        let (x, values) = self.numbers[slot * self.stride..][..self.stride].split_at(self.variables);
        (x, &values[..self.states[slot].count.unwrap_or(0)])
    }

    #[inline]
    pub fn fill(&mut self, slot: usize, values: &[f64]) {
        self.parts(slot).1[..values.len()].copy_from_slice(values);
        self.states[slot].count = Some(values.len());
    }
}
