//! How far quadratic models can be trusted over long steps.

/// The long steps of descents for which a quadratic model was wrong, and those for which it was right.
use crate::parameters::{tuned, uses};
#[derive(Default)]
pub struct Ruggedness {
    wrong: f64,
    right: f64,
    factor: Option<f64>,
}

impl Ruggedness {
    /// Takes note of whether a model was about right over a step within this radius.
    pub fn judge(&mut self, radius: f64, was_right: bool) {
        if radius > tuned::long_step() && uses::ruggedness() {
            *if was_right { &mut self.right } else { &mut self.wrong } += 1.0;
            let share = (self.wrong + 1.0) / (self.wrong + self.right + 1.0);
            self.factor = Some(libm::pow(share / tuned::rugged_share(), tuned::ruggedness_power()).min(1.0));
        }
    }

    /// Near 1 while the models nearly always fail, and near 0 where they often hold. None before the first
    /// long step.
    pub fn factor(&self) -> Option<f64> {
        self.factor
    }
}
