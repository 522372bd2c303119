//! Seismograms as a sum of Rayleigh modes, for a vertical force and a receiver on top of the solid.

use super::eigenfunction::Shape;
use super::waveguide::Waveguide;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

const FREQUENCIES: usize = 240;
const SAMPLES_PER_PERIOD: f64 = 6.0;

/// One mode's displacement (m) for a force of 1 N at one frequency, far from the source.
#[derive(Clone, Copy)]
pub struct Response {
    pub vertical: f64,
    /// A quarter cycle from the vertical; positive for retrograde motion.
    pub radial: f64,
    /// The vertical goes as cos(ωt - phase).
    pub phase: f64,
}

pub struct Seismograms {
    /// Hertz.
    pub frequencies: Vec<f64>,
    /// By mode and frequency: `[vertical, radial]` amplitude (m/N), which is zero where the mode does not exist.
    pub spectra: Vec<Vec<[f64; 2]>>,
    /// Between samples, from time zero (s).
    pub interval: f64,
    /// By mode: `[vertical, radial]`, on one arbitrary scale.
    pub traces: Vec<[Vec<f32>; 2]>,
}

impl Waveguide {
    /// The residue of the surface's compliance at the root, times the far field of the Hankel function.
    pub fn response(&self, period: f64, phase_velocity: f64, distance: f64) -> Response {
        let (shape, wavenumber) = (Shape::of(self, period, phase_velocity), TAU / (period * phase_velocity));
        let (slope, [radial, vertical]) = (shape.action_slope(), shape.motion[0]);
        let scale = 0.5 * wavenumber.powi(2) / slope.abs() * (2.0 / (PI * wavenumber * distance)).sqrt() * vertical;
        // A wave whose energy travels against its phase leaves the source with the opposite wavenumber.
        let direction = -slope.signum();
        let phase = direction * (wavenumber * distance - FRAC_PI_4) + 2.0 * FRAC_PI_4;
        Response { vertical: scale * vertical, radial: scale * radial, phase }
    }

    /// The first `modes` at `distance` (m), through a Hann window over the frequencies between two periods.
    pub fn seismograms(&self, [shortest, longest]: [f64; 2], modes: u32, distance: f64) -> Seismograms {
        let (lowest, band) = (longest.recip(), shortest.recip() - longest.recip());
        // The sum repeats after 1 / step. Fine steps keep even the slowest arrivals from wrapping round.
        let duration = 2.0 * distance / self.slowest + 4.0 / band;
        let count = ((2.0 * duration * band) as usize).clamp(FREQUENCIES / 4, 8 * FREQUENCIES);
        let samples = ((duration / shortest * SAMPLES_PER_PERIOD) as usize).clamp(400, 8000);
        let frequencies: Vec<f64> =
            (0..count).map(|index| lowest + band * (index as f64 + 0.5) / count as f64).collect();
        let interval = duration / samples as f64;
        let mut spectra = vec![vec![[0.0; 2]; count]; modes as usize];
        let mut traces = vec![[vec![0.0; samples], vec![0.0; samples]]; modes as usize];
        for (index, &frequency) in frequencies.iter().enumerate() {
            let window = libm::sin(PI * (frequency - lowest) / band).powi(2);
            let (turn_sin, turn_cos) = libm::sincos(TAU * frequency * interval);
            for (mode, velocity) in self.phase_velocities(frequency.recip(), 0..modes).into_iter().enumerate() {
                let Response { vertical, radial, phase } = self.response(frequency.recip(), velocity, distance);
                spectra[mode][index] = [vertical.abs(), radial.abs()];
                let (mut sin, mut cos) = libm::sincos(-phase);
                let [verticals, radials] = &mut traces[mode];
                for (up, along) in verticals.iter_mut().zip(radials) {
                    *up += (window * vertical * cos) as f32;
                    *along -= (window * radial * sin) as f32;
                    (sin, cos) = (sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin);
                }
            }
        }
        Seismograms { frequencies, spectra, interval, traces }
    }
}
