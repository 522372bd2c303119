//! One mode out of a virtual source's correlations: the F-K filter of Tomar et al. (2018) for scattered receivers, and
//! the near-trace stack of Tomar et al. (2017, section 4.2).
//!
//! The filter rejects; it does not pass. Along the line from the source through each receiver it fits every mode, and
//! subtracts the unwanted ones from that receiver's own trace. The wanted mode keeps its own phase, whatever velocity
//! the guide gave it.

use super::component::{Component, delayed};
use super::folding::{Folder, Folding};
use super::separation::{MOST_MODES, solve, term};
use super::settings::Guide;
use super::spectra::{NEAR_FIELD, SLOPES};
use crate::signal::{PassBand, Window, fast_length};
use crate::statistics::median;
use crate::survey::{Correlation, Point, Stations, Waveform};
use crate::{Monitor, Result};
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The spectrum falls from the edges of the guide's band to zero over this factor in frequency.
const FLANK: f64 = 1.4;
/// The phases of the two closest modes part by this much (radians) over one standard deviation of the window.
const PARTING: f64 = 2.0;
/// The window's width across the path, over its length along it.
const NARROWNESS: f64 = 0.3;
/// The window ends at this many standard deviations.
const CUT: f64 = 2.5;
const WINDOW_STEPS: usize = 64;
/// A receiver is dropped if, on average, less than this share of a mode differs from the others at its neighbours.
const MIN_DISTINCTION: f32 = 0.3;

/// A pair's folded spectrum within the filter's band, scaled to unit energy.
pub struct BandTrace {
    pub ends: [u32; 2],
    /// Such a trace is still filtered, but has no say in any that is not excluded.
    pub is_excluded: bool,
    distance: f64,
    scale: f32,
    values: Vec<Complex32>,
}

pub struct Isolator {
    folding: Folding,
    component: Component,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    first_bin: usize,
    /// For each bin.
    gains: Vec<f32>,
    /// For each mode, the wanted one first, cycles per metre at each bin.
    wavenumbers: Vec<Vec<f64>>,
    /// For each step of distance along the path, up to `length`, a weight at each bin.
    window: Vec<Vec<f32>>,
    /// Metres.
    length: f64,
    width: f64,
    nearest: f64,
    stack_radius: f64,
}

impl Isolator {
    /// Half a wavelength at the middle of the band, or just enough to reach the next station if that is less.
    pub fn stack_radius(stations: &Stations, wanted: &Guide) -> f64 {
        let period = middle(wanted.band());
        let wavelength = period * wanted.velocity(period);
        (1.5 * spacing(stations)).clamp(0.25 * wavelength, 0.5 * wavelength)
    }

    /// Each guide has two or more points, by ascending period. `stack_radius` is in metres.
    pub fn new(
        stations: &Stations,
        mut folding: Folding,
        component: Component,
        (wanted, others): (&Guide, &[Guide]),
        stack_radius: f64,
    ) -> Self {
        let (band, spacing) = (wanted.band(), spacing(stations));
        let slowest = wanted.points.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
        let useful = stations.bounds().size().length() * SLOPES.1 / slowest + 35.0 * band.longest;
        folding.count = folding.count.min((useful / folding.interval + 2.0) as usize);
        let padded = fast_length(folding.count + folding.count / 2);
        let duration = padded as f64 * folding.interval;
        let first_bin = ((duration / (FLANK * band.longest)).ceil() as usize).clamp(1, padded / 2 - 1);
        let end = ((duration * FLANK / band.shortest) as usize).clamp(first_bin + 1, padded / 2);
        let periods: Vec<f64> = (first_bin..end).map(|bin| duration / bin as f64).collect();
        let shape = Window { start: band.shortest.ln(), end: band.longest.ln(), taper: FLANK.ln() };

        let mut others: Vec<&Guide> = others.iter().collect();
        others.sort_by_key(|other| other.mode.abs_diff(wanted.mode));
        // Beyond its own band a mode runs parallel to the wanted one, so that the two never cross.
        let wavenumber = |guide: &Guide, period: f64| {
            let known = period.clamp(guide.band().shortest, guide.band().longest);
            wanted.velocity(known) / (guide.velocity(known) * wanted.velocity(period) * period)
        };
        let guides = [wanted].into_iter().chain(others).take(MOST_MODES);
        let wavenumbers: Vec<Vec<f64>> =
            guides.map(|guide| periods.iter().map(|&period| wavenumber(guide, period)).collect()).collect();
        let deviation = |bin: usize| {
            let own = wavenumbers[0][bin];
            let gap = wavenumbers[1..].iter().map(|other| (other[bin] - own).abs()).fold(own, f64::min);
            (PARTING / (TAU * gap.max(0.05 * own))).max(spacing)
        };
        let mut deviations: Vec<f64> = (0..periods.len()).map(deviation).collect();
        let length = CUT * deviations.iter().copied().fold(0.0, f64::max);
        let weights = |step: usize| {
            let offset = length * step as f64 / WINDOW_STEPS as f64;
            deviations.iter().map(|deviation| libm::exp(-0.5 * (offset / deviation).powi(2)) as f32).collect()
        };
        let mut planner = FftPlanner::default();
        Self {
            folding,
            component,
            forward: planner.plan_fft(padded, FftDirection::Forward),
            inverse: planner.plan_fft(fast_length(3 * end).min(padded), FftDirection::Inverse),
            first_bin,
            gains: periods.iter().map(|period| shape.weight(period.ln()) as f32 / padded as f32).collect(),
            wavenumbers,
            window: (0..=WINDOW_STEPS).map(weights).collect(),
            length,
            width: (NARROWNESS * median(&mut deviations)).max(0.6 * spacing),
            nearest: NEAR_FIELD.0 * middle(band) * wanted.velocity(middle(band)),
            stack_radius,
        }
    }

    /// The memory that one [`BandTrace`] takes.
    pub fn bytes_per_pair(&self) -> usize {
        size_of::<BandTrace>() + self.gains.len() * size_of::<Complex32>()
    }

    /// Leaves out pairs that are empty or in the near field.
    pub fn transform(&self, stations: &Stations, correlations: &[&Correlation]) -> Vec<BandTrace> {
        let buffers = || (Folder::default(), Vec::new(), vec![Complex32::ZERO; self.forward.get_inplace_scratch_len()]);
        let traces = correlations.par_iter().with_min_len(64).map_init(buffers, |(folder, spectrum, scratch), pair| {
            let scale = folder.fold(&pair.waveform, &self.folding) as f32;
            let count = self.folding.count as f64;
            let ending = Window { start: 0.0, end: 0.95 * count, taper: 0.05 * count };
            let weight = |sample: usize| if sample == 0 { 0.5 } else { ending.weight(sample as f64) as f32 };
            spectrum.clear();
            spectrum.extend(folder.samples.iter().enumerate().map(|(at, value)| Complex32::from(value * weight(at))));
            spectrum.resize(self.forward.len(), Complex32::ZERO);
            self.forward.process_with_scratch(spectrum, scratch);
            let inside = &spectrum[self.first_bin..][..self.gains.len()];
            let size = inside.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
            let distance = stations.distance(pair.source, pair.receiver);
            (size.is_normal() && distance > self.nearest).then(|| BandTrace {
                ends: [pair.source, pair.receiver],
                is_excluded: false,
                distance,
                scale: scale * size,
                values: inside.iter().map(|value| value / size).collect(),
            })
        });
        traces.collect::<Vec<_>>().into_iter().flatten().collect()
    }

    /// Gives `sink` one-sided correlations from `sources`, which ascend, a few sources at a time. They hold the wanted
    /// mode, with the phase that it would have on ZZ.
    pub fn isolate(
        &self,
        stations: &Stations,
        sources: &[u32],
        traces: &[BandTrace],
        monitor: &dyn Monitor,
        sink: &mut dyn FnMut(Vec<Correlation>) -> Result<()>,
    ) -> Result<()> {
        let mut gathers: Vec<(u32, Vec<&BandTrace>)> = sources.iter().map(|&source| (source, Vec::new())).collect();
        for trace in traces {
            trace.ends.iter().flat_map(|end| sources.binary_search(end)).for_each(|index| gathers[index].1.push(trace));
        }
        let per_batch = 2 * rayon::current_num_threads();
        for (index, batch) in gathers.chunks(per_batch).enumerate() {
            monitor.report("Isolating the mode", (index * per_batch) as f64 / sources.len() as f64)?;
            let filtered: Vec<_> = batch.par_iter().map(|(source, own)| self.gather(stations, *source, own)).collect();
            sink(filtered.into_iter().flatten().collect())?;
        }
        Ok(())
    }

    /// Each of `traces` has one end at the source.
    fn gather(&self, stations: &Stations, source: u32, traces: &[&BandTrace]) -> Vec<Correlation> {
        let mut receivers: Vec<Receiver> = (traces.iter())
            .map(|&trace| {
                let station = trace.ends[0] ^ trace.ends[1] ^ source;
                let offset = stations.position(station) - stations.position(source);
                Receiver { trace, station, offset, terms: self.terms(trace) }
            })
            .collect();
        receivers.sort_by(|a, b| a.trace.distance.total_cmp(&b.trace.distance).then(a.station.cmp(&b.station)));
        let mut sums = Vec::new();
        let levels: Vec<Option<Vec<Complex32>>> =
            receivers.iter().map(|receiver| self.level(receiver, &receivers, &mut sums)).collect();
        let mut scratch = vec![Complex32::ZERO; self.inverse.get_inplace_scratch_len()];
        let mut correlations = Vec::with_capacity(receivers.len());
        for (receiver, _) in receivers.iter().zip(&levels).filter(|(_, level)| level.is_some()) {
            sums.clear();
            sums.resize(self.inverse.len(), Complex32::ZERO);
            let (inside, mut stacked) = (&mut sums[self.first_bin..][..self.gains.len()], 0.0);
            for index in receiver.around(&receivers, self.stack_radius) {
                let offset = receivers[index].offset;
                let is_near =
                    offset.distance(receiver.offset) <= self.stack_radius && offset.dot(receiver.offset) > 0.0;
                if let Some(level) = levels[index].as_ref().filter(|_| is_near && receiver.heeds(&receivers[index])) {
                    inside.iter_mut().zip(level).for_each(|(sum, value)| *sum += value);
                    stacked += 1.0;
                }
            }
            let scale = 2.0 * receiver.trace.scale / stacked;
            for ((value, wavenumber), gain) in inside.iter_mut().zip(&self.wavenumbers[0]).zip(&self.gains) {
                *value *= delayed(Component::Vertical.delay(wavenumber * receiver.trace.distance)) * (gain * scale);
            }
            self.inverse.process_with_scratch(&mut sums, &mut scratch);
            let interval = self.folding.interval * self.forward.len() as f64 / self.inverse.len() as f64;
            let samples = sums[..=(self.folding.last_lag() / interval) as usize].iter().map(|value| value.re).collect();
            let waveform = Waveform { interval, first_lag: 0.0, samples };
            correlations.push(Correlation { source, receiver: receiver.station, waveform });
        }
        correlations
    }

    /// A trace's share of the normal equations, a whole band at a time. For each mode in turn come the trace with that
    /// mode's move-out undone, and the same for the wave of each earlier mode.
    fn terms(&self, trace: &BandTrace) -> Vec<Complex32> {
        let wave = |wavenumber: &f64| self.component.wave(wavenumber * trace.distance);
        let waves: Vec<Vec<Complex32>> = self.wavenumbers.iter().map(|mode| mode.iter().map(wave).collect()).collect();
        let mut terms = Vec::with_capacity(term(waves.len(), 0) * self.gains.len());
        for (mode, own) in waves.iter().enumerate() {
            for other in [&trace.values].into_iter().chain(&waves[..mode]) {
                terms.extend(other.iter().zip(own).map(|(other, own)| other * own.conj()));
            }
        }
        terms
    }

    /// The receiver's trace without the other modes, and with the wanted one's move-out undone.
    fn level(&self, receiver: &Receiver, all: &[Receiver], sums: &mut Vec<Complex32>) -> Option<Vec<Complex32>> {
        let (modes, bins) = (self.wavenumbers.len(), self.gains.len());
        let mut level = receiver.terms[..bins].to_vec();
        if modes == 1 {
            return Some(level);
        }
        sums.clear();
        sums.resize(receiver.terms.len(), Complex32::ZERO);
        let mut totals = vec![0.0; bins];
        for other in &all[receiver.around(all, self.length)] {
            let (along, apart) = (other.trace.distance - receiver.trace.distance, other.offset - receiver.offset);
            let across = (apart.dot(apart) - along * along).max(0.0) / (self.width * self.width);
            if across > CUT * CUT || !receiver.heeds(other) {
                continue;
            }
            let share = libm::expf(-0.5 * across as f32);
            let weights = &self.window[(along.abs() / self.length * WINDOW_STEPS as f64).round() as usize];
            totals.iter_mut().zip(weights).for_each(|(total, weight)| *total += share * weight);
            for (sums, terms) in sums.chunks_mut(bins).zip(other.terms.chunks(bins)) {
                sums.iter_mut()
                    .zip(terms)
                    .zip(weights)
                    .for_each(|((sum, term), weight)| *sum += term * (share * weight));
            }
        }
        let mut distinction = 0.0;
        for (bin, level) in level.iter_mut().enumerate() {
            let (amplitudes, pivot) = solve(modes, |index| sums[index * bins + bin] / totals[bin]);
            distinction += pivot / bins as f32;
            for (mode, amplitude) in amplitudes.iter().enumerate().take(modes).skip(1) {
                *level -= amplitude * receiver.terms[term(mode, 1) * bins + bin].conj();
            }
        }
        (distinction >= MIN_DISTINCTION).then_some(level)
    }
}

struct Receiver<'a> {
    trace: &'a BandTrace,
    station: u32,
    /// From the source.
    offset: Point,
    terms: Vec<Complex32>,
}

impl Receiver<'_> {
    fn heeds(&self, other: &Self) -> bool {
        self.trace.is_excluded || !other.trace.is_excluded
    }

    /// Those of `all`, which ascend in distance, that are within `reach` (m) of this one's distance.
    fn around(&self, all: &[Self], reach: f64) -> std::ops::Range<usize> {
        let gap = |other: &Self| other.trace.distance - self.trace.distance;
        all.partition_point(|other| gap(other) < -reach)..all.partition_point(|other| gap(other) <= reach)
    }
}

fn middle(band: PassBand) -> f64 {
    (band.shortest * band.longest).sqrt()
}

/// The typical distance (m) from a station to the next.
fn spacing(stations: &Stations) -> f64 {
    let points = stations.positions();
    let nearest = |point: &Point| {
        points.iter().map(|other| other.distance(*point)).filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min)
    };
    median(&mut points.iter().step_by(points.len().div_ceil(500)).map(nearest).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::SignalKind;

    #[test]
    fn an_excluded_trace_is_filtered_but_changes_no_other() {
        let place = |index: u32| (format!("S{index}"), Point::new(100.0 * f64::from(index), 0.0));
        let stations = Stations::local((0..30).map(place).collect()).unwrap();
        let correlation = |receiver: u32| {
            let samples = (0..201).map(|sample| libm::sinf(0.6 * sample as f32 - receiver as f32)).collect();
            Correlation { source: 0, receiver, waveform: Waveform { interval: 0.1, first_lag: 0.0, samples } }
        };
        let correlations: Vec<Correlation> = (3..30).map(correlation).collect();
        let folding = Folding::of(&stations, &correlations, SignalKind::Correlation).unwrap();
        let guide = |mode: u32, velocity: f64| Guide { mode, points: vec![[0.7, velocity], [1.4, velocity]] };
        let isolator =
            Isolator::new(&stations, folding, Component::Vertical, (&guide(0, 400.0), &[guide(1, 650.0)]), 150.0);
        let mut traces = isolator.transform(&stations, &correlations.iter().collect::<Vec<_>>());
        let filtered = |traces: &[BandTrace]| isolator.gather(&stations, 0, &traces.iter().collect::<Vec<_>>());
        let others = |all: Vec<Correlation>| all.into_iter().filter(|one| one.receiver != 15).collect::<Vec<_>>();

        let trusting = others(filtered(&traces));
        let index = traces.iter().position(|trace| trace.ends == [0, 15]).unwrap();
        traces[index].is_excluded = true;
        let excluding = filtered(&traces);
        assert!(excluding.iter().any(|one| one.receiver == 15));
        traces.remove(index);
        let without = filtered(&traces);
        assert!(others(excluding) == without && without != trusting);
    }
}
