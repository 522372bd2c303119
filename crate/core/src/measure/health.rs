//! Faulty stations and the directions of the noise, from about a hundred nearby pairs of each station.
//!
//! These are read at periods of the plan's own choosing, so the verdicts do not depend on those asked for.

use super::clocks::{Clocks, Squares};
use super::gauge::{Gauge, MIN_SAMPLES_PER_PERIOD, Rules, Target};
use super::ladder::{Rung, open_target};
use super::periods::{best_rung, good_band};
use super::plan::Plan;
use crate::survey::{Correlation, Fault, StationFault, Stations, Status};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

const PAIRS_PER_STATION: f64 = 100.0;
/// Pairs are examined up to this many wavelengths apart, where the cycle model is sure.
const MAX_WAVELENGTHS: f64 = 8.0;
/// The rungs read, counted from the best. A slow patch can mimic half a cycle at one period, but not at all of them.
const RUNG_OFFSETS: [isize; 4] = [-4, 0, 3, 6];
const DIRECTIONS: usize = 24;
/// Sums are in fixed point, so that they do not depend on the order of the pairs.
const ONE: f64 = 65536.0;

/// The strength of the waves that travel in one direction, against those that travel the opposite way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DirectionStrength {
    /// The middle of the bin: where the waves go, in degrees clockwise from north.
    pub azimuth: f64,
    /// The mean of causal / (causal + acausal) amplitude, for pairs that point this way. Even noise gives 0.5.
    pub share: f64,
    pub pairs: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Quality {
    /// The period (s) at which `directions` were measured.
    pub period: f64,
    /// Only those that hold pairs; none if the traces are one-sided.
    pub directions: Vec<DirectionStrength>,
    /// The lag (s) about which all the correlations are symmetric, if it is clearly not zero.
    pub lag_offset: Option<f64>,
}

/// What one pair tells.
pub struct Evidence {
    squares: Option<Squares>,
    /// The mean cosine of the phase left by the model: 1 if the pair fits, -1 if it is upside down.
    agreement: Option<f64>,
    /// The pair's azimuth and the share of its causal side.
    direction: Option<(f64, f64)>,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: i64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += (value * ONE) as i64;
        self.count += 1;
    }

    fn value(self) -> f64 {
        self.sum as f64 / ONE / f64::from(self.count)
    }
}

pub struct Health<'a> {
    stations: &'a Stations,
    rules: Rules,
    best: Target,
    rungs: Vec<&'a Rung>,
    reach: f64,
    /// For each station, a hash of its name and the share of its pairs within reach that are examined.
    lots: Vec<(u64, f64)>,
    clocks: Clocks,
    agreements: Vec<Mean>,
    directions: [Mean; DIRECTIONS],
}

impl<'a> Health<'a> {
    pub fn new(plan: &'a Plan, stations: &'a Stations) -> Self {
        let (index, band) = (best_rung(&plan.rungs), good_band(&plan.rungs));
        let Rung { arrival, slowness, .. } = &plan.rungs[index];
        let rungs = RUNG_OFFSETS.iter().filter_map(|&offset| plan.rungs.get(index.checked_add_signed(offset)?));
        let reach = MAX_WAVELENGTHS * arrival.period / slowness;
        let lot = |station: u32| {
            let here = stations.position(station);
            let within = stations.positions().iter().filter(|&&there| here.distance(there) <= reach).count();
            let name = stations.name(station).bytes().fold(0, |hash, byte| scramble(hash + u64::from(byte)) >> 1);
            (name, PAIRS_PER_STATION / within as f64)
        };
        Self {
            stations,
            rules: plan.sample_rules,
            best: open_target(arrival, arrival.period),
            rungs: rungs.filter(|rung| band.contains(rung.arrival.period)).collect(),
            reach,
            lots: (0..stations.len() as u32).into_par_iter().map(lot).collect(),
            clocks: Clocks::new(stations.len(), arrival.period, plan.sample_rules.band),
            agreements: vec![Mean::default(); stations.len()],
            directions: [Mean::default(); DIRECTIONS],
        }
    }

    /// `None` for a pair that is not among those examined. Loads the pair into `gauge`.
    pub fn examine(&self, gauge: &mut Gauge, correlation: &Correlation, distance: f64) -> Option<Box<Evidence>> {
        let (source, receiver) = (correlation.source, correlation.receiver);
        let (first, second) = (self.lots[source as usize], self.lots[receiver as usize]);
        let draw = scramble(first.0 + second.0) as f64 / u64::MAX as f64;
        if distance > self.reach || draw > first.1.max(second.1) {
            return None;
        }
        gauge.load(&correlation.waveform, distance, &self.rules);
        let ends = [source.min(receiver), source.max(receiver)].map(|station| self.stations.position(station));
        let mut agreement = Mean::default();
        for Rung { arrival, model, .. } in &self.rungs {
            let reading = gauge.read(&open_target(arrival, arrival.period), &self.rules);
            let predicted = model.cycles(ends, distance, arrival.period);
            if reading.status == Status::Kept && predicted > 1.0 {
                agreement.add(libm::cos(TAU * (f64::from(reading.phase) - predicted)));
            }
        }
        let (sides, window) = (&gauge.sides, self.best.moveout.window(distance));
        let has_sides = sides.is_two_sided() && self.best.period >= MIN_SAMPLES_PER_PERIOD * sides.interval;
        let direction = (has_sides && agreement.count > 0).then(|| {
            let strength =
                |side: &[f32]| window.spectrum(side, sides.interval, 1.0 / self.best.period).norm_sqr().sqrt();
            let (causal, acausal) = (strength(&sides.causal), strength(&sides.acausal));
            (self.stations.azimuth(source, receiver), causal / (causal + acausal))
        });
        Some(Box::new(Evidence {
            squares: has_sides.then(|| self.clocks.squares(sides, window.end)),
            agreement: (agreement.count > 0).then(|| agreement.value()),
            direction,
        }))
    }

    pub fn add(&mut self, correlation: &Correlation, evidence: &Evidence) {
        if let Some(squares) = &evidence.squares {
            self.clocks.add(correlation.source, correlation.receiver, squares);
        }
        if let Some(agreement) = evidence.agreement {
            self.agreements[correlation.source as usize].add(agreement);
            self.agreements[correlation.receiver as usize].add(agreement);
        }
        if let Some((azimuth, share)) = evidence.direction {
            let bin = (azimuth / 360.0 * DIRECTIONS as f64).round() as usize;
            self.directions[bin % DIRECTIONS].add(share);
            self.directions[(bin + DIRECTIONS / 2) % DIRECTIONS].add(1.0 - share);
        }
    }

    /// A clock error comes first, because it too turns the symmetric trace over at some periods.
    pub fn faults(&self) -> Vec<StationFault> {
        let verdict = |(station, (clock, agreement)): (u32, (Option<f64>, &Mean))| {
            // The cosine of a random phase has a standard deviation of 0.7, and less when averaged over rungs.
            let is_reversed = agreement.value() < -(2.0 / f64::from(agreement.count).sqrt()).max(0.3);
            let fault = clock.map(Fault::Clock).or(is_reversed.then_some(Fault::Polarity))?;
            Some(StationFault { station, fault })
        };
        (0..).zip(self.clocks.errors().into_iter().zip(&self.agreements)).filter_map(verdict).collect()
    }

    pub fn quality(&self) -> Quality {
        let filled = self.directions.iter().enumerate().filter(|(_, mean)| mean.count > 0);
        let directions = filled.map(|(bin, mean)| DirectionStrength {
            azimuth: 360.0 * bin as f64 / DIRECTIONS as f64,
            share: mean.value(),
            pairs: mean.count,
        });
        Quality { period: self.best.period, directions: directions.collect(), lag_offset: self.clocks.common_offset() }
    }
}

/// Multiplicative hashing by the golden ratio, with the high bits folded down.
fn scramble(value: u64) -> u64 {
    (0..3).fold(value, |value, _| (value ^ (value >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
