//! Faulty stations and the directions of the noise, from about a hundred nearby pairs of each station.
//!
//! These are read at periods of the plan's own choosing, so the verdicts do not depend on those asked for.

use super::gauge::{Gauge, MIN_SAMPLES_PER_PERIOD, Rules, Target};
use super::ladder::{Rung, open_target};
use super::periods::{best_rung, good_band};
use super::plan::Plan;
use super::residuals::{MAX_PERIODS, ResidualStack, Residuals};
use super::symmetry::{Squares, Symmetry};
use crate::survey::{Correlation, Fault, StationFault, Stations};
use phasefront_fft::num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;

const PAIRS_PER_STATION: f64 = 100.0;
/// Pairs are examined up to this many wavelengths apart, where the cycle model is sure.
const MAX_WAVELENGTHS: f64 = 8.0;
/// The rungs read, counted from the best. A slow patch can mimic half a cycle at one period, but not at all of them.
const RUNG_OFFSETS: [isize; MAX_PERIODS] = [0, -4, -2, 2, 4, 6];
const DIRECTIONS: usize = 24;
/// Sums are in fixed point, so that they do not depend on the order of the pairs.
const ONE: f64 = 65536.0;

/// The strength of the waves that travel in one direction, against those that travel the opposite way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectionStrength {
    /// The middle of the bin: where the waves go, in degrees clockwise from north.
    pub azimuth: f64,
    /// The mean of causal / (causal + acausal) amplitude, for pairs that point this way. Even noise gives 0.5.
    pub share: f64,
    pub pairs: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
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
    residuals: Residuals,
    is_two_sided: bool,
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
    symmetry: Symmetry,
    residuals: Vec<ResidualStack>,
    directions: [Mean; DIRECTIONS],
}

impl<'a> Health<'a> {
    pub fn new(plan: &'a Plan, stations: &'a Stations) -> Self {
        let (index, band) = (best_rung(&plan.rungs), good_band(&plan.rungs).widened(1.25));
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
            symmetry: Symmetry::new(stations.len(), arrival.period, plan.sample_rules.band),
            residuals: vec![ResidualStack::default(); stations.len()],
            directions: [Mean::default(); DIRECTIONS],
        }
    }

    /// `None` for a pair that is not among those examined. Overwrites `gauge`.
    pub fn examine(&self, gauge: &mut Gauge, correlation: &Correlation, distance: f64) -> Option<Box<Evidence>> {
        let (source, receiver) = (correlation.source, correlation.receiver);
        let (first, second) = (self.lots[source as usize], self.lots[receiver as usize]);
        let draw = scramble(first.0 + second.0) as f64 / u64::MAX as f64;
        if distance > self.reach || draw > first.1.max(second.1) {
            return None;
        }
        gauge.sides.load(&correlation.waveform, self.rules.odd, self.rules.useful_lag(distance));
        let (sides, is_two_sided) = (&gauge.sides, gauge.sides.is_two_sided());
        let ends = [source.min(receiver), source.max(receiver)].map(|station| self.stations.position(station));
        let traces = if is_two_sided { [&sides.causal, &sides.acausal] } else { [&sides.symmetric; 2] };
        let is_sampled = |period: f64| period >= MIN_SAMPLES_PER_PERIOD * sides.interval;
        let mut residuals = Residuals::default();
        for (residual, Rung { arrival, model, .. }) in residuals.iter_mut().zip(&self.rungs) {
            let window = open_target(arrival, arrival.period).moveout.window(distance);
            let predicted = model.cycles(ends, distance, arrival.period);
            let spectra = traces.map(|trace| window.spectrum(trace, sides.interval, 1.0 / arrival.period));
            let power = spectra[0].norm_sqr() + spectra[1].norm_sqr();
            if predicted > 1.0 && power > 0.0 && is_sampled(arrival.period) {
                let (sin, cos) = libm::sincos(TAU * (predicted - self.rules.initial_phase()));
                *residual = spectra.map(|spectrum| spectrum * Complex64::new(cos, sin) / power.sqrt());
            }
        }
        let [causal, acausal] = residuals[0].map(|residual| residual.norm_sqr().sqrt());
        let direction = || (self.stations.azimuth(source, receiver), causal / (causal + acausal));
        let last_arrival = self.best.moveout.window(distance).end;
        Some(Box::new(Evidence {
            squares: (is_two_sided && is_sampled(self.best.period)).then(|| self.symmetry.squares(sides, last_arrival)),
            residuals,
            is_two_sided,
            direction: (is_two_sided && causal + acausal > 0.0).then(direction),
        }))
    }

    pub fn add(&mut self, correlation: &Correlation, evidence: &Evidence) {
        if let Some(squares) = &evidence.squares {
            self.symmetry.add(correlation.source, correlation.receiver, squares);
        }
        for (station, is_receiver) in [(correlation.source, false), (correlation.receiver, true)] {
            self.residuals[station as usize].add(&evidence.residuals, is_receiver, evidence.is_two_sided);
        }
        if let Some((azimuth, share)) = evidence.direction {
            let bin = (azimuth / 360.0 * DIRECTIONS as f64).round() as usize;
            self.directions[bin % DIRECTIONS].add(share);
            self.directions[(bin + DIRECTIONS / 2) % DIRECTIONS].add(1.0 - share);
        }
    }

    /// Symmetry comes first, because it needs no model and reaches further. A lag offset that all the correlations
    /// share would pass for a clock error in the residuals of a station that is always named first.
    pub fn faults(&self) -> Vec<StationFault> {
        let periods: Vec<f64> = self.rungs.iter().map(|rung| rung.arrival.period).collect();
        let is_centred = self.symmetry.common_offset().is_none();
        let verdict = |(station, (clock, residuals)): (u32, (Option<f64>, &ResidualStack))| {
            let from_residuals = || residuals.fault(&periods, self.best.period);
            let is_credible = |fault: &Fault| is_centred || *fault == Fault::Polarity;
            let fault = clock.map(Fault::Clock).or_else(|| from_residuals().filter(is_credible))?;
            Some(StationFault { station, fault })
        };
        (0..).zip(self.symmetry.errors().into_iter().zip(&self.residuals)).filter_map(verdict).collect()
    }

    pub fn quality(&self) -> Quality {
        let filled = self.directions.iter().enumerate().filter(|(_, mean)| mean.count > 0);
        let directions = filled.map(|(bin, mean)| DirectionStrength {
            azimuth: 360.0 * bin as f64 / DIRECTIONS as f64,
            share: mean.value(),
            pairs: mean.count,
        });
        Quality {
            period: self.best.period,
            directions: directions.collect(),
            lag_offset: self.symmetry.common_offset(),
        }
    }
}

/// Multiplicative hashing by the golden ratio, with the high bits folded down.
fn scramble(value: u64) -> u64 {
    (0..3).fold(value, |value, _| (value ^ (value >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
