//! A tournament over scores that all creep upwards with one growing parameter, the *time*.
//!
//! Each match remembers until when its result is certain, and is replayed only after that. Close
//! contests expire soon but are few, so a change of the time does not cost a pass over everything.

use super::queue::{Id, Leftmost};
use crate::memory::{Grow, OutOfMemory};

/// An interval's score now, and a bound on its future.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub value: f64,
    /// When the time grows by the factor `1 + g`, the value does not fall, and rises by at most `rate g`.
    pub rate: f64,
    /// A bound on the rounding error in the value.
    pub error: f64,
}

#[derive(Clone, Copy)]
struct Verdict {
    winner: Option<Id>,
    /// The last time at which the winner is certain. Times are positive.
    expiry: f64,
}

const UNPLAYED: Verdict = Verdict { winner: None, expiry: 0.0 };
const ENTRANTS: usize = 4;

/// The intervals of highest score first, and of those the leftmost.
#[derive(Default)]
pub struct Kinetic {
    /// Level 0 holds the verdict on each few intervals, and each level that on a few below.
    levels: Vec<Vec<Verdict>>,
}

impl Kinetic {
    /// Forgets every result.
    pub fn reset(&mut self) {
        self.levels.iter_mut().for_each(|level| level.fill(UNPLAYED));
    }

    /// Makes room for `len` intervals.
    pub fn extend(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let mut matches = len;
        for depth in 0.. {
            matches = matches.div_ceil(ENTRANTS);
            if depth == self.levels.len() {
                self.levels.try_push(Vec::new())?;
            } else if self.levels[depth].len() == matches {
                break;
            }
            self.levels[depth].try_resize(matches, UNPLAYED)?;
            if matches == 1 {
                break;
            }
        }
        Ok(())
    }

    /// Notes that an interval is new or has another score.
    #[inline]
    pub fn touch(&mut self, id: Id) {
        let mut place = id as usize;
        for level in &mut self.levels {
            place /= ENTRANTS;
            level[place].expiry = UNPLAYED.expiry;
        }
    }

    /// The first interval at `time`. `score` gives none for an interval that does not take part.
    pub fn first(
        &mut self,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) -> Option<Id> {
        self.verdict(self.levels.len() - 1, 0, time, score, left_of).winner
    }

    #[inline]
    fn verdict(
        &mut self,
        depth: usize,
        place: usize,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) -> Verdict {
        match self.levels[depth].get(place) {
            None => Verdict { winner: None, expiry: f64::INFINITY },
            Some(&verdict) if time <= verdict.expiry => verdict,
            Some(_) => self.replay(depth, place, time, score, left_of),
        }
    }

    fn replay(
        &mut self,
        depth: usize,
        place: usize,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) -> Verdict {
        let mut expiry = f64::INFINITY;
        let entrants: [Option<(Id, Score)>; ENTRANTS] = std::array::from_fn(|seat| {
            let below = ENTRANTS * place + seat;
            let id = if depth == 0 {
                below as Id
            } else {
                let verdict = self.verdict(depth - 1, below, time, score, left_of);
                expiry = expiry.min(verdict.expiry);
                verdict.winner?
            };
            Some((id, score(id)?))
        });
        let beats = |a: &(Id, Score), b: &(Id, Score)| {
            a.1.value > b.1.value || a.1.value == b.1.value && left_of(a.0, b.0)
        };
        let winner =
            entrants.iter().flatten().reduce(|best, next| if beats(next, best) { next } else { best });
        if let Some((id, best)) = winner {
            for (_, loser) in
                entrants.iter().flatten().filter(|(other, score)| other != id && score.rate > 0.0)
            {
                let lead = best.value - loser.value - (best.error + loser.error);
                expiry = expiry.min(time * (1.0 + (lead / loser.rate).max(0.0)));
            }
        }
        self.levels[depth][place] = Verdict { winner: winner.map(|&(id, _)| id), expiry };
        self.levels[depth][place]
    }
}
