//! The surfaces of the `mordret2013` preset: raw times through one spline in tension, masked and filled in again.

use super::gather::{Arrival, Gather};
use super::wavefront::{Surfaces, WaveCell};
use super::{Site, Wave, paper};
use crate::interpolate::{Kernel, KernelTable, Surface, Triangles};
use crate::survey::{Grid, Point};
use std::ops::RangeInclusive;

/// One dense system per source takes seconds and hundreds of megabytes beyond this.
pub(super) const MAX_RECEIVERS: usize = 4000;
/// A hole is filled from at most this many of the cells round it.
const MAX_RIM: usize = 600;
const SIDES: [(isize, isize); 4] = [(1, 0), (-1, 0), (0, 1), (0, -1)];

pub(super) struct PaperSurfaces {
    tension: KernelTable,
    lower_tension: KernelTable,
    time_damping: f64,
    /// The thin-plate kernel and its damping.
    amplitude: Option<(KernelTable, f64)>,
    distances: RangeInclusive<f64>,
    max_gap: f64,
}

impl PaperSurfaces {
    /// The smoothings are the wavelengths (m) halved in the time and in the amplitude.
    pub fn new(
        site: &Site,
        (tension, length): (f64, f64),
        (time_smoothing, amplitude_smoothing): (f64, Option<f64>),
        distances: RangeInclusive<f64>,
        max_gap: f64,
    ) -> Self {
        let table = |kernel| KernelTable::new(kernel, site.grid.bounds().size().length());
        Self {
            tension: table(Kernel::in_tension(tension, length)),
            lower_tension: table(Kernel::in_tension(tension * paper::TENSION_RATIO, length)),
            time_damping: Kernel::in_tension(tension, length).damping(time_smoothing, site.density()),
            amplitude: amplitude_smoothing
                .map(|wavelength| (table(Kernel::ThinPlate), Kernel::ThinPlate.damping(wavelength, site.density()))),
            distances,
            max_gap,
        }
    }

    pub fn wavefront(&self, wave: &Wave, gather: &Gather, surfaces: Option<&mut Surfaces>) -> Option<Vec<WaveCell>> {
        let grid = wave.grid;
        let (points, times) = by_site(wave, gather, |arrival| arrival.time);
        let region = self.region(wave, &points);
        let spline = |table| match self.time_damping {
            0.0 => Surface::through(table, &points, &times),
            damping => Surface::smoothing(table, &points, &times, damping),
        };
        let first = Field::sample(grid, &spline(&self.tension)?, &region);
        let second = spline(&self.lower_tension)?;
        let passed = first.only(&region, |cell| {
            (first.values[cell] - second.value(grid.centre(cell))).abs() <= paper::MAX_TENSION_DIFFERENCE
                && first.laplacian(cell).abs() <= paper::MAX_CURVATURE
        });
        let masked = passed.only(&region, |cell| passed.sides(cell).iter().all(|value| value.is_finite()));
        let time = self.refill(&masked, &region);
        let amplitude = self.amplitude.as_ref().and_then(|(table, damping)| {
            let (points, amplitudes) = by_site(wave, gather, |arrival| arrival.amplitude);
            Some(Field::sample(
                grid,
                &Surface::smoothing(table, &points, &amplitudes, *damping)?,
                &self.region(wave, &points),
            ))
        });
        if let Some(surfaces) = surfaces {
            for &cell in &region {
                surfaces.masked_time[cell] = masked.values[cell] as f32;
                surfaces.time[cell] = time.values[cell] as f32;
                surfaces.amplitude[cell] = amplitude.as_ref().map_or(f32::NAN, |field| field.values[cell] as f32);
            }
        }
        let differentiate = |&cell: &usize| {
            let scale = wave.stations.frame().scale(grid.centre(cell));
            let [east, west, north, south] = time.sides(cell);
            let gradient = Point::new(east - west, north - south) * (scale / (2.0 * grid.step));
            let amplitude_term =
                amplitude.as_ref().filter(|field| field.values[cell] > 0.0).map_or(f64::NAN, |field| {
                    wave.amplitude_term(field.laplacian(cell) / field.values[cell] * scale * scale)
                });
            gradient.length().is_finite().then_some(WaveCell { cell: cell as u32, gradient, amplitude_term })
        };
        Some(region.iter().filter_map(differentiate).collect())
    }

    /// The cells that the receivers enclose, without the disc round the source that has none.
    fn region(&self, wave: &Wave, points: &[Point]) -> Vec<usize> {
        let mut cells = Vec::new();
        Triangles::of(points).visit_cells(wave.grid, self.max_gap, |cell| cells.push(cell));
        cells.retain(|&cell| {
            self.distances.contains(&wave.stations.frame().range(wave.origin, wave.grid.centre(cell)).0)
        });
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The second interpolation: through the cells that passed the masks, over the others of the region.
    ///
    /// The spline obeys a fourth-order equation, so in each hole it depends only on the two rows of cells round it.
    fn refill<'a>(&self, masked: &Field<'a>, region: &[usize]) -> Field<'a> {
        let grid = masked.grid;
        let mut filled = Field { grid, values: masked.values.clone() };
        let mut open = vec![false; grid.cell_count()];
        region.iter().for_each(|&cell| open[cell] = masked.values[cell].is_nan());
        for &seed in region {
            if !std::mem::take(&mut open[seed]) {
                continue;
            }
            let (mut hole, mut visited) = (vec![seed], 0);
            while let Some(&cell) = hole.get(visited) {
                hole.extend(neighbours(grid, cell).filter(|&next| std::mem::take(&mut open[next])));
                visited += 1;
            }
            let mut rim = widened(grid, &widened(grid, &hole));
            rim.retain(|&cell| masked.values[cell].is_finite());
            let rim: Vec<usize> = rim.iter().copied().step_by(rim.len().div_ceil(MAX_RIM).max(1)).collect();
            let (points, values): (Vec<Point>, Vec<f64>) =
                rim.iter().map(|&cell| (grid.centre(cell), masked.values[cell])).unzip();
            if let Some(surface) = Surface::through(&self.tension, &points, &values).filter(|_| points.len() > 3) {
                hole.iter().for_each(|&cell| filled.values[cell] = surface.value(grid.centre(cell)));
            }
        }
        filled
    }
}

/// The receivers' positions and values, with those that share a site averaged: a spline can pass through only one.
fn by_site(wave: &Wave, gather: &Gather, value: fn(&Arrival) -> f32) -> (Vec<Point>, Vec<f64>) {
    let site = |point: Point| [point.x, point.y].map(|metres| (metres * 100.0 / wave.grid.step).round() as i64);
    let mut values: Vec<(Point, f64)> =
        gather.kept().map(|arrival| (wave.stations.position(arrival.receiver()), value(arrival).into())).collect();
    values.retain(|(_, value)| value.is_finite());
    values.sort_by_key(|&(point, _)| site(point));
    let mean =
        |shared: &[(Point, f64)]| (shared[0].0, shared.iter().map(|one| one.1).sum::<f64>() / shared.len() as f64);
    values.chunk_by(|a, b| site(a.0) == site(b.0)).map(mean).unzip()
}

fn neighbours(grid: &Grid, cell: usize) -> impl Iterator<Item = usize> {
    SIDES.into_iter().filter_map(move |(east, north)| grid.neighbour(cell, east, north))
}

/// `cells` and their neighbours, sorted.
fn widened(grid: &Grid, cells: &[usize]) -> Vec<usize> {
    let mut wide: Vec<usize> = cells.iter().flat_map(|&cell| neighbours(grid, cell).chain([cell])).collect();
    wide.sort_unstable();
    wide.dedup();
    wide
}

/// A value for each cell of a grid, NaN where there is none.
struct Field<'a> {
    grid: &'a Grid,
    values: Vec<f64>,
}

impl<'a> Field<'a> {
    /// `surface` over `region` and the cells next to it.
    fn sample(grid: &'a Grid, surface: &Surface, region: &[usize]) -> Self {
        let mut values = vec![f64::NAN; grid.cell_count()];
        widened(grid, region).into_iter().for_each(|cell| values[cell] = surface.value(grid.centre(cell)));
        Self { grid, values }
    }

    fn only(&self, region: &[usize], keep: impl Fn(usize) -> bool) -> Self {
        let mut values = vec![f64::NAN; self.values.len()];
        region.iter().filter(|&&cell| keep(cell)).for_each(|&cell| values[cell] = self.values[cell]);
        Self { grid: self.grid, values }
    }

    /// The values to the east, west, north and south.
    fn sides(&self, cell: usize) -> [f64; 4] {
        SIDES.map(|(east, north)| self.grid.neighbour(cell, east, north).map_or(f64::NAN, |next| self.values[next]))
    }

    fn laplacian(&self, cell: usize) -> f64 {
        (self.sides(cell).iter().sum::<f64>() - 4.0 * self.values[cell]) / self.grid.step.powi(2)
    }
}
