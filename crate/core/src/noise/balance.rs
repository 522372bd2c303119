//! Evens out amplitudes in time and in frequency.

use super::condition::Processing;
use super::settings::Normalisation;
use phasefront_fft::num_complex::Complex32;

/// Whitening does not raise anything that is weaker than this share of the band's strongest.
const WATER_LEVEL: f64 = 1e-5;

impl Processing {
    /// Divides by the running mean of the modulus; over one sample, that is one bit.
    pub fn normalise(&self, signal: &mut [Complex32], taper: &[f32], sums: &mut Vec<f64>) {
        let Processing { normalisation, corners, interval, .. } = *self;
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
    pub fn whiten(&self, spectrum: &mut [Complex32], width: f64, level: f32, sums: &mut Vec<f64>) {
        let (bins, length) = (self.bins(), spectrum.len());
        let reach = (0.5 * width / self.bin_width()) as usize;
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
