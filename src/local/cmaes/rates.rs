//! The weights and learning rates for a population, as in table 1 of Hansen's tutorial.

/// The tutorial's symbols, spelt out.
pub struct Rates {
    /// By rank. Those of the better half are positive, and add up to 1.
    pub weights: Vec<f64>,
    pub mu_eff: f64,
    pub c_sigma: f64,
    pub d_sigma: f64,
    pub c_c: f64,
    pub c_1: f64,
    pub c_mu: f64,
}

impl Rates {
    /// For `lambda` points in `n` variables. The covariance learns `haste` times as fast as usual.
    pub fn new(n: usize, lambda: usize, haste: f64) -> Self {
        let n = n as f64;
        let mut weights: Vec<f64> = crate::sys::workspace::collect(
            (1..lambda + 1).map(|rank| libm::log(0.5 * (lambda + 1) as f64 / rank as f64)),
        );
        let (better, worse) = weights.split_at_mut(lambda / 2);
        let mass = |weights: &[f64]| {
            let sum: f64 = weights.iter().sum();
            (sum.abs(), sum * sum / crate::linalg::dot(weights, weights))
        };
        let ((sum, mu_eff), (worse_sum, worse_mu_eff)) = (mass(better), mass(worse));
        let c_1 = (haste * 2.0 / ((n + 1.3) * (n + 1.3) + mu_eff)).min(0.5);
        let c_mu = (haste * 2.0 * (mu_eff - 1.75 + mu_eff.recip()) / ((n + 2.0) * (n + 2.0) + mu_eff))
            .min(0.9 - c_1);
        let negative = (1.0 + c_1 / c_mu)
            .min(1.0 + 2.0 * worse_mu_eff / (mu_eff + 2.0))
            .min((1.0 - c_1 - c_mu) / (n * c_mu));
        crate::linalg::scale(better, sum.recip());
        crate::linalg::scale(worse, negative / worse_sum);
        debug_assert!(c_1 > 0.0 && c_mu >= 0.0 && c_1 + c_mu < 1.0 && weights.is_sorted_by(|a, b| a >= b));
        let c_sigma = (mu_eff + 2.0) / (n + mu_eff + 5.0);
        Self {
            weights,
            mu_eff,
            c_sigma,
            d_sigma: 1.0 + c_sigma + 2.0 * (((mu_eff - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            c_c: (4.0 + mu_eff / n) / (n + 4.0 + 2.0 * mu_eff / n),
            c_1,
            c_mu,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tutorial's formulas, worked out separately for ten points in ten variables.
    #[test]
    fn the_rates_are_the_tutorials() {
        let rates = Rates::new(10, 10, 1.0);
        let found = [rates.weights[0], rates.mu_eff, rates.c_sigma, rates.c_c, rates.c_1];
        let expected = [0.45627, 3.16730, 0.28443, 0.29499, 0.01528];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?}");
    }
}
