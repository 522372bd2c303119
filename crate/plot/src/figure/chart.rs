//! Figures on two independent axes. Points are `[x, y]`; those that are not finite are left out and break a line.

use super::{ColourScale, Ink, Quantity};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Axis {
    pub quantity: Quantity,
    pub logarithmic: bool,
    /// Increasing downwards or leftwards, as depth does.
    pub reversed: bool,
    /// `None` holds all the data.
    pub range: Option<[f64; 2]>,
    /// Labels for the positions 0, 1, 2 and so on, in place of numbers.
    pub categories: Vec<String>,
}

impl Axis {
    pub fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        let quantity = Quantity { name: name.into(), unit: unit.into() };
        Self { quantity, logarithmic: false, reversed: false, range: None, categories: Vec::new() }
    }

    pub fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    pub fn reversed(self) -> Self {
        Self { reversed: true, ..self }
    }

    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Long labels read best on the y axis, where they make [`Mark::Bars`] horizontal.
    pub fn categories(self, categories: Vec<String>) -> Self {
        Self { categories, ..self }
    }
}

/// Values at the crossings of two increasing lists of cell centres, which need not be evenly spaced.
#[derive(Clone, Serialize, Deserialize)]
pub struct Raster {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// `values[row * x.len() + column]` belongs to `x[column]` and `y[row]`. NaN is empty.
    pub values: Vec<f32>,
}

/// A waveform that runs along x and swings about the level `offset` on y.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trace {
    pub offset: f64,
    /// The x of the first sample.
    pub start: f64,
    pub step: f64,
    pub samples: Vec<f32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Mark {
    Line(Vec<[f64; 2]>),
    DashedLine(Vec<[f64; 2]>),
    /// Dots that shrink as they grow in number.
    Points(Vec<[f64; 2]>),
    /// Dots in the chart's colour scale.
    ColouredPoints {
        points: Vec<[f64; 2]>,
        values: Vec<f32>,
    },
    /// Each is `[x, low y, high y]`.
    ErrorBars(Vec<[f64; 3]>),
    /// Each is `[x, low y, high y]`.
    Band(Vec<[f64; 3]>),
    /// The outline of a shaded area, such as a band that runs along y.
    Area(Vec<[f64; 2]>),
    /// Each is `[position, height]`, from zero. Positions are on x, unless the y axis has categories.
    Bars(Vec<[f64; 2]>),
    /// A ring with a label, such as the minimum of a curve.
    Marked {
        point: [f64; 2],
        label: String,
    },
    /// A reference line at this x.
    VerticalLine(f64),
    /// A reference line at this y.
    HorizontalLine(f64),
    /// Shading between two values of y.
    SpanY([f64; 2]),
    /// Traces with their positive lobes filled. A sample of 1 swings by `gain` along y.
    Wiggles {
        traces: Vec<Trace>,
        gain: f64,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Series {
    /// For the legend; empty to stay out of it. Series with the same label share one entry.
    pub label: String,
    pub ink: Ink,
    pub mark: Mark,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    /// Shared by the raster and [`Mark::ColouredPoints`].
    pub scale: Option<ColourScale>,
    pub raster: Option<Raster>,
    /// Drawn in order, over the raster.
    pub series: Vec<Series>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, scale: None, raster: None, series: Vec::new() }
    }

    pub fn image(self, raster: Raster, scale: ColourScale) -> Self {
        Self { raster: Some(raster), ..self.scale(scale) }
    }

    /// For a chart that has [`Mark::ColouredPoints`] and no raster.
    pub fn scale(self, scale: ColourScale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    pub fn with(mut self, label: impl Into<String>, ink: Ink, mark: Mark) -> Self {
        self.series.push(Series { label: label.into(), ink, mark });
        self
    }
}
