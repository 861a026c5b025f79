//! A trust-region descent on quadratic models, in the unit box.
//!
//! It lowers the last function known at its centre and keeps the earlier ones satisfied, so from an
//! infeasible start it works through the constraints in order, as the index scheme does.

use super::Sample;
use super::dense::{dot, norm};
use super::geometry::missing_direction;
use super::model::{Quadratic, fit};
use super::trust_region::Region;

/// Samples within this many radii vouch for a model, and within the second they are better than none.
const NEAR: f64 = 2.5;
const FAR: f64 = 30.0;
/// The shares of the expected gain from which the radius is kept, and from which it grows.
const FAIR: f64 = 0.1;
const GOOD: f64 = 0.6;
/// What is left to gain, in gains of the next step: if that ends inside the region, and on its rim.
const PROSPECT_INSIDE: f64 = 2.0;
const PROSPECT_ON_RIM: f64 = 10.0;
/// The share of the radius left after a failed step: if near samples vouched for the model, and if not.
const SHRINK: f64 = 0.7;
const SHRINK_IN_DOUBT: f64 = 0.9;
/// The share of a constraint model's error that is remembered after the next trial.
const ERROR_MEMORY: f64 = 0.3;
/// How far a point keeps clear of a constraint, as a share of its step: at least, at least if it is
/// only there to improve the models, and at most.
const LEAST_MARGIN: f64 = 1e-7;
const REPAIR_MARGIN: f64 = 0.01;
const WIDEST_MARGIN: f64 = 0.2;
/// The share of a step's gain that the margins must leave, or the descent would stall beside an edge.
const GAIN_LEFT: f64 = 0.2;

/// The point that a descent wants next.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub point: Vec<f64>,
    /// The most that the rest of the descent is likely to gain; infinite while that is unknown.
    pub prospect: f64,
    /// The fall that the model expects; 0 for a point that is only there to improve the model.
    gain: f64,
    length: f64,
}

/// One descent. It has one point outstanding at a time.
#[derive(Clone, Debug)]
pub struct Descent {
    centre: Sample,
    /// Other trials nearby, the newest last.
    samples: Vec<Sample>,
    models: Vec<Quadratic>,
    /// Per constraint: how far its model has been off, over the square of the step's length.
    errors: Vec<f64>,
    radius: f64,
    /// How far the last step's gain was from the model's, and whether that was little.
    surprise: f64,
    accurate: bool,
    /// The step to the minimum, if an accurate model has shown where it is.
    remaining: f64,
    /// The last step failed, perhaps for want of samples in some direction.
    doubtful: bool,
    /// The points spent on the models since the last step.
    repairs: usize,
    /// The trials told.
    trials: usize,
    /// The last trial was undefined, so downhill is the wrong way to look.
    strayed: bool,
}

impl Descent {
    /// The number of samples that a descent in `n` variables keeps: more than a quadratic needs,
    /// while that is cheap. Beyond, curvature builds up from one model to the next.
    pub fn capacity(n: usize) -> usize {
        (3 * n * (n + 3) / 4 + 1).min(6 * n).min(72)
    }

    /// Starts from a trial whose outcome is defined.
    pub fn new(centre: Sample, radius: f64) -> Self {
        Self {
            centre,
            samples: Vec::new(),
            models: Vec::new(),
            errors: Vec::new(),
            radius,
            surprise: f64::INFINITY,
            accurate: false,
            remaining: f64::INFINITY,
            doubtful: false,
            repairs: 0,
            trials: 0,
            strayed: false,
        }
    }

    /// The best trial so far.
    pub fn centre(&self) -> &Sample {
        &self.centre
    }

    /// The radius within which the models are trusted.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The number of trials told.
    pub fn trials(&self) -> usize {
        self.trials
    }

    /// About how far the minimum is from the centre.
    pub fn remaining(&self) -> f64 {
        self.remaining.min(FAR * self.radius)
    }

    /// Takes a trial for the models only.
    pub fn learn(&mut self, sample: Sample) {
        let apart = |other: &Sample| other.point != sample.point;
        if !sample.values.is_empty() && apart(&self.centre) && self.samples.iter().all(apart) {
            self.samples.push(sample);
        }
    }

    /// The next point, or none once the radius is below `tolerance`.
    pub fn propose(&mut self, tolerance: f64) -> Option<Proposal> {
        self.refit();
        while self.radius >= tolerance {
            if let Some(proposal) = self.repair().or_else(|| self.step(tolerance)) {
                return Some(proposal);
            }
            // The model sees nothing to gain. If near samples vouch for it, look closer.
            if self.repairs > self.centre.point.len() || self.gap(NEAR).is_none() {
                self.radius *= 0.1;
                self.repairs = 0;
            }
            self.doubtful = true;
        }
        None
    }

    /// Takes the trial made for `proposal`. Returns whether it is the new centre.
    pub fn tell(&mut self, proposal: &Proposal, mut sample: Sample) -> bool {
        self.trials += 1;
        self.strayed = sample.outcome.index == 0 && !(self.strayed && proposal.gain == 0.0);
        self.check_constraint_models(&sample, proposal.length);
        if proposal.gain > 0.0 {
            self.judge_step(proposal, &sample);
        } else if sample.outcome.index < self.centre.outcome.index {
            self.radius *= SHRINK_IN_DOUBT;
        }
        let better = sample.outcome.beats(self.centre.outcome);
        if better {
            std::mem::swap(&mut self.centre, &mut sample);
        }
        self.learn(sample);
        better
    }

    fn objective(&self) -> &Quadratic {
        &self.models[self.models.len() - 1]
    }

    fn region(&self, margins: (f64, f64)) -> Region<'_> {
        let constraints = &self.models[..self.errors.len()];
        Region { centre: &self.centre.point, radius: self.radius, constraints, errors: &self.errors, margins }
    }

    fn proposal(&self, step: &[f64], gain: f64, prospect: f64) -> Proposal {
        let point = self.centre.point.iter().zip(step).map(|(c, s)| (c + s).clamp(0.0, 1.0)).collect();
        Proposal { point, prospect, gain, length: norm(step) }
    }

    /// Forgets the farthest samples, bar the newest, and fits the models to the rest.
    fn refit(&mut self) {
        let (centre, n) = (&self.centre, self.centre.point.len());
        self.models.resize_with(centre.values.len(), || Quadratic::flat(n));
        self.errors.resize(centre.values.len() - 1, 0.0);
        let newest = self.samples.last().map(|sample| sample.distance(centre));
        self.samples.sort_by_cached_key(|sample| sample.distance(centre).to_bits());
        // Samples that lack the last function have room of their own, lest they crowd out the others.
        let mut kept = [0; 2];
        self.samples.retain(|sample| {
            let kept = &mut kept[usize::from(sample.values.len() < centre.values.len())];
            *kept += 1;
            *kept <= Self::capacity(n) || Some(sample.distance(centre)) == newest
        });
        fit(&mut self.models, centre, &self.samples);
    }

    /// A direction in which no sample within `reach` radii shows the objective's slope.
    fn gap(&self, reach: f64) -> Option<Vec<f64>> {
        let known = self.samples.iter().filter(|sample| sample.values.len() >= self.models.len());
        let points = known.map(|sample| &sample.point[..]);
        missing_direction(&self.centre.point, points, self.radius, reach * self.radius)
    }

    /// A point in a direction that the samples lack: downhill, unless the other way is more promising.
    fn repair(&mut self) -> Option<Proposal> {
        let n = self.centre.point.len();
        let direction = self.gap(if self.doubtful { NEAR } else { FAR }).filter(|_| self.repairs <= n)?;
        self.repairs += 1;
        let go = |sign: f64| {
            let pull = direction.iter().map(|entry| sign * entry).collect();
            let pull = Quadratic { gradient: pull, ..Quadratic::flat(n) };
            let step = self.region((REPAIR_MARGIN, WIDEST_MARGIN)).minimise(&pull);
            (-pull.change(&step) / self.radius, step)
        };
        let downhill = if dot(&self.objective().gradient, &direction) > 0.0 { 1.0 } else { -1.0 };
        let sign = if self.strayed { -downhill } else { downhill };
        let mut best = go(sign);
        if best.0 < 0.5 {
            best = std::cmp::max_by(best, go(-sign), |a, b| a.0.total_cmp(&b.0));
        }
        self.doubtful = false;
        (best.0 > 0.01).then(|| self.proposal(&best.1, 0.0, f64::INFINITY))
    }

    /// The models' best point, unless it is too near or gains too little to tell anything.
    fn step(&mut self, tolerance: f64) -> Option<Proposal> {
        let (gain, step) = self.best_step();
        let length = norm(&step);
        let visible = gain > f64::EPSILON * self.centre.outcome.value.abs();
        if !(visible && length > 0.5 * tolerance.max(0.01 * self.radius)) {
            return None;
        }
        let inside = length < 0.9 * self.radius;
        (self.repairs, self.doubtful) = (0, false);
        self.remaining = if inside && self.accurate { length } else { f64::INFINITY };
        let prospect = gain * if inside { PROSPECT_INSIDE } else { PROSPECT_ON_RIM } + self.surprise;
        Some(self.proposal(&step, gain, prospect))
    }

    /// The models' best step with the widest margins that it can afford, after its gain.
    fn best_step(&self) -> (f64, Vec<f64>) {
        let within = |margin: f64| {
            let step = self.region((LEAST_MARGIN, margin)).minimise(self.objective());
            (-self.objective().change(&step) * self.objective().unit, step)
        };
        let boldest = within(0.0);
        if self.errors.is_empty() {
            return boldest;
        }
        let mut safer = [1.0, 0.1, 0.01, 0.001].into_iter().map(|share| within(share * WIDEST_MARGIN));
        safer.find(|(gain, _)| *gain >= GAIN_LEFT * boldest.0).unwrap_or(boldest)
    }

    fn check_constraint_models(&mut self, sample: &Sample, length: f64) {
        let step: Vec<f64> = sample.point.iter().zip(&self.centre.point).map(|(u, c)| u - c).collect();
        for (i, (error, value)) in self.errors.iter_mut().zip(&sample.values).enumerate() {
            let expected = self.centre.values[i] + self.models[i].change(&step) * self.models[i].unit;
            let miss = ((value - expected) / self.models[i].unit).abs() / (length * length);
            *error = (miss * self.models[i].unit).max(ERROR_MEMORY * *error).min(f64::MAX);
        }
    }

    /// Sets the radius by how much of the expected gain came true.
    fn judge_step(&mut self, proposal: &Proposal, sample: &Sample) {
        let (old, new) = (self.centre.outcome, sample.outcome);
        let gain = match new.index.cmp(&old.index) {
            std::cmp::Ordering::Less => f64::NEG_INFINITY,
            std::cmp::Ordering::Equal => old.value - new.value,
            std::cmp::Ordering::Greater => f64::INFINITY,
        };
        self.surprise = (gain - proposal.gain).abs();
        self.accurate = self.surprise < 0.5 * proposal.gain;
        if gain >= FAIR * proposal.gain {
            let stretch = if gain >= GOOD * proposal.gain { 2.0 } else { 1.0 };
            self.radius = (0.5 * self.radius).max(stretch * proposal.length).min(0.5);
        } else if 0 < new.index && new.index < old.index {
            // The violated constraint's model has learnt from it, and the objective's is not to blame.
            self.radius *= SHRINK;
        } else if new.index == 0 || self.gap(NEAR).is_none() {
            self.radius = proposal.length.clamp(0.1 * self.radius, SHRINK * self.radius);
        } else {
            self.radius *= SHRINK_IN_DOUBT;
            self.doubtful = true;
        }
    }
}
