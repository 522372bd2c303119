//! Noisy two-sided correlations with known phase times.
//!
//! Even noise gives the spectrum J0(w t), for a phase time t (Aki 1957). That is half of each Hankel function, one for
//! each side of the correlation, so uneven noise is imitated by giving the two halves different strengths.

use crate::random::Random;
use crate::signal::{PassBand, Window, fast_length};
use crate::survey::{Correlation, Stations, Waveform};
use crate::{Error, Result};
use phasefront_fft::num_complex::{Complex32, Complex64};
use phasefront_fft::{ComplexToReal, plan_real_inverse};
use rayon::prelude::*;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_4, TAU};
use std::sync::Arc;

/// The spectrum falls from the edges of its band to zero over this factor in frequency.
const FLANK: f64 = 1.6;
/// Waves that arrive after the trace ends fade out by this factor of its length, before they can wrap around.
const OVERRUN: f64 = 1.25;
const MAX_SAMPLES: f64 = 1e6;

/// What the correlations of a synthetic survey share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoiseField {
    /// Seconds between samples.
    pub interval: f64,
    /// Traces run from minus this lag to plus this lag (s).
    pub max_lag: f64,
    /// The periods over which the source spectrum is flat.
    pub band: PassBand,
    /// The RMS of the random noise, over the peak of an undispersed wave one central wavelength from its source.
    pub noise: f64,
    /// From 0 to 1: waves that travel towards `strongest_azimuth` are stronger by this share, and opposite ones weaker.
    pub unevenness: f64,
    /// Degrees clockwise from north.
    pub strongest_azimuth: f64,
    pub seed: u64,
}

pub struct CorrelationGenerator {
    field: NoiseField,
    /// Samples on each side of zero lag.
    half: usize,
    transform: Arc<dyn ComplexToReal<f32>>,
    /// Hertz between bins.
    spacing: f64,
    first_bin: usize,
    /// The source spectrum times `spacing`, from `first_bin` on.
    source: Vec<f64>,
    /// The width of the uniform noise in each part of each bin, relative to `source`.
    noise_width: f64,
}

impl CorrelationGenerator {
    pub fn new(field: NoiseField) -> Result<Self> {
        let NoiseField { interval, max_lag, band, .. } = field;
        let is_ordered = interval > 0.0 && 2.0 * interval < band.shortest && band.shortest <= band.longest;
        if !(is_ordered && band.longest < max_lag && max_lag / interval < MAX_SAMPLES) {
            return Err(Error::invalid(format!(
                "Periods of {} to {} s do not fit samples every {interval} s up to a lag of {max_lag} s. They must be \
                 longer than two samples and shorter than the lag, which may hold {MAX_SAMPLES} samples.",
                band.shortest, band.longest
            )));
        }
        let half = (max_lag / interval).round() as usize;
        let length = fast_length(((1.0 + OVERRUN) * half as f64) as usize + 2);
        let spacing = 1.0 / (length as f64 * interval);
        let shape = Window { start: -band.longest.ln(), end: -band.shortest.ln(), taper: FLANK.ln() };
        let first_bin = (1.0 / (FLANK * band.longest * spacing)).ceil() as usize;
        let end = ((FLANK / (band.shortest * spacing)) as usize + 1).min(length / 2);
        let source: Vec<f64> =
            (first_bin..end).map(|bin| spacing * shape.weight((bin as f64 * spacing).ln())).collect();

        let centre = (band.shortest * band.longest).sqrt();
        let height = |(bin, source): (usize, &f64)| source * hankel(TAU * bin as f64 * spacing * centre).norm();
        let peak: f64 = (first_bin..).zip(&source).map(height).sum();
        // A bin with parts of variance v adds 4 v to the variance of the trace, and a uniform width w has v = w^2 / 12.
        let noise_width = field.noise * peak / (source.iter().map(|value| value * value).sum::<f64>() / 3.0).sqrt();
        let transform = plan_real_inverse(length);
        Ok(Self { field, half, transform, spacing, first_bin, source, noise_width })
    }

    /// The correlations of `pairs` (source, receiver), in parallel. `path(source, receiver)` gives that pair's phase
    /// time (s) as a smooth function of frequency (Hz). A pair's noise depends only on the seed and its stations.
    pub fn generate<Time: Fn(f64) -> f64>(
        &self,
        stations: &Stations,
        pairs: &[(u32, u32)],
        path: impl Fn(u32, u32) -> Time + Sync,
    ) -> Vec<Correlation> {
        let transform = &self.transform;
        let buffers = || (transform.make_input_vec(), transform.make_output_vec(), transform.make_scratch_vec());
        let generated = pairs.par_iter().map_init(buffers, |(spectrum, trace, scratch), &(source, receiver)| {
            let turn = (stations.azimuth(source, receiver) - self.field.strongest_azimuth).to_radians();
            let imbalance = if turn.is_finite() { self.field.unevenness * libm::cos(turn) } else { 0.0 };
            let random = Random::new(self.field.seed, u64::from(source) << 32 | u64::from(receiver));
            self.fill(spectrum, path(source, receiver), imbalance, random);
            transform
                .process_with_scratch(spectrum, trace, scratch)
                .expect("the buffers fit and the end bins are zero");
            let samples = [&trace[trace.len() - self.half..], &trace[..=self.half]].concat();
            let interval = self.field.interval;
            Correlation {
                source,
                receiver,
                waveform: Waveform { interval, first_lag: -interval * self.half as f64, samples },
            }
        });
        generated.collect()
    }

    fn fill(&self, spectrum: &mut [Complex32], time: impl Fn(f64) -> f64, imbalance: f64, mut random: Random) {
        let max_lag = self.field.max_lag;
        let recorded = Window { start: -max_lag, end: max_lag, taper: (OVERRUN - 1.0) * max_lag };
        let phase_at = |bin: usize| TAU * bin as f64 * self.spacing * time(bin as f64 * self.spacing);
        spectrum.fill(Complex32::ZERO);
        let mut next = phase_at(self.first_bin);
        for (bin, source) in (self.first_bin..).zip(&self.source) {
            let phase = std::mem::replace(&mut next, phase_at(bin + 1));
            let group_time = (next - phase) / (TAU * self.spacing);
            let mut value = Complex64::new(random.uniform() - 0.5, random.uniform() - 0.5) * self.noise_width;
            if phase.is_finite() && group_time.is_finite() {
                let wave = hankel(phase.max(1e-9));
                // Y0 is singular at zero distance, where the two sides cannot differ.
                let odd = imbalance * wave.im * phase.min(1.0);
                value += Complex64::new(wave.re, -odd) * recorded.weight(group_time);
            }
            spectrum[bin] = Complex32::new((value.re * source) as f32, (value.im * source) as f32);
        }
    }
}

/// J0 + i Y0. From 6 on, the asymptotic series is good to 1e-4 and several times faster.
fn hankel(x: f64) -> Complex64 {
    if x < 6.0 {
        return Complex64::new(libm::j0(x), libm::y0(x));
    }
    let inverse = 1.0 / x;
    let (sin, cos) = libm::sincosf((x - FRAC_PI_4 - inverse * (0.125 - 25.0 / 384.0 * inverse * inverse)) as f32);
    Complex64::new(cos.into(), sin.into()) * ((FRAC_2_PI * inverse).sqrt() * (1.0 - inverse * inverse / 16.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Point;

    const FIELD: NoiseField = NoiseField {
        interval: 0.1,
        max_lag: 30.0,
        band: PassBand { shortest: 0.6, longest: 2.5 },
        noise: 0.0,
        unevenness: 0.0,
        strongest_azimuth: 90.0,
        seed: 1,
    };

    /// A wave that travels east for `time` seconds.
    fn trace(field: NoiseField, time: f64) -> Waveform {
        let stations = Stations::local(vec![("A".into(), Point::new(0.0, 0.0)), ("B".into(), Point::new(1.0, 0.0))]);
        let generator = CorrelationGenerator::new(field).unwrap();
        generator.generate(&stations.unwrap(), &[(0, 1)], |_, _| move |_| time).remove(0).waveform
    }

    fn rms(samples: &[f32]) -> f32 {
        (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
    }

    #[test]
    fn the_spectrum_is_the_bessel_function() {
        for time in [0.0, 0.7, 9.0] {
            let waveform = trace(FIELD, time);
            for frequency in [0.5, 0.9, 1.4] {
                let term = |(index, &sample)| f64::from(sample) * (TAU * frequency * waveform.lag(index)).cos() * 0.1;
                let found: f64 = waveform.samples.iter().enumerate().map(term).sum();
                assert!((found - libm::j0(TAU * frequency * time)).abs() < 1e-3, "{time} s, {frequency} Hz: {found}");
            }
        }
    }

    #[test]
    fn waves_towards_the_strongest_azimuth_are_stronger() {
        let samples = trace(NoiseField { unevenness: 0.5, ..FIELD }, 9.0).samples;
        assert!((rms(&samples[300..]) / rms(&samples[..=300]) - 3.0).abs() < 0.01);
    }

    #[test]
    fn a_late_wave_does_not_wrap_around_and_noise_has_its_level() {
        assert_eq!(rms(&trace(FIELD, 60.0).samples), 0.0);
        let peak = trace(FIELD, 1.5f64.sqrt()).samples.into_iter().fold(0.0, f32::max);
        // The largest sample lies a little under the envelope's peak, and 100 bins give the RMS to 5%.
        let level = rms(&trace(NoiseField { noise: 0.2, ..FIELD }, 60.0).samples) / peak;
        assert!((0.18..0.26).contains(&level), "{level}");
    }
}
