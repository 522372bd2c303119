//! Cuts a grid into tiles, each with the points that shape a spline over it.
//!
//! A spline at one place hardly feels points a few spacings away, so the cost per cell does not grow with the array.

use crate::survey::{Bounds, Grid, Point};
use rayon::prelude::*;
use std::ops::Range;

const MAX_POINTS_INSIDE: usize = 36;
const MAX_CELLS: usize = 400;
const MAX_POINTS: usize = 104;
/// Outside a tile, points are kept no closer to each other than this fraction of their distance from it.
const THINNING: f64 = 0.4;

pub struct Tile {
    pub cells: Vec<u32>,
    /// Indices of the points.
    pub points: Vec<u32>,
}

struct Block {
    columns: Range<usize>,
    rows: Range<usize>,
    /// The points within reach.
    near: Vec<u32>,
}

impl Block {
    fn bounds(&self, grid: &Grid) -> Bounds {
        let corner = |column: usize, row: usize| grid.centre(row * grid.columns + column);
        let (min, max) = (corner(self.columns.start, self.rows.start), corner(self.columns.end - 1, self.rows.end - 1));
        Bounds { min, max }.padded(grid.step / 2.0)
    }

    fn cells(&self, grid: &Grid) -> impl Iterator<Item = usize> {
        self.rows.clone().flat_map(move |row| self.columns.clone().map(move |column| row * grid.columns + column))
    }

    fn halves(self) -> [Self; 2] {
        let halve = |range: &Range<usize>| {
            let middle = range.start.midpoint(range.end);
            [range.start..middle, middle..range.end]
        };
        if self.columns.len() >= self.rows.len() {
            halve(&self.columns).map(|columns| Self { columns, rows: self.rows.clone(), near: self.near.clone() })
        } else {
            halve(&self.rows).map(|rows| Self { columns: self.columns.clone(), rows, near: self.near.clone() })
        }
    }
}

/// Tiles over the `wanted` cells, with points out to `reach` (m). Where points are thinned, earlier ones stay.
pub fn tiles(grid: &Grid, wanted: &[bool], points: &[Point], reach: f64) -> Vec<Tile> {
    let mut pending =
        vec![Block { columns: 0..grid.columns, rows: 0..grid.rows, near: (0..points.len() as u32).collect() }];
    let mut blocks = Vec::new();
    while let Some(mut block) = pending.pop() {
        if !block.cells(grid).any(|cell| wanted[cell]) {
            continue;
        }
        let bounds = block.bounds(grid);
        block.near.retain(|&index| bounds.distance_to(points[index as usize]) <= reach);
        let inside = block.near.iter().filter(|&&index| bounds.distance_to(points[index as usize]) == 0.0).count();
        let cells = block.columns.len() * block.rows.len();
        if cells > MAX_CELLS || (inside > MAX_POINTS_INSIDE && cells > 1) {
            pending.extend(block.halves());
        } else {
            blocks.push(block);
        }
    }
    let tile = |block: &Block| Tile {
        cells: block.cells(grid).filter(|&cell| wanted[cell]).map(|cell| cell as u32).collect(),
        points: thinned(block.bounds(grid), &block.near, points),
    };
    blocks.par_iter().map(tile).collect()
}

/// At most [`MAX_POINTS`] of `near`: dense by the tile, sparse far from it.
fn thinned(bounds: Bounds, near: &[u32], points: &[Point]) -> Vec<u32> {
    let (mut thinning, mut least_spacing) = (THINNING, 0.0);
    loop {
        let mut kept: Vec<u32> = Vec::new();
        for &index in near {
            let point = points[index as usize];
            let spacing = (thinning * bounds.distance_to(point)).max(least_spacing);
            if kept.len() <= MAX_POINTS && kept.iter().all(|&other| points[other as usize].distance(point) >= spacing) {
                kept.push(index);
            }
        }
        if kept.len() <= MAX_POINTS {
            return kept;
        }
        thinning *= 1.15;
        least_spacing += bounds.size().length() / 200.0;
    }
}
