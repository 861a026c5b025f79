//! Values in equal steps, which land on the decimals that the user wrote.

use crate::Error;
use crate::error::require;

/// Beyond this magnitude, 2^53, doubles skip whole numbers.
pub const MAX_WHOLE: f64 = 9_007_199_254_740_992.0;
/// Each power of ten up to this is a double, so that a division by it gives the nearest to the decimal.
const EXACT_DECIMALS: u16 = 22;

/// The `count` numbers `(first + k step) / 10^decimals`, none of them above `most`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steps {
    pub first: f64,
    pub step: f64,
    pub decimals: u16,
    pub count: usize,
    pub most: f64,
}

/// The decimals in the shortest text of a number.
fn decimals_of(number: f64) -> u16 {
    number.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len() as u16)
}

/// The double nearest to the shortest text of `number`, times ten to the `power`.
fn shifted(number: f64, power: i32) -> f64 {
    format!("{number}e{power}").parse().unwrap_or(f64::NAN)
}

impl Steps {
    /// From `lower` as far as `upper`, for the variable that messages call `owner`.
    pub fn new(lower: f64, upper: f64, step: f64, owner: &str) -> Result<Self, Error> {
        require!(
            step > 0.0 && step.is_finite(),
            "{owner} has the step {step:?}, but a step must be finite and above 0"
        );
        let size = lower.abs().max(upper.abs());
        let refusal = |cause| format!("{owner} has the step {step:?} in [{lower:?}, {upper:?}], but {cause}");
        require!((upper - lower).is_finite(), "{}", refusal("steps need a finite range"));
        let is_whole = lower.fract() == 0.0 && step.fract() == 0.0 && size.max(upper - lower) < MAX_WHOLE;
        require!(
            is_whole || step >= 4.0 * (size.next_up() - size),
            "{}",
            refusal("doubles cannot tell such close values apart")
        );
        let decimals = decimals_of(lower).max(decimals_of(step));
        let [first, last, stride] = [lower, upper, step].map(|number| shifted(number, decimals.into()));
        let (first, step, decimals, strides) = if first.abs().max(last.abs()).max(last - first) < MAX_WHOLE {
            (first, stride, decimals, ((last.floor() - first) as u64 / stride as u64) as f64)
        } else {
            // These are no short decimals, so the last step may miss the bound by rounding.
            let slack = (4.0 * f64::EPSILON * size / step).min(0.25);
            (lower, step, 0, ((upper - lower) / step + slack).floor())
        };
        require!(strides < usize::MAX as f64, "{}", refusal("those are too many values"));
        let steps = Self { first, step, decimals, count: strides as usize + 1, most: upper };
        Ok(Self { most: steps.get(steps.count - 1), ..steps })
    }

    /// The steps that give just these values, if there are any and they are shorter to write.
    pub fn of(values: &[f64]) -> Option<Self> {
        let &[a, b, _, .., most] = values else { return None };
        let with = |decimals: u16| {
            let [first, second] = [a, b].map(|value| libm::round(shifted(value, decimals.into())));
            Self { first, step: second - first, decimals, count: values.len(), most }
        };
        (0..=EXACT_DECIMALS).map(with).find(|steps| (0..values.len()).all(|k| steps.get(k) == values[k]))
    }

    /// Value number `k`, from 0.
    pub fn get(&self, k: usize) -> f64 {
        let whole = self.first + k as f64 * self.step;
        let value = if self.decimals <= EXACT_DECIMALS {
            whole / (0..self.decimals).fold(1.0, |scale, _| scale * 10.0)
        } else {
            shifted(whole, -i32::from(self.decimals))
        };
        // Adding 0 turns a negative zero into the plain one.
        value.min(self.most) + 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(lower: f64, upper: f64, step: f64) -> Vec<f64> {
        let steps = Steps::new(lower, upper, step, "w").unwrap();
        (0..steps.count).map(|k| steps.get(k)).collect()
    }

    #[test]
    fn steps_are_the_decimals_as_written() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (first, step, count) = (random.i64(-9999..9999), random.i64(1..999), random.i64(1..30));
            let power = random.i32(-40..8);
            let written = |whole: i64| format!("{whole}e{power}").parse::<f64>().unwrap();
            let upper = written(first + (count - 1) * step + random.i64(0..step) * random.i64(0..2));
            let expected: Vec<f64> = (0..count).map(|k| written(first + k * step)).collect();
            assert_eq!(values(written(first), upper, written(step)), expected);
        }
    }

    #[test]
    fn steps_that_are_no_decimals_reach_their_bound() {
        assert_eq!(values(0.0, 1.0, 1.0 / 3.0), [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]);
        for parts in 1..200 {
            let angles = values(0.0, std::f64::consts::TAU, std::f64::consts::TAU / parts as f64);
            assert_eq!(angles.len(), parts + 1, "{parts}");
            assert!((0.0..1e-13).contains(&(std::f64::consts::TAU - angles[parts])));
        }
    }

    #[test]
    fn unusable_steps_are_refused() {
        for (upper, step, cause) in
            [(1.0, 0.0, "above 0"), (1.0, -1.0, "above 0"), (1.0, f64::NAN, "finite"), (1e9, 1e-9, "apart")]
        {
            assert!(Steps::new(0.0, upper, step, "w").unwrap_err().to_string().contains(cause));
        }
    }
}
