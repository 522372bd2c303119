//! From one window of one sensor to its spectrum: detrend, taper, band-pass, reject bursts, normalise and whiten.
//!
//! The horizontals travel as one complex signal, north + i east. Its modulus does not depend on the axes, so that
//! normalising and whitening commute with the later rotation.

use super::bursts::{Bursts, Envelope, History};
use super::detrend::detrend;
use super::records::{Channel, Sensor, Span, Trace};
use super::resample::Resampler;
use super::settings::{Geophone, Normalisation};
use phasefront_fft::num_complex::Complex32;
use phasefront_fft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

/// The band's flanks reach this factor beyond its ends.
pub(super) const FLANK: f64 = 1.25;
/// The share of a window that is tapered at each end, and at each side of a gap.
const TAPER: f64 = 0.05;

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

#[derive(Default)]
pub(super) struct Scratch {
    spectrum: Vec<Complex32>,
    signal: Vec<Complex32>,
    transform: Vec<Complex32>,
    sums: Vec<f64>,
    taper: Vec<f32>,
    envelope: Envelope,
}

impl Scratch {
    /// The last window's spectrum at `bin`: of the only channel or the north, and of the east.
    pub fn at(&self, bin: usize) -> [Complex32; 2] {
        channels_at(&self.spectrum, bin)
    }
}

/// Takes the transform of a complex signal apart into those of its real and its imaginary part.
pub(super) fn channels_at(spectrum: &[Complex32], bin: usize) -> [Complex32; 2] {
    let (positive, negative) = (spectrum[bin], spectrum[spectrum.len() - bin].conj());
    let difference = (positive - negative) * 0.5;
    [(positive + negative) * 0.5, Complex32::new(difference.im, -difference.re)]
}

pub(super) struct Conditioner {
    pub processing: Processing,
    resampler: Resampler,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    half: Arc<dyn Fft<f32>>,
    bursts: Bursts,
    rise: Vec<f32>,
    /// For each bin of the band: a delay of one sample, its gain, and what undoes the geophone.
    delays: Vec<Complex32>,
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
        let gains: Vec<f32> = frequencies().map(|frequency| gain(frequency) as f32).collect();
        let rise = (TAPER * processing.window as f64).round() as usize;
        Self {
            resampler: Resampler::new(processing.interval, end),
            forward: planner.plan_fft(processing.padded, FftDirection::Forward),
            inverse: planner.plan_fft(processing.padded, FftDirection::Inverse),
            rise: (0..rise).map(|sample| hann_flank((sample as f64 + 0.5) / rise as f64) as f32).collect(),
            half: planner.plan_fft(processing.padded / 2, FftDirection::Forward),
            delays: frequencies()
                .map(|at| libm::sincosf((-2.0 * PI * at * processing.interval) as f32))
                .map(|(sin, cos)| Complex32::new(cos, sin))
                .collect(),
            bursts: Bursts::new(&processing, gains.clone(), &mut planner),
            gains,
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
        let Scratch { spectrum, signal, transform, sums, taper, envelope } = scratch;
        let room = [&self.forward, &self.inverse, &self.half].map(|plan| plan.get_inplace_scratch_len());
        transform.resize(room.into_iter().fold(0, usize::max), Complex32::ZERO);
        if sensor == Sensor::Horizontal {
            self.forward.process_with_scratch(spectrum, transform);
        } else {
            self.transform_real(spectrum, signal, transform);
        }
        if let Some(corrections) = self.corrections.as_ref().filter(|_| sensor != Sensor::Pressure) {
            for (bin, correction) in self.processing.bins().zip(corrections) {
                spectrum[bin] *= correction;
                spectrum[padded - bin] *= correction.conj();
            }
        }
        if burst_limit > 0.0 && self.bursts.are_in(spectrum, sensor, taper, history, envelope) {
            return Err(Rejection::Burst);
        }
        if normalisation != Normalisation::None {
            signal.clone_from(spectrum);
            self.band_pass(signal, 1.0 / padded as f32);
            self.inverse.process_with_scratch(signal, transform);
            self.processing.normalise(signal, taper, sums);
            std::mem::swap(spectrum, signal);
            self.forward.process_with_scratch(spectrum, transform);
        }
        let weight: f32 = taper.chunks(16).map(|some| some.iter().map(|weight| weight * weight).sum::<f32>()).sum();
        if let Some(width) = self.processing.whitening {
            self.processing.whiten(spectrum, width, weight.sqrt(), sums);
        }
        self.band_pass(spectrum, 1.0);
        if spectrum[self.processing.bins()].iter().fold(true, |all, value| all & (value.re + value.im).is_finite()) {
            Ok(weight)
        } else {
            Err(Rejection::Burst)
        }
    }

    /// The band's part of the transform of a real signal, from one half as long of its even + i odd samples.
    fn transform_real(&self, spectrum: &mut [Complex32], packed: &mut Vec<Complex32>, scratch: &mut [Complex32]) {
        packed.clear();
        packed.extend(spectrum.as_chunks().0.iter().map(|[even, odd]| Complex32::new(even.re, odd.re)));
        self.half.process_with_scratch(packed, scratch);
        for (bin, delay) in self.processing.bins().zip(&self.delays) {
            let [even, odd] = channels_at(packed, bin);
            spectrum[bin] = even + odd * delay;
            spectrum[self.processing.padded - bin] = spectrum[bin].conj();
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
        // Without an early exit the check of every sample is vectorised.
        let is_whole = window.iter().fold(true, |all, value| all & (value.re + value.im).is_finite());
        while end < window.len() {
            let is_alike = |value: &&Complex32| value.is_finite() == window[end].is_finite();
            let place =
                end..if is_whole { window.len() } else { end + window[end..].iter().take_while(is_alike).count() };
            let stretch = &window[place.clone()];
            end = place.end;
            if !stretch[0].is_finite() || stretch.len() < 3 {
                continue;
            }
            present += stretch.len();
            let (output, weights) = (&mut spectrum[place.clone()], &mut taper[place]);
            varies |= detrend(stretch, output);
            weights.fill(1.0);
            let fade = |((value, weight), rise): ((&mut Complex32, &mut f32), &f32)| {
                (*value, *weight) = (*value * rise, *weight * rise)
            };
            output.iter_mut().zip(weights.iter_mut()).zip(&self.rise).for_each(fade);
            output.iter_mut().zip(weights).rev().zip(&self.rise).for_each(fade);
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
        let amplify = |(value, gain): (&mut Complex32, &f32)| *value *= gain * scale;
        spectrum[bins.start..].iter_mut().zip(&self.gains).for_each(amplify);
        spectrum[..=length - bins.start].iter_mut().rev().zip(&self.gains).for_each(amplify);
    }
}
