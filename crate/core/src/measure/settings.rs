//! What a user can override in the measurement.

use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Unwrapping {
    /// From a smooth model of the whole array, and from neighbouring receivers.
    #[default]
    #[schemars(title = "Across the array")]
    Array,
    /// For each pair alone, from the reference velocity and then along its spectrum (de Ridder 2014).
    #[schemars(title = "Along frequency")]
    Frequency,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MeasureSettings {
    /// Pairs fewer wavelengths apart than this are rejected.
    #[schemars(title = "Nearest pairs", range(min = 0.25, max = 1000.0), extend("unit" = "wavelengths"))]
    pub min_wavelengths: Option<f64>,
    /// Pairs more wavelengths apart than this are rejected.
    #[schemars(title = "Farthest pairs", range(min = 0.5, max = 10000.0), extend("unit" = "wavelengths"))]
    pub max_wavelengths: Option<f64>,
    /// Pairs with a lower signal-to-noise ratio are rejected.
    #[schemars(title = "Least signal-to-noise", range(min = 0.0, max = 1000.0))]
    pub min_snr: Option<f64>,
    /// Pairs whose two sides differ by more than this in group velocity are rejected.
    #[schemars(title = "Largest asymmetry", range(min = 0.0, max = 100000.0), extend("unit" = "m/s"))]
    pub max_asymmetry: Option<f64>,
    /// Pairs whose phase is further than this from what their neighbours predict are rejected; 0.5 keeps all.
    #[schemars(title = "Largest cycle misfit", range(min = 0.01, max = 0.5), extend("unit" = "cycles"))]
    pub max_cycle_misfit: Option<f64>,
    /// How the whole cycles of each phase are found.
    #[schemars(title = "Unwrapping")]
    pub unwrapping: Unwrapping,
    /// A rough phase velocity at the reference period, to choose the whole cycle when there are few pairs.
    #[schemars(title = "Reference velocity", range(min = 1.0, max = 20000.0), extend("unit" = "m/s"))]
    pub reference_velocity: Option<f64>,
    /// The period to which the reference velocity belongs.
    #[schemars(title = "Reference period", range(min = 0.0001, max = 10000.0), extend("unit" = "s"))]
    pub reference_period: Option<f64>,
    /// The group velocity at which the signal window opens; faster arrivals are ignored.
    #[schemars(title = "Fastest arrival", range(min = 1.0, max = 20000.0), extend("unit" = "m/s"))]
    pub fastest_arrival: Option<f64>,
    /// The group velocity at which the signal window closes; slower arrivals are ignored.
    #[schemars(title = "Slowest arrival", range(min = 1.0, max = 20000.0), extend("unit" = "m/s"))]
    pub slowest_arrival: Option<f64>,
}

/// Refuses a range that holds nothing; each end is a setting's name and value.
pub(super) fn check_order(lower: (&str, f64), upper: (&str, f64)) -> Result<()> {
    if lower.1 < upper.1 {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{} is {} and {} is {}, which leaves nothing between them. Lower the first or raise the second.",
        lower.0, lower.1, upper.0, upper.1
    )))
}
