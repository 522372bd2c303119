//! Zero-phase filters that share one transform of a trace.

use super::Window;
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{FftDirection, FftPlanner};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::Range;

/// The narrow filter is exp(-SHARPNESS (f / f0 - 1)^2). At 20, an impulse spreads by one period either way.
const SHARPNESS: f64 = 20.0;
/// Beyond this relative distance from its centre the narrow filter is below 0.001.
const REACH: f64 = 0.6;
/// The balanced band, in its central frequency. At half height it is as wide as de Ridder's (2014) at 0.8 Hz.
const BALANCED_BAND: Window = Window { start: 1.0, end: 1.0, taper: 0.5 };

/// The smallest of 2^n and 3 x 2^n that holds `length` samples.
pub fn fast_length(length: usize) -> usize {
    let power = length.max(8).next_power_of_two();
    if power / 4 * 3 >= length { power / 4 * 3 } else { power }
}

/// Where a parabola through three samples peaks, from the middle one; zero unless that is the highest.
pub fn summit_offset(left: f64, middle: f64, right: f64) -> f64 {
    if middle > left && middle >= right { 0.5 * (right - left) / (2.0 * middle - left - right) } else { 0.0 }
}

/// A range of periods (s).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PassBand {
    pub shortest: f64,
    pub longest: f64,
}

impl PassBand {
    pub fn contains(&self, period: f64) -> bool {
        (self.shortest..=self.longest).contains(&period)
    }

    pub fn widened(&self, factor: f64) -> Self {
        Self { shortest: self.shortest / factor, longest: self.longest * factor }
    }

    /// Four-pole Butterworth filters at both corners, run forwards and backwards.
    fn gain(&self, frequency: f64) -> f64 {
        1.0 / ((1.0 + (frequency * self.shortest).powi(8)) * (1.0 + (frequency * self.longest).powi(-8)))
    }
}

/// The spectrum of one trace, with the plans and buffers to filter it. Keep one for each thread.
pub struct Fourier {
    planner: FftPlanner,
    /// Seconds that the padded trace lasts.
    duration: f64,
    spectrum: Vec<Complex32>,
    filtered: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Default for Fourier {
    fn default() -> Self {
        let empty = Vec::new;
        Self { planner: FftPlanner::default(), duration: 0.0, spectrum: empty(), filtered: empty(), scratch: empty() }
    }
}

impl Fourier {
    /// Transforms `samples`, followed by at least `padding` zeros so that filters do not wrap around.
    pub fn load(&mut self, samples: impl Iterator<Item = f32>, padding: usize, interval: f64) {
        self.filtered.clear();
        self.filtered.extend(samples.map(Complex32::from));
        self.filtered.resize(fast_length(self.filtered.len() + padding), Complex32::ZERO);
        self.duration = self.filtered.len() as f64 * interval;
        self.transform(FftDirection::Forward);
        std::mem::swap(&mut self.spectrum, &mut self.filtered);
    }

    /// The analytic signal within `band`, sample for sample: its real part is the filtered trace.
    pub fn band_pass(&mut self, band: PassBand) -> &[Complex32] {
        self.analytic(|frequency| band.gain(frequency))
    }

    /// The analytic signal through the narrow filter, sample for sample.
    pub fn narrow_pass(&mut self, period: f64) -> &[Complex32] {
        self.analytic(|frequency| libm::exp(-SHARPNESS * (frequency * period - 1.0).powi(2)))
    }

    fn analytic(&mut self, gain: impl Fn(f64) -> f64) -> &[Complex32] {
        let length = self.spectrum.len();
        self.filtered.clear();
        self.filtered.resize(length, Complex32::ZERO);
        for bin in 1..length / 2 {
            self.filtered[bin] = self.spectrum[bin] * (2.0 * gain(bin as f64 / self.duration) / length as f64) as f32;
        }
        self.transform(FftDirection::Inverse);
        &self.filtered
    }

    /// The envelope of [`Fourier::narrow_pass`] at two or three samples a period, which is far cheaper.
    pub fn envelope(&mut self, period: f64) -> Envelope<'_> {
        let (centre, Range { start: first, end }) = self.clear_band(period);
        // A Gaussian at even steps follows from two products a step.
        let (offset, rate) = (first as f64 - centre, SHARPNESS / (centre * centre));
        let mut gain = 2.0 * libm::exp(-rate * offset * offset) / self.spectrum.len() as f64;
        let (mut ratio, change) = (libm::exp(-rate * (2.0 * offset + 1.0)), libm::exp(-2.0 * rate));
        for (slot, bin) in self.filtered.iter_mut().zip(first..end) {
            *slot = self.spectrum[bin] * gain as f32;
            gain *= ratio;
            ratio *= change;
        }
        self.band_envelope(first)
    }

    /// As [`Fourier::envelope`], but the trace gives only its phase, and the amplitude is a taper about the period.
    /// A sloping spectrum then cannot move the band.
    pub fn balanced_envelope(&mut self, period: f64) -> Envelope<'_> {
        let (centre, bins) = self.clear_band(period);
        for (slot, bin) in self.filtered.iter_mut().zip(bins.clone()) {
            let size = self.spectrum[bin].norm_sqr().sqrt().max(f32::MIN_POSITIVE);
            *slot = self.spectrum[bin] / size * BALANCED_BAND.weight(bin as f64 / centre) as f32;
        }
        self.band_envelope(bins.start)
    }

    /// Makes room for the band about `period`, and gives its centre and its bins.
    fn clear_band(&mut self, period: f64) -> (f64, Range<usize>) {
        let centre = self.duration / period;
        let first = (centre * (1.0 - REACH)).ceil() as usize;
        let end = ((centre * (1.0 + REACH)) as usize + 1).min(self.spectrum.len() / 2).max(first);
        self.filtered.clear();
        self.filtered.resize(fast_length((2.0 * centre).ceil() as usize), Complex32::ZERO);
        (centre, first..end)
    }

    fn band_envelope(&mut self, first: usize) -> Envelope<'_> {
        self.transform(FftDirection::Inverse);
        let interval = self.duration / self.filtered.len() as f64;
        Envelope { values: &self.filtered, interval, carrier: first as f64 / self.duration }
    }

    fn transform(&mut self, direction: FftDirection) {
        let plan = self.planner.plan_fft(self.filtered.len(), direction);
        self.scratch.resize(plan.get_inplace_scratch_len(), Complex32::ZERO);
        plan.process_with_scratch(&mut self.filtered, &mut self.scratch);
    }
}

/// An analytic signal with its frequencies lowered by a carrier, from zero lag on.
pub struct Envelope<'a> {
    values: &'a [Complex32],
    /// Seconds between samples.
    pub interval: f64,
    carrier: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    /// Seconds.
    pub lag: f64,
    pub height: f64,
    /// The instantaneous frequency (Hz).
    pub frequency: f64,
}

impl Envelope<'_> {
    fn indices(&self, lags: Range<f64>) -> Range<usize> {
        let index = |lag: f64| ((lag / self.interval).ceil() as usize).min(self.values.len());
        index(lags.start)..index(lags.end.max(lags.start))
    }

    /// The squared envelope at each sample within `lags`.
    pub fn power(&self, lags: Range<f64>) -> impl Iterator<Item = f64> {
        self.values[self.indices(lags)].iter().map(|value| f64::from(value.norm_sqr()))
    }

    /// The envelope at any lag, by linear interpolation.
    pub fn at(&self, lag: f64) -> f64 {
        let position = lag / self.interval;
        let height = |index: usize| self.values.get(index).map_or(0.0, |value| f64::from(value.norm_sqr()).sqrt());
        height(position as usize) * (1.0 - position.fract()) + height(position as usize + 1) * position.fract()
    }

    /// The highest point within `lags`, placed between samples by a parabola.
    pub fn peak(&self, lags: Range<f64>) -> Option<Peak> {
        let power = |index: usize| self.values[index].norm_sqr();
        let top = self.indices(lags).max_by(|&a, &b| power(a).total_cmp(&power(b)))?;
        let count = self.values.len();
        let (before, after) = ((top + count - 1) % count, (top + 1) % count);
        let [left, middle, right] = [before, top, after].map(|index| f64::from(power(index)).sqrt());
        let shift = summit_offset(left, middle, right);
        let turn = self.values[after] * self.values[top].conj() + self.values[top] * self.values[before].conj();
        Some(Peak {
            lag: (top as f64 + shift) * self.interval,
            height: middle + 0.25 * (right - left) * shift,
            frequency: self.carrier + f64::from(libm::atan2f(turn.im, turn.re)) / (TAU * self.interval),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loaded(trace: impl Fn(f64) -> f64) -> Fourier {
        let mut fourier = Fourier::default();
        fourier.load((0..1000).map(|index| trace(f64::from(index) * 0.1) as f32), 200, 0.1);
        fourier
    }

    #[test]
    fn the_fast_envelope_matches_the_plain_one() {
        let mut fourier = loaded(|lag| (-((lag - 41.3) / 6.0).powi(2)).exp() * (TAU * lag / 2.0).cos());
        let plain = f64::from(fourier.narrow_pass(2.0)[413].norm());
        let peak = fourier.envelope(2.0).peak(0.0..100.0).unwrap();
        assert!((peak.lag - 41.3).abs() < 0.02 && (peak.frequency - 0.5).abs() < 1e-3, "{peak:?}");
        assert!((peak.height / plain - 1.0).abs() < 2e-3);
    }

    #[test]
    fn the_band_pass_keeps_its_band_and_phase() {
        let mut fourier = loaded(|lag| (TAU * lag / 1.4).cos() + (TAU * lag / 10.0).cos() + (TAU * lag / 0.3).cos());
        let filtered = fourier.band_pass(PassBand { shortest: 0.67, longest: 2.85 });
        for (index, value) in filtered.iter().enumerate().take(600).skip(400) {
            assert!((f64::from(value.re) - (TAU * index as f64 * 0.1 / 1.4).cos()).abs() < 0.01);
        }
    }
}
