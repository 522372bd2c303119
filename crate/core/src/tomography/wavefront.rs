//! One virtual source's wave over the grid, and the slowness that it implies.

use super::Method;
use crate::survey::Point;

/// The wave at one cell. Derivatives are per metre on the ground.
#[derive(Clone, Copy, Debug)]
pub struct WaveCell {
    pub cell: u32,
    /// Of the travel time (s/m), along the map's axes.
    pub gradient: Point,
    /// The amplitude's Laplacian over the amplitude and the squared angular frequency (s^2/m^2).
    /// NaN where it is unknown or too large to trust.
    pub amplitude_term: f64,
}

impl WaveCell {
    /// Phase slowness (s/m) from the frequency-dependent eikonal equation (Mordret et al. 2013, eq. 1).
    ///
    /// `None` where the amplitude term outweighs the gradient, as it can near a node of the wavefield.
    pub fn slowness(&self, method: Method) -> Option<f64> {
        let correction = if method == Method::Helmholtz { self.amplitude_term } else { 0.0 };
        let squared = self.gradient.dot(self.gradient) - correction;
        (squared > 0.0).then(|| squared.sqrt())
    }
}

/// The surfaces behind a wavefront, for figures. Each has a value for every cell of the grid, NaN where it has none.
#[derive(Clone, Debug)]
pub struct Surfaces {
    /// The travel time (s) where it passed every mask.
    pub masked_time: Vec<f32>,
    /// The travel time (s) that was differentiated.
    pub time: Vec<f32>,
    pub amplitude: Vec<f32>,
}

impl Surfaces {
    pub fn empty(cells: usize) -> Self {
        Self { masked_time: vec![f32::NAN; cells], time: vec![f32::NAN; cells], amplitude: vec![f32::NAN; cells] }
    }
}
