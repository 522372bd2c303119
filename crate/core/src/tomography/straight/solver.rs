//! Minimises |F m - d|^2 + e |L m|^2 (de Ridder 2014, eq. 4.4), for eight data sets or smoothings at once.
//!
//! With lengths in cells, rays of summed length c in each cell and of every direction make F'F a filter of gain
//! 2 c / k at the wavenumber k, and L L has the gain k^4. So e = 2 c / k^5 halves undulations of wavenumber k. Holding
//! the first gain at its value there leaves a banded matrix, which is the preconditioner.

use super::operator::{LANES, Lanes, RayOperator};
use super::skyline::Skyline;
use crate::job::{Monitor, Result};
use crate::statistics::mean;
use crate::survey::Grid;
use crate::tomography::regularise::{Descent, Domain};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Dense arrays take a dozen iterations, and a handful of rays a hundred.
const MAX_ITERATIONS: u32 = 1000;
const USUAL_ITERATIONS: f64 = 10.0;

pub(super) struct Solver {
    pub operator: RayOperator,
    pub domain: Domain,
    grid: Grid,
    /// The rays' summed length in each cell of the domain.
    coverage: Vec<f64>,
}

/// One strength of regularisation.
pub(super) struct Smoothing {
    pub weight: f64,
    factor: Skyline,
}

/// One lane's problem: its smoothing, and the right side of its normal equations over the domain.
pub(super) type System<'a> = (&'a Smoothing, Vec<f64>);

impl Solver {
    pub fn new(operator: RayOperator, grid: Grid) -> Self {
        let lengths = operator.adjoint(&|_| Some([1.0; LANES]));
        let domain = Domain::new(&grid, &between_rays(&grid, &lengths));
        let coverage = domain.cells.iter().map(|&cell| lengths[cell as usize][0].into()).collect();
        Self { operator, domain, grid, coverage }
    }

    /// The one that halves undulations of `wavelength` (m) where the coverage is average, for one ray in `stride`.
    pub fn smoothing(&self, wavelength: f64, stride: usize) -> Smoothing {
        let wavenumber = TAU * self.grid.step / wavelength;
        let diagonal: Vec<f64> = self.coverage.iter().map(|length| 2.0 * length / stride as f64 / wavenumber).collect();
        let weight = mean(&diagonal) / wavenumber.powi(4);
        Smoothing { weight, factor: Skyline::new(&self.domain, &diagonal, weight) }
    }

    /// One lane of values on the grid, over the domain.
    pub fn lane(&self, values: &[Lanes], lane: usize) -> Vec<f64> {
        self.domain.cells.iter().map(|&cell| values[cell as usize][lane].into()).collect()
    }

    /// Up to eight sets of values over the domain, on the grid.
    pub fn packed(&self, models: &mut dyn Iterator<Item = &Vec<f64>>) -> Vec<Lanes> {
        let mut packed = vec![[0.0; LANES]; self.grid.cell_count()];
        for (lane, model) in models.enumerate() {
            self.domain.cells.iter().zip(model).for_each(|(&cell, &value)| packed[cell as usize][lane] = value as f32);
        }
        packed
    }

    /// The model of each of up to eight `systems`, from the rays that are `used`.
    pub fn solve(
        &self,
        systems: &[System],
        used: &[bool],
        tolerance: f64,
        (monitor, stage): (&dyn Monitor, &str),
    ) -> Result<Vec<Vec<f64>>> {
        let start = |(smoothing, right_side): &System| {
            Descent::new(right_side.clone(), tolerance, &|residual| smoothing.factor.solve(residual))
        };
        let mut descents: Vec<Descent> = systems.par_iter().map(start).collect();
        for iteration in (0..MAX_ITERATIONS).map(f64::from) {
            if !descents.iter().any(Descent::is_going) {
                break;
            }
            monitor.report(stage, iteration / (iteration + USUAL_ITERATIONS))?;
            let products = self.operator.normal(&self.packed(&mut descents.iter().map(|one| &one.direction)), used);
            descents.par_iter_mut().enumerate().filter(|(_, one)| one.is_going()).for_each(|(lane, descent)| {
                let (smoothing, mut product) = (systems[lane].0, self.lane(&products, lane));
                self.domain.add_roughness(smoothing.weight, &descent.direction, &mut product);
                descent.step(&product, &|residual| smoothing.factor.solve(residual));
            });
        }
        Ok(descents.into_iter().map(|descent| descent.solution).collect())
    }
}

/// The cells that have crossed ones, or are crossed themselves, to the west, east, south and north.
fn between_rays(grid: &Grid, lengths: &[Lanes]) -> Vec<bool> {
    let place = |cell: usize| (cell % grid.columns, cell / grid.columns);
    let (mut in_row, mut in_column) = (vec![(usize::MAX, 0); grid.rows], vec![(usize::MAX, 0); grid.columns]);
    for (column, row) in (0..lengths.len()).filter(|&cell| lengths[cell][0] > 0.0).map(place) {
        in_row[row] = (in_row[row].0.min(column), in_row[row].1.max(column));
        in_column[column] = (in_column[column].0.min(row), in_column[column].1.max(row));
    }
    let within = |(first, last): (usize, usize), index: usize| (first..=last).contains(&index);
    let is_between = |(column, row): (usize, usize)| within(in_row[row], column) && within(in_column[column], row);
    (0..lengths.len()).map(place).map(is_between).collect()
}
