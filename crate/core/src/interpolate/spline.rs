//! The linear system of a spline, factorised once for any values at its points.

use super::cholesky::{dot, factorise, solve};
use crate::survey::{Bounds, Point};
use crate::vectors::add_scaled;

/// Damping relative to the mean diagonal that keeps stations on one site from making the system singular.
const LEAST_DAMPING: f64 = 1e-11;

/// The polynomial part of a spline, in coordinates scaled to its points.
#[derive(Clone, Copy)]
pub struct Trend {
    centre: Point,
    radius: f64,
    pub terms: usize,
}

impl Trend {
    pub fn over(points: &[Point], terms: usize) -> Self {
        let bounds = Bounds::around(points);
        Self { centre: bounds.centre(), radius: (bounds.size().length() / 2.0).max(f64::MIN_POSITIVE), terms }
    }

    /// The squared size of the data, for the kernel's logarithm.
    pub fn unit(&self) -> f64 {
        self.radius * self.radius
    }

    /// Every `Derivative`, in order, of 1, x, y, x^2, xy and y^2.
    pub fn monomials(&self, point: Point) -> [[f64; 6]; 4] {
        let h = 1.0 / self.radius;
        let Point { x, y } = (point - self.centre) * h;
        [
            [1.0, x, y, x * x, x * y, y * y],
            [0.0, h, 0.0, 2.0 * x * h, y * h, 0.0],
            [0.0, 0.0, h, 0.0, x * h, 2.0 * y * h],
            [0.0, 0.0, 0.0, 2.0 * h * h, 0.0, 2.0 * h * h],
        ]
    }

    /// The monomials made orthonormal over `points`, without those that the points cannot tell apart.
    pub fn orthonormal(&self, points: &[Point]) -> Vec<Polynomial> {
        let mut basis: Vec<Polynomial> = Vec::new();
        for term in 0..self.terms {
            let mut values: Vec<f64> = points.iter().map(|&point| self.monomials(point)[0][term]).collect();
            let mut coefficients = [0.0; 6];
            coefficients[term] = 1.0;
            for earlier in &basis {
                let overlap = dot(&values, &earlier.values);
                add_scaled(&mut values, -overlap, &earlier.values);
                add_scaled(&mut coefficients, -overlap, &earlier.coefficients);
            }
            let norm = dot(&values, &values).sqrt();
            if norm > 1e-4 {
                values.iter_mut().chain(&mut coefficients).for_each(|value| *value /= norm);
                basis.push(Polynomial { values, coefficients });
            }
        }
        basis
    }
}

pub struct Polynomial {
    /// At the points.
    pub values: Vec<f64>,
    /// Of the monomials.
    pub coefficients: [f64; 6],
}

/// Solves (K + damping I) w + trend = values, with w orthogonal to the trend.
///
/// K is positive definite only away from the trend. With Q the trend's orthonormal basis and P = I - Q Q', the matrix
/// P K P + c Q Q' is positive definite for any c > 0 and gives the same w, so Cholesky's method applies.
pub struct SplineSystem {
    terms: usize,
    basis: Vec<Polynomial>,
    /// K Q, a column for each of `basis`.
    kernel_on_basis: Vec<Vec<f64>>,
    factor: Vec<f64>,
}

impl SplineSystem {
    /// `kernel` takes the squared distance. `None` if rounding defeats the factorisation.
    pub fn new(points: &[Point], trend: &Trend, damping: f64, kernel: impl Fn(f64) -> f64) -> Option<Self> {
        let size = points.len();
        let mut matrix = vec![0.0; size * size];
        for (row, &point) in points.iter().enumerate() {
            for (column, &other) in points[..row].iter().enumerate() {
                let value = kernel((point - other).dot(point - other));
                matrix[row * size + column] = value;
                matrix[column * size + row] = value;
            }
        }
        let basis = trend.orthonormal(points);
        let kernel_on = |polynomial: &Polynomial| matrix.chunks(size).map(|row| dot(row, &polynomial.values)).collect();
        let kernel_on_basis: Vec<Vec<f64>> = basis.iter().map(kernel_on).collect();
        // K's diagonal is zero, so the trace of P K P is minus that of Q' K Q.
        let trace: f64 = basis.iter().zip(&kernel_on_basis).map(|(q, kq)| -dot(&q.values, kq)).sum();
        let typical = (trace / size as f64).abs();
        for (polynomial, on_kernel) in basis.iter().zip(&kernel_on_basis) {
            // P K P + c Q Q' = K - Q U' - U Q', with U = K Q - Q (Q' K Q + c I) / 2.
            let mut update = on_kernel.clone();
            basis.iter().for_each(|q| add_scaled(&mut update, -dot(&q.values, on_kernel) / 2.0, &q.values));
            add_scaled(&mut update, -typical / 2.0, &polynomial.values);
            for (index, row) in matrix.chunks_mut(size).enumerate() {
                add_scaled(&mut row[..=index], -polynomial.values[index], &update);
                add_scaled(&mut row[..=index], -update[index], &polynomial.values);
            }
        }
        matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry += damping.max(LEAST_DAMPING * typical));
        factorise(&mut matrix, size)?;
        Some(Self { terms: trend.terms, basis, kernel_on_basis, factor: matrix })
    }

    /// The weight of each point's kernel, followed by the coefficients of the trend's monomials.
    pub fn coefficients(&self, values: &[f64]) -> Vec<f64> {
        let without_trend = |vector: &mut [f64]| {
            self.basis
                .iter()
                .for_each(|polynomial| add_scaled(vector, -dot(vector, &polynomial.values), &polynomial.values));
        };
        let mut weights = Vec::with_capacity(values.len() + self.terms);
        weights.extend_from_slice(values);
        without_trend(&mut weights);
        solve(&self.factor, &mut weights);
        without_trend(&mut weights);
        let mut trend = [0.0; 6];
        for (polynomial, on_kernel) in self.basis.iter().zip(&self.kernel_on_basis) {
            add_scaled(
                &mut trend,
                dot(values, &polynomial.values) - dot(&weights, on_kernel),
                &polynomial.coefficients,
            );
        }
        weights.extend_from_slice(&trend[..self.terms]);
        weights
    }

    /// The coefficients for a value of one at point `index` and zero at the `size - 1` others.
    pub fn unit_response(&self, index: usize, size: usize) -> Vec<f64> {
        let mut values = vec![0.0; size];
        values[index] = 1.0;
        self.coefficients(&values)
    }
}
