//! The Cholesky factor of a positive definite matrix, which can gain and lose rows.

use super::matrix::Matrix;
use super::vector::{add_scaled, dot};
use crate::sys::cpu::at_full_width;
use crate::sys::workspace;

/// The lower triangle `L` of a matrix `L L'`.
#[derive(Default)]
pub struct Cholesky {
    size: usize,
    /// The rows of `L` up to the diagonal, one after another, with reciprocals on the diagonal.
    rows: Vec<f64>,
}

/// Where row `i` begins.
#[inline(always)]
fn start(i: usize) -> usize {
    i * (i + 1) / 2
}

impl Cholesky {
    /// Factors the symmetric matrix with the given entries, or fails if it is not positive definite.
    #[inline]
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut factor = Self::default();
        workspace::reserve(&mut factor.rows, start(size));
        let whole = at_full_width(
            #[inline(always)]
            || {
                for i in 0..size {
                    if !factor.push(|j| entry(i, j)) {
                        return false;
                    }
                }
                true
            },
        );
        whole.then_some(factor)
    }

    /// Gives the matrix one more row and column, unless it would no longer be positive definite.
    #[inline(always)]
    pub fn push(&mut self, entry: impl Fn(usize) -> f64) -> bool {
        let i = self.size;
        workspace::reserve(&mut self.rows, i + 1);
        self.rows.extend((0..=i).map(entry));
        let (above, row) = self.rows.split_at_mut(start(i));
        solve_lower(above, &mut row[..i]);
        let square = row[i] - dot(&row[..i], &row[..i]);
        row[i] = square.sqrt().recip();
        let is_definite = square > 0.0 && square.is_finite();
        self.size += usize::from(is_definite);
        self.rows.truncate(start(self.size));
        is_definite
    }

    /// The last row of `L` before the diagonal, and the reciprocal of its entry there.
    pub fn last_row(&self) -> (&[f64], f64) {
        (&self.rows[start(self.size - 1)..self.rows.len() - 1], self.rows[self.rows.len() - 1])
    }

    /// Takes row and column `k` out of the matrix. Plane rotations make the factor a triangle again.
    pub fn remove(&mut self, k: usize) {
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        for i in k + 1..self.size {
            let row = &mut self.rows[start(i)..=start(i) + i];
            row[i] = row[i].recip();
            for (j, &(cos, sin)) in (k..).zip(&rotations) {
                (row[j], row[j + 1]) = (cos * row[j] + sin * row[j + 1], cos * row[j + 1] - sin * row[j]);
            }
            let length = (row[i - 1] * row[i - 1] + row[i] * row[i]).sqrt();
            rotations.push((row[i - 1] / length, row[i] / length));
            row[i - 1] = length.recip();
            self.rows.copy_within(start(i)..start(i) + i, start(i - 1));
        }
        self.size -= 1;
        self.rows.truncate(start(self.size));
    }

    /// Replaces `x` by `L^-1 x`. A short `x` uses the leading rows.
    #[inline]
    pub fn forward(&self, x: &mut [f64]) {
        solve_lower(&self.rows, x);
    }

    /// Replaces `x` by `L'^-1 x`. A short `x` uses the leading rows.
    #[inline]
    pub fn backward(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = &self.rows[start(i)..=start(i) + i];
            x[i] *= row[i];
            let factor = -x[i];
            add_scaled(&mut x[..i], factor, &row[..i]);
        }
    }

    /// Replaces `x` by `(L L')^-1 x`.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }

    /// Replaces `matrix` by `L^-1 matrix`.
    pub fn forward_rows(&self, matrix: &mut Matrix) {
        assert!(matrix.height() == self.size);
        for i in 0..self.size {
            let row = &self.rows[start(i)..=start(i) + i];
            for (j, &entry) in row[..i].iter().enumerate() {
                let [target, known] = matrix.row_pair(i, j);
                add_scaled(target, -entry, known);
            }
            super::vector::scale(matrix.row_mut(i), row[i]);
        }
    }

    /// `L'`.
    pub fn upper(&self) -> Matrix {
        let mut upper = Matrix::zeros(self.size, self.size);
        for i in 0..self.size {
            (0..=i).for_each(|j| upper[(j, i)] = self.rows[start(i) + j]);
            upper[(i, i)] = upper[(i, i)].recip();
        }
        upper
    }
}

#[inline(always)]
fn solve_lower(rows: &[f64], x: &mut [f64]) {
    for i in 0..x.len() {
        let row = &rows[start(i)..=start(i) + i];
        x[i] = (x[i] - dot(&row[..i], &x[..i])) * row[i];
    }
}
