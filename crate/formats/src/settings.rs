//! The answers to what files leave open.

use phasefront_core::survey::SignalKind;
pub use phasefront_core::survey::{VelocityKind, Wave};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How to read files that do not say. With `None`, the import works it out and reports what it assumed, or asks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ImportSettings {
    /// Group times are picked from envelopes or taken from tables, and are mapped along straight rays.
    #[schemars(title = "Velocity to map")]
    pub velocity_type: VelocityKind,
    /// The pair of components to use, such as ZZ or TT.
    #[schemars(title = "Component")]
    pub component: Option<String>,
    /// Whether the waveforms are correlations or Green's functions, which differ by a quarter cycle.
    #[schemars(title = "Waveforms are")]
    pub signal_kind: SignalKind,
    /// Where zero lag is in files whose headers give no negative lag.
    #[schemars(title = "Zero lag")]
    pub zero_lag: Option<ZeroLag>,
    /// How much later the true zero lag is than two-sided files say.
    #[schemars(title = "Lag offset", range(min = -1000.0, max = 1000.0), extend("unit" = "s"))]
    pub lag_offset: Option<f64>,
    /// What coordinates mean in files that do not say.
    #[schemars(title = "Coordinates")]
    pub coordinate_units: Option<CoordinateUnits>,
    /// The period of travel-time tables that give none.
    #[schemars(title = "Period of the table", range(min = 0.0001, max = 10000.0), extend("unit" = "s"))]
    pub table_period: Option<f64>,
    /// The wave to take from travel-time tables.
    #[schemars(title = "Wave in the tables")]
    pub table_wave: Option<Wave>,
    /// Whether tables whose columns do not say hold phase or group measurements.
    #[schemars(title = "Tables measure")]
    pub table_velocity: Option<VelocityKind>,
    /// The unit of velocity columns that give none.
    #[schemars(title = "Velocity unit")]
    pub velocity_unit: Option<VelocityUnit>,
    /// The encoding of text that is not Unicode, such as windows-1252, gbk or shift_jis.
    #[schemars(title = "Text encoding")]
    pub text_encoding: Option<String>,
    /// The decimal mark in tables.
    #[schemars(title = "Decimal mark")]
    pub decimal_mark: Option<DecimalMark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ZeroLag {
    /// The correlations are one-sided.
    #[schemars(title = "First sample")]
    Start,
    /// The correlations are two-sided.
    #[schemars(title = "Middle sample")]
    Centre,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum CoordinateUnits {
    /// Degrees, longitude first.
    #[schemars(title = "Longitude, latitude")]
    LonLat,
    /// Degrees, latitude first.
    #[schemars(title = "Latitude, longitude")]
    LatLon,
    /// East and north in metres.
    #[schemars(title = "Metres")]
    Metres,
    /// East and north in kilometres.
    #[schemars(title = "Kilometres")]
    Kilometres,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum VelocityUnit {
    /// Metres per second.
    #[serde(rename = "m_s")]
    #[schemars(title = "m/s")]
    MetresPerSecond,
    /// Kilometres per second.
    #[serde(rename = "km_s")]
    #[schemars(title = "km/s")]
    KilometresPerSecond,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    /// As in 1,234.5.
    #[schemars(title = "Point")]
    Point,
    /// As in 1.234,5.
    #[schemars(title = "Comma")]
    Comma,
}
