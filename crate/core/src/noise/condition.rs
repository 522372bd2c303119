//! From one window of one sensor to its spectrum: detrend, taper, band-pass, reject bursts, normalise and whiten.
//!
//! The horizontals travel as one complex signal, north + i east. Its modulus does not depend on the axes, so that
//! normalising and whitening commute with the later rotation.

use super::records::{Channel, Sensor, Span, Trace};
use super::resample::Resampler;
use super::settings::{Geophone, Normalisation};
use crate::statistics::median;
use phasefront_fft::num_complex::{Complex32, Complex64};
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

/// The band's flanks reach this factor beyond its ends.
pub(super) const FLANK: f64 = 1.25;
/// The share of a window that is tapered at each end, and at each side of a gap.
const TAPER: f64 = 0.05;
/// A window's usual amplitude is the median over this many parts of it, and of this many windows before it.
const PARTS: usize = 16;
/// Whitening does not raise anything that is weaker than this share of the band's strongest.
const WATER_LEVEL: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(super) struct Processing {
    /// Seconds between samples, after decimation.
    pub interval: f64,
    /// Samples in a window, and in its transform.
    pub window: usize,
    pub padded: usize,
    /// Hz: where the band starts to rise, is whole, starts to fall, and ends.
    pub corners: [f64; 4],
    /// The width (Hz) over which the spectrum is smoothed to whiten it.
    pub whitening: Option<f64>,
    pub normalisation: Normalisation,
    pub burst_limit: f64,
    /// The fraction of a window that must be there.
    pub least_coverage: f64,
    pub geophone: Option<Geophone>,
}

impl Processing {
    /// Hz.
    pub fn bin_width(&self) -> f64 {
        1.0 / (self.padded as f64 * self.interval)
    }

    pub fn bins(&self) -> Range<usize> {
        let bin = |frequency: f64| (frequency / self.bin_width()) as usize + 1;
        bin(self.corners[0])..bin(self.corners[3])
    }

    pub fn duration(&self) -> f64 {
        self.window as f64 * self.interval
    }
}

fn hann_flank(fraction: f64) -> f64 {
    0.5 - 0.5 * libm::cos(PI * fraction.clamp(0.0, 1.0))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rejection {
    Absent,
    Gap,
    Flat,
    Burst,
}

/// The usual amplitudes of a sensor's last windows.
#[derive(Clone, Default)]
pub(super) struct History(Vec<f64>);

#[derive(Default)]
pub(super) struct Scratch {
    spectrum: Vec<Complex32>,
    signal: Vec<Complex32>,
    transform: Vec<Complex32>,
    sums: Vec<f64>,
    taper: Vec<f32>,
}

impl Scratch {
    /// The last window's spectrum at `bin`: of the only channel or the north, and of the east.
    pub fn at(&self, bin: usize) -> [Complex32; 2] {
        let (positive, negative) = (self.spectrum[bin], self.spectrum[self.spectrum.len() - bin].conj());
        let difference = (positive - negative) * 0.5;
        [(positive + negative) * 0.5, Complex32::new(difference.im, -difference.re)]
    }
}

pub(super) struct Conditioner {
    pub processing: Processing,
    resampler: Resampler,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    rise: Vec<f32>,
    /// For each bin of the band: its gain, and what undoes the geophone.
    gains: Vec<f32>,
    corrections: Option<Vec<Complex32>>,
}

impl Conditioner {
    pub fn new(processing: Processing) -> Self {
        let mut planner = FftPlanner::default();
        let [start, low, high, end] = processing.corners;
        let frequencies = || processing.bins().map(|bin| bin as f64 * processing.bin_width());
        let gain = |at: f64| hann_flank((at - start) / (low - start)) * hann_flank((end - at) / (end - high));
        let correction = |geophone: Geophone| {
            let inverses = frequencies().map(|frequency| geophone.response(frequency).inv());
            inverses.map(|inverse| Complex32::new(inverse.re as f32, inverse.im as f32)).collect()
        };
        let rise = (TAPER * processing.window as f64).round() as usize;
        Self {
            resampler: Resampler::new(processing.interval, end),
            forward: planner.plan_fft(processing.padded, FftDirection::Forward),
            inverse: planner.plan_fft(processing.padded, FftDirection::Inverse),
            rise: (0..rise).map(|sample| hann_flank((sample as f64 + 0.5) / rise as f64) as f32).collect(),
            gains: frequencies().map(|frequency| gain(frequency) as f32).collect(),
            corrections: processing.geophone.map(correction),
            processing,
        }
    }

    /// What to fetch for `count` samples from `start`.
    pub fn needs(&self, start: f64, count: usize) -> Span {
        let margin = self.resampler.margin();
        Span { start: start - margin, end: start + count as f64 * self.processing.interval + margin }
    }

    /// `count` decimated samples of a sensor from `start`; NaN where any of its channels has none.
    pub fn series(
        &self,
        (channels, traces): (&[Option<Channel>; 4], &[Trace; 4]),
        sensor: Sensor,
        start: f64,
        count: usize,
    ) -> Vec<Complex32> {
        let resampled = |slot: usize| self.resampler.apply(&traces[slot], start, count).into_iter();
        let [Some(first), Some(second)] = &channels[sensor.slots()] else {
            return resampled(sensor.slots().start).map(Complex32::from).collect();
        };
        // Each channel is the motion's projection on its own azimuth; these vectors undo the two projections.
        let [(sin_a, cos_a), (sin_b, cos_b)] =
            [first, second].map(|channel| libm::sincos(channel.azimuth.to_radians()));
        let determinant = cos_a * sin_b - sin_a * cos_b;
        let [along_first, along_second] = [(sin_b, -cos_b), (-sin_a, cos_a)]
            .map(|(north, east)| Complex32::new((north / determinant) as f32, (east / determinant) as f32));
        resampled(1).zip(resampled(2)).map(|(a, b)| along_first * a + along_second * b).collect()
    }

    /// Leaves the spectrum of `window` in `scratch`, and returns the sum of its squared taper.
    pub fn transform(
        &self,
        window: &[Complex32],
        sensor: Sensor,
        history: &mut History,
        scratch: &mut Scratch,
    ) -> Result<f32, Rejection> {
        let Processing { padded, normalisation, burst_limit, .. } = self.processing;
        self.prepare(window, scratch)?;
        let Scratch { spectrum, signal, transform, sums, taper } = scratch;
        transform
            .resize(self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len()), 0.0.into());
        self.forward.process_with_scratch(spectrum, transform);
        if let Some(corrections) = self.corrections.as_ref().filter(|_| sensor != Sensor::Pressure) {
            for (bin, correction) in self.processing.bins().zip(corrections) {
                spectrum[bin] *= correction;
                spectrum[padded - bin] *= correction.conj();
            }
        }
        if burst_limit > 0.0 || normalisation != Normalisation::None {
            signal.clone_from(spectrum);
            self.band_pass(signal, 1.0 / padded as f32);
            self.inverse.process_with_scratch(signal, transform);
            if burst_limit > 0.0 && is_burst(signal, taper, burst_limit, history) {
                return Err(Rejection::Burst);
            }
        }
        if normalisation != Normalisation::None {
            self.normalise(signal, taper, sums);
            std::mem::swap(spectrum, signal);
            self.forward.process_with_scratch(spectrum, transform);
        }
        let weight: f32 = taper.iter().map(|weight| weight * weight).sum();
        if let Some(width) = self.processing.whitening {
            self.whiten(spectrum, width, weight.sqrt(), sums);
        }
        self.band_pass(spectrum, 1.0);
        if spectrum[self.processing.bins()].iter().all(|value| value.is_finite()) {
            Ok(weight)
        } else {
            Err(Rejection::Burst)
        }
    }

    /// Detrends and tapers each stretch without a gap.
    fn prepare(&self, window: &[Complex32], scratch: &mut Scratch) -> Result<(), Rejection> {
        let Scratch { spectrum, taper, .. } = scratch;
        spectrum.clear();
        spectrum.resize(self.processing.padded, Complex32::ZERO);
        taper.clear();
        taper.resize(window.len(), 0.0);
        let (mut end, mut present, mut varies) = (0, 0, false);
        for stretch in window.chunk_by(|a, b| a.is_finite() == b.is_finite()) {
            let place = end..end + stretch.len();
            end = place.end;
            if !stretch[0].is_finite() || stretch.len() < 3 {
                continue;
            }
            present += stretch.len();
            let (output, weights) = (&mut spectrum[place.clone()], &mut taper[place]);
            varies |= detrend(stretch, output);
            weights.fill(1.0);
            for (sample, &rise) in self.rise.iter().enumerate().take(stretch.len()) {
                for sample in [sample, stretch.len() - 1 - sample] {
                    weights[sample] *= rise;
                    output[sample] *= rise;
                }
            }
        }
        match present {
            0 => Err(Rejection::Absent),
            _ if (present as f64) < self.processing.least_coverage * window.len() as f64 => Err(Rejection::Gap),
            _ if varies => Ok(()),
            _ => Err(Rejection::Flat),
        }
    }

    fn band_pass(&self, spectrum: &mut [Complex32], scale: f32) {
        let (bins, length) = (self.processing.bins(), spectrum.len());
        for outside in [0..bins.start, bins.end..length + 1 - bins.end, length + 1 - bins.start..length] {
            spectrum[outside].fill(Complex32::ZERO);
        }
        for (bin, gain) in bins.zip(&self.gains) {
            spectrum[bin] *= gain * scale;
            spectrum[length - bin] *= gain * scale;
        }
    }

    /// Divides by the running mean of the modulus (Bensen et al. 2007); over one sample, that is one bit.
    fn normalise(&self, signal: &mut [Complex32], taper: &[f32], sums: &mut Vec<f64>) {
        let Processing { normalisation, corners, interval, .. } = self.processing;
        let reach = if normalisation == Normalisation::OneBit { 0 } else { (0.25 / (corners[1] * interval)) as usize };
        let (window, padding) = signal.split_at_mut(taper.len());
        padding.fill(Complex32::ZERO);
        accumulate(window.iter().map(|&value| power(value).sqrt()), sums);
        for (sample, (value, weight)) in window.iter_mut().zip(taper).enumerate() {
            let level = if reach == 0 { power(*value).sqrt() } else { running_mean(sums, sample, reach) };
            *value *= if level > 1e-30 { weight / level as f32 } else { 0.0 };
        }
    }

    /// Divides by the smoothed amplitude spectrum, which leaves it at `level`.
    fn whiten(&self, spectrum: &mut [Complex32], width: f64, level: f32, sums: &mut Vec<f64>) {
        let (bins, length) = (self.processing.bins(), spectrum.len());
        let reach = (0.5 * width / self.processing.bin_width()) as usize;
        accumulate(bins.clone().map(|bin| (0.5 * (power(spectrum[bin]) + power(spectrum[length - bin]))).sqrt()), sums);
        let strongest = (0..bins.len()).map(|index| running_mean(sums, index, reach)).fold(1e-25, f64::max);
        for (index, bin) in bins.enumerate() {
            let gain = level / running_mean(sums, index, reach).max(WATER_LEVEL * strongest) as f32;
            spectrum[bin] *= gain;
            spectrum[length - bin] *= gain;
        }
    }
}

/// In double precision, which holds the square of any unit.
fn power(value: Complex32) -> f64 {
    f64::from(value.re).powi(2) + f64::from(value.im).powi(2)
}

/// The sums of the first none, one, two and so on of `values`.
fn accumulate(values: impl Iterator<Item = f64>, sums: &mut Vec<f64>) {
    let mut sum = 0.0;
    sums.clear();
    sums.push(sum);
    sums.extend(values.map(|value| {
        sum += value;
        sum
    }));
}

fn running_mean(sums: &[f64], index: usize, reach: usize) -> f64 {
    let (start, end) = (index.saturating_sub(reach), (index + reach + 1).min(sums.len() - 1));
    (sums[end] - sums[start]) / (end - start) as f64
}

/// Removes the least-squares line. Returns whether more than rounding is left.
pub(super) fn detrend(input: &[Complex32], output: &mut [Complex32]) -> bool {
    let count = input.len() as f64;
    let (mut sum, mut moment, mut time) = (Complex64::ZERO, Complex64::ZERO, -0.5 * (count - 1.0));
    for value in input {
        let value = Complex64::new(value.re.into(), value.im.into());
        (sum, moment, time) = (sum + value, moment + value * time, time + 1.0);
    }
    let slope = moment * (12.0 / (count * (count * count - 1.0)));
    let (mut line, mut largest) = (sum / count - slope * (0.5 * (count - 1.0)), 0.0);
    for (output, value) in output.iter_mut().zip(input) {
        *output = value - Complex32::new(line.re as f32, line.im as f32);
        line += slope;
        if output.l1_norm() > largest {
            largest = output.l1_norm();
        }
    }
    f64::from(largest) > 1e-6 * sum.l1_norm() / count
}

/// Whether the peak stands out from the usual amplitude of this window, or of those before it if they were quieter.
fn is_burst(signal: &[Complex32], taper: &[f32], limit: f64, History(earlier): &mut History) -> bool {
    let part = taper.len().div_ceil(PARTS);
    let (mut levels, mut count, mut peak) = ([0.0; PARTS], 0, 0.0);
    for (values, weights) in signal.chunks(part).zip(taper.chunks(part)) {
        let (mut energy, mut weight) = (0.0, 0.0);
        for (&value, taper) in values.iter().zip(weights) {
            (energy, weight) = (energy + power(value), weight + taper * taper);
            if power(value) > peak {
                peak = power(value);
            }
        }
        if weight > 0.0 {
            levels[count] = energy / f64::from(weight);
            count += 1;
        }
    }
    let own = median(&mut levels[..count]);
    let before = &mut levels[..earlier.len()];
    before.copy_from_slice(earlier);
    let usual = own.min(median(before));
    if earlier.len() == PARTS {
        earlier.remove(0);
    }
    earlier.push(own);
    peak > limit * limit * usual
}
