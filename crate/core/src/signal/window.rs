//! A flat window with smooth flanks, and the spectrum of what it lets through.

use phasefront_fft::num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// One from `start` to `end`, falling to zero over `taper` outside each. With no taper it is a boxcar.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub start: f64,
    pub end: f64,
    pub taper: f64,
}

impl Window {
    pub fn weight(&self, at: f64) -> f64 {
        let outside = (self.start - at).max(at - self.end);
        if outside <= 0.0 {
            1.0
        } else if outside < self.taper {
            // Within 0.01 of a raised cosine, and much cheaper.
            let rise = 1.0 - outside / self.taper;
            rise * rise * (3.0 - 2.0 * rise)
        } else {
            0.0
        }
    }

    /// Widened about its middle, if need be, to be flat for `length`; but with its first flank kept clear of zero lag
    /// where the middle allows, because a cut there lets other periods leak in.
    pub fn at_least(&self, length: f64) -> Self {
        let margin = 0.5 * (length - (self.end - self.start)).max(0.0);
        let earliest = self.taper.min(0.5 * (self.start + self.end));
        Self { start: (self.start - margin).max(earliest), end: self.end + margin, ..*self }
    }

    /// The integral of weight x trace x exp(-i 2 pi f t) over positive lags, for samples that start at zero lag.
    pub fn spectrum(&self, samples: &[f32], interval: f64, frequency: f64) -> Complex64 {
        let first = ((self.start - self.taper) / interval).ceil() as usize;
        let last = ((self.end + self.taper) / interval) as usize;
        let turn = |angle: f64| Complex64::new(libm::cos(angle), -libm::sin(angle));
        let step = turn(TAU * frequency * interval);
        let mut phasor = turn(TAU * frequency * interval * first as f64);
        let mut sum = Complex64::ZERO;
        for (index, &sample) in samples.iter().enumerate().take(last.saturating_add(1)).skip(first) {
            // The sample at zero lag is shared with the other side.
            let share = if index == 0 { 0.5 } else { 1.0 };
            sum += phasor * (share * self.weight(index as f64 * interval) * f64::from(sample));
            phasor *= step;
        }
        sum * interval
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectrum_of_a_gaussian_pulse_has_its_closed_form() {
        let (delay, width, frequency) = (5.0, 0.3, 0.7);
        for interval in [0.01, 0.1] {
            let pulse = |index| (-0.5 * ((f64::from(index) * interval - delay) / width).powi(2)).exp() as f32;
            let samples: Vec<f32> = (0..1000).map(pulse).collect();
            let found = Window { start: 3.0, end: 7.0, taper: 1.0 }.spectrum(&samples, interval, frequency);
            let amplitude = width * TAU.sqrt() * (-0.5 * (TAU * frequency * width).powi(2)).exp();
            assert!((found - Complex64::from_polar(amplitude, -TAU * frequency * delay)).norm() < 1e-6);
        }
    }
}
