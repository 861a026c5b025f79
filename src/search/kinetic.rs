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
    /// The winner's score, and the time that it was for.
    score: Score,
    scored: f64,
    /// The last time at which the winner is certain. Times are positive.
    expiry: f64,
}

const UNPLAYED: Verdict =
    Verdict { winner: None, score: Score { value: 0.0, rate: 0.0, error: 0.0 }, scored: 0.0, expiry: 0.0 };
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
        let top = self.levels.len() - 1;
        self.refresh(top, 0, time, score, left_of);
        self.levels[top][0].winner
    }

    /// Makes a match's winner and score those at `time`.
    #[inline(always)]
    fn refresh(
        &mut self,
        depth: usize,
        place: usize,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) {
        let verdict = &mut self.levels[depth][place];
        if time > verdict.expiry {
            self.replay(depth, place, time, score, left_of);
        } else if verdict.scored != time {
            (verdict.score, verdict.scored) = (verdict.winner.and_then(score).unwrap_or(verdict.score), time);
        }
    }

    fn replay(
        &mut self,
        depth: usize,
        place: usize,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) {
        let (mut entrants, mut count, mut expiry) = ([(0, UNPLAYED.score); ENTRANTS], 0, f64::INFINITY);
        for below in ENTRANTS * place..ENTRANTS * (place + 1) {
            let entrant = if depth == 0 {
                score(below as Id).map(|score| (below as Id, score))
            } else if below < self.levels[depth - 1].len() {
                self.refresh(depth - 1, below, time, score, left_of);
                let verdict = &self.levels[depth - 1][below];
                expiry = if verdict.expiry < expiry { verdict.expiry } else { expiry };
                verdict.winner.map(|id| (id, verdict.score))
            } else {
                None
            };
            if let Some(entrant) = entrant {
                entrants[count] = entrant;
                count += 1;
            }
        }
        let first = (1..count).fold(0, |first, seat| {
            let ((id, score), (best_id, best)) = (entrants[seat], entrants[first]);
            let beats =
                if score.value == best.value { left_of(id, best_id) } else { score.value > best.value };
            std::hint::select_unpredictable(beats, seat, first)
        });
        let (winner, best) = entrants[first];
        let mut growth = f64::INFINITY;
        for (seat, (_, loser)) in entrants[..count].iter().enumerate() {
            let catch_up = (best.value - loser.value - (best.error + loser.error)) / loser.rate;
            growth = std::hint::select_unpredictable(
                (seat != first) & (loser.rate > 0.0) & (catch_up < growth),
                catch_up,
                growth,
            );
        }
        let expiry = expiry.min(time * (1.0 + growth.max(0.0)));
        self.levels[depth][place] =
            Verdict { winner: (count > 0).then_some(winner), score: best, scored: time, expiry };
    }
}
