//! Looks for points that pass the known constraints, where a method finds few or none.

use super::repair::{Checked, any_value};
use crate::local::random::Random;
use crate::problem::{Domain, PointIndex};
use crate::sys::memory::OutOfMemory;

/// Before it says that no point passes, it repairs this many random points, and draws this many coordinates.
const LAST_REPAIRS: usize = 32;
const LAST_DRAWS: usize = 1 << 22;
/// The most halvings of the way to a point that passes.
const MOST_HALVINGS: i32 = 24;
/// A survey of the region repairs this many random points, in up to this many variables.
const SURVEYED_POINTS: usize = 24;
const MOST_SURVEYED_VARIABLES: usize = 32;
/// The box around a region has a margin of this share of its side, and is small below this share of the volume.
const MARGIN: f64 = 0.1;
const SMALL: f64 = 0.05;

pub struct Scout {
    /// The point that came nearest to passing, and the latest that did.
    pub nearest: Option<Checked>,
    pub anchor: Option<Vec<f64>>,
    /// The points that it has found.
    found: PointIndex,
    random: Random,
}

impl Scout {
    pub fn new(seed: u64) -> Self {
        Self { nearest: None, anchor: None, found: PointIndex::default(), random: Random::new(seed) }
    }

    /// Keeps the point if it is the nearest to passing so far.
    pub fn note(&mut self, point: &Checked) {
        if point.violation < self.nearest.as_ref().map_or(f64::INFINITY, |nearest| nearest.violation) {
            self.nearest = Some(point.clone());
        }
    }

    /// The point, moved as near to passing as it can be.
    pub fn repair(&mut self, domain: &Domain, point: Checked) -> Checked {
        let repaired = point.repaired(domain, &mut self.random);
        self.note(&repaired);
        repaired
    }

    fn draw(&mut self, domain: &Domain) -> Checked {
        let x = (0..domain.variables()).map(|i| any_value(domain, i, &mut self.random)).collect();
        Checked::new(domain, x)
    }

    /// Tries once for a new point that passes. A repair ends on the region's edge, so this goes on towards
    /// the last point that passed. Where the constraints show no slope, only that way is known to lead inside.
    pub fn find(&mut self, domain: &Domain) -> Result<Option<Checked>, OutOfMemory> {
        let drawn = self.draw(domain);
        let (edge, share) = (self.repair(domain, drawn), self.random.uniform());
        let toward = |anchor: &[f64], share: f64| {
            let between = |i: usize| match (1.0 - share) * edge.x[i] + share * anchor[i] {
                _ if domain.kinds[i].is_discrete() && edge.passes() => edge.x[i],
                x if domain.kinds[i].is_discrete() => {
                    libm::round(x).clamp(domain.lower[i], domain.upper[i]) + 0.0
                }
                x => x.clamp(domain.lower[i], domain.upper[i]),
            };
            Checked::new(domain, (0..anchor.len()).map(between).collect()).onto_equalities(domain)
        };
        let inside = self.anchor.as_ref().and_then(|anchor| {
            if edge.passes() {
                return Some(toward(anchor, 0.5 * share)).filter(Checked::passes);
            }
            (0..MOST_HALVINGS).map(|k| toward(anchor, 1.0 - libm::ldexp(share, -k))).find(Checked::passes)
        });
        let point = inside.unwrap_or(edge);
        if !point.passes() || self.found.find(&point.x, |_| true).is_some() {
            return Ok(None);
        }
        self.found.insert(&point.x, 0)?;
        Ok(Some(point))
    }

    /// A box around all the points found to pass, if that is much smaller than the domain's. Only the reals are
    /// narrowed.
    pub fn small_box(mut self, domain: &Domain) -> Result<Option<Domain>, OutOfMemory> {
        let reals: Vec<usize> = (0..domain.variables()).filter(|&i| !domain.kinds[i].is_discrete()).collect();
        let has_volume = (0..SURVEYED_POINTS).filter(|_| self.draw(domain).passes()).count() > 2;
        if has_volume || reals.is_empty() || domain.variables() > MOST_SURVEYED_VARIABLES {
            return Ok(None);
        }
        let mut points = Vec::new();
        for _ in 0..SURVEYED_POINTS {
            points.extend(self.find(domain)?.map(|point| point.x));
        }
        if points.is_empty() {
            return Ok(None);
        }
        // A repair from the far end of an axis comes to about the region's farthest point along it.
        for (k, &i) in reals.iter().enumerate() {
            for bound in [domain.lower[i], domain.upper[i]] {
                let mut x = points[k % points.len()].clone();
                x[i] = bound;
                let end = self.repair(domain, Checked::new(domain, x));
                points.extend(end.passes().then_some(end.x));
            }
        }
        let (mut small, mut share) = (domain.clone(), 1.0);
        for i in reals {
            let [low, high] = [f64::min, f64::max].map(|end| points.iter().map(|x| x[i]).fold(f64::NAN, end));
            let margin = MARGIN * (high - low);
            if margin > 1e-9 * low.abs().max(high.abs()) {
                small.lower[i] = domain.lower[i].max(low - margin);
                small.upper[i] = domain.upper[i].min(high + margin);
                share *= small.half_side(i) / domain.half_side(i);
            }
        }
        Ok((share < SMALL).then_some(small))
    }

    /// Looks for any point that passes, by every means.
    pub fn last_resort(&mut self, domain: &Domain) -> Result<Option<Checked>, OutOfMemory> {
        for _ in 0..LAST_REPAIRS {
            if let Some(point) = self.find(domain)? {
                return Ok(Some(point));
            }
        }
        // Many draws are worth their time only if a constraint is flat, so that no slope leads to the region.
        let samples: Vec<Vec<f64>> = (0..LAST_REPAIRS).map(|_| self.draw(domain).values).collect();
        let is_flat = |k: usize| {
            let fail_alike = |pair: &&[Vec<f64>]| {
                pair[0][k].to_bits() == pair[1][k].to_bits() && domain.known.excess(k, pair[0][k]) > 0.0
            };
            4 * samples.windows(2).filter(fail_alike).count() > 3 * LAST_REPAIRS
        };
        let draws = LAST_DRAWS
            / domain.variables().max(2)
            / if (0..domain.known.len()).any(is_flat) { 1 } else { 256 };
        let count = |i: usize| {
            if domain.kinds[i].is_discrete() { 2.0 * domain.half_side(i) + 1.0 } else { f64::INFINITY }
        };
        let points: f64 = (0..domain.variables()).map(count).product();
        let draws = (0..draws.min((16.0 * points) as usize)).take_while(|_| !domain.known.has_failed());
        Ok(draws.map(|_| self.draw(domain)).find(Checked::passes))
    }
}
