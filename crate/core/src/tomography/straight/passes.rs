//! The three passes over the rays: a stiff one that exposes the worst, a sweep of smoothings, and the final model.
//!
//! Models are slowness over the average, less one. Times are those left by the average, in the time that it takes over
//! one cell.

use super::operator::{LANES, Lanes};
use super::selection::scattered;
use super::solver::{Smoothing, Solver, System};
use crate::job::{Monitor, Result, Share};
use crate::random::Random;
use rayon::prelude::*;

/// How far the residual of the normal equations falls, for a trial and for the map.
const ROUGH: f64 = 4e-3;
const FINE: f64 = 1e-3;
/// One ray in this many is held out of the sweep; with few rays, other sets follow until this many have been.
const FOLDS: u32 = 8;
const ENOUGH_HELD_OUT: usize = 1000;
/// The stiff pass and the sweep invert no more rays than this, evenly chosen.
const TRIAL_RAYS: usize = 250_000;
/// With up to this many rays, a second batch of random models is cheap.
const FEW_RAYS: usize = 50_000;

pub(super) struct Passes {
    pub solver: Solver,
    pub times: Vec<f32>,
    pub used: Vec<bool>,
}

/// What one smoothing of the sweep gave.
#[derive(Clone, Copy, Default)]
pub(super) struct Swept {
    /// The RMS misfit of the rays that were inverted, and the RMS Laplacian of the model.
    pub misfit: f64,
    pub roughness: f64,
    /// The mean absolute misfit, and the RMS misfit, of the rays that were held out.
    pub error: f64,
    pub rms_error: f64,
}

pub(super) struct Solution {
    /// Over the domain.
    pub model: Vec<f64>,
    pub recovered_pattern: Vec<f64>,
    /// The mean square of a few random errors, and so rough.
    pub variance: Vec<f64>,
    /// Predicted less measured, for every ray.
    pub misfits: Vec<f32>,
}

impl Passes {
    /// Trials take one ray in this many.
    fn stride(&self) -> usize {
        self.used.len().div_ceil(TRIAL_RAYS)
    }

    /// The back-projection of the times of the rays that are `used`.
    fn right_side(&self, used: &[bool]) -> Vec<f64> {
        self.solver.lane(&self.solver.operator.adjoint(&|ray| used[ray].then(|| [self.times[ray]; LANES])), 0)
    }

    /// Predicted less measured, for each ray and model.
    fn misfits(&self, models: &[Vec<f64>]) -> Vec<Lanes> {
        let mut misfits = self.solver.operator.forward(&self.solver.packed(&mut models.iter()));
        misfits.iter_mut().zip(&self.times).for_each(|(lanes, time)| *lanes = lanes.map(|value| value - time));
        misfits
    }

    pub fn roughness(&self, model: &[f64]) -> f64 {
        (self.solver.domain.laplacian(model).iter().map(|value| value * value).sum::<f64>() / model.len() as f64).sqrt()
    }

    /// Each ray's predicted less measured time under the smoothing `wavelength` (m).
    pub fn stiff_misfits(&self, wavelength: f64, monitor: &dyn Monitor) -> Result<Vec<f32>> {
        let inverted: Vec<bool> = (0..self.used.len()).map(|ray| ray % self.stride() == 0).collect();
        let systems = [(&self.solver.smoothing(wavelength, self.stride()), self.right_side(&inverted))];
        let models = self.solver.solve(&systems, &inverted, ROUGH, (monitor, "Finding the worst rays"))?;
        Ok(self.misfits(&models).iter().map(|lanes| lanes[0]).collect())
    }

    /// Stops using the `count` rays with the worst `misfits`.
    pub fn discard(&mut self, count: usize, misfits: &[f32]) {
        let key = |(ray, misfit): (u64, &f32)| u64::from(misfit.abs().to_bits()) << 32 | ray;
        let mut ranked: Vec<u64> = (0..).zip(misfits).map(key).collect();
        let (_, _, worst) = ranked.select_nth_unstable(misfits.len() - count - 1);
        worst.iter().for_each(|&key| self.used[key as u32 as usize] = false);
    }

    pub fn sweep(&self, wavelengths: &[f64; LANES], monitor: &dyn Monitor) -> Result<[Swept; LANES]> {
        const STAGE: &str = "Trying smoothings";
        monitor.report(STAGE, 0.0)?;
        let smoothings: Vec<Smoothing> =
            wavelengths.par_iter().map(|&length| self.solver.smoothing(length, self.stride())).collect();
        let folds = (ENOUGH_HELD_OUT * FOLDS as usize).div_ceil(self.used.len()).min(FOLDS as usize);
        let (mut sums, mut fitted, mut held_out) = ([Swept::default(); LANES], 0.0, 0.0);
        let stride = self.stride() as u32;
        for fold in 0..folds {
            let is_held_out = |ray: u32| (scattered(ray) / (u32::MAX / FOLDS + 1)) as usize == fold;
            let inverted: Vec<bool> =
                (0..).zip(&self.used).map(|(ray, &used)| used && !is_held_out(ray) && ray % stride == 0).collect();
            let right_side = self.right_side(&inverted);
            let systems: Vec<System> = smoothings.iter().map(|smoothing| (smoothing, right_side.clone())).collect();
            let models = self.solver.solve(&systems, &inverted, ROUGH, (&Share::step(monitor, fold, folds), STAGE))?;
            sums.iter_mut().zip(&models).for_each(|(sum, model)| sum.roughness += self.roughness(model));
            for (ray, misfits) in self.misfits(&models).iter().enumerate().filter(|&(ray, _)| self.used[ray]) {
                if !inverted[ray] && !is_held_out(ray as u32) {
                    continue;
                }
                *(if inverted[ray] { &mut fitted } else { &mut held_out }) += 1.0;
                for (sum, misfit) in sums.iter_mut().zip(misfits.map(f64::from)) {
                    if inverted[ray] {
                        sum.misfit += misfit * misfit;
                    } else {
                        (sum.error, sum.rms_error) = (sum.error + misfit.abs(), sum.rms_error + misfit * misfit);
                    }
                }
            }
        }
        Ok(sums.map(|sum| Swept {
            misfit: (sum.misfit / fitted).sqrt(),
            roughness: sum.roughness / folds as f64,
            error: sum.error / held_out,
            rms_error: (sum.rms_error / held_out).sqrt(),
        }))
    }

    /// Inverts the times, those of `pattern` with noise added, and noise alone. `trial` had about this smoothing.
    ///
    /// Noise on both terms of the objective gives a model with the covariance noise^2 (F'F + e L L)^-1. That holds
    /// what the smoothing hides as well as what the noise adds, so it grows where rays are few. Where the model is
    /// rougher than the weight e assumes, the second term's noise is raised to match.
    pub fn finish(
        &self,
        wavelength: f64,
        pattern: &Vec<f64>,
        trial: &Swept,
        monitor: &dyn Monitor,
    ) -> Result<Solution> {
        const STAGE: &str = "Inverting the times";
        monitor.report(STAGE, 0.0)?;
        let (solver, used) = (&self.solver, &self.used);
        let smoothing = solver.smoothing(wavelength, 1);
        // Inverted rays fit better than their errors, and held-out ones worse, by about the same factor.
        let noise = (trial.misfit * trial.rms_error).sqrt();
        let curvature_scale = smoothing.weight.sqrt().max(smoothing.weight * trial.roughness / noise.max(1e-12));
        let batches = if used.len() <= FEW_RAYS { 2 } else { 1 };
        let mut models = Vec::new();
        for batch in 0..batches {
            let mut random = Random::new(0, batch as u64);
            let mut signs = || {
                let bits = (random.uniform() * f64::from(1 << LANES)) as u32;
                std::array::from_fn(|lane| if bits >> lane & 1 == 0 { noise as f32 } else { -noise as f32 })
            };
            let mut times: Vec<Lanes> = solver.operator.forward(&solver.packed(&mut [pattern].into_iter()));
            for (lanes, &time) in times.iter_mut().zip(&self.times) {
                let of_pattern = std::mem::replace(lanes, signs())[0];
                if batch == 0 {
                    (lanes[0], lanes[1]) = (time, lanes[1] + of_pattern);
                }
            }
            let projected = solver.operator.adjoint(&|ray| used[ray].then(|| times[ray]));
            drop(times);
            let curvatures: Vec<Lanes> = pattern.iter().map(|_| signs()).collect();
            let system = |lane: usize| {
                let mut right_side = solver.lane(&projected, lane);
                if batch > 0 || lane > 1 {
                    let curvature: Vec<f64> = curvatures.iter().map(|lanes| lanes[lane].into()).collect();
                    let terms = right_side.iter_mut().zip(solver.domain.laplacian(&curvature));
                    terms.for_each(|(sum, term)| *sum += curvature_scale * term);
                }
                (&smoothing, right_side)
            };
            let systems: Vec<System> = (0..LANES).map(system).collect();
            let tolerance = if batch == 0 { FINE } else { ROUGH };
            models.extend(solver.solve(&systems, used, tolerance, (&Share::step(monitor, batch, batches), STAGE))?);
        }
        let errors = models.split_off(2);
        let mean_square = |place: usize| errors.iter().map(|one| one[place].powi(2)).sum::<f64>() / errors.len() as f64;
        Ok(Solution {
            variance: (0..pattern.len()).map(mean_square).collect(),
            misfits: self.misfits(&models).iter().map(|lanes| lanes[0]).collect(),
            recovered_pattern: models.swap_remove(1),
            model: models.swap_remove(0),
        })
    }
}
