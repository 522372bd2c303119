//! The result of a tomography.

use super::{Attribute, Branch, Grid};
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
    /// Virtual sources stacked, or rays that pass near.
    pub count: Vec<u32>,
    /// Each has a value for every cell.
    pub attributes: Vec<(Attribute, Vec<f32>)>,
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
            attributes: Vec::new(),
        }
    }

    pub fn attribute(&self, wanted: Attribute) -> Option<&[f32]> {
        self.attributes.iter().find(|(attribute, _)| *attribute == wanted).map(|(_, values)| values.as_slice())
    }

    pub fn resolved_cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.count.len()).filter(|&cell| self.count[cell] > 0)
    }
}
