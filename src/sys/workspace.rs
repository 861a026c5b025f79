//! Vectors for dense mathematics, whose failed allocation ends a search and not the host.
//!
//! A `Result` from every product and copy would bury the formulas. So these functions unwind instead, without
//! a panic's message, and the search that called them runs inside [`guard`].

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::memory::{LARGE, OutOfMemory, check_headroom};

/// Runs `work`, and turns a lack of workspace into an error. What it was changing may be left half changed.
#[inline]
pub fn guard<T>(work: impl FnOnce() -> Result<T, OutOfMemory>) -> Result<T, OutOfMemory> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        if cause.is::<OutOfMemory>() { Err(OutOfMemory) } else { resume_unwind(cause) }
    })
}

#[inline]
pub fn or_unwind<T>(result: Result<T, OutOfMemory>) -> T {
    result.unwrap_or_else(|error| resume_unwind(Box::new(error)))
}

/// Makes room for `additional` more elements.
#[inline]
pub fn reserve<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.capacity() - vector.len() < additional {
        or_unwind(vector.try_reserve(additional).map_err(|_| OutOfMemory));
        if vector.capacity() * size_of::<T>() >= LARGE {
            or_unwind(check_headroom());
        }
    }
}

/// The items in a vector.
#[inline]
pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = Vec::new();
    reserve(&mut vector, items.len());
    vector.extend(items);
    vector
}

#[inline]
pub fn copy(numbers: &[f64]) -> Vec<f64> {
    collect(numbers.iter().copied())
}

#[inline]
pub fn zeros(count: usize) -> Vec<f64> {
    collect(std::iter::repeat_n(0.0, count))
}

#[inline]
pub fn push<T>(vector: &mut Vec<T>, item: T) {
    reserve(vector, 1);
    vector.push(item);
}
