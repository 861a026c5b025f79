//! A matrix stored by rows. An operation on shapes that do not fit panics.

use std::ops::{Index, IndexMut};

use super::vector::{add_scaled, dot, scale};
use crate::sys::workspace;

/// A dense matrix of at least one column.
#[derive(Debug, PartialEq)]
pub struct Matrix {
    columns: usize,
    entries: Vec<f64>,
}

impl Clone for Matrix {
    fn clone(&self) -> Self {
        Self { columns: self.columns, entries: workspace::copy(&self.entries) }
    }
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        assert!(columns > 0);
        Self { columns, entries: workspace::zeros(rows * columns) }
    }

    /// The square matrix with `value` all along its diagonal.
    pub fn scalar(size: usize, value: f64) -> Self {
        let mut matrix = Self::zeros(size, size);
        matrix.add_to_diagonal(value);
        matrix
    }

    pub fn height(&self) -> usize {
        self.entries.len() / self.columns
    }

    pub fn width(&self) -> usize {
        self.columns
    }

    /// All entries, row after row.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.columns..][..self.columns]
    }

    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.columns..][..self.columns]
    }

    #[inline]
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.entries.chunks_exact(self.columns)
    }

    #[inline]
    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f64> {
        self.entries.chunks_exact_mut(self.columns)
    }

    /// Two different rows at once.
    #[inline]
    pub fn row_pair(&mut self, i: usize, j: usize) -> [&mut [f64]; 2] {
        let ranges = [i, j].map(|row| row * self.columns..(row + 1) * self.columns);
        self.entries.get_disjoint_mut(ranges).expect("the rows exist and differ")
    }

    pub fn column(&self, j: usize) -> Vec<f64> {
        self.rows().map(|row| row[j]).collect()
    }

    pub fn push_row(&mut self, row: &[f64]) {
        assert!(row.len() == self.columns);
        workspace::reserve(&mut self.entries, row.len());
        self.entries.extend_from_slice(row);
    }

    pub fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.is_finite())
    }

    pub fn scale(&mut self, factor: f64) {
        scale(&mut self.entries, factor);
    }

    pub fn add_to_diagonal(&mut self, value: f64) {
        assert!(self.height() == self.columns);
        self.entries.iter_mut().step_by(self.columns + 1).for_each(|entry| *entry += value);
    }

    /// Adds `factor` times another matrix.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        assert!(self.columns == other.columns);
        add_scaled(&mut self.entries, factor, &other.entries);
    }

    /// Adds `factor x y'`.
    #[inline]
    pub fn add_outer(&mut self, factor: f64, x: &[f64], y: &[f64]) {
        assert!(x.len() * self.columns == self.entries.len());
        self.rows_mut().zip(x).for_each(|(row, x)| add_scaled(row, factor * x, y));
    }

    /// `A x`.
    #[inline]
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(row, x)).collect()
    }

    /// `A' x`: the sum of the rows, weighted by `x`.
    #[inline]
    pub fn transposed_times(&self, x: &[f64]) -> Vec<f64> {
        assert!(x.len() * self.columns == self.entries.len());
        let mut sum = vec![0.0; self.columns];
        self.rows().zip(x).for_each(|(row, &x)| add_scaled(&mut sum, x, row));
        sum
    }

    /// `x' A x`.
    #[inline]
    pub fn quadratic_form(&self, x: &[f64]) -> f64 {
        assert!(x.len() * self.columns == self.entries.len());
        self.rows().zip(x).map(|(row, entry)| entry * dot(row, x)).sum()
    }

    /// `A B`.
    pub fn product(&self, other: &Self) -> Self {
        assert!(self.columns == other.height());
        let mut product = Self::zeros(self.height(), other.columns);
        for (sum, weights) in product.rows_mut().zip(self.rows()) {
            other.rows().zip(weights).for_each(|(row, &weight)| add_scaled(sum, weight, row));
        }
        product
    }

    /// `A B'`.
    pub fn product_transposed(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.height(), other.height());
        for (entries, a) in product.rows_mut().zip(self.rows()) {
            entries.iter_mut().zip(other.rows()).for_each(|(entry, b)| *entry = dot(a, b));
        }
        product
    }

    /// The inverse, by Gauss-Jordan elimination with partial pivoting, unless the matrix is singular.
    pub fn inverse(&self) -> Option<Self> {
        let size = self.columns;
        assert!(self.height() == size);
        let (mut left, mut right) = (self.clone(), Self::scalar(size, 1.0));
        for k in 0..size {
            let pivot = (k..size).max_by(|&a, &b| left[(a, k)].abs().total_cmp(&left[(b, k)].abs()))?;
            let reciprocal = left[(pivot, k)].recip();
            for matrix in [&mut left, &mut right] {
                if pivot != k {
                    let [a, b] = matrix.row_pair(k, pivot);
                    a.swap_with_slice(b);
                }
                scale(matrix.row_mut(k), reciprocal);
            }
            for i in (0..size).filter(|&i| i != k) {
                let factor = -left[(i, k)];
                for matrix in [&mut left, &mut right] {
                    let [row, pivot_row] = matrix.row_pair(i, k);
                    add_scaled(row, factor, pivot_row);
                }
            }
        }
        right.is_finite().then_some(right)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(i)[j]
    }
}
