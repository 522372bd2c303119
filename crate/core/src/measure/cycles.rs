//! Whole cycles for every pair at one period, in time proportional to the pairs.
//!
//! A smooth model predicts each phase. What it misses (small structure, bent rays) is then followed outward from each
//! virtual source, from receiver to neighbouring receiver. A pair is judged from both of its ends.

use super::ladder::{RUNG_SPREAD, with_near_field};
use super::slowness_model::{Observation, SlownessModel, thinned};
use super::wrap;
use crate::survey::{Pick, Point, Status};
use rayon::prelude::*;

const MAX_PATHS: usize = 3000;
/// The smooth model counts for as much as this many close neighbours.
const MODEL_WEIGHT: f32 = 0.5;
/// A receiver further than this (cycles) from its prediction does not guide others.
const MAX_GUIDE_MISFIT: f32 = 0.3;
/// Virtual sources followed between two collections of their results, which bounds the memory.
const SOURCES_PER_BATCH: usize = 256;

/// The geometry of the pairs, which all periods share.
pub struct Network<'a> {
    positions: &'a [Point],
    distances: &'a [f32],
    by_distance: Vec<u32>,
    /// For each station, its pairs from the nearest outward.
    gathers: Vec<Vec<u32>>,
    /// For each station, the nearest other in each of eight directions, and its distance. Plain nearest neighbours
    /// would all lie on the station's own cable.
    neighbours: Vec<[(u32, f32); 8]>,
}

impl<'a> Network<'a> {
    pub fn new(positions: &'a [Point], ends: &[(u32, u32)], distances: &'a [f32]) -> Self {
        let mut by_distance: Vec<u32> = (0..ends.len() as u32).collect();
        by_distance.par_sort_unstable_by_key(|&pair| (distances[pair as usize].to_bits(), pair));
        let mut counts = vec![0; positions.len()];
        ends.iter().flat_map(|&(a, b)| [a, b]).for_each(|station| counts[station as usize] += 1);
        let mut gathers: Vec<Vec<u32>> = counts.into_iter().map(Vec::with_capacity).collect();
        for &pair in &by_distance {
            let (source, receiver) = ends[pair as usize];
            gathers[source as usize].push(pair);
            gathers[receiver as usize].push(pair);
        }
        let neighbours = (0..positions.len()).into_par_iter().map(|station| surrounding(positions, station)).collect();
        Self { positions, distances, by_distance, gathers, neighbours }
    }

    /// Turns the `time` of each pick from a phase in cycles into seconds, and rejects those that fit no cycle.
    pub fn resolve(&self, picks: &mut [Pick], period: f64, prior: &SlownessModel, max_misfit: f64) {
        let observation = |pick: &Pick, distance: f32| Observation {
            ends: [pick.source, pick.receiver].map(|station| self.positions[station as usize]),
            distance: distance.into(),
            phase: pick.time.into(),
            snr: pick.snr.into(),
        };
        let kept: Vec<u32> = self.by_distance.iter().copied().filter(|&pair| picks[pair as usize].is_kept()).collect();
        let chosen =
            thinned(&kept, MAX_PATHS).map(|pair| observation(&picks[pair as usize], self.distances[pair as usize]));
        let model = prior.refined(&chosen.collect::<Vec<_>>(), period, RUNG_SPREAD);
        drop(kept);

        let predict = |(pick, &distance): (&Pick, &f32)| {
            let seen = observation(pick, distance);
            if pick.time.is_nan() { f32::NAN } else { model.cycles(seen.ends, seen.distance, period) as f32 }
        };
        let predicted: Vec<f32> = picks.par_iter().zip(self.distances).map(predict).collect();
        let corrections = self.corrections(picks, &predicted, (period / model.slowness) as f32);
        picks.par_iter_mut().zip(predicted).zip(corrections).for_each(|((pick, predicted), [first, second])| {
            let expected = f64::from(predicted + 0.5 * (first + second));
            let phase = f64::from(pick.time);
            let cycles = phase + (expected - phase).round();
            let disagreement = f64::from(0.5 * (first - second).abs()).min(0.5);
            if pick.is_kept() && ((cycles - expected).abs().max(disagreement) > max_misfit || cycles <= 0.0) {
                pick.status = Status::AmbiguousCycle;
            }
            pick.time = (with_near_field(cycles) * period) as f32;
        });
    }

    /// What neighbours add to each prediction (cycles), as seen from the pair's source and from its receiver.
    fn corrections(&self, picks: &[Pick], predicted: &[f32], wavelength: f32) -> Vec<[f32; 2]> {
        let weigh = |(station, distance): (u32, f32)| (station, libm::expf(-(distance / wavelength).powi(2)));
        let guides: Vec<[(u32, f32); 8]> = self.neighbours.iter().map(|around| around.map(weigh)).collect();
        let follow = |residuals: &mut Vec<f32>, source: usize| -> Vec<f32> {
            let other_end = |pick: &Pick| (pick.source ^ pick.receiver) as usize ^ source;
            let correct = |&pair: &u32| {
                let pick = &picks[pair as usize];
                if pick.time.is_nan() {
                    return 0.0;
                }
                let known =
                    guides[other_end(pick)].iter().map(|&(station, weight)| (residuals[station as usize], weight));
                let (sum, total) = (known.filter(|(residual, _)| !residual.is_nan()))
                    .fold((0.0, MODEL_WEIGHT), |(sum, total), (residual, weight)| {
                        (sum + weight * residual, total + weight)
                    });
                let correction = sum / total;
                let misfit = wrap(f64::from(pick.time - predicted[pair as usize] - correction)) as f32;
                if pick.is_kept() && misfit.abs() < MAX_GUIDE_MISFIT {
                    residuals[other_end(pick)] = correction + misfit;
                }
                correction
            };
            let found = self.gathers[source].iter().map(correct).collect();
            residuals.fill(f32::NAN);
            found
        };
        let mut corrections = vec![[0.0; 2]; picks.len()];
        for first in (0..self.gathers.len()).step_by(SOURCES_PER_BATCH) {
            let sources = first..(first + SOURCES_PER_BATCH).min(self.gathers.len());
            let unknown = || vec![f32::NAN; self.positions.len()];
            let found: Vec<Vec<f32>> = sources.clone().into_par_iter().map_init(unknown, follow).collect();
            for (source, found) in sources.zip(found) {
                for (&pair, correction) in self.gathers[source].iter().zip(found) {
                    corrections[pair as usize][usize::from(picks[pair as usize].source as usize != source)] =
                        correction;
                }
            }
        }
        corrections
    }
}

fn surrounding(positions: &[Point], station: usize) -> [(u32, f32); 8] {
    let mut nearest = [(station as u32, f32::INFINITY); 8];
    for (other, &position) in positions.iter().enumerate().filter(|&(other, _)| other != station) {
        let offset = position - positions[station];
        // Turned by half a sector, so that the rows and diagonals of a regular array lie in the middle of theirs.
        let (x, y) = (0.924 * offset.x + 0.383 * offset.y, 0.924 * offset.y - 0.383 * offset.x);
        let sector = usize::from(x > 0.0) + 2 * usize::from(y > 0.0) + 4 * usize::from(x.abs() > y.abs());
        if (offset.length() as f32) < nearest[sector].1 {
            nearest[sector] = (other as u32, offset.length() as f32);
        }
    }
    nearest
}
