//! The one way to tell that a point has been seen before.

use hashbrown::HashTable;

use crate::sys::memory::{OutOfMemory, check_headroom};

/// An odd constant with evenly mixed bits: 2^64 over the golden ratio.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Finds trials by their points, which the owner of the index keeps.
#[derive(Default)]
pub struct PointIndex {
    /// The halves of each point's hash, so that growing reads no point, and the owner's number for it.
    table: HashTable<([u32; 2], u32)>,
}

impl PointIndex {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// The number under which `x` was entered. `is_at` confirms a number whose point has the same hash of
    /// 64 bits; an owner that keeps no points can take its word.
    #[inline]
    pub fn find(&self, x: &[f64], mut is_at: impl FnMut(usize) -> bool) -> Option<usize> {
        let hash = hash(x);
        let found = self.table.find(join(hash), |&(other, number)| other == hash && is_at(number as usize));
        found.map(|&(_, number)| number as usize)
    }

    /// Enters a point that is not in the index yet.
    pub fn insert(&mut self, x: &[f64], number: usize) -> Result<(), OutOfMemory> {
        let (len, rehash) = (self.len(), |&(hash, _): &([u32; 2], u32)| join(hash));
        if len == self.table.capacity() {
            self.table.try_reserve(len.max(32), rehash).map_err(|_| OutOfMemory)?;
            if len > 1 << 12 {
                check_headroom()?;
            }
        }
        let entry = (hash(x), u32::try_from(number).map_err(|_| OutOfMemory)?);
        self.table.insert_unique(join(entry.0), entry, rehash);
        Ok(())
    }
}

/// Adding 0 makes the two zeros, which are one point, hash alike.
#[inline]
fn hash(x: &[f64]) -> [u32; 2] {
    let mix = |hash: u64, word: u64| {
        let product = u128::from(hash ^ word) * u128::from(MIXER);
        product as u64 ^ (product >> 64) as u64
    };
    // One mixing would leave some patterns of round numbers with the same hash.
    let hash = x.iter().fold(MIXER, |hash, x| mix(mix(hash, (x + 0.0).to_bits()), MIXER));
    [hash as u32, (hash >> 32) as u32]
}

fn join([low, high]: [u32; 2]) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_alone_tells_the_points_of_a_lattice_apart() {
        let mut index = PointIndex::default();
        for k in 0..1 << 16 {
            let x = [0, 4, 8, 12].map(|shift| ((k >> shift) & 15) as f64 - 8.0);
            assert_eq!(index.find(&x, |_| true), None);
            index.insert(&x, k).unwrap();
        }
        assert_eq!(index.find(&[-0.0; 4], |_| true), Some(0x8888));
    }
}
