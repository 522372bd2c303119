//! Dense symmetric positive-definite systems.
//!
//! The sums run in a fixed order over independent lanes, so the compiler vectorises them and every platform gets
//! the same bits. A general linear-algebra crate would double the time of the first build for these few loops.

use std::iter::Sum;
use std::ops::{AddAssign, Mul};

const LANES: usize = 8;
/// Rows factorised together, so that each earlier row is loaded once for all of them.
const BLOCK: usize = 4;

/// The dot product, over the length of `first`.
pub fn dot<T: Copy + Default + AddAssign + Mul<Output = T> + Sum>(first: &[T], second: &[T]) -> T {
    let (first_chunks, first_rest) = first.as_chunks::<LANES>();
    let (second_chunks, second_rest) = second[..first.len()].as_chunks::<LANES>();
    let mut sums = [T::default(); LANES];
    for (a, b) in first_chunks.iter().zip(second_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let mut total: T = first_rest.iter().zip(second_rest).map(|(&a, &b)| a * b).sum();
    total += sums.into_iter().sum();
    total
}

/// The dot products of `shared` with the start of each of `rows`.
fn dot_block(shared: &[f64], rows: [&[f64]; BLOCK]) -> [f64; BLOCK] {
    let (chunks, rest) = shared.as_chunks::<2>();
    let row_chunks = rows.map(|row| &row.as_chunks::<2>().0[..chunks.len()]);
    let mut sums = [[0.0; 2]; BLOCK];
    for (index, chunk) in chunks.iter().enumerate() {
        for (sum, row) in sums.iter_mut().zip(row_chunks) {
            sum[0] += chunk[0] * row[index][0];
            sum[1] += chunk[1] * row[index][1];
        }
    }
    std::array::from_fn(|row| {
        sums[row][0] + sums[row][1] + rest.first().map_or(0.0, |last| last * rows[row][shared.len() - 1])
    })
}

/// The dot products of `vector` with the rows of the row-major `matrix`.
pub fn multiply<'a>(matrix: &'a [f64], vector: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let (width, blocks) = (vector.len(), matrix.chunks_exact(BLOCK * vector.len()));
    let rest = blocks.remainder().chunks_exact(width).map(|row| dot(row, vector));
    blocks.flat_map(move |block| dot_block(vector, std::array::from_fn(|row| &block[row * width..]))).chain(rest)
}

/// Replaces the lower triangle of the row-major `matrix` with its Cholesky factor, keeping reciprocals on the
/// diagonal. `None` if the matrix is not positive definite.
pub fn factorise(matrix: &mut [f64], size: usize) -> Option<()> {
    for start in (0..size).step_by(BLOCK) {
        let whole_block = start + BLOCK <= size;
        if whole_block {
            let (done, block) = matrix.split_at_mut(start * size);
            for (column, earlier) in done.chunks_exact(size).enumerate() {
                let sums = dot_block(&earlier[..column], std::array::from_fn(|row| &block[row * size..][..size]));
                for (row, sum) in sums.into_iter().enumerate() {
                    let entry = &mut block[row * size + column];
                    *entry = (*entry - sum) * earlier[column];
                }
            }
        }
        for index in start..size.min(start + BLOCK) {
            let (done, rest) = matrix.split_at_mut(index * size);
            let row = &mut rest[..=index];
            for column in if whole_block { start } else { 0 }..index {
                let earlier = &done[column * size..][..=column];
                row[column] = (row[column] - dot(&earlier[..column], row)) * earlier[column];
            }
            let pivot = row[index] - dot(&row[..index], row);
            row[index] = (pivot > 0.0).then(|| pivot.sqrt().recip())?;
        }
    }
    Some(())
}

/// Replaces the right-hand side `values` with the solution, given the output of [`factorise`].
pub fn solve(factor: &[f64], values: &mut [f64]) {
    let size = values.len();
    for index in 0..size {
        let row = &factor[index * size..][..=index];
        values[index] = (values[index] - dot(&row[..index], values)) * row[index];
    }
    for index in (0..size).rev() {
        let row = &factor[index * size..][..=index];
        let solved = values[index] * row[index];
        values[index] = solved;
        values[..index].iter_mut().zip(row).for_each(|(value, entry)| *value -= solved * entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_the_second_difference_system_at_every_size() {
        for size in 1..20 {
            let entry = |index: usize| [2.0, -1.0, 0.0][(index / size).abs_diff(index % size).min(2)];
            let mut matrix: Vec<f64> = (0..size * size).map(entry).collect();
            factorise(&mut matrix, size).unwrap();
            let mut values = vec![2.0; size];
            solve(&matrix, &mut values);
            for (index, value) in values.iter().enumerate() {
                assert!((value - ((index + 1) * (size - index)) as f64).abs() < 1e-10);
            }
        }
    }

    #[test]
    fn refuses_an_indefinite_matrix() {
        assert!(factorise(&mut [1.0, 2.0, 2.0, 1.0], 2).is_none());
    }
}
