//! Steps on a quadratic cost, within the unit cube of the parameters.

use crate::interpolate::cholesky::{factorise, solve};
use crate::random::Random;
use crate::vectors::dot;

/// The inverse variance of a uniform prior on the unit interval.
pub const PRIOR_PRECISION: f64 = 12.0;
/// Holds a parameter at its bound, as a multiple of its own curvature.
const PINNING: f64 = 1e8;

/// Adds `factor` times the product of a square matrix and a vector to `target`.
pub fn add_product(target: &mut [f64], factor: f64, matrix: &[f64], vector: &[f64]) {
    target
        .iter_mut()
        .zip(matrix.chunks_exact(vector.len()))
        .for_each(|(target, row)| *target += factor * dot(row, vector));
}

pub fn form(matrix: &[f64], vector: &[f64]) -> f64 {
    matrix.chunks_exact(vector.len()).zip(vector).map(|(row, value)| value * dot(row, vector)).sum()
}

pub fn add_diagonal(matrix: &mut [f64], value: f64) {
    let size = matrix.len().isqrt();
    matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry += value);
}

/// The covariance that a Hessian and the bounds imply.
pub fn covariance(mut hessian: Vec<f64>) -> Vec<f64> {
    let (size, mut inverse) = (hessian.len().isqrt(), vec![0.0; hessian.len()]);
    add_diagonal(&mut hessian, PRIOR_PRECISION);
    add_diagonal(&mut inverse, 1.0);
    match factorise(&mut hessian, size) {
        Some(()) => inverse.chunks_exact_mut(size).for_each(|column| solve(&hessian, column)),
        None => inverse.fill(f64::NAN),
    }
    inverse
}

/// Scratch space for steps.
#[derive(Default)]
pub struct Stepper {
    factor: Vec<f64>,
    step: Vec<f64>,
}

impl Stepper {
    /// The step to the minimum. With a temperature it is a draw from exp(-cost / 2T), and with a `position` it stays
    /// within the bounds. Overwrites its arguments.
    pub fn step(
        &mut self,
        hessian: &mut [f64],
        gradient: &mut [f64],
        position: Option<&[f64]>,
        mut heat: Option<(f64, &mut Random)>,
    ) -> &[f64] {
        let size = gradient.len();
        for _ in 0..=size {
            self.factor.clear();
            self.factor.extend_from_slice(hessian);
            self.step.clear();
            if factorise(&mut self.factor, size).is_none() {
                self.step.resize(size, 0.0);
                break;
            }
            if let Some((temperature, random)) = heat.take() {
                // Noise in the gradient with the Hessian as its covariance. The factor's diagonal is inverted.
                for column in 0..size {
                    let noise = temperature.sqrt() * random.normal();
                    gradient[column] += noise / self.factor[column * (size + 1)];
                    (column + 1..size).for_each(|row| gradient[row] += noise * self.factor[row * size + column]);
                }
            }
            self.step.extend(gradient.iter().map(|slope| -slope));
            solve(&self.factor, &mut self.step);
            let Some(position) = position else { break };
            let excess = |index: &usize| (position[*index] + self.step[*index] - 0.5).abs() - 0.5;
            let worst = (0..size).max_by(|a, b| excess(a).total_cmp(&excess(b)));
            let Some(index) = worst.filter(|index| excess(index) > 1e-6) else { break };
            let allowed = (position[index] + self.step[index]).clamp(0.0, 1.0) - position[index];
            let stiffness = PINNING * hessian[index * (size + 1)];
            hessian[index * (size + 1)] += stiffness;
            gradient[index] -= stiffness * allowed;
        }
        &self.step
    }
}

/// Moves `position` by `factor` times `step`, but not out of the unit cube.
pub fn advance(position: &mut [f64], factor: f64, step: &[f64]) {
    position.iter_mut().zip(step).for_each(|(position, step)| *position = (*position + factor * step).clamp(0.0, 1.0));
}
