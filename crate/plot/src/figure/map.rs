//! Figures in the map plane, with equal aspect. Positions and lengths are in metres.

use super::{ColourScale, Ink};
use phasefront_core::survey::{Bounds, Frame, Grid, LonLat, Point};
use serde::{Deserialize, Serialize};

/// One value for each cell of a grid; NaN where there is none.
#[derive(Clone, Serialize, Deserialize)]
pub struct Field {
    pub grid: Grid,
    pub values: Vec<f32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Map {
    /// The centre of the projection of a geographic frame, which gets a graticule.
    pub projection_centre: Option<LonLat>,
    /// What to show. `None` holds the field and all stations, dots and markers.
    pub bounds: Option<Bounds>,
    /// Shared by the field and [`Overlay::Values`].
    pub scale: Option<ColourScale>,
    pub field: Option<Field>,
    /// Drawn in order.
    pub overlays: Vec<Overlay>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Overlay {
    /// Dots that shrink as they crowd. The read-out names the nearest, unless `names` is empty.
    Stations { positions: Vec<Point>, names: Vec<String> },
    /// Dots in the map's colour scale; hollow for NaN.
    Values { positions: Vec<Point>, values: Vec<f32> },
    /// A star, such as the virtual source. The label may be empty.
    Marker { position: Point, label: String, ink: Ink },
    /// Lines at every multiple of `interval`; `None` gives about a dozen.
    Contours { field: Field, interval: Option<f64> },
    /// Each is a tail and a vector.
    Arrows { arrows: Vec<[Point; 2]>, ink: Ink },
    /// Dashed.
    Circle { centre: Point, radius: f64, ink: Ink },
    /// Each is two ends: ray paths, fast axes.
    Segments { segments: Vec<[Point; 2]>, ink: Ink },
    /// Fast directions of anisotropy, as many as there is room for, with a key.
    Ticks(Ticks),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Ticks {
    /// Percent.
    pub strength: Field,
    /// For each cell, from true north.
    pub azimuth: Vec<f32>,
    /// For each cell; the others are drawn faintly.
    pub is_significant: Vec<bool>,
    /// The strength (%) that the key shows, whose tick is as long as ticks are apart.
    pub key: f64,
}

impl Map {
    pub fn new(frame: &Frame) -> Self {
        let projection_centre = match frame {
            Frame::Local => None,
            Frame::Geographic(projection) => Some(projection.centre()),
        };
        Self { projection_centre, bounds: None, scale: None, field: None, overlays: Vec::new() }
    }

    pub fn field(self, grid: Grid, values: Vec<f32>, scale: ColourScale) -> Self {
        Self { field: Some(Field { grid, values }), ..self.scale(scale) }
    }

    /// For a map that has [`Overlay::Values`] and no field.
    pub fn scale(self, scale: ColourScale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    pub fn bounds(self, bounds: Bounds) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    pub fn with(mut self, overlay: Overlay) -> Self {
        self.overlays.push(overlay);
        self
    }
}
