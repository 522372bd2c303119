//! Models drawn in proportion to their probability, which those of a search are not.

use super::algebra::covariance;
use super::descent::descend;
use super::misfit::{Data, Misfit};
use super::{Parametrisation, Sample};
use crate::depth::{Layer, LayeredModel, for_each_index};
use crate::interpolate::cholesky::factorise;
use crate::job::Share;
use crate::random::Random;
use crate::statistics::quantile;
use crate::vectors::add_scaled;
use crate::{Monitor, Result};

const STAGE: &str = "Sampling the uncertainty";
const CHAINS: usize = 48;
const KEPT_PER_CHAIN: usize = 8;
/// The first steps of a chain are dropped, as a multiple of the steps between kept models.
const BURN_IN: usize = 4;

pub struct Ensemble {
    pub positions: Vec<Vec<f64>>,
    pub models: Vec<LayeredModel>,
}

/// A fit to the data with noise added, which lands about where the posterior lies, however curved its valley is.
fn scattered_start(shape: &Parametrisation, data: &Data, best: &[f64], random: &mut Random) -> Sample {
    let mut noisy = data.clone();
    for (point, weight) in noisy.points.iter_mut().zip(&data.weights) {
        point.velocity = (point.velocity + random.normal() / weight).max(0.5 * point.velocity);
    }
    let anchor: Vec<f64> = best.iter().map(|_| random.uniform()).collect();
    descend(&mut Misfit::new(shape, &noisy), best, Some(&anchor), 0.01)
}

/// Metropolis's rule. Half the steps are differences between starts, and half follow the covariance at the chain's own.
fn chain(misfit: &mut Misfit, starts: &[Sample], own: usize, stride: usize, random: &mut Random) -> Vec<Sample> {
    let size = misfit.shape.free.len();
    let mut here = Sample { cost: misfit.cost(&starts[own].position), position: starts[own].position.clone() };
    let mut root = covariance(misfit.quadratic(&here.position).hessian);
    let has_root = factorise(&mut root, size).is_some();
    let (mut kept, mut next) = (Vec::new(), here.position.clone());
    for step in 1..=stride * (BURN_IN + KEPT_PER_CHAIN) {
        next.copy_from_slice(&here.position);
        let length = libm::pow(0.15, random.uniform()) * 2.4 / (size as f64).sqrt();
        if has_root && step % 2 == 0 {
            for column in 0..size {
                let noise = length * random.normal();
                next[column] += noise / root[column * (size + 1)];
                (column + 1..size).for_each(|row| next[row] += noise * root[row * size + column]);
            }
        } else {
            for sign in [0.7, -0.7] {
                add_scaled(
                    &mut next,
                    sign * length,
                    &starts[(random.uniform() * starts.len() as f64) as usize].position,
                );
            }
        }
        if next.iter().all(|position| (0.0..=1.0).contains(position)) {
            let cost = misfit.cost(&next);
            if random.uniform() < libm::exp(0.5 * (here.cost - cost)) {
                std::mem::swap(&mut here.position, &mut next);
                here.cost = cost;
            }
        }
        if step % stride == 0 && step > stride * BURN_IN {
            kept.push(here.clone());
        }
    }
    kept
}

impl Ensemble {
    /// The chains take about `steps` steps in all.
    pub(super) fn draw(
        shape: &Parametrisation,
        data: &Data,
        best: &[f64],
        steps: usize,
        seed: u64,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let random = |stage: u64, index: usize| Random::new(seed, (stage << 32) + index as u64);
        let starts = for_each_index(&Share::new(monitor, 0.0, 0.3), STAGE, CHAINS, 2, &|index| {
            vec![scattered_start(shape, data, best, &mut random(1, index))]
        })?
        .concat();
        let stride = steps.div_ceil(CHAINS * (BURN_IN + KEPT_PER_CHAIN));
        let chains = for_each_index(&Share::new(monitor, 0.3, 1.0), STAGE, CHAINS, 1, &|index| {
            chain(&mut Misfit::new(shape, data), &starts, index, stride, &mut random(2, index))
        })?;
        let positions: Vec<Vec<f64>> = chains.into_iter().flatten().map(|sample| sample.position).collect();
        Ok(Self { models: positions.iter().map(|position| shape.model(position)).collect(), positions })
    }

    /// The 5th and 95th percentiles of `quantity` at each of the increasing `depths`.
    pub fn band(&self, depths: &[f64], quantity: fn(&Layer) -> f64) -> Vec<[f64; 2]> {
        let mut values = vec![Vec::with_capacity(self.models.len()); depths.len()];
        for model in &self.models {
            values.iter_mut().zip(model.at(depths)).for_each(|(values, layer)| values.push(quantity(layer)));
        }
        values.iter_mut().map(|values| [0.05, 0.95].map(|fraction| quantile(values, fraction))).collect()
    }
}
