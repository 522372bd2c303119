//! Maps stacked by period or by depth, and vertical sections through them.

use super::{Bounds, Frame, Grid, Point, VelocityMap};
use crate::{Error, Result};

/// Values in all of a volume's levels.
const MAX_VALUES: f64 = 100e6;
const MAX_SECTION_COLUMNS: f64 = 2000.0;

#[derive(Clone, Debug)]
pub struct Volume {
    pub grid: Grid,
    /// Periods (s) or depths (m), ascending.
    pub levels: Vec<f64>,
    /// One map after another. NaN where unresolved.
    pub values: Vec<f32>,
}

pub struct Section {
    /// Metres on the ground from the start of the line, ascending.
    pub distances: Vec<f64>,
    /// For each level of the volume, a value at each distance.
    pub values: Vec<f32>,
}

impl Volume {
    /// `field` of maps that share a frame and have ascending periods, on the finest of their grids.
    pub fn of_maps(maps: &[VelocityMap], field: fn(&VelocityMap) -> &[f32]) -> Result<Self> {
        let corners: Vec<Point> = maps.iter().flat_map(|map| [map.grid.origin, map.grid.bounds().max]).collect();
        let finest = maps.iter().map(|map| map.grid).min_by(|a, b| a.step.total_cmp(&b.step));
        let finest = finest.ok_or_else(|| Error::invalid("There are no maps to stack."))?;
        let bounds = Bounds::around(&corners);
        if Grid::cells_to_cover(bounds, finest.step) * maps.len() as f64 > MAX_VALUES {
            return Err(Error::invalid("The maps have too many cells to be stacked. Use a coarser `grid`."));
        }
        let grid = finest.extended_to(bounds);
        let mut values = Vec::with_capacity(grid.cell_count() * maps.len());
        for map in maps {
            let cells = grid.centres().map(|centre| map.grid.cell_at(centre).filter(|&cell| map.count[cell] > 0));
            values.extend(cells.map(|cell| cell.map_or(f32::NAN, |cell| field(map)[cell])));
        }
        Ok(Self { grid, levels: maps.iter().map(|map| map.period).collect(), values })
    }

    pub fn slice(&self, level: usize) -> &[f32] {
        &self.values[level * self.grid.cell_count()..][..self.grid.cell_count()]
    }

    /// Each sample is the value of the cell that it lies in, so that gaps stay gaps.
    pub fn section(&self, frame: &Frame, [from, to]: [Point; 2]) -> Section {
        let steps = (2.0 * from.distance(to) / self.grid.step).ceil().clamp(1.0, MAX_SECTION_COLUMNS);
        let points: Vec<Point> = (0..=steps as usize).map(|step| from + (to - from) * (step as f64 / steps)).collect();
        let cells: Vec<Option<usize>> = points.iter().map(|&point| self.grid.cell_at(point)).collect();
        let along = |level| cells.iter().map(move |cell| cell.map_or(f32::NAN, |cell| self.slice(level)[cell]));
        Section {
            distances: points.iter().map(|&point| frame.range(from, point).0).collect(),
            values: (0..self.levels.len()).flat_map(along).collect(),
        }
    }
}
