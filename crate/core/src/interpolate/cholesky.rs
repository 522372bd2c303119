//! Dense symmetric positive-definite systems.
//!
//! The sums run in a fixed order over independent lanes, so they suit SIMD and every platform gets
//! the same bits. A general linear-algebra crate would double the time of the first build for these few loops.

use std::iter::Sum;
use std::ops::{AddAssign, Mul};
use wide::{f32x4, f64x2};

pub const LANES: usize = 8;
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

/// The dot products of each of `shared`, which have one length, with the start of each of `rows`.
#[inline(always)]
fn dot_block<const COUNT: usize>(shared: [&[f64]; COUNT], rows: [&[f64]; BLOCK]) -> [[f64; BLOCK]; COUNT] {
    let length = shared[0].len();
    let shared_pairs = shared.map(|vector| &vector.as_chunks::<2>().0[..length / 2]);
    let row_pairs = rows.map(|row| &row.as_chunks::<2>().0[..length / 2]);
    let mut sums = [[f64x2::ZERO; BLOCK]; COUNT];
    for index in 0..length / 2 {
        for vector in 0..COUNT {
            for row in 0..BLOCK {
                sums[vector][row] += f64x2::new(shared_pairs[vector][index]) * f64x2::new(row_pairs[row][index]);
            }
        }
    }
    std::array::from_fn(|vector| {
        let last = |row: usize| if length % 2 == 1 { shared[vector][length - 1] * rows[row][length - 1] } else { 0.0 };
        std::array::from_fn(|row| {
            let [even, odd] = sums[vector][row].to_array();
            even + odd + last(row)
        })
    })
}

/// Multiplies the row-major `matrix` by each of `vectors` at once, so that it is loaded once. The products go to
/// equal parts of `out`.
pub fn multiply<const COUNT: usize>(matrix: &[f64], vectors: [&[f64]; COUNT], out: &mut [f32]) {
    let (width, stride) = (vectors[0].len(), out.len() / COUNT);
    let height = matrix.len() / width;
    for start in (0..height).step_by(BLOCK) {
        // The last block repeats its last row.
        let rows = std::array::from_fn(|row| &matrix[(start + row).min(height - 1) * width..]);
        for (vector, sums) in dot_block(vectors, rows).into_iter().enumerate() {
            let products = &mut out[vector * stride..][start..height.min(start + BLOCK)];
            products.iter_mut().zip(sums).for_each(|(product, sum)| *product = sum as f32);
        }
    }
}

/// The dot products of `vector` with the first rows of `matrix`. Its length is a multiple of [`LANES`].
#[inline]
pub fn dot_rows<const COUNT: usize>(matrix: &[f32], vector: &[f32]) -> [f32; COUNT] {
    let chunks = vector.as_chunks::<LANES>().0;
    let rows: [_; COUNT] =
        std::array::from_fn(|row| &matrix.as_chunks::<LANES>().0[row * chunks.len()..][..chunks.len()]);
    let halves = |&[a, b, c, d, e, f, g, h]: &[f32; LANES]| [f32x4::new([a, b, c, d]), f32x4::new([e, f, g, h])];
    let mut sums = [[f32x4::ZERO; 2]; COUNT];
    for (index, chunk) in chunks.iter().enumerate() {
        let [low, high] = halves(chunk);
        for row in 0..COUNT {
            let [row_low, row_high] = halves(&rows[row][index]);
            sums[row] = [sums[row][0] + low * row_low, sums[row][1] + high * row_high];
        }
    }
    sums.map(|[low, high]| {
        let [a, b, c, d] = (low + high).to_array();
        (a + b) + (c + d)
    })
}

/// Replaces the lower triangle of the row-major `matrix` with its Cholesky factor, keeping reciprocals on the
/// diagonal. `None` if the matrix is not positive definite.
pub fn factorise(matrix: &mut [f64], size: usize) -> Option<()> {
    for start in (0..size).step_by(BLOCK) {
        let whole_block = start + BLOCK <= size;
        if whole_block {
            let (done, block) = matrix.split_at_mut(start * size);
            for (column, earlier) in done.chunks_exact(size).enumerate() {
                let [sums] = dot_block([&earlier[..column]], std::array::from_fn(|row| &block[row * size..][..size]));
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
