//! What a stencil measures, and how far apart its points lie: close, unless noise would drown their differences.

use super::Sqp;
use super::stencil::{Order, Stencil};
use crate::linalg::norm;
use crate::local::space::Space;
use crate::parameters::{tuned, uses};

/// A level stencil is widened up to this factor.
const MOST_WIDENING: f64 = 1e4;

impl Sqp {
    /// The value of the function that is being lowered.
    fn value(&self) -> f64 {
        self.centre.values[self.centre.values.len() - 1]
    }

    /// Its noise, in units of `unit`.
    pub(super) fn noise(&self) -> f64 {
        if self.unit > 0.0 { self.relative_noise * (self.value() / self.unit).abs() } else { 0.0 }
    }

    /// Takes the noise that a stencil has shown. Returns whether that has drowned its slopes.
    pub(super) fn learn_noise(&mut self, stencil: &Stencil) -> bool {
        if stencil.order != Order::Forward {
            return false;
        }
        // Values that are printed with few digits do not change at all over a short step.
        if stencil.level_share() > 0.5 && self.widening < MOST_WIDENING {
            self.widening *= tuned::stretch() * tuned::stretch();
            return true;
        }
        let Some(noise) = stencil.noise().filter(|_| self.value() != 0.0) else { return false };
        let before = self.relative_noise;
        self.relative_noise =
            (noise / self.value().abs()).max(tuned::memory() * before).clamp(f64::EPSILON, 1e3);
        let slopes = &self.metric.slopes;
        let rise =
            norm(&slopes.column(slopes.width() - 1)) / (slopes.height() as f64).sqrt() * self.last_spacing;
        self.relative_noise > 30.0 * before && noise > 0.05 * rise
    }

    pub(super) fn lay_out_stencil(&mut self, space: &Space, workers: usize) -> Stencil {
        let n = self.centre.point.len();
        // Beside a constraint that ends the trial, a wide stencil would lose half its points.
        let is_hemmed_in =
            !space.is_relaxable && self.multipliers.iter().any(|&multiplier| multiplier != 0.0);
        // Curvature along each direction alone is no use as a rule: scaling by it spoils their conjugacy.
        let order = if uses::newton()
            && workers > 1
            && !is_hemmed_in
            && Order::Full.size(n) as f64 <= tuned::points_per_worker() * workers as f64
        {
            Order::Full
        } else if self.needs_curvature {
            Order::Central
        } else {
            Order::Forward
        };
        self.last_spacing = self.spacing(order, self.length);
        let (centre, directions, least) =
            (&self.centre.point, &self.metric.directions, tuned::roundings() * f64::EPSILON);
        let mut stencil = Stencil::new(space, centre, directions, order, self.last_spacing, least);
        let period = if self.relative_noise > tuned::roundings() * f64::EPSILON {
            2
        } else {
            tuned::noise_period() as usize
        };
        if (uses::noise_checks() && self.stencils > 0
            || self.widening > 1.0
            || self.relative_noise > tuned::roundings() * f64::EPSILON)
            && order == Order::Forward
            && self.stencils.is_multiple_of(period)
        {
            stencil.measure_noise(space, centre, directions);
        }
        self.stencils += 1;
        stencil
    }

    /// The spacing of a stencil after a step of this length.
    pub(super) fn spacing(&self, order: Order, length: f64) -> f64 {
        let noise = tuned::roundings() * self.noise();
        if order == Order::Forward {
            (tuned::forward_spacing() * self.widening * length)
                .max((noise / length).min(self.noise().sqrt() * 2.0))
        } else {
            ((tuned::central_spacing() * self.widening).min(1.0) * length).max(noise.sqrt())
        }
    }
}
