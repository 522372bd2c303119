//! Noise correlations between pairs of stations.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What the waveforms are. The two differ by a quarter of a cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SignalKind {
    /// Cross-correlations, as most codes write them.
    #[default]
    #[schemars(title = "Correlation")]
    Correlation,
    /// Empirical Green's functions: the correlation's negative time derivative or Hilbert transform.
    #[schemars(title = "Green's function")]
    GreensFunction,
}

/// Evenly spaced samples against lag. Positive lag is a wave from the source to the receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    /// Seconds between samples.
    pub interval: f64,
    /// The lag of the first sample (s): negative for a two-sided correlation, else zero or more.
    pub first_lag: f64,
    pub samples: Vec<f32>,
}

impl Waveform {
    pub fn lag(&self, sample: usize) -> f64 {
        self.first_lag + sample as f64 * self.interval
    }

    pub fn last_lag(&self) -> f64 {
        self.lag(self.samples.len().saturating_sub(1))
    }

    pub fn is_two_sided(&self) -> bool {
        self.first_lag < -self.interval
    }
}

/// The correlation of two stations, which are indices into their `Stations`.
#[derive(Clone, Debug, PartialEq)]
pub struct Correlation {
    pub source: u32,
    pub receiver: u32,
    pub waveform: Waveform,
}
