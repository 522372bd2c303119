//! Everything that decides the correlations of continuous records.

use crate::maps::FileRecord;
use phasefront_core::noise::{BeamSettings, CorrelateSettings, ExampleSettings, Geophone};
use phasefront_formats::ImportSettings;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Campaign {
    /// Generated noise, in place of files.
    pub example: Option<ExampleSettings>,
    /// For the station tables.
    pub import: ImportSettings,
    pub sensors: SensorSettings,
    pub beam: BeamSettings,
    pub correlate: CorrelateSettings,
    /// The input files; filled in when the recipe is saved.
    pub files: Vec<FileRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SensorSettings {
    /// Where the channels called 1 or in-line point, if no file says; 2 or cross-line is a quarter turn clockwise.
    #[schemars(title = "First horizontal", range(min = 0.0, max = 360.0), extend("unit" = "°"))]
    pub horizontal_azimuth: Option<f64>,
    /// The geophones' natural frequency, to remove their response; without it, no response is removed.
    #[schemars(title = "Geophone frequency", range(min = 0.001, max = 1000.0), extend("unit" = "Hz"))]
    pub geophone_frequency: Option<f64>,
    /// The geophones' damping, as a fraction of critical.
    #[schemars(title = "Geophone damping", range(min = 0.01, max = 10.0))]
    pub geophone_damping: f64,
}

impl Default for SensorSettings {
    fn default() -> Self {
        Self { horizontal_azimuth: None, geophone_frequency: None, geophone_damping: 0.7 }
    }
}

impl SensorSettings {
    pub(super) fn geophone(&self) -> Option<Geophone> {
        Some(Geophone { natural_frequency: self.geophone_frequency?, damping: self.geophone_damping })
    }
}
