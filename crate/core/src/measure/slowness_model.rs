//! A coarse straight-ray model of phase slowness, which is only used to predict whole cycles.
//!
//! It is a Gaussian process, updated one pair at a time from the nearest outward (a Kalman filter), so that each pair's
//! cycle is chosen when shorter paths have already pinned the model down.

use super::wrap;
use crate::survey::{Bounds, Grid, Point};
use crate::vectors::add_scaled;
use std::f64::consts::TAU;

/// About this many cells cover the array; an update costs the square of their number.
const CELLS: f64 = 200.0;
/// A line of stations gets this many cells along it.
const MAX_CELLS_ALONG: f64 = 60.0;
/// The correlation length of the slowness, in cells.
const CORRELATION_CELLS: f64 = 4.0;
/// The prior density, per cycle, of phases that belong to no cycle.
const STRAY_PHASES: f64 = 0.6;
/// In the second pass, a pair's weight falls to zero at this misfit (cycles).
const MAX_MISFIT: f64 = 0.3;

/// A pair's phase at one period.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub ends: [Point; 2],
    pub distance: f64,
    /// Cycles, short of a whole number.
    pub phase: f64,
    pub snr: f64,
}

#[derive(Clone, Debug)]
pub struct SlownessModel {
    grid: Grid,
    /// The reference phase slowness (s/m).
    pub slowness: f64,
    /// At each node, relative to the reference.
    anomaly: Vec<f32>,
}

impl SlownessModel {
    pub fn uniform(bounds: Bounds, slowness: f64) -> Self {
        let size = bounds.size();
        let step = (size.x * size.y / CELLS).sqrt().max(size.x.max(size.y) / MAX_CELLS_ALONG).max(1e-6);
        let nodes = |length: f64| ((length / step).ceil() as usize).max(1) + 1;
        let (columns, rows) = (nodes(size.x), nodes(size.y));
        let origin = bounds.centre() - Point::new((columns - 1) as f64, (rows - 1) as f64) * (0.5 * step);
        Self { grid: Grid { origin, step, columns, rows }, slowness, anomaly: vec![0.0; columns * rows] }
    }

    pub fn with_slowness(&self, slowness: f64) -> Self {
        Self { slowness, ..self.clone() }
    }

    /// The predicted phase delay, in cycles.
    pub fn cycles(&self, ends: [Point; 2], distance: f64, period: f64) -> f64 {
        let mut anomaly = 0.0;
        self.trace(ends, |node, weight| anomaly += weight * self.anomaly[node]);
        distance * self.slowness / period * f64::from(1.0 + anomaly)
    }

    /// Visits the nodes around the path, with weights that add up to one.
    fn trace(&self, ends: [Point; 2], mut visit: impl FnMut(usize, f32)) {
        let Grid { origin, step, columns, rows } = self.grid;
        let [from, to] = ends.map(|end| (end - origin) * (1.0 / step));
        let count = (1.5 * from.distance(to)) as usize + 2;
        let share = 1.0 / count as f32;
        for index in 0..count {
            let point = from + (to - from) * ((index as f64 + 0.5) / count as f64);
            let (column, row) = ((point.x as usize).min(columns - 2), (point.y as usize).min(rows - 2));
            let (east, north) = ((point.x - column as f64) as f32, (point.y - row as f64) as f32);
            let node = row * columns + column;
            visit(node, share * (1.0 - east) * (1.0 - north));
            visit(node + 1, share * east * (1.0 - north));
            visit(node + columns, share * (1.0 - east) * north);
            visit(node + columns + 1, share * east * north);
        }
    }

    /// The model that fits `observations`, when the truth differs from this one by a relative `spread`.
    pub fn refined(&self, observations: &[Observation], period: f64, spread: f64) -> Self {
        let mut ordered: Vec<&Observation> = observations.iter().collect();
        let difficulty = |seen: &Observation| seen.distance * (1.0 + 3.0 / seen.snr);
        ordered.sort_by(|a, b| difficulty(a).total_cmp(&difficulty(b)));
        let nodes: Vec<Point> = self.grid.centres().collect();
        let length = CORRELATION_CELLS * self.grid.step;
        let covariance = |a: Point, b: Point| (spread * spread) as f32 * libm::expf((-a.distance(b) / length) as f32);
        let prior: Vec<f32> = nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| covariance(a, b))).collect();
        // The second pass lets the first pairs be judged with the knowledge of all the others.
        let first = self.pass(&ordered, period, prior.clone(), None);
        self.pass(&ordered, period, prior, Some(&first))
    }

    fn pass(&self, ordered: &[&Observation], period: f64, mut covariance: Vec<f32>, judge: Option<&Self>) -> Self {
        let (mut model, count) = (self.clone(), self.anomaly.len());
        let (mut path, mut gain) = (vec![0.0; count], vec![0.0; count]);
        for seen in ordered {
            let wavelengths = seen.distance * self.slowness / period;
            path.fill(0.0);
            self.trace(seen.ends, |node, weight| path[node] += weight * wavelengths as f32);
            gain.fill(0.0);
            for (row, &weight) in covariance.chunks_exact(count).zip(&path).filter(|(_, weight)| **weight != 0.0) {
                add_scaled(&mut gain, weight, row);
            }
            let along = |values: &[f32]| f64::from(path.iter().zip(values).map(|(a, b)| a * b).sum::<f32>());
            let (predicted, doubt) = (wavelengths + along(&model.anomaly), along(&gain).max(0.0));
            let noise = phase_variance(wavelengths, seen.snr);
            let (innovation, weight, variance) = match judge {
                None => {
                    let misfit = wrap(seen.phase - predicted);
                    let weight = chance_of_nearest_cycle(misfit, doubt + noise);
                    (misfit, weight, (doubt + noise) / weight)
                }
                Some(judge) => {
                    let expected = judge.cycles(seen.ends, seen.distance, period);
                    let misfit = wrap(seen.phase - expected);
                    let weight = (1.0 - (misfit / MAX_MISFIT).powi(2)).max(0.0).powi(2);
                    (expected + misfit - predicted, weight, doubt + noise / weight)
                }
            };
            if weight > 0.02 {
                add_scaled(&mut model.anomaly, (innovation / variance) as f32, &gain);
                for (row, &share) in covariance.chunks_exact_mut(count).zip(&gain) {
                    add_scaled(row, -share / variance as f32, &gain);
                }
            }
        }
        model
    }
}

/// In cycles squared: uneven sources, most of all at short range; random noise; and what straight rays miss.
fn phase_variance(wavelengths: f64, snr: f64) -> f64 {
    [0.06, 0.15 / wavelengths, 0.25 / snr, 0.01 * wavelengths].iter().map(|error| error * error).sum()
}

/// Against the next nearest cycle, and against a phase that means nothing.
fn chance_of_nearest_cycle(misfit: f64, variance: f64) -> f64 {
    let density = |misfit: f64| libm::exp(-0.5 * misfit * misfit / variance) / (TAU * variance).sqrt();
    density(misfit) / (density(misfit) + density(1.0 - misfit.abs()) + STRAY_PHASES)
}

/// At most `limit` of `by_distance`, more of them near than far, because near pairs start the model.
pub fn thinned<T: Copy>(by_distance: &[T], limit: usize) -> impl Iterator<Item = T> {
    let count = limit.min(by_distance.len());
    let spare = (by_distance.len() - count) as f64;
    (0..count).map(move |index| by_distance[index + (spare * (index as f64 / count as f64).powi(2)) as usize])
}
