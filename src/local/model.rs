//! Quadratic models of the problem's functions around a descent's centre.
//!
//! Slope, curvature and higher terms are taken to be random, and a model is the expected slope and
//! curvature given the samples. So any samples in any position give one, and far ones count for less.

use super::Sample;
use super::dense::{Cholesky, add_outer, add_scaled, dot};

/// The variance of the slope, where the curvature's is 1.
const SLOPE: f64 = 500.0;
/// The variance of each higher term over that of the one before.
const ROUGHNESS: f64 = 0.05;
/// The most by which inherited curvature may be scaled up.
const INHERITANCE: f64 = 1.5;

/// `unit (value + gradient s + s' hessian s / 2)`, for a step `s` from the centre.
#[derive(Clone, Debug)]
pub struct Quadratic {
    /// Keeps the other fields in range, whatever the size of the function's values.
    pub unit: f64,
    pub value: f64,
    pub gradient: Vec<f64>,
    pub hessian: Vec<f64>,
}

impl Quadratic {
    /// The model of a function of which nothing is known.
    pub fn flat(n: usize) -> Self {
        Self { unit: 1.0, value: 0.0, gradient: vec![0.0; n], hessian: vec![0.0; n * n] }
    }

    fn curvature(&self, step: &[f64]) -> f64 {
        0.5 * self.hessian.chunks_exact(step.len()).zip(step).map(|(row, s)| s * dot(row, step)).sum::<f64>()
    }

    /// The change over a step, in the model's unit.
    pub fn change(&self, step: &[f64]) -> f64 {
        dot(&self.gradient, step) + self.curvature(step)
    }

    /// The gradient after a step.
    pub fn slope(&self, step: &[f64]) -> Vec<f64> {
        let rows = self.hessian.chunks_exact(step.len());
        rows.zip(&self.gradient).map(|(row, gradient)| gradient + dot(row, step)).collect()
    }
}

/// Fits each function's model anew, keeping as much of its curvature as the samples bear out.
///
/// The `samples` differ from `centre`, and are sorted by their distance from it.
pub fn fit(models: &mut [Quadratic], centre: &Sample, samples: &[Sample]) {
    let Some(design) = Design::new(centre, samples, models.len()) else { return };
    let Some(covariance) = design.covariance() else { return };
    for (function, model) in models.iter_mut().enumerate() {
        design.update(&covariance, function, model);
    }
}

/// The samples as seen from the centre.
struct Design<'a> {
    centre: &'a Sample,
    /// Those with most values first. Where a function is known so are all earlier ones, so each
    /// function takes some leading rows of one factor.
    samples: Vec<&'a Sample>,
    /// The steps to them, in units of `length`.
    steps: Vec<f64>,
    length: f64,
}

impl<'a> Design<'a> {
    fn new(centre: &'a Sample, samples: &'a [Sample], functions: usize) -> Option<Self> {
        // Most samples lie within the unit, so that a few distant ones do not set the scale.
        let length = samples.get(samples.len() * 4 / 5)?.distance(centre);
        let mut samples: Vec<&Sample> = samples.iter().collect();
        samples.sort_by_key(|sample| std::cmp::Reverse(sample.values.len().min(functions)));
        let mut steps = Vec::with_capacity(samples.len() * centre.point.len());
        for sample in &samples {
            steps.extend(sample.point.iter().zip(&centre.point).map(|(u, c)| (u - c) / length));
        }
        Some(Self { centre, samples, steps, length })
    }

    fn step(&self, i: usize) -> &[f64] {
        let n = self.centre.point.len();
        &self.steps[i * n..][..n]
    }

    /// The covariance of the samples' rises above the centre.
    fn covariance(&self) -> Option<Cholesky> {
        Cholesky::new(self.samples.len(), |i, j| {
            let t = dot(self.step(i), self.step(j));
            let covariance = t * (SLOPE + t * (1.0 + ROUGHNESS * t * (1.0 + ROUGHNESS * t)));
            // The 1e-12 outweighs rounding where samples nearly coincide.
            if i == j { covariance * (1.0 + 1e-12) } else { covariance }
        })
    }

    fn update(&self, covariance: &Cholesky, function: usize, model: &mut Quadratic) {
        let base = self.centre.values[function];
        let values = self.samples.iter().map_while(|sample| sample.values.get(function));
        // Halves, whose difference cannot overflow.
        let mut weights: Vec<f64> = values.map(|value| 0.5 * value - 0.5 * base).collect();
        let unit = weights.iter().fold(f64::MIN_POSITIVE, |unit, rise| rise.abs().max(unit));
        weights.iter_mut().for_each(|rise| *rise = *rise / unit * 2.0);
        covariance.forward(&mut weights);

        // The old curvature is kept at the scale that explains most of the rises.
        let area = self.length * self.length;
        let mut old: Vec<f64> = (0..weights.len()).map(|i| model.curvature(self.step(i)) * area).collect();
        covariance.forward(&mut old);
        let best = dot(&old, &weights) / dot(&old, &old);
        let kept = if best > 0.0 { best.min(INHERITANCE * (model.unit / unit)) } else { 0.0 };
        add_scaled(&mut weights, -kept, &old);
        covariance.backward(&mut weights);

        model.hessian.iter_mut().for_each(|entry| *entry *= kept);
        model.gradient.fill(0.0);
        for (i, weight) in weights.iter().enumerate() {
            add_scaled(&mut model.gradient, SLOPE * weight / self.length, self.step(i));
            add_outer(&mut model.hessian, 2.0 * weight / area, self.step(i));
        }
        if !model.hessian.iter().chain(&model.gradient).all(|entry| entry.is_finite()) {
            *model = Quadratic::flat(model.gradient.len());
        }
        (model.unit, model.value) = (unit, base / unit);
    }
}
