//! How the trials are shared out, and how many make a search complete. All is measured in cuts of
//! the global search.

/// The cuts of a usual search in 1, 2, 3, 4, and 5 or more variables.
const USUAL_CUTS: [f64; 5] = [100.0, 800.0, 4000.0, 20_000.0, 50_000.0];
/// A late find prolongs a search to at most this many times its usual length.
const MOST_PROLONGED: u64 = 4;
/// The trials per cut that descents from other points than the best may take at first.
const DESCENT_SHARE: f64 = 0.7;
/// The same for escapes: this times the square of the number of variables, up to the second.
const ESCAPE_SHARE: f64 = 0.02;
const LARGEST_ESCAPE_SHARE: f64 = 3.0;
/// This over the number of variables is the cuts before escapes begin.
const ESCAPE_DELAY: f64 = 240.0;
/// The cuts from which the shares fade, which keeps the time per trial down in a long search.
const DESCENT_FADE: f64 = 1500.0;
const ESCAPE_FADE: f64 = 10_000.0;

/// The plan of one search.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    variables: usize,
    /// The cuts that complete the search as things stand, and the most that this may rise to.
    enough: u64,
    most: u64,
    escapes: bool,
}

impl Budget {
    /// A search of `effort` times the usual length; an infinite one never ends.
    pub fn new(variables: usize, effort: f64) -> Self {
        let usual = effort * USUAL_CUTS[variables.min(USUAL_CUTS.len()) - 1];
        let enough = (usual as u64).max(Self::first_cuts(variables));
        Self { variables, enough, most: enough.saturating_mul(MOST_PROLONGED), escapes: variables > 1 }
    }

    /// A search of exactly this many cuts, and no escapes, as part of another's escape.
    pub fn for_slice(variables: usize, cuts: u64) -> Self {
        Self { variables, enough: cuts, most: cuts, escapes: false }
    }

    /// The cuts before the first descent.
    fn first_cuts(variables: usize) -> u64 {
        4 * (variables as u64 + 1)
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Whether the search tries to escape from its best minimum. In one variable the global search suffices.
    pub fn has_escapes(&self) -> bool {
        self.escapes
    }

    /// The best minimum changed after `cuts`. Another may be as hard to find, so go on as long again.
    pub fn prolong(&mut self, cuts: u64) {
        if !self.is_complete(cuts) {
            self.enough = (2 * cuts).clamp(self.enough, self.most);
        }
    }

    /// Whether the global search has done its part.
    pub fn is_complete(&self, cuts: u64) -> bool {
        cuts >= self.enough
    }

    /// Whether the global search may go on, if only to keep workers busy while local work ends.
    pub fn permits(&self, cuts: u64) -> bool {
        cuts < self.most
    }

    /// The trials that descents may have taken after `cuts`; none while it is too early for any.
    pub fn for_descents(&self, cuts: u64) -> Option<f64> {
        (cuts >= Self::first_cuts(self.variables))
            .then(|| DESCENT_SHARE * faded(cuts.min(self.enough), DESCENT_FADE))
    }

    /// The same for escapes. They get more with more variables, where covering the box achieves less.
    pub fn for_escapes(&self, cuts: u64) -> f64 {
        let n = self.variables as f64;
        (ESCAPE_SHARE * n * n).min(LARGEST_ESCAPE_SHARE) * (faded(cuts, ESCAPE_FADE) - ESCAPE_DELAY / n)
    }
}

/// About `cuts` up to `fade`, and growing as their fourth root far beyond.
fn faded(cuts: u64, fade: f64) -> f64 {
    let root = (1.0 + cuts as f64 / fade).sqrt();
    cuts as f64 / (root * root.sqrt())
}
