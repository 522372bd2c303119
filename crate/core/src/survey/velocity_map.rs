//! The result of a tomography.

use super::Grid;
use serde::{Deserialize, Serialize};

/// Phase velocity at one period. Unresolved cells hold NaN and a count of zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct VelocityMap {
    /// Seconds.
    pub period: f64,
    pub grid: Grid,
    /// Metres per second.
    pub velocity: Vec<f32>,
    /// The standard deviation of the mean over virtual sources (m/s).
    pub sigma: Vec<f32>,
    /// Virtual sources stacked.
    pub count: Vec<u32>,
}

impl VelocityMap {
    pub fn unresolved(period: f64, grid: Grid) -> Self {
        let cells = grid.cell_count();
        Self { period, grid, velocity: vec![f32::NAN; cells], sigma: vec![f32::NAN; cells], count: vec![0; cells] }
    }

    pub fn resolved_cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.count.len()).filter(|&cell| self.count[cell] > 0)
    }
}
