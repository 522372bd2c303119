//! A map on axes that other programs know: the stations' own metres, or longitude and latitude.

use super::unfit;
use phasefront_core::survey::{Attribute, Bounds, Frame, Grid, LonLat, Point, VelocityMap};
use rayon::prelude::*;
use std::io;

/// Three layers of this many nodes fit the 32-bit offsets of both formats, and the browser's memory.
const MAX_NODES: f64 = 40e6;

pub struct Layer {
    pub name: &'static str,
    pub meaning: String,
    pub unit: &'static str,
    /// Row by row from the south-west; NaN where unresolved.
    pub values: Vec<f32>,
}

pub struct Raster {
    /// The south-west node.
    pub origin: Point,
    pub step: Point,
    pub columns: usize,
    pub rows: usize,
    /// The grid's cell at each node.
    cells: Vec<Option<u32>>,
}

impl Raster {
    /// In degrees, each node takes the value of the cell that it lies in. Nodes are half a cell apart, so that no cell
    /// is lost and no value is made up.
    pub fn over(grid: Grid, frame: &Frame) -> io::Result<Self> {
        let Frame::Geographic(projection) = frame else {
            return Ok(Self::filled(grid.origin, Point::new(grid.step, grid.step), grid.columns, grid.rows, &Some));
        };
        let places =
            grid.centres().map(|centre| projection.inverse(centre)).map(|place| Point::new(place.lon, place.lat));
        let Bounds { min, max } = Bounds::around(&places.collect::<Vec<_>>());
        const METRES_PER_DEGREE: f64 = 111_700.0;
        let widest = 0f64.clamp(min.y, max.y).to_radians().cos().max(1e-6);
        let step = Point::new(1.0 / widest, 1.0) * (grid.step / 2.0 / METRES_PER_DEGREE);
        let first = Point::new(min.x - step.x, (min.y - step.y).max(-90.0));
        let columns = (((max.x - min.x) / step.x).ceil() + 3.0).min((360.0 / step.x).floor());
        let rows = (((max.y - min.y) / step.y).ceil() + 3.0).min(((90.0 - first.y) / step.y).floor() + 1.0);
        if columns * rows > MAX_NODES {
            return Err(unfit("The map has too many cells to be written in degrees. Use a coarser grid, or CSV."));
        }
        let columns = columns as usize;
        Ok(Self::filled(first, step, columns, rows as usize, &|node| {
            let (lon, lat) = (first.x + (node % columns) as f64 * step.x, first.y + (node / columns) as f64 * step.y);
            grid.cell_at(projection.forward(LonLat { lon, lat }))
        }))
    }

    fn filled(
        origin: Point,
        step: Point,
        columns: usize,
        rows: usize,
        cell_at: &(dyn Fn(usize) -> Option<usize> + Sync),
    ) -> Self {
        let cells = (0..columns * rows).into_par_iter().map(|node| cell_at(node).map(|cell| cell as u32)).collect();
        Self { origin, step, columns, rows, cells }
    }

    pub fn sample<'a>(&'a self, value: impl Fn(usize) -> f32 + 'a) -> impl Iterator<Item = f32> + 'a {
        self.cells.iter().map(move |cell| cell.map_or(f32::NAN, |cell| value(cell as usize)))
    }

    pub fn layers(&self, map: &VelocityMap) -> Vec<Layer> {
        let layer = |name, meaning: &str, unit, value: &dyn Fn(usize) -> f32| Layer {
            name,
            meaning: meaning.into(),
            unit,
            values: self.sample(|cell| if map.count[cell] > 0 { value(cell) } else { f32::NAN }).collect(),
        };
        let is_of_rays = map.attribute(Attribute::RayLength).is_some();
        let mut layers = vec![
            layer("velocity", &map.branch.quantity().to_lowercase(), "m s-1", &|cell| map.velocity[cell]),
            layer("sigma", "standard deviation of the mean velocity", "m s-1", &|cell| map.sigma[cell]),
            layer("count", if is_of_rays { "rays that pass near" } else { "virtual sources stacked" }, "1", &|cell| {
                map.count[cell] as f32
            }),
        ];
        for (attribute, values) in &map.attributes {
            layers.push(layer(attribute.name(), attribute.meaning(), attribute.unit(), &|cell| values[cell]));
        }
        layers
    }
}
