//! What a figure shows. Nothing here knows of pixels or themes.

mod chart;
mod map;

pub use chart::{Axis, Chart, Mark, Raster, Series, Trace};
pub use map::{Field, Map, Overlay, Ticks};

use phasefront_core::{Error, Result};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub enum Figure {
    Map(Map),
    /// With a raster, it is an image: a gather, a record section, a frequency-time diagram.
    Chart(Chart),
}

impl Figure {
    /// An encoding for passing a figure between threads of one build. It is not a file format.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("every sequence in a figure has a known length")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        postcard::from_bytes(bytes).map_err(|error| Error::invalid(format!("The figure is damaged: {error}.")))
    }
}

impl From<Map> for Figure {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

/// What an axis or a colour measures.
#[derive(Clone, Serialize, Deserialize)]
pub struct Quantity {
    pub name: String,
    /// Empty for a pure number.
    pub unit: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Palette {
    /// Slow is red and fast is blue.
    Velocity,
    /// Negative is red and positive is blue. The automatic range is centred on zero.
    Diverging,
    Sequential,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ColourScale {
    pub quantity: Quantity,
    pub palette: Palette,
    /// `None` spans the 1st to the 99th percentile. The colour bar has a pointed end where values lie beyond it.
    pub range: Option<[f64; 2]>,
}

impl ColourScale {
    pub fn new(name: impl Into<String>, unit: impl Into<String>, palette: Palette) -> Self {
        Self { quantity: Quantity { name: name.into(), unit: unit.into() }, palette, range: None }
    }

    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }
}

/// A colour by its role; the theme gives the shade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ink {
    /// The colour of text.
    Plain,
    /// For context and for rejected data.
    Muted,
    /// For the one thing to look at.
    Highlight,
    /// One of six colours that stay distinct in colour blindness; they repeat beyond that.
    Series(u8),
}
