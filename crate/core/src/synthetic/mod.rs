//! Synthetic experiments: arrays, models and the waves that cross them.

mod arrays;
mod bending;
mod correlations;
mod footprint;
mod models;
mod rays;
mod sampled;
mod simulator;
mod strokes;
#[cfg(test)]
mod tests;
mod waves;

pub use arrays::{ArraySettings, Layout};
pub use bending::{BentRays, Ellipse};
pub use correlations::{CorrelationGenerator, NoiseField};
pub use models::{Model, ModelKind, ModelSettings};
pub use simulator::{Physics, SimulationSettings, Simulator, SourceField};
pub use strokes::{MAX_STROKE_POINTS, MAX_STROKES, Stroke};

/// A wave at one place.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    /// Phase time (s).
    time: f64,
    /// 1 / sqrt(distance) in a constant medium.
    amplitude: f64,
}

/// `value`, if it lies from `min` to `max`.
fn within(name: &str, value: f64, min: f64, max: f64, unit: &str) -> crate::Result<f64> {
    if (min..=max).contains(&value) {
        return Ok(value);
    }
    Err(crate::Error::invalid(format!("The {name} is {value} {unit}. Choose a value from {min} to {max} {unit}.")))
}
