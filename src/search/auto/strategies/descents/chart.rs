//! The coordinates that a descent works in: the real variables alone, as they are or by their logarithms.

use crate::local::space::{Axis, Sample, Space};
use crate::search::auto::archive::TrialId;
use crate::search::auto::context::Context;

/// One side of zero along an axis, as `y = sign floor (exp(range u) - 1)` for `u` from 0 to 1.
struct Logarithm {
    sign: f64,
    floor: f64,
    range: f64,
}

pub struct Chart {
    pub space: Space,
    /// A point whose discrete coordinates all the descent's trials share.
    start: Vec<f64>,
    /// Per real axis; empty if they are taken as they are.
    logarithms: Vec<Logarithm>,
}

impl Chart {
    /// The chart around a trial. A logarithmic one keeps each variable on its side of zero.
    pub fn new(context: &Context, trial: TrialId, is_logarithmic: bool) -> Self {
        let (start, mut space) = (context.point(trial), context.space.of_axes(&context.real_axes));
        let mut logarithms = Vec::new();
        if is_logarithmic {
            for (axis, &j) in space.axes.iter_mut().zip(&context.real_axes) {
                let end = if start[j] >= 0.0 && axis.upper > 0.0 { axis.upper } else { axis.lower };
                let floor = context.least_magnitude(j);
                logarithms.push(Logarithm {
                    sign: end.signum(),
                    floor,
                    range: libm::log1p(end.abs() / floor),
                });
                *axis = Axis { lower: 0.0, upper: 1.0, ..*axis };
            }
        }
        Self { space, start, logarithms }
    }

    pub fn is_logarithmic(&self) -> bool {
        !self.logarithms.is_empty()
    }

    /// A trial as the descent sees it.
    pub fn sample(&self, context: &Context, trial: TrialId) -> Sample {
        let mut sample = context.archive().sample(trial, &context.real_axes);
        for (y, logarithm) in sample.point.iter_mut().zip(&self.logarithms) {
            *y = (libm::log1p(y.abs() / logarithm.floor) / logarithm.range).min(1.0);
        }
        sample
    }

    /// Writes the whole point for the descent's.
    pub fn write(&self, context: &Context, mut own: Vec<f64>, point: &mut [f64]) {
        for (u, Logarithm { sign, floor, range }) in own.iter_mut().zip(&self.logarithms) {
            // At the far end the bound itself is meant, to which the point is clamped.
            *u = sign * if *u < 1.0 { floor * libm::expm1(range * u.max(0.0)) } else { 1.0 };
        }
        point.copy_from_slice(&self.start);
        context.real_axes.iter().zip(own).for_each(|(&axis, y)| point[axis] = y);
    }
}
