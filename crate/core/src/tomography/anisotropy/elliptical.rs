//! The elliptically anisotropic eikonal equation, solved for all cells together (de Ridder 2014, eq. 7.5 and 7.12).
//!
//! For a gradient of length s and azimuth p, grad(t)' M grad(t) = 1 reads s^2 (m0 + m1 cos 2p + m2 sin 2p) = 1. That is
//! linear in m, so reweighted least squares can take the place of the thesis's grid search. Slownesses are in units of
//! the typical one, and a field over the domain holds all m0, then all m1, then all m2.

use super::Estimate;
use super::harmonics::{CellFit, SECTORS, doubled};
use crate::job::{Monitor, Result, Share, map_watched};
use crate::statistics::median;
use crate::tomography::Stack;
use crate::tomography::regularise::{Descent, Domain};
use rayon::prelude::*;
use std::f64::consts::TAU;

const STAGE: &str = "Fitting ellipses";
const REWEIGHTINGS: usize = 5;
const MAX_ITERATIONS: usize = 3000;
const TOLERANCE: f64 = 0.01;
/// Larger misfits are clipped, and so have no say.
const CLIP: f64 = 0.5;
/// The mean velocity is smoothed over this share of the anisotropy's wavelength. Smoothed alike, the detail that it
/// loses would come back as anisotropy wherever the azimuths are uneven.
const ISOTROPIC_SHARE: f64 = 1.0 / 3.0;

type Block = [[f64; 3]; 3];

/// One cell's part of the normal equations.
#[derive(Clone, Copy, Default)]
struct Sums {
    matrix: Block,
    /// Downhill, from each sector's samples.
    pulls: [[f32; 3]; SECTORS],
    /// How fast the pull changes with the model, as a share of `matrix`: a misfit in the L1 range pulls no harder.
    stiffness: f64,
}

struct Ellipses<'a> {
    stack: &'a Stack,
    /// By cell of the grid.
    fits: &'a [Option<CellFit>],
    domain: Domain,
    velocity: f64,
    /// Misfits count by their square below this, which keeps their weights finite, and by their size above it.
    knee: f64,
    /// For each of the three parts: the typical weight of a cell's data, and the wavenumber (1/cell) that is halved.
    scales: [(f64, f64); 3],
}

/// Replaces the estimates of `fits`. Undulations of the anisotropy of `wavelength` (m) are halved.
pub(super) fn invert(
    stack: &Stack,
    fits: &mut [Option<CellFit>],
    velocity: f64,
    wavelength: f64,
    monitor: &dyn Monitor,
) -> Result<()> {
    let domain = Domain::new(&stack.grid, &fits.iter().map(Option::is_some).collect::<Vec<_>>());
    let count = domain.cells.len();
    if count == 0 {
        return Ok(());
    }
    let mut model = vec![0.0; 3 * count];
    for (place, &cell) in domain.cells.iter().enumerate() {
        let Some(Estimate { velocity: own, axis, .. }) = fits[cell as usize].as_ref().and_then(|fit| fit.estimate)
        else {
            continue;
        };
        let parts = [1.0, 2.0 * axis[0], 2.0 * axis[1]].map(|part| part * (own / velocity).powi(2));
        (0..3).for_each(|part| model[part * count + place] = parts[part]);
    }
    let knee = 2.0 * median(&mut fits.iter().flatten().map(|fit| fit.scatter).collect::<Vec<_>>()).max(1e-3);
    let mut problem = Ellipses { stack, fits, domain, velocity, knee, scales: [(0.0, 0.0); 3] };
    let mut sums = problem.sums(&model);
    let typical = median(&mut sums.iter().map(|one| one.matrix[0][0]).collect::<Vec<_>>());
    let wavenumber = TAU / (wavelength / stack.grid.step).clamp(1.0, 4.0 * (count as f64).sqrt());
    problem.scales =
        [(typical, wavenumber / ISOTROPIC_SHARE), (typical / 2.0, wavenumber), (typical / 2.0, wavenumber)];

    for pass in 0..REWEIGHTINGS {
        let monitor = Share::new(monitor, 0.0, 0.5);
        let mut pull = problem.field(&|place, part| sums[place].pulls.iter().map(|one| f64::from(one[part])).sum());
        problem.add_roughness(-1.0, &model, &mut pull);
        let blocks: Vec<Block> = sums.iter().map(|one| one.matrix).collect();
        let watch = || monitor.report(STAGE, pass as f64 / REWEIGHTINGS as f64);
        let change = problem.solve(&blocks, pull, &watch)?;
        model.iter_mut().zip(change).for_each(|(value, change)| *value += change);
        sums = problem.sums(&model);
    }

    // How far each sector's residuals move the model: the sandwich estimate, with the sectors as its clusters.
    let blocks: Vec<Block> = sums.iter().map(|one| one.matrix.map(|row| row.map(|sum| sum * one.stiffness))).collect();
    let influence = |&sector: &usize| -> Vec<f32> {
        let pull = problem.field(&|place, part| sums[place].pulls[sector][part].into());
        problem.solve(&blocks, pull, &|| Ok(())).unwrap_or_default().into_iter().map(|value| value as f32).collect()
    };
    let sectors: Vec<usize> = (0..SECTORS).collect();
    let influences = map_watched(&Share::new(monitor, 0.5, 1.0), STAGE, &sectors, 1, influence)?;

    let cells = problem.domain.cells;
    for (place, cell) in cells.into_iter().enumerate() {
        let Some(fit) = &mut fits[cell as usize] else { continue };
        let [mean, cos, sin] = [0, 1, 2].map(|part| model[part * count + place]);
        // The eigenvalues of M are the squared fast and slow velocities.
        let speeds = [mean + cos.hypot(sin), mean - cos.hypot(sin)].map(|square| velocity * square.sqrt());
        fit.estimate = Estimate::new(speeds, [cos, sin].map(|part| part / (2.0 * mean)));
        // Three parameters have been fitted to this many sectors, whose residuals are the smaller for it.
        let occupied = fit.screened.occupied() as f64;
        let scale = occupied / (occupied - 3.0) / (2.0 * mean);
        let Some(estimate) = &mut fit.estimate else { continue };
        for moved in &influences {
            estimate.add_error([0, 1, 2].map(|part| scale * f64::from(moved[part * count + place])));
        }
    }
    Ok(())
}

impl Ellipses<'_> {
    fn field(&self, value: &dyn Fn(usize, usize) -> f64) -> Vec<f64> {
        (0..3).flat_map(|part| (0..self.domain.cells.len()).map(move |place| value(place, part))).collect()
    }

    fn sums(&self, model: &[f64]) -> Vec<Sums> {
        let count = self.domain.cells.len();
        let of_cell = |(place, &cell): (usize, &u32)| {
            let (own, mut sums) = ([0, 1, 2].map(|part| model[part * count + place]), Sums::default());
            let kept =
                self.fits[cell as usize].iter().flat_map(|fit| fit.screened.kept(&self.stack.samples[cell as usize]));
            // One sample's worth is assumed to be close, so that no cell is left without stiffness.
            let (mut close, mut all) = (1.0, 1.0);
            for (sample, sector, weight) in kept {
                let [cos, sin] = doubled(sample.direction());
                let row = [1.0, cos, sin].map(|term| term * (f64::from(sample.slowness) * self.velocity).powi(2));
                let misfit = 1.0 - (0..3).map(|part| row[part] * own[part]).sum::<f64>();
                let say = if misfit.abs() > CLIP { 0.0 } else { self.knee / misfit.abs().max(self.knee) };
                (close, all) = (close + f64::from(misfit.abs() <= self.knee), all + say);
                for (part, term) in row.map(|term| weight * say * term).into_iter().enumerate() {
                    sums.matrix[part].iter_mut().zip(row).for_each(|(sum, other)| *sum += term * other);
                    sums.pulls[sector][part] += (term * misfit) as f32;
                }
            }
            Sums { stiffness: close / all, ..sums }
        };
        self.domain.cells.par_iter().enumerate().map(of_cell).collect()
    }

    fn add_roughness(&self, sign: f64, field: &[f64], sums: &mut [f64]) {
        let count = self.domain.cells.len();
        for ((values, sums), (weight, wavenumber)) in field.chunks(count).zip(sums.chunks_mut(count)).zip(self.scales) {
            self.domain.add_roughness(sign * weight / wavenumber.powi(4), values, sums);
        }
    }

    fn solve(&self, blocks: &[Block], right_side: Vec<f64>, watch: &dyn Fn() -> Result<()>) -> Result<Vec<f64>> {
        let (count, precondition) = (blocks.len(), |residual: &[f64]| self.blurred(residual));
        let mut descent = Descent::new(right_side, TOLERANCE, &precondition);
        for _ in 0..MAX_ITERATIONS {
            if !descent.is_going() {
                break;
            }
            watch()?;
            let (direction, mut product) = (&descent.direction, vec![0.0; 3 * count]);
            for (place, block) in blocks.iter().enumerate() {
                let own = [0, 1, 2].map(|part| direction[part * count + place]);
                for (part, row) in block.iter().enumerate() {
                    product[part * count + place] = row[0] * own[0] + row[1] * own[1] + row[2] * own[2];
                }
            }
            self.add_roughness(1.0, direction, &mut product);
            descent.step(&product, &precondition);
        }
        Ok(descent.solution)
    }

    /// The preconditioner: exponential smoothing along each axis and back, about as wide as the regularisation's own.
    fn blurred(&self, residual: &[f64]) -> Vec<f64> {
        let (mut field, neighbours) = (residual.to_vec(), &self.domain.neighbours);
        for (values, (weight, wavenumber)) in field.chunks_mut(neighbours.len()).zip(self.scales) {
            let half_square = wavenumber * wavenumber / 2.0;
            let memory = 1.0 + half_square - (half_square * (2.0 + half_square)).sqrt();
            let mut carry = |place: usize, side: usize| {
                let other = neighbours[place][side] as usize;
                if other != place {
                    values[place] += memory * values[other];
                }
            };
            [0, 1].into_iter().for_each(|side| (0..neighbours.len()).for_each(|place| carry(place, side)));
            [3, 2].into_iter().for_each(|side| (0..neighbours.len()).rev().for_each(|place| carry(place, side)));
            values.iter_mut().for_each(|value| *value *= (1.0 - memory).powi(4) / weight);
        }
        field
    }
}
