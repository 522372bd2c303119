//! The normal equations that share one frequency of some neighbouring traces among the modes.

use phasefront_fft::num_complex::Complex32;
use std::array::from_fn;
use std::cmp::Ordering;

/// The wanted mode and the three nearest to it.
pub const MOST_MODES: usize = 4;
/// Added to the diagonal of the normal equations, whose scale is one.
const DAMPING: f32 = 0.005;

/// The place among the terms of a mode's trace (`column` 0), or of its product with mode `column` - 1.
pub fn term(mode: usize, column: usize) -> usize {
    mode * (mode + 1) / 2 + column
}

/// The amplitude of each mode, and the pivot of the wanted one: the share of it that the others cannot imitate.
pub fn solve(modes: usize, mean: impl Fn(usize) -> Complex32) -> ([Complex32; MOST_MODES], f32) {
    let entry = |row: usize, column: usize| match row.cmp(&column) {
        Ordering::Greater if row < modes => mean(term(row, column + 1)),
        Ordering::Less if column < modes => mean(term(column, row + 1)).conj(),
        _ => Complex32::from(1.0 + DAMPING),
    };
    let mut matrix: [[Complex32; MOST_MODES]; MOST_MODES] = from_fn(|row| from_fn(|column| entry(row, column)));
    let mut values: [Complex32; MOST_MODES] =
        from_fn(|mode| if mode < modes { mean(term(mode, 0)) } else { Complex32::ZERO });
    for last in (1..modes).rev() {
        let (pivots, value) = (matrix[last], values[last]);
        for (row, right) in matrix.iter_mut().zip(&mut values).take(last) {
            let factor = row[last] / pivots[last].re;
            row.iter_mut().zip(pivots).for_each(|(entry, pivot)| *entry -= factor * pivot);
            *right -= factor * value;
        }
    }
    for mode in 0..modes {
        let known: Complex32 = (0..mode).map(|other| matrix[mode][other] * values[other]).sum();
        values[mode] = (values[mode] - known) / matrix[mode][mode].re;
    }
    (values, matrix[0][0].re)
}
