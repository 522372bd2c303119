//! The measurement of a whole survey, a batch of correlations at a time.

use super::cycles::Network;
use super::gauge::{Gauge, Reading, Target};
use super::health::{Evidence, Health, Quality};
use super::ladder::with_near_field;
use super::plan::{Plan, Timing};
use super::sample::{PAIRS_PER_TASK, ordered_ends};
use crate::statistics::significant;
use crate::survey::{Correlation, PeriodPicks, Pick, StationFault, Stations, Status};
use crate::{Error, Monitor, Result};
use phasefront_fft::num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Correlations measured between two collections of their results, which bounds the memory.
const BATCH: usize = 16_384;
/// Room for every pair of the array is taken at once if they are at most this many and a sixteenth have come. Growing
/// by steps would leave holes as large again, which a browser never gives back.
const MAX_RESERVED_PAIRS: usize = 4_000_000;
/// Bytes for each pair besides its picks: its ends and distance, the sort, the gathers and one period's predictions.
const WORKING_BYTES_PER_PAIR: u64 = 72;
const WORKING_BYTES_PER_STATION: u64 = 2000;

#[derive(Clone, Debug)]
pub struct Measurements {
    /// By increasing period. Every period lists the same pairs, once each, sorted, with the lower index as the source.
    pub periods: Vec<PeriodPicks>,
    pub faults: Vec<StationFault>,
    pub quality: Quality,
    /// Those of the plan are not repeated.
    pub warnings: Vec<String>,
}

pub struct Measurer<'a> {
    plan: &'a Plan,
    stations: &'a Stations,
    targets: Vec<Target>,
    health: Health<'a>,
    /// The lower station, the higher one and their distance, in the order of arrival.
    pairs: Vec<(u32, u32, f32)>,
    /// For each period, one for each of `pairs`.
    readings: Vec<Vec<Reading>>,
}

impl<'a> Measurer<'a> {
    /// `stations` are those that the plan was derived with.
    pub fn new(plan: &'a Plan, stations: &'a Stations) -> Self {
        let targets: Vec<Target> = plan.periods.iter().map(|&period| plan.target(period)).collect();
        let readings = vec![Vec::new(); targets.len()];
        Self { plan, stations, targets, health: Health::new(plan, stations), pairs: Vec::new(), readings }
    }

    /// The most bytes that measuring takes, the result included and the caller's batch of waveforms not. It assumes
    /// that freed readings are too small to be used again for picks.
    pub fn memory_estimate(station_count: usize, correlation_count: u64, period_count: usize) -> u64 {
        let per_pair = WORKING_BYTES_PER_PAIR + (period_count * (size_of::<Pick>() + size_of::<Reading>())) as u64;
        correlation_count * per_pair + station_count as u64 * WORKING_BYTES_PER_STATION
    }

    /// Batches of a few thousand keep every thread busy. Autocorrelations are passed over. Fails only for want of memory.
    pub fn add(&mut self, correlations: &[Correlation]) -> Result<()> {
        let count = self.targets.len();
        for batch in correlations.chunks(BATCH) {
            self.make_room(batch.len())?;
            let mut readings = vec![Reading::rejected(Status::TooNear); batch.len() * count];
            let tasks = batch.par_iter().zip(readings.par_chunks_mut(count)).with_min_len(PAIRS_PER_TASK);
            let found: Vec<_> = tasks
                .map_init(Gauge::default, |gauge, (correlation, readings)| self.measure(gauge, correlation, readings))
                .collect();
            for ((correlation, readings), found) in batch.iter().zip(readings.chunks(count)).zip(found) {
                let Some((pair, evidence)) = found else { continue };
                self.pairs.push(pair);
                self.readings.iter_mut().zip(readings).for_each(|(all, &reading)| all.push(reading));
                if let Some(evidence) = evidence {
                    self.health.add(correlation, &evidence);
                }
            }
        }
        Ok(())
    }

    fn make_room(&mut self, more: usize) -> Result<()> {
        let needed = self.pairs.len() + more;
        if needed <= self.pairs.capacity() {
            return Ok(());
        }
        let all = self.stations.len() * self.stations.len().saturating_sub(1) / 2;
        let takes_all = all <= MAX_RESERVED_PAIRS && (all / 16..=all).contains(&needed);
        let extra = if takes_all { all } else { needed + needed / 2 } - self.pairs.len();
        let reserved = self.pairs.try_reserve_exact(extra);
        reserved.and(self.readings.iter_mut().try_for_each(|all| all.try_reserve_exact(extra))).map_err(|_| too_large())
    }

    fn measure(&self, gauge: &mut Gauge, correlation: &Correlation, readings: &mut [Reading]) -> Option<Measured> {
        let (low, high) = ordered_ends(correlation, self.stations)?;
        let distance = self.stations.distance(low, high);
        let evidence = self.health.examine(gauge, correlation, distance);
        if self.targets.iter().any(|target| target.out_of_range(distance).is_none()) {
            gauge.load(&correlation.waveform, distance, &self.plan.rules);
            if let Timing::Group { .. } = self.plan.timing {
                gauge.transform_sides(self.plan.rules.band.longest);
            }
        }
        for (reading, target) in readings.iter_mut().zip(&self.targets) {
            *reading =
                target.out_of_range(distance).map_or_else(|| self.read(gauge, target, distance), Reading::rejected);
        }
        Some(((low, high, distance as f32), evidence))
    }

    fn read(&self, gauge: &mut Gauge, target: &Target, distance: f64) -> Reading {
        let rules = &self.plan.rules;
        match self.plan.timing {
            Timing::Phase => gauge.read(target, rules),
            Timing::Unwrapped { period, velocity } => {
                let reading = gauge.read(target, rules);
                self.plan.unwrapped(gauge, reading, (distance, target.period), (period, velocity))
            }
            Timing::Group { max_asymmetry } => gauge.read_group(target, distance, rules.min_snr, max_asymmetry),
        }
    }

    /// Resolves whole cycles. With `keep_faulty`, faulty stations are still reported but their picks are not rejected.
    pub fn finish(self, keep_faulty: bool, monitor: &dyn Monitor) -> Result<Measurements> {
        const STAGE: &str = "Resolving whole cycles";
        monitor.report(STAGE, 0.0)?;
        let Self { plan, stations, health, pairs, readings, .. } = self;
        let (faults, quality) = (health.faults(), health.quality());
        let mut is_barred = vec![false; stations.len()];
        faults.iter().for_each(|fault| is_barred[fault.station as usize] = !keep_faulty);

        let ends_of = |&index: &u32| (pairs[index as usize].0, pairs[index as usize].1);
        let mut order: Vec<u32> = (0..pairs.len() as u32).collect();
        order.par_sort_unstable_by_key(ends_of);
        let copies = || order.chunk_by(|a, b| ends_of(a) == ends_of(b));
        let (ends, distances): (Vec<(u32, u32)>, Vec<f32>) =
            copies().map(|copies| (ends_of(&copies[0]), pairs[copies[0] as usize].2)).unzip();
        let network = Network::new(stations.positions(), &ends, &distances);

        let mut periods = Vec::with_capacity(readings.len());
        for (&period, readings) in plan.periods.iter().zip(readings) {
            monitor.report(STAGE, (periods.len() + 1) as f64 / (plan.periods.len() + 1) as f64)?;
            let mut picks = Vec::new();
            picks.try_reserve_exact(ends.len()).map_err(|_| too_large())?;
            let mut alike = Vec::new();
            picks.extend(copies().zip(&ends).map(|(copies, &(source, receiver))| {
                alike.clear();
                alike.extend(copies.iter().map(|&index| readings[index as usize]));
                let Reading { phase, amplitude, snr, mut status } = merged(&mut alike);
                if (is_barred[source as usize] || is_barred[receiver as usize]) && !snr.is_nan() {
                    status = Status::FaultyStation;
                }
                Pick { source, receiver, time: phase, amplitude, snr, status }
            }));
            drop(readings);
            match plan.timing {
                Timing::Phase => network.resolve(&mut picks, period, &plan.model(period), plan.max_cycle_misfit),
                Timing::Unwrapped { .. } => {
                    picks.iter_mut().for_each(|pick| pick.time = (with_near_field(pick.time.into()) * period) as f32);
                }
                Timing::Group { .. } => {}
            }
            periods.push(PeriodPicks { period, picks });
        }
        let warnings = quality.lag_offset.map(|offset| {
            format!(
                "The correlations are symmetric about a lag of {} s, not zero, which weakens or turns over their \
                 symmetric part. Correct the lag of their first sample if it is wrong. If it is right, the noise comes \
                 from one side, and the times are biased.",
                significant(offset, 2)
            )
        });
        Ok(Measurements { periods, faults, quality, warnings: warnings.into_iter().collect() })
    }
}

type Measured = ((u32, u32, f32), Option<Box<Evidence>>);

/// One reading for the copies of a pair: the mean spectrum of those that pass, or else the one that came nearest.
fn merged(copies: &mut [Reading]) -> Reading {
    let key = |copy: &Reading| {
        let strength = std::cmp::Reverse(copy.snr.max(0.0).to_bits());
        (copy.status != Status::Kept, strength, copy.status, copy.phase.to_bits(), copy.amplitude.to_bits())
    };
    copies.sort_unstable_by_key(key);
    let (best, count) = (copies[0], copies.partition_point(|copy| copy.status == Status::Kept));
    // Group times have no amplitude, and no spectrum to average.
    if count < 2 || best.amplitude.is_nan() {
        return best;
    }
    let spectrum =
        |copy: &Reading| Complex64::from_polar(copy.amplitude.into(), TAU * f64::from(copy.phase - best.phase));
    let mean = copies[..count].iter().map(spectrum).sum::<Complex64>() / count as f64;
    Reading { phase: best.phase + (mean.arg() / TAU) as f32, amplitude: mean.norm() as f32, ..best }
}

fn too_large() -> Error {
    Error::invalid(
        "There is not enough memory for this many pairs at this many periods. Measure fewer periods at a time.",
    )
}
