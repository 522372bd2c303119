//! Chooses how much to smooth by how well a spline predicts values that it was not given.

use super::cholesky::dot;
use super::kernel::Kernel;
use super::spline::{SplineSystem, Trend};
use crate::survey::Point;
use rayon::prelude::*;

const MIN_AROUND_GAP: usize = 12;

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

    /// The squared errors of predicting the points within `radius` (m) of the first from those beyond it.
    fn gap_errors(&self, kernel: Kernel, damping: f64, radius: f64) -> Option<Vec<f64>> {
        let inside = self.points.iter().take_while(|point| point.distance(self.points[0]) <= radius).count();
        let outside = Some(&self.points[inside..]).filter(|outside| outside.len() >= MIN_AROUND_GAP)?;
        let trend = Trend::over(outside, kernel.trend_terms());
        let radial = |squared| kernel.value(squared, trend.unit());
        let coefficients = SplineSystem::new(outside, &trend, damping, radial)?.coefficients(&self.values[inside..]);
        let error = |(&at, value): (&Point, &f64)| {
            let kernels = outside.iter().map(|&point| radial((point - at).dot(point - at)));
            let basis: Vec<f64> = kernels.chain(trend.monomials(at)[0]).collect();
            (dot(&coefficients, &basis) - value).powi(2)
        };
        Some(self.points[..inside].iter().zip(&self.values).map(error).collect())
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

/// The RMS error of bridging a gap of this `radius` (m) cut from the middle of each sample. NaN if no sample serves.
pub fn gap_error(samples: &[Neighbourhood], kernel: Kernel, damping: f64, radius: f64) -> f64 {
    let squares: Vec<f64> =
        samples.par_iter().filter_map(|sample| sample.gap_errors(kernel, damping, radius)).flatten().collect();
    crate::statistics::mean(&squares).sqrt()
}
