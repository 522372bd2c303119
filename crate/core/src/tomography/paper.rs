//! The constants of Mordret et al. (2013).

pub const REASON: &str = "as in Mordret et al. (2013)";
/// Metres per second; it sets the wavelength and the limit on the amplitude term.
pub const VELOCITY: f64 = 400.0;
pub const WAVELENGTHS: [f64; 2] = [2.0, 6.0];
pub const MIN_RECEIVERS: f64 = 30.0;
/// Metres.
pub const GRID_STEP: f64 = 50.0;
pub const TENSION: f64 = 0.07;
/// The second surface's tension, as a fraction of the first's.
pub const TENSION_RATIO: f64 = 0.9;
/// Seconds between the two surfaces.
pub const MAX_TENSION_DIFFERENCE: f64 = 0.004;
/// The Laplacian of the travel time (s/m^2).
pub const MAX_CURVATURE: f64 = 0.004;
/// The weight p in p x misfit + (1 - p) x roughness, with lengths in grid steps.
pub const AMPLITUDE_FIT_WEIGHT: f64 = 0.5;
/// How far a source's mean velocity may lie from the map's, in standard deviations.
pub const SOURCE_SIGMAS: f64 = 1.0;
/// How far a cell's velocity may lie from its source's mean, in standard deviations.
pub const CELL_SIGMAS: f64 = 2.0;
/// "More than 40".
pub const MIN_SOURCES: f64 = 41.0;
/// Metres per second.
pub const MAX_SIGMA: f64 = 20.0;
