//! Quadratic models of the problem's functions around a descent's centre.
//!
//! Slope, curvature and higher terms are taken to be random, and a model is the expected slope and
//! curvature given the samples. So any samples in any position give one, and far ones count for less.

use super::Sample;
use super::dense::{Cholesky, add_outer, add_scaled, dot};

/// The variances of the slope and of what no polynomial explains, where the curvature's is 1.
const SLOPE: f64 = 100.0;
const NOISE: f64 = 0.01;
/// The variance of each higher term over that of the one before. The samples choose between them.
const SMOOTH: f64 = 0.003;
const ROUGH: f64 = 0.2;
/// How much lower the deviance, minus twice the log-likelihood, must be to choose the smooth one.
const PROOF: f64 = 10.0;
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

/// What the samples show of one function.
struct Evidence {
    unit: f64,
    /// The factor on the old model's Hessian that explains most.
    inheritance: f64,
    /// What is left to explain, as independent terms of equal variance.
    residuals: Vec<f64>,
}

/// Fits each function's model anew, keeping as much of its curvature as the samples bear out.
///
/// The `samples` differ from `centre`, and are sorted by their distance from it. With `careful`, they
/// may show the last function to be nearly quadratic, which takes a second fit.
pub fn fit(models: &mut [Quadratic], centre: &Sample, samples: &[Sample], careful: bool) {
    let Some(typical) = samples.get(samples.len() * 4 / 5) else { return };
    let length = typical.distance(centre);
    let mut samples: Vec<&Sample> = samples.iter().collect();
    samples.sort_by_key(|sample| std::cmp::Reverse(sample.values.len().min(models.len())));
    let mut steps = Vec::with_capacity(samples.len() * centre.point.len());
    for sample in &samples {
        steps.extend(sample.point.iter().zip(&centre.point).map(|(u, c)| (u - c) / length));
    }
    let design = Design { centre, samples, steps, length };
    let Some(mut factor) = design.covariance(ROUGH) else { return };
    if careful && let Some(smooth) = design.covariance(SMOOTH) {
        let last = models.len() - 1;
        let deviance = |factor: &Cholesky| {
            let Evidence { residuals, .. } = design.evidence(factor, last, &models[last]);
            residuals.len() as f64 * libm::log(dot(&residuals, &residuals))
                + factor.log_determinant(residuals.len())
        };
        if deviance(&smooth) + PROOF < deviance(&factor) {
            factor = smooth;
        }
    }
    for (function, model) in models.iter_mut().enumerate() {
        design.update(&factor, function, model);
    }
}

impl Design<'_> {
    fn step(&self, i: usize) -> &[f64] {
        let n = self.centre.point.len();
        &self.steps[i * n..][..n]
    }

    /// The factor of the covariance of the samples' rises above the centre.
    fn covariance(&self, roughness: f64) -> Option<Cholesky> {
        Cholesky::new(self.samples.len(), |i, j| {
            let t = dot(self.step(i), self.step(j));
            let covariance = t * (SLOPE + t * (1.0 + roughness * t * (1.0 + roughness * t)));
            if i == j { covariance * (1.0 + 1e-12) + NOISE * roughness * t * t * t } else { covariance }
        })
    }

    fn evidence(&self, factor: &Cholesky, function: usize, old: &Quadratic) -> Evidence {
        let base = self.centre.values[function];
        let values = self.samples.iter().map_while(|sample| sample.values.get(function));
        // Halves, whose difference cannot overflow.
        let mut residuals: Vec<f64> = values.map(|value| 0.5 * value - 0.5 * base).collect();
        let unit = residuals.iter().fold(f64::MIN_POSITIVE, |unit, rise| rise.abs().max(unit));
        residuals.iter_mut().for_each(|rise| *rise = *rise / unit * 2.0);
        factor.forward(&mut residuals);

        let curvature = |i| old.curvature(self.step(i)) * self.length * self.length;
        let mut inherited: Vec<f64> = (0..residuals.len()).map(curvature).collect();
        factor.forward(&mut inherited);
        let best = dot(&inherited, &residuals) / dot(&inherited, &inherited);
        let inheritance = if best > 0.0 { best.min(INHERITANCE * (old.unit / unit)) } else { 0.0 };
        add_scaled(&mut residuals, -inheritance, &inherited);
        Evidence { unit, inheritance, residuals }
    }

    fn update(&self, factor: &Cholesky, function: usize, model: &mut Quadratic) {
        let Evidence { unit, inheritance, residuals: mut weights } = self.evidence(factor, function, model);
        factor.backward(&mut weights);
        model.hessian.iter_mut().for_each(|entry| *entry *= inheritance);
        model.gradient.fill(0.0);
        for (i, weight) in weights.iter().enumerate() {
            add_scaled(&mut model.gradient, SLOPE * weight / self.length, self.step(i));
            add_outer(&mut model.hessian, 2.0 * weight / (self.length * self.length), self.step(i));
        }
        if !model.hessian.iter().chain(&model.gradient).all(|entry| entry.is_finite()) {
            *model = Quadratic::flat(model.gradient.len());
        }
        (model.unit, model.value) = (unit, self.centre.values[function] / unit);
    }
}
