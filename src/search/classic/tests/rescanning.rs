//! The classic method as the formulas state it: a sorted list, and everything found anew each time.

use crate::problem::Domain;
use crate::search::Stop;
use crate::search::classic::line::{Evolvent, Line};
use crate::search::classic::tuning::{LEAST_BLENDED_ESTIMATE, LEAST_ESTIMATE};
use crate::{Options, Tuning};

/// What positions are. The curve is used only to turn a cell's number into a point.
pub enum Track {
    Axis,
    Curve(Box<Evolvent<u64>>),
}

#[derive(Clone, Copy)]
struct Trial {
    position: f64,
    index: usize,
    z: f64,
}

/// An interval's characteristic, and its next position.
struct Rating {
    characteristic: f64,
    next: f64,
}

pub struct Rescanning<'a> {
    domain: &'a Domain,
    options: &'a Options,
    track: Track,
    trials: Vec<Trial>,
    /// The ends of the line that are still to be evaluated.
    ends: Vec<f64>,
    choices: u64,
    pub stop: Option<Stop>,
}

impl<'a> Rescanning<'a> {
    pub fn new(domain: &'a Domain, options: &'a Options, track: Track) -> Self {
        let ends = match &track {
            Track::Axis => [domain.lower[0], domain.upper[0]],
            Track::Curve(curve) => curve.ends().map(|end| end as f64),
        };
        let trials = ends.map(|position| Trial { position, index: 0, z: 0.0 }).to_vec();
        let ends = if domain.variables() == 1 && domain.layout.constraints == 0 {
            ends.to_vec()
        } else {
            Vec::new()
        };
        Self { domain, options, track, trials, ends, choices: 0, stop: None }
    }

    /// The share of the line between two trials.
    fn share(&self, a: &Trial, b: &Trial) -> f64 {
        (b.position - a.position)
            / match self.track {
                Track::Axis => self.domain.upper[0] - self.domain.lower[0],
                Track::Curve(_) => {
                    2f64.powi((self.options.density as usize * self.domain.variables()) as i32)
                }
            }
    }

    fn length(&self, a: &Trial, b: &Trial) -> f64 {
        self.share(a, b).powf(1.0 / self.domain.variables() as f64)
    }

    /// `mu` of each index; 0 where there is none.
    fn estimates(&self) -> Vec<f64> {
        let of = |index| {
            let alike: Vec<_> = self.trials.iter().filter(|trial| trial.index == index).collect();
            alike
                .windows(2)
                .map(|pair| (pair[1].z - pair[0].z).abs() / self.length(pair[0], pair[1]))
                .fold(0.0, f64::max)
        };
        (0..=self.domain.layout.functions()).map(of).collect()
    }

    fn r(&self, index: usize) -> f64 {
        self.options.r_by_index.get(index.wrapping_sub(1)).copied().unwrap_or(self.options.r)
    }

    /// The one-variable method in its own terms, which fix its bits.
    fn rate_textbook(&self) -> Vec<Option<Rating>> {
        let steps = || {
            self.trials
                .windows(2)
                .map(|pair| (pair, pair[1].position - pair[0].position, pair[1].z - pair[0].z))
        };
        let slope = steps().map(|(_, dx, dz)| dz.abs() / dx).fold(0.0, f64::max);
        let m = if slope > 0.0 { self.r(1) * slope } else { 1.0 };
        let rate = |(pair, dx, dz): (&[Trial], f64, f64)| Rating {
            characteristic: m * dx + dz * dz / (m * dx) - 2.0 * (pair[1].z + pair[0].z),
            next: 0.5 * (pair[0].position + pair[1].position) - dz / (2.0 * m),
        };
        steps().map(rate).map(Some).collect()
    }

    /// The index scheme. An interval that is undefined at both ends has no rating once a trial is defined.
    fn rate(&self, local: bool) -> Vec<Option<Rating>> {
        let (trials, estimates) = (&self.trials, self.estimates());
        let top = trials.iter().map(|trial| trial.index).max().unwrap();
        let least = trials
            .iter()
            .filter(|trial| trial.index == top)
            .map(|trial| trial.z)
            .fold(f64::INFINITY, f64::min);
        let lengths: Vec<f64> = trials.windows(2).map(|pair| self.length(&pair[0], &pair[1])).collect();
        let longest = lengths.iter().copied().fold(0.0, f64::max);
        let slope = |i: usize, index: usize| match trials.get(i..i.wrapping_add(2)) {
            Some([a, b]) if a.index == index && b.index == index => (b.z - a.z).abs() / lengths[i],
            _ => 0.0,
        };
        let rate = |i: usize| {
            let (a, b, length) = (trials[i], trials[i + 1], lengths[i]);
            let index = Some(a.index.max(b.index)).filter(|&index| index > 0 || top == 0)?;
            let (r, global) = (self.r(index), if estimates[index] > 0.0 { estimates[index] } else { 1.0 });
            let z_star =
                if index == top { least } else { -self.options.reserves.get(index - 1).unwrap_or(&0.0) };
            let own = slope(i, index);
            let (lambda, gamma) = (
                own.max(slope(i.wrapping_sub(1), index)).max(slope(i + 1, index)),
                global * length / longest,
            );
            let mu = match self.options.tuning {
                _ if estimates[index] == 0.0 => global,
                Tuning::None => global,
                Tuning::Maximum => lambda.max(gamma),
                Tuning::Additive => own.max((lambda + gamma) / 2.0),
                Tuning::Adaptive => own.max(lambda / r + gamma * (r - 1.0) / r),
                Tuning::Blended => (lambda / r + (1.0 - 1.0 / r) * global).max(LEAST_BLENDED_ESTIMATE),
            };
            let (mu, n) = (mu.max(LEAST_ESTIMATE * global), self.domain.variables() as i32);
            let (characteristic, height, shift) = if a.index == b.index {
                let dz = b.z - a.z;
                let characteristic = length + dz * dz / ((r * mu).powi(2) * length)
                    - 2.0 * (a.z + b.z - 2.0 * z_star) / (r * mu);
                (
                    characteristic,
                    ((a.z - z_star) * (b.z - z_star)).sqrt(),
                    dz.signum() * (dz.abs() / mu).powi(n) / (2.0 * r),
                )
            } else {
                let z = if a.index > b.index { a.z } else { b.z };
                (2.0 * length - 4.0 * (z - z_star) / (r * mu), z - z_star, 0.0)
            };
            let weight = if local { height / global + 1.5f64.powi(-15) } else { 1.0 };
            Some(Rating { characteristic: characteristic / weight, next: self.shifted_middle(i, shift) })
        };
        (0..lengths.len()).map(rate).collect()
    }

    /// The middle of an interval, less a share of the line.
    fn shifted_middle(&self, i: usize, shift: f64) -> f64 {
        let (a, b) = (self.trials[i], self.trials[i + 1]);
        let (count, shift) =
            (b.position - a.position, shift * (b.position - a.position) / self.share(&a, &b));
        match self.track {
            Track::Axis => a.position + 0.5 * count - shift,
            Track::Curve(_) => {
                let half = (0.5 * count).floor();
                a.position + half - shift.signum() * shift.abs().floor().min(half - 1.0).max(0.0)
            }
        }
    }

    /// The interval to split next, beside those `taken`; its next position; and whether it can end the search.
    fn choose(&self, taken: &[usize], hint: Option<&[f64]>) -> Option<(usize, f64, bool)> {
        let (options, trials) = (self.options, &self.trials);
        let locals = |choices: u64| (choices as f64 * options.local_mix + 1e-9).floor();
        let local =
            self.choices >= options.local_mix_start && locals(self.choices + 1) > locals(self.choices);
        let plain = self.domain.layout.functions() == 1 && options.tuning == Tuning::None && !local;
        let textbook = plain && trials.iter().all(|trial| trial.index == 1);
        let ratings = if textbook { self.rate_textbook() } else { self.rate(local) };
        let free = || (0..ratings.len()).filter(|i| !taken.contains(i));
        let rated = || free().filter_map(|i| Some((i, ratings[i].as_ref()?)));
        let best = rated()
            .reduce(|best, next| if next.1.characteristic > best.1.characteristic { next } else { best });
        // Two forms of one formula can round a tie differently. The other search's point settles it.
        let tied = |rating: &Rating| {
            best.is_some_and(|(_, best)| (rating.characteristic / best.characteristic - 1.0).abs() < 1e-10)
        };
        let hinted = |rating: &Rating| hint.is_some_and(|x| within(&self.point(rating.next), x, 1e-12));
        let best = rated().find(|(_, rating)| !textbook && tied(rating) && hinted(rating)).or(best);
        let share = |i: usize| self.share(&trials[i], &trials[i + 1]);
        let longest = free()
            .filter(|&i| ratings[i].is_none())
            .reduce(|best, next| if share(next) > share(best) { next } else { best });
        let due = longest.filter(|&i| best.is_none() || share(i) * trials.len() as f64 > 8.0);
        due.map(|i| (i, self.shifted_middle(i, 0.0), false))
            .or(best.map(|(i, rating)| (i, rating.next, true)))
    }

    /// The positions and points of the next round. `hints` are the other search's points.
    pub fn round(&mut self, batch: usize, hints: &[&[f64]]) -> Vec<(f64, Vec<f64>)> {
        let mut positions: Vec<f64> = self.ends.drain(..batch.min(self.ends.len())).collect();
        let (mut taken, room) =
            (Vec::new(), if positions.is_empty() && self.stop.is_none() { batch } else { 0 });
        while let Some((i, next, decisive)) =
            self.choose(&taken, hints.get(taken.len()).copied()).filter(|_| taken.len() < room)
        {
            let (a, b) = (self.trials[i], self.trials[i + 1]);
            if decisive && self.length(&a, &b) <= self.options.eps_rel {
                self.stop = Some(Stop::Accuracy);
            } else if next == a.position {
                self.stop = Some(Stop::Resolution);
                break;
            }
            self.choices += 1;
            taken.push(i);
            positions.push(next);
        }
        positions.into_iter().map(|position| (position, self.point(position))).collect()
    }

    fn point(&self, position: f64) -> Vec<f64> {
        let mut x = vec![position; self.domain.variables()];
        if let Track::Curve(curve) = &self.track {
            curve.point(position as u64, &mut x);
        }
        x
    }

    pub fn tell(&mut self, position: f64, values: &[f64]) {
        let z = values[values.len() - 1];
        let trial = if z.is_nan() {
            Trial { position, index: 0, z: 0.0 }
        } else {
            Trial { position, index: values.len(), z }
        };
        match self.trials.binary_search_by(|trial| trial.position.total_cmp(&position)) {
            Ok(end) => self.trials[end] = trial,
            Err(place) => self.trials.insert(place, trial),
        }
    }
}

pub fn within(a: &[f64], b: &[f64], tolerance: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance)
}
