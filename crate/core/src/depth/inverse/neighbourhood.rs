//! The neighbourhood algorithm (Sambridge 1999): new models are drawn in the Voronoi cells of the best so far.

use super::misfit::{Data, Misfit};
use super::{Parametrisation, Sample};
use crate::depth::for_each_index;
use crate::job::Share;
use crate::random::Random;
use crate::{Monitor, Result};

const STAGE: &str = "Searching models";
/// Resampled in each round.
const CELLS: usize = 20;
const ROUNDS: usize = 25;

/// A walk along the axes that stays within one model's cell.
struct Walk<'a> {
    /// For each axis, every model's coordinate.
    axes: &'a [Vec<f64>],
    cell: usize,
    position: Vec<f64>,
    /// From the position to every model.
    squared_distances: Vec<f64>,
}

impl<'a> Walk<'a> {
    fn new(axes: &'a [Vec<f64>], cell: usize) -> Self {
        let mut squared_distances = vec![0.0; axes[0].len()];
        for axis in axes {
            squared_distances.iter_mut().zip(axis).for_each(|(sum, other)| *sum += (other - axis[cell]).powi(2));
        }
        Self { axes, cell, position: axes.iter().map(|axis| axis[cell]).collect(), squared_distances }
    }

    fn step(&mut self, random: &mut Random) {
        for (axis, here) in self.axes.iter().zip(&mut self.position) {
            let (own, own_distance) = (axis[self.cell], self.squared_distances[self.cell]);
            // Moving by t reaches the wall shared with another model when 2 t (other - own) makes up their difference.
            let (mut back, mut forth) = (-*here, 1.0 - *here);
            for (other, distance) in axis.iter().zip(&self.squared_distances) {
                let (rate, lead) = (2.0 * (other - own), (distance - own_distance).max(0.0));
                if lead < rate * forth {
                    forth = lead / rate;
                } else if lead < rate * back {
                    back = lead / rate;
                }
            }
            let shift = back + random.uniform() * (forth - back);
            for (distance, other) in self.squared_distances.iter_mut().zip(axis) {
                *distance += shift * (shift + 2.0 * (*here - other));
            }
            *here = (*here + shift).clamp(0.0, 1.0);
        }
    }
}

/// How many of `models` are drawn uniformly at first: 40%, as in Tomar et al. (2017).
pub fn uniform_share(models: usize) -> usize {
    (2 * models / 5).next_multiple_of(CELLS)
}

/// Every model tried, in order.
pub fn explore(
    shape: &Parametrisation,
    data: &Data,
    models: usize,
    seed: u64,
    monitor: &dyn Monitor,
) -> Result<Vec<Sample>> {
    let first = uniform_share(models);
    let mut tried = for_each_index(&Share::new(monitor, 0.0, 0.4), STAGE, first / CELLS, 8, &|batch| {
        let (mut random, mut misfit) = (Random::new(seed, batch as u64), Misfit::new(shape, data));
        let draw = |_| {
            let position: Vec<f64> = shape.free.iter().map(|_| random.uniform()).collect();
            Sample { cost: misfit.cost(&position), position }
        };
        (0..CELLS).map(draw).collect::<Vec<_>>()
    })?
    .concat();
    let per_cell = (models - first).div_ceil(CELLS * ROUNDS);
    while tried.len() < models {
        let axes: Vec<Vec<f64>> =
            (0..shape.free.len()).map(|axis| tried.iter().map(|sample| sample.position[axis]).collect()).collect();
        let (best, done) = (best_of(&tried, CELLS), tried.len() as f64 / models as f64);
        let round = for_each_index(&Share::new(monitor, done, done), STAGE, CELLS, CELLS, &|rank| {
            let (mut random, mut misfit) = (Random::new(seed, (tried.len() + rank) as u64), Misfit::new(shape, data));
            let mut walk = Walk::new(&axes, best[rank]);
            let draw = |_| {
                walk.step(&mut random);
                Sample { cost: misfit.cost(&walk.position), position: walk.position.clone() }
            };
            (0..per_cell).map(draw).collect::<Vec<_>>()
        })?;
        tried.extend(round.into_iter().flatten());
    }
    tried.truncate(models);
    Ok(tried)
}

/// The indices of the `count` cheapest samples, the best first.
pub fn best_of(samples: &[Sample], count: usize) -> Vec<usize> {
    let mut best: Vec<usize> = Vec::with_capacity(count + 1);
    for (index, sample) in samples.iter().enumerate() {
        let rank = best.partition_point(|&known| samples[known].cost <= sample.cost);
        best.insert(rank, index);
        best.truncate(count);
    }
    best
}
