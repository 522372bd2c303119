//! A smoothing spline over a fixed set of points, as a matrix from their values to its derivatives at fixed targets.
//!
//! Every virtual source shares the matrix, although each has measurements at different points. A spline through
//! some of the points equals the spline through all of them with each missing value set to the one that it predicts,
//! and those predictions need only a system as large as the number missing.

use super::cholesky::{LANES, dot, dot_rows, factorise, multiply, solve};
use super::kernel::{Derivative, Kernel};
use super::spline::{SplineSystem, Trend};
use crate::survey::Point;
use crate::vectors::add_scaled;

pub struct Patch {
    kernel: Kernel,
    points: Vec<Point>,
    trend: Trend,
    /// Row i holds the spline's coefficients for a one at point i. Its first `points.len()` columns are symmetric.
    responses: Vec<f64>,
    /// For each target and each of its derivatives, the weight of every point's value, padded with zeros.
    operator: Vec<f32>,
    derivative_count: usize,
}

/// The buffers of one thread. Between [`Patch::fit`] and the next call they hold that fit.
#[derive(Default)]
pub struct PatchScratch {
    values: Vec<f64>,
    single: Vec<f32>,
    mean: f64,
    missing: Vec<usize>,
    matrix: Vec<f64>,
    predictions: Vec<f64>,
}

impl Patch {
    pub fn new<const COUNT: usize>(
        kernel: Kernel,
        damping: f64,
        points: Vec<Point>,
        targets: impl Iterator<Item = Point>,
        derivatives: [Derivative; COUNT],
    ) -> Option<Self> {
        let trend = Trend::over(&points, kernel.trend_terms());
        let system = SplineSystem::new(&points, &trend, damping, |squared| kernel.value(squared, trend.unit()))?;
        let responses = (0..points.len()).flat_map(|index| system.unit_response(index, points.len())).collect();
        let mut patch = Self { kernel, points, trend, responses, operator: Vec::new(), derivative_count: COUNT };
        let mut basis = <[Vec<f64>; 4]>::default();
        let per_target = COUNT * patch.points.len().next_multiple_of(LANES);
        let mut operator = Vec::with_capacity(targets.size_hint().0 * per_target);
        for target in targets {
            patch.basis_at(target, &mut basis);
            let start = operator.len();
            operator.resize(start + per_target, 0.0);
            let vectors = derivatives.map(|derivative| &basis[derivative as usize][..]);
            multiply(&patch.responses, vectors, &mut operator[start..]);
        }
        patch.operator = operator;
        Some(patch)
    }

    fn width(&self) -> usize {
        self.points.len() + self.trend.terms
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.responses.chunks_exact(self.width())
    }

    /// Every derivative of every kernel and monomial at `target`.
    fn basis_at(&self, target: Point, basis: &mut [Vec<f64>; 4]) {
        basis.iter_mut().for_each(|row| row.resize(self.points.len(), 0.0));
        let [values, east, north, laplacians] = basis.each_mut().map(|row| &mut row[..self.points.len()]);
        for (index, &point) in self.points.iter().enumerate() {
            [values[index], east[index], north[index], laplacians[index]] =
                self.kernel.derivatives(target - point, self.trend.unit());
        }
        basis
            .iter_mut()
            .zip(self.trend.monomials(target))
            .for_each(|(row, terms)| row.extend(&terms[..self.trend.terms]));
    }

    /// Fits `values`, one for each point and NaN where there is none. `None` if too few are left to fix a surface.
    pub fn fit(&self, values: impl Iterator<Item = f64>, scratch: &mut PatchScratch) -> Option<()> {
        let PatchScratch { values: filled, single, mean, missing, matrix, predictions } = scratch;
        filled.clear();
        filled.extend(values);
        missing.clear();
        missing.extend((0..filled.len()).filter(|&index| filled[index].is_nan()));
        let known = filled.len() - missing.len();
        if known <= self.trend.terms {
            return None;
        }
        // Without their mean, the values lose no digits that matter in single precision.
        *mean = filled.iter().filter(|value| !value.is_nan()).sum::<f64>() / known as f64;
        filled.iter_mut().for_each(|value| *value = if value.is_nan() { 0.0 } else { *value - *mean });

        // The predictions are the values that give the missing points no weight.
        matrix.resize(missing.len() * missing.len(), 0.0);
        predictions.clear();
        for (row, &index) in missing.iter().enumerate() {
            let response = &self.responses[index * self.width()..][..filled.len()];
            let entries = matrix[row * missing.len()..].iter_mut().zip(&missing[..=row]);
            entries.for_each(|(entry, &other)| *entry = response[other]);
            predictions.push(-dot(response, filled));
        }
        factorise(matrix, missing.len())?;
        solve(matrix, predictions);
        missing.iter().zip(predictions).for_each(|(&index, prediction)| filled[index] = *prediction);
        single.clear();
        single.extend(filled.iter().map(|&value| value as f32));
        single.resize(filled.len().next_multiple_of(LANES), 0.0);
        Some(())
    }

    /// The fitted surface's derivatives at a target, in the order that [`Patch::new`] was given them.
    pub fn derivatives<const COUNT: usize>(&self, target: usize, fit: &PatchScratch) -> [f64; COUNT] {
        dot_rows(&self.operator[target * self.derivative_count * fit.single.len()..], &fit.single).map(f64::from)
    }

    /// The fitted surface itself, which only figures need.
    pub fn values(&self, targets: impl Iterator<Item = Point>, fit: &PatchScratch) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.width()];
        self.rows().zip(&fit.values).for_each(|(response, &value)| add_scaled(&mut coefficients, value, response));
        let mut basis = Default::default();
        targets
            .map(|target| {
                self.basis_at(target, &mut basis);
                fit.mean + dot(&coefficients, &basis[Derivative::Value as usize])
            })
            .collect()
    }
}
