//! The length of each ray in each cell (de Ridder 2014, eq. 4.3).
//!
//! The table of lengths is far larger than any cache, so every pass over it serves eight models at once.

use crate::survey::{Frame, Grid, Point};
use rayon::prelude::*;

pub const LANES: usize = 8;
/// One value for each of the problems that are solved together.
pub type Lanes = [f32; LANES];

/// Lengths are stored in this share of a cell.
const UNIT: f32 = 1.0 / 32768.0;
/// The rays are summed in blocks that do not depend on the threads: at most this many, of at least this many rays,
/// and of enough to outweigh the grid that each block sums into.
const MAX_BLOCKS: usize = 32;
const MIN_BLOCK: usize = 2048;
/// A great circle is followed to this share of a cell, in chords short enough (m) to have one map scale.
const MAX_SAG: f64 = 0.02;
const MAX_CHORD: f64 = 3e5;

#[derive(Clone, Copy)]
struct Crossing {
    cell: u16,
    length: u16,
}

struct Block {
    /// The number of its first ray.
    first: usize,
    /// Where each ray's crossings end.
    ends: Vec<u32>,
    crossings: Vec<Crossing>,
}

impl Block {
    fn rays(&self) -> impl Iterator<Item = (usize, &[Crossing])> {
        let mut start = 0;
        let row = move |&end: &u32| &self.crossings[std::mem::replace(&mut start, end as usize)..end as usize];
        (self.first..).zip(self.ends.iter().map(row))
    }
}

/// Integrates values on a grid along rays. Lengths are on the ground, in grid steps.
pub struct RayOperator {
    blocks: Vec<Block>,
    cells: usize,
}

impl RayOperator {
    /// About how many cells a ray crosses, and a little more.
    pub(super) fn crossings(grid: &Grid, [from, to]: [Point; 2]) -> f64 {
        ((to.x - from.x).abs() + (to.y - from.y).abs()) / grid.step + 2.0
    }

    /// Rays are straight in a local frame and great circles on the Earth. The grid has at most 65,536 cells.
    pub fn new(grid: &Grid, frame: &Frame, rays: &[[Point; 2]]) -> Self {
        assert!(grid.cell_count() <= 1 << u16::BITS, "cells are numbered in 16 bits");
        let size = rays.len().div_ceil(MAX_BLOCKS).max(MIN_BLOCK).max(grid.cell_count() / 2);
        let block = |(index, rays): (usize, &[[Point; 2]])| {
            let room: f64 = rays.iter().map(|&ends| Self::crossings(grid, ends)).sum();
            let mut crossings = Vec::with_capacity(room as usize);
            let trace = |&ends: &[Point; 2]| {
                follow(grid, frame, ends, &mut crossings);
                crossings.len() as u32
            };
            Block { first: index * size, ends: rays.iter().map(trace).collect(), crossings }
        };
        Self { blocks: rays.par_chunks(size).enumerate().map(block).collect(), cells: grid.cell_count() }
    }

    /// The integral of `model` along each ray.
    pub fn forward(&self, model: &[Lanes]) -> Vec<Lanes> {
        let mut integrals = vec![[0.0; LANES]; self.blocks.iter().map(|block| block.ends.len()).sum()];
        let size = self.blocks.first().map_or(1, |block| block.ends.len());
        integrals.par_chunks_mut(size).zip(&self.blocks).for_each(|(integrals, block)| {
            integrals.iter_mut().zip(block.rays()).for_each(|(integral, (_, row))| *integral = integrate(row, model));
        });
        integrals
    }

    /// For each cell, the sum over rays of their length there times their `value`, if they have one.
    pub fn adjoint(&self, value: &(dyn Fn(usize) -> Option<Lanes> + Sync)) -> Vec<Lanes> {
        self.spread(&|ray, _| value(ray))
    }

    /// The adjoint of the forward operator over the rays that are `used`, in one pass.
    pub(super) fn normal(&self, model: &[Lanes], used: &[bool]) -> Vec<Lanes> {
        self.spread(&|ray, row| used[ray].then(|| integrate(row, model)))
    }

    fn spread(&self, value: &RayValue) -> Vec<Lanes> {
        let of_block = |block: &Block| {
            let mut sums = vec![[0.0; LANES]; self.cells];
            for (ray, row) in block.rays() {
                let Some(value) = value(ray, row) else { continue };
                for crossing in row {
                    add_scaled(&mut sums[usize::from(crossing.cell)], &value, crossing.length.into());
                }
            }
            sums
        };
        let mut total = vec![[0.0; LANES]; self.cells];
        for sums in self.blocks.par_iter().with_max_len(1).map(of_block).collect::<Vec<_>>() {
            total.iter_mut().zip(&sums).for_each(|(total, sum)| add_scaled(total, sum, UNIT));
        }
        total
    }
}

type RayValue<'a> = dyn Fn(usize, &[Crossing]) -> Option<Lanes> + Sync + 'a;

#[inline(always)]
fn add_scaled(sum: &mut Lanes, value: &Lanes, factor: f32) {
    *sum = std::array::from_fn(|lane| sum[lane] + factor * value[lane]);
}

fn integrate(row: &[Crossing], model: &[Lanes]) -> Lanes {
    let mut sum = [0.0; LANES];
    for crossing in row {
        add_scaled(&mut sum, &model[usize::from(crossing.cell)], crossing.length.into());
    }
    sum.map(|value| value * UNIT)
}

fn follow(grid: &Grid, frame: &Frame, [from, to]: [Point; 2], crossings: &mut Vec<Crossing>) {
    if *frame == Frame::Local {
        return cross(grid, [from, to], 1.0, crossings);
    }
    // On the map a great circle is a shallow arc, which is the parabola with its direction at the receiver.
    let (chord, (_, arriving)) = (to - from, frame.range(from, to));
    let slope = if chord.length() > 0.0 { chord.cross(arriving) / chord.dot(arriving) } else { 0.0 };
    let at = |share: f64| from + chord * share + Point::new(chord.y, -chord.x) * (slope * share * (1.0 - share));
    let sag = slope.abs() * chord.length() / 4.0;
    let chords = (sag / (MAX_SAG * grid.step)).sqrt().max(chord.length() / MAX_CHORD).ceil().max(1.0);
    for index in 0..chords as u32 {
        let ends = [index, index + 1].map(|end| at(f64::from(end) / chords));
        cross(grid, ends, frame.scale((ends[0] + ends[1]) * 0.5), crossings);
    }
}

/// Walks a straight line from one cell's edge to the next. What lies outside the grid counts for the nearest cell.
fn cross(grid: &Grid, [from, to]: [Point; 2], scale: f64, crossings: &mut Vec<Crossing>) {
    let (start, span) = ((from - grid.origin) * (1.0 / grid.step), (to - from) * (1.0 / grid.step));
    let units = span.length() / scale / f64::from(UNIT);
    // For each axis: the cell, the step to the next, the share of the line at which that comes, and a cell's share.
    let axis = |start: f64, span: f64| {
        let (cell, sign) = ((start + 0.5).floor(), if span < 0.0 { -1.0 } else { 1.0 });
        let next = if span == 0.0 { f64::INFINITY } else { (cell + 0.5 * sign - start) / span };
        (cell as i64, sign as i64, next, span.abs().recip())
    };
    let (mut east, mut north) = (axis(start.x, span.x), axis(start.y, span.y));
    let (columns, rows, mut done) = (grid.columns as i64, grid.rows as i64, 0.0);
    while done < 1.0 {
        let cell = (north.0.clamp(0, rows - 1) * columns + east.0.clamp(0, columns - 1)) as u16;
        let (place, sign, next, stride) = if east.2 < north.2 { &mut east } else { &mut north };
        let reached = next.min(1.0);
        let length = ((reached - done) * units + 0.5) as u16;
        if length > 0 {
            crossings.push(Crossing { cell, length });
        }
        (done, *place, *next) = (reached, *place + *sign, *next + *stride);
    }
}
