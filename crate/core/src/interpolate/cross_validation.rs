//! Chooses how much to smooth by how well a spline predicts values that it was not given.

use super::kernel::Kernel;
use super::spline::{SplineSystem, Trend};
use crate::survey::Point;
use rayon::prelude::*;

/// Values at neighbouring points, the most central first.
pub struct Neighbourhood {
    pub points: Vec<Point>,
    pub values: Vec<f64>,
}

impl Neighbourhood {
    /// The mean absolute error of predicting each of the central points from all the others.
    fn prediction_error(&self, kernel: Kernel, damping: f64) -> Option<f64> {
        let trend = Trend::over(&self.points, kernel.trend_terms());
        let system = SplineSystem::new(&self.points, &trend, damping, |squared| kernel.value(squared, trend.unit()))?;
        let weights = system.coefficients(&self.values);
        let central = self.points.len().div_ceil(2);
        // Leaving point i out misses it by its weight over the i-th diagonal entry of the inverse (Rippa 1999).
        let error = |index: usize| (weights[index] / system.unit_response(index, self.points.len())[index]).abs();
        Some((0..central).map(error).sum::<f64>() / central as f64).filter(|error| error.is_finite())
    }
}

/// The index of the one of `dampings` that predicts best, and its mean absolute error. `None` if no sample serves.
pub fn best_damping(samples: &[Neighbourhood], kernel: Kernel, dampings: &[f64]) -> Option<(usize, f64)> {
    let errors: Vec<Vec<f64>> = samples
        .par_iter()
        .filter(|sample| sample.points.len() >= kernel.trend_terms() + 3)
        .filter_map(|sample| dampings.iter().map(|&damping| sample.prediction_error(kernel, damping)).collect())
        .collect();
    let mean_error = |index: usize| errors.iter().map(|sample| sample[index]).sum::<f64>() / errors.len() as f64;
    let best = (0..dampings.len()).map(|index| (index, mean_error(index))).min_by(|a, b| a.1.total_cmp(&b.1));
    best.filter(|_| !errors.is_empty())
}
