//! Arithmetic on slices, over the length of the shorter.

use std::ops::{AddAssign, Mul};

/// Summed in order. The one in [`crate::interpolate::cholesky`] sums in lanes, which is quicker and rounds otherwise.
#[inline]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

/// Adds `factor` times `source` to `target`.
#[inline]
pub fn add_scaled<T: Copy + AddAssign + Mul<Output = T>>(target: &mut [T], factor: T, source: &[T]) {
    target.iter_mut().zip(source).for_each(|(target, &source)| *target += factor * source);
}
