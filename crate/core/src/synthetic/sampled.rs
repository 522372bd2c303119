//! Smooth interpolation of values on a grid, and the filling of their gaps.

use crate::survey::{Grid, Point};

/// The 16 cells round `point` with their Catmull-Rom weights. Beyond the grid, its edge continues.
pub(super) fn cubic_stencil(grid: &Grid, point: Point) -> [(usize, f64); 16] {
    let axis = |offset: f64, count: usize| {
        let position = (offset / grid.step).clamp(0.0, (count - 1) as f64);
        let t = position.fract();
        let weights = [
            t * (t * (2.0 - t) - 1.0),
            t * t * (3.0 * t - 5.0) + 2.0,
            t * (t * (4.0 - 3.0 * t) + 1.0),
            t * t * (t - 1.0),
        ];
        [0, 1, 2, 3].map(|tap| ((position as usize + tap).clamp(1, count) - 1, weights[tap] / 2.0))
    };
    let (columns, rows) = (axis(point.x - grid.origin.x, grid.columns), axis(point.y - grid.origin.y, grid.rows));
    std::array::from_fn(|tap| {
        let ((column, east), (row, north)) = (columns[tap % 4], rows[tap / 4]);
        (row * grid.columns + column, east * north)
    })
}

/// Fills NaN cells ring by ring from the others, each with the mean of its filled neighbours.
pub(super) fn fill_gaps(grid: &Grid, values: &mut [f64]) {
    let around = |cell: usize| (0..9).filter_map(move |index| grid.neighbour(cell, index % 3 - 1, index / 3 - 1));
    let mut ring: Vec<usize> = (0..values.len()).filter(|&cell| !values[cell].is_nan()).collect();
    while !ring.is_empty() {
        ring = ring.iter().flat_map(|&cell| around(cell)).filter(|&cell| values[cell].is_nan()).collect();
        ring.sort_unstable();
        ring.dedup();
        let mean = |&cell: &usize| {
            let known = around(cell).map(|neighbour| values[neighbour]).filter(|value| !value.is_nan());
            let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            sum / count
        };
        let means: Vec<f64> = ring.iter().map(mean).collect();
        ring.iter().zip(means).for_each(|(&cell, mean)| values[cell] = mean);
    }
}
