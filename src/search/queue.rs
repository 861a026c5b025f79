//! A priority queue of intervals: a tournament over one key per interval.
//!
//! Keys stay in interval order, so rescoring writes them in one pass, and any interval's key can
//! change without a search for its place. Four entrants, one cache line, meet in each match.

use std::hint::select_unpredictable;

use crate::memory::{Grow, OutOfMemory};

/// An interval's number.
pub type Id = u32;

/// A characteristic as an integer of the same order, which compares without branches.
pub type Key = i64;

/// The key of a characteristic, which must not be NaN.
#[inline]
pub fn key(characteristic: f64) -> Key {
    let bits = (characteristic + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// The characteristic that a key stands for.
#[inline]
pub fn characteristic(key: Key) -> f64 {
    f64::from_bits((key ^ ((key >> 63) as u64 >> 1) as i64) as u64)
}

/// The key of an interval that is not in the queue: below all others, and tied with none.
#[inline]
pub fn absent(id: usize) -> Key {
    Key::MIN + id as Key
}

#[inline]
fn is_absent(key: Key) -> bool {
    key < absent(1 << 40)
}

#[derive(Clone, Copy, PartialEq)]
struct Entrant {
    key: Key,
    id: Id,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Match([Entrant; 4]);

impl Match {
    /// The entrants' keys differ from each other and from every interval's.
    fn vacant(level: usize) -> Self {
        Self([0, 1, 2, 3].map(|seat| Entrant { key: absent((1 << 36) + 4 * level + seat), id: 0 }))
    }
}

/// Says which of two intervals lies further left, and so wins a tie.
pub trait Leftmost: Fn(Id, Id) -> bool + Copy {}
impl<F: Fn(Id, Id) -> bool + Copy> Leftmost for F {}

#[inline(always)]
fn duel(a: Entrant, b: Entrant, left_of: impl Leftmost) -> Entrant {
    if a.key == b.key {
        return tie(a, b, left_of);
    }
    let first = a.key > b.key;
    Entrant { key: select_unpredictable(first, a.key, b.key), id: select_unpredictable(first, a.id, b.id) }
}

#[cold]
fn tie(a: Entrant, b: Entrant, left_of: impl Leftmost) -> Entrant {
    if is_absent(a.key) || left_of(a.id, b.id) { a } else { b }
}

#[inline(always)]
fn winner([a, b, c, d]: [Entrant; 4], left_of: impl Leftmost) -> Entrant {
    duel(duel(a, b, left_of), duel(c, d, left_of), left_of)
}

/// The intervals of highest key first, and of those the leftmost.
pub struct Queue {
    /// Padded with absent keys to a multiple of four.
    keys: Vec<Key>,
    /// Level 0 holds the winner of each four keys, and each level those of the one below.
    levels: Vec<Vec<Match>>,
    champion: Entrant,
}

impl Default for Queue {
    fn default() -> Self {
        Self { keys: Vec::new(), levels: Vec::new(), champion: Entrant { key: absent(1 << 37), id: 0 } }
    }
}

impl Queue {
    /// The first interval and its key.
    #[inline]
    pub fn first(&self) -> Option<(Id, Key)> {
        (!is_absent(self.champion.key)).then_some((self.champion.id, self.champion.key))
    }

    /// Gives an interval a key, or takes it out with [`absent`].
    #[inline]
    pub fn set(&mut self, id: Id, key: Key, left_of: impl Leftmost) -> Result<(), OutOfMemory> {
        let mut place = id as usize;
        if place >= self.keys.len() {
            if is_absent(key) {
                return Ok(());
            }
            self.extend(place + 1)?;
        }
        self.keys[place] = key;
        place /= 4;
        let mut leader = winner(Self::entrants(&self.keys, place), left_of);
        for level in &mut self.levels {
            let (seats, seat) = (&mut level[place / 4].0, place % 4);
            if seats[seat] == leader {
                return Ok(());
            }
            seats[seat] = leader;
            // The other three do not depend on the matches below, so the processor runs ahead.
            let rival = duel(duel(seats[seat ^ 1], seats[seat ^ 2], left_of), seats[seat ^ 3], left_of);
            leader = duel(leader, rival, left_of);
            place /= 4;
        }
        self.champion = leader;
        Ok(())
    }

    /// Replaces the keys of all `len` intervals with those that `score` writes.
    pub fn rebuild(
        &mut self,
        len: usize,
        score: impl FnOnce(&mut [Key]),
        left_of: impl Leftmost,
    ) -> Result<(), OutOfMemory> {
        self.extend(len)?;
        score(&mut self.keys[..len]);
        let mut count = self.keys.len() / 4;
        for depth in 0..self.levels.len() {
            let (below, level) = self.levels.split_at_mut(depth);
            for place in 0..count {
                let entrants = below.last().map_or_else(|| Self::entrants(&self.keys, place), |l| l[place].0);
                level[0][place / 4].0[place % 4] = winner(entrants, left_of);
            }
            count = count.div_ceil(4);
        }
        if let Some(last) = self.levels.last() {
            self.champion = winner(last[0].0, left_of);
        }
        Ok(())
    }

    #[inline(always)]
    fn entrants(keys: &[Key], group: usize) -> [Entrant; 4] {
        let keys = &keys[4 * group..4 * group + 4];
        [0, 1, 2, 3].map(|seat| Entrant { key: keys[seat], id: (4 * group + seat) as Id })
    }

    /// Adds absent intervals until there are at least `len`.
    #[cold]
    fn extend(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let (old, len) = (self.keys.len(), len.next_multiple_of(64));
        if len <= old {
            return Ok(());
        }
        self.keys.make_room(len - old)?;
        let mut matches = len / 4;
        for depth in 0.. {
            matches = matches.div_ceil(4);
            if depth == self.levels.len() {
                let mut last = Match::vacant(depth);
                last.0[0] = self.champion;
                self.levels.try_push(vec![last])?;
            }
            self.levels[depth].try_resize(matches, Match::vacant(depth))?;
            if matches == 1 {
                break;
            }
        }
        self.keys.extend((old..len).map(absent));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_the_order_and_the_value() {
        let rising = [f64::NEG_INFINITY, -1e300, -1.0, -5e-324, 0.0, 5e-324, 2.0, f64::INFINITY];
        assert!(rising.map(key).is_sorted_by(|a, b| a < b));
        assert_eq!(rising.map(key).map(characteristic), rising);
        assert_eq!(key(-0.0), key(0.0));
        assert!(!is_absent(key(f64::NEG_INFINITY)));
    }

    #[test]
    fn the_first_is_the_leftmost_of_the_highest() {
        let mut rng = fastrand::Rng::with_seed(4);
        let place = |id: Id| id.wrapping_mul(2_654_435_761);
        let left_of = |a, b| place(a) < place(b);
        let (mut queue, mut keys) = (Queue::default(), Vec::new());
        for step in 0..6000 {
            let id = if rng.bool() {
                rng.usize(..keys.len() + 3)
            } else {
                queue.first().map_or(0, |f| f.0 as usize)
            };
            keys.extend((keys.len()..=id).map(absent));
            keys[id] = if rng.u8(..4) == 0 { absent(id) } else { key(f64::from(rng.i8(-9..9))) };
            if step % 500 == 499 {
                keys.extend((0..700).map(|_| key(f64::from(rng.i8(-9..9)))));
                queue.rebuild(keys.len(), |out| out.copy_from_slice(&keys), left_of).unwrap();
            } else {
                queue.set(id as Id, keys[id], left_of).unwrap();
            }
            let present = (0..).zip(keys.iter().copied()).filter(|&(_, key)| !is_absent(key));
            assert_eq!(queue.first(), present.max_by_key(|&(id, key)| (key, !place(id))));
        }
    }
}
