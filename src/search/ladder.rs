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

/// An interval in a match.
#[derive(Clone, Copy)]
struct Entrant {
    id: Id,
    score: Score,
    /// The time that the score is for.
    scored: f64,
}

/// Fills an empty seat. It loses every match, ties included.
const NOBODY: Entrant =
    Entrant { id: Id::MAX, score: Score { value: f64::NEG_INFINITY, rate: 0.0, error: 0.0 }, scored: 1.0 };

#[derive(Clone, Copy)]
struct Verdict {
    winner: Entrant,

    /// The last time at which the winner is certain. Times are positive.
    expiry: f64,
}

const UNPLAYED: Verdict = Verdict { winner: NOBODY, expiry: 0.0 };
const VACANT: Verdict = Verdict { expiry: f64::INFINITY, ..UNPLAYED };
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

    /// Makes room for `len` intervals. Each new one must be updated, unless there is a reset.
    pub fn extend(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let mut matches = len;
        for depth in 0.. {
            matches = matches.div_ceil(ENTRANTS);
            if depth == self.levels.len() {
                self.levels.try_push(vec![UNPLAYED])?;
            } else if self.levels[depth].len() == matches {
                break;
            }
            self.levels[depth].try_resize(matches, VACANT)?;
            if matches == 1 {
                break;
            }
        }
        Ok(())
    }

    /// Takes the score of an interval that is new or has changed.
    pub fn update(
        &mut self,
        id: Id,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) {
        let (mut place, mut matters, mut expiry) = (id as usize, true, f64::INFINITY);
        for depth in 0..self.levels.len() {
            place /= ENTRANTS;
            let before = self.levels[depth][place];
            // An expired match, and so each one above, will be replayed when it is next needed.
            if time > before.expiry || !matters && expiry >= before.expiry {
                break;
            }
            if matters {
                self.replay(depth, place, time, score, left_of);
                let after = &self.levels[depth][place];
                (matters, expiry) =
                    (after.winner.id != before.winner.id || after.winner.id == id, after.expiry);
            } else {
                self.levels[depth][place].expiry = expiry;
            }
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
        if time > self.levels[top][0].expiry {
            self.replay(top, 0, time, score, left_of);
        }
        Some(self.levels[top][0].winner.id).filter(|&id| id != NOBODY.id)
    }

    /// Plays a match anew, after any expired ones below it.
    fn replay(
        &mut self,
        depth: usize,
        place: usize,
        time: f64,
        score: &impl Fn(Id) -> Option<Score>,
        left_of: impl Leftmost,
    ) {
        let (mut entrants, mut expiry, first) = ([NOBODY; ENTRANTS], f64::INFINITY, ENTRANTS * place);
        if depth == 0 {
            for (entrant, id) in entrants.iter_mut().zip(first as Id..) {
                *entrant = score(id).map_or(NOBODY, |score| Entrant { id, score, scored: time });
            }
        } else {
            for (entrant, below) in entrants.iter_mut().zip(first..self.levels[depth - 1].len()) {
                if time > self.levels[depth - 1][below].expiry {
                    self.replay(depth - 1, below, time, score, left_of);
                }
                let verdict = &self.levels[depth - 1][below];
                (*entrant, expiry) = (verdict.winner, lesser(expiry, verdict.expiry));
            }
        }
        let mut verdict = judge(&entrants, left_of);
        // Old scores bound the present ones, which mostly settles the match without fetching those.
        if time > verdict.expiry {
            for entrant in &mut entrants {
                (entrant.score, entrant.scored) = (score(entrant.id).unwrap_or(entrant.score), time);
            }
            verdict = judge(&entrants, left_of);
        }
        self.levels[depth][place] = Verdict { expiry: lesser(expiry, verdict.expiry), ..verdict };
    }
}

/// The entrant of highest score, and the time until which no other can have caught up with that.
#[inline(always)]
fn judge(entrants: &[Entrant; ENTRANTS], left_of: impl Leftmost) -> Verdict {
    let duel = |a: usize, b: usize| {
        let (first, second) = (&entrants[a], &entrants[b]);
        let first_wins = if first.score.value == second.score.value {
            second.id == NOBODY.id || first.id != NOBODY.id && left_of(first.id, second.id)
        } else {
            first.score.value > second.score.value
        };
        std::hint::select_unpredictable(first_wins, a, b)
    };
    let seat = duel(duel(0, 1), duel(2, 3));
    let winner = entrants[seat];
    let expiry = [1, 2, 3].iter().fold(f64::INFINITY, |expiry, other| {
        let loser = &entrants[seat ^ other];
        let lead = winner.score.value - loser.score.value - (winner.score.error + loser.score.error);
        // A loser that cannot rise gives +inf or NaN.
        let growth = if lead > 0.0 { lead } else { 0.0 } / loser.score.rate.abs();
        lesser(expiry, loser.scored * (1.0 + growth))
    });
    Verdict { winner, expiry }
}

/// The lesser of two numbers, or `a` if `b` is NaN, in one instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}
