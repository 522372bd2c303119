//! A map on axes that other programs know: the stations' own metres, or longitude and latitude.

use super::unfit;
use phasefront_core::survey::{Bounds, Frame, LonLat, Point, VelocityMap};
use rayon::prelude::*;
use std::io;

/// Three layers of this many nodes fit the 32-bit offsets of both formats, and the browser's memory.
const MAX_NODES: f64 = 40e6;

pub struct Layer {
    pub name: &'static str,
    pub meaning: &'static str,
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
    pub layers: [Layer; 3],
}

impl Raster {
    /// In degrees, each node takes the value of the cell that it lies in. Nodes are half a cell apart, so that no cell
    /// is lost and no value is made up.
    pub fn of(map: &VelocityMap, frame: &Frame) -> io::Result<Self> {
        let grid = map.grid;
        let Frame::Geographic(projection) = frame else {
            return Ok(Self::filled(map, grid.origin, Point::new(grid.step, grid.step), grid.columns, grid.rows, Some));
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
        Ok(Self::filled(map, first, step, columns, rows as usize, |node| {
            let (lon, lat) = (first.x + (node % columns) as f64 * step.x, first.y + (node / columns) as f64 * step.y);
            grid.cell_at(projection.forward(LonLat { lon, lat }))
        }))
    }

    fn filled(
        map: &VelocityMap,
        origin: Point,
        step: Point,
        columns: usize,
        rows: usize,
        cell_at: impl Fn(usize) -> Option<usize> + Sync,
    ) -> Self {
        let resolved = |node| cell_at(node).filter(|&cell| map.count[cell] > 0).map(|cell| cell as u32);
        let cells: Vec<Option<u32>> = (0..columns * rows).into_par_iter().map(resolved).collect();
        let layer = |name, meaning, unit, value: &dyn Fn(usize) -> f32| Layer {
            name,
            meaning,
            unit,
            values: cells.iter().map(|cell| cell.map_or(f32::NAN, |cell| value(cell as usize))).collect(),
        };
        let layers = [
            layer("velocity", "phase velocity", "m s-1", &|cell| map.velocity[cell]),
            layer("sigma", "standard deviation of the mean velocity", "m s-1", &|cell| map.sigma[cell]),
            layer("count", "virtual sources stacked", "1", &|cell| map.count[cell] as f32),
        ];
        Self { origin, step, columns, rows, layers }
    }
}
