//! What a user can choose about continuous records.

use phasefront_fft::num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CorrelateSettings {
    /// The correlations run from minus this lag to plus it.
    #[schemars(title = "Longest lag", range(min = 0.001, max = 100000.0), extend("unit" = "s"))]
    pub max_lag: Option<f64>,
    /// The lower end of the band that is kept whole.
    #[schemars(title = "Lowest frequency", range(min = 0.0001, max = 10000.0), extend("unit" = "Hz"))]
    pub min_frequency: Option<f64>,
    /// The upper end of the band that is kept whole. The records are decimated to suit it.
    #[schemars(title = "Highest frequency", range(min = 0.0001, max = 10000.0), extend("unit" = "Hz"))]
    pub max_frequency: Option<f64>,
    /// Only stations within this distance of each other are correlated.
    #[schemars(title = "Longest pair", range(min = 0.1, max = 20000000.0), extend("unit" = "m"))]
    pub max_pair_distance: Option<f64>,
    /// Which pairs of components to correlate, of those that the stations have.
    #[schemars(title = "Components")]
    pub components: Components,
    /// Flatten each window's spectrum. This destroys the amplitudes that Helmholtz tomography needs.
    #[schemars(title = "Whiten")]
    pub whiten: bool,
    /// Even out each window's amplitude in time. This destroys the amplitudes that Helmholtz tomography needs.
    #[schemars(title = "Normalisation")]
    pub normalisation: Normalisation,
    /// The length of the windows that are correlated and stacked.
    #[schemars(title = "Window", range(min = 0.01, max = 1000000.0), extend("unit" = "s"))]
    pub window_length: Option<f64>,
    /// How much of each window the next one repeats.
    #[schemars(title = "Overlap", range(min = 0.0, max = 90.0), extend("unit" = "%"))]
    pub window_overlap: f64,
    /// A station's window is left out if its peak is over this many times the usual RMS amplitude; 0 keeps all.
    #[schemars(title = "Burst limit", range(min = 0.0, max = 1000000.0))]
    pub burst_limit: f64,
    /// A station's window is left out if more of it than this is missing.
    #[schemars(title = "Most missing", range(min = 1.0, max = 90.0), extend("unit" = "%"))]
    pub max_missing: f64,
    /// Also keep the stacks of this many consecutive parts of the record.
    #[schemars(title = "Sub-stacks", range(min = 1, max = 99))]
    pub substacks: u32,
}

impl Default for CorrelateSettings {
    fn default() -> Self {
        Self {
            max_lag: None,
            min_frequency: None,
            max_frequency: None,
            max_pair_distance: None,
            components: Components::Full,
            whiten: false,
            normalisation: Normalisation::None,
            window_length: None,
            window_overlap: 0.0,
            burst_limit: 10.0,
            max_missing: 10.0,
            substacks: 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Components {
    /// ZZ alone.
    #[schemars(title = "Vertical")]
    Vertical,
    /// ZZ, RR, TT, and PP for hydrophones.
    #[schemars(title = "Like with like")]
    Diagonal,
    /// Each of Z, R, T and P with each.
    #[schemars(title = "Full tensor")]
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Normalisation {
    /// Amplitudes are kept.
    #[schemars(title = "None")]
    None,
    /// Only the sign is kept.
    #[schemars(title = "One bit")]
    OneBit,
    /// Divided by the mean amplitude over half of the longest period.
    #[schemars(title = "Running mean")]
    RunningMean,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct BeamSettings {
    /// The frequency of the beam and of the map of amplitude.
    #[schemars(title = "Frequency", range(min = 0.0001, max = 10000.0), extend("unit" = "Hz"))]
    pub beam_frequency: Option<f64>,
    /// The largest slowness that the beam is steered to.
    #[schemars(title = "Largest slowness", range(min = 0.001, max = 1000.0), extend("unit" = "s/km"))]
    pub beam_slowness: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ExampleSettings {
    /// The share of the noise that comes from one side; the rest comes from all round.
    #[schemars(title = "One-sided share", range(min = 0.0, max = 100.0), extend("unit" = "%"))]
    pub one_sided: f64,
    /// Where that share comes from, clockwise from north.
    #[schemars(title = "Coming from", range(min = 0.0, max = 360.0), extend("unit" = "°"))]
    pub source_azimuth: f64,
    /// The standard deviation of its directions; 0 gives plane waves.
    #[schemars(title = "Spread", range(min = 0.0, max = 180.0), extend("unit" = "°"))]
    pub source_spread: f64,
    /// How long the stations record.
    #[schemars(title = "Record length", range(min = 0.1, max = 1000.0), extend("unit" = "h"))]
    pub hours: f64,
    /// How many stations there are, about 300 m apart.
    #[schemars(title = "Stations", range(min = 2, max = 400))]
    pub recorders: u32,
    /// Decides the noise.
    #[schemars(title = "Seed")]
    pub noise_seed: u32,
}

impl Default for ExampleSettings {
    fn default() -> Self {
        Self { one_sided: 0.0, source_azimuth: 225.0, source_spread: 30.0, hours: 4.0, recorders: 64, noise_seed: 0 }
    }
}

/// A damped mass on a spring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geophone {
    /// Hz.
    pub natural_frequency: f64,
    /// The fraction of critical damping.
    pub damping: f64,
}

impl Geophone {
    /// Output over ground velocity (de Ridder 2014, eq. C.1), with the sign that makes it 1 at high frequencies.
    pub(super) fn response(&self, frequency: f64) -> Complex64 {
        let ratio = self.natural_frequency / frequency;
        Complex64::new(1.0 - ratio * ratio, -2.0 * self.damping * ratio).inv()
    }
}
