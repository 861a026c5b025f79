//! Operations on slices as vectors. Those that take two panic if the lengths differ.

use crate::sys::workspace;

/// The scalar product. It keeps four sums, so that it vectorises.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len());
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// The Euclidean length, also where the squares of the entries are out of range.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    let square = dot(a, a);
    if (1e-280..f64::INFINITY).contains(&square) || square.is_nan() {
        return square.sqrt();
    }
    let unit = largest(a).clamp(f64::MIN_POSITIVE, f64::MAX);
    unit * a.iter().map(|entry| (entry / unit) * (entry / unit)).sum::<f64>().sqrt()
}

/// The largest magnitude of an entry.
#[inline]
pub fn largest(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, entry| entry.abs().max(largest))
}

/// The square of the Euclidean distance.
#[inline]
pub fn distance_squared(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len());
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// `a - b`.
pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    assert!(a.len() == b.len());
    workspace::collect(a.iter().zip(b).map(|(a, b)| a - b))
}

/// Adds `factor` times `x` to `y`.
#[inline(always)]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    assert!(y.len() == x.len());
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// Multiplies every entry by `factor`.
#[inline]
pub fn scale(a: &mut [f64], factor: f64) {
    a.iter_mut().for_each(|entry| *entry *= factor);
}
