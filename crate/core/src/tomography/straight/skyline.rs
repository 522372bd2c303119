//! The Cholesky factor of a diagonal plus the squared Laplacian, which stands in for the normal equations' matrix.

use crate::interpolate::cholesky::dot;
use crate::tomography::regularise::Domain;

/// Times the roughness's weight, this is added to the diagonal so that single precision cannot lose a pivot.
const SHIFT: f64 = 1e-4;

/// The rows of the lower triangle, each from its first entry to the reciprocal of its diagonal.
pub(super) struct Skyline {
    ends: Vec<usize>,
    entries: Vec<f32>,
}

impl Skyline {
    /// Factorises `diagonal` + `weight` L L, for the domain's Laplacian L.
    pub fn new(domain: &Domain, diagonal: &[f64], weight: f64) -> Self {
        let around = |place: u32| domain.neighbours[place as usize];
        let first = |place: u32| around(place).into_iter().chain([place]).flat_map(around).fold(place, u32::min);
        let mut ends = vec![0];
        (0..diagonal.len() as u32).for_each(|row| ends.push(ends[row as usize] + (row - first(row)) as usize + 1));
        let mut entries = vec![0.0; ends[diagonal.len()]];
        let stencil = |place: u32| around(place).into_iter().flat_map(move |other| [(other, 1.0), (place, -1.0)]);
        for (index, &own) in diagonal.iter().enumerate() {
            let (done, rest) = entries.split_at_mut(ends[index]);
            let row = &mut rest[..ends[index + 1] - ends[index]];
            let (start, last) = (index + 1 - row.len(), row.len() - 1);
            for (middle, outer) in stencil(index as u32) {
                for (column, inner) in stencil(middle).filter(|&(column, _)| column as usize <= index) {
                    row[column as usize - start] += outer * inner;
                }
            }
            row.iter_mut().for_each(|entry| *entry *= weight as f32);
            for place in 0..last {
                let earlier = &done[ends[start + place]..ends[start + place + 1]];
                let (reciprocal, shared) = (earlier[earlier.len() - 1], place.min(earlier.len() - 1));
                let known = dot(&earlier[earlier.len() - 1 - shared..][..shared], &row[place - shared..place]);
                row[place] = flushed((row[place] - known) * reciprocal);
            }
            let least = (own + SHIFT * weight) as f32;
            row[last] = (row[last] + least - dot(&row[..last], &row[..last])).max(least).sqrt().recip();
        }
        Self { ends, entries }
    }

    pub fn solve(&self, right_side: &[f64]) -> Vec<f64> {
        let mut values: Vec<f32> = right_side.iter().map(|&value| value as f32).collect();
        let row = |index: usize| (&self.entries[self.ends[index]..self.ends[index + 1] - 1], self.ends[index + 1] - 1);
        for index in 0..values.len() {
            let (row, diagonal) = row(index);
            let known = dot(row, &values[index - row.len()..index]);
            values[index] = flushed((values[index] - known) * self.entries[diagonal]);
        }
        for index in (0..values.len()).rev() {
            let (row, diagonal) = row(index);
            let solved = flushed(values[index] * self.entries[diagonal]);
            values[index] = solved;
            values[index - row.len()..index].iter_mut().zip(row).for_each(|(value, entry)| *value -= solved * entry);
        }
        values.into_iter().map(f64::from).collect()
    }
}

/// Entries die away from the stencil, and their products would become subnormal numbers, which are very slow.
fn flushed(value: f32) -> f32 {
    if value.abs() < 1e-18 { 0.0 } else { value }
}
