//! A queue of cells or trials, by their numbers, best outcome first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::memory::{Grow, OutOfMemory};
use crate::trial::Outcome;

/// The index (reversed), the value and the number, packed so that integers order them.
type Key = Reverse<u128>;

/// Of equal outcomes, the lowest number comes first.
#[derive(Default)]
pub struct Queue(BinaryHeap<Key>);

impl Queue {
    pub fn push(&mut self, id: u32, outcome: Outcome) -> Result<(), OutOfMemory> {
        if self.0.len() == self.0.capacity() {
            let mut keys = std::mem::take(&mut self.0).into_vec();
            let room = keys.make_room(1);
            self.0 = keys.into();
            room?;
        }
        let bits = (outcome.value + 0.0).to_bits();
        let ordered = if outcome.value < 0.0 { !bits } else { bits | 1 << 63 };
        self.0.push(Reverse(u128::from(!outcome.index) << 96 | u128::from(ordered) << 32 | u128::from(id)));
        Ok(())
    }

    pub fn first(&self) -> Option<u32> {
        self.0.peek().map(|key| key.0 as u32)
    }

    pub fn pop(&mut self) -> Option<u32> {
        self.0.pop().map(|key| key.0 as u32)
    }
}
