//! The best interval under local tuning, and by the local characteristic of the local mix.
//!
//! A tuned estimate grows as the longest interval shrinks, which can happen at almost every trial.
//! So the intervals stand in a [`Kinetic`] tournament, whose time is `1 / max(D)`.

use super::kinetic::{Kinetic, Score};
use super::line::Line;
use super::partition::Partition;
use super::queue::{Id, Queue, characteristic, key};
use super::ranking::{Choice, Reliability};
use super::score::Terms;
use crate::Tuning;
use crate::memory::{Grow, OutOfMemory};

/// `xi`, the floor of a tuned estimate, as a fraction of the global one.
pub const LEAST_ESTIMATE: f64 = 1e-8;

/// `f64::max` in one instruction, for numbers that cannot be NaN.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Which characteristic ranks the intervals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Global,
    Local,
}

/// What the local part of an interval's estimate comes from.
#[derive(Clone, Copy, Default)]
struct Slopes {
    index: usize,
    /// `H`.
    own: f64,
    /// The largest `H` of the interval and its neighbours of the same index.
    lambda: f64,
}

/// What scores depend on, beside the partition.
struct Model {
    tuning: Tuning,
    /// `1.5^-alpha` of the line's length.
    damping: f64,
    terms: Vec<Terms>,
    /// Per interval. Empty without tuning.
    slopes: Vec<Slopes>,
    time: f64,
}

impl Model {
    /// The terms of one interval, and the share of its estimate that grows with the time.
    #[inline(always)]
    fn terms<L: Line>(&self, partition: &Partition<L>, id: Id) -> (Terms, f64) {
        let span = &partition.spans()[id as usize];
        let terms = self.terms[span.index()];
        if self.tuning == Tuning::None || partition.estimate(span.index()).mu == 0.0 {
            return (terms, 0.0);
        }
        let Slopes { own: slope, lambda, .. } = self.slopes[id as usize];
        let gamma = terms.mu * span.length * self.time;
        let blend = match self.tuning {
            Tuning::None | Tuning::Maximum => greater(lambda, gamma),
            Tuning::Additive => 0.5 * (lambda + gamma),
            Tuning::Adaptive => (lambda + gamma * (terms.r - 1.0)) / terms.r,
        };
        let mu = greater(greater(blend, slope), LEAST_ESTIMATE * terms.mu);
        (Terms { mu, ..terms }, gamma / mu)
    }

    #[inline(always)]
    fn score<L: Line>(&self, partition: &Partition<L>, id: Id, view: View) -> Option<Score> {
        let span = partition.spans().get(id as usize)?;
        if span.holds() > 0 || span.index() == 0 && partition.top() > 0 {
            return None;
        }
        let (terms, growing) = self.terms(partition, id);
        let (length, z0, z1) = span.effective(terms.scale);
        let (above0, above1, per_m) = (z0 - terms.aim, z1 - terms.aim, 1.0 / (terms.r * terms.mu));
        let (dz, penalty) = ((z1 - z0) * per_m, 2.0 * (above0 + above1) * per_m);
        let weight = match view {
            View::Global => 1.0,
            View::Local => 1.0 / ((above0 * above1).sqrt() / self.terms[span.index()].mu + self.damping),
        };
        // R rises with the estimate, but by no more than its negative term can shrink.
        Some(Score {
            value: (length + dz * dz / length - penalty) * weight,
            rate: penalty * growing * weight,
            error: 1e-14 * (length + penalty) * weight,
        })
    }

    /// Brings an interval's index and `H` up to date.
    fn measure<L: Line>(&mut self, partition: &Partition<L>, id: Id) {
        let (span, slopes) = (&partition.spans()[id as usize], &mut self.slopes[id as usize]);
        (slopes.index, slopes.own) = (span.index(), partition.slope(span));
    }

    /// Brings an interval's `lambda` up to date, and returns whether it changed.
    fn compare<L: Line>(&mut self, partition: &Partition<L>, id: Id) -> bool {
        let Slopes { index, own, lambda } = self.slopes[id as usize];
        let near = partition.neighbours(id).map(|next| self.slopes[next as usize]);
        let steepest = near
            .iter()
            .fold(own, |most, next| if next.index == index && next.own > most { next.own } else { most });
        self.slopes[id as usize].lambda = steepest;
        steepest != lambda
    }
}

/// The free intervals of a partition, which must be linked unless the tuning is `None`.
pub struct Tuned {
    reliability: Reliability,
    model: Model,
    /// The partition's epoch and the best value that the tournaments were played with.
    played: (u64, f64),
    longest: Queue,
    /// The intervals whose scores the last changes have altered.
    touched: Vec<Id>,
    global: Kinetic,
    local: Option<Kinetic>,
}

impl Tuned {
    /// With the exponent `alpha` there is a local view too.
    pub fn new(line: &impl Line, reliability: Reliability, tuning: Tuning, alpha: Option<f64>) -> Self {
        let damping = libm::pow(1.5, -alpha.unwrap_or(0.0)) * line.length(line.ends());
        Self {
            reliability,
            model: Model { tuning, damping, terms: Vec::new(), slopes: Vec::new(), time: 1.0 },
            played: (0, 0.0),
            longest: Queue::default(),
            touched: Vec::new(),
            global: Kinetic::default(),
            local: alpha.map(|_| Kinetic::default()),
        }
    }

    /// Catches up with the partition's changes.
    #[inline(never)]
    pub fn update<L: Line>(&mut self, partition: &Partition<L>) -> Result<(), OutOfMemory> {
        let len = partition.spans().len();
        if let Some(local) = &mut self.local {
            local.extend(len)?;
        }
        self.touched.clear();
        self.touched.try_extend(partition.changes())?;
        if self.model.tuning != Tuning::None {
            self.global.extend(len)?;
            self.retune(partition)?;
        }
        let state = (partition.epoch(), partition.estimate(partition.top()).least);
        if std::mem::replace(&mut self.played, state) != state {
            self.reliability.terms(partition, &mut self.model.terms);
            self.global.reset();
            self.local.iter_mut().for_each(Kinetic::reset);
            return Ok(());
        }
        let (model, left_of) = (&self.model, partition.left_of());
        for &id in &self.touched {
            self.global.update(id, model.time, &|id| model.score(partition, id, View::Global), left_of);
            if let Some(local) = &mut self.local {
                local.update(id, model.time, &|id| model.score(partition, id, View::Local), left_of);
            }
        }
        Ok(())
    }

    /// Brings the slopes and the time up to date.
    fn retune<L: Line>(&mut self, partition: &Partition<L>) -> Result<(), OutOfMemory> {
        let (spans, model, by_number) = (partition.spans(), &mut self.model, |a, b| a < b);
        model.slopes.try_resize(spans.len(), Slopes::default())?;
        let rescaled = |(index, terms): (usize, &Terms)| terms.scale != partition.estimate(index).scale;
        if self.played.0 != partition.epoch() && model.terms.iter().enumerate().any(rescaled) {
            (0..spans.len() as Id).for_each(|id| model.measure(partition, id));
            (0..spans.len() as Id).for_each(|id| _ = model.compare(partition, id));
        }
        for &id in partition.changes() {
            model.measure(partition, id);
            self.longest.set(id, key(spans[id as usize].length), by_number)?;
        }
        for &id in partition.changes() {
            model.compare(partition, id);
        }
        for near in partition.changes().iter().flat_map(|&id| partition.neighbours(id)) {
            if model.compare(partition, near) {
                self.touched.try_push(near)?;
            }
        }
        model.time = self.longest.first(by_number)?.map_or(1.0, |longest| 1.0 / characteristic(longest.key));
        Ok(())
    }

    /// The best free interval as of the last [`Self::update`].
    #[inline(never)]
    pub fn best<L: Line>(&mut self, partition: &Partition<L>, view: View) -> Option<Choice> {
        let model = &self.model;
        let tournament = if view == View::Global { &mut self.global } else { self.local.as_mut()? };
        let id = tournament.first(model.time, &|id| model.score(partition, id, view), partition.left_of())?;
        Some(Choice::new(id, &partition.spans()[id as usize], &model.terms(partition, id).0))
    }
}
