//! Regular grids in the map plane.

use super::{Bounds, Point};
use serde::{Deserialize, Serialize};

/// Square cells, stored row by row from the south-west corner. Values belong to the cells' centres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// The centre of the south-west cell (m).
    pub origin: Point,
    /// Metres.
    pub step: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    /// How many cells [`Grid::covering`] would have at most. Check it first: a real number cannot overflow.
    pub fn cells_to_cover(bounds: Bounds, step: f64) -> f64 {
        (bounds.size().x / step + 3.0).floor() * (bounds.size().y / step + 3.0).floor()
    }

    /// The smallest grid over `bounds` whose centres lie on multiples of `step`, so that maps share their cells.
    pub fn covering(bounds: Bounds, step: f64) -> Self {
        let first = Point::new((bounds.min.x / step).floor(), (bounds.min.y / step).floor());
        let columns = ((bounds.max.x / step).ceil() - first.x) as usize + 1;
        let rows = ((bounds.max.y / step).ceil() - first.y) as usize + 1;
        Self { origin: first * step, step, columns, rows }
    }

    /// The same cells, with as many more or fewer as it takes to hold `bounds`.
    pub fn extended_to(&self, bounds: Bounds) -> Self {
        let cells = |point: Point| (point - self.origin) * (1.0 / self.step);
        let [first, last] = [bounds.min, bounds.max].map(cells).map(|end| Point::new(end.x.round(), end.y.round()));
        let (columns, rows) = ((last.x - first.x) as usize + 1, (last.y - first.y) as usize + 1);
        Self { origin: self.origin + first * self.step, step: self.step, columns, rows }
    }

    pub fn cell_count(&self) -> usize {
        self.columns * self.rows
    }

    pub fn centre(&self, cell: usize) -> Point {
        self.origin + Point::new((cell % self.columns) as f64, (cell / self.columns) as f64) * self.step
    }

    pub fn centres(&self) -> impl Iterator<Item = Point> + '_ {
        (0..self.cell_count()).map(|cell| self.centre(cell))
    }

    /// The rectangle through the outermost centres.
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.origin, max: self.centre(self.cell_count() - 1) }
    }

    /// The cell that holds `point`.
    pub fn cell_at(&self, point: Point) -> Option<usize> {
        let offset = (point - self.origin) * (1.0 / self.step);
        let (column, row) = (offset.x.round(), offset.y.round());
        let inside = (0.0..self.columns as f64).contains(&column) && (0.0..self.rows as f64).contains(&row);
        inside.then(|| row as usize * self.columns + column as usize)
    }

    /// The sum over the cells within `radius` rows and columns of each, from a summed-area table.
    pub fn window_sums(&self, values: &[f64], radius: usize) -> Vec<f64> {
        let Self { columns, rows, .. } = *self;
        let at = |column: usize, row: usize| row * (columns + 1) + column;
        let mut table = vec![0.0; (columns + 1) * (rows + 1)];
        for (cell, value) in values.iter().enumerate() {
            let (column, row) = (cell % columns, cell / columns);
            table[at(column + 1, row + 1)] =
                value + table[at(column, row + 1)] + table[at(column + 1, row)] - table[at(column, row)];
        }
        let span = |index: usize, count: usize| (index.saturating_sub(radius), (index + radius + 1).min(count));
        let sum = |cell: usize| {
            let ((west, east), (south, north)) = (span(cell % columns, columns), span(cell / columns, rows));
            table[at(east, north)] - table[at(west, north)] - table[at(east, south)] + table[at(west, south)]
        };
        (0..values.len()).map(sum).collect()
    }

    /// The cell `east` columns and `north` rows away.
    pub fn neighbour(&self, cell: usize, east: isize, north: isize) -> Option<usize> {
        let column = (cell % self.columns).checked_add_signed(east).filter(|&column| column < self.columns)?;
        let row = (cell / self.columns).checked_add_signed(north).filter(|&row| row < self.rows)?;
        Some(row * self.columns + column)
    }
}
