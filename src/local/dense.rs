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

/// The lower triangle `L` of a positive definite matrix `L L'`.
pub struct Cholesky {
    size: usize,
    /// The diagonal holds reciprocals.
    lower: Vec<f64>,
}

impl Cholesky {
    /// Factors the matrix with the given entries, or fails if it is not positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut lower = vec![0.0; size * size];
        // By columns, since the entries of one column do not wait for each other.
        for j in 0..size {
            let (row, below) = lower[j * size..].split_at_mut(size);
            let pivot = entry(j, j) - dot(&row[..j], row);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            row[j] = pivot.sqrt().recip();
            for (i, other) in (j + 1..).zip(below.chunks_exact_mut(size)) {
                other[j] = (entry(i, j) - dot(&row[..j], other)) * row[j];
            }
        }
        Some(Self { size, lower })
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.lower[i * self.size..][..=i]
    }

    /// The logarithm of the determinant of the matrix's leading `size` rows and columns.
    pub fn log_determinant(&self, size: usize) -> f64 {
        (0..size).map(|i| -2.0 * libm::log(self.row(i)[i])).sum()
    }

    /// Replaces `x` by `L^-1 x`. A short `x` uses the leading rows.
    pub fn forward(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            let row = self.row(i);
            x[i] = (x[i] - dot(&row[..i], x)) * row[i];
        }
    }

    /// Replaces `x` by `L'^-1 x`. A short `x` uses the leading rows.
    pub fn backward(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = self.row(i);
            x[i] *= row[i];
            let factor = -x[i];
            add_scaled(&mut x[..i], factor, row);
        }
    }

    /// Replaces `x` by `L x`.
    pub fn multiply(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = self.row(i);
            x[i] = dot(&row[..i], x) + x[i] / row[i];
        }
    }
}
