//! Slowness models at closely spaced periods, each grown from the last: continuity in period.
//!
//! The rungs come from the sample alone, so a measurement does not depend on which other periods were asked for.

use super::arrivals::Arrival;
use super::gauge::{Moveout, Reading, Rules, Target};
use super::sample::{SamplePair, map_pairs};
use super::slant_stack::{self, Guess};
use super::slowness_model::{Observation, SlownessModel, thinned};
use super::wrap;
use crate::job::Share;
use crate::statistics::median;
use crate::survey::{Bounds, Status};
use crate::{Monitor, Result};

/// The relative spread of slowness across an array, before anything is known.
const FIRST_SPREAD: f64 = 0.15;
/// How much the pattern of slowness may change from one rung to the next.
pub const RUNG_SPREAD: f64 = 0.04;
const MAX_PATHS: usize = 1000;
/// Pairs whose group delay is under this many periods hold too little phase to fit.
const MIN_DELAY: f64 = 1.0;
/// Nearer than this many wavelengths, the two sides of a correlation overlap.
pub const MIN_WAVELENGTHS: f64 = 1.5;
/// A phase this close to the model (cycles) fits it; half of all random phases do.
pub const FITTING: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Rung {
    pub arrival: Arrival,
    pub model: SlownessModel,
    /// The median phase slowness (s/m) of the usable pairs.
    pub slowness: f64,
    /// How many pairs of the sample stand out of the noise, how many of those fit the model, and how many of those are
    /// far enough apart to be used.
    pub strong: usize,
    pub fitting: usize,
    pub usable: usize,
}

impl Rung {
    /// Carries a phase slowness from this rung to a nearby period, along the group slowness.
    pub fn carry(&self, slowness: f64, period: f64) -> f64 {
        self.arrival.slowness + (slowness - self.arrival.slowness) * period / self.arrival.period
    }
}

pub struct Ladder {
    /// From long periods to short.
    pub rungs: Vec<Rung>,
    /// See [`slant_stack::Ridge::intercept`].
    pub intercept: Option<f64>,
    /// For each pair at each rung: its distance in wavelengths, and whether it is strong and fits.
    pub outcomes: Vec<(f64, bool)>,
}

/// Every distance, through the window of `arrival`.
pub fn open_target(arrival: &Arrival, period: f64) -> Target {
    let moveout = Moveout::around(arrival.fast, arrival.slow, period);
    Target { period, nearest: 0.0, farthest: f64::INFINITY, moveout }
}

pub fn climb(
    pairs: &[SamplePair],
    arrivals: &[Arrival],
    rules: &Rules,
    bounds: Bounds,
    guess: Option<Guess>,
    monitor: &dyn Monitor,
) -> Result<Ladder> {
    let readings = map_pairs(pairs, &Share::new(monitor, 0.0, 0.3), "Measuring a sample", |gauge, pair| {
        gauge.load(pair.waveform, pair.distance, rules);
        arrivals.iter().map(|arrival| gauge.read(&open_target(arrival, arrival.period), rules)).collect::<Vec<_>>()
    })?;
    let observations: Vec<Vec<Observation>> =
        arrivals.iter().enumerate().map(|(rung, arrival)| observe(pairs, &readings, rung, arrival)).collect();
    let ridge = slant_stack::ridge(arrivals, &observations, guess);

    // Cycles are safest at the longest period that is well observed.
    let most = observations.iter().map(Vec::len).max().unwrap_or(0);
    let start = observations.iter().position(|seen| 2 * seen.len() >= most).unwrap_or(0);
    let mut models = vec![SlownessModel::uniform(bounds, 0.0); arrivals.len()];
    for (done, rung) in (start..arrivals.len()).chain((0..start).rev()).enumerate() {
        monitor.report("Following cycles across periods", 0.3 + 0.7 * done as f64 / arrivals.len() as f64)?;
        let (previous, spread) = match rung.cmp(&start) {
            std::cmp::Ordering::Equal => (rung, FIRST_SPREAD),
            std::cmp::Ordering::Greater => (rung - 1, RUNG_SPREAD),
            std::cmp::Ordering::Less => (rung + 1, RUNG_SPREAD),
        };
        let seen: Vec<Observation> = thinned(&observations[rung], MAX_PATHS).collect();
        models[rung] =
            models[previous].with_slowness(ridge.slownesses[rung]).refined(&seen, arrivals[rung].period, spread);
    }

    let mut outcomes = Vec::with_capacity(pairs.len() * arrivals.len());
    let mut rungs = Vec::with_capacity(arrivals.len());
    for (rung, (&arrival, model)) in arrivals.iter().zip(models).enumerate() {
        let (mut slownesses, mut fitting) = (Vec::new(), 0);
        for (pair, readings) in pairs.iter().zip(&readings).filter(|(pair, _)| is_far_enough(pair, &arrival)) {
            let predicted = model.cycles(pair.ends, pair.distance, arrival.period);
            let misfit = wrap(f64::from(readings[rung].phase) - predicted);
            let fits = readings[rung].status == Status::Kept && misfit.abs() < FITTING;
            let wavelengths = pair.distance * model.slowness / arrival.period;
            fitting += usize::from(fits);
            if fits && wavelengths >= MIN_WAVELENGTHS {
                slownesses.push(with_near_field(predicted + misfit) * arrival.period / pair.distance);
            }
            outcomes.push((wavelengths, fits));
        }
        let slowness = if slownesses.is_empty() { model.slowness } else { median(&mut slownesses) };
        rungs.push(Rung {
            arrival,
            model,
            slowness,
            strong: observations[rung].len(),
            fitting,
            usable: slownesses.len(),
        });
    }
    Ok(Ladder { rungs, intercept: ridge.intercept, outcomes })
}

/// Distance in wavelengths from a far-field phase delay in cycles: Hankel's phase is kr - pi/4 - 1 / (8 kr) + ...
pub fn with_near_field(cycles: f64) -> f64 {
    cycles + 1.0 / (8.0 * std::f64::consts::TAU.powi(2) * cycles.max(0.25))
}

fn is_far_enough(pair: &SamplePair, arrival: &Arrival) -> bool {
    pair.distance * arrival.slowness >= MIN_DELAY * arrival.period
}

fn observe(pairs: &[SamplePair], readings: &[Vec<Reading>], rung: usize, arrival: &Arrival) -> Vec<Observation> {
    let observation = |(pair, readings): (&SamplePair, &Vec<Reading>)| {
        let Reading { phase, snr, status, .. } = readings[rung];
        let seen = Observation { ends: pair.ends, distance: pair.distance, phase: phase.into(), snr: snr.into() };
        (status == Status::Kept && is_far_enough(pair, arrival)).then_some(seen)
    };
    pairs.iter().zip(readings).filter_map(observation).collect()
}
