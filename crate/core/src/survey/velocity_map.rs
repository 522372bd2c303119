//! The result of a tomography.

use super::{Branch, Grid};
use serde::{Deserialize, Serialize};

/// Velocity at one period. Unresolved cells hold NaN and a count of zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct VelocityMap {
    pub branch: Branch,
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
        let unknown = vec![f32::NAN; cells];
        Self {
            branch: Branch::default(),
            period,
            grid,
            velocity: unknown.clone(),
            sigma: unknown,
            count: vec![0; cells],
        }
    }

    pub fn resolved_cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.count.len()).filter(|&cell| self.count[cell] > 0)
    }
}
