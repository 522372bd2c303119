//! Band-limited interpolation between nodes. Its transpose places a point source, which keeps the solver reciprocal.

use crate::survey::{Grid, Point};
use phasefront_fft::num_complex::Complex32;
use std::f64::consts::PI;

/// Nodes used on each side of a point.
pub const HALF_WIDTH: usize = 8;
/// The fraction of Nyquist's wavenumber up to which the interpolation is accurate to about 1e-4.
pub const PASSBAND: f64 = 0.65;

const TAPS: usize = 2 * HALF_WIDTH;

pub struct Stencil {
    /// The south-west node.
    corner: usize,
    columns: usize,
    east: [f32; TAPS],
    north: [f32; TAPS],
}

impl Stencil {
    /// `point` must lie at least [`HALF_WIDTH`] steps inside the grid.
    pub fn at(grid: &Grid, point: Point) -> Self {
        let offset = (point - grid.origin) * grid.step.recip();
        let first = |position: f64| position as usize + 1 - HALF_WIDTH;
        let corner = first(offset.y) * grid.columns + first(offset.x);
        Self { corner, columns: grid.columns, east: weights(offset.x.fract()), north: weights(offset.y.fract()) }
    }

    pub fn sample(&self, field: &[Complex32]) -> Complex32 {
        let along = |row: &[Complex32]| row.iter().zip(&self.east).map(|(value, east)| value * east).sum::<Complex32>();
        field[self.corner..].chunks(self.columns).zip(&self.north).map(|(row, north)| along(row) * north).sum()
    }

    /// Writes a unit point source into `density`.
    pub fn spread(&self, density: &mut [f32]) {
        for (row, north) in density[self.corner..].chunks_mut(self.columns).zip(&self.north) {
            row.iter_mut().zip(&self.east).for_each(|(value, east)| *value = east * north);
        }
    }
}

/// A sinc under the window exp(sharpness (sqrt(1 - x^2) - 1)), whose spectrum just fills the gap above the passband.
fn weights(fraction: f64) -> [f32; TAPS] {
    let sharpness = (PI * (1.0 - PASSBAND) * HALF_WIDTH as f64) as f32;
    let sine = libm::sin(PI * fraction) / PI;
    std::array::from_fn(|tap| {
        let offset = fraction + (HALF_WIDTH - 1) as f64 - tap as f64;
        let sign = if (HALF_WIDTH + tap) % 2 == 1 { 1.0 } else { -1.0 };
        let sinc = if offset.abs() < 1e-6 { 1.0 } else { sign * sine / offset };
        let across = offset as f32 / HALF_WIDTH as f32;
        sinc as f32 * libm::expf(sharpness * ((1.0 - across * across).sqrt() - 1.0))
    })
}
