//! Known constraints: cheap functions of the point, which decide where a trial may be made.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::layout::Layout;
use super::trial::Abridged;
use crate::sys::float::in_caller_mode;
use crate::{Error, ErrorKind};

/// What a function returns to end the search with an error: a quiet NaN that no arithmetic makes.
pub const FAILURE: f64 = f64::from_bits(0x7ffa_6761_7066_6169);

type Function = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;
/// Turns a method's point into the caller's.
type View = Arc<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;

/// A problem's known constraints, in the order added.
#[derive(Clone, Default)]
pub struct Known {
    /// Each function, and whether it is an equality.
    functions: Vec<(Function, bool)>,
    /// An equality holds within this.
    tolerance: f64,
    /// The conversions that lead to the caller's point, the last first.
    views: Vec<View>,
    /// The first failure of a function. None is called after it.
    failure: Arc<OnceLock<Error>>,
    /// The number of points checked, which wraps.
    checks: Arc<AtomicUsize>,
}

impl Known {
    pub fn push(&mut self, function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static, is_equality: bool) {
        self.functions.push((Arc::new(function), is_equality));
    }

    /// The same constraints for one run, which has its own failure.
    pub fn for_run(&self, layout: &Layout) -> Self {
        let (failure, checks) = Default::default();
        Self { tolerance: layout.equality_tolerance, failure, checks, ..self.clone() }
    }

    /// The same constraints on the points that `view` turns into these.
    pub fn through(&self, view: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        let mut known = self.clone();
        known.views.push(Arc::new(view));
        known
    }

    pub fn len(&self) -> usize {
        self.functions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }

    pub fn is_equality(&self, k: usize) -> bool {
        self.functions[k].1
    }

    /// How far the value of constraint number `k` is from holding. It holds at 0 or less, and NaN never does.
    pub fn excess(&self, k: usize, value: f64) -> f64 {
        match value {
            _ if value.is_nan() => f64::INFINITY,
            _ if self.is_equality(k) => value.abs() - self.tolerance,
            _ => value,
        }
    }

    /// The sum of the violations. A point passes where it is 0.
    pub fn violation(&self, values: &[f64]) -> f64 {
        values.iter().enumerate().map(|(k, &value)| self.excess(k, value).max(0.0)).sum()
    }

    /// The value of each constraint at `x`; NaN once a function has failed.
    pub fn at(&self, x: &[f64]) -> Vec<f64> {
        self.checks.fetch_add(1, Ordering::Relaxed);
        let outer =
            self.views.iter().rfold(None::<Vec<f64>>, |at, view| Some(view(at.as_deref().unwrap_or(x))));
        (0..self.len()).map(|k| self.call(k, outer.as_deref().unwrap_or(x))).collect()
    }

    fn call(&self, k: usize, x: &[f64]) -> f64 {
        if self.has_failed() {
            return f64::NAN;
        }
        let name = || format!("known constraint {} at {}", k + 1, Abridged(x));
        let error = match in_caller_mode(|| catch_unwind(AssertUnwindSafe(|| self.functions[k].0(x)))) {
            Ok(value) if value.abs().to_bits() != FAILURE.to_bits() => return value,
            Ok(_) => Error::new(ErrorKind::Callback, format!("{} reported a failure", name())),
            Err(panic) => Error::from_panic(ErrorKind::Callback, &name(), &*panic),
        };
        self.failure.get_or_init(|| error);
        f64::NAN
    }

    pub fn checks(&self) -> usize {
        self.checks.load(Ordering::Relaxed)
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// The failure of a function, if there has been one.
    pub fn health(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Whether every constraint holds at `x`.
    pub fn passes(&self, x: &[f64]) -> bool {
        self.is_empty() || self.violation(&self.at(x)) == 0.0
    }

    /// Checks that a point, which the messages call by `name`, passes.
    pub fn check(&self, x: &[f64], name: &dyn fmt::Display) -> Result<(), Error> {
        let values = self.at(x);
        self.health()?;
        let Some(k) = (0..values.len()).find(|&k| self.excess(k, values[k]) > 0.0) else { return Ok(()) };
        let rule =
            if self.is_equality(k) { format!("0 within {:?}", self.tolerance) } else { "0 or less".into() };
        let message =
            format!("{name} fails known constraint {}, which is {:?} and must be {rule}", k + 1, values[k]);
        Err(Error::new(ErrorKind::Argument, message))
    }

    fn kinds(&self) -> impl Iterator<Item = &'static str> {
        self.functions.iter().map(|&(_, is_equality)| if is_equality { "equality" } else { "inequality" })
    }
}

/// Functions cannot be compared or shown, so these two go by their kinds.
impl PartialEq for Known {
    fn eq(&self, other: &Self) -> bool {
        self.kinds().eq(other.kinds())
    }
}

impl fmt::Debug for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.kinds()).finish()
    }
}
