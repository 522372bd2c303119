//! Power spectral densities by Welch's method, at times spread over the record (de Ridder 2014, appendix B).

use super::detrend::detrend;
use super::plan::likely_band;
use super::records::{FETCH_SAMPLES, Records, Sensor, Span, Trace, each_station};
use super::schedule::{shared_spans, spread};
use super::settings::Geophone;
use crate::job::Share;
use crate::statistics::quantile;
use crate::{Monitor, Result};
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

const BANDS_PER_OCTAVE: f64 = 8.0;
/// A segment has from 2^4 to 2^15 samples.
const SEGMENT_POWERS: [u32; 2] = [4, 15];
/// The most times that are looked at, and the most segments end to end at each.
const TIMES: f64 = 48.0;
const SEGMENTS: f64 = 8.0;
/// Fewer are taken if they would have more samples than this in all.
const SAMPLES: f64 = 20e6;

pub struct Spectra {
    /// Hz, evenly spaced in their logarithm.
    pub frequencies: Vec<f64>,
    /// The stretches that were looked at.
    pub times: Vec<Span>,
    /// For each station and sensor: squared units per hertz at each time and frequency, or NaN.
    densities: Vec<[Vec<f32>; 3]>,
}

struct Welch<'a> {
    frequencies: &'a [f64],
    /// Seconds.
    segment: f64,
    /// A transform and a Hann taper for each power of two.
    plans: Vec<(Arc<dyn Fft<f32>>, Vec<f32>)>,
}

impl Welch<'_> {
    /// Adds the density of each half-overlapping segment within `span` to `sums`, with its count.
    fn add(&self, trace: &Trace, span: Span, sums: &mut [(f64, f64)]) {
        let (mut input, mut values, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        let half_band = libm::exp2(0.5 / BANDS_PER_OCTAVE);
        for (start, interval, samples) in trace.stretches() {
            let index = |time: f64| (((time - start) / interval).round() as usize).min(samples.len());
            let samples = &samples[index(span.start)..index(span.end)];
            let fitting = samples.len().min((1.001 * self.segment / interval) as usize);
            let Some((transform, taper)) = self.plans.iter().rfind(|(_, taper)| taper.len() <= fitting) else {
                continue;
            };
            let (length, duration) = (taper.len(), taper.len() as f64 * interval);
            // A Hann taper's mean square is 3/8, and negative frequencies double the rest.
            let scale = 2.0 * interval / (0.375 * length as f64);
            values.resize(length, Complex32::ZERO);
            scratch.resize(transform.get_inplace_scratch_len(), Complex32::ZERO);
            for segment in samples.windows(length).step_by(length / 2) {
                input.clear();
                input.extend(segment.iter().map(Complex32::from));
                if !detrend(&input, &mut values) {
                    continue;
                }
                values.iter_mut().zip(taper).for_each(|(value, weight)| *value *= weight);
                transform.process_with_scratch(&mut values, &mut scratch);
                for (frequency, (sum, count)) in self.frequencies.iter().zip(&mut *sums) {
                    let [first, last] =
                        [1.0 / half_band, half_band].map(|edge| (edge * frequency * duration).round() as usize);
                    if first >= 2 && last < length / 2 {
                        let powers = values[first..=last]
                            .iter()
                            .map(|value| f64::from(value.re).powi(2) + f64::from(value.im).powi(2));
                        *sum += scale * powers.sum::<f64>() / (last - first + 1) as f64;
                        *count += 1.0;
                    }
                }
            }
        }
    }
}

impl Spectra {
    pub fn measure(records: &dyn Records, geophone: Option<Geophone>, monitor: &dyn Monitor) -> Result<Self> {
        let inventory = records.inventory();
        let (spans, interval) = (shared_spans(inventory, &Sensor::ALL, 1), inventory.usual_interval());
        let [lowest, _] = likely_band(inventory, inventory.stations.bounds().size().length());
        let longest = spans.iter().map(Span::length).fold(0.0, f64::max);
        let [least, most] = SEGMENT_POWERS;
        let power = (((20.0 / lowest).min(longest) / interval).max(1.0) as u64).ilog2().clamp(least, most);
        let segment = f64::from(1 << power) * interval;
        let affordable = SAMPLES / inventory.all_channels().map(|channel| segment / channel.interval).sum::<f64>();
        let length = segment * (affordable / TIMES).min(longest / segment / TIMES).floor().clamp(1.0, SEGMENTS);
        let times = spread(&spans, length + 2.0 * interval, affordable.clamp(4.0, TIMES) as usize);
        let frequencies = (0..).map(|band| 2.0 / segment * libm::exp2(f64::from(band) / BANDS_PER_OCTAVE));
        let frequencies: Vec<f64> = frequencies.take_while(|frequency| frequency * interval < 0.45).collect();

        let mut planner = FftPlanner::default();
        let plan = |power: u32| {
            let hann = |sample: u32| (0.5 - 0.5 * libm::cos(TAU * f64::from(sample) / f64::from(1 << power))) as f32;
            (planner.plan_fft(1 << power, FftDirection::Forward), (0..1 << power).map(hann).collect())
        };
        let welch = Welch { frequencies: &frequencies, segment, plans: (least..=most).map(plan).collect() };
        let mut stations: Vec<(u32, [Vec<f32>; 3])> =
            (0..inventory.stations.len() as u32).map(|station| (station, Default::default())).collect();
        let (reach, mut done) = (FETCH_SAMPLES / inventory.busiest_rate(&Sensor::ALL), 0);
        while let Some(first) = times.get(done) {
            // Times that lie close are read together.
            let together =
                &times[done..][..times[done..].partition_point(|span| span.end - first.start <= reach).max(1)];
            let work = |station: u32, traces: [Trace; 4], densities: &mut [Vec<f32>; 3]| {
                let sensors = Sensor::ALL.into_iter().filter(|&sensor| inventory.has(station, sensor));
                for (sensor, &span) in sensors.flat_map(|sensor| together.iter().map(move |span| (sensor, span))) {
                    let mut sums = vec![(0.0, 0.0); frequencies.len()];
                    traces[sensor.slots()].iter().for_each(|trace| welch.add(trace, span, &mut sums));
                    let geophone = geophone.filter(|_| sensor != Sensor::Pressure);
                    let gain =
                        |frequency: f64| geophone.map_or(1.0, |geophone| geophone.response(frequency).norm_sqr());
                    let means =
                        sums.iter().zip(&frequencies).map(|((sum, count), &at)| (sum / count / gain(at)) as f32);
                    densities[sensor as usize].extend(means);
                }
            };
            let [from, to] = [done, done + together.len()].map(|count| count as f64 / times.len() as f64);
            let (share, span) =
                (Share::new(monitor, from, to), Span { end: together[together.len() - 1].end, ..*first });
            each_station(records, (&Sensor::ALL, span), &mut stations, (&share, "Taking spectra"), &work)?;
            done += together.len();
        }
        Ok(Self { frequencies, times, densities: stations.into_iter().map(|(_, densities)| densities).collect() })
    }

    /// A station's density at one time, or its mean over all; NaN if it has none.
    pub fn density(&self, station: u32, sensor: Sensor, time: Option<usize>, frequency: usize) -> f64 {
        let over_time =
            self.densities[station as usize][sensor as usize].iter().skip(frequency).step_by(self.frequencies.len());
        let chosen = over_time.skip(time.unwrap_or(0)).take(time.map_or(usize::MAX, |_| 1));
        let known = chosen.filter(|density| density.is_finite());
        let (sum, count) = known.fold((0.0, 0.0), |(sum, count), &density| (sum + f64::from(density), count + 1.0));
        sum / count
    }

    /// The density that `fraction` of the stations lie below.
    pub fn across_stations(&self, sensor: Sensor, time: Option<usize>, frequency: usize, fraction: f64) -> f64 {
        let densities = (0..self.densities.len() as u32).map(|station| self.density(station, sensor, time, frequency));
        quantile(&mut densities.filter(|density| density.is_finite()).collect::<Vec<_>>(), fraction)
    }

    /// The frequency within `band` (Hz) with the most energy in an octave.
    pub(super) fn strongest(&self, sensor: Sensor, band: [f64; 2]) -> Option<f64> {
        let within = self.frequencies.iter().enumerate().filter(|(_, at)| (band[0]..=band[1]).contains(at));
        let energies = within.map(|(index, &at)| (at, at * self.across_stations(sensor, None, index, 0.5)));
        energies.filter(|(_, energy)| energy.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }
}
