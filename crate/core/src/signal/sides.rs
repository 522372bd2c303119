//! The two sides of a correlation and their mean, on samples that start at zero lag.

use crate::survey::Waveform;
use std::f64::consts::PI;

/// Bounds the buffers whatever a header claims: over an hour of lag at 250 Hz.
const MAX_SAMPLES: f64 = 1e6;
/// Zero lag this close to a sample (in samples) is on it: single-precision headers are no better.
const ON_SAMPLE: f64 = 0.005;
/// Half the width of the interpolating sinc, in samples.
const SINC_REACH: i64 = 8;

/// Reusable buffers. Samples are divided by `scale`, so that their squares stay within single precision.
#[derive(Default)]
pub struct Sides {
    /// Seconds between samples.
    pub interval: f64,
    pub scale: f64,
    /// The earliest lag (s) that was recorded; samples before it are zero.
    pub first_lag: f64,
    /// Positive lags; empty for a one-sided trace.
    pub causal: Vec<f32>,
    /// Negative lags, reversed; empty for a one-sided trace.
    pub acausal: Vec<f32>,
    pub symmetric: Vec<f32>,
}

impl Sides {
    /// Splits `waveform` up to `max_lag`, and removes its mean. `odd` negates the negative lags, as a time derivative
    /// needs. A side under half as long as the other is dropped. A trace that is not finite becomes zeros.
    pub fn load(&mut self, waveform: &Waveform, odd: bool, max_lag: f64) {
        let Self { causal, acausal, symmetric, .. } = self;
        [&mut *causal, acausal, symmetric].into_iter().for_each(Vec::clear);
        let zero = -waveform.first_lag / waveform.interval;
        (self.interval, self.scale) = (waveform.interval, 1.0);
        self.first_lag = waveform.first_lag.max(-waveform.last_lag()).max(0.0);
        if !(waveform.interval.is_normal() && waveform.interval > 0.0 && zero.abs() < 1e15) {
            self.interval = 1.0;
            return;
        }
        let zero = if (zero - zero.round()).abs() < ON_SAMPLE { zero.round() } else { zero };
        let (forward, backward) = (waveform.samples.len() as f64 - zero, zero + 1.0);
        let two_sided = waveform.is_two_sided() && 2.0 * forward.min(backward) >= forward.max(backward);
        let reach = if two_sided { forward.min(backward) } else { forward.max(backward) };
        let count = reach.min(max_lag / waveform.interval + 1.0).min(MAX_SAMPLES) as i64;

        let largest = waveform.samples.iter().fold(0, |bits, sample| sample.abs().to_bits().max(bits));
        let largest = f32::from_bits(largest);
        if !largest.is_normal() {
            symmetric.resize(count as usize, 0.0);
            return;
        }
        self.scale = f64::from(largest);
        let read = reader(&waveform.samples, zero, largest);
        let sign = if odd { -1.0 } else { 1.0 };
        if two_sided {
            causal.extend((0..count).map(&read));
            acausal.extend((0..count).map(|index| sign * read(-index)));
            symmetric.extend(causal.iter().zip(&*acausal).map(|(a, b)| 0.5 * (a + b)));
        } else if forward >= backward {
            symmetric.extend((0..count).map(&read));
        } else {
            symmetric.extend((0..count).map(|index| sign * read(-index)));
        }
        let unrecorded = (self.first_lag / self.interval).round() as usize;
        for side in [causal, acausal, symmetric] {
            let recorded = side.get_mut(unrecorded..).unwrap_or_default();
            let mean = recorded.iter().sum::<f32>() / recorded.len() as f32;
            recorded.iter_mut().for_each(|sample| *sample -= mean);
        }
    }

    pub fn is_two_sided(&self) -> bool {
        !self.causal.is_empty()
    }

    pub fn last_lag(&self) -> f64 {
        self.symmetric.len().saturating_sub(1) as f64 * self.interval
    }
}

/// Reads the sample a whole number of steps from the position `zero`, through a Lanczos kernel if that is fractional.
fn reader(samples: &[f32], zero: f64, scale: f32) -> impl Fn(i64) -> f32 {
    let (origin, fraction) = (zero.floor() as i64, zero - zero.floor());
    let sinc = |x: f64| libm::sin(PI * x) / (PI * x);
    let kernel: Option<[f32; 2 * SINC_REACH as usize]> = (fraction > 0.0).then(|| {
        std::array::from_fn(|tap| {
            let offset = (tap as i64 + 1 - SINC_REACH) as f64 - fraction;
            (sinc(offset) * sinc(offset / SINC_REACH as f64)) as f32
        })
    });
    let sample = move |index: i64| usize::try_from(index).ok().and_then(|i| samples.get(i)).map_or(0.0, |s| s / scale);
    move |step| match &kernel {
        None => sample(origin + step),
        Some(kernel) => {
            kernel.iter().zip(1 - SINC_REACH..).map(|(weight, tap)| weight * sample(origin + step + tap)).sum()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wavelet(lag: f64) -> f64 {
        (-(lag - 4.0).powi(2)).exp() * (7.0 * (lag - 4.0)).sin()
    }

    #[test]
    fn zero_lag_may_lie_between_samples() {
        for first_lag in [-10.0, -9.95, -9.123] {
            let trace = |lag: f64| (3.0 * wavelet(lag) + wavelet(-lag)) as f32;
            let samples = (0..200).map(|index| trace(first_lag + f64::from(index) * 0.1)).collect();
            let mut sides = Sides::default();
            sides.load(&Waveform { interval: 0.1, first_lag, samples }, false, f64::INFINITY);
            assert!(sides.is_two_sided());
            for (index, &sample) in sides.symmetric.iter().enumerate() {
                assert!((f64::from(sample) * sides.scale - 2.0 * wavelet(index as f64 * 0.1)).abs() < 3e-3);
            }
        }
    }
}
