//! Seismograms as a sum of Rayleigh modes, for a force and a receiver on top of the solid.
//!
//! The three components are ZZ, ZR and RR: the direction of the force, and then that of the motion.

use super::eigenfunction::Shape;
use super::waveguide::Waveguide;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

const FREQUENCIES: usize = 240;
const SAMPLES_PER_PERIOD: f64 = 6.0;

/// One mode's displacement (m) for a force of 1 N at one frequency, far from the source.
#[derive(Clone, Copy)]
pub struct Response {
    /// ZR is a quarter cycle from the others, and positive for retrograde motion.
    pub amplitudes: [f64; 3],
    /// ZZ and RR go as cos(ωt - phase).
    pub phase: f64,
}

pub struct Seismograms {
    /// Hertz.
    pub frequencies: Vec<f64>,
    /// By mode and frequency: each component's amplitude (m/N), which is zero where the mode does not exist.
    pub spectra: Vec<Vec<[f64; 3]>>,
    /// Between samples, from time zero (s).
    pub interval: f64,
    /// By mode: each component, on one arbitrary scale.
    pub traces: Vec<[Vec<f32>; 3]>,
}

impl Waveguide {
    /// The residue of the surface's compliance at the root, times the far field of the Hankel function.
    pub fn response(&self, period: f64, phase_velocity: f64, distance: f64) -> Response {
        let (shape, wavenumber) = (Shape::of(self, period, phase_velocity), TAU / (period * phase_velocity));
        let (slope, [radial, vertical]) = (shape.action_slope(), shape.motion[0]);
        let scale = 0.5 * wavenumber.powi(2) / slope.abs() * (2.0 / (PI * wavenumber * distance)).sqrt();
        // A wave whose energy travels against its phase leaves the source with the opposite wavenumber.
        let direction = -slope.signum();
        let phase = direction * (wavenumber * distance - FRAC_PI_4) + FRAC_PI_2;
        Response {
            amplitudes: [vertical * vertical, vertical * radial, radial * radial].map(|part| scale * part),
            phase,
        }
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
        let mut spectra = vec![vec![[0.0; 3]; count]; modes as usize];
        let mut traces = vec![[(); 3].map(|()| vec![0.0; samples]); modes as usize];
        for (index, &frequency) in frequencies.iter().enumerate() {
            let window = libm::sin(PI * (frequency - lowest) / band).powi(2);
            let (turn_sin, turn_cos) = libm::sincos(TAU * frequency * interval);
            for (mode, velocity) in self.phase_velocities(frequency.recip(), 0..modes).into_iter().enumerate() {
                let Response { amplitudes, phase } = self.response(frequency.recip(), velocity, distance);
                spectra[mode][index] = amplitudes.map(f64::abs);
                let (mut sin, mut cos) = libm::sincos(-phase);
                let [zz, zr, rr] = &mut traces[mode];
                for ((zz, zr), rr) in zz.iter_mut().zip(zr).zip(rr) {
                    *zz += (window * amplitudes[0] * cos) as f32;
                    *zr -= (window * amplitudes[1] * sin) as f32;
                    *rr += (window * amplitudes[2] * cos) as f32;
                    (sin, cos) = (sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin);
                }
            }
        }
        Seismograms { frequencies, spectra, interval, traces }
    }
}
