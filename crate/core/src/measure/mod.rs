//! Phase times and amplitudes from correlations. docs/measurement.md describes the method.
//!
//! [`Plan::derive`] learns what it needs from a sample of the correlations; a [`Measurer`] then takes all of them, a
//! batch at a time, and resolves whole cycles when it finishes.

mod arrivals;
mod cycles;
mod doubts;
mod gauge;
mod group;
mod health;
mod inspect;
mod ladder;
mod measurer;
mod periods;
mod plan;
mod residuals;
mod sample;
mod settings;
mod slant_stack;
mod slowness_model;
mod symmetry;
mod unwrap;

pub use health::{DirectionStrength, Quality};
pub use inspect::{FrequencyTime, PairSteps, frequency_time, pair_steps};
pub use measurer::{Measurements, Measurer};
pub use plan::{AveragePoint, Plan, SAMPLE_SIZE};
pub use settings::{MeasureSettings, Unwrapping};

/// The part of `cycles` that is left after the nearest whole number, from -0.5 to 0.5.
fn wrap(cycles: f64) -> f64 {
    cycles - cycles.round()
}
