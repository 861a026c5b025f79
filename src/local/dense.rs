//! The little linear algebra that descents need, on row-major slices.
//!
//! Models of several functions share the leading rows of one factor, and every sum runs in a fixed
//! order, so that the trials do not depend on the processor.

/// The scalar product, over the shorter of the two lengths.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean length.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The square of the Euclidean distance.
#[inline]
pub fn distance_squared(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Adds `factor` times `x` to `y`.
#[inline]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// Adds `factor` times the outer product of `x` with itself to a square matrix.
#[inline]
pub fn add_outer(matrix: &mut [f64], factor: f64, x: &[f64]) {
    for (row, &first) in matrix.chunks_exact_mut(x.len()).zip(x) {
        add_scaled(row, factor * first, x);
    }
}

/// The triangle `L` of a positive definite matrix `L L'`.
pub struct Cholesky {
    size: usize,
    /// `L'`, with reciprocals on the diagonal.
    upper: Vec<f64>,
}

impl Cholesky {
    /// Factors the symmetric matrix with the given entries, or fails if it is not positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut upper = vec![0.0; size * size];
        for i in 0..size {
            let (above, row) = upper[..(i + 1) * size].split_at_mut(i * size);
            let row = &mut row[i..];
            row.iter_mut().zip(i..).for_each(|(place, j)| *place = entry(i, j));
            // Whole rows at a time, which vectorises where a sum of products would not.
            let mut pairs = above.chunks_exact(2 * size);
            for pair in &mut pairs {
                let (a, b) = (&pair[i..size], &pair[size + i..]);
                let (a0, b0) = (a[0], b[0]);
                row.iter_mut().zip(a.iter().zip(b)).for_each(|(place, (a, b))| *place -= a0 * a + b0 * b);
            }
            if let Some(odd @ [first, ..]) = pairs.remainder().get(i..) {
                add_scaled(row, -first, odd);
            }
            if !(row[0] > 0.0 && row[0].is_finite()) {
                return None;
            }
            let scale = row[0].sqrt().recip();
            row.iter_mut().for_each(|place| *place *= scale);
            row[0] = scale;
        }
        Some(Self { size, upper })
    }

    /// Column `i` of `L`: the reciprocal of its diagonal entry, and the entries below.
    fn column(&self, i: usize) -> (f64, &[f64]) {
        let row = &self.upper[i * self.size..][..self.size];
        (row[i], &row[i + 1..])
    }

    /// Replaces `x` by `L^-1 x`. A short `x` uses the leading rows.
    pub fn forward(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            let (reciprocal, below) = self.column(i);
            x[i] *= reciprocal;
            let factor = -x[i];
            add_scaled(&mut x[i + 1..], factor, below);
        }
    }

    /// Replaces `x` by `L'^-1 x`. A short `x` uses the leading rows.
    pub fn backward(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let (reciprocal, below) = self.column(i);
            x[i] = (x[i] - dot(below, &x[i + 1..])) * reciprocal;
        }
    }

    /// Replaces `x` by `L x`.
    pub fn multiply(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let (reciprocal, below) = self.column(i);
            let factor = x[i];
            add_scaled(&mut x[i + 1..], factor, below);
            x[i] /= reciprocal;
        }
    }
}
