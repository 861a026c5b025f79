//! Items under numbers that are reused, as in the crate `slab`, whose growth cannot report a lack of memory.

use std::ops::{Index, IndexMut};

use super::memory::{Grow, OutOfMemory};

pub struct Slots<T> {
    items: Vec<Option<T>>,
    /// The empty places. It has room for all, so that removing cannot fail.
    free: Vec<usize>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slots<T> {
    pub fn len(&self) -> usize {
        self.items.len() - self.free.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number that the next item gets: the one freed last, if any is free.
    pub fn next_number(&self) -> usize {
        self.free.last().copied().unwrap_or(self.items.len())
    }

    /// Returns the item's number.
    #[inline]
    pub fn insert(&mut self, item: T) -> Result<usize, OutOfMemory> {
        if let Some(number) = self.free.pop() {
            self.items[number] = Some(item);
            return Ok(number);
        }
        self.free.make_room(self.items.len() + 1)?;
        self.items.try_push(Some(item))?;
        Ok(self.items.len() - 1)
    }

    #[inline]
    pub fn remove(&mut self, number: usize) -> T {
        self.free.push(number);
        self.items[number].take().expect("the number is in use")
    }

    #[inline]
    pub fn get_mut(&mut self, number: usize) -> Option<&mut T> {
        self.items.get_mut(number)?.as_mut()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut().flatten()
    }

    /// The items and their numbers, in the order of those.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.items.iter().enumerate().filter_map(|(number, item)| Some((number, item.as_ref()?)))
    }
}

impl<T> Index<usize> for Slots<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: usize) -> &T {
        self.items[number].as_ref().expect("the number is in use")
    }
}

impl<T> IndexMut<usize> for Slots<T> {
    #[inline]
    fn index_mut(&mut self, number: usize) -> &mut T {
        self.get_mut(number).expect("the number is in use")
    }
}
